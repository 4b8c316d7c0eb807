//! The exponential and the natural logarithm.

use super::{Regularity, UnaryRule};
use crate::number::interval::Interval;
use crate::number::interval::elementary::{EXP, LN};

pub(super) struct Exp;

impl UnaryRule for Exp {
    fn value<I: Interval>(a: I) -> I {
        EXP.image(a).intersect(I::at_least(0.0))
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Ln::value(z))
    }

    fn derivative<I: Interval>(z: I, _a: I) -> I {
        z
    }
}

pub(super) struct Ln;

impl UnaryRule for Ln {
    fn value<I: Interval>(a: I) -> I {
        if a.hi() > 0.0 { LN.image(a.intersect(I::at_least(0.0))) } else { I::empty() }
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(a.lo() > 0.0)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Exp::value(z))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        I::point(1.0) / a
    }
}
