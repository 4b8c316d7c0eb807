//! Paving: a problem, with a strategy and when to stop.

use super::tuning::*;
use crate::compile::{Clause, Compiled, Purpose, compile};
use crate::evaluate::tape::Tape;
use crate::limits::{Budget, Limits, setters};
use crate::model::Mode;
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::number::lanes::{self, Lane};
use crate::number::sort_by_number;
use crate::refine::Space;
use crate::refine::fast::tree::{Tree, TreeRefiner};
use crate::refine::fast::{FastRefiner, System};
use crate::refine::paper::{Branch, PaperRefiner};
use crate::search::{Extra, Observer, Search, Settings};
use crate::strategy::{Arithmetic, Contractor};
use crate::{Paving, Problem, SettingError, Status, Strategy, Summary};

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
            settings: Settings { keep_boxes: true, ..Settings::default() },
            limits: Limits::default(),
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

    setters!(time_limit, work_limit, memory_limit, threads, cancel_on);

    /// Stops as [`Status::Reached`] at the first inner box, which proves
    /// that there is a solution. With this, no ratio applies unless one is given.
    pub fn stop_at_first_inner(mut self, stop: bool) -> Self {
        self.settings.goal.first_inner = stop;
        self
    }

    /// With `false`, the paving has volumes and counts but no boxes, which saves their memory.
    pub fn keep_boxes(mut self, keep: bool) -> Self {
        self.settings.keep_boxes = keep;
        self
    }

    /// Counts this much against the time limit for each box, for a caller that will then write them all out.
    pub fn time_per_box(mut self, time: std::time::Duration) -> Self {
        self.settings.time_per_box = time;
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

    pub(super) fn stop_at_first_exclusion(mut self) -> Self {
        self.settings.goal.first_exclusion = true;
        self
    }

    pub(super) fn within(self, limits: Limits<'a>) -> Self {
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
        self.limits.validate()?;
        if !settings.goal.is_set() && settings.epsilon.is_none() {
            settings.goal.ratios.push(Self::DEFAULT_RATIO);
            let evaluations = extra_evaluations(self.problem, &settings.strategy);
            settings.goal.extra = Some(Extra { gap: DEFAULT_GAP, evaluations, bytes: self.limits.bytes / 4 });
        }
        sort_by_number(&mut settings.goal.ratios, |&ratio| ratio);
        match settings.strategy.switches.arithmetic {
            Arithmetic::Inari => self.solve_on::<Reference>(),
            Arithmetic::Lanes => self.solve_on::<Lane>(),
        }
    }

    /// Picks the refiner.
    fn solve_on<I: Interval>(self) -> Result<Paving, SettingError> {
        let Self { problem, ref settings, limits, observer } = self;
        let (mut budget, switches, space) =
            (Budget::start(limits), settings.strategy.switches, &Space::new(problem, settings.epsilon));
        match Prepared::new(problem, &settings.strategy, &mut budget) {
            Err(status) => {
                Ok(Search::new(settings, Branch::root(space, &[]), space, budget, observer)?.finish(status, I::NAME))
            }
            Ok(Prepared::Tapes(tapes)) => {
                let mut search = Search::new(settings, Branch::root(space, &tapes), space, budget, observer)?;
                let status = search.run(|| PaperRefiner::<I>::new(&tapes, space, switches), u64::MAX);
                Ok(search.finish(status.unwrap_or(Status::Work), I::NAME))
            }
            Ok(Prepared::Tree(tree)) => {
                let mut search = Search::new(settings, tree.root(space), space, budget, observer)?;
                let status = search.run(|| TreeRefiner::new(&tree, space), u64::MAX);
                Ok(search.finish(status.unwrap_or(Status::Work), lanes::name(tree.assembler.instruction_set)))
            }
            Ok(Prepared::System(mut system)) => {
                let mut search = Search::new(settings, system.root(space), space, budget, observer)?;
                loop {
                    // A box that reaches epsilon is final, so it must have had every technique.
                    let pause =
                        system.next_upgrade().map_or(u64::MAX, |due| if settings.epsilon.is_some() { 0 } else { due });
                    if let Some(status) = search.run(|| FastRefiner::new::<I>(&system, space), pause) {
                        return Ok(search.finish(status, lanes::name(system.assembler.instruction_set)));
                    }
                    if system.upgrade(&mut search.budget) {
                        search.revise(|cell| system.renew(cell));
                    }
                }
            }
        }
    }
}

/// How many take a few seconds.
fn extra_evaluations(problem: &Problem, strategy: &Strategy) -> u64 {
    let roots: usize = problem.formulas().iter().map(|formula| formula.expressions().len()).sum();
    let operations = problem.nodes().len() / roots.clamp(1, 2);
    let is_plain = strategy.switches.contractor == Contractor::Affine && problem.inequalities().is_some();
    (EXTRA_OPERATIONS / (if is_plain { 1 } else { SINGLE_COST } * (operations + EVALUATION_OVERHEAD))) as u64
}

/// A compiled problem as one of the refiners evaluates it.
enum Prepared<'p> {
    Tapes(Vec<Tape>),
    System(System<'p>),
    Tree(Tree),
}

impl<'p> Prepared<'p> {
    fn new(problem: &'p Problem, strategy: &Strategy, budget: &mut Budget) -> Result<Self, Status> {
        let (switches, is_affine) = (strategy.switches, strategy.switches.contractor == Contractor::Affine);
        if !strategy.supports(problem.graph().quantified_count()) {
            return Err(Status::Unsupported);
        }
        let compiled = compile(problem, Purpose::Paving(switches), budget)?;
        match (is_affine, compiled.clauses.is_empty()) {
            (false, false) => Err(Status::Unsupported),
            (false, true) => {
                let tape = |&(_, root): &_| {
                    let tape = Tape::compile(&compiled.graph, root);
                    budget.reserve(tape.bytes()[0], tape.bytes()[1]).map(|()| tape)
                };
                compiled.inequalities.iter().map(tape).collect::<Result<_, _>>().map(Self::Tapes)
            }
            (true, true) => System::new(compiled, switches, budget).map(Self::System),
            (true, false) => {
                let Compiled { graph, clauses, .. } = compiled;
                let whole = Clause::join(Mode::All, clauses.into_iter().map(|(_, clause)| clause));
                Tree::new(&graph, &whole, switches, budget).map(Self::Tree)
            }
        }
    }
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
        let compiled = || compile(problem, Purpose::Paving(self.switches), &mut Budget::start(Limits::default()));
        if !self.supports(problem.graph().quantified_count()) {
            "this preset takes at most one parameter"
        } else if self.switches.contractor == Contractor::Affine {
            "its formulas are too large for affine forms"
        } else if compiled().is_err() {
            "its formulas are too large"
        } else {
            "the paper's contractors take no `exists`, and no `or` between comparisons that may be undefined or jump; `fast` does"
        }
    }
}
