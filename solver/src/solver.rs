//! The entry point: a problem, with a strategy and when to stop.

use std::borrow::Cow;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rayon::ThreadPoolBuildError;

use crate::evaluate::tape::Tape;
use crate::model::formula::Formula;
use crate::model::rewrite::{Normal, rewritten};
use crate::number::interval::{Interval, Reference};
use crate::number::lanes::{self, Lane};
use crate::refine::fast::tree::{Tree, TreeRefiner};
use crate::refine::fast::{FastRefiner, System};
use crate::refine::paper::{Node, PaperRefiner};
use crate::refine::{Budget, Ledger, Limits, Space};
use crate::search::{Extra, Observer, Search, Settings};
use crate::strategy::{Arithmetic, Contractor, Rewriting, Switches};
use crate::{Paving, Problem, Status, Strategy, Summary};

/// With no goal, a solve goes on towards this gap for this many operations, which take a few seconds.
const DEFAULT_GAP: f64 = 0.1;
const EXTRA_OPERATIONS: usize = 600_000_000;
/// An evaluation costs about this many operations beyond those of its constraint.
const EVALUATION_OVERHEAD: usize = 40;
/// How many times as long an operation takes on single intervals, or in a formula, as on lanes.
const SINGLE_COST: usize = 3;

const MOST_THREADS: usize = 1024;

/// Sets up and runs one solve.
///
/// With no goal, it reaches [`Solver::DEFAULT_RATIO`], and then goes on towards a [gap](Summary::gap)
/// of 0.1 for a few seconds' worth of counted work. Its status is `Reached` whether or not it gets there.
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
    settings: Settings,
    limits: Limits<'a>,
    observer: Observer<'a>,
}

impl<'a> Solver<'a> {
    /// The ratio that a solve reaches if it is given no goal.
    pub const DEFAULT_RATIO: f64 = 0.99;

