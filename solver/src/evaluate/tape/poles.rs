//! The slots at whose zeros a constraint is undefined.

use super::{Instruction, Tape};
use crate::operator::Operator;

/// A slot that depends on a parameter and has no jump. Where it is zero, the constraint is undefined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pole {
    pub(crate) slot: usize,
    /// It is the slot's cosine that must not be zero, as under a tangent.
    pub(crate) of_cosine: bool,
}

pub(super) fn find(tape: &Tape) -> Vec<Pole> {
    let instructions = || (tape.first_result()..tape.slot_count()).zip(&tape.instructions);
    let mut may_jump = vec![false; tape.slot_count()];
    for (slot, &Instruction { operator, a, b }) in instructions() {
        may_jump[slot] = operator.may_jump() || may_jump[a as usize] || may_jump[b as usize];
    }
    let constant = |slot: usize| tape.constants.get(slot.checked_sub(tape.input_count())?);
    let mut poles = Vec::new();
    let mut is_fatal = vec![false; tape.slot_count()];
    for (slot, &Instruction { operator, a, b }) in instructions().rev() {
        let (a, b) = (a as usize, b as usize);
        // A zero of an operand is a zero of these operators, or leaves them undefined.
        if is_fatal[slot]
            && matches!(operator, Operator::Neg | Operator::Sqr | Operator::Sqrt | Operator::Abs | Operator::Mul)
        {
            (is_fatal[slot], is_fatal[a], is_fatal[b]) = (false, true, true);
        }
        match operator {
            Operator::Powi if is_fatal[slot] && constant(b).is_some_and(|exponent| exponent.lo > 0.0) => {
                (is_fatal[slot], is_fatal[a]) = (false, true)
            }
            Operator::Div => (is_fatal[a], is_fatal[b]) = (is_fatal[a] || is_fatal[slot], true),
            Operator::Pow if constant(b).is_some_and(|exponent| exponent.hi < 0.0) => is_fatal[a] = true,
            Operator::Ln => is_fatal[a] = true,
            Operator::Tan => poles.push(Pole { slot: a, of_cosine: true }),
            _ => {}
        }
    }
    poles.extend((0..tape.slot_count()).filter(|&slot| is_fatal[slot]).map(|slot| Pole { slot, of_cosine: false }));
    let is_parametric = |slot| {
        (tape.variable_count..tape.input_count()).contains(&slot) || slot >= tape.first_result() + tape.parameter_free
    };
    poles.retain(|pole| is_parametric(pole.slot) && !may_jump[pole.slot]);
    poles
}
