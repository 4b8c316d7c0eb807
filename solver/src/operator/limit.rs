//! Operators for the tail of an unbounded range, which have a value at the end that stands for infinity.

use super::exponential::Ln;
use super::rule::{Regularity, UnaryRule};
use crate::number::interval::Interval;

/// `1/|a|`, and the largest double at zero.
pub(super) struct Far;

impl UnaryRule for Far {
    fn value<I: Interval>(a: I) -> I {
        let inverse = I::point(1.0) / a.abs();
        if a.contains_zero() { inverse.hull(I::at_least(f64::MAX)) } else { inverse }
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        if a.contains_zero() { Regularity::Defined } else { Regularity::Continuous }
    }

    fn backward<I: Interval>(_z: I, a: I) -> I {
        a
    }

    fn derivative<I: Interval>(z: I, a: I) -> I {
        -z / a
    }
}

/// `-a ln(a)`, which is zero at zero and undefined below.
pub(super) struct Entropy;

impl UnaryRule for Entropy {
    fn value<I: Interval>(a: I) -> I {
        let a = a.intersect(I::at_least(0.0));
        if a.is_empty() {
            return a;
        }
        let at = |end: f64| match end {
            0.0 => I::point(0.0),
            f64::INFINITY => I::at_most(f64::MIN),
            _ => -I::point(end) * Ln::value(I::point(end)),
        };
        // It rises to 1/e at 1/e, and then falls.
        let top = I::new(0.367_879, 0.367_88);
        at(a.lo()).hull(at(a.hi())).hull(if a.intersect(top).is_empty() { I::empty() } else { top })
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(a.lo() >= 0.0)
    }

    fn backward<I: Interval>(_z: I, a: I) -> I {
        a.intersect(I::at_least(0.0))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        if a.hi() > 0.0 { -Ln::value(a) - I::point(1.0) } else { I::at_least(0.0) }
    }
}
