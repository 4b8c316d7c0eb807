//! Counting the boxes of a staircase and their volumes without listing them, many columns at a time.

use pulp::{Arch, Simd, WithSimd};

use super::Tally;
use super::blocks::{BLOCK_BITS, Blocks, Level};
use super::rows::{Rows, Sums};
use super::staircase::{INNER_CEILING, INNER_FLOOR, KEPT_CEILING, KEPT_FLOOR, Staircase};
use crate::number::lanes::{MOST_LANES, Wholes};

/// Columns are taken in tiles of one register, or of this many where there are enough.
const LARGE_TILE: usize = 8;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Register([i32; MOST_LANES]);

pub(crate) struct Census {
    instruction_set: Arch,
    blocks: Blocks,
    rows: Rows,
    /// For each plane, its rise from a tile's first column to each other,
    tiles: Vec<Register>,
    /// and from a block's first tile to each other.
    shifts: Vec<i32>,
}

impl Census {
    pub(crate) fn new(instruction_set: Arch) -> Self {
        Self {
            instruction_set,
            blocks: Blocks::default(),
            rows: Rows::default(),
            tiles: Vec::new(),
            shifts: Vec::new(),
        }
    }

    /// The figures of a staircase's boxes. `share` is that of the whole box.
    #[inline(always)]
    pub(crate) fn tally(&mut self, staircase: &Staircase, dimensions: usize, share: f64) -> Tally {
        self.blocks.cut(staircase, dimensions, &[]);
        let whole = 1_u64 << (u32::from(staircase.level_bits) + staircase.all_doublings());
        let [kept, inner, inner_boxes, boundary_boxes, tallest] =
            self.instruction_set.dispatch(Count { census: self, staircase });
        let unit = share / whole as f64;
        Tally {
            inner_share: unit * inner as f64,
            boundary_share: unit * (kept - inner) as f64,
            excluded_share: unit * (whole - kept) as f64,
            largest_share: unit * tallest as f64,
            inner_boxes: inner_boxes as u32,
            boundary_boxes: boundary_boxes as u32,
            excludes: kept < whole,
        }
    }
}

struct Count<'a> {
    census: &'a mut Census,
    staircase: &'a Staircase,
}

impl WithSimd for Count<'_> {
    type Output = Sums;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        let bits = self.census.blocks.bits.len().min(BLOCK_BITS) as u32;
        let mut sums = if 1 << bits < LARGE_TILE * S::I32_LANES {
            self.sums::<S, 1>(simd)
        } else {
            self.sums::<S, LARGE_TILE>(simd)
        };
        // With fewer columns than lanes, each is counted several times.
        sums[..4].iter_mut().for_each(|sum| *sum >>= S::I32_LANES.ilog2().saturating_sub(bits));
        sums
    }
}

