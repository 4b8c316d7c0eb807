//! The reference arithmetic: inari, which rounds each operation in hardware.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::interval::Interval;

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct Inari(inari::Interval);

/// The operations that need no rounding. inari's own cannot be inlined into another crate, and
/// calling them makes the paper's strategies a quarter slower.
// SAFETY: in the version that Cargo.toml pins, an interval is a `repr(C)` vector of minus its lower
// end and its upper end, or of two NaNs if it is empty, and these keep to that. All x86-64 has SSE2.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod exact {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use inari::Interval;

    #[inline(always)]
    fn vector(x: Interval) -> __m128d {
        unsafe { transmute(x) }
    }

    #[inline(always)]
    fn interval(x: __m128d) -> Interval {
        unsafe { transmute(x) }
    }

    #[inline(always)]
    pub(super) fn neg(x: Interval) -> Interval {
        unsafe { interval(_mm_shuffle_pd::<1>(vector(x), vector(x))) }
    }

    #[inline(always)]
    pub(super) fn eq(x: Interval, y: Interval) -> bool {
        unsafe { _mm_movemask_pd(_mm_cmpeq_pd(vector(x), vector(y))) == 3 || (x.is_empty() && y.is_empty()) }
    }

    #[inline(always)]
    pub(super) fn contains_zero(x: Interval) -> bool {
        unsafe { _mm_movemask_pd(_mm_cmpge_pd(vector(x), _mm_setzero_pd())) == 3 }
    }

    /// Out of line, so that a sweep does not wait for the test that chooses it.
    #[cold]
    #[inline(never)]
    fn empty() -> Interval {
        Interval::EMPTY
    }

    #[inline(always)]
    pub(super) fn intersect(x: Interval, y: Interval) -> Interval {
        unsafe {
            let least = _mm_min_pd(vector(x), vector(y));
            let is_empty = _mm_cmplt_pd(_mm_add_pd(least, vector(neg(interval(least)))), _mm_setzero_pd());
            if _mm_movemask_pd(_mm_or_pd(is_empty, _mm_cmpunord_pd(vector(x), vector(y)))) == 0 {
                interval(least)
            } else {
                empty()
            }
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod exact {
    use inari::Interval;

    pub(super) fn neg(x: Interval) -> Interval {
        -x
    }

    pub(super) fn eq(x: Interval, y: Interval) -> bool {
        x == y
    }

    pub(super) fn contains_zero(x: Interval) -> bool {
        x.contains(0.0)
    }

    pub(super) fn intersect(x: Interval, y: Interval) -> Interval {
        x.intersection(y)
    }
}

impl PartialEq for Inari {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        exact::eq(self.0, other.0)
    }
}

impl Neg for Inari {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(exact::neg(self.0))
    }
}

impl Sub for Inari {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

macro_rules! rounded {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Inari {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

rounded!(Add add, Mul mul, Div div);

impl Interval for Inari {
    const NAME: &'static str = "inari";

    #[inline]
    fn new(lo: f64, hi: f64) -> Self {
        Self(inari::Interval::try_from((lo, hi)).unwrap_or(inari::Interval::EMPTY))
    }

    #[inline]
    fn lo(self) -> f64 {
        self.0.inf()
    }

    #[inline]
    fn hi(self) -> f64 {
        self.0.sup()
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    fn contains_zero(self) -> bool {
        exact::contains_zero(self.0)
    }

    #[inline]
    fn intersect(self, other: Self) -> Self {
        Self(exact::intersect(self.0, other.0))
    }

    #[inline]
    fn hull(self, other: Self) -> Self {
        Self(self.0.convex_hull(other.0))
    }

    #[inline]
    fn sqr(self) -> Self {
        Self(self.0.sqr())
    }

    #[inline]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random::{awkward_bounds, cases};

    #[test]
    fn what_is_done_here_is_what_inari_does() {
        for seed in cases(20_000) {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let [a, b] = [(); 2]
                .map(|()| if rng.u8(..8) == 0 { Inari::empty() } else { Inari::from_bounds(awkward_bounds(rng)) });
            let ours = [-a, a - b, a.intersect(b), a.hull(b)].map(|result| result.0);
            assert_eq!(ours, [-a.0, a.0 - b.0, a.0.intersection(b.0), a.0.convex_hull(b.0)], "{a:?} and {b:?}");
            assert_eq!([a.lo(), a.hi()].map(f64::to_bits), [a.0.inf(), a.0.sup()].map(f64::to_bits), "{a:?}");
            assert_eq!([a == b, a.is_empty(), a.contains_zero()], [a.0 == b.0, a.0.is_empty(), a.0.contains(0.0)]);
        }
    }
}
