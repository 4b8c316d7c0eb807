//! Enclosures of elementary functions, from pxfm's point functions widened outward.
//!
//! The error bound relied on is one unit in the last place, or the smallest normal double where
//! that is more. pxfm documents half a unit for each function used.

use super::Interval;
use crate::Bounds;

/// A point function, with the one argument at which its value is exact.
#[derive(Clone, Copy)]
pub(crate) struct Elementary {
    function: fn(f64) -> f64,
    exact_at: f64,
}

pub(crate) const EXP: Elementary = Elementary::new(pxfm::f_exp, 0.0);
pub(crate) const LN: Elementary = Elementary::new(pxfm::f_log, 1.0);
pub(crate) const CBRT: Elementary = Elementary::new(pxfm::f_cbrt, 0.0);
pub(crate) const SIN: Elementary = Elementary::new(pxfm::f_sin, 0.0);
pub(crate) const COS: Elementary = Elementary::new(pxfm::f_cos, 0.0);
pub(crate) const TAN: Elementary = Elementary::new(pxfm::f_tan, 0.0);
pub(crate) const ASIN: Elementary = Elementary::new(pxfm::f_asin, 0.0);
pub(crate) const ACOS: Elementary = Elementary::new(pxfm::f_acos, 1.0);
pub(crate) const ATAN: Elementary = Elementary::new(pxfm::f_atan, 0.0);
pub(crate) const SINH: Elementary = Elementary::new(pxfm::f_sinh, 0.0);
pub(crate) const COSH: Elementary = Elementary::new(pxfm::f_cosh, 0.0);
pub(crate) const TANH: Elementary = Elementary::new(pxfm::f_tanh, 0.0);
pub(crate) const ASINH: Elementary = Elementary::new(pxfm::f_asinh, 0.0);
pub(crate) const ACOSH: Elementary = Elementary::new(pxfm::f_acosh, 1.0);
pub(crate) const ATANH: Elementary = Elementary::new(pxfm::f_atanh, 0.0);

impl Elementary {
    const fn new(function: fn(f64) -> f64, exact_at: f64) -> Self {
        Self { function, exact_at }
    }

    /// Encloses the value, or the limit, at a point of the closed domain.
    #[inline(always)]
    pub(crate) fn at(self, argument: f64) -> Bounds {
        let value = (self.function)(argument);
        if argument == self.exact_at { Bounds::point(value) } else { widen(value) }
    }

    /// Encloses the values at both ends of `side`, and so all those between where it is monotonic.
    #[inline(always)]
    pub(crate) fn at_ends(self, side: Bounds) -> Bounds {
        let first = self.at(side.lo);
        if side.is_point() { first } else { first.hull(self.at(side.hi)) }
    }

    /// Encloses the image of `argument`, on which the function must be monotonic.
    #[inline(always)]
    pub(crate) fn image<I: Interval>(self, argument: I) -> I {
        if argument.is_empty() { argument } else { I::from_bounds(self.at_ends(argument.bounds())) }
    }
}

/// Encloses every real within the error bound of `value`. An infinite value stands for an overflow.
#[inline]
pub(crate) fn widen(value: f64) -> Bounds {
    let finite = value.clamp(f64::MIN, f64::MAX);
    // Twice the bound, so that the rounding of the two sums cannot undo it.
    let margin = finite.abs() * (2.0 * f64::EPSILON) + 2.0 * f64::MIN_POSITIVE;
    Bounds::new(finite - margin, finite + margin)
}
