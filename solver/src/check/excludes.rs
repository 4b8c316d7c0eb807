//! Proving that a box holds no solution, or finding one.

use std::collections::VecDeque;

use super::effort::Effort;
use super::holds::Outcome;
use super::verdict::{Counterexample, Finding, Verdict};
use super::{Verifier, Violation, simplest};
use crate::Bounds;
use crate::model::{Declaration, Domain, Members, Mode};
use crate::number::interval::Interval;

/// A violation is made worse in steps from a quarter of each parameter's domain down to this share of it.
const FINEST_STEP: f64 = 1e-6;

impl Verifier<'_> {
    pub(crate) fn excludes(&mut self, sides: &[Bounds], effort: &mut Effort) -> Verdict {
        if self.formulas.is_some() {
            // Only a point of the domain can be a solution.
            let within = |(side, variable): (&Bounds, &Declaration)| {
                let Domain { lower, upper } = variable.domain;
                let clamp = |end: Bounds| Bounds::new(end.lo.clamp(side.lo, side.hi), end.hi.clamp(side.lo, side.hi));
                (side.lo <= upper.hi && lower.lo <= side.hi)
                    .then(|| Domain { lower: clamp(lower), upper: clamp(upper) })
            };
            let sides: Option<Vec<_>> = sides.iter().zip(self.problem.variables()).map(within).collect();
            let variables = self.problem.variables();
            let is_inside = |(value, variable): (&f64, &Declaration)| {
                variable.domain.is_point() || variable.domain.inner().contains(*value)
            };
            return match sides.and_then(|sides| self.verdict_of_formulas(Mode::Any, &sides, effort)) {
                Some(Verdict::Refuted(found)) if !found.variables.iter().zip(variables).all(is_inside) => {
                    Verdict::Undecided
                }
                verdict => verdict.unwrap_or(Verdict::Confirmed),
            };
        }
        let mut waiting = VecDeque::from([(sides.to_vec(), self.last_violation.clone())]);
        let mut undecided = false;
        while let Some((part, inherited)) = waiting.pop_front() {
            if !effort.spend(sides.len(), waiting.len() * (128 + size_of_val(sides))) {
                return Verdict::Undecided;
            }
            // Where the inherited violation is weakest is where a solution is likeliest.
            let mut weakest = part.clone();
            if inherited.as_ref().is_some_and(|violation| self.fails_throughout(violation, &mut weakest)) {
                continue;
            }
            let probe: Members = weakest
                .iter()
                .zip(self.problem.variables())
                .map(|(side, variable)| variable.domain.member_near(side.mid()))
                .collect();
            let mut violation =
                inherited.map(|violation| self.worsened(violation, &probe, effort)).filter(|(height, _)| *height > 0.0);
            if violation.is_none() {
                match self
                    .search(&probe.iter().map(|&side| Domain { lower: side, upper: side }).collect::<Vec<_>>(), effort)
                {
                    Outcome::Fails(_, found) => violation = Some(self.worsened(found, &probe, effort)),
                    Outcome::Holds if probe.iter().zip(sides).all(|(&point, side)| side.encloses(point)) => {
                        return Verdict::Refuted(Counterexample {
                            variables: simplest(&probe),
                            finding: Finding::Solution,
                        });
                    }
                    Outcome::Holds | Outcome::Undecided => {}
                }
            }
            let violation = violation.map(|(_, violation)| violation);
            if violation.as_ref().is_some_and(|violation| self.fails_throughout(violation, &mut part.clone())) {
                self.last_violation = violation;
                continue;
            }
            let share = |index: &usize| part[*index].width() / sides[*index].width();
            let widest = (0..part.len())
                .filter(|&index| part[index].halves().is_some())
                .max_by(|a, b| share(a).total_cmp(&share(b)));
            undecided |= widest.is_none();
            for (index, half) in widest
                .into_iter()
                .flat_map(|index| part[index].halves().into_iter().flatten().map(move |half| (index, half)))
            {
                waiting.push_back(([&part[..index], &[half], &part[index + 1..]].concat(), violation.clone()));
            }
        }
        if undecided { Verdict::Undecided } else { Verdict::Confirmed }
    }

    /// Whether the constraint fails at the violation on all of `part`, which may shrink to the face
    /// where it fails least.
    fn fails_throughout(&mut self, violation: &Violation, part: &mut [Bounds]) -> bool {
        let mut inputs = [&*part, &violation.parameters[..]].concat();
        let highest = self.functions[violation.constraint].bound(-1.0, &mut inputs).highest;
        part.copy_from_slice(&inputs[..part.len()]);
        highest < 0.0
    }

    /// Climbs to where the constraint is higher at `point`, one parameter at a time. Returns that height too.
    fn worsened(&mut self, mut violation: Violation, point: &[Bounds], effort: &mut Effort) -> (f64, Violation) {
        let (function, values) = (&mut self.functions[violation.constraint], &mut violation.parameters);
        let used: Vec<_> = function.inputs.iter().filter_map(|input| input.checked_sub(point.len())).collect();
        let (work, mut step) = (function.work(), 0.25);
        let mut height_at = |values: &[Bounds]| function.range(&[point, values].concat()).0.lo();
        let mut height = height_at(values);
        while step > FINEST_STEP && height < f64::INFINITY && effort.spend(work, 0) {
            let before = height;
            for (&index, direction) in used.iter().flat_map(|index| [(index, step), (index, -step)]) {
                let (domain, known) = (self.problem.parameters()[index].domain, values.member(index));
                values.set(index, domain.member_near(known.side().mid() + direction * domain.outer().width()));
                let found = if values.member(index) == known { height } else { height_at(values) };
                if found > height { height = found } else { values.set(index, known) }
            }
            step *= if height > before { 1.0 } else { 0.25 };
        }
        (height, violation)
    }
}
