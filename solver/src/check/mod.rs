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
mod pin;
mod verdict;

pub(crate) use effort::{Effort, OnProgress};
pub(crate) use function::Function;
pub use verdict::{Counterexample, Finding, Verdict};

use crate::compile::{Purpose, compile};
use crate::limits::Budget;
use crate::model::{Domain, Members, Mode, Node};
use crate::number::interval::decimal::as_printed;
use crate::{Bounds, Problem, Status};
use formula::{Evidence, Formulas};

/// A problem compiled for checking, with what its last questions have taught.
pub(crate) struct Verifier<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) functions: Vec<Function>,
    /// A problem with formulas has these in place of functions.
    pub(crate) formulas: Option<Formulas>,
    pub(crate) witnesses: Vec<(String, f64)>,
    pub(crate) are_witnesses_exact: bool,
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
        Ok(Self {
            problem,
            functions,
            formulas,
            witnesses: Vec::new(),
            are_witnesses_exact: true,
            last_violation: None,
        })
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
            .for_each(|&(input, value)| inputs[input] = value.simplest());
        let mut bound = Vec::new();
        self.are_witnesses_exact =
            readings.iter().all(|&(.., range)| range.is_point() && as_printed(range.lo).is_point());
        for (id, name, range) in readings {
            let value =
                [range.mid(), range.lo, range.hi].into_iter().find(|value| value.is_finite()).unwrap_or(range.lo);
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

    /// Whether the constraints hold on a box, which is taken to be in the domain.
    pub(crate) fn verdict_on(&mut self, sides: &[Domain], effort: &mut Effort) -> Verdict {
        let mut verdict = self.verdict_as_found(sides, effort);
        if let Verdict::Refuted(Counterexample {
            variables,
            finding: Finding::Violation { constraint, parameters, bound, .. },
        }) = &mut verdict
            && self.formulas.is_some()
        {
            let at = |(side, &value): (&Domain, &f64)| {
                if side.is_point() { *side } else { Domain::exactly(Bounds::point(value)) }
            };
            let point = Vec::from_iter(sides.iter().zip(&*variables).map(at));
            // The values of quantified names went with the guesses.
            if !pin::parameters(self.problem, *constraint, &point, parameters, effort) {
                bound.clear();
            }
        }
        verdict
    }

    /// The parameter values of a formula's counterexample are only guesses.
    fn verdict_as_found(&mut self, sides: &[Domain], effort: &mut Effort) -> Verdict {
        if let Some(verdict) = self.verdict_of_formulas(Mode::All, sides, effort) {
            return verdict;
        }
        self.verdict_of_functions(sides, effort)
    }
}

fn simplest(sides: &[Bounds]) -> Vec<f64> {
    sides.iter().map(|side| side.simplest()).collect()
}
