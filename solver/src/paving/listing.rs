//! The boxes of a staircase, one at a time.

use std::convert::Infallible;

use super::blocks::Blocks;
use super::staircase::{INNER_CEILING, INNER_FLOOR, KEPT_CEILING, KEPT_FLOOR, Staircase};
use crate::{Bounds, Location};

/// The `index`th of the lines that cut a side into 2 to the power `bits` parts.
#[inline(always)]
fn line(side: Bounds, index: i32, bits: u32) -> f64 {
    // Adding zero turns -0 into 0, which would otherwise show in output.
    let part = f64::from_bits(u64::from(1023 - bits) << 52);
    0.0 + if index == 1 << bits { side.hi } else { side.lo + side.width() * (f64::from(index) * part) }
}

impl Staircase {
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
