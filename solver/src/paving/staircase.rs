//! Many boxes, kept as the few planes that they are read from.
//!
//! One side of a box is the height, and the others are cut into a grid of columns. Over a column,
//! each plane bounds the height from above or below. Within all the inner planes' bounds the column
//! is inner, and outside any kept plane's bound it is excluded.
//!
//! Heights are whole numbers of levels, so counting the boxes and listing them agree exactly.

use std::ops::Range;

/// The height has at most 2 to this power levels.
pub(crate) const MOST_LEVEL_BITS: u32 = 21;
/// The columns double at most this many times.
pub(crate) const MOST_DOUBLINGS: usize = 20;
/// Only so many of the first sides can have columns.
pub(crate) const MOST_SIDES: usize = 16;

/// What a plane bounds. A floor is measured down from the top, so that all four are minima.
pub(crate) const INNER_CEILING: usize = 0;
pub(crate) const INNER_FLOOR: usize = 1;
pub(crate) const KEPT_CEILING: usize = 2;
pub(crate) const KEPT_FLOOR: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Staircase {
    /// For each plane, its level at the box's lowest corner and its rise across each side. Their
    /// magnitudes add up to about 2^29 at most.
    pub(crate) planes: Box<[i32]>,
    /// Where the planes of each role end. With no inner plane, nothing is inner.
    pub(crate) ends: [u16; 4],
    pub(crate) height: u8,
    pub(crate) level_bits: u8,
    /// Four bits for each side: how often its columns are doubled.
    pub(crate) doublings: u64,
}

impl Staircase {
    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.planes) + super::BLOCK_OVERHEAD
    }

    #[inline(always)]
    pub(super) fn doublings(&self, side: usize) -> u32 {
        if side < MOST_SIDES { (self.doublings >> (4 * side)) as u32 & 15 } else { 0 }
    }

    /// It has 2 to this power columns.
    #[inline(always)]
    pub(crate) fn all_doublings(&self) -> u32 {
        // The four bits of each side are added in pairs, and the pairs by one product.
        const LOW: u64 = u64::from_le_bytes([15; 8]);
        (((self.doublings & LOW) + (self.doublings >> 4 & LOW)).wrapping_mul(u64::from_le_bytes([1; 8])) >> 56) as u32
    }

    /// About how many columns each side but the height has.
    #[inline(always)]
    pub(crate) fn columns_across(&self, dimensions: usize) -> u32 {
        1 << (self.all_doublings() / (dimensions as u32 - 1).max(1))
    }

    /// The numbers of the planes of one role.
    #[inline(always)]
    pub(crate) fn of_role(&self, role: usize) -> Range<usize> {
        usize::from(if role == 0 { 0 } else { self.ends[role - 1] })..usize::from(self.ends[role])
    }

    #[inline(always)]
    pub(crate) fn plane(&self, number: usize, dimensions: usize) -> (i32, &[i32]) {
        let numbers = &self.planes[number * (1 + dimensions)..][..1 + dimensions];
        (numbers[0], &numbers[1..])
    }

    /// The four bounds before any plane has lowered them.
    #[inline(always)]
    pub(super) fn highest(&self) -> [i32; 4] {
        let top = 1 << self.level_bits;
        [if self.ends[INNER_FLOOR] > 0 { top } else { 0 }, top, top, top]
    }
}
