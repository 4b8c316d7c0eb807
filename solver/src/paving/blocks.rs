//! A staircase's grid cut into blocks of columns, each with only the few planes that matter over it.
//!
//! Counting and listing both go through these blocks, so they see the same boxes.

use std::ops::Range;

use super::staircase::{INNER_CEILING, INNER_FLOOR, KEPT_CEILING, KEPT_FLOOR, MOST_LEVEL_BITS, Staircase};

/// A block of more than 2 to this power columns is counted by [rows](super::rows), and any other column by column.
pub(crate) const BLOCK_BITS: usize = 10;
/// A block's rows are 2 to this power times as long as it is wide.
const HEAD_START: u32 = 2;
/// The work of a row is in its pairs of planes. A block counted by rows has at most this many in
/// all, and in one row at most this many for each column.
const MOST_ROW_PAIRS: usize = 1 << 15;
const PAIRS_PER_COLUMN: usize = 16;
/// A plane goes if it is never lower than another by more than that one's step over this.
const STEP_OVER_TOLERANCE: i32 = 8;

/// A plane's number, and its level over the first column of a block.
pub(super) type Level = (u32, i32);

pub(super) struct Block {
    /// Where the planes of each role start, and where the last end.
    ends: [usize; 5],
    /// It has 2 to this power columns.
    pub(super) bits: usize,
}

#[derive(Default)]
pub(super) struct Blocks {
    dimensions: usize,
    /// For each plane, and last for a level one, its rise over one column along each side.
    steps: Vec<i32>,
    /// For each bit of a column's number, its side and which doubling of that side it is. After the
    /// rows' head start, the low bits take turns among the sides, so that a block is compact.
    pub(super) bits: Vec<(usize, u32)>,
    /// The side along which a large block is counted in rows.
    pub(super) row_side: usize,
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

    /// The number of the level plane.
    #[inline(always)]
    pub(super) fn level_plane(&self) -> u32 {
        (self.steps.len() / self.dimensions - 1) as u32
    }

    #[inline(always)]
    pub(super) fn planes(&self, block: &Block, role: usize) -> &[Level] {
        &self.levels[block.ends[role]..block.ends[role + 1]]
    }

    /// Puts in `more` a block's columns after the first, along each side.
    #[inline(always)]
    pub(super) fn extent(&self, block: &Block, more: &mut Vec<i32>) {
        more.clear();
        more.resize(self.dimensions, 0);
        self.bits[..block.bits].iter().for_each(|&(side, doubling)| more[side] += 1 << doubling);
    }

    /// A height that no inner box of a block exceeds.
    pub(super) fn most_inner(&self, staircase: &Staircase, block: &Block, more: &[i32]) -> i32 {
        let with_lid =
            |role| self.planes(block, role).iter().copied().chain([(self.level_plane(), staircase.highest()[role])]);
        let sums = with_lid(INNER_CEILING)
            .flat_map(|ceiling| with_lid(INNER_FLOOR).map(move |floor| self.span::<0>(more, ceiling, 1, floor).1));
        sums.fold(i32::MAX, i32::min) - (1 << staircase.level_bits)
    }

    /// Finds the blocks that may hold a box. `wanted` has a range of columns for each side, or is empty for all.
    #[inline(always)]
    pub(super) fn cut(&mut self, staircase: &Staircase, dimensions: usize, wanted: &[Range<i32>]) {
        let count = usize::from(staircase.ends[KEPT_FLOOR]);
        self.dimensions = dimensions;
        self.first.resize(dimensions, 0);
        self.steps.resize((count + 1) * dimensions, 0);
        self.steps[count * dimensions..].fill(0);
        self.levels.resize(count, (0, 0));
        self.firsts.clear();
        self.list.clear();
        self.bits.clear();
        self.row_side = (0..dimensions).max_by_key(|&side| staircase.doublings(side)).unwrap_or(0);
        let (row_side, longest) = (self.row_side, staircase.doublings(self.row_side));
        let head_start = longest.min(HEAD_START);
        self.bits.extend((0..head_start).map(|doubling| (row_side, doubling)));
        for doubling in 0..longest {
            let bits = (0..dimensions).map(|side| (side, doubling + if side == row_side { head_start } else { 0 }));
            self.bits.extend(bits.filter(|&(side, doubling)| staircase.doublings(side) > doubling));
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
            self.list.push(Block { ends: [0, a, b, c, d], bits: self.bits.len() });
            self.firsts.resize(dimensions, 0);
            return;
        }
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
                if bits - 1 > BLOCK_BITS && !self.suits_rows(own, bits - 1) {
                    self.descend::<N>(staircase, own, bits - 1, wanted);
                } else {
                    self.list.push(Block { ends: own.map(|end| end - own[0] + self.levels.len()), bits: bits - 1 });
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
    pub(super) fn span<const N: usize>(&self, more: &[i32], first: Level, sign: i32, second: Level) -> (i32, i32) {
        let (mut least, mut most) = (first.1 + sign * second.1, first.1 + sign * second.1);
        let count = if N > 0 { N } else { self.dimensions };
        let ([own, other], more) =
            ([first, second].map(|plane| &self.steps[plane.0 as usize * count..][..count]), &more[..count]);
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
        let (start, mut leader) = (self.stack.len(), (i32::MAX, (0, 0)));
        'planes: for index in planes {
            let (number, level) = self.stack[index];
            let plane = (number, level + self.steps(number)[side] * offset);
            let (least, most) = self.span::<N>(&self.more, plane, 0, plane);
            if least > bound {
                continue;
            }
            // Planes come in the order of their pieces, so a neighbour is the likeliest to hide one.
            while let Some(&last) = self.stack[start..].last() {
                match self.span::<N>(&self.more, plane, -1, last) {
                    (0.., _) => continue 'planes,
                    (_, ..=0) => self.stack.pop(),
                    _ => break,
                };
            }
            bound = bound.min(most);
            if least + most <= leader.0 {
                leader = (least + most, plane);
            }
            self.stack.push(plane);
        }
        if self.stack.len() <= start + 1 {
            return bound;
        }
        let (leader, mut kept, mut place, mut deficit) = (leader.1, start, start, 0);
        let tolerance = self.steps(leader.0).iter().map(|step| step.abs()).sum::<i32>() / STEP_OVER_TOLERANCE;
        // The cap keeps the sum of all the deficits far from overflow.
        let tolerance = tolerance.min(1 << MOST_LEVEL_BITS);
        for index in start..self.stack.len() {
            let plane = self.stack[index];
            let below = -self.span::<N>(&self.more, plane, -1, leader).0;
            (self.stack[kept], deficit) = (plane, if below > tolerance { deficit } else { deficit.max(below) });
            place = if plane == leader { kept } else { place };
            kept += usize::from(below > tolerance || plane == leader);
        }
        self.stack.truncate(kept);
        self.stack[place].1 -= if is_inner { deficit } else { 0 };
        bound
    }

    /// Whether a part has so few planes for its rows that cutting it further would not pay.
    #[inline(always)]
    fn suits_rows(&self, ends: [usize; 5], bits: usize) -> bool {
        let length = self.more[self.row_side] as usize + 1;
        let pairs: usize = ends.windows(2).map(|role| (role[1] - role[0]).pow(2)).sum();
        (1 << bits) / length * pairs <= MOST_ROW_PAIRS && pairs <= PAIRS_PER_COLUMN * length
    }
}
