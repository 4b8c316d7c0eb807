//! The steps of Algorithm 1 with affine forms: the contractor of the `fast` strategy.
//!
//! One evaluation of a piece gives two planes over the box, between which the constraint's largest
//! value on that piece lies. The lower plane prunes, the upper one identifies solutions, and
//! together they narrow the piece and pave the box as a [`Staircase`](staircase::Staircase).

mod batch;
mod bisection;
mod cell;
pub(crate) mod contraction;
mod plan;
pub(crate) mod staircase;
mod witness;

use crate::evaluate::affine::Program;
use crate::number::interval::Interval;
use crate::number::lanes;
use crate::refine::{Budget, Ledger, Refiner, Space, Store, Tally, Waiting};
use crate::strategy::Switches;
use crate::{Bounds, Status};
use batch::Batch;
use cell::{Cell, Next};
use contraction::Contraction;
use plan::Planner;

pub(crate) struct FastRefiner<'a, I> {
    space: &'a Space,
    batch: Batch<'a>,
    contraction: Contraction<'a, I>,
    planner: Planner<'a>,
}

impl<'a, I: Interval> FastRefiner<'a, I> {
    pub(crate) fn new(programs: &'a [Program<'a>], space: &'a Space, switches: Switches) -> Self {
        Self {
            space,
            batch: Batch::new(programs, switches),
            contraction: Contraction::new(programs, switches),
            planner: Planner::new(space, switches),
        }
    }

    #[inline(always)]
    fn settle(
        &mut self,
        child: usize,
        sides: &mut [Bounds],
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Status> {
        Ok(if self.contraction.contract(&self.batch, child, sides, ledger, budget)? {
            self.planner.plan(&self.batch, &mut self.contraction.in_play, sides, self.batch.child_prices[child], ledger)
        } else {
            None
        })
    }

    /// Works on each evaluated half in turn.
    fn settle_children(
        &mut self,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let (mut all_sides, mut outcome) = (std::mem::take(&mut self.batch.child_sides), Ok(()));
        for (child, sides) in all_sides.chunks_exact_mut(self.space.dimensions()).enumerate() {
            ledger.nodes += 1;
            // With the length in sight, the compiler unrolls the many short loops over the sides.
            let settled = outcome.and_then(|()| match sides.len() {
                2 => self.settle(child, &mut sides[..2], ledger, budget),
                3 => self.settle(child, &mut sides[..3], ledger, budget),
                4 => self.settle(child, &mut sides[..4], ledger, budget),
                _ => self.settle(child, sides, ledger, budget),
            });
            match settled {
                Ok(cell) => undecided.extend(cell),
                Err(status) => {
                    ledger.add_boundary(sides);
                    outcome = Err(status);
                }
            }
        }
        self.batch.child_sides = all_sides;
        ledger.evaluations += self.batch.constraints.iter().map(|swept| swept.forms.len() as u64).sum::<u64>()
            + self.contraction.end_batch();
        outcome
    }
}

impl<I: Interval> Refiner for FastRefiner<'_, I> {
    type Node = Cell;

    const BATCH: usize = 16;
    const PORTION: usize = 16;

    fn arithmetic(&self) -> &'static str {
        lanes::name(self.batch.sweeper.instruction_set)
    }

    fn root(&self) -> Cell {
        let sides = self.space.root();
        Cell {
            next: if self.space.is_small(&sides) { Next::Nothing } else { Next::Evaluate },
            sides,
            store: Store::initial(self.batch.constraints.iter().map(|swept| swept.program.tape)),
            staircase: None,
            tally: Tally::boundary(1.0),
            urgency: 1.0,
            split_cost: 0.0,
            side_to_split: None,
        }
    }

    fn refine(
        &mut self,
        cells: &mut Vec<Cell>,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        for mut cell in cells.extract_if(.., |cell| matches!(cell.next, Next::Nothing | Next::MoreColumns)) {
            if cell.next == Next::Nothing {
                cell.close(ledger);
            } else {
                let price = cell.urgency;
                self.planner.stairs.climb(&mut cell, price, self.space);
                undecided.push(cell);
            }
        }
        if let Err(status) = budget.spend(1024).and_then(|()| self.batch.evaluate(cells, budget)) {
            undecided.append(cells);
            return Err(status);
        }
        cells.clear();
        self.settle_children(undecided, ledger, budget)
    }
}
