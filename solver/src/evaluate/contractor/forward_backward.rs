//! The 2B contractor: one forward and one backward sweep over the expression graph.
//!
//! Sound because the forward sweep encloses each node's value, and each backward rule keeps every
//! operand value that can yield a value still allowed.

use super::{Keep, Operands};
use crate::evaluate::tape::Evaluator;
use crate::number::interval::Interval;

#[inline]
pub(super) fn contract<I: Interval>(evaluator: &mut Evaluator<I>, keep: Keep, operands: Operands) -> bool {
    let tape = evaluator.tape;
    let Some(narrowed) = evaluator.narrow(keep.values()) else { return false };
    for &index in &tape.used_variables {
        operands.variables[index] = narrowed[index].bounds();
    }
    if operands.narrow_parameters {
        for (side, value) in operands.parameters.iter_mut().zip(&narrowed[tape.variable_count..]) {
            *side = value.bounds();
        }
    }
    true
}
