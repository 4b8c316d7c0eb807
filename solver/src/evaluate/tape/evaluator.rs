//! The three sweeps over a tape: forward values, backward narrowing and reverse differentiation.

use std::ops;

use super::{Instruction, Tape};
use crate::Bounds;
use crate::number::interval::Interval;
use crate::operator::{Operator, Regularity};

/// Gives each of the commonest operators its own copy of `$step`. Its operands then go straight from
/// their slots to the arithmetic, and not through a copy that every operator could use.
macro_rules! specialised {
    ($operator:ident => $step:block) => {
        specialised!($operator => $step for Add Sub Mul Sqr)
    };
    ($operator:ident => $step:block for $($common:ident)*) => {
        match $operator {
            $(Operator::$common => {
                let $operator = Operator::$common;
                $step
            })*
            _ => $step,
        }
    };
}

/// What a forward sweep proves of a constraint's function over a box.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range<I> {
    /// Holds the value at every point where there is one.
    pub(crate) values: I,
    pub(crate) regularity: Regularity,
}

impl<I: Interval> Range<I> {
    /// Whether the function is defined and `<= 0` at every point.
    #[inline]
    pub(crate) fn satisfies_constraint(self) -> bool {
        self.regularity >= Regularity::Defined && self.values.hi() <= 0.0
    }

    #[inline]
    pub(crate) fn is_continuous(self) -> bool {
        self.regularity == Regularity::Continuous
    }
}

/// A backward or derivative rule gives a result for each of two operands, so it counts as this many operations.
const REVERSE_STEP: u64 = 2;

/// Which derivatives a caller will read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Parameters,
    All,
}

/// A tape with the slots to run it in. The other sweeps work on the box last evaluated.
pub(crate) struct Evaluator<'t, I> {
    pub(crate) tape: &'t Tape,
    /// The number of forward sweeps so far.
    pub(crate) evaluations: u64,
    /// The [operations](crate::Summary::operations) of all three sweeps so far.
    pub(crate) operations: u64,
    values: Vec<I>,
    /// Narrowed values or derivatives.
    scratch: Vec<I>,
    range: Range<I>,
    /// Set while the parameter-free slots are up to date with the variables' slots.
    parameter_free: Option<Regularity>,
}

impl<'t, I: Interval> Evaluator<'t, I> {
    pub(crate) fn new(tape: &'t Tape) -> Self {
        let mut values = vec![I::empty(); tape.slot_count()];
        for (value, &constant) in values[tape.input_count()..].iter_mut().zip(&tape.constants) {
            *value = I::from_bounds(constant);
        }
        Self {
            tape,
            evaluations: 0,
            operations: 0,
            scratch: values.clone(),
            values,
            range: Self::undefined(),
            parameter_free: None,
        }
    }

    fn undefined() -> Range<I> {
        Range { values: I::empty(), regularity: Regularity::Partial }
    }

