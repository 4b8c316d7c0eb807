//! Negation and the four operations.

use super::{BinaryRule, Regularity, UnaryRule};
use crate::interval::Interval;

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
}
