//! The entry point for optimising, and the rounds of bounding and local search.

use super::active;
use super::bounding::{Bounder, Floor, Subproblem};
use super::epigraph::Epigraph;
use super::incumbent::Incumbent;
use super::local::Local;
use super::optimum::{OptimizeError, Optimum};
use super::pace::Pace;
use super::tuning::*;
use crate::explain::undefined_anywhere;
use crate::limits::{Budget, Limits, setters};
use crate::model::{Enclosures, Objective};
use crate::number::interval::decimal::printed_up;
use crate::operator::Operator::Neg;
use crate::refine::Space;
use crate::search::{Observer, Search, Settings};
use crate::{Problem, Status};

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
    limits: Limits<'a>,
    on_progress: Option<OnProgress<'a>>,
}

type OnProgress<'a> = Box<dyn FnMut(&Optimum) + 'a>;

impl<'a> Optimizer<'a> {
    /// The tolerance unless another is given.
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;

    /// An optimisation on one thread, within 1 GiB and with no time limit.
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, tolerance: Self::DEFAULT_TOLERANCE, limits: Limits::default(), on_progress: None }
    }

    /// Stops once `upper - lower <= tolerance * max(1, |upper|)`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    setters!(time_limit, work_limit, memory_limit, threads, cancel_on);

    /// Calls `observe` a few times a second with what is proved so far.
    pub fn on_progress(self, observe: impl FnMut(&Optimum) + 'a) -> Self {
        Self { on_progress: Some(Box::new(observe)), ..self }
    }

    /// Runs the optimisation.
    // The harness counts instructions from this function's entry to its return.
    #[inline(never)]
    pub fn optimize(mut self) -> Result<Optimum, OptimizeError> {
        let objective = self.problem.objective().ok_or(OptimizeError::NoObjective)?;
        let Objective { function, is_maximised } = objective.map_err(OptimizeError::Objective)?;
        self.limits.validate().map_err(|error| OptimizeError::Setting(error.0))?;
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            return Err(OptimizeError::Setting(format!(
                "the tolerance must be a positive number, not {}",
                self.tolerance
            )));
        }
        let (mut budget, mut graph) = (Budget::start(self.limits), self.problem.graph().clone());
        let minimised = if is_maximised { graph.unary(Neg, function) } else { function };
        let mut optimum =
            match Epigraph::new(self.problem, graph, self.problem.formulas().to_vec(), minimised, &mut budget)
                .and_then(|model| Local::reserve(model, &mut budget))
            {
                Ok(model) => self.search(&model, is_maximised, &mut budget)?,
                Err(status) => Optimum { seconds: budget.elapsed().as_secs_f64(), ..Optimum::unknown(status) },
            };
        if !Enclosures::default().is_defined(self.problem.graph(), function) {
            optimum.undefined_at = undefined_anywhere(self.problem.graph(), function, &mut budget.aftermath());
        }
        Ok(optimum)
    }

    /// Rounds of bounding, with local searches between them.
    fn search(
        &mut self,
        model: &Epigraph,
        is_maximised: bool,
        budget: &mut Budget<'a>,
    ) -> Result<Optimum, OptimizeError> {
        let (settings, space, mut incumbent) =
            (Settings::default(), Space::new(self.problem, None), Incumbent::new(model, self.tolerance));
        let mut outcome = incumbent.attempt(&Subproblem::root(model, Vec::new()), false, budget);
        let (root, floor) = (Subproblem::root(model, incumbent.local.scenarios.clone()), Floor::default());
        let mut search = Search::new(&settings, root, &space, budget.clone(), Observer::default())
            .map_err(|error| OptimizeError::Setting(error.0))?;
        let (mut pace, mut stuck_at) = (Pace::new(budget.evaluations), None);
        let lowest = || floor.lowest().map_or(f64::INFINITY, |node| node.bound());
        loop {
            let (landmarks, cutoff) = (incumbent.landmarks(), incumbent.cutoff());
            let pause =
                budget.evaluations + (budget.evaluations / ROUND_SHARE).clamp(ROUND_LENGTHS[0], ROUND_LENGTHS[1]);
            search.ledger.evaluations = budget.evaluations;
            outcome = outcome.and_then(|()| {
                search.run(|| Bounder::new(model, cutoff, &floor, &landmarks), pause).map_or(Ok(()), Err)
            });
            budget.evaluations = search.ledger.evaluations;
            outcome =
                outcome.and_then(|()| pace.attempts(&search.waiting().collect::<Vec<_>>(), &mut incumbent, budget));
            // Once a box that cannot be split holds the bound down, only the solution can still improve.
            if lowest() < incumbent.cutoff()
                && budget.evaluations > STUCK_FACTOR * *stuck_at.get_or_insert(budget.evaluations) + STUCK_WORK
            {
                outcome = outcome.and(Err(Status::Exhausted));
            }
            let unsplit =
                floor.lowest().filter(|node| outcome == Err(Status::Exhausted) && node.bound() < incumbent.cutoff());
            if let Some(node) = &unsplit {
                outcome = incumbent.attempt_exactly(node, budget).and(outcome);
            }
            if outcome == Err(Status::Exhausted) && budget.evaluations > LONG_SEARCH {
                outcome = incumbent.polish(budget).and(outcome);
            }
            if outcome.is_ok() && !(self.on_progress.is_some() && budget.check().is_ok() && budget.is_progress_due()) {
                continue;
            }
            let lower =
                search.waiting().map(Subproblem::bound).fold(lowest().min(cutoff), f64::min).min(incumbent.level());
            let mut optimum = Optimum {
                nodes: search.ledger.nodes,
                evaluations: budget.evaluations,
                peak_bytes: search.budget.peak_bytes() as u64,
                seconds: budget.elapsed().as_secs_f64(),
                ..enclosure(&incumbent, lower, outcome.err().unwrap_or(Status::Work), is_maximised)
            };
            if outcome.is_ok() {
                self.on_progress.iter_mut().for_each(|observe| observe(&optimum));
                continue;
            }
            if !matches!(optimum.status, Status::Reached | Status::Infeasible) {
                optimum.unproved = incumbent.unproved();
                optimum.unsplit =
                    unsplit.map(|node| node.sides[..model.level()].iter().map(|side| side.simplest()).collect());
            }
            if let Some(point) = incumbent.point() {
                optimum.active = active::at(model, &point, &incumbent, self.tolerance, &mut budget.aftermath());
            }
            return Ok(optimum);
        }
    }
}

/// What is proved once no solution is below the level `lower`. `stop` is the status unless that settles the question.
fn enclosure(incumbent: &Incumbent, lower: f64, stop: Status, is_maximised: bool) -> Optimum {
    let status = match incumbent.has_point() {
        true if lower >= incumbent.cutoff() => Status::Reached,
        false if lower == f64::INFINITY => Status::Infeasible,
        _ => stop,
    };
    let ends = if is_maximised { [-incumbent.level(), -lower] } else { [lower, incumbent.level()] };
    let [lower, upper] =
        [-printed_up(-ends[0]), printed_up(ends[1])].map(|end| Some(end + 0.0).filter(|end| end.is_finite()));
    let point = incumbent.point().map(|point| point[..point.len() - 1].to_vec());
    Optimum { lower, upper, point, ..Optimum::unknown(status) }
}
