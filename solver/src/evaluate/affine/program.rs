//! A tape laid out for affine forms: each register has a term for each input that it depends on.
//!
//! Constant factors take no step of their own. They are carried along to the next sum.
//!
//! An error that reaches the output by many paths would add up in magnitude along all of them. Such
//! an error becomes a *noise symbol*: one more input, whose terms keep their signs and can cancel.

use std::ops::Range;

use crate::Bounds;
use crate::evaluate::tape::{Instruction, Tape};
use crate::evaluate::tuning::*;
use crate::margins::{LARGEST_FACTOR, THIN_FACTOR};
use crate::number::interval::Interval;
use crate::number::lanes::Lane;
use crate::operator::Operator;

/// Term 0 is always zero, and stands for an input that an operand does not depend on.
const ABSENT: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) input: u32,
    /// The operands' terms for the same input.
    pub(super) from_a: u32,
    pub(super) from_b: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// `by_a a + by_b b`. Each factor is within a few roundings of the true one; with `is_plain`, both are 0 or ±1.
    Sum {
        by_a: f64,
        by_b: f64,
        is_plain: bool,
    },
    Apply(Operator),
    /// `a + shear (b - origin)`, where b is a variable, and the shear is each box's own.
    Shear,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) action: Action,
    pub(super) a: usize,
    pub(super) b: usize,
    /// Whether its error becomes a noise symbol, whose term is the step's last.
    pub(super) has_symbol: bool,
}

/// The registers are the inputs, the constants, and then one for each step.
pub(crate) struct Program {
    pub(super) input_count: usize,
    /// The inputs and the noise symbols.
    pub(super) source_count: usize,
    pub(super) constants: Vec<Bounds>,
    pub(super) steps: Vec<Step>,
    pub(super) outputs: Vec<usize>,
    pub(super) terms: Vec<Term>,
    /// Where each register's terms start, and where the last one's end.
    starts: Vec<usize>,
}

/// A tape's slot, as a multiple of a register.
#[derive(Clone, Copy)]
struct Multiple {
    factor: Lane,
    register: usize,
}

/// Whether a factor's middle can stand for it, with an error that counts as rounding.
fn is_thin(factor: Lane) -> bool {
    let size = factor.magnitude();
    1.0 / LARGEST_FACTOR < size && size < LARGEST_FACTOR && factor.bounds().width() <= THIN_FACTOR * size
}

impl Program {
    /// `None` if it would be too large. With `is_sheared`, the last input moves with the variables as each box says.
    pub(crate) fn compile(tape: &Tape, use_symbols: bool, is_sheared: bool) -> Option<Self> {
        let (input_count, one) = (tape.input_count(), Lane::point(1.0));
        let own = |input: usize| Term { input: input as u32, from_a: ABSENT, from_b: ABSENT };
        let mut program = Self {
            input_count,
            source_count: input_count,
            constants: tape.constants.clone(),
            steps: Vec::with_capacity(tape.instructions.len()),
            outputs: Vec::new(),
            terms: std::iter::once(0).chain(0..input_count).map(own).collect(),
            starts: (0..=tape.first_result()).map(|slot| 1 + slot.min(input_count)).collect(),
        };
        let mut slots: Vec<_> = (0..tape.first_result()).map(|register| Multiple { factor: one, register }).collect();
        for &variable in tape.used_variables.iter().filter(|_| is_sheared) {
            let last = &mut slots[input_count - 1].register;
            *last = program.push(Action::Shear, *last, variable);
        }
        let constant = |slot: usize| Some(Lane::from_bounds(*tape.constants.get(slot.checked_sub(input_count)?)?));
        for &Instruction { operator, a, b } in &tape.instructions {
            let (a, b) = (a as usize, b as usize);
            let (first, second) = (slots[a], slots[b]);
            let scaled = |of: Multiple, factor: Lane| Some(Multiple { factor, ..of }).filter(|_| is_thin(factor));
            let multiple = match (operator, constant(a), constant(b)) {
                (Operator::Neg, ..) => scaled(first, -first.factor),
                (Operator::Mul, Some(value), _) => scaled(second, second.factor * value),
                (Operator::Mul, _, Some(value)) => scaled(first, first.factor * value),
                (Operator::Div, _, Some(value)) => scaled(first, first.factor / value),
                (Operator::Add, ..) => Some(program.sum(first, second)),
                (Operator::Sub, ..) => Some(program.sum(first, Multiple { factor: -second.factor, ..second })),
                _ => None,
            };
            let multiple = multiple.unwrap_or_else(|| {
                let factor = match operator {
                    Operator::Mul | Operator::Sqr => Some(first.factor * second.factor),
                    Operator::Div => Some(first.factor / second.factor),
                    _ => None,
                };
                let (factor, a, b) = match factor.filter(|&factor| is_thin(factor)) {
                    Some(factor) => (factor, first.register, second.register),
                    None => (one, program.whole(&mut slots[a]), program.whole(&mut slots[b])),
                };
                let operator = if operator == Operator::Mul && a == b { Operator::Sqr } else { operator };
                Multiple { factor, register: program.push(Action::Apply(operator), a, b) }
            });
            slots.push(multiple);
        }
        program.outputs = tape.outputs().map(|slot| program.whole(&mut slots[slot])).collect();
        if use_symbols {
            program.choose_symbols();
        }
        for index in 0..program.steps.len() {
            program.add_terms(program.steps[index]);
            if program.size() > MOST_TERMS {
                return None;
            }
        }
        Some(program)
    }

