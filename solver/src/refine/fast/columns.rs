//! How many columns a staircase should have, and whether more would pay better than an evaluation.
//! These are estimates that steer the work; any answer is sound.

use pulp::Arch;

use super::cell::{Cell, Next};
use super::tuning::*;
use crate::Bounds;
use crate::margins::THINNEST_COLUMN;
use crate::paving::staircase::{
    INNER_CEILING, INNER_FLOOR, KEPT_CEILING, KEPT_FLOOR, MOST_DOUBLINGS, MOST_SIDES, Staircase,
};
use crate::paving::{BLOCK_BITS, Census};
use crate::refine::{Ledger, Space, Waiting};

pub(super) struct Columns<'a> {
    space: &'a Space,
    census: Census,
}

/// Estimates for the chosen columns, as shares of the domain.
#[derive(Default)]
struct Outlook {
    /// What their steps leave undecided, and what lies between the planes.
    lost: f64,
    between: f64,
    cost: f64,
    /// What more columns would decide for each unit of work.
    urgency: f64,
}

impl<'a> Columns<'a> {
    pub(super) fn new(space: &'a Space, instruction_set: Arch) -> Self {
        Self { space, census: Census::new(instruction_set) }
    }

    /// Takes out the cells whose next step is no evaluation, and does that step.
    #[inline(always)]
    pub(super) fn take_unevaluated(&mut self, cells: &mut Vec<Cell>, undecided: &mut Vec<Cell>, ledger: &mut Ledger) {
        for mut cell in cells.extract_if(.., |cell| cell.next != Next::Evaluate) {
            if cell.next == Next::Nothing {
                cell.close(ledger);
            } else {
                self.add_columns(&mut cell);
                undecided.push(cell);
            }
        }
    }

    fn add_columns(&mut self, cell: &mut Cell) {
        self.climb(cell, self.space.dimensions(), cell.urgency);
    }

    /// Gives the cell's staircase the columns that are worth their work at `price`, counts its
    /// boxes, and chooses what to do next.
    #[inline(always)]
    pub(super) fn climb(&mut self, cell: &mut Cell, dimensions: usize, price: f64) {
        let mut outlook = Outlook { between: cell.tally.boundary_share, ..Outlook::default() };
        let price_of_columns = price * ANTICIPATION / f64::from(cell.calibration);
        if let Some((sides, staircase)) = cell.sides_and_staircase(dimensions) {
            let share = self.space.share(sides);
            outlook = self.choose(staircase, sides, share, price_of_columns);
            cell.tally = self.census.tally(staircase, dimensions, share);
        }
        // The estimates do not know how the planes hide one another, so the count corrects them.
        let calibration = cell.tally.boundary_share / (outlook.lost + outlook.between + f64::MIN_POSITIVE);
        cell.calibration = calibration.clamp(LEAST_CALIBRATION, 1.0) as f32;
        outlook.urgency *= calibration.min(1.0);
        // Only an evaluation can thin what lies between the planes.
        let between_planes = (cell.tally.boundary_share - calibration.min(1.0) * outlook.lost)
            .max(LEAST_BETWEEN_PLANES * cell.tally.boundary_share);
        let split_urgency = GAIN_OF_A_SPLIT * between_planes / (f64::from(cell.split_cost) + outlook.cost);
        // Only a falling urgency leads back to this cell, so choosing columns cannot loop.
        (cell.next, cell.urgency) = if outlook.urgency > split_urgency && outlook.urgency < price * 0.99 {
            (Next::MoreColumns, outlook.urgency)
        } else {
            (Next::Evaluate, split_urgency)
        };
    }

    #[inline(always)]
    fn choose(&self, staircase: &mut Staircase, sides: &[Bounds], share: f64, price: f64) -> Outlook {
        let (count, per_top) = (sides.len().min(MOST_SIDES), 1.0 / f64::from(1 << staircase.level_bits));
        // For each side, the volume lost to steps along it. No more than `at_stake` can be lost.
        let (mut losses, mut below) = ([0.0; MOST_SIDES], [1.0; 4]);
        for (role, below) in below.iter_mut().enumerate() {
            let mut most = [0.0; MOST_SIDES];
            for number in staircase.of_role(role) {
                // The share of the box below a plane is taken to be a cubic in its clearance.
                let (corner, rises) = staircase.plane(number, sides.len());
                let radius = |index: usize| 0.5 * per_top * f64::from(rises[index].abs());
                let (sum, squares) = (0..sides.len())
                    .map(radius)
                    .fold((0.5, 0.25), |(sum, squares), radius| (sum + radius, squares + radius * radius));
                let per_reach = 1.0 / lesser(sum, CLEARANCE_REACH * f64::sqrt(squares));
                let middle = f64::from(corner + rises.iter().sum::<i32>() / 2) * per_top;
                let level = -lesser(-lesser((middle - 0.5) * per_reach, MOST_CLEARANCE), MOST_CLEARANCE);
                *below = lesser(*below, 0.5 + level * (0.75 - 0.25 * level * level));
                let density = share * 0.75 * (1.0 - level * level) * per_reach;
                (0..count).for_each(|index| most[index] = -lesser(-most[index], -density * radius(index)));
            }
            (0..count).for_each(|index| losses[index] += most[index]);
        }
        let kept = below[KEPT_CEILING] * below[KEPT_FLOOR];
        let inner = if staircase.ends[INNER_FLOOR] > 0 { below[INNER_CEILING] * below[INNER_FLOOR] } else { 0.0 };
        let between = share * (kept - inner).max(0.0);
        let at_stake = share - between;
        let (mut cost, mut lost) =
            (COLUMN_COST + PLANE_COST * f64::from(staircase.ends[3]).sqrt(), losses[..count].iter().sum::<f64>());
        let (mut best, mut doublings) = (Outlook { lost: lost.min(at_stake), between, cost, urgency: 0.0 }, 0);
        let mut bits = 0;
        staircase.doublings = 0;
        for _ in 0..MOST_DOUBLINGS {
            let (mut most, mut side) = (0.0, 0);
            for (index, &loss) in losses[..count].iter().enumerate() {
                if loss > most {
                    (most, side) = (loss, index);
                }
            }
            // Columns stay wide enough for their lines to differ.
            let narrowest = (THINNEST_COLUMN[0] * (sides[side].lo.abs() + sides[side].hi.abs()) + THINNEST_COLUMN[1])
                .max(self.space.epsilon.unwrap_or(0.0));
            if most == 0.0 || lost < LOOKAHEAD * best.lost {
                break;
            } else if sides[side].width() <= narrowest * f64::from(1 << (doublings >> (4 * side) & 15))
                || doublings >> (4 * side) & 15 == MOST_OF_ONE_SIDE
            {
                losses[side] = 0.0;
                continue;
            }
            let growth = if bits < BLOCK_BITS { 2.0 } else { GROWTH_IN_ROWS };
            bits += 1;
            (losses[side], lost, cost) = (0.5 * most, lost - 0.5 * most, growth * cost);
            doublings += 1_u64 << (4 * side);
            if lost + price * cost < best.lost + price * best.cost {
                (best, staircase.doublings) = (Outlook { lost, between, cost, urgency: 0.0 }, doublings);
            } else {
                best.urgency = best.urgency.max((best.lost - lost) / (cost + RECOUNT_COST));
            }
        }
        best
    }
}

/// Unlike `f64::min`, this is one instruction, since there is no NaN to mind.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
