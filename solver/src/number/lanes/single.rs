//! One interval, rounded outward exactly.
//!
//! Each end is computed to nearest. Its exact rounding error, from Knuth's two-sum or a fused
//! multiply-add, then says whether to step to the next double.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::number::interval::Interval;

/// The empty interval is `[inf, -inf]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lane {
    lo: f64,
    hi: f64,
}

/// Below this, the error of a product may be too small for a double, and so is assumed to be there.
const UNDERFLOW_RISK: f64 = 1e-290;

/// `error` is the true value minus `nearest`. It is NaN or infinite beside an overflow, which steps too.
#[inline]
fn above(nearest: f64, error: f64) -> f64 {
    if error <= 0.0 { nearest } else { nearest.next_up() }
}

#[inline]
fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_part = sum - a;
    above(sum, (a - (sum - b_part)) + (b - b_part))
}

/// Zero times infinity is zero.
#[inline]
fn mul_up(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.abs() > UNDERFLOW_RISK {
        above(product, a.mul_add(b, -product))
    } else if a == 0.0 || b == 0.0 {
        0.0
    } else {
        tiny_above(product)
    }
}

/// For a positive `b`, or +0 as a limit; `a` and `b` are not both infinite.
#[inline]
fn div_up(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if a == 0.0 || b == f64::INFINITY {
        0.0
    } else if a.abs() > UNDERFLOW_RISK && quotient.abs() > UNDERFLOW_RISK {
        above(quotient, (-quotient).mul_add(b, a))
    } else {
        tiny_above(quotient)
    }
}

/// A negative result that underflowed is still at most zero.
#[cold]
fn tiny_above(nearest: f64) -> f64 {
    if nearest == 0.0 && nearest.is_sign_negative() { 0.0 } else { nearest.next_up() }
}

/// The square root of a non-negative number, rounded in the `direction` 1 or -1.
#[inline]
fn root(square: f64, direction: f64) -> f64 {
    let root = square.sqrt();
    let error = if square > UNDERFLOW_RISK { direction * (-root).mul_add(root, square) } else { square };
    direction * above(direction * root, error)
}

impl Neg for Lane {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl Add for Lane {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::empty();
        }
        Self { lo: -add_up(-self.lo, -other.lo), hi: add_up(self.hi, other.hi) }
    }
}

impl Sub for Lane {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Mul for Lane {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::empty();
        }
        let (signed, factor) = match () {
            () if other.lo >= 0.0 => (self, other),
            () if other.hi <= 0.0 => (-self, -other),
            () if self.lo >= 0.0 => (other, self),
            () if self.hi <= 0.0 => (-other, -self),
            () => {
                let lowest = mul_up(-self.lo, other.hi).max(mul_up(self.hi, -other.lo));
                return Self { lo: -lowest, hi: mul_up(self.lo, other.lo).max(mul_up(self.hi, other.hi)) };
            }
        };
        // With a non-negative factor, an end grows most by the factor's upper end if it is positive.
        let end = |end: f64| mul_up(end, if end > 0.0 { factor.hi } else { factor.lo });
        Self { lo: -end(-signed.lo), hi: end(signed.hi) }
    }
}

impl Div for Lane {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        let zero = Self::point(0.0);
        if self.is_empty() || other.is_empty() || other == zero {
            return Self::empty();
        }
        if other.lo < 0.0 && other.hi > 0.0 {
            return if self == zero { zero } else { Self::entire() };
        }
        let (signed, divisor) = if other.lo >= 0.0 { (self, other) } else { (-self, -other) };
        let end = |end: f64| div_up(end, if end > 0.0 { divisor.lo.abs() } else { divisor.hi });
        Self { lo: -end(-signed.lo), hi: end(signed.hi) }
    }
}

impl Interval for Lane {
    const NAME: &'static str = "lanes";

    #[inline]
    fn new(lo: f64, hi: f64) -> Self {
        if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY {
            Self { lo, hi }
        } else {
            Self { lo: f64::INFINITY, hi: f64::NEG_INFINITY }
        }
    }

    #[inline]
    fn lo(self) -> f64 {
        self.lo
    }

    #[inline]
    fn hi(self) -> f64 {
        self.hi + 0.0
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    #[inline]
    fn contains_zero(self) -> bool {
        self.lo <= 0.0 && self.hi >= 0.0
    }

    #[inline]
    fn intersect(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    #[inline]
    fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    #[inline]
    fn sqr(self) -> Self {
        let Self { lo, hi } = self.abs();
        if self.is_empty() { self } else { Self { lo: -mul_up(-lo, lo), hi: mul_up(hi, hi) } }
    }

    #[inline]
    fn sqrt(self) -> Self {
        let domain = self.intersect(Self::at_least(0.0));
        if domain.is_empty() { domain } else { Self { lo: root(domain.lo, -1.0), hi: root(domain.hi, 1.0) } }
    }

    #[inline]
    fn abs(self) -> Self {
        if self.is_empty() { self } else { Self { lo: self.lo.max(-self.hi).max(0.0), hi: self.hi.max(-self.lo) } }
    }
}
