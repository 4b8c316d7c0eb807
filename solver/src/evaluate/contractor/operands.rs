//! What a contractor is given.

use crate::Bounds;
use crate::number::interval::Interval;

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
    pub(super) fn values<I: Interval>(self) -> I {
        match self {
            Self::NonPositive => I::at_most(0.0),
            Self::NonNegative => I::at_least(0.0),
        }
    }
}

/// The parameters' part of the box to contract.
pub(crate) enum Parameters<'a> {
    /// No work goes into them.
    Fixed(&'a [Bounds]),
    Narrowed(&'a mut [Bounds]),
}