    fn sum(&mut self, a: Multiple, b: Multiple) -> Multiple {
        let is_plain = [a, b].iter().all(|of| [0.0, 1.0].map(Lane::point).contains(&of.factor.abs()));
        let action = Action::Sum { by_a: a.factor.bounds().mid(), by_b: b.factor.bounds().mid(), is_plain };
        Multiple { factor: Lane::point(1.0), register: self.push(action, a.register, b.register) }
    }

    /// A register with the slot's own value.
    fn whole(&mut self, slot: &mut Multiple) -> usize {
        if slot.factor != Lane::point(1.0) {
            *slot = self.sum(*slot, Multiple { factor: Lane::point(0.0), ..*slot });
        }
        slot.register
    }

    fn push(&mut self, action: Action, a: usize, b: usize) -> usize {
        self.steps.push(Step { action, a, b, has_symbol: false });
        self.register_count() - 1
    }

    /// Gives symbols to values that have a bend of their own in them, and where many paths part.
    fn choose_symbols(&mut self) {
        let (first, count) = (self.first_step(), self.register_count());
        let (mut paths, mut uses, mut is_bent) = (vec![0.0; count], vec![0; count], vec![false; count]);
        self.outputs.iter().for_each(|&output| paths[output] = 1.0);
        for (register, step) in (first..count).zip(&self.steps).rev() {
            for &operand in &[step.a, step.b][..1 + usize::from(step.a != step.b)] {
                (paths[operand], uses[operand]) = (paths[operand] + paths[register], uses[operand] + 1);
            }
        }
        let mut chosen = Vec::new();
        for (register, step) in (first..).zip(&self.steps) {
            is_bent[register] = matches!(step.action, Action::Apply(_)) || is_bent[step.a] || is_bent[step.b];
            if is_bent[register] && uses[register] > 1 && paths[register] >= LEAST_PATHS * self.outputs.len() as f64 {
                is_bent[register] = false;
                chosen.push(register - first);
            }
        }
        for &index in chosen.iter().step_by(chosen.len().div_ceil(MOST_SYMBOLS).max(1)) {
            self.steps[index].has_symbol = true;
        }
    }

    fn add_terms(&mut self, step: Step) {
        let (mut of_a, mut of_b) = (self.terms_of(step.a), self.terms_of(step.b));
        loop {
            let next = |terms: &Range<usize>| terms.clone().next().map_or(u32::MAX, |index| self.terms[index].input);
            let (in_a, in_b) = (next(&of_a), next(&of_b));
            let input = in_a.min(in_b);
            if input == u32::MAX {
                break;
            }
            let take = |terms: &mut Range<usize>, next| {
                if next == input { terms.next().map_or(ABSENT, |index| index as u32) } else { ABSENT }
            };
            self.terms.push(Term { input, from_a: take(&mut of_a, in_a), from_b: take(&mut of_b, in_b) });
        }
        if step.has_symbol {
            self.terms.push(Term { input: self.source_count as u32, from_a: ABSENT, from_b: ABSENT });
            self.source_count += 1;
        }
        self.starts.push(self.terms.len());
    }

    pub(super) fn first_step(&self) -> usize {
        self.input_count + self.constants.len()
    }

    pub(super) fn register_count(&self) -> usize {
        self.first_step() + self.steps.len()
    }

    /// The numbers that a sweep keeps for each box, which also measures its work.
    pub(crate) fn size(&self) -> usize {
        self.terms.len() + 8 * self.starts.len()
    }

    #[inline(always)]
    pub(super) fn terms_of(&self, register: usize) -> Range<usize> {
        self.starts[register]..self.starts[register + 1]
    }
}
