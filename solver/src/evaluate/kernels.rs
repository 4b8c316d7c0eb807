//! The inner loops, exposed to this crate's benchmarks. Not part of the API.

use crate::evaluate::tape::{Evaluator, Tape, Wanted};
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::{Bounds, Problem};

/// A problem's first constraint over a box a hundredth as wide as the domain.
pub struct Kernels<'a> {
    evaluator: Evaluator<'a, Reference>,
    /// Two boxes, used in turn so that no sweep can reuse the one before.
    boxes: [Vec<Bounds>; 2],
}

impl Kernels<'_> {
    /// Calls `measure` with the kernels of `problem`.
    pub fn with(problem: &Problem, measure: impl FnOnce(&mut Kernels)) {
        let tape = Tape::compile(problem.graph(), problem.formulas()[0].expressions()[0]);
        let domains = problem.variables().iter().map(|variable| variable.domain).chain(tape.parameters.iter().copied());
        let boxes = [0.3, 0.6].map(|place| {
            let part = |whole: Bounds| {
                Bounds::new(whole.lo + place * whole.width(), whole.lo + (place + 0.01) * whole.width())
            };
            domains.clone().map(|domain| part(domain.outer())).collect::<Vec<_>>()
        });
        measure(&mut Kernels { evaluator: Evaluator::new(&tape), boxes });
    }

    /// A forward sweep; returns the middle of the range.
    pub fn evaluate(&mut self) -> f64 {
        self.boxes.swap(0, 1);
        let (variables, parameters) = self.boxes[0].split_at(self.evaluator.tape.variable_count);
        self.evaluator.evaluate(variables, parameters).values.bounds().mid()
    }

    /// A forward sweep, and a backward one to the lowest tenth of the range.
    pub fn contract(&mut self) -> bool {
        self.evaluate();
        let range = self.evaluator.range().values.bounds();
        self.evaluator.narrow(Reference::at_most(range.lo + 0.1 * range.width())).is_some()
    }

    /// A forward and a reverse sweep.
    pub fn gradient(&mut self) -> bool {
        self.evaluate();
        self.evaluator.gradient(Wanted::All).is_some()
    }
}
