//! The slots at whose zeros a constraint is undefined.

use super::{Instruction, Pole, Tape};
use crate::operator::Operator;

impl Tape {
    pub(super) fn find_poles(&self) -> Vec<Pole> {
        let instructions = || (self.first_result()..self.slot_count()).zip(&self.instructions);
        let mut may_jump = vec![false; self.slot_count()];
        for (slot, &Instruction { operator, a, b }) in instructions() {
            may_jump[slot] = operator.may_jump() || may_jump[a as usize] || may_jump[b as usize];
        }
        let constant = |slot: usize| self.constants.get(slot.checked_sub(self.input_count())?);
        let mut poles = Vec::new();
        let mut is_fatal = vec![false; self.slot_count()];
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
        poles.extend((0..self.slot_count()).filter(|&slot| is_fatal[slot]).map(|slot| Pole { slot, of_cosine: false }));
        let is_parametric = |slot| {
            (self.variable_count..self.input_count()).contains(&slot)
                || slot >= self.first_result() + self.parameter_free
        };
        poles.retain(|pole| is_parametric(pole.slot) && !may_jump[pole.slot]);
        poles
    }
}
