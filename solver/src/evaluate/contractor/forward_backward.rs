//! The 2B contractor: one forward and one backward sweep over the expression graph.
//!
//! Sound because the forward sweep encloses each node's value, and each backward rule keeps every
//! operand value that can yield a value still allowed.

use super::operands::{Keep, Parameters};
use crate::Bounds;
use crate::evaluate::tape::Evaluator;
use crate::number::interval::Interval;

#[inline]
pub(super) fn contract<I: Interval>(
    evaluator: &mut Evaluator<I>,
    keep: Keep,
    variables: &mut [Bounds],
    parameters: Parameters,
) -> bool {
    let tape = evaluator.tape;
    let Some(narrowed) = evaluator.narrow(keep.values()) else { return false };
    for &index in &tape.used_variables {
        variables[index] = narrowed[index].bounds();
    }
    if let Parameters::Narrowed(parameters) = parameters {
        for (side, value) in parameters.iter_mut().zip(&narrowed[tape.variable_count..]) {
            *side = value.bounds();
        }
    }
    true
}
