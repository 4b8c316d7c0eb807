//! Counting a large block a row of columns at a time, at a cost that does not grow with the row's length.
//!
//! Along a row each plane is a line, so the lowest are a few stretches of lines, whose levels have a
//! closed sum. Each lane has a row of its own. All levels and sums are whole numbers that doubles hold exactly.

use pulp::Simd;

use super::blocks::{Block, Blocks, Level};
use super::staircase::{INNER_CEILING, INNER_FLOOR, KEPT_CEILING, KEPT_FLOOR, Staircase};
use crate::number::lanes::{Doubles, MOST_LANES};

/// Stands for a slope of zero: half a level over this is beyond any row's end.
const LEAST_SLOPE: f64 = 1.0 / (1 << 20) as f64;

/// The kept and the inner levels of some columns, their inner and boundary boxes, and the most inner levels of one.
pub(super) type Sums = [u64; 5];

/// One plane along the rows of a block.
#[derive(Clone, Copy)]
struct Line {
    plane: Level,
    slope: f64,
    /// Whether it is the end of the box, and no plane.
    is_lid: bool,
}

/// A line in each of the rows in hand.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Stretch {
    /// Its level at the row's first column.
    levels: [f64; MOST_LANES],
    /// The column after those at which it is the lowest.
    ends: [f64; MOST_LANES],
}

/// The first column past the zero of a line with a known slope, from its level at column 0.
#[derive(Clone, Copy)]
struct Zero {
    per_level: f64,
    offset: f64,
}

impl Zero {
    /// For the line lowered by `threshold`, which is half way between whole numbers. So the zero is
    /// too far from any column for rounding to matter. A level line counts as falling.
    #[inline(always)]
    fn new(slope: f64, threshold: f64) -> Self {
        let per_level = -1.0 / if slope == 0.0 { -LEAST_SLOPE } else { slope };
        Self { per_level, offset: 0.5 - threshold * per_level }
    }

    /// It is still to be rounded to the nearest whole number.
    #[inline(always)]
    fn column<S: Simd>(self, levels: Doubles<S>) -> Doubles<S> {
        levels.mul_add(levels.splat(self.per_level), levels.splat(self.offset))
    }
}

/// What lies between the lowest ceilings and the lowest floors of a block.
#[derive(Default)]
struct Band {
    levels: u64,
    /// The columns that have any.
    columns: u64,
    /// How many of their tops and bottoms are the box's own.
    at_lids: u64,
    tallest: u64,
}

#[derive(Default)]
pub(super) struct Rows {
    /// The ceilings and then the floors, each by falling slope.
    lines: Vec<Line>,
    ceilings: usize,
    stretches: Vec<Stretch>,
    /// For each line, where each later one of its kind takes over from it.
    takeovers: Vec<Zero>,
    /// The ceilings and floors that meet in the block, so that the band starts there, or ends there.
    meetings: [Vec<(usize, usize, Zero)>; 2],
    /// The bits of a row's number, as in [`Blocks::bits`].
    bits: Vec<(usize, u32)>,
    /// The block's columns after the first, along each side.
    more: Vec<i32>,
}

impl Rows {
    /// The most inner levels are exact only if they are above `tallest`.
    #[inline(always)]
    pub(super) fn sums<S: Simd>(
        &mut self,
        simd: S,
        staircase: &Staircase,
        blocks: &Blocks,
        block: &Block,
        tallest: u64,
    ) -> Sums {
        blocks.extent(block, &mut self.more);
        self.bits.clear();
        self.bits.extend(blocks.bits[..block.bits].iter().filter(|bit| bit.0 != blocks.row_side));
        let mut bands = [Band::default(), Band::default()];
        let wanted = [([KEPT_CEILING, KEPT_FLOOR], u64::MAX), ([INNER_CEILING, INNER_FLOOR], tallest)];
        for (band, (roles, tallest)) in bands.iter_mut().zip(wanted) {
            let most = self.lay_out(staircase, blocks, block, roles);
            if most > 0 {
                *band = self.band(Doubles::zero(simd), blocks, 1 << staircase.level_bits, most as u64 > tallest);
            }
        }
        // Solutions never touch an excluded part, so a boundary box lies between, unless the box itself ends there.
        let [kept, inner] = bands;
        [kept.levels, inner.levels, inner.columns, kept.columns + inner.columns - inner.at_lids, inner.tallest]
    }

