//! Contractors: they shrink a box without losing a point at which a function has a wanted sign.

mod box_consistency;
mod forward_backward;

use crate::Bounds;
use crate::evaluate::tape::Evaluator;
use crate::number::interval::Interval;
use crate::strategy::Contractor;

/// The points to keep, among those where the function is defined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keep {
    /// `f <= 0`, the constraint.
    NonPositive,
    /// `f >= 0`, the closure of its negation.
    NonNegative,
}

impl Keep {
    #[inline]
    fn values<I: Interval>(self) -> I {
        match self {
            Self::NonPositive => I::at_most(0.0),
            Self::NonNegative => I::at_least(0.0),
        }
    }
}

/// A box of variables and parameters to contract.
pub(crate) struct Operands<'a> {
    pub(crate) variables: &'a mut [Bounds],
    pub(crate) parameters: &'a mut [Bounds],
    /// If not, `parameters` is left as it is, and no work goes into it.
    pub(crate) narrow_parameters: bool,
}

impl Contractor {
    /// Shrinks the box that `evaluator` has just evaluated. It may remove only points where the
    /// function is undefined or of the wrong sign, and returns `false` if that is all of them.
    #[inline]
    pub(crate) fn contract<I: Interval>(self, evaluator: &mut Evaluator<I>, keep: Keep, operands: Operands) -> bool {
        match self {
            // Where an affine form does not exist, the forward-backward contractor stands in.
            Self::ForwardBackward | Self::Affine => forward_backward::contract(evaluator, keep, operands),
            Self::BoxConsistency => box_consistency::contract(evaluator, keep, operands),
        }
    }
}
