//! Interval arithmetic: the operations that every operator's rules are built from.

pub(crate) mod decimal;
pub(crate) mod elementary;

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::Bounds;

/// A closed, possibly empty or unbounded set of reals, with outward-rounded operations.
///
/// Each operation encloses its results at the points where it is defined, as in IEEE 1788:
/// `sqrt` ignores negative arguments, division ignores a zero divisor, and `0 * [1, inf]` is 0.
pub(crate) trait Interval:
    Copy
    + Send
    + Debug
    + PartialEq
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The name that results record.
    const NAME: &'static str;

    /// The reals from `lo` to `hi`; empty if there are none.
    fn new(lo: f64, hi: f64) -> Self;
    /// The lower end; infinity if empty.
    fn lo(self) -> f64;
    /// The upper end; minus infinity if empty.
    fn hi(self) -> f64;
    fn is_empty(self) -> bool;
    fn contains_zero(self) -> bool;
    fn intersect(self, other: Self) -> Self;
    fn hull(self, other: Self) -> Self;
    fn sqr(self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;

    #[inline]
    fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    #[inline]
    fn empty() -> Self {
        Self::new(f64::INFINITY, f64::NEG_INFINITY)
    }

    #[inline]
    fn entire() -> Self {
        Self::new(f64::NEG_INFINITY, f64::INFINITY)
    }

    #[inline]
    fn at_least(lo: f64) -> Self {
        Self::new(lo, f64::INFINITY)
    }

    #[inline]
    fn at_most(hi: f64) -> Self {
        Self::new(f64::NEG_INFINITY, hi)
    }

    #[inline]
    fn pi() -> Self {
        Self::from_bounds(PI)
    }

    #[inline]
    fn from_bounds(bounds: Bounds) -> Self {
        Self::new(bounds.lo, bounds.hi)
    }

    /// The ends of a non-empty interval.
    #[inline]
    fn bounds(self) -> Bounds {
        // Adding zero turns -0 into 0, which would otherwise show in output.
        Bounds::new(self.lo() + 0.0, self.hi())
    }

    /// The largest absolute value.
    #[inline]
    fn magnitude(self) -> f64 {
        self.hi().max(-self.lo())
    }

    /// The hull of the members that, times some member of `cofactor`, land in `product`.
    #[inline(always)]
    fn factor_of(self, product: Self, cofactor: Self) -> Self {
        if !cofactor.contains_zero() {
            self.intersect(product / cofactor)
        } else if product.contains_zero() {
            self
        } else {
            let below = product / cofactor.intersect(Self::at_most(0.0));
            let above = product / cofactor.intersect(Self::at_least(0.0));
            self.intersect(below).hull(self.intersect(above))
        }
    }

    /// The hull of the members whose absolute value is in `magnitudes`.
    #[inline]
    fn with_magnitude(self, magnitudes: Self) -> Self {
        self.intersect(magnitudes).hull(self.intersect(-magnitudes))
    }
}

/// The two doubles around π.
pub(crate) const PI: Bounds = Bounds::new(std::f64::consts::PI, std::f64::consts::PI.next_up());
