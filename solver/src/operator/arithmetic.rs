//! Negation and the four operations.

use pulp::Simd;

use super::linear::Linear;
use super::rule::{BinaryRule, Regularity, UnaryRule};
use crate::number::interval::Interval;
use crate::number::lanes::Ranges;

pub(super) struct Neg;

impl UnaryRule for Neg {
    #[inline]
    fn value<I: Interval>(a: I) -> I {
        -a
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(-z)
    }

    #[inline]
    fn derivative<I: Interval>(_z: I, _a: I) -> I {
        I::point(-1.0)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        Some(Linear::exact(-a, -1.0, 0.0))
    }
}

pub(super) struct Add;

impl BinaryRule for Add {
    #[inline]
    fn value<I: Interval>(a: I, b: I) -> I {
        a + b
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        (a.intersect(z - b), b.intersect(z - a))
    }

    #[inline]
    fn derivatives<I: Interval>(weight: I, _z: I, _a: I, _b: I) -> (I, I) {
        (weight, weight)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        Some(Linear::exact(a + b, 1.0, 1.0))
    }
}

pub(super) struct Sub;

impl BinaryRule for Sub {
    #[inline]
    fn value<I: Interval>(a: I, b: I) -> I {
        a - b
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        (a.intersect(z + b), b.intersect(a - z))
    }

    #[inline]
    fn derivatives<I: Interval>(weight: I, _z: I, _a: I, _b: I) -> (I, I) {
        (weight, -weight)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        Some(Linear::exact(a - b, 1.0, -1.0))
    }
}

pub(super) struct Mul;

impl BinaryRule for Mul {
    #[inline]
    fn value<I: Interval>(a: I, b: I) -> I {
        a * b
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        let a = a.factor_of(z, b);
        (a, b.factor_of(z, a))
    }

    #[inline]
    fn derivatives<I: Interval>(weight: I, _z: I, a: I, b: I) -> (I, I) {
        (weight * b, weight * a)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        // a b = n a + m b - m n + (a - m)(b - n)
        let ((m, a_radius), (n, b_radius)) = (a.mid_radius(), b.mid_radius());
        Some(Linear {
            range: a * b,
            by_a: n,
            by_b: m,
            offset: -(m * n),
            error: a_radius * b_radius,
            share_of_a: m.splat(1.0),
        })
    }
}

pub(super) struct Div;

impl BinaryRule for Div {
    #[inline]
    fn value<I: Interval>(a: I, b: I) -> I {
        a / b
    }

    #[inline]
    fn regularity<I: Interval>(_a: I, b: I) -> Regularity {
        Regularity::continuous_if(!b.contains_zero())
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        // a = z * b
        let a = a.intersect(z * b);
        (a, b.factor_of(a, z))
    }

    #[inline]
    fn derivatives<I: Interval>(weight: I, z: I, _a: I, b: I) -> (I, I) {
        // d(a/b) = (da - z db) / b
        let scaled = weight / b;
        (scaled, -(scaled * z))
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        // With q = m / n, a / b = q + ((a - m) - q (b - n)) / b, and 1 / b is within `spread` of w.
        let ((m, a_radius), (n, b_radius), inverse) = (a.mid_radius(), b.mid_radius(), b.reciprocal());
        let (q, (w, spread)) = (m / n, inverse.mid_radius());
        let swing = q.abs().mul_add(b_radius, a_radius);
        let (share_of_a, least) = (a_radius / (swing + Ranges::<S>::TINY), m.splat(1.0 / Ranges::<S>::LARGEST));
        let linear =
            Linear { range: a * inverse, by_a: w, by_b: -(q * w), offset: q, error: swing * spread, share_of_a };
        Some(Linear {
            share_of_a: least.if_below(b.abs().lo, share_of_a, m.splat(0.0)),
            ..linear.or_level().requiring(least, b.abs().lo)
        })
    }
}
