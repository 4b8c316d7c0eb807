//! From a box's planes to a cell that waits with its staircase, for plain inequalities and trees alike.

use pulp::Arch;

use super::cell::Cell;
use super::columns::Columns;
use super::stairs::{Builder, PlanePair, Scene};
use crate::Bounds;
use crate::paving::staircase::Staircase;
use crate::refine::{Ledger, Space};
use crate::strategy::{self, Identification, Switches};

pub(super) struct Paver<'a> {
    switches: Switches,
    builder: Builder,
    pub(super) columns: Columns<'a>,
}

impl<'a> Paver<'a> {
    pub(super) fn new(switches: Switches, space: &'a Space, instruction_set: Arch) -> Self {
        Self { switches, builder: Builder::default(), columns: Columns::new(space, instruction_set) }
    }

    /// The staircase of a box that holds wherever all the planes of `inner` do, if it has one. Inner boxes must be
    /// in the domain, so slivers that may not be go to the ledger first: the outer `None` means that no more is left.
    #[inline(always)]
    pub(super) fn staircase(
        &mut self,
        scene: &Scene,
        inner: impl ExactSizeIterator<Item = PlanePair> + Clone,
        sides: &mut [Bounds],
        spare: Option<&mut Staircase>,
        ledger: &mut Ledger,
    ) -> Option<Option<Staircase>> {
        if self.switches.staircase == strategy::Staircase::Off {
            return Some(None);
        }
        let has_inner = self.switches.identification == Identification::Contract
            && inner.len() > 0
            && scene.can_all_hold(inner.clone(), sides);
        if has_inner && !ledger.trim_overhang(sides) {
            return None;
        }
        let inner = inner.take(if has_inner { usize::MAX } else { 0 });
        Some(self.builder.build(scene, inner, sides, spare.map_or(&mut Box::default(), |spare| &mut spare.planes)))
    }

    /// Gives a new cell its columns and its next step. That may be to halve it along `side`, at `cost` for each half.
    #[inline(always)]
    pub(super) fn schedule(
        &mut self,
        cell: &mut Cell,
        dimensions: usize,
        side: Option<usize>,
        cost: f64,
        parent: &Cell,
    ) {
        (cell.calibration, cell.split_cost) = (parent.calibration, (2.0 * cost) as f32);
        cell.side_to_split = side.map(|side| side as u8);
        self.columns.climb(cell, dimensions, parent.urgency);
    }
}
