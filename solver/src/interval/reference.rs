//! The reference arithmetic: inari, which rounds each operation in hardware.

use super::Interval;

impl Interval for inari::Interval {
    const NAME: &'static str = "inari";

    #[inline]
    fn new(lo: f64, hi: f64) -> Self {
        Self::try_from((lo, hi)).unwrap_or(Self::EMPTY)
    }

    #[inline]
    fn lo(self) -> f64 {
        self.inf()
    }

    #[inline]
    fn hi(self) -> f64 {
        self.sup()
    }

    #[inline]
    fn is_empty(self) -> bool {
        Self::is_empty(self)
    }

    #[inline]
    fn contains_zero(self) -> bool {
        self.contains(0.0)
    }

    #[inline]
    fn intersect(self, other: Self) -> Self {
        self.intersection(other)
    }

    #[inline]
    fn hull(self, other: Self) -> Self {
        self.convex_hull(other)
    }

    #[inline]
    fn sqr(self) -> Self {
        Self::sqr(self)
    }

    #[inline]
    fn sqrt(self) -> Self {
        Self::sqrt(self)
    }

    #[inline]
    fn abs(self) -> Self {
        Self::abs(self)
    }
}
