//! The largest box of solutions that can be found.
//!
//! A box is itself a solution of a wider problem: its lowest corner and its widths are the variables, and
//! the place within it is more parameters. Boxes are grown by the local search, from seeds all over a coarse paving.

mod best;
mod design;
mod grower;
mod held;
mod seeds;

pub use design::Design;

use std::collections::BTreeMap;

use super::pave::Solver;
use super::proof::Proved;
use crate::limits::{Budget, Limits, setters};
use crate::question::tuning::*;
use crate::{Problem, SettingError, Status};
use best::Best;
use design::OnProgress;
use grower::{Grower, widened};
use held::Held;

/// Sets up and runs one search for the box of solutions with the largest volume.
///
/// ```
/// use paveall_solver::{Inscriber, Problem};
///
/// let problem = Problem::parse("Variables x in [-2, 2]; y in [-2, 2]; Constraints x^2 + y^2 <= 1; end")?;
/// let design = Inscriber::new(&problem).inscribe()?;
/// assert!(1.98 < design.volume && design.volume <= 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Inscriber<'a> {
    problem: &'a Problem,
    around: BTreeMap<usize, Held>,
    limits: Limits<'a>,
    on_progress: Option<OnProgress<'a>>,
}

impl<'a> Inscriber<'a> {
    /// A search on one thread, with no time limit. It ends by itself after a bounded amount of work.
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, around: BTreeMap::new(), limits: Limits::default(), on_progress: None }
    }

    /// Requires that the side of a variable, given by its place, hold this double.
    pub fn around(mut self, variable: usize, value: f64) -> Self {
        self.around.insert(variable, Held::Double(value));
        self
    }

    /// The same for the exact value of a number that is written as in a problem file, such as `0.1` or `pi/2`.
    pub fn around_written(mut self, variable: usize, value: &str) -> Self {
        self.around.insert(variable, Held::Written(value.to_owned()));
        self
    }

    setters!(time_limit, work_limit, memory_limit, threads, cancel_on);

    /// Calls `observe` a few times a second with the best box so far.
    pub fn on_progress(self, observe: impl FnMut(&Design) + 'a) -> Self {
        Self { on_progress: Some(Box::new(observe)), ..self }
    }

    /// Runs the search. It fails only if a setting is out of range, or the problem has no constraint.
    pub fn inscribe(self) -> Result<Design, SettingError> {
        self.limits.validate()?;
        let (problem, mut budget) = (self.problem, Budget::start(self.limits));
        let (mut graph, mut held) = (problem.graph().clone(), vec![None; problem.variables().len()]);
        for (&index, value) in &self.around {
            let side = value.fix(&mut graph, index, &budget).map_err(SettingError)?;
            held[index] = side;
        }
        let (slice, model) =
            (problem.derived(graph, problem.formulas().to_vec()), widened(problem, &held, &mut budget));
        let mut best = Best { problem, held: &held, sides: None, on_progress: self.on_progress };
        let mut status = Status::Exhausted;
        for work in PAVING_WORK {
            // Without staircases, the boxes are few and stout.
            let solver =
                Solver::new(&slice).strategy("fast staircase=off".parse().expect("it is a strategy")).gap(SEED_GAP);
            let paving = solver.within(budget.rest(work)).on_progress(|_| best.show_progress(&mut budget)).solve()?;
            if paving.is_empty() {
                status = Status::Infeasible;
                break;
            }
            Proved::largest_inner(&paving)
                .into_iter()
                .filter(|_| held.iter().all(Option::is_none))
                .for_each(|sides| best.offer(sides));
            let grown = budget.count(paving.summary().evaluations).and_then(|()| {
                Grower::new(model.as_ref().map_err(|status| *status)?).grow_all(&paving, &mut best, &mut budget)
            });
            if grown.is_err() || best.sides.is_some() {
                status = grown.and_then(|()| best.push_faces(&mut budget)).err().unwrap_or(Status::Reached);
                break;
            }
        }
        Ok(best.design(status, &budget))
    }
}
