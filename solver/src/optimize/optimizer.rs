//! The entry point for optimising, and the rounds of bounding and local search.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::active::{self, Active};
use super::bounding::{Bounder, Node};
use super::effort::Effort;
use super::epigraph::Epigraph;
use super::incumbent::Incumbent;
use crate::model::problem::Objective;
use crate::model::rewrite;
use crate::operator::Operator::Neg;
use crate::refine::{Budget, Ledger, Limits, Space};
use crate::search::{Observer, PROGRESS_PERIOD, Search, Settings};
use crate::solver::check_threads;
use crate::{Checker, Diagnostic, Problem, Status};

/// A round of bounding takes this share of the evaluations so far, within these bounds.
const ROUND_SHARE: u64 = 4;
const ROUND_LENGTHS: [u64; 2] = [600, 400_000];
/// Without a reason to hope, bounding gets this many times the evaluations of the local search, and
/// once more for each so many attempts in vain.
const LOCAL_SHARE: u64 = 5;
const PATIENCE: u64 = 20;
/// After this many evaluations, a last local search costs little.
const LONG_SEARCH: u64 = 50_000;

/// Sets up and runs one global optimisation.
///
/// ```
/// use paveall_solver::{Optimizer, Problem, Status};
///
/// // The straight line that is nearest to a parabola at its worst.
/// let text = "Variables a in [-3, 3]; b in [-3, 3]; Forall t in [0, 1]; Minimize abs(a + b*t - t^2);";
/// let optimum = Optimizer::new(&Problem::parse(text)?).tolerance(1e-6).optimize()?;
/// assert_eq!(optimum.status, Status::Reached);
/// assert!(optimum.lower <= Some(0.125) && Some(0.125) <= optimum.upper);
/// assert!(optimum.point.is_some_and(|point| (point[1] - 1.0).abs() < 1e-4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Optimizer<'a> {
    problem: &'a Problem,
    tolerance: f64,
    threads: usize,
    limits: Limits<'a>,
    on_progress: Option<OnProgress<'a>>,
}

type OnProgress<'a> = Box<dyn FnMut(&Optimum) + 'a>;

/// What is proved of an optimum, whenever the search stops.
///
/// The optimum is the infimum of the objective over the solutions where that is defined, or for `Maximize` the supremum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// Why the search stopped.
    pub status: Status,
    /// The optimum is at least this.
    pub lower: Option<f64>,
    /// The optimum is at most this.
    pub upper: Option<f64>,
    /// A proved solution whose objective lies between the two, with a value for each variable.
    pub point: Option<Vec<f64>>,
    /// What binds at that point; found numerically, and not proved.
    pub active: Vec<Active>,
    /// Values at which the objective is undefined, if a short search of the domains finds some.
    pub undefined_at: Option<Vec<(String, f64)>>,
    /// The boxes that were bounded.
    pub nodes: u64,
    /// The evaluations of one constraint over one box or at one point.
    pub evaluations: u64,
    /// The most memory that the waiting boxes have taken, by the solver's own count.
    pub peak_bytes: u64,
    /// The time spent compiling and searching.
    pub seconds: f64,
}

/// Why an optimisation cannot start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum OptimizeError {
    /// The problem has nothing to minimise or maximise.
    NoObjective,
    /// The objective in the problem's text is wrong.
    Objective(Diagnostic),
    /// A setting cannot be met.
    Setting(String),
}

impl fmt::Display for OptimizeError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoObjective => formatter.write_str("the problem has no objective; add `Minimize EXPRESSION;` or `Maximize EXPRESSION;` before `Constraints`"),
            Self::Objective(diagnostic) => diagnostic.fmt(formatter),
            Self::Setting(cause) => formatter.write_str(cause),
        }
    }
}

impl std::error::Error for OptimizeError {}

impl<'a> Optimizer<'a> {
    /// The tolerance unless another is given.
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;

    /// An optimisation on one thread, within 1 GiB and with no time limit.
    pub fn new(problem: &'a Problem) -> Self {
        let limits = Limits { bytes: Some(1 << 30), ..Limits::default() };
        Self { problem, tolerance: Self::DEFAULT_TOLERANCE, threads: 1, limits, on_progress: None }
    }

