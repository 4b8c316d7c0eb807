//! Proving that the constraints hold on a box, or finding where one does not.

use std::collections::BTreeMap;

use super::effort::Effort;
use super::verdict::{Counterexample, Finding, Verdict};
use super::{Verifier, Violation, simplest};
use crate::Bounds;
use crate::model::{Domain, Members, Relation};
use crate::number::interval::Interval;
use crate::operator::Regularity;

pub(super) enum Outcome {
    Holds,
    /// At these thin sides of the variables.
    Fails(Members, Violation),
    Undecided,
}

impl Verifier<'_> {
    pub(super) fn verdict_of_functions(&mut self, sides: &[Domain], effort: &mut Effort) -> Verdict {
        match self.search(sides, effort) {
            Outcome::Holds => Verdict::Confirmed,
            Outcome::Undecided => Verdict::Undecided,
            Outcome::Fails(variables, Violation { constraint, parameters }) => {
                let line = self.problem.line(constraint);
                let finding =
                    Finding::Violation { constraint, line, parameters: simplest(&parameters), bound: Vec::new() };
                Verdict::Refuted(Counterexample { variables: simplest(&variables), finding })
            }
        }
    }

    /// Bisects the product of the box and the parameters' domain, where a value may be highest first.
    pub(super) fn search(&mut self, sides: &[Domain], effort: &mut Effort) -> Outcome {
        let domains: Vec<_> =
            sides.iter().copied().chain(self.problem.parameters().iter().map(|parameter| parameter.domain)).collect();
        let whole: Vec<_> = domains.iter().map(|domain| domain.outer()).collect();
        // Ordered by the bits of the parent's bound, which is positive, and then by age.
        let mut waiting: BTreeMap<_, _> = (0..self.functions.len())
            .map(|constraint| ((u64::MAX, usize::MAX - constraint), (constraint, whole.clone())))
            .collect();
        let (mut age, mut undecided) = (waiting.len(), false);
        while let Some((_, (constraint, mut part))) = waiting.pop_last() {
            let function = &mut self.functions[constraint];
            if !effort.spend(function.work(), waiting.len() * (128 + size_of_val(&*whole))) {
                return Outcome::Undecided;
            }
            let bound = function.bound(1.0, &mut part);
            if Relation::AtMost.between(f64::NEG_INFINITY, bound.highest, bound.regularity) == Some(true) {
                continue;
            }
            // The ends are tried too, since a pole or a domain's edge is often there.
            let places: &[fn(Bounds) -> f64] = if bound.regularity == Regularity::Partial {
                &[Bounds::mid, Bounds::lo, Bounds::hi]
            } else {
                &[Bounds::mid]
            };
            for place in places {
                let mut point: Members =
                    part.iter().zip(&domains).map(|(&side, domain)| domain.member_near(place(side))).collect();
                // An empty range, where the function is undefined, has the lower end infinity.
                if function.range(&point).0.lo() > 0.0 {
                    let parameters = point.split_off(sides.len());
                    return Outcome::Fails(point, Violation { constraint, parameters });
                }
            }
            let halves = function.halves(&part, &bound, &whole);
            undecided |= halves.is_none();
            for half in halves.into_iter().flatten() {
                age += 1;
                waiting.insert((bound.highest.max(0.0).to_bits(), usize::MAX - age), (constraint, half));
            }
        }
        if undecided { Outcome::Undecided } else { Outcome::Holds }
    }
}
