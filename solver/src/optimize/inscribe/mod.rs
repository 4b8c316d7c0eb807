//! The largest box of solutions that can be found.
//!
//! A box is itself a solution of a wider problem: its lowest corner and its widths are the variables, and
//! the place within it is more parameters. Boxes are grown by the local search, from seeds all over a coarse paving.

mod best;
mod grower;
mod seeds;

use best::Best;
use grower::{Grower, widened};

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::optimize::effort::Effort;
use crate::optimize::proof::restricted;
use crate::refine::{Budget, Limits};
use crate::solver::check_threads;
use crate::{Bounds, Problem, SettingError, Solver, Status};

/// The evaluations of each paving that seeds are taken from, until one gives a box.
const PAVING_WORK: [u64; 3] = [60_000, 600_000, 6_000_000];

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
    around: Vec<(usize, f64)>,
    threads: usize,
    limits: Limits<'a>,
    on_progress: Option<OnProgress<'a>>,
}

type OnProgress<'a> = Box<dyn FnMut(&Design) + 'a>;

/// A design with its tolerances. The box is proved to hold only solutions; that no larger one exists is not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// `Reached` if the search has ended with a box, `Infeasible` if it is proved that there is
    /// none, `Exhausted` if none was found, and else the limit that was hit.
    pub status: Status,
    /// A side for each variable.
    pub sides: Option<Vec<Bounds>>,
    /// Zero without a box. A variable that is fixed to one point counts as width 1.
    pub volume: f64,
    /// The time spent.
    pub seconds: f64,
}

impl<'a> Inscriber<'a> {
    /// A search on one thread, with no time limit. It ends by itself after a bounded amount of work.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            around: Vec::new(),
            threads: 1,
            limits: Limits { bytes: Some(1 << 30), ..Limits::default() },
            on_progress: None,
        }
    }

    /// Requires that the side of a variable, given by its place, hold this value.
    pub fn around(mut self, variable: usize, value: f64) -> Self {
        self.around.retain(|known| known.0 != variable);
        self.around.push((variable, value));
        self
    }

    /// Paves for seeds on this many threads.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops after this long.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.limits.time = Some(limit);
        self
    }

    /// Stops once this many evaluations are made.
    pub fn work_limit(mut self, evaluations: u64) -> Self {
        self.limits.evaluations = Some(evaluations);
        self
    }

    /// Keeps the pavings that it starts from within this many bytes; the default is 1 GiB.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.limits.bytes = Some(bytes);
        self
    }

    /// Stops soon after `flag` is set, from any thread or a signal handler.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.limits.cancel = Some(flag);
        self
    }

    /// Calls `observe` a few times a second with the best box so far.
    pub fn on_progress(self, observe: impl FnMut(&Design) + 'a) -> Self {
        Self { on_progress: Some(Box::new(observe)), ..self }
    }

    /// Runs the search. It fails only if a setting is out of range, or the problem has no constraint.
    pub fn inscribe(self) -> Result<Design, SettingError> {
        check_threads(self.threads)?;
        let (problem, mut held) = (self.problem, vec![None; self.problem.variables.len()]);
        for &(index, value) in &self.around {
            let variable =
                problem.variables.get(index).ok_or_else(|| SettingError(format!("there is no variable {index}")))?;
            if !variable.bounds().contains(value) {
                return Err(SettingError(format!("{value} is outside the domain of `{}`", variable.name)));
            }
            held[index] = Some(
                variable
                    .domain
                    .members_in(Bounds::new(value.next_down(), value.next_up()))
                    .unwrap_or(Bounds::point(value)),
            );
        }
        let mut effort = Effort { budget: Budget::start(&self.limits), evaluations: 0 };
        let slice = restricted(problem, held.iter().map(|side| side.map(|side| Bounds::point(side.mid()))));
        let model = widened(problem, &held);
        let mut best =
            Best { problem, held: &held, sides: None, on_progress: self.on_progress, last_progress: Duration::ZERO };
        let mut status = Status::Exhausted;
        for work in PAVING_WORK {
            // Without staircases, the boxes are few and stout.
            let solver = Solver::new(&slice)
                .strategy("fast staircase=off".parse().expect("it is a strategy"))
                .threads(self.threads)
                .gap(0.05);
            let paving = solver
                .on_progress(|_| best.show_progress(&effort))
                .within(effort.budget.rest(effort.evaluations, work))
                .solve()?;
            if paving.summary().inner_boxes + paving.summary().boundary_boxes == 0 {
                status = Status::Infeasible;
                break;
            }
            paving.largest_inner_box().inspect(|sides| best.offer(sides));
            let Some(model) = &model else { return Ok(best.design(Status::Unsupported, &effort)) };
            let grown = effort
                .spend(paving.summary().evaluations)
                .and_then(|()| Grower::new(model).grow_all(&paving, &mut best, &mut effort));
            if grown.is_err() || best.sides.is_some() {
                status = grown.and_then(|()| best.push_faces(&mut effort)).err().unwrap_or(Status::Reached);
                break;
            }
        }
        Ok(best.design(status, &effort))
    }
}
