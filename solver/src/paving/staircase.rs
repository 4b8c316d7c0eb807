//! Many boxes, kept as the few planes that they are read from.
//!
//! One side of a box is the height, and the others are cut into a grid of columns. Over a column,
//! each plane bounds the height from above or below. Within all the inner planes' bounds the column
//! is inner, and outside any kept plane's bound it is excluded.
//!
//! Heights are whole numbers of levels, so counting the boxes and listing them agree exactly.

use std::convert::Infallible;
use std::ops::Range;

use super::blocks::Blocks;
use crate::{Bounds, Location};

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

/// The `index`th of the lines that cut a side into 2 to the power `bits` parts.
#[inline(always)]
fn line(side: Bounds, index: i32, bits: u32) -> f64 {
    // Adding zero turns -0 into 0, which would otherwise show in output.
    let part = f64::from_bits(u64::from(1023 - bits) << 52);
    0.0 + if index == 1 << bits { side.hi } else { side.lo + side.width() * (f64::from(index) * part) }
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

    /// Calls `visit` with the boxes of each column that meets `region`, until it fails.
    pub(crate) fn try_for_each<E>(
        &self,
        sides: &[Bounds],
        region: &[Bounds],
        visit: &mut impl FnMut(Location, &[Bounds]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.walk(sides, region, false, visit)
    }

    /// Calls `visit` with some inner boxes, of which one is as tall as any.
    pub(crate) fn for_tall_inner(&self, sides: &[Bounds], mut visit: impl FnMut(&[Bounds])) {
        let Ok(()) = self.walk::<Infallible>(sides, sides, true, &mut |kind, part| {
            if kind == Location::Inner {
                visit(part);
            }
            Ok(())
        });
    }

    /// With `seeks_tallest`, it passes over each block that has no taller inner box than those before it.
    fn walk<E>(
        &self,
        sides: &[Bounds],
        region: &[Bounds],
        seeks_tallest: bool,
        visit: &mut impl FnMut(Location, &[Bounds]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (dimensions, height, top) = (sides.len(), usize::from(self.height), 1 << self.level_bits);
        let column = |side: usize, index: i32| {
            let [lo, hi] = [index, index + 1].map(|index| line(sides[side], index, self.doublings(side)));
            Bounds::new(lo, hi)
        };
        let in_region = |side: usize| {
            let count = 1 << self.doublings(side);
            let near = |value: f64| {
                (((value - sides[side].lo) / sides[side].width() * f64::from(count)) as i32).clamp(0, count - 1)
            };
            let (first, last) = (near(region[side].lo), near(region[side].hi));
            let (has_before, has_after) =
                (column(side, first).lo >= region[side].lo, column(side, last).hi <= region[side].hi);
            (first - i32::from(has_before)).max(0)..(last + 1 + i32::from(has_after)).min(count)
        };
        let (wanted, mut blocks): (Vec<_>, _) = ((0..dimensions).map(in_region).collect(), Blocks::default());
        blocks.cut(self, dimensions, &wanted);
        let (mut indices, mut part, mut levels) = (vec![0; dimensions], sides.to_vec(), Vec::new());
        let (mut more, mut tallest) = (Vec::new(), 0);
        for (block, first) in blocks.list.iter().zip(blocks.firsts.chunks_exact(dimensions)) {
            blocks.extent(block, &mut more);
            if seeks_tallest && blocks.most_inner(self, block, &more) <= tallest {
                continue;
            }
            let span =
                |side: usize| first[side].max(wanted[side].start)..(first[side] + more[side] + 1).min(wanted[side].end);
            let block = [0, 1, 2, 3].map(|role| blocks.planes(block, role));
            levels.clear();
            levels.extend(block.iter().flat_map(|planes| planes.iter().copied()));
            indices.copy_from_slice(first);
            let mut moving = dimensions;
            loop {
                // The sides before the moving one start again.
                for side in 0..dimensions.min(moving + 1) {
                    let next = if side == moving { indices[side] + 1 } else { span(side).start };
                    levels
                        .iter_mut()
                        .for_each(|(number, level)| *level += blocks.steps(*number)[side] * (next - indices[side]));
                    (indices[side], part[side]) = (next, column(side, next));
                }
                let (mut bounds, mut rest) = (self.highest(), levels.iter());
                for (bound, planes) in bounds.iter_mut().zip(block) {
                    *bound = rest.by_ref().take(planes.len()).fold(*bound, |bound, &(_, level)| bound.min(level));
                }
                let (bottom, ceiling) = (top - bounds[KEPT_FLOOR], bounds[KEPT_CEILING]);
                let (from, to) = ((top - bounds[INNER_FLOOR]).max(bottom), bounds[INNER_CEILING].min(ceiling));
                let (from, to) = if from < to { (from, to) } else { (bottom, bottom) };
                tallest = tallest.max(to - from);
                for (kind, lo, hi) in
                    [(Location::Boundary, bottom, from), (Location::Inner, from, to), (Location::Boundary, to, ceiling)]
                {
                    if lo < hi {
                        let at = |level| line(sides[height], level, self.level_bits.into());
                        part[height] = Bounds::new(at(lo), at(hi));
                        visit(kind, &part)?;
                    }
                }
                let Some(side) = (0..dimensions).find(|&side| indices[side] + 1 < span(side).end) else { break };
                moving = side;
            }
        }
        Ok(())
    }
}