    /// A solve with the default strategy on one thread, within 1 GiB and with no time limit.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            settings: Settings { keep_boxes: true, threads: 1, ..Settings::default() },
            limits: Limits { bytes: Some(1 << 30), ..Limits::default() },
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
        self.settings.goal.ratios = ratios.into_iter().collect();
        self
    }

    /// Stops once the [gap](Summary::gap) is at most this, in [0, 1). With a ratio too, both must hold.
    pub fn gap(mut self, gap: f64) -> Self {
        self.settings.goal.gap = Some(gap);
        self
    }

    /// Leaves a box as boundary once no side is wider than this.
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.settings.epsilon = Some(epsilon);
        self
    }

    /// Stops after this long.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.limits.time = Some(limit);
        self
    }

    /// Stops once this many [evaluations](Summary::evaluations) are made, after finishing the boxes
    /// in hand. Unlike a time limit, it gives the same paving on every run.
    pub fn work_limit(mut self, evaluations: u64) -> Self {
        self.limits.evaluations = Some(evaluations);
        self
    }

    /// Stops when the boxes and parameter pieces held would take more than this many bytes.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.limits.bytes = Some(bytes);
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
        self.settings.goal.first_inner = stop;
        self
    }

    /// Stops soon after `flag` is set, from any thread or a signal handler.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.limits.cancel = Some(flag);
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

    pub(crate) fn stop_at_first_exclusion(mut self) -> Self {
        self.settings.goal.first_exclusion = true;
        self
    }

    pub(crate) fn within(self, limits: Limits<'a>) -> Self {
        Self { limits, ..self }
    }

    /// Runs the solve. It fails only if a setting is out of range, the problem has no constraint, or its threads cannot start.
    // The harness counts instructions from this function's entry to its return.
    #[inline(never)]
    pub fn solve(mut self) -> Result<Paving, SettingError> {
        let settings = &mut self.settings;
        if self.problem.constraint_count() == 0 {
            return Err(SettingError(
                "the problem has an objective but no `Constraints`, so there is nothing to pave; it can be optimized"
                    .to_owned(),
            ));
        }
        if let Some(ratio) = settings.goal.ratios.iter().find(|&&ratio| !(ratio > 0.0 && ratio <= 1.0)) {
            return Err(SettingError(format!("a ratio must be above 0 and at most 1, not {ratio}")));
        }
        if let Some(gap) = settings.goal.gap.filter(|gap| !(0.0..1.0).contains(gap)) {
            return Err(SettingError(format!("a gap must be at least 0 and below 1, not {gap}")));
        }
        if let Some(epsilon) = settings.epsilon.filter(|&epsilon| !(epsilon > 0.0 && epsilon.is_finite())) {
            return Err(SettingError(format!("epsilon must be a positive number, not {epsilon}")));
        }
        check_threads(settings.threads)?;
        if !settings.goal.is_set() && settings.epsilon.is_none() {
            settings.goal.ratios.push(Self::DEFAULT_RATIO);
            let Problem { graph, constraints, formulas, .. } = self.problem;
            let roots: Vec<_> =
                formulas.iter().flat_map(Formula::expressions).chain(constraints.iter().copied()).collect();
            let operations = graph.needed_by(&roots).len() / roots.len().clamp(1, 2);
            let is_plain = settings.strategy.switches.contractor == Contractor::Affine && formulas.is_empty();
            let slowness = if is_plain { 1 } else { SINGLE_COST };
            let evaluations = (EXTRA_OPERATIONS / (slowness * (operations + EVALUATION_OVERHEAD))) as u64;
            settings.goal.extra =
                Some(Extra { gap: DEFAULT_GAP, evaluations, bytes: self.limits.bytes.unwrap_or(usize::MAX) / 4 });
        }
        settings.goal.ratios.sort_by(f64::total_cmp);
        let solved = match settings.strategy.switches.arithmetic {
            Arithmetic::Inari => self.solve_on::<Reference>(),
            Arithmetic::Lanes => self.solve_on::<Lane>(),
        };
        solved.map_err(|error| SettingError(format!("cannot start the threads: {error}")))
    }

    /// Picks the refiner.
    fn solve_on<I: Interval>(self) -> Result<Paving, ThreadPoolBuildError> {
        let Self { problem, ref settings, limits, observer } = self;
        let (budget, switches) = (Budget::start(&limits), settings.strategy.switches);
        let (is_affine, is_rewriting) =
            (switches.contractor == Contractor::Affine, switches.rewriting == Rewriting::On);
        let (space, mut problem) = (Space::new(problem, settings.epsilon), Cow::Borrowed(problem));
        let (ledger, mut is_supported) = (
            Ledger::new(&space, settings.keep_boxes),
            settings.strategy.supports(problem.parameters.len() + problem.bound_names.len()),
        );
        if Normal::suits(&problem) {
            let mut normal = Normal::new(&problem);
            match (is_rewriting || !is_affine).then(|| normal.merged()).flatten() {
                Some(merged) => problem = Cow::Owned(merged),
                None => match (is_affine && is_supported).then(|| tree(&mut normal, switches)).flatten() {
                    Some(tree) => {
                        let mut search = Search::new(settings, tree.root(&space), ledger, budget, observer)?;
                        let status = search.run(|| TreeRefiner::new(&tree, &space), u64::MAX);
                        return Ok(search.finish(status.unwrap_or(Status::Work), lanes::name(tree.instruction_set)));
                    }
                    None => is_supported = false,
                },
            }
        }
        if is_rewriting {
            problem = Cow::Owned(rewritten(&problem));
        }
        let Some(mut system) = (is_supported && is_affine).then(|| System::new(&problem, switches)).flatten() else {
            let tapes = Tape::compile_all(&problem);
            let mut search = Search::new(settings, Node::root(&space, &tapes), ledger, budget, observer)?;
            let status =
                is_supported.then(|| search.run(|| PaperRefiner::<I>::new(&tapes, &space, switches), u64::MAX));
            return Ok(search.finish(status.flatten().unwrap_or(Status::Unsupported), I::NAME));
        };
        let mut search = Search::new(settings, system.root(&space), ledger, budget, observer)?;
        loop {
            // A box that reaches epsilon is final, so it must have had every technique.
            let pause = system.next_upgrade().map_or(u64::MAX, |due| if settings.epsilon.is_some() { 0 } else { due });
            if let Some(status) = search.run(|| FastRefiner::new::<I>(&system, &space), pause) {
                return Ok(search.finish(status, lanes::name(system.instruction_set)));
            }
            if system.upgrade() {
                search.revise(|cell| system.renew(cell));
            }
        }
    }
}

pub(crate) fn check_threads(threads: usize) -> Result<(), SettingError> {
    let error = || SettingError(format!("the number of threads must be from 1 to {MOST_THREADS}, not {threads}"));
    if (1..=MOST_THREADS).contains(&threads) { Ok(()) } else { Err(error()) }
}

/// `None` if it would be too large.
fn tree(normal: &mut Normal, switches: Switches) -> Option<Tree> {
    if switches.rewriting == Rewriting::On {
        normal.simplify(usize::MAX);
        normal.remedy(switches.remedies());
    }
    Tree::new(&normal.problem, &normal.conjunction(), switches)
}

impl Strategy {
    /// The reason, after a solve of this problem has ended as [`Status::Unsupported`].
    ///
    /// ```
    /// let text = "Variables x in [0, 2]; Constraints exists z in [0, 1]: x <= z; end";
    /// let strategy: paveall_solver::Strategy = "2b".parse()?;
    /// assert!(strategy.refusal_of(&paveall_solver::Problem::parse(text)?).contains("exists"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn refusal_of(&self, problem: &Problem) -> &'static str {
        let needs_tree = Normal::suits(problem) && Normal::new(problem).merged().is_none();
        match (needs_tree, self.switches.contractor == Contractor::Affine) {
            (true, false) => {
                "the paper's contractors take no `exists`, and no `or` between comparisons that may be undefined or jump; `fast` does"
            }
            (_, true) if self.supports(usize::MAX) => "its formulas are too large for affine forms",
            _ => "this preset takes at most one parameter",
        }
    }
}

/// A setting that cannot be met.
#[derive(Clone, Debug)]
pub struct SettingError(pub(crate) String);

impl fmt::Display for SettingError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for SettingError {}
