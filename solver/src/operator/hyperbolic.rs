//! The hyperbolic functions and their inverses.

use pulp::Simd;

use super::exponential::exp;
use super::linear::Linear;
use super::rule::{Regularity, UnaryRule, inverse_slope};
use crate::number::interval::Interval;
use crate::number::interval::elementary::{ACOSH, ASINH, ATANH, COSH, SINH, TANH};
use crate::number::lanes::{Doubles, Ranges};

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

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        // The tangent at the middle, and half the second derivative, which is z (z^2 - 1).
        let ((mid, radius), zero) = (a.mid_radius(), a.lo.splat(0.0));
        let (value, one) = (tanh(mid), zero.splat(1.0));
        let range = Ranges { lo: (tanh(a.lo) - TANH_DOUBT).max(-one), hi: (tanh(a.hi) + TANH_DOUBT).min(one) };
        let (curve, slope) = (range * (range.sqr() - Ranges { lo: one, hi: one }), one - value * value);
        let (intercept, doubt) = (value - slope * mid, radius.mul_add(zero.splat(4.0), one) * TANH_DOUBT);
        let least = curve.lo.max(zero.splat(-0.385)).min(zero).mul_add(radius * radius, intercept - doubt);
        let most = curve.hi.min(zero.splat(0.385)).max(zero).mul_add(radius * radius, intercept + doubt);
        Some(Linear::between(range, slope, least, most).or_level())
    }
}

pub(super) struct Asinh;

impl UnaryRule for Asinh {
    fn value<I: Interval>(a: I) -> I {
        ASINH.image(a)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Sinh::value(z))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        inverse_slope((I::point(1.0) + a.sqr()).sqrt())
    }
}

pub(super) struct Acosh;

impl UnaryRule for Acosh {
    fn value<I: Interval>(a: I) -> I {
        ACOSH.image(a.intersect(I::at_least(1.0))).intersect(I::at_least(0.0))
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(a.lo() >= 1.0)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Cosh::value(z))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        inverse_slope((a.sqr() - I::point(1.0)).sqrt())
    }
}

pub(super) struct Atanh;

impl UnaryRule for Atanh {
    fn value<I: Interval>(a: I) -> I {
        if a.lo() < 1.0 && a.hi() > -1.0 { ATANH.image(a.intersect(I::new(-1.0, 1.0))) } else { I::empty() }
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(a.magnitude() < 1.0)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Tanh::value(z))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        inverse_slope((I::point(1.0) - a) * (I::point(1.0) + a))
    }
}

/// Bounds the error of [`tanh`].
const TANH_DOUBT: f64 = 4e-15;

#[inline(always)]
fn tanh<S: Simd>(argument: Doubles<S>) -> Doubles<S> {
    let growth = exp((argument + argument).min(argument.splat(100.0)));
    (growth - 1.0) / (growth + 1.0)
}
