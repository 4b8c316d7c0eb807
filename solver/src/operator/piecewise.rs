//! Operators with a kink: `abs`, `min` and `max`.

use super::{BinaryRule, UnaryRule};
use crate::interval::Interval;

pub(super) struct Abs;

impl UnaryRule for Abs {
    #[inline]
    fn value<I: Interval>(a: I) -> I {
        a.abs()
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.with_magnitude(z.intersect(I::at_least(0.0)))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        if a.lo() >= 0.0 {
            I::point(1.0)
        } else if a.hi() <= 0.0 {
            I::point(-1.0)
        } else {
            I::new(-1.0, 1.0)
        }
    }
}

pub(super) struct Max;

impl BinaryRule for Max {
    fn value<I: Interval>(a: I, b: I) -> I {
        I::new(a.lo().max(b.lo()), a.hi().max(b.hi()))
    }

    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        // Neither exceeds z, and one that the other cannot stand in for is z itself.
        let narrow = |own: I, other: I| own.intersect(if other.hi() < z.lo() { z } else { I::at_most(z.hi()) });
        (narrow(a, b), narrow(b, a))
    }

    fn derivatives<I: Interval>(weight: I, _z: I, a: I, b: I) -> (I, I) {
        let zero = I::point(0.0);
        if a.lo() >= b.hi() {
            (weight, zero)
        } else if b.lo() >= a.hi() {
            (zero, weight)
        } else {
            (weight.hull(zero), weight.hull(zero))
        }
    }
}

/// `min(a, b) = -max(-a, -b)`.
pub(super) struct Min;

impl BinaryRule for Min {
    fn value<I: Interval>(a: I, b: I) -> I {
        -Max::value(-a, -b)
    }

    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        let (a, b) = Max::backward(-z, -a, -b);
        (-a, -b)
    }

    fn derivatives<I: Interval>(weight: I, z: I, a: I, b: I) -> (I, I) {
        Max::derivatives(weight, -z, -a, -b)
    }
}