impl Count<'_> {
    #[inline(always)]
    fn sums<S: Simd, const TILE: usize>(&mut self, simd: S) -> Sums {
        let tile_count = ((1 << self.census.blocks.bits.len().min(BLOCK_BITS)) / (TILE * S::I32_LANES)).max(1);
        self.lay_out::<S, TILE>(simd, tile_count);
        let (zero, one, top) =
            (Wholes::splat(simd, 0), Wholes::splat(simd, 1), Wholes::splat(simd, 1 << self.staircase.level_bits));
        let (mut totals, mut tallest, highest) = ([0; 5], zero, self.staircase.highest());
        for block in &self.census.blocks.list {
            if block.bits > BLOCK_BITS {
                let sums = self.census.rows.sums(simd, self.staircase, &self.census.blocks, block, totals[4]);
                (0..4).for_each(|index| totals[index] += sums[index]);
                totals[4] = sums[4].max(totals[4]);
                continue;
            }
            let planes = [0, 1, 2, 3].map(|role| self.census.blocks.planes(block, role));
            // A block's heights add up to 2^31 at most.
            let mut sums = [zero; 4];
            for tile in 0..tile_count {
                let shifts = (&self.census.shifts[tile..], tile_count);
                let ceilings = self.lowest::<S, TILE>(simd, highest[KEPT_CEILING], planes[KEPT_CEILING], shifts);
                let floors = self.lowest::<S, TILE>(simd, highest[KEPT_FLOOR], planes[KEPT_FLOOR], shifts);
                let inner_ceilings =
                    self.lowest::<S, TILE>(simd, highest[INNER_CEILING], planes[INNER_CEILING], shifts);
                let inner_floors = self.lowest::<S, TILE>(simd, highest[INNER_FLOOR], planes[INNER_FLOOR], shifts);
                for row in 0..TILE {
                    let (ceiling, floor) = (ceilings[row], floors[row]);
                    let (inner_ceiling, inner_floor) = (inner_ceilings[row].min(ceiling), inner_floors[row].min(floor));
                    let (kept, inner) =
                        ((ceiling + floor - top).max(zero), (inner_ceiling + inner_floor - top).max(zero));
                    let beside_inner = (ceiling - inner_ceiling).min(one) + (floor - inner_floor).min(one);
                    sums = [
                        sums[0] + kept,
                        sums[1] + inner,
                        sums[2] + inner.min(one),
                        sums[3] + inner.if_above(zero, beside_inner, kept.min(one)),
                    ];
                    tallest = tallest.max(inner);
                }
            }
            for index in 0..4 {
                totals[index] += u64::from(sums[index].reduce(u32::wrapping_add));
            }
        }
        totals[4] = totals[4].max(tallest.reduce(u32::max).into());
        totals
    }

    /// The least level of some planes over each column of one tile.
    #[inline(always)]
    fn lowest<S: Simd, const TILE: usize>(
        &self,
        simd: S,
        highest: i32,
        planes: &[Level],
        (shifts, stride): (&[i32], usize),
    ) -> [Wholes<S>; TILE] {
        let (tiles, mut lowest) = (
            bytemuck::cast_slice::<_, S::i32s>(&self.census.tiles).as_chunks::<TILE>().0,
            [Wholes::splat(simd, highest); TILE],
        );
        for &(number, level) in planes {
            let (tile, level) =
                (&tiles[number as usize], Wholes::splat(simd, level + shifts[number as usize * stride]));
            for row in 0..TILE {
                lowest[row] = lowest[row].min(level.with(tile[row]) + level);
            }
        }
        lowest
    }

    /// Each bit of a column's number adds a fixed amount to a plane's level. The lowest are the lane's, and the next the tile's row.
    #[inline(always)]
    fn lay_out<S: Simd, const TILE: usize>(&mut self, simd: S, tile_count: usize) {
        let (Census { blocks, tiles, shifts, .. }, count) =
            (&mut *self.census, usize::from(self.staircase.ends[KEPT_FLOOR]));
        let (lane_bits, zero) = (S::I32_LANES.ilog2() as usize, Wholes::splat(simd, 0));
        tiles.resize(tiles.len().max(count * TILE), Register::default());
        shifts.resize(shifts.len().max(count * tile_count), 0);
        let tiles = bytemuck::cast_slice_mut::<_, S::i32s>(tiles).as_chunks_mut::<TILE>().0;
        for (number, tile) in tiles[..count].iter_mut().enumerate() {
            let (steps, shifts) = (blocks.steps(number as u32), &mut shifts[number * tile_count..][..tile_count]);
            let amount = |bit: usize| steps[blocks.bits[bit].0] << blocks.bits[bit].1;
            let mut first = zero;
            for (bit, has_bit) in LANE_BITS.iter().enumerate().take(lane_bits.min(blocks.bits.len())) {
                first = first
                    + zero.with(bytemuck::cast_slice(&has_bit.0)[0]).if_above(
                        zero,
                        Wholes::splat(simd, amount(bit)),
                        zero,
                    );
            }
            (tile[0], shifts[0]) = (first.raw, 0);
            for row in 1..TILE {
                tile[row] = (zero.with(tile[row & (row - 1)])
                    + Wholes::splat(simd, amount(lane_bits + row.trailing_zeros() as usize)))
                .raw;
            }
            for index in 1..tile_count {
                shifts[index] =
                    shifts[index & (index - 1)] + amount(lane_bits + (TILE.ilog2() + index.trailing_zeros()) as usize);
            }
        }
    }
}

/// For each bit of a lane's number, 1 in the lanes that have it.
static LANE_BITS: [Register; 4] = [
    Register([0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1]),
    Register([0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1]),
    Register([0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 1]),
    Register([0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1]),
];