    /// Finds the lines of two roles and where they cross. Returns a height that no column of their band exceeds.
    #[inline(always)]
    fn lay_out(&mut self, staircase: &Staircase, blocks: &Blocks, block: &Block, roles: [usize; 2]) -> i32 {
        let Self { lines, ceilings, takeovers, meetings, more, .. } = self;
        let top = 1 << staircase.level_bits;
        lines.clear();
        for role in roles {
            let (planes, lid) = (blocks.planes(block, role), (blocks.level_plane(), staircase.highest()[role]));
            let is_covered = planes.iter().any(|&plane| blocks.span::<0>(more, plane, 0, plane).1 < lid.1);
            *ceilings = lines.len();
            lines.extend(planes.iter().copied().chain((!is_covered).then_some(lid)).map(|plane| Line {
                plane,
                slope: blocks.steps(plane.0)[blocks.row_side].into(),
                is_lid: plane.0 == lid.0,
            }));
            lines[*ceilings..].sort_unstable_by(|first, second| second.slope.total_cmp(&first.slope));
        }
        let mut height = i32::MAX;
        meetings.iter_mut().for_each(Vec::clear);
        for (first, ceiling) in lines[..*ceilings].iter().enumerate() {
            for (second, floor) in lines.iter().enumerate().skip(*ceilings) {
                let (least, most) = blocks.span::<0>(more, ceiling.plane, 1, floor.plane);
                height = height.min(most - top);
                if least <= top {
                    let slope = ceiling.slope + floor.slope;
                    meetings[usize::from(slope <= 0.0)].push((first, second, Zero::new(slope, f64::from(top) + 0.5)));
                }
            }
        }
        takeovers.clear();
        for kind in [&lines[..*ceilings], &lines[*ceilings..]] {
            for (index, line) in kind.iter().enumerate() {
                // A tie goes to the lid, and otherwise to the later line.
                let threshold = if line.is_lid { -0.5 } else { 0.5 };
                takeovers.extend(kind[index + 1..].iter().map(|later| Zero::new(later.slope - line.slope, threshold)));
            }
        }
        height
    }

    #[inline(always)]
    fn band<S: Simd>(&mut self, zero: Doubles<S>, blocks: &Blocks, top: i32, wants_tallest: bool) -> Band {
        let lane_bits = (Doubles::<S>::LANES.ilog2() as usize).min(self.bits.len());
        let amount =
            |line: &Line, (side, doubling): (usize, u32)| f64::from(blocks.steps(line.plane.0)[side] << doubling);
        self.stretches.resize(self.stretches.len().max(self.lines.len()), Stretch::default());
        for (line, stretch) in self.lines.iter().zip(&mut self.stretches) {
            let mut levels = zero.splat(line.plane.1.into());
            for (&bit, has_bit) in self.bits[..lane_bits].iter().zip(&LANE_BITS) {
                levels = zero.read(has_bit).mul_add(zero.splat(amount(line, bit)), levels);
            }
            levels.write(&mut stretch.levels);
        }
        let length = zero.splat(f64::from(self.more[blocks.row_side] + 1));
        let [mut levels, mut columns, mut at_lids, mut tallest] = [zero; 4];
        for tile in 0..1_usize << (self.bits.len() - lane_bits) {
            // In Gray's order, one bit changes from tile to tile.
            if tile > 0 {
                let changed = tile.trailing_zeros() as usize;
                let (bit, sign) = (self.bits[lane_bits + changed], if tile >> changed & 2 == 0 { 1.0 } else { -1.0 });
                for (line, stretch) in self.lines.iter().zip(&mut self.stretches) {
                    (zero.read(&stretch.levels) + sign * amount(line, bit)).write(&mut stretch.levels);
                }
            }
            let (start, end) = self.extent(length);
            let (mut sum, mut takeovers) = ((start - end) * f64::from(top), &self.takeovers[..]);
            for kind in [0..self.ceilings, self.ceilings..self.lines.len()] {
                let (mut from, mut rest) = (start, &mut self.stretches[kind.clone()]);
                for line in &self.lines[kind] {
                    let Some((stretch, later)) = rest.split_first_mut() else { break };
                    let (own, mut to) = (zero.read(&stretch.levels), end);
                    for (other, takeover) in later.iter().zip(takeovers) {
                        to = to.min(takeover.column(zero.read(&other.levels) - own));
                    }
                    to = to.max(from).round();
                    let middle = (from + to).mul_add(zero.splat(0.5 * line.slope), own - 0.5 * line.slope);
                    sum = (to - from).mul_add(middle, sum);
                    if line.is_lid {
                        at_lids = at_lids + (to - from);
                    }
                    to.write(&mut stretch.ends);
                    (from, takeovers, rest) = (to, &takeovers[later.len()..], later);
                }
            }
            (levels, columns) = (levels + sum, columns + (end - start));
            if wants_tallest {
                tallest = tallest.max(self.peak(start, end) - f64::from(top));
            }
        }
        // With fewer rows than lanes, each is counted several times.
        let total = |sums: Doubles<S>| sums.lanes()[..1 << lane_bits].iter().sum::<f64>() as u64;
        let tallest = tallest.lanes().iter().copied().fold(0.0, f64::max) as u64;
        Band { levels: total(levels), columns: total(columns), at_lids: total(at_lids), tallest }
    }

