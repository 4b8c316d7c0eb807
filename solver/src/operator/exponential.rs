//! The exponential and the natural logarithm.

use std::f64::consts::{LOG2_E, SQRT_2};

use pulp::Simd;

use super::linear::Linear;
use super::rule::{Regularity, UnaryRule};
use crate::number::interval::Interval;
use crate::number::interval::elementary::{EXP, LN};
use crate::number::lanes::{Doubles, Ranges};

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

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        // With a slope of q exp(m) for q >= 1, the gap is largest at an end, and exp(d) - q d >= q (2 - q).
        let (mid, radius) = a.mid_radius();
        let (low, high, one) = (exp(a.lo), exp(a.hi), mid.splat(1.0));
        let steepness = (radius * radius).mul_add(mid.splat(1.0 / 6.0), one).min(mid.splat(1.5));
        let slope = exp(mid) * steepness;
        let (least, most) = (slope * (one + one - steepness - mid), (low - slope * a.lo).max(high - slope * a.hi));
        let linear = Linear::between(Ranges::widened(low, high, EXP_ROUNDINGS).at_least(0.0), slope, least, most);
        Some(linear.or_level().requiring(a.hi, mid.splat(225.0)))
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

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        // The logarithm is below its tangent at any point, and farthest below at an end.
        let touch = ((a.lo * a.hi).sqrt() * 4.0 + a.lo + a.hi) * (1.0 / 6.0);
        let (low, high, slope) = (ln(a.lo), ln(a.hi), touch.splat(1.0) / touch);
        let least = (low - slope * a.lo).min(high - slope * a.hi);
        let linear = Linear::between(Ranges::widened(low, high, 16.0), slope, least, ln(touch) - 1.0);
        Some(linear.requiring(touch.splat(1.0 / Ranges::<S>::LARGEST), a.lo))
    }
}

/// ln 2 in two parts. The first has so few bits that its product with an exponent is exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

/// The error of [`exp`], in units of `f64::EPSILON`.
const EXP_ROUNDINGS: f64 = 16.0;

/// For arguments up to 700. Below -700 it errs by under 1e-300.
///
/// Once powers of two are taken off, under 0.35 is left, and the series stops with terms under 1e-17.
#[inline(always)]
pub(super) fn exp<S: Simd>(argument: Doubles<S>) -> Doubles<S> {
    let argument = argument.max(argument.splat(-700.0));
    let doublings = (argument * LOG2_E).round();
    let rest = argument - doublings * LN_2[0] - doublings * LN_2[1];
    let series = const {
        let (mut coefficients, mut degree) = ([1.0; 14], 1);
        while degree < 14 {
            coefficients[13 - degree] = coefficients[14 - degree] / degree as f64;
            degree += 1;
        }
        coefficients
    };
    rest.polynomial(series) * doublings.power_of_two()
}

/// For positive normal arguments, within 8 roundings.
///
/// With a power of two taken off, ln m = 2 atanh((m - 1) / (m + 1)), whose argument is under 0.172.
#[inline(always)]
fn ln<S: Simd>(argument: Doubles<S>) -> Doubles<S> {
    let doublings = (argument * SQRT_2).exponent();
    let rest = argument * (-doublings).power_of_two();
    let ratio = (rest - 1.0) / (rest + 1.0);
    let series = const {
        let (mut coefficients, mut index) = ([0.0; 11], 0);
        while index < 11 {
            coefficients[10 - index] = 2.0 / (2 * index + 1) as f64;
            index += 1;
        }
        coefficients
    };
    doublings * LN_2[0] + (doublings * LN_2[1] + ratio * (ratio * ratio).polynomial(series))
}
