//! Proving that a box holds no solution, or finding one.

use std::collections::VecDeque;

use super::holds::Outcome;
use super::{Checker, Counterexample, Finding, Verdict, Witness, middles};
use crate::model::formula::Mode;
use crate::model::problem::Domain;
use crate::number::interval::Interval;
use crate::{Bounds, Declaration};

/// A violation is made worse in steps from a quarter of each parameter's domain down to this share of it.
const FINEST_STEP: f64 = 1e-6;

impl Checker<'_> {
    /// Does the box hold no solution at all?
    ///
    /// # Panics
    /// Unless there is one side for each variable.
    pub fn excludes(&mut self, sides: &[Bounds]) -> Verdict {
        self.begin(sides.len());
        if self.formulas.is_some() {
            // Only a point of the domain can be a solution.
            let within = |(side, variable): (&Bounds, &Declaration)| {
                let Domain { lower, upper } = variable.domain;
                let clamp = |end: Bounds| Bounds::new(end.lo.clamp(side.lo, side.hi), end.hi.clamp(side.lo, side.hi));
                (side.lo <= upper.hi && lower.lo <= side.hi)
                    .then(|| Domain { lower: clamp(lower), upper: clamp(upper) })
            };
            let sides: Option<Vec<_>> = sides.iter().zip(&self.problem.variables).map(within).collect();
            let variables = &self.problem.variables;
            let is_inside = |(value, variable): (&f64, &Declaration)| {
                variable.domain.is_point() || variable.domain.inner().contains(*value)
            };
            return match sides.and_then(|sides| self.verdict_of_formulas(Mode::Any, &sides)) {
                Some(Verdict::Refuted(found)) if !found.variables.iter().zip(variables).all(is_inside) => {
                    Verdict::Undecided
                }
                verdict => verdict.unwrap_or(Verdict::Confirmed),
            };
        }
        let mut waiting = VecDeque::from([(sides.to_vec(), self.last_witness.clone())]);
        let mut undecided = false;
        while let Some((part, inherited)) = waiting.pop_front() {
            if !self.spend() {
                return Verdict::Undecided;
            }
            // Where the inherited violation is weakest is where a solution is likeliest.
            let mut weakest = part.clone();
            if inherited.as_ref().is_some_and(|witness| self.fails_throughout(witness, &mut weakest)) {
                continue;
            }
            let probe: Vec<_> = weakest
                .iter()
                .zip(&self.problem.variables)
                .map(|(side, variable)| variable.domain.member_near(side.mid()))
                .collect();
            let mut witness =
                inherited.map(|witness| self.worsened(witness, &probe)).filter(|(height, _)| *height > 0.0);
            if witness.is_none() {
                match self.search(&probe.iter().map(|&side| Domain { lower: side, upper: side }).collect::<Vec<_>>()) {
                    Outcome::Fails(_, found) => witness = Some(self.worsened(found, &probe)),
                    Outcome::Holds
                        if probe
                            .iter()
                            .zip(sides)
                            .all(|(point, side)| side.contains(point.lo) && side.contains(point.hi)) =>
                    {
                        return Verdict::Refuted(Counterexample {
                            variables: middles(&probe),
                            finding: Finding::Solution,
                        });
                    }
                    Outcome::Holds | Outcome::Undecided => {}
                }
            }
            let witness = witness.map(|(_, witness)| witness);
            if witness.as_ref().is_some_and(|witness| self.fails_throughout(witness, &mut part.clone())) {
                self.last_witness = witness;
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
                waiting.push_back(([&part[..index], &[half], &part[index + 1..]].concat(), witness.clone()));
            }
        }
        if undecided { Verdict::Undecided } else { Verdict::Confirmed }
    }

    /// Whether the constraint fails at the witness on all of `part`, which may shrink to the face
    /// where it fails least.
    fn fails_throughout(&mut self, witness: &Witness, part: &mut [Bounds]) -> bool {
        let mut inputs = [&*part, &witness.parameters].concat();
        let highest = self.functions[witness.constraint].bound(-1.0, &mut inputs).highest;
        part.copy_from_slice(&inputs[..part.len()]);
        highest < 0.0
    }

    /// Climbs to where the constraint is higher at `point`, one parameter at a time. Returns that height too.
    fn worsened(&mut self, witness: Witness, point: &[Bounds]) -> (f64, Witness) {
        let function = &mut self.functions[witness.constraint];
        let mut inputs = [point, &witness.parameters].concat();
        let mut height = function.range(&inputs).0.lo();
        let mut step = 0.25;
        while step > FINEST_STEP && height < f64::INFINITY && self.remaining > 0 {
            let before = height;
            for input in function.inputs.clone().into_iter().filter(|&input| input >= point.len()) {
                let domain = self.problem.parameters[input - point.len()].domain;
                for direction in [step, -step] {
                    let known = inputs[input];
                    inputs[input] = domain.member_near(known.mid() + direction * domain.outer().width());
                    let found = if inputs[input] == known { height } else { function.range(&inputs).0.lo() };
                    if found > height { height = found } else { inputs[input] = known }
                }
            }
            self.remaining -= 1;
            step *= if height > before { 1.0 } else { 0.25 };
        }
        (height, Witness { parameters: inputs.split_off(point.len()), ..witness })
    }
}
