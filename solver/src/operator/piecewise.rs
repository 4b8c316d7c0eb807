//! Operators with a kink: `abs`, `min` and `max`.

use pulp::Simd;

use super::linear::Linear;
use super::rule::{BinaryRule, UnaryRule};
use crate::number::interval::Interval;
use crate::number::lanes::Ranges;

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

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        let linear = Max::linear(a, -a)?;
        Some(Linear {
            range: a.abs(),
            by_a: linear.by_a - linear.by_b,
            by_b: a.lo.splat(0.0),
            share_of_a: a.lo.splat(2.0),
            ..linear
        })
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

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        // For a weight w in [0, 1] and d = a - b, max(a, b) = w a + (1 - w) b + max((1 - w) d, -w d).
        let (gap, zero) = (a - b, a.lo.splat(0.0));
        let (ahead, behind) = (gap.hi.max(zero), (-gap.lo).max(zero));
        let weight = zero.if_below(ahead, ahead / (ahead + behind), zero);
        let rest = zero.splat(1.0) - weight;
        let error = (rest * ahead).max(weight * behind) * 0.5;
        Some(Linear {
            range: Ranges { lo: a.lo.max(b.lo), hi: a.hi.max(b.hi) },
            by_a: weight,
            by_b: rest,
            offset: error,
            error,
            share_of_a: (a.hi - a.lo) * 2.0 / (a.hi - a.lo + (b.hi - b.lo) + Ranges::<S>::TINY),
        })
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

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        let linear = Max::linear(-a, -b)?;
        Some(Linear { range: -linear.range, offset: -linear.offset, ..linear })
    }
}