    /// Stops once `upper - lower <= tolerance * max(1, |upper|)`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Bounds boxes on this many threads. Without a time limit, the answer is the same on every run with the same number.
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

    /// Stops when the waiting boxes would take more than this many bytes.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.limits.bytes = Some(bytes);
        self
    }

    /// Stops soon after `flag` is set, from any thread or a signal handler.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.limits.cancel = Some(flag);
        self
    }

    /// Calls `observe` a few times a second with what is proved so far.
    pub fn on_progress(self, observe: impl FnMut(&Optimum) + 'a) -> Self {
        Self { on_progress: Some(Box::new(observe)), ..self }
    }

    /// Runs the optimisation.
    // The harness counts instructions from this function's entry to its return.
    #[inline(never)]
    pub fn optimize(mut self) -> Result<Optimum, OptimizeError> {
        let objective = self.problem.objective.clone().ok_or(OptimizeError::NoObjective)?;
        let Objective { function, is_maximised } = objective.map_err(OptimizeError::Objective)?;
        check_threads(self.threads).map_err(|error| OptimizeError::Setting(error.0))?;
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            return Err(OptimizeError::Setting(format!(
                "the tolerance must be a positive number, not {}",
                self.tolerance
            )));
        }
        let (budget, mut problem) = (Budget::start(&self.limits), self.problem.clone());
        let function = if is_maximised { problem.graph.unary(Neg, function) } else { function };
        let mut optimum = match Epigraph::new(&problem, function) {
            Some(model) => self.search(&model, is_maximised, budget)?,
            None => Optimum::unknown(Status::Unsupported),
        };
        if !rewrite::is_defined(&problem, function) {
            let alone = Problem { constraints: vec![function], formulas: Vec::new(), ..problem };
            optimum.undefined_at = Checker::new(&alone).undefined_anywhere().map(|point| point.values);
        }
        Ok(optimum)
    }

    fn search(&mut self, model: &Epigraph, is_maximised: bool, budget: Budget<'a>) -> Result<Optimum, OptimizeError> {
        let (settings, space) =
            (Settings { threads: self.threads, ..Settings::default() }, Space::new(self.problem, None));
        let (mut incumbent, mut effort) =
            (Incumbent::new(model, self.tolerance), Effort { budget: budget.clone(), evaluations: 0 });
        let mut outcome = incumbent.attempt(&Node::root(model, Vec::new()), false, &mut effort);
        let (root, floor) = (Node::root(model, incumbent.local.witnesses.clone()), Mutex::new(f64::INFINITY));
        let mut search = Search::new(&settings, root, Ledger::new(&space, false), budget, Observer::default())
            .map_err(|error| OptimizeError::Setting(format!("cannot start the threads: {error}")))?;
        let (mut pace, mut last_progress) = (Pace { local: effort.evaluations, ..Pace::default() }, Duration::ZERO);
        let lowest = || *floor.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            search.ledger.evaluations = effort.evaluations;
            let landmarks = incumbent.landmarks();
            let (cutoff, round) =
                (incumbent.cutoff(), (effort.evaluations / ROUND_SHARE).clamp(ROUND_LENGTHS[0], ROUND_LENGTHS[1]));
            outcome = outcome.and_then(|()| {
                search
                    .run(|| Bounder::new(model, cutoff, &floor, &landmarks), effort.evaluations + round)
                    .map_or(Ok(()), Err)
            });
            effort.evaluations = search.ledger.evaluations;
            outcome = outcome
                .and_then(|()| pace.attempts(&search.waiting().collect::<Vec<_>>(), &mut incumbent, &mut effort));
            // Once a box that cannot be split holds the bound down, only the solution can still improve.
            if lowest() < incumbent.cutoff()
                && effort.evaluations > 4 * *pace.stuck_at.get_or_insert(effort.evaluations) + 100_000
            {
                outcome = outcome.and(Err(Status::Exhausted));
            }
            if outcome == Err(Status::Exhausted) && effort.evaluations > LONG_SEARCH {
                outcome = incumbent.polish(&mut effort).and(outcome);
            }
            if outcome.is_ok()
                && (self.on_progress.is_none() || effort.budget.elapsed() < last_progress + PROGRESS_PERIOD)
            {
                continue;
            }
            let lower = search.waiting().map(Node::bound).fold(lowest().min(cutoff), f64::min).min(incumbent.level());
            let status = match outcome {
                _ if incumbent.point.is_some() && lower >= incumbent.cutoff() => Status::Reached,
                _ if lower == f64::INFINITY => Status::Infeasible,
                Err(status) => status,
                Ok(()) => Status::Work,
            };
            let ends = if is_maximised { [-incumbent.level(), -lower] } else { [lower, incumbent.level()] };
            let [lower, upper] = ends.map(|end| Some(end + 0.0).filter(|end| end.is_finite()));
            let mut optimum = Optimum {
                lower,
                upper,
                point: incumbent.point.as_ref().map(|point| point[..model.level()].to_vec()),
                nodes: search.ledger.nodes,
                evaluations: effort.evaluations,
                peak_bytes: search.peak_bytes() as u64,
                seconds: effort.budget.elapsed().as_secs_f64(),
                ..Optimum::unknown(status)
            };
            if outcome.is_err() {
                let reach = (10.0 * self.tolerance).clamp(1e-5, 1e-2);
                optimum.active = incumbent
                    .point
                    .as_ref()
                    .map_or(Vec::new(), |point| active::at(model, point, &incumbent.landmarks(), reach, &mut effort));
                return Ok(optimum);
            }
            last_progress = effort.budget.elapsed();
            self.on_progress.iter_mut().for_each(|observe| observe(&optimum));
        }
    }
}

