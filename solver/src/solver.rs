//! The entry point: a problem, with a strategy and when to stop.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::search::{self, Observer, Settings};
use crate::{Paving, Problem, Strategy, Summary};

const MOST_THREADS: usize = 1024;

/// Sets up and runs one solve.
///
/// With no other goal, it stops at [`Solver::DEFAULT_RATIO`].
///
/// ```
/// use paveall_solver::{Problem, Solver, Status};
///
/// let problem = Problem::parse("Variables a in [0, 2]; b in [0, 2]; Forall t in [0, 1]; Constraints a*t + b <= 2; end")?;
/// let paving = Solver::new(&problem).strategy("2b+".parse()?).epsilon(0.01).threads(2).solve()?;
/// assert_eq!(paving.status(), Status::Exhausted);
/// assert!(paving.boundary_boxes().flatten().all(|side| side.width() <= 0.01));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Solver<'a> {
    problem: &'a Problem,
    settings: Settings<'a>,
    observer: Observer<'a>,
}

impl<'a> Solver<'a> {
    /// The ratio at which a solve stops if it is given no other goal.
    pub const DEFAULT_RATIO: f64 = 0.99;

    /// A solve with the default strategy on one thread, within 1 GiB and with no time limit.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            settings: Settings { keep_boxes: true, threads: 1, memory_limit: Some(1 << 30), ..Settings::default() },
            observer: Observer::default(),
        }
    }

    /// Chooses the strategy.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.settings.strategy = strategy;
        self
    }

    /// Stops once this share of the volume, in (0, 1], is decided.
    pub fn ratio(self, ratio: f64) -> Self {
        self.ratios([ratio])
    }

    /// Stops at the largest of these ratios, and tells [`Solver::on_ratio`] of each on the way.
    pub fn ratios(mut self, ratios: impl IntoIterator<Item = f64>) -> Self {
        self.settings.ratios = ratios.into_iter().collect();
        self
    }

    /// Leaves a box as boundary once no side is wider than this.
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.settings.epsilon = Some(epsilon);
        self
    }

    /// Stops after this long.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// Stops once this many [evaluations](Summary::evaluations) are made, after finishing the boxes
    /// in hand. Unlike a time limit, it gives the same paving on every run.
    pub fn work_limit(mut self, evaluations: u64) -> Self {
        self.settings.work_limit = Some(evaluations);
        self
    }

    /// Stops when the boxes and parameter pieces held would take more than this many bytes.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.settings.memory_limit = Some(bytes);
        self
    }

    /// Works on this many threads; the default is 1. Without a time limit, the paving and the
    /// counters are the same on every run with the same number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads;
        self
    }

    /// Stops as [`Status::Reached`](crate::Status::Reached) at the first inner box, which proves
    /// that there is a solution. With this, no ratio applies unless one is given.
    pub fn stop_at_first_inner(mut self, stop: bool) -> Self {
        self.settings.stop_at_first_inner = stop;
        self
    }

    /// Stops soon after `flag` is set, from any thread or a signal handler.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.settings.cancel = Some(flag);
        self
    }

    /// With `false`, the paving has volumes and counts but no boxes, which saves their memory.
    pub fn keep_boxes(mut self, keep: bool) -> Self {
        self.settings.keep_boxes = keep;
        self
    }

    /// Calls `observe` with each ratio asked for, in rising order, and the figures as it is passed.
    pub fn on_ratio(mut self, observe: impl FnMut(f64, &Summary) + 'a) -> Self {
        self.observer.on_ratio = Some(Box::new(observe));
        self
    }

    /// Calls `observe` with 1, 2, 4, 8 and so on, and the figures as the evaluations pass that number.
    pub fn on_work(mut self, observe: impl FnMut(u64, &Summary) + 'a) -> Self {
        self.observer.on_work = Some(Box::new(observe));
        self
    }

    /// Calls `observe` about ten times a second with the figures so far.
    pub fn on_progress(mut self, observe: impl FnMut(&Summary) + 'a) -> Self {
        self.observer.on_progress = Some(Box::new(observe));
        self
    }

    /// Runs the solve. It fails only if a setting is out of range, or its threads cannot start.
    pub fn solve(mut self) -> Result<Paving, SettingError> {
        let settings = &mut self.settings;
        if let Some(ratio) = settings.ratios.iter().find(|&&ratio| !(ratio > 0.0 && ratio <= 1.0)) {
            return Err(SettingError(format!("a ratio must be above 0 and at most 1, not {ratio}")));
        }
        if let Some(epsilon) = settings.epsilon.filter(|&epsilon| !(epsilon > 0.0 && epsilon.is_finite())) {
            return Err(SettingError(format!("epsilon must be a positive number, not {epsilon}")));
        }
        if !(1..=MOST_THREADS).contains(&settings.threads) {
            return Err(SettingError(format!(
                "the number of threads must be from 1 to {MOST_THREADS}, not {}",
                settings.threads
            )));
        }
        if settings.ratios.is_empty() && settings.epsilon.is_none() && !settings.stop_at_first_inner {
            settings.ratios.push(Self::DEFAULT_RATIO);
        }
        settings.ratios.sort_by(f64::total_cmp);
        search::solve(self.problem, &self.settings, self.observer)
            .map_err(|error| SettingError(format!("cannot start the threads: {error}")))
    }
}

/// A setting that cannot be met.
#[derive(Clone, Debug)]
pub struct SettingError(String);

impl fmt::Display for SettingError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for SettingError {}
