//! SIMD registers of 32-bit whole numbers, under the same rules of inlining as [`Doubles`](super::Doubles).

use std::ops::{Add, Sub};

use pulp::Simd;

#[derive(Clone, Copy)]
pub(crate) struct Wholes<S: Simd> {
    simd: S,
    pub(crate) raw: S::i32s,
}

impl<S: Simd> Wholes<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, value: i32) -> Self {
        Self { simd, raw: simd.splat_i32s(value) }
    }

    /// Other values on the same instruction set.
    #[inline(always)]
    pub(crate) fn with(self, raw: S::i32s) -> Self {
        Self { raw, ..self }
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        self.with(self.simd.min_i32s(self.raw, other.raw))
    }

    #[inline(always)]
    pub(crate) fn max(self, other: Self) -> Self {
        self.with(self.simd.max_i32s(self.raw, other.raw))
    }

    /// In each lane, `then` if `self > bound`, and `otherwise` if not.
    #[inline(always)]
    pub(crate) fn if_above(self, bound: Self, then: Self, otherwise: Self) -> Self {
        self.with(self.simd.select_i32s(self.simd.greater_than_i32s(self.raw, bound.raw), then.raw, otherwise.raw))
    }

    /// Combines the lanes, each read as unsigned, with zero.
    #[inline(always)]
    pub(crate) fn reduce(self, combine: impl Fn(u32, u32) -> u32) -> u32 {
        bytemuck::cast_slice::<_, u32>(&[self.raw]).iter().fold(0, |known, &lane| combine(known, lane))
    }
}

impl<S: Simd> Add for Wholes<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.with(bytemuck::cast(self.simd.add_u32s(bytemuck::cast(self.raw), bytemuck::cast(other.raw))))
    }
}

impl<S: Simd> Sub for Wholes<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.with(bytemuck::cast(self.simd.sub_u32s(bytemuck::cast(self.raw), bytemuck::cast(other.raw))))
    }
}