impl Optimum {
    fn unknown(status: Status) -> Self {
        Self {
            status,
            lower: None,
            upper: None,
            point: None,
            active: Vec::new(),
            undefined_at: None,
            nodes: 0,
            evaluations: 0,
            peak_bytes: 0,
            seconds: 0.0,
        }
    }
}

/// How the work is shared between bounding and local search.
#[derive(Default)]
struct Pace {
    /// The evaluations of the local search.
    local: u64,
    /// The attempts made when one last gained.
    gained_at: usize,
    stuck_at: Option<u64>,
}

impl Pace {
    /// Starts local searches from waiting boxes: the most promising, the lowest, and then any.
    fn attempts(&mut self, nodes: &[&Node], incumbent: &mut Incumbent, effort: &mut Effort) -> Result<(), Status> {
        let least = |key: fn(&Node) -> f64| nodes.iter().copied().min_by(|a, b| key(a).total_cmp(&key(b)));
        let Some((promising, lowest)) = least(|node| node.promise).zip(least(Node::bound)) else { return Ok(()) };
        for turn in 0..nodes.len() {
            // Each attempt in vain makes the next wait longer.
            let in_vain = (incumbent.attempts - self.gained_at) as u64;
            let is_hopeful = incumbent.point.is_none() || (turn == 0 && promising.promise < incumbent.cutoff());
            let share = if is_hopeful { in_vain.min(LOCAL_SHARE) } else { LOCAL_SHARE + in_vain / PATIENCE };
            if self.local * share > effort.evaluations - self.local {
                break;
            }
            let any = nodes[((incumbent.attempts as f64 * 0.618_033_988_7).fract() * nodes.len() as f64) as usize];
            let (node, is_exploring) = match (turn, incumbent.attempts % 4) {
                (0, 0 | 1) if promising.promise < incumbent.cutoff() => (promising, false),
                (0, 0 | 2) => (lowest, false),
                _ => (any, true),
            };
            let (before, cutoff) = (effort.evaluations, incumbent.cutoff());
            incumbent.attempt(node, is_exploring, effort)?;
            self.local += effort.evaluations - before + 1;
            effort.evaluations += 1;
            if incumbent.level() < cutoff {
                self.gained_at = incumbent.attempts;
            }
        }
        Ok(())
    }
}
