//! The hyperbolic functions.

use super::UnaryRule;
use crate::number::interval::Interval;
use crate::number::interval::elementary::{ACOSH, ASINH, ATANH, COSH, SINH, TANH};

pub(super) struct Sinh;

impl UnaryRule for Sinh {
    fn value<I: Interval>(a: I) -> I {
        SINH.image(a)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(ASINH.image(z))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        Cosh::value(a)
    }
}

pub(super) struct Cosh;

impl UnaryRule for Cosh {
    fn value<I: Interval>(a: I) -> I {
        COSH.image(a.abs()).intersect(I::at_least(1.0))
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.with_magnitude(ACOSH.image(z.intersect(I::at_least(1.0))))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        Sinh::value(a)
    }
}

pub(super) struct Tanh;

impl UnaryRule for Tanh {
    fn value<I: Interval>(a: I) -> I {
        TANH.image(a).intersect(I::new(-1.0, 1.0))
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(ATANH.image(z.intersect(I::new(-1.0, 1.0))))
    }

    fn derivative<I: Interval>(z: I, _a: I) -> I {
        I::point(1.0) - z.sqr()
    }
}
