//! A second opinion on a box, by plain evaluation and bisection.
//!
//! It shares the operators' values and derivatives with the search, and nothing else: no tape, no
//! contractor, no affine form and no rewriting. For formulas it also shares the changes of variable
//! that make each quantifier's range a fixed one.

mod excludes;
mod formula;
mod function;
mod holds;
mod obstacle;
mod undefined;

use std::fmt;

pub use obstacle::{Cause, Obstacle};
pub use undefined::UndefinedPoint;

use crate::model::formula::Mode;
use crate::model::graph::Node;
use crate::model::problem::Domain;
use crate::{Bounds, Declaration, Diagnostic, Problem, parse};
use formula::{Evidence, Formulas};
use function::Function;

/// The answer to a question about a box.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved.
    Confirmed,
    /// It is proved false.
    Refuted(Counterexample),
    /// The effort ran out, or the answer hangs on less than rounding can tell, or on an interval constant.
    Undecided,
}

/// A point that refutes a claim about a box. Where a value is no double, the nearest is given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample {
    /// A value for each variable.
    pub variables: Vec<f64>,
    /// What is so at that point.
    pub finding: Finding,
}

/// Why a point refutes a claim.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// A constraint fails or is undefined there.
    #[non_exhaustive]
    Violation {
        /// Its place among the constraints, counted from 0.
        constraint: usize,
        /// Its line in the problem's text, if the problem was read from one.
        line: Option<usize>,
        /// A value for each parameter.
        parameters: Vec<f64>,
        /// The value of each name that a formula's own quantifiers bind, where one value shows the failure.
        bound: Vec<(String, f64)>,
    },
    /// It is outside the variables' domain.
    OutsideDomain,
    /// It is a solution.
    Solution,
}

/// Checks claims about boxes of one problem, independently of [`Solver`](crate::Solver).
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
    functions: Vec<Function>,
    /// A problem with formulas has these in place of functions.
    formulas: Option<Formulas>,
    witnesses: Vec<(String, f64)>,
    effort: u64,
    /// The evaluations left for the current question.
    remaining: u64,
    /// The violation that last excluded a box. A neighbouring box often has the same.
    last_witness: Option<Witness>,
}

/// A constraint, and for each parameter a thin interval that holds a value of its domain.
#[derive(Clone)]
struct Witness {
    constraint: usize,
    parameters: Vec<Bounds>,
}

impl<'a> Checker<'a> {
    /// A checker that spends at most 100,000 evaluations on a question.
    pub fn new(problem: &'a Problem) -> Self {
        let functions = problem.constraints.iter().map(|&root| Function::new(problem, root)).collect();
        let formulas = (!problem.formulas.is_empty()).then(|| Formulas::new(problem));
        Self { problem, functions, formulas, witnesses: Vec::new(), effort: 100_000, remaining: 0, last_witness: None }
    }

    /// Sets how many evaluations a question may take, beyond one for each constraint.
    #[must_use]
    pub fn effort(self, evaluations: u64) -> Self {
        Self { effort: evaluations, ..self }
    }

    /// Is every point of the box a solution?
    ///
    /// # Panics
    /// Unless there is one side for each variable.
    pub fn holds(&mut self, sides: &[Bounds]) -> Verdict {
        self.begin(sides.len());
        let sides: Vec<_> = sides.iter().map(|&side| Domain::exactly(side)).collect();
        self.verdict_in(&sides, |domain| if domain.is_point() { domain.outer() } else { domain.inner() })
    }

    /// Like [`Checker::holds`], for sides written as in a problem file: `0.1`, `pi/2` or `[1, 2]`.
    ///
    /// # Panics
    /// Unless there is one side for each variable.
    pub fn holds_at(&mut self, sides: &[&str]) -> Result<Verdict, Diagnostic> {
        self.begin(sides.len());
        let sides = sides.iter().map(|side| parse::domain(side)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.verdict_in(&sides, Domain::outer))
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
        &self.witnesses
    }

    fn begin(&mut self, dimensions: usize) {
        self.witnesses.clear();
        assert_eq!(dimensions, self.problem.variables.len(), "a box needs one side for each variable");
        self.remaining = self.effort.saturating_add(self.problem.constraint_count() as u64);
    }

