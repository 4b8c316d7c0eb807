//! Paving a box from its planes alone, with no further evaluation.
//!
//! One side is the height, and the others are cut into a grid of columns. Over a column, each plane
//! bounds the height from above or below. Within all the upper planes' bounds the column is inner,
//! and outside any lower plane's bound it is excluded. A plane's error is of second order, so one
//! evaluation serves for many columns.

mod builder;
mod outlook;

pub(crate) use builder::Builder;

use crate::Bounds;
use crate::refine::BLOCK_OVERHEAD;
use crate::refine::{Ledger, Tally};

/// What a plane bounds. A floor is kept as a ceiling on minus the height, so that all four are minima.
const INNER_CEILING: usize = 0;
const INNER_FLOOR: usize = 1;
const KEPT_CEILING: usize = 2;
const KEPT_FLOOR: usize = 3;

#[derive(Clone)]
pub(crate) struct Staircase {
    pub(crate) height: usize,
    /// For each side, the origin of the planes, and then its number of columns. Then each plane:
    /// what it bounds, its level at the origin, and its slope along each side.
    pub(crate) numbers: Box<[f64]>,
    has_inner_planes: bool,
}

#[derive(Clone, Copy)]
struct Plane<'a> {
    role: usize,
    level: f64,
    slopes: &'a [f64],
}

/// The four bounds over each column. The first side's columns vary fastest.
#[derive(Default)]
pub(crate) struct Heights {
    bounds: [Vec<f64>; 4],
    levels: Vec<f64>,
}

/// Where one column's parts meet, from the bottom up.
pub(crate) struct Column {
    pub(crate) kept: Bounds,
    pub(crate) inner: Bounds,
}

/// The `index`th of the `count + 1` lines that cut a side into columns.
#[inline(always)]
pub(crate) fn line(side: Bounds, index: usize, count: usize) -> f64 {
    if index == count { side.hi } else { side.lo + side.width() * (index as f64 / count as f64) }
}

impl Staircase {
    pub(crate) fn may_have_inner(&self) -> bool {
        self.has_inner_planes
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.numbers) + BLOCK_OVERHEAD
    }

    fn planes(&self, dimensions: usize) -> impl Iterator<Item = Plane<'_>> {
        self.numbers[2 * dimensions..].chunks_exact(2 + dimensions).map(|plane| Plane {
            role: plane[0] as usize,
            level: plane[1],
            slopes: &plane[2..],
        })
    }

    fn counts(&self, dimensions: usize) -> impl Iterator<Item = usize> {
        self.numbers[dimensions..2 * dimensions].iter().map(|&count| count as usize)
    }

    pub(crate) fn measure(&self, sides: &[Bounds], Heights { bounds, levels }: &mut Heights) {
        let (columns, height) = (self.counts(sides.len()).product(), sides[self.height]);
        let inner_ceiling = if self.has_inner_planes { height.hi } else { f64::NEG_INFINITY };
        for (bound, start) in bounds.iter_mut().zip([inner_ceiling, -height.lo, height.hi, -height.lo]) {
            bound.clear();
            bound.resize(columns, start);
        }
        levels.resize(columns, 0.0);
        for plane in self.planes(sides.len()) {
            // Each side with several columns multiplies the levels that are filled in.
            let mut filled = 1;
            levels[0] = plane.level;
            for (((&side, &slope), origin), count) in
                sides.iter().zip(plane.slopes).zip(&self.numbers).zip(self.counts(sides.len()))
            {
                // An inner bound must hold at a column's worst edge, and a kept one allow for its best.
                let edge = usize::from((slope < 0.0) == (plane.role <= INNER_FLOOR));
                let rise = |index: usize| slope * (line(side, index + edge, count) - origin);
                let (known, rest) = levels[..filled * count].split_at_mut(filled);
                for (index, block) in (1..).zip(rest.chunks_exact_mut(filled)) {
                    let rise = rise(index);
                    block.iter_mut().zip(&*known).for_each(|(level, known)| *level = known + rise);
                }
                let rise = rise(0);
                known.iter_mut().for_each(|level| *level += rise);
                filled *= count;
            }
            bounds[plane.role].iter_mut().zip(&*levels).for_each(|(bound, &level)| *bound = lesser(*bound, level));
        }
    }

    /// The figures of the boxes that [`Staircase::record_boxes`] would give. `share` is the whole box's.
    fn tally(&self, sides: &[Bounds], share: f64, heights: &mut Heights) -> Tally {
        self.measure(sides, heights);
        let (mut kept_height, mut inner_height, mut tally) = (0.0, 0.0, Tally::default());
        for Column { kept, inner } in heights.columns() {
            let has_inner = inner.lo < inner.hi;
            kept_height += greater(kept.width(), 0.0);
            inner_height += greater(inner.width(), 0.0);
            tally.inner_boxes += u32::from(has_inner);
            tally.boundary_boxes += if has_inner {
                u32::from(kept.lo < inner.lo) + u32::from(inner.hi < kept.hi)
            } else {
                u32::from(kept.lo < kept.hi)
            };
        }
        let unit = share / (heights.levels.len() as f64 * sides[self.height].width());
        let (inner_share, boundary_share) = (unit * inner_height, unit * (kept_height - inner_height));
        Tally { inner_share, boundary_share, excluded_share: (share - unit * kept_height).max(0.0), ..tally }
    }

    pub(crate) fn record_boxes(&self, sides: &[Bounds], ledger: &mut Ledger) {
        let (mut heights, mut part) = (Heights::default(), sides.to_vec());
        self.measure(sides, &mut heights);
        for (mut place, Column { kept, inner }) in heights.columns().enumerate() {
            for ((part, &side), count) in part.iter_mut().zip(sides).zip(self.counts(sides.len())) {
                let index = place & (count - 1);
                *part = Bounds::new(line(side, index, count), line(side, index + 1, count));
                place >>= count.trailing_zeros();
            }
            let inner = if inner.lo < inner.hi { inner } else { Bounds::point(kept.lo) };
            for (is_inner, lo, hi) in
                [(false, kept.lo, inner.lo), (true, inner.lo, inner.hi), (false, inner.hi, kept.hi)]
            {
                // Adding zero turns -0 into 0, which would otherwise show in output.
                part[self.height] = Bounds::new(lo + 0.0, hi + 0.0);
                match (lo < hi, is_inner) {
                    (true, true) => ledger.add_inner(&part),
                    (true, false) => ledger.add_boundary(&part),
                    (false, _) => {}
                }
            }
        }
    }
}

impl Heights {
    /// A part is empty unless its lower end is below its upper. Planes bound strictly, so a part
    /// of no height holds no solution.
    #[inline(always)]
    pub(crate) fn columns(&self) -> impl Iterator<Item = Column> {
        let inner = self.bounds[INNER_FLOOR].iter().zip(&self.bounds[INNER_CEILING]);
        inner.zip(self.bounds[KEPT_FLOOR].iter().zip(&self.bounds[KEPT_CEILING])).map(
            |((&inner_floor, &inner_ceiling), (&floor, &ceiling))| Column {
                kept: Bounds::new(-floor, ceiling),
                inner: Bounds::new(-lesser(inner_floor, floor), lesser(inner_ceiling, ceiling)),
            },
        )
    }
}

/// Unlike `f64::min` and `f64::max`, these are one instruction, since there is no NaN to mind.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
