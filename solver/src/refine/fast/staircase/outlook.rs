//! How many columns a staircase should have, and whether more would pay better than an evaluation.
//! These are estimates that steer the work; any answer is sound.

use super::{Builder, KEPT_CEILING, Plane, Staircase, greater, lesser};
use crate::Bounds;
use crate::refine::Space;
use crate::refine::fast::cell::{Cell, Next};

/// The columns double at most this many times.
const MOST_DOUBLINGS: usize = 10;
/// How many doublings past the best one are looked at, since the first few may gain nothing.
const LOOKAHEAD: usize = 3;

/// The work for one column, in the units of a cell's `split_cost`; each plane adds one.
const COLUMN_COST: f64 = 8.0;
/// Columns are chosen for this share of the price, which will soon have fallen that far.
const ANTICIPATION: f64 = 0.5;
/// However the estimates fall, this share of a cell's doubt is put down to its planes, so that it is split in the end.
const LEAST_BETWEEN_PLANES: f64 = 0.125;
/// The share of that doubt that one split should remove.
const GAIN_OF_A_SPLIT: f64 = 0.3;

/// How one plane lies in the box, in units of the height.
#[derive(Clone, Copy)]
struct Crossing<'a> {
    slopes: &'a [f64],
    /// How far it is above the box's centre.
    clearance: f64,
    /// The reciprocal of how far it can be moved either way and still cut much of the box.
    per_reach: f64,
}

impl<'a> Crossing<'a> {
    fn new(plane: Plane<'a>, origin: &[f64], sides: &[Bounds], height: usize) -> Self {
        let (mut clearance, mut sum) = (
            plane.level + sides[height].mid() * if plane.role % 2 == 1 { 1.0 } else { -1.0 },
            0.5 * sides[height].width(),
        );
        let mut squares = sum * sum;
        for ((side, slope), origin) in sides.iter().zip(plane.slopes).zip(origin) {
            let radius = 0.5 * slope.abs() * side.width();
            (clearance, sum, squares) =
                (clearance + slope * (0.5 * (side.lo + side.hi) - origin), sum + radius, squares + radius * radius);
        }
        Self { slopes: plane.slopes, clearance, per_reach: 1.0 / lesser(sum, 1.3 * squares.sqrt()) }
    }

    /// Roughly the share of the box below the plane once it is raised by `shift`.
    fn share_below(self, shift: f64) -> f64 {
        let level = lesser(greater((self.clearance + shift) * self.per_reach, -1.0), 1.0);
        0.5 + level * (0.75 - 0.25 * level * level)
    }
}

impl Builder {
    /// Gives the cell's staircase the columns that are worth their work at `price`, counts its
    /// boxes, and chooses what to do next.
    pub(in crate::refine::fast) fn climb(&mut self, cell: &mut Cell, price: f64, space: &Space) {
        let (mut lost_to_steps, mut columns_urgency, mut columns_cost) = (0.0, 0.0, 0.0);
        if let Some(staircase) = &mut cell.staircase {
            let share = space.share(&cell.sides);
            (lost_to_steps, columns_urgency, columns_cost) =
                self.choose_columns(staircase, &cell.sides, share, price * ANTICIPATION, space);
            cell.tally = staircase.tally(&cell.sides, share, &mut self.heights);
        }
        // What the steps do not lose lies between the planes, and only an evaluation can thin it.
        let between_planes =
            greater(cell.tally.boundary_share - lost_to_steps, LEAST_BETWEEN_PLANES * cell.tally.boundary_share);
        let split_urgency = GAIN_OF_A_SPLIT * between_planes / (cell.split_cost + columns_cost);
        // Only a falling urgency leads back to this cell, so choosing columns cannot loop.
        let is_new_advice = columns_urgency < price * 0.99;
        (cell.next, cell.urgency) = if columns_urgency > split_urgency && is_new_advice {
            (Next::MoreColumns, columns_urgency)
        } else {
            (cell.side_to_split.map_or(Next::Evaluate, Next::Split), split_urgency)
        };
    }

    /// Returns the share that the chosen steps should still lose, the urgency of having more, and their cost.
    fn choose_columns(
        &mut self,
        staircase: &mut Staircase,
        sides: &[Bounds],
        share: f64,
        price: f64,
        space: &Space,
    ) -> (f64, f64, f64) {
        let dimensions = sides.len();
        // The upper plane and the lower plane that leave least below them.
        let mut crossings: [Option<Crossing>; 2] = [None; 2];
        let mut column_cost = COLUMN_COST;
        for plane in staircase.planes(dimensions) {
            let (crossing, known) = (
                Crossing::new(plane, &staircase.numbers, sides, staircase.height),
                &mut crossings[plane.role / KEPT_CEILING],
            );
            if known.is_none_or(|known| crossing.clearance * crossing.per_reach < known.clearance * known.per_reach) {
                *known = Some(crossing);
            }
            column_cost += 1.0;
        }
        // For each side, half the rise of each plane across one column, and then the column's width.
        let treads = &mut self.numbers;
        treads.clear();
        for (index, side) in sides.iter().enumerate() {
            treads
                .extend(crossings.map(|crossing| {
                    crossing.map_or(0.0, |crossing| 0.5 * crossing.slopes[index].abs() * side.width())
                }));
            // Columns stay wide enough for their lines to differ.
            let narrowest = greater(1e-12 * greater(side.hi, -side.lo) + 1e-100, space.epsilon.unwrap_or(0.0));
            treads.push(side.width() / narrowest);
        }
        let treads = treads.as_chunks_mut::<3>().0;
        let (mut losses, mut doubled, mut best, mut last) = ([0.0; MOST_DOUBLINGS + 1], [0; MOST_DOUBLINGS + 1], 0, 0);
        let cost = |doublings: usize| column_cost * (1 << doublings) as f64;
        for doublings in 0..=MOST_DOUBLINGS {
            let (mut below, mut above, mut steepest) = (0.0, 0.0, (0.0, 0));
            for (index, &[inner, kept, room]) in treads.iter().enumerate() {
                (below, above) = (below + inner, above + kept);
                if inner + kept > steepest.0 && room > 1.0 {
                    steepest = (inner + kept, index);
                }
            }
            let lost = |crossing: Option<Crossing>, shift: f64| {
                crossing.map_or(0.0, |crossing| (crossing.share_below(shift) - crossing.share_below(0.0)).abs())
            };
            (losses[doublings], doubled[doublings], last) =
                (share * (lost(crossings[0], -below) + lost(crossings[1], above)), steepest.1, doublings);
            if losses[doublings] + price * cost(doublings) < losses[best] + price * cost(best) {
                best = doublings;
            }
            if steepest.0 == 0.0 || doublings >= best + LOOKAHEAD {
                break;
            }
            treads[steepest.1] = treads[steepest.1].map(|value| 0.5 * value);
        }
        let counts = &mut staircase.numbers[dimensions..2 * dimensions];
        counts.fill(1.0);
        doubled[..best].iter().for_each(|&index| counts[index] *= 2.0);
        let urgency = (best + 1..=last).map(|more| (losses[best] - losses[more]) / cost(more)).fold(0.0, greater);
        (losses[best], urgency, cost(best))
    }
}
