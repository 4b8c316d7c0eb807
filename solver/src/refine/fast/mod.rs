//! The steps of Algorithm 1 with affine forms: the refiner of the `fast` strategy.
//!
//! One evaluation of a piece gives two planes over the box, between which the constraint's largest
//! value on that piece lies. The lower plane prunes, the upper one identifies solutions, and
//! together they narrow the piece and pave the box as a [`Staircase`](crate::paving::staircase::Staircase).

mod batch;
mod bisection;
pub(crate) mod blame;
pub(crate) mod bracket;
mod cell;
mod columns;
mod contraction;
mod fallback;
pub(crate) mod gradient;
mod linear;
mod paver;
mod plan;
mod slopes;
pub(crate) mod stairs;
pub(crate) mod state;
mod store;
pub(crate) mod summit;
mod swept;
mod system;
pub(crate) mod tree;
mod tuning;
mod witness;

pub(crate) use system::System;

use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::refine::{Ledger, Refiner, Space};
use crate::{Bounds, Status};
use batch::Batch;
use cell::Cell;
use contraction::Contraction;
use plan::Planner;

pub(crate) struct FastRefiner<'a> {
    space: &'a Space,
    batch: Batch<'a>,
    contraction: Contraction<'a>,
    planner: Planner<'a>,
    /// The box in hand.
    sides: Vec<Bounds>,
}

impl<'a> FastRefiner<'a> {
    /// `I` is the arithmetic for pieces that have no form.
    pub(crate) fn new<I: Interval + 'a>(system: &'a System, space: &'a Space) -> Self {
        Self {
            space,
            batch: Batch::new(system, space.dimensions()),
            contraction: Contraction::new::<I>(system, space.dimensions()),
            planner: Planner::new(system, space),
            sides: space.root().into(),
        }
    }

    /// Lines 5 to 10 of Algorithm 1 on each evaluated box in turn. `SIDES` is the number of its sides, or 0 for any.
    #[inline(never)]
    fn settle<const SIDES: usize>(
        &mut self,
        cells: &mut Vec<Cell>,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let dimensions = if SIDES == 0 { self.space.dimensions() } else { SIDES };
        let Self { batch, contraction, planner, sides, .. } = self;
        let (sides, mut outcome) = (&mut sides[..dimensions], Ok(()));
        for (child, evaluated) in batch.children.iter().zip(batch.sides.chunks_exact(dimensions)) {
            ledger.nodes += 1;
            sides.copy_from_slice(evaluated);
            match outcome.and_then(|()| contraction.contract(batch, child, sides, ledger, budget)) {
                Ok(true) => {
                    undecided.extend(planner.plan(batch, &contraction.in_play, sides, &mut cells[child.parent], ledger))
                }
                Ok(false) => {}
                Err(status) => {
                    ledger.add_boundary(sides);
                    outcome = Err(status);
                }
            }
        }
        cells.clear();
        ledger.evaluations += batch.evaluations() + contraction.take_evaluations();
        outcome
    }
}

impl Refiner for FastRefiner<'_> {
    type Node = Cell;

    const BATCH: usize = 24;
    const PORTION: usize = 96;

    fn refine(
        &mut self,
        cells: &mut Vec<Cell>,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        self.planner.paver.columns.take_unevaluated(cells, undecided, ledger);
        if let Err(status) = budget.spend(1024).and_then(|()| self.batch.evaluate(cells, budget)) {
            undecided.append(cells);
            return Err(status);
        }
        // With the length in sight, the compiler unrolls the many short loops over the sides.
        match self.space.dimensions() {
            2 => self.settle::<2>(cells, undecided, ledger, budget),
            3 => self.settle::<3>(cells, undecided, ledger, budget),
            4 => self.settle::<4>(cells, undecided, ledger, budget),
            _ => self.settle::<0>(cells, undecided, ledger, budget),
        }
    }
}