    /// `allowed` gives the values that count as inside a domain whose ends are known to within rounding.
    fn verdict_in(&mut self, sides: &[Domain], allowed: fn(Domain) -> Bounds) -> Verdict {
        let graph = &self.problem.graph;
        let limits = |variable: &Declaration, if_uncertain: Bounds| {
            let ([lower, upper], usual) = (variable.ends.map(|end| graph.is_uncertain(end)), allowed(variable.domain));
            Bounds::new(if lower { if_uncertain.lo } else { usual.lo }, if upper { if_uncertain.hi } else { usual.hi })
        };
        if let Some(verdict) = self.outside(sides, |variable| limits(variable, variable.domain.outer())) {
            return verdict;
        }
        let may_be_outside = self.outside(sides, |variable| limits(variable, variable.domain.inner())).is_some();
        match self.verdict_on(sides) {
            Verdict::Confirmed if may_be_outside => Verdict::Undecided,
            verdict => verdict,
        }
    }

    fn outside(&self, sides: &[Domain], allowed: impl Fn(&Declaration) -> Bounds) -> Option<Verdict> {
        let pairs =
            || sides.iter().zip(&self.problem.variables).map(|(side, variable)| (side.outer(), allowed(variable)));
        let stray =
            |(side, allowed): (Bounds, Bounds)| [side.lo, side.hi].into_iter().find(|&end| !allowed.contains(end));
        let variables = || pairs().map(|pair| stray(pair).unwrap_or(pair.0.mid())).collect();
        pairs()
            .find_map(stray)
            .map(|_| Verdict::Refuted(Counterexample { variables: variables(), finding: Finding::OutsideDomain }))
    }

    /// Whether the formulas hold at all the points of a box, or with [`Mode::Any`] at none.
    fn verdict_of_formulas(&mut self, mode: Mode, sides: &[Domain]) -> Option<Verdict> {
        let (problem, formulas) = (self.problem, self.formulas.as_mut()?);
        let Some((truth, evidence)) = formulas.decide(mode, sides, self.remaining) else {
            return Some(Verdict::Undecided);
        };
        let (readings, Evidence { values, constraint }) = (formulas.readings(&evidence, sides), evidence);
        let mut inputs: Vec<_> = problem
            .variables
            .iter()
            .chain(&problem.parameters)
            .map(|input| 0.0_f64.clamp(input.bounds().lo, input.bounds().hi))
            .collect();
        values
            .iter()
            .filter(|(input, _)| *input < sides.len() + problem.parameters.len())
            .for_each(|&(input, value)| inputs[input] = value.mid());
        let mut bound = Vec::new();
        for (id, name, value) in readings {
            match *formulas.problem().graph.node(id) {
                Node::Parameter(index) => inputs[sides.len() + index] = value,
                _ => bound.push((name, value)),
            }
        }
        let (parameters, line) = (inputs.split_off(sides.len()), problem.constraint_lines.get(constraint).copied());
        let finding = match (mode, truth) {
            (Mode::All, true) => {
                self.witnesses = bound;
                return Some(Verdict::Confirmed);
            }
            (Mode::Any, false) => return Some(Verdict::Confirmed),
            (Mode::All, false) => Finding::Violation { constraint, line, parameters, bound },
            (Mode::Any, true) => Finding::Solution,
        };
        Some(Verdict::Refuted(Counterexample { variables: inputs, finding }))
    }

    fn verdict_on(&mut self, sides: &[Domain]) -> Verdict {
        if let Some(verdict) = self.verdict_of_formulas(Mode::All, sides) {
            return verdict;
        }
        match self.search(sides) {
            holds::Outcome::Holds => Verdict::Confirmed,
            holds::Outcome::Undecided => Verdict::Undecided,
            holds::Outcome::Fails(variables, Witness { constraint, parameters }) => {
                let line = self.problem.constraint_lines.get(constraint).copied();
                let finding =
                    Finding::Violation { constraint, line, parameters: middles(&parameters), bound: Vec::new() };
                Verdict::Refuted(Counterexample { variables: middles(&variables), finding })
            }
        }
    }

    /// Takes one evaluation from the effort, if any is left.
    fn spend(&mut self) -> bool {
        let any_left = self.remaining > 0;
        self.remaining -= u64::from(any_left);
        any_left
    }
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Checker").field("effort", &self.effort).finish_non_exhaustive()
    }
}

fn middles(sides: &[Bounds]) -> Vec<f64> {
    sides.iter().map(|side| side.mid()).collect()
}
