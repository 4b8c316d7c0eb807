//! A second opinion on a box, by plain evaluation and bisection.
//!
//! It shares the operators' values and derivatives with the search, and nothing else: no tape, no
//! contractor, no affine form and no rewriting. For formulas it also shares the changes of variable
//! that make each quantifier's range a fixed one.

mod effort;
mod excludes;
mod formula;
mod function;
mod holds;
mod verdict;

pub(crate) use effort::{Effort, OnProgress};
pub(crate) use function::Function;
pub use verdict::{Counterexample, Finding, Verdict};

use crate::compile::{Purpose, compile};
use crate::limits::Budget;
use crate::model::{Declaration, Domain, Members, Mode, Node};
use crate::{Bounds, Problem, Status};
use formula::{Evidence, Formulas};

/// A problem compiled for checking, with what its last questions have taught.
pub(crate) struct Verifier<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) functions: Vec<Function>,
    /// A problem with formulas has these in place of functions.
    pub(crate) formulas: Option<Formulas>,
    pub(crate) witnesses: Vec<(String, f64)>,
    /// The violation that last excluded a box. A neighbouring box often has the same.
    last_violation: Option<Violation>,
}

/// A constraint, and a value for each parameter.
#[derive(Clone)]
struct Violation {
    constraint: usize,
    parameters: Members,
}

impl<'a> Verifier<'a> {
    pub(crate) fn new(problem: &'a Problem, budget: &mut Budget) -> Result<Self, Status> {
        let compiled = compile(problem, Purpose::Checking, budget)?;
        let functions = compiled
            .inequalities
            .iter()
            .map(|&(_, root)| Function::within(&compiled.graph, root, budget))
            .collect::<Result<_, _>>()?;
        let formulas = (!compiled.clauses.is_empty()).then(|| Formulas::new(compiled, budget)).transpose()?;
        Ok(Self { problem, functions, formulas, witnesses: Vec::new(), last_violation: None })
    }

    /// `allowed` gives the values that count as inside a domain whose ends are known to within rounding.
    pub(crate) fn verdict_in(
        &mut self,
        sides: &[Domain],
        allowed: fn(Domain) -> Bounds,
        effort: &mut Effort,
    ) -> Verdict {
        let graph = self.problem.graph();
        let limits = |variable: &Declaration, if_uncertain: Bounds| {
            let ([lower, upper], usual) = (variable.ends.map(|end| graph.is_uncertain(end)), allowed(variable.domain));
            Bounds::new(if lower { if_uncertain.lo } else { usual.lo }, if upper { if_uncertain.hi } else { usual.hi })
        };
        if let Some(verdict) = self.outside(sides, |variable| limits(variable, variable.domain.outer())) {
            return verdict;
        }
        let may_be_outside = self.outside(sides, |variable| limits(variable, variable.domain.inner())).is_some();
        match self.verdict_on(sides, effort) {
            Verdict::Confirmed if may_be_outside => Verdict::Undecided,
            verdict => verdict,
        }
    }

    fn outside(&self, sides: &[Domain], allowed: impl Fn(&Declaration) -> Bounds) -> Option<Verdict> {
        let pairs =
            || sides.iter().zip(self.problem.variables()).map(|(side, variable)| (side.outer(), allowed(variable)));
        let stray =
            |(side, allowed): (Bounds, Bounds)| [side.lo, side.hi].into_iter().find(|&end| !allowed.contains(end));
        let variables = || pairs().map(|pair| stray(pair).unwrap_or(pair.0.mid())).collect();
        pairs()
            .find_map(stray)
            .map(|_| Verdict::Refuted(Counterexample { variables: variables(), finding: Finding::OutsideDomain }))
    }

    /// Whether the formulas hold at all the points of a box, or with [`Mode::Any`] at none.
    fn verdict_of_formulas(&mut self, mode: Mode, sides: &[Domain], effort: &mut Effort) -> Option<Verdict> {
        let (problem, formulas) = (self.problem, self.formulas.as_mut()?);
        let Some((truth, evidence)) = formulas.decide(mode, sides, effort) else {
            return Some(Verdict::Undecided);
        };
        let (readings, Evidence { values, constraint }) = (formulas.readings(&evidence, sides), evidence);
        let mut inputs: Vec<_> = problem
            .variables()
            .iter()
            .chain(problem.parameters())
            .map(|input| 0.0_f64.clamp(input.bounds().lo, input.bounds().hi))
            .collect();
        values
            .iter()
            .filter(|(input, _)| *input < sides.len() + problem.parameters().len())
            .for_each(|&(input, value)| inputs[input] = value.mid());
        let mut bound = Vec::new();
        for (id, name, value) in readings {
            match *formulas.graph.node(id) {
                Node::Parameter(index) => inputs[sides.len() + index] = value,
                _ => bound.push((name, value)),
            }
        }
        let (parameters, line) = (inputs.split_off(sides.len()), problem.line(constraint));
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

    fn verdict_on(&mut self, sides: &[Domain], effort: &mut Effort) -> Verdict {
        if let Some(verdict) = self.verdict_of_formulas(Mode::All, sides, effort) {
            return verdict;
        }
        self.verdict_of_functions(sides, effort)
    }
}

fn middles(sides: &[Bounds]) -> Vec<f64> {
    sides.iter().map(|side| side.mid()).collect()
}
