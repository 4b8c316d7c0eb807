//! Checking claims about boxes, and asking what held a solve up.

use std::borrow::Cow;
use std::fmt;

use super::proof::constraints_hold;
use crate::check::{Counterexample, Effort, Finding, OnProgress, Verdict, Verifier};
use crate::compile::within_domain;
use crate::explain::{Obstacle, UndefinedPoint, undefined_point};
use crate::limits::{Budget, Limits, setters};
use crate::model::{Declaration, Domain, Graph, NodeId};
use crate::{Bounds, Diagnostic, Paving, Problem, Status, parse};

/// Checks claims about boxes of one problem, by a plain bisection that is independent of [`Solver`](crate::Solver).
///
/// ```
/// use paveall_solver::{Checker, Problem, Verdict};
///
/// let problem = Problem::parse("Variables x in [0, 2]; Forall y in [0, 1]; Constraints y*(1 - y) <= x; end")?;
/// let mut checker = Checker::new(&problem);
/// assert_eq!(checker.holds_at(&["[0.3, 2]"])?, Verdict::Confirmed);
/// assert!(matches!(checker.holds_at(&["0.2"])?, Verdict::Refuted(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Checker<'a> {
    problem: &'a Problem,
    effort: u64,
    limits: Limits<'a>,
    on_progress: Option<OnProgress<'a>>,
    /// The first question compiles it, within its limits.
    verifier: Option<Verifier<'a>>,
    stop: Option<Status>,
}

