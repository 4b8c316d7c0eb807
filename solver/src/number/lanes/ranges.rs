//! Several intervals at once. Each result is rounded to nearest and then moved outward.
//!
//! Operands must be non-empty and below [`Ranges::LARGEST`], so that nothing overflows; a caller
//! discards the lanes where that does not hold.

use std::ops::{Add, Mul, Neg, Sub};

use pulp::Simd;

use super::Doubles;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranges<S: Simd> {
    pub(crate) lo: Doubles<S>,
    pub(crate) hi: Doubles<S>,
}

impl<S: Simd> Ranges<S> {
    pub(crate) const LARGEST: f64 = 1e100;
    /// Far above any error of underflow, and large enough that sums and products with it stay normal.
    pub(crate) const TINY: f64 = 1e-140;

    /// Encloses ends that `roundings` roundings each have left in error.
    #[inline(always)]
    pub(crate) fn widened(lo: Doubles<S>, hi: Doubles<S>, roundings: f64) -> Self {
        let (share, tiny) = (lo.splat((roundings + 1.0) * f64::EPSILON), lo.splat(Self::TINY));
        Self { lo: lo - lo.abs().mul_add(share, tiny), hi: hi + hi.abs().mul_add(share, tiny) }
    }

    /// A sum never underflows, so its ends keep their signs.
    #[inline(always)]
    pub(crate) fn summed(lo: Doubles<S>, hi: Doubles<S>) -> Self {
        let share = lo.splat(2.0 * f64::EPSILON);
        Self { lo: lo.abs().mul_add(-share, lo), hi: hi.abs().mul_add(share, hi) }
    }

    /// A middle, and a distance from it that reaches both ends up to one rounding.
    #[inline(always)]
    pub(crate) fn mid_radius(self) -> (Doubles<S>, Doubles<S>) {
        let mid = (self.lo + self.hi) * 0.5;
        (mid, (self.hi - mid).max(mid - self.lo))
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        Self { lo: self.lo.max(-self.hi).max(self.lo.splat(0.0)), hi: self.hi.max(-self.lo) }
    }

    #[inline(always)]
    pub(crate) fn sqr(self) -> Self {
        let Self { lo, hi } = self.abs();
        Self::widened(lo * lo, hi * hi, 1.0).at_least(0.0)
    }

    /// For ranges with no negative member.
    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        Self::summed(self.lo.sqrt(), self.hi.sqrt())
    }

    /// For ranges that do not hold zero.
    #[inline(always)]
    pub(crate) fn reciprocal(self) -> Self {
        let one = self.lo.splat(1.0);
        Self::summed(one / self.hi, one / self.lo)
    }

    #[inline(always)]
    pub(crate) fn at_least(self, bound: f64) -> Self {
        Self { lo: self.lo.max(self.lo.splat(bound)), hi: self.hi }
    }

    /// For ranges known to overlap.
    #[inline(always)]
    pub(crate) fn intersect(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }
}

impl<S: Simd> Neg for Ranges<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl<S: Simd> Add for Ranges<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::summed(self.lo + other.lo, self.hi + other.hi)
    }
}

impl<S: Simd> Sub for Ranges<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::summed(self.lo - other.hi, self.hi - other.lo)
    }
}

impl<S: Simd> Mul for Ranges<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let [a, b, c, d] = [self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi];
        Self::widened(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)), 1.0)
    }
}
