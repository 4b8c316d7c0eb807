//! An undecided box made ready to wait: its staircase, its pieces, and what to do with it next.

use super::batch::Batch;
use super::bisection::Bisector;
use super::cell::Cell;
use super::contraction::{InPlay, Piece};
use super::paver::Paver;
use super::stairs::Scene;
use super::system::System;
use super::tuning::*;
use crate::Bounds;
use crate::refine::{Ledger, Space, Waiting};

pub(super) struct Planner<'a> {
    space: &'a Space,
    any_uncertain: bool,
    bisector: Bisector<'a>,
    pub(super) paver: Paver<'a>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(system: &System, space: &'a Space) -> Self {
        Self {
            space,
            any_uncertain: system.constraints.iter().any(|compiled| compiled.is_uncertain),
            bisector: Bisector::new(space, system.switches),
            paver: Paver::new(system.switches, space, system.assembler.instruction_set),
        }
    }

    /// Line 9 of Algorithm 1, and the choice for line 10. Returns the cell, unless nothing more
    /// can be done for it. It may take over its parent's memory.
    #[inline(always)]
    pub(super) fn plan(
        &mut self,
        batch: &Batch,
        in_play: &InPlay,
        sides: &mut [Bounds],
        parent: &mut Cell,
        ledger: &mut Ledger,
    ) -> Option<Cell> {
        if self.any_uncertain && is_stuck(batch, &in_play.pieces) {
            ledger.add_boundary(sides);
            ledger.mark_stuck(self.space.share(sides));
            return None;
        }
        let columns = parent.staircase.as_ref().map_or(1, |staircase| staircase.columns_across(sides.len()));
        let scene = Scene { origin: &in_play.origin, slopes: &in_play.slopes, excluding: &in_play.excluding };
        let pieces = in_play.pieces.iter().map(|piece| piece.planes);
        let staircase = self.paver.staircase(&scene, pieces, sides, parent.staircase.as_mut(), ledger)?;
        // No staircase thins the band of an uncertain constant, so only splitting parts it from the rest.
        let is_in_band = self.any_uncertain
            && in_play.pieces.iter().any(|piece| {
                batch.swept[piece.constraint].constraint.is_uncertain
                    && piece.planes.upper - piece.planes.lower > BAND_THICKNESS * total_blame(batch, piece)
            });
        let height = staircase.as_ref().filter(|_| !is_in_band).map(|staircase| staircase.height.into());
        let bisection = self.bisector.bisect(batch, in_play, sides, height, columns);
        let mut cell = Cell::with_store(&self.bisector.store, Some(parent), self.space);
        cell.staircase = staircase;
        self.paver.schedule(&mut cell, sides.len(), bisection.side, BOX_COST + bisection.cost, parent);
        if self.space.is_small(sides) || !bisection.is_possible {
            cell.close(ledger);
            return None;
        }
        Some(cell)
    }
}

fn total_blame(batch: &Batch, piece: &Piece) -> f64 {
    let swept = &batch.swept[piece.constraint];
    (0..swept.constraint.tape.input_count()).map(|input| swept.forms.get(piece.form).blame(input)).sum()
}

/// Whether uncertain constants leave the whole box undecided, however it and its pieces are split:
/// some piece's upper bound stays above zero, and no lower bound can get there. This is an
/// estimate, and a wrong one only leaves the box boundary.
fn is_stuck(batch: &Batch, pieces: &[Piece]) -> bool {
    let mut cannot_hold = false;
    for piece @ &Piece { planes, constraint, form: index, .. } in pieces {
        let swept = &batch.swept[constraint];
        let (form, swing) = (swept.forms.get(index), swept.brackets.get(index).swing);
        let blame = 2.0 * total_blame(batch, piece);
        let (range, movable) = (form.range(), 2.0 * swing + blame);
        // From the piece's least bad corner to the value that pruning takes.
        let climb = planes.lower + planes.upper - 2.0 * form.centre();
        if planes.upper == f64::INFINITY || (planes.lower + swing + blame).max(range.lo + movable + climb) > 0.0 {
            return false;
        }
        cannot_hold |= swept.constraint.is_uncertain && range.hi.min(planes.upper + swing) > movable;
    }
    cannot_hold
}
