//! A staircase's grid cut into blocks of columns, each with only the few planes that matter over it.
//!
//! Counting and listing both go through these blocks, so they see the same boxes.

use std::ops::Range;

use super::staircase::{INNER_CEILING, INNER_FLOOR, KEPT_CEILING, KEPT_FLOOR, MOST_LEVEL_BITS, Staircase};

/// A block whose figures have no closed form has at most 2 to this power columns.
pub(super) const BLOCK_BITS: usize = 10;
/// A plane goes if it is never lower than another by more than that one's step over this.
const STEP_OVER_TOLERANCE: i32 = 8;

/// A plane's number, and its level over the first column of a block.
pub(super) type Level = (u32, i32);

/// The kept and the inner levels of some columns, their inner and boundary boxes, and the most inner levels of one.
pub(super) type Sums = [u64; 5];

pub(super) struct Block {
    /// Where the planes of each role start, and where the last end.
    ends: [usize; 5],
    /// It has 2 to this power columns.
    pub(super) bits: usize,
    /// Known where each of its columns has the same parts, between the same planes.
    pub(super) sums: Option<Sums>,
}

#[derive(Default)]
pub(super) struct Blocks {
    dimensions: usize,
    /// For each plane, and last for a level one, its rise over one column along each side.
    steps: Vec<i32>,
    /// For each bit of a column's number, its side and which doubling of that side it is. The low
    /// bits take turns among the sides, so that a block is compact.
    pub(super) bits: Vec<(usize, u32)>,
    pub(super) list: Vec<Block>,
    /// The planes of each block in turn, and its first column along each side.
    levels: Vec<Level>,
    pub(super) firsts: Vec<i32>,
    /// The planes of the part being cut, after those of the parts that it is in.
    stack: Vec<Level>,
    /// That part's first column along each side, and how many more it has.
    first: Vec<i32>,
    more: Vec<i32>,
}

impl Blocks {
    #[inline(always)]
    pub(super) fn steps(&self, number: u32) -> &[i32] {
        &self.steps[number as usize * self.dimensions..][..self.dimensions]
    }

    #[inline(always)]
    pub(super) fn planes(&self, block: &Block, role: usize) -> &[Level] {
        &self.levels[block.ends[role]..block.ends[role + 1]]
    }

    /// Finds the blocks that may hold a box. `wanted` has a range of columns for each side, or is empty for all.
    #[inline(always)]
    pub(super) fn cut(&mut self, staircase: &Staircase, dimensions: usize, wanted: &[Range<i32>]) {
        let count = usize::from(staircase.ends[KEPT_FLOOR]);
        self.dimensions = dimensions;
        self.first.resize(dimensions, 0);
        self.steps.resize((count + 1) * dimensions, 0);
        self.levels.resize(count, (0, 0));
        self.firsts.clear();
        self.list.clear();
        self.bits.clear();
        for doubling in 0..(0..dimensions).map(|side| staircase.doublings(side)).max().unwrap_or(0) {
            self.bits.extend(
                (0..dimensions).filter(|&side| staircase.doublings(side) > doubling).map(|side| (side, doubling)),
            );
        }
        for (number, (steps, start)) in self.steps.chunks_exact_mut(dimensions).zip(&mut self.levels).enumerate() {
            // An inner bound must hold at a column's worst edge, and a kept one allow for its best. Both round to the safe side.
            let ((mut level, rises), is_inner) =
                (staircase.plane(number, dimensions), number < staircase.ends[INNER_FLOOR].into());
            for side in 0..dimensions {
                steps[side] = if is_inner {
                    rises[side] >> staircase.doublings(side)
                } else {
                    -(-rises[side] >> staircase.doublings(side))
                };
                level += if is_inner { steps[side].min(0) } else { steps[side].max(0) };
            }
            *start = (number as u32, level);
        }
        let [a, b, c, d] = staircase.ends.map(usize::from);
        if self.bits.len() <= BLOCK_BITS {
            self.list.push(Block { ends: [0, a, b, c, d], bits: self.bits.len(), sums: None });
            self.firsts.resize(dimensions, 0);
            return;
        }
        self.steps[count * dimensions..].fill(0);
        self.more.clear();
        self.more.extend((0..dimensions).map(|side| (1 << staircase.doublings(side)) - 1));
        std::mem::swap(&mut self.levels, &mut self.stack);
        self.levels.clear();
        let descend = match dimensions {
            3 => Self::descend::<3>,
            4 => Self::descend::<4>,
            _ => Self::descend::<0>,
        };
        descend(self, staircase, [0, a, b, c, d], self.bits.len(), wanted);
    }