impl<'a> Checker<'a> {
    /// A checker that spends at most 100,000 evaluations on a question. Each question has the limits anew.
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, effort: 100_000, limits: Limits::default(), on_progress: None, verifier: None, stop: None }
    }

    /// Sets how many evaluations a question may take, beyond one for each constraint.
    #[must_use]
    pub fn effort(self, evaluations: u64) -> Self {
        Self { effort: evaluations, ..self }
    }

    setters!(time_limit, memory_limit, cancel_on);

    /// Calls `observe` about ten times a second with the evaluations of the question so far.
    #[must_use]
    pub fn on_progress(self, observe: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { on_progress: Some(observe), ..self }
    }

    /// Is every point of the box a solution?
    ///
    /// # Panics
    /// Unless there is one side for each variable.
    pub fn holds(&mut self, sides: &[Bounds]) -> Verdict {
        // A paving gives a variable that is fixed as the enclosure of its value.
        let is_plain =
            |side, domain: Domain| if domain.is_point() { domain.outer() } else { domain.inner() }.encloses(side);
        let (mut graph, mut ends) = (Cow::Borrowed(self.problem.graph()), Vec::new());
        for (index, (&side, variable)) in sides.iter().zip(self.problem.variables()).enumerate() {
            ends.extend((!is_plain(side, variable.domain)).then(|| (index, graph.to_mut().between(side).ends)));
        }
        self.verdict(&mut graph, &ends, &Vec::from_iter(sides.iter().copied().map(Domain::exactly)), false)
    }

    /// Like [`Checker::holds`], for sides written as in a problem file: `0.1`, `pi/2` or `[1, 2]`. Each means its
    /// exact value. What plain bisection leaves undecided is then given to the solver, with the same effort.
    ///
    /// # Panics
    /// Unless there is one side for each variable.
    pub fn holds_at(&mut self, sides: &[&str]) -> Result<Verdict, Diagnostic> {
        let mut graph = self.problem.graph().clone();
        let ranges = sides.iter().map(|side| parse::range(&mut graph, side)).collect::<Result<Vec<_>, _>>()?;
        let (ends, sides): (Vec<_>, Vec<_>) =
            ranges.iter().enumerate().map(|(index, range)| ((index, range.ends), range.domain)).unzip();
        Ok(self.verdict(&mut Cow::Owned(graph), &ends, &sides, true))
    }

    /// `ends` are the exact ends of those sides that are not yet known to be in the domain.
    fn verdict(
        &mut self,
        graph: &mut Cow<Graph>,
        ends: &[(usize, [NodeId; 2])],
        sides: &[Domain],
        may_solve: bool,
    ) -> Verdict {
        let (problem, work) = (self.problem, self.effort);
        let question = |verifier: &mut Verifier, effort: &mut Effort| {
            let mut is_inside = true;
            for &(index, ends) in ends {
                let known = within_domain(graph.to_mut(), index, ends, &effort.budget);
                if let Some(end) = known.iter().position(|&known| known == Some(false)) {
                    let mut variables: Vec<_> = sides.iter().map(|side| side.lower.simplest()).collect();
                    variables[index] = graph.leaf(ends[end]).simplest();
                    return Verdict::Refuted(Counterexample { variables, finding: Finding::OutsideDomain });
                }
                is_inside &= known == [Some(true); 2];
            }
            match verifier.verdict_on(sides, effort) {
                Verdict::Confirmed if !is_inside => Verdict::Undecided,
                Verdict::Undecided if is_inside && may_solve => {
                    let part = |(side, variable): (&Domain, &Declaration)| {
                        side.outer().overlap(variable.bounds()).unwrap_or(side.outer())
                    };
                    let sides: Vec<_> = sides.iter().zip(problem.variables()).map(part).collect();
                    let holds = constraints_hold(problem, &sides, work, &mut effort.budget)
                        .map_err(|status| effort.stop = Some(status));
                    if holds == Ok(Some(true)) { Verdict::Confirmed } else { Verdict::Undecided }
                }
                verdict => verdict,
            }
        };
        self.ask(sides.len(), question).unwrap_or(Verdict::Undecided)
    }

    /// Does the box hold no solution at all?
    ///
    /// # Panics
    /// Unless there is one side for each variable.
    pub fn excludes(&mut self, sides: &[Bounds]) -> Verdict {
        self.ask(sides.len(), |verifier, effort| verifier.excludes(sides, effort)).unwrap_or(Verdict::Undecided)
    }

    /// After a box is confirmed to hold: a value for each name under `exists` that serves all of it, where there is one.
    ///
    /// ```
    /// let text = "Variables x in [0, 9]; Constraints exists z in [0, 8]: abs(x - z) <= 0.5; end";
    /// let problem = paveall_solver::Problem::parse(text)?;
    /// let mut checker = paveall_solver::Checker::new(&problem);
    /// checker.holds_at(&["6"])?;
    /// assert!(matches!(checker.witnesses(), [(name, value)] if name == "z" && (value - 6.0).abs() <= 0.5));
    /// # Ok::<(), paveall_solver::Diagnostic>(())
    /// ```
    pub fn witnesses(&self) -> &[(String, f64)] {
        self.verifier.as_ref().map_or(&[], |verifier| &verifier.witnesses)
    }

    /// Whether the decimals that those print as are the proved values, and no roundings of them.
    pub fn are_witnesses_exact(&self) -> bool {
        self.verifier.as_ref().is_none_or(|verifier| verifier.are_witnesses_exact)
    }

    /// The limit that the last question ran into, if it did: [`Status::Work`] for the effort, and
    /// [`Status::Unsupported`] for formulas that are too large.
    pub fn stopped_by(&self) -> Option<Status> {
        self.stop
    }

    /// What kept a solve of this problem from its goal. `None` if it got there, or if the limits leave no room to look.
    ///
    /// ```
    /// use paveall_solver::{Cause, Checker, Problem, Solver, Status};
    ///
    /// let problem = Problem::parse("Constants c in [1, 2]; Variables x in [0, 3]; Constraints x <= c; end")?;
    /// let paving = Solver::new(&problem).solve()?;
    /// let obstacle = Checker::new(&problem).obstacle(&paving).unwrap();
    /// assert_eq!((paving.status(), obstacle.cause, &*obstacle.constants[0]), (Status::Exhausted, Cause::Uncertainty, "c"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    /// Unless the paving has one side for each variable.
    pub fn obstacle(&mut self, paving: &Paving) -> Option<Obstacle> {
        let (_, sides) = paving.boundary_sample.first()?;
        self.ask(sides.len(), |verifier, effort| verifier.obstacle(paving, effort))?
    }

    /// A place in the domains where a constraint is undefined, if a short search finds one.
    ///
    /// ```
    /// let text = "Variables x in [0, 1]; Forall v in [-1, 2]; Constraints x + 0.5*v/abs(v) <= 1; end";
    /// let problem = paveall_solver::Problem::parse(text)?;
    /// let point = paveall_solver::Checker::new(&problem).undefined_point().unwrap();
    /// assert_eq!(point.values, [("v".to_owned(), 0.0)]);
    /// # Ok::<(), paveall_solver::Diagnostic>(())
    /// ```
    pub fn undefined_point(&mut self) -> Option<UndefinedPoint> {
        undefined_point(self.problem, &mut Budget::start(self.limits))
    }

    /// `None` if the problem cannot be compiled within the limits.
    fn ask<T>(
        &mut self,
        dimensions: usize,
        question: impl FnOnce(&mut Verifier<'a>, &mut Effort<'a>) -> T,
    ) -> Option<T> {
        assert_eq!(dimensions, self.problem.variables().len(), "a box needs one side for each variable");
        let remaining = self.effort.saturating_add(self.problem.constraint_count() as u64);
        let mut effort =
            Effort { budget: Budget::start(self.limits), remaining, stop: None, on_progress: self.on_progress };
        if self.verifier.is_none() {
            self.verifier =
                Verifier::new(self.problem, &mut effort.budget).map_err(|status| self.stop = Some(status)).ok();
        }
        let verifier = self.verifier.as_mut()?;
        verifier.witnesses.clear();
        let answer = question(verifier, &mut effort);
        self.stop = effort.stop.or((effort.remaining == 0).then_some(Status::Work));
        Some(answer)
    }
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Checker").field("effort", &self.effort).finish_non_exhaustive()
    }
}
