//! Squares, square roots, and whole and real powers.

use super::exponential::{Exp, Ln};
use pulp::Simd;

use super::linear::Linear;
use super::rule::{BinaryRule, Regularity, UnaryRule, inverse_slope};
use crate::number::interval::Interval;
use crate::number::interval::elementary::CBRT;
use crate::number::lanes::Ranges;

pub(super) struct Sqr;

impl UnaryRule for Sqr {
    #[inline]
    fn value<I: Interval>(a: I) -> I {
        a.sqr()
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I) -> I {
        a.with_magnitude(z.sqrt())
    }

    #[inline]
    fn derivative<I: Interval>(_z: I, a: I) -> I {
        a + a
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        // a^2 = 2 m a - m^2 + (a - m)^2
        let (m, radius) = a.mid_radius();
        let error = radius * radius * 0.5;
        Some(Linear {
            range: a.sqr(),
            by_a: m + m,
            by_b: m.splat(0.0),
            offset: error - m * m,
            error,
            share_of_a: m.splat(2.0),
        })
    }
}

pub(super) struct Sqrt;

impl UnaryRule for Sqrt {
    #[inline]
    fn value<I: Interval>(a: I) -> I {
        a.sqrt()
    }

    #[inline]
    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(a.lo() >= 0.0)
    }

    #[inline]
    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(z.intersect(I::at_least(0.0)).sqr())
    }

    #[inline]
    fn derivative<I: Interval>(z: I, _a: I) -> I {
        inverse_slope(z + z)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        // The root is above its chord, and below the tangent of the same slope.
        let (low, high) = (a.lo.sqrt(), a.hi.sqrt());
        let slope = low.splat(1.0) / (low + high);
        let linear = Linear::between(a.sqrt(), slope, low * high * slope, (low + high) * 0.25);
        Some(linear.requiring(low.splat(-f64::from_bits(1)), a.lo))
    }
}

/// `a^b`, where `b` is a constant whole number that fits a `u32`. `0^0` is 1.
pub(super) struct Powi;

impl BinaryRule for Powi {
    #[inline]
    fn value<I: Interval>(a: I, b: I) -> I {
        whole_power(a, b.hi() as u32)
    }

    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        let narrowed = match b.hi() as u32 {
            0 => a,
            even if even % 2 == 0 => a.with_magnitude(root(z, even)),
            odd => a.intersect(root(z, odd).hull(-root(-z, odd))),
        };
        (narrowed, b)
    }

    #[inline]
    fn derivatives<I: Interval>(weight: I, _z: I, a: I, b: I) -> (I, I) {
        let lower_power = whole_power(a, (b.hi() as u32).saturating_sub(1));
        (weight * (b * lower_power), I::point(0.0))
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>, b: Ranges<S>) -> Option<Linear<S>> {
        let degree = b.hi.lanes()[0];
        if !(2.0..=12.0).contains(&degree) {
            return None;
        }
        // Around m, the terms past the tangent add up to `bend` at most.
        let (m, radius) = a.mid_radius();
        let (mut lower_power, mut bend, mut lo, mut hi) = (m, radius * radius, a.lo * a.lo, a.hi * a.hi);
        for known in 2..degree as u32 {
            bend = bend.mul_add(m.abs() + radius, lower_power.abs() * radius * radius * f64::from(known));
            (lower_power, lo, hi) = (lower_power * m, lo * a.lo, hi * a.hi);
        }
        let (zero, smallest) = (m.splat(0.0), a.abs().lo);
        // Those terms are positive where the power is convex, and negative where it is concave.
        let (range, least, most) = if degree % 2.0 == 0.0 {
            (Ranges::widened(zero.if_below(smallest, lo.min(hi), zero), lo.max(hi), degree).at_least(0.0), zero, bend)
        } else {
            (Ranges::widened(lo, hi, degree), a.lo.if_below(zero, -bend, zero), zero.if_below(a.hi, bend, zero))
        };
        let intercept = lower_power * m * (1.0 - degree);
        let linear = Linear::between(range, lower_power * degree, intercept + least, intercept + most);
        Some(linear.requiring(a.abs().hi, m.splat(1e20)))
    }
}

#[inline]
fn whole_power<I: Interval>(base: I, exponent: u32) -> I {
    if exponent == 0 {
        I::point(1.0)
    } else if exponent.is_multiple_of(2) || !base.contains_zero() {
        square_and_multiply(base, exponent)
    } else {
        let negative = square_and_multiply(base.intersect(I::at_most(0.0)), exponent);
        negative.hull(square_and_multiply(base.intersect(I::at_least(0.0)), exponent))
    }
}

/// Tight for an even `exponent`, and for a `base` of one sign.
#[inline]
fn square_and_multiply<I: Interval>(base: I, exponent: u32) -> I {
    let mut square = base;
    for _ in 0..exponent.trailing_zeros() {
        square = square.sqr();
    }
    let mut product = square;
    let mut remaining = exponent >> exponent.trailing_zeros() >> 1;
    while remaining != 0 {
        square = square.sqr();
        if remaining % 2 == 1 {
            product = product * square;
        }
        remaining >>= 1;
    }
    product
}

/// The non-negative roots of the non-negative members of `z`.
fn root<I: Interval>(z: I, degree: u32) -> I {
    let z = z.intersect(I::at_least(0.0));
    match degree {
        _ if z.is_empty() => z,
        1 => z,
        3 => CBRT.image(z),
        even if even % 2 == 0 => root(z.sqrt(), even / 2),
        odd => Pow::value(z, I::point(1.0) / I::point(f64::from(odd))),
    }
}

/// `a^b = exp(b ln a)` for `a > 0`, and 0 for `a = 0` and `b > 0`; undefined elsewhere.
pub(super) struct Pow;

impl BinaryRule for Pow {
    fn value<I: Interval>(a: I, b: I) -> I {
        if a.hi() > 0.0 {
            // With 0 in `a`, the logarithm is unbounded below, so the result reaches 0 if `b` can be positive.
            Exp::value(b * Ln::value(a))
        } else if a.hi() == 0.0 && b.hi() > 0.0 {
            I::point(0.0)
        } else {
            I::empty()
        }
    }

    fn regularity<I: Interval>(a: I, b: I) -> Regularity {
        Regularity::continuous_if(a.lo() > 0.0 || (a.lo() == 0.0 && b.lo() > 0.0))
    }

    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I) {
        let (mut kept_a, mut kept_b) = (I::empty(), I::empty());
        if a.contains_zero() && z.contains_zero() && b.hi() > 0.0 {
            (kept_a, kept_b) = (I::point(0.0), b.intersect(I::at_least(0.0)));
        }
        if a.hi() > 0.0 && z.hi() > 0.0 {
            // ln z = b ln a
            let ln_z = Ln::value(z);
            let ln_a = Ln::value(a).factor_of(ln_z, b);
            if !ln_a.is_empty() {
                kept_a = kept_a.hull(Ln::backward(ln_a, a));
                kept_b = kept_b.hull(b.factor_of(ln_z, ln_a));
            }
        }
        (kept_a, kept_b)
    }

    fn derivatives<I: Interval>(weight: I, z: I, a: I, b: I) -> (I, I) {
        if a.hi() == 0.0 {
            return (weight * I::at_least(0.0), I::point(0.0));
        }
        (weight * (b * Self::value(a, b - I::point(1.0))), weight * (z * Ln::value(a)))
    }
}