    /// Cuts a part of 2 to the power `bits` columns, whose planes are in the stack between `ends`.
    /// `N` is the number of sides, or 0; with it in sight, the compiler unrolls the loops over them.
    fn descend<const N: usize>(&mut self, staircase: &Staircase, ends: [usize; 5], bits: usize, wanted: &[Range<i32>]) {
        let ((side, doubling), top) = (self.bits[bits - 1], 1 << staircase.level_bits);
        self.more[side] >>= 1;
        for offset in [0, 1 << doubling] {
            let first = self.first[side] + offset;
            if wanted.get(side).is_some_and(|wanted| first >= wanted.end || wanted.start > first + self.more[side]) {
                continue;
            }
            let (mut own, mut bounds) = ([self.stack.len(); 5], staircase.highest());
            for role in 0..4 {
                bounds[role] =
                    self.cull::<N>(ends[role]..ends[role + 1], (side, offset), bounds[role], role <= INNER_FLOOR);
                own[role + 1] = self.stack.len();
            }
            if bounds[KEPT_CEILING] + bounds[KEPT_FLOOR] > top {
                self.first[side] += offset;
                let sums = self.closed_form::<N>(staircase, own, bits - 1);
                if sums.is_none() && bits - 1 > BLOCK_BITS {
                    self.descend::<N>(staircase, own, bits - 1, wanted);
                } else {
                    self.list.push(Block {
                        ends: own.map(|end| end - own[0] + self.levels.len()),
                        bits: bits - 1,
                        sums,
                    });
                    self.levels.extend_from_slice(&self.stack[own[0]..]);
                    self.firsts.extend_from_slice(&self.first);
                }
                self.first[side] -= offset;
            }
            self.stack.truncate(own[0]);
        }
        self.more[side] = self.more[side] << 1 | 1;
    }

    /// The least and the largest value over the part of one plane plus `sign` times another.
    #[inline(always)]
    fn span<const N: usize>(&self, first: Level, sign: i32, second: Level) -> (i32, i32) {
        let (mut least, mut most) = (first.1 + sign * second.1, first.1 + sign * second.1);
        let count = if N > 0 { N } else { self.dimensions };
        let ([own, other], more) =
            ([first, second].map(|plane| &self.steps[plane.0 as usize * count..][..count]), &self.more[..count]);
        for side in 0..count {
            let rise = (own[side] + sign * other[side]) * more[side];
            (least, most) = (least + rise.min(0), most + rise.max(0));
        }
        (least, most)
    }

    /// Pushes those of `planes` that matter over the part that is `offset` columns further along
    /// `side`, and returns a level that none of its columns exceeds.
    ///
    /// For an inner plane that goes, the one that stays is lowered to make up for it. A kept plane
    /// only excludes less by going.
    #[inline(always)]
    fn cull<const N: usize>(
        &mut self,
        planes: Range<usize>,
        (side, offset): (usize, i32),
        mut bound: i32,
        is_inner: bool,
    ) -> i32 {
        let (start, mut lowest) = (self.stack.len(), (i32::MAX, 0));
        for index in planes {
            let (number, level) = self.stack[index];
            let plane = (number, level + self.steps(number)[side] * offset);
            let (least, most) = self.span::<N>(plane, 0, plane);
            if least <= bound {
                (bound, lowest) = (bound.min(most), lowest.min((least + most, self.stack.len())));
                self.stack.push(plane);
            }
        }
        if self.stack.len() <= start + 1 {
            return bound;
        }
        self.stack.swap(start, lowest.1);
        let (leader, mut kept, mut deficit) = (self.stack[start], start + 1, 0);
        let tolerance = self.steps(leader.0).iter().map(|step| step.abs()).sum::<i32>() / STEP_OVER_TOLERANCE;
        // The cap keeps the sum of all the deficits far from overflow.
        let tolerance = tolerance.min(1 << MOST_LEVEL_BITS);
        for index in start + 1..self.stack.len() {
            let plane = self.stack[index];
            let below = -self.span::<N>(plane, -1, leader).0;
            (self.stack[kept], deficit) = (plane, if below > tolerance { deficit } else { deficit.max(below) });
            kept += usize::from(below > tolerance);
        }
        self.stack.truncate(kept);
        self.stack[start].1 -= if is_inner { deficit } else { 0 };
        bound
    }

    fn closed_form<const N: usize>(&self, staircase: &Staircase, ends: [usize; 5], bits: usize) -> Option<Sums> {
        let (flat, top) = (u32::from(staircase.ends[KEPT_FLOOR]), 1 << staircase.level_bits);
        let lone = |role: usize| match self.stack[ends[role]..ends[role + 1]] {
            [] => Some((flat, staircase.highest()[role])),
            [plane] => Some(plane).filter(|_| self.span::<N>(plane, 0, plane).1 <= staircase.highest()[role]),
            _ => None,
        };
        let [ceiling, floor, inner_ceiling, inner_floor] =
            [lone(KEPT_CEILING)?, lone(KEPT_FLOOR)?, lone(INNER_CEILING)?, lone(INNER_FLOOR)?];
        // The plane that ends the inner part, and whether a boundary box lies beyond it.
        let end = |inner: Level, kept: Level| match self.span::<N>(inner, -1, kept) {
            (_, ..0) => Some((inner, 1)),
            (0.., _) => Some((kept, 0)),
            _ => None,
        };
        let ((inner_ceiling, above), (inner_floor, below)) = (end(inner_ceiling, ceiling)?, end(inner_floor, floor)?);
        let (kept, inner, columns) =
            (self.span::<N>(ceiling, 1, floor), self.span::<N>(inner_ceiling, 1, inner_floor), 1 << bits);
        let total = |(least, most): (i32, i32)| columns / 2 * (least + most - 2 * top) as u64;
        if inner.0 > top {
            Some([total(kept), total(inner), columns, columns * (above + below), (inner.1 - top) as u64])
        } else {
            (inner.1 <= top && kept.0 > top).then(|| [total(kept), 0, 0, columns, 0])
        }
    }
}