    /// In each row, the band's first column and the one after its last.
    #[inline(always)]
    fn extent<S: Simd>(&self, length: Doubles<S>) -> (Doubles<S>, Doubles<S>) {
        let (mut start, mut end) = (length.splat(0.0), length);
        for &(ceiling, floor, zero) in &self.meetings[0] {
            start = start
                .max(zero.column(end.read(&self.stretches[ceiling].levels) + end.read(&self.stretches[floor].levels)));
        }
        for &(ceiling, floor, zero) in &self.meetings[1] {
            end = end
                .min(zero.column(end.read(&self.stretches[ceiling].levels) + end.read(&self.stretches[floor].levels)));
        }
        start = start.min(length).round();
        (start, end.max(start).round())
    }

    /// In each row, the largest sum of the lowest ceiling and floor, or less where the band is empty.
    /// That sum is concave, so it is largest next to where it stops rising.
    #[inline(always)]
    fn peak<S: Simd>(&self, start: Doubles<S>, end: Doubles<S>) -> Doubles<S> {
        let ([ceilings, floors], mut turn) = ([0..self.ceilings, self.ceilings..self.lines.len()], start);
        for ceiling in ceilings.clone() {
            if let Some(floor) =
                floors.clone().rfind(|&floor| self.lines[ceiling].slope + self.lines[floor].slope > 0.0)
            {
                turn = turn.max(end.read(&self.stretches[ceiling].ends).min(end.read(&self.stretches[floor].ends)));
            }
        }
        let mut peak = end.splat(0.0);
        for column in [(turn - 1.0).max(start), turn.min(end - 1.0)] {
            let mut sum = end.splat(0.0);
            for kind in [ceilings.clone(), floors.clone()] {
                let mut lowest = end.splat(f64::INFINITY);
                for (line, stretch) in self.lines[kind.clone()].iter().zip(&self.stretches[kind]) {
                    lowest = lowest.min(column.mul_add(end.splat(line.slope), end.read(&stretch.levels)));
                }
                sum = sum + lowest;
            }
            peak = peak.max(sum);
        }
        start.if_below(end, peak, end.splat(0.0))
    }
}

/// For each bit of a lane's number, 1 in the lanes that have it.
static LANE_BITS: [[f64; MOST_LANES]; 4] = {
    let (mut bits, mut index) = ([[0.0; MOST_LANES]; 4], 0);
    while index < 4 * MOST_LANES {
        bits[index / MOST_LANES][index % MOST_LANES] = ((index % MOST_LANES) >> (index / MOST_LANES) & 1) as f64;
        index += 1;
    }
    bits
};
