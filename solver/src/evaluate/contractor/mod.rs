//! Contractors: they shrink a box without losing a point at which a function has a wanted sign.

mod box_consistency;
mod forward_backward;
mod operands;

pub(crate) use operands::{Keep, Parameters};

use crate::Bounds;
use crate::evaluate::tape::Evaluator;
use crate::number::interval::Interval;
use crate::strategy::Contractor;

impl Contractor {
    /// Shrinks the box that `evaluator` has just evaluated. It may remove only points where the
    /// function is undefined or of the wrong sign, and returns `false` if that is all of them.
    #[inline]
    pub(crate) fn contract<I: Interval>(
        self,
        evaluator: &mut Evaluator<I>,
        keep: Keep,
        variables: &mut [Bounds],
        parameters: Parameters,
    ) -> bool {
        match self {
            // Where an affine form does not exist, the forward-backward contractor stands in.
            Self::ForwardBackward | Self::Affine => forward_backward::contract(evaluator, keep, variables, parameters),
            Self::BoxConsistency => box_consistency::contract(evaluator, keep, variables, parameters),
        }
    }
}
