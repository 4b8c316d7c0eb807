//! SIMD registers of doubles with ordinary operators, all rounded to nearest.
//!
//! Code on these must be inlined into the function that pulp compiles for the instruction set,
//! so it is marked `inline(always)` and uses no closures.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;

/// The lanes of two AVX-512 registers.
pub(crate) const MOST_LANES: usize = 16;

/// Two registers go side by side, so that one's arithmetic hides the other's latency.
pub(crate) type Raw<S> = [<S as Simd>::f64s; 2];

/// One instruction on both registers.
macro_rules! both {
    ($first:ident.$instruction:ident($($other:ident),*)) => {
        $first.with([$first.simd.$instruction($first.raw[0] $(, $other.raw[0])*), $first.simd.$instruction($first.raw[1] $(, $other.raw[1])*)])
    };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Doubles<S: Simd> {
    pub(crate) simd: S,
    pub(crate) raw: Raw<S>,
}

macro_rules! operator {
    ($trait:ident $method:ident $instruction:ident) => {
        impl<S: Simd> $trait for Doubles<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                both!(self.$instruction(other))
            }
        }

        impl<S: Simd> $trait<f64> for Doubles<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    };
}

operator!(Add add add_f64s);
operator!(Sub sub sub_f64s);
operator!(Mul mul mul_f64s);
operator!(Div div div_f64s);

impl<S: Simd> Neg for Doubles<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        both!(self.neg_f64s())
    }
}

impl<S: Simd> Doubles<S> {
    pub(crate) const LANES: usize = 2 * S::F64_LANES;

    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self { simd, raw: [simd.splat_f64s(0.0); 2] }
    }

    /// Other values on the same instruction set.
    #[inline(always)]
    pub(crate) fn with(self, raw: Raw<S>) -> Self {
        Self { simd: self.simd, raw }
    }

    #[inline(always)]
    pub(crate) fn splat(self, value: f64) -> Self {
        self.with([self.simd.splat_f64s(value); 2])
    }

    #[inline(always)]
    pub(crate) fn lanes(&self) -> &[f64] {
        bytemuck::cast_slice(&self.raw)
    }

    #[inline(always)]
    pub(crate) fn lanes_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.raw)
    }

    /// The first of `values`, on the same instruction set.
    #[inline(always)]
    pub(crate) fn read(mut self, values: &[f64]) -> Self {
        self.lanes_mut().copy_from_slice(&values[..Self::LANES]);
        self
    }

    #[inline(always)]
    pub(crate) fn write(self, values: &mut [f64]) {
        values[..Self::LANES].copy_from_slice(self.lanes());
    }

    /// 2 to the power of a whole number from -1022 to 1023.
    #[inline(always)]
    pub(crate) fn power_of_two(self) -> Self {
        let mut biased = self + ((1_u64 << 52) + 1023) as f64;
        for value in biased.lanes_mut() {
            *value = f64::from_bits(value.to_bits() << 52);
        }
        biased
    }

    /// The floor of the binary logarithm of a positive normal number.
    #[inline(always)]
    pub(crate) fn exponent(mut self) -> Self {
        const SHIFT: f64 = (1_u64 << 52) as f64;
        for value in self.lanes_mut() {
            *value = f64::from_bits(value.to_bits() >> 52 | SHIFT.to_bits());
        }
        self - (SHIFT + 1023.0)
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Self {
        both!(self.abs_f64s())
    }

    #[inline(always)]
    pub(crate) fn sqrt(self) -> Self {
        both!(self.sqrt_f64s())
    }

    /// What a NaN does to this, and to `max`, depends on the instruction set.
    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        both!(self.min_f64s(other))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        both!(self.max_f64s(other))
    }

    /// `self * factor + term`, with one rounding or two.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: Self, term: Self) -> Self {
        both!(self.mul_add_e_f64s(factor, term))
    }

    /// In each lane, `then` if `self < bound`, and `otherwise` if not or if either is NaN.
    #[inline(always)]
    pub(crate) fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        let simd = self.simd;
        let below = [simd.less_than_f64s(self.raw[0], bound.raw[0]), simd.less_than_f64s(self.raw[1], bound.raw[1])];
        self.with([
            simd.select_f64s(below[0], then.raw[0], otherwise.raw[0]),
            simd.select_f64s(below[1], then.raw[1], otherwise.raw[1]),
        ])
    }

    /// The nearest whole number, for magnitudes below 2^51.
    #[inline(always)]
    pub(crate) fn round(self) -> Self {
        const SHIFT: f64 = (3_u64 << 51) as f64;
        self + SHIFT - SHIFT
    }

    /// Evaluates a polynomial whose highest coefficient is first.
    #[inline(always)]
    pub(crate) fn polynomial<const N: usize>(self, coefficients: [f64; N]) -> Self {
        let mut sum = self.splat(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, self.splat(coefficient));
        }
        sum
    }
}