    /// The forward sweep.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, variables: &[Bounds], parameters: &[Bounds]) -> Range<I> {
        let tape = self.tape;
        self.evaluations += 1;
        for &index in &tape.used_variables {
            let side = I::from_bounds(variables[index]);
            if self.values[index] != side {
                self.values[index] = side;
                self.parameter_free = None;
            }
        }
        for (value, &side) in self.values[tape.variable_count..].iter_mut().zip(parameters) {
            *value = I::from_bounds(side);
        }
        if self.parameter_free.is_none() {
            self.parameter_free = self.run(0..tape.parameter_free, Regularity::Continuous);
        }
        let regularity =
            self.parameter_free.and_then(|so_far| self.run(tape.parameter_free..tape.instructions.len(), so_far));
        self.range =
            regularity.map_or(Self::undefined(), |regularity| Range { values: self.values[tape.output], regularity });
        self.range
    }

    /// Runs some instructions; `None` if one is nowhere defined.
    fn run(&mut self, instructions: ops::Range<usize>, mut regularity: Regularity) -> Option<Regularity> {
        self.operations += instructions.len() as u64;
        let values = &mut self.values[..];
        let first = self.tape.first_result() + instructions.start;
        for (slot, &Instruction { operator, a, b }) in (first..).zip(&self.tape.instructions[instructions]) {
            specialised!(operator => {
                let (value, own) = operator.apply(values[a as usize], values[b as usize]);
                if own != Regularity::Continuous {
                    if value.is_empty() {
                        return None;
                    }
                    regularity = regularity.min(own);
                }
                values[slot] = value;
            });
        }
        Some(regularity)
    }

    /// A slot's value in the last forward sweep, if that sweep found any defined point.
    pub(crate) fn value(&self, slot: usize) -> I {
        self.values[slot]
    }

    /// The result of the last forward sweep.
    pub(crate) fn range(&self) -> Range<I> {
        self.range
    }

    /// The backward sweep: the input slots, narrowed without losing a point where the function is
    /// defined and in `target`, or `None` if there is no such point.
    pub(crate) fn narrow(&mut self, target: I) -> Option<&[I]> {
        let tape = self.tape;
        let goal = self.range.values.intersect(target);
        if goal.is_empty() {
            return None;
        }
        let defined = self.range.regularity >= Regularity::Defined;
        if defined && goal == self.range.values {
            return Some(&self.values[..tape.input_count()]);
        }
        let (values, narrowed) = (&self.values[..], &mut self.scratch[..]);
        narrowed.copy_from_slice(values);
        narrowed[tape.output] = goal;
        for (slot, instruction) in (tape.first_result()..values.len()).zip(&tape.instructions).rev() {
            // A value that was not narrowed says nothing new of operands within the domain.
            if defined && narrowed[slot] == values[slot] {
                continue;
            }
            self.operations += REVERSE_STEP;
            let (operator, a, b) = (instruction.operator, instruction.a as usize, instruction.b as usize);
            specialised!(operator => {
                let (new_a, new_b) = operator.backward(narrowed[slot], narrowed[a], narrowed[b]);
                if new_a.is_empty() || new_b.is_empty() {
                    return None;
                }
                if !operator.is_unary() {
                    narrowed[b] = new_b;
                }
                narrowed[a] = new_a;
            });
        }
        Some(&narrowed[..tape.input_count()])
    }

    /// The reverse sweep: for each input slot, an enclosure of the function's slopes along it.
    /// `None` unless the function is continuous on the box, since slopes then prove nothing.
    pub(crate) fn gradient(&mut self, wanted: Wanted) -> Option<&[I]> {
        if !self.range.is_continuous() {
            return None;
        }
        let tape = self.tape;
        let skipped = if wanted == Wanted::Parameters { tape.parameter_free } else { 0 };
        self.operations += REVERSE_STEP * (tape.instructions.len() - skipped) as u64;
        let (values, weights) = (&self.values[..], &mut self.scratch[..]);
        weights.fill(I::point(0.0));
        weights[tape.output] = I::point(1.0);
        let constants = tape.input_count()..tape.first_result();
        for (slot, instruction) in
            (tape.first_result() + skipped..values.len()).zip(&tape.instructions[skipped..]).rev()
        {
            let (operator, a, b) = (instruction.operator, instruction.a as usize, instruction.b as usize);
            // A constant needs no weight, which halves the work of the commonest product.
            if operator == Operator::Mul && (constants.contains(&a) || constants.contains(&b)) {
                let (factor, other) = if constants.contains(&a) { (a, b) } else { (b, a) };
                weights[other] = weights[other] + weights[slot] * values[factor];
                continue;
            }
            specialised!(operator => {
                let (by_a, by_b) = operator.derivatives(weights[slot], values[slot], values[a], values[b]);
                weights[a] = weights[a] + by_a;
                if !operator.is_unary() {
                    weights[b] = weights[b] + by_b;
                }
            });
        }
        Some(&weights[..tape.input_count()])
    }
}
