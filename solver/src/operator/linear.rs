//! Operators replaced by planes, on several pairs of ranges at once.

use pulp::Simd;

use crate::number::lanes::{Doubles, Ranges};

/// Over the operands' ranges, `g(a, b)` is in `range` and within `error` of
/// `by_a * a + by_b * b + offset`. Where that is not proved, `error` is infinite or NaN.
///
/// A rule need not round outward: whoever uses it allows for [`Linear::ROUNDINGS`] roundings of
/// `|by_a a| + |by_b b| + |offset| + error`, taken at the operands' largest magnitudes.
#[derive(Clone, Copy)]
pub(crate) struct Linear<S: Simd> {
    pub(crate) range: Ranges<S>,
    pub(crate) by_a: Doubles<S>,
    pub(crate) by_b: Doubles<S>,
    pub(crate) offset: Doubles<S>,
    pub(crate) error: Doubles<S>,
    /// The error is taken to be of second order: `a`'s radius to this power, times `b`'s to the rest of 2.
    /// That only guides splitting.
    pub(crate) share_of_a: Doubles<S>,
}

impl<S: Simd> Linear<S> {
    pub(crate) const ROUNDINGS: f64 = 64.0;

    #[inline(always)]
    pub(crate) fn exact(range: Ranges<S>, by_a: f64, by_b: f64) -> Self {
        let zero = range.lo.splat(0.0);
        Self { range, by_a: zero.splat(by_a), by_b: zero.splat(by_b), offset: zero, error: zero, share_of_a: zero }
    }

    /// For `g(a) - slope * a` between `first` and `second`, in either order.
    #[inline(always)]
    pub(super) fn between(range: Ranges<S>, slope: Doubles<S>, first: Doubles<S>, second: Doubles<S>) -> Self {
        Self {
            range,
            by_a: slope,
            by_b: slope.splat(0.0),
            offset: (first + second) * 0.5,
            error: (first - second).abs() * 0.5,
            share_of_a: slope.splat(2.0),
        }
    }

    /// The level plane through the middle of the range, in the lanes where that is nearer.
    #[inline(always)]
    pub(super) fn or_level(self) -> Self {
        let (mid, radius) = self.range.mid_radius();
        let zero = mid.splat(0.0);
        Self {
            by_a: self.error.if_below(radius, self.by_a, zero),
            by_b: self.error.if_below(radius, self.by_b, zero),
            offset: self.error.if_below(radius, self.offset, mid),
            error: self.error.if_below(radius, self.error, radius),
            ..self
        }
    }

    /// In the lanes that have no plane, a level one with a large error. It proves nothing.
    #[inline(always)]
    pub(crate) fn or_stand_in(self) -> Self {
        let (largest, zero, large) =
            (self.error.splat(Ranges::<S>::LARGEST), self.error.splat(0.0), self.error.splat(1e6));
        let range = Ranges {
            lo: self.error.if_below(largest, self.range.lo, -large),
            hi: self.error.if_below(largest, self.range.hi, large),
        };
        Self {
            range,
            by_a: self.error.if_below(largest, self.by_a, zero),
            by_b: self.error.if_below(largest, self.by_b, zero),
            offset: self.error.if_below(largest, self.offset, zero),
            error: self.error.if_below(largest, self.error, large),
            ..self
        }
    }

    /// Withdraws the plane in each lane where `lesser < greater` does not hold.
    #[inline(always)]
    pub(super) fn requiring(self, lesser: Doubles<S>, greater: Doubles<S>) -> Self {
        Self { error: lesser.if_below(greater, self.error, lesser.splat(f64::INFINITY)), ..self }
    }
}
