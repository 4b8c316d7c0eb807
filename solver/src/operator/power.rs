//! Squares, square roots, and whole and real powers.

use super::exponential::{Exp, Ln};
use super::{BinaryRule, Regularity, UnaryRule, inverse_slope};
use crate::interval::Interval;
use crate::interval::elementary::CBRT;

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
