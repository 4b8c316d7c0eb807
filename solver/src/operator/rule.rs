//! What each operator must supply.

use pulp::Simd;

use super::linear::Linear;
use crate::number::interval::Interval;
use crate::number::lanes::Ranges;

/// What is proved of a function over a whole box, from least to most.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Regularity {
    /// It may be undefined somewhere.
    Partial,
    /// It is defined everywhere, but may jump.
    Defined,
    /// It is defined and continuous everywhere.
    Continuous,
}

impl Regularity {
    #[inline]
    pub(super) fn continuous_if(inside_domain: bool) -> Self {
        if inside_domain { Self::Continuous } else { Self::Partial }
    }
}

/// An operator `z = g(a)`.
pub(super) trait UnaryRule {
    /// Encloses `g` over the points of `a` where it is defined.
    fn value<I: Interval>(a: I) -> I;

    /// What holds of `g` over all of `a`.
    #[inline]
    fn regularity<I: Interval>(_a: I) -> Regularity {
        Regularity::Continuous
    }

    /// Narrows `a`, keeping every point at which `g` is defined and in `z`.
    fn backward<I: Interval>(z: I, a: I) -> I;

    /// Encloses the slope between any two points of `a`, given that `g` is continuous on `a` with
    /// values in `z`. Never empty, even at a kink or a vertical tangent.
    fn derivative<I: Interval>(z: I, a: I) -> I;

    /// A plane close to `g` in each lane. Without this rule, a slower and looser one comes from the derivative.
    #[inline(always)]
    fn linear<S: Simd>(_a: Ranges<S>) -> Option<Linear<S>> {
        None
    }
}

/// An operator `z = g(a, b)`. The contracts are those of [`UnaryRule`].
pub(super) trait BinaryRule {
    fn value<I: Interval>(a: I, b: I) -> I;

    #[inline]
    fn regularity<I: Interval>(_a: I, _b: I) -> Regularity {
        Regularity::Continuous
    }

    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I);

    /// The two partial derivatives, each times `weight`.
    fn derivatives<I: Interval>(weight: I, z: I, a: I, b: I) -> (I, I);

    #[inline(always)]
    fn linear<S: Simd>(_a: Ranges<S>, _b: Ranges<S>) -> Option<Linear<S>> {
        None
    }
}

/// Encloses `1 / slope` for the inverse of a rising function. Where `slope` is only zero, the
/// inverse has no two points to take a slope between, and any positive answer serves.
#[inline]
pub(super) fn inverse_slope<I: Interval>(slope: I) -> I {
    let inverse = I::point(1.0) / slope;
    if inverse.is_empty() { I::at_least(0.0) } else { inverse }
}
