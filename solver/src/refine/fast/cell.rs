//! A box that has been evaluated, and waits for its next refinement.

use super::staircase::Staircase;
use crate::Bounds;
use crate::refine::{BLOCK_OVERHEAD, Store};
use crate::refine::{Ledger, Tally, Waiting};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    /// Halve this side, and evaluate both halves.
    Split(usize),
    /// Evaluate the box whole, on its finer pieces.
    Evaluate,
    /// Give its staircase more columns.
    MoreColumns,
    /// It is as small as it may get.
    Nothing,
}

#[derive(Clone)]
pub(crate) struct Cell {
    pub(super) sides: Box<[Bounds]>,
    pub(super) store: Store,
    /// Without one, the whole box is boundary.
    pub(super) staircase: Option<Staircase>,
    pub(super) tally: Tally,
    pub(super) next: Next,
    /// The share of the domain that `next` should decide for each unit of work.
    pub(super) urgency: f64,
    /// The work of the next evaluation, and the side that it would halve.
    pub(super) split_cost: f64,
    pub(super) side_to_split: Option<usize>,
}

impl Waiting for Cell {
    fn sides(&self) -> &[Bounds] {
        &self.sides
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn urgency(&self) -> f64 {
        self.urgency
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.sides)
            + BLOCK_OVERHEAD
            + self.store.heap_bytes()
            + self.staircase.as_ref().map_or(0, Staircase::heap_bytes)
    }

    fn close(&self, ledger: &mut Ledger) {
        match &self.staircase {
            Some(staircase) => {
                ledger.exclude_share(self.tally.excluded_share);
                staircase.record_boxes(&self.sides, ledger);
            }
            None => ledger.add_boundary(&self.sides),
        }
    }
}
