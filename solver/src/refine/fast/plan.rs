//! An undecided box made ready to wait: its staircase, its pieces, and what to do with it next.

use super::batch::Batch;
use super::bisection::Bisector;
use super::cell::{Cell, Next};
use super::contraction::{Bracket, InPlay};
use super::staircase::Builder;
use crate::Bounds;
use crate::refine::Store;
use crate::refine::{Ledger, Space, Tally, Waiting};
use crate::strategy::{Identification, Staircase, Switches};

/// Work, in units of about a nanosecond: for each box, for each piece, and for each of a piece's slots.
const BOX_COST: f64 = 400.0;
const PIECE_COST: f64 = 60.0;
const SLOT_COST: f64 = 2.0;
/// Among variables that are equally to blame, this lets the relatively widest be split.
const WIDTH_WEIGHT: f64 = 1e-3;
/// Blame is only an estimate, so that of a variable fades once another with blame is this many times as wide.
const MOST_ELONGATION: f64 = 256.0;

pub(super) struct Planner<'a> {
    switches: Switches,
    space: &'a Space,
    bisector: Bisector<'a>,
    pub(super) stairs: Builder,
}

impl<'a> Planner<'a> {
    pub(super) fn new(space: &'a Space, switches: Switches) -> Self {
        Self { switches, space, bisector: Bisector { switches, space, scores: Vec::new() }, stairs: Builder::default() }
    }

    /// Line 9 of Algorithm 1, and the choice for line 10. Returns the cell, unless nothing more
    /// can be done for it. `price` is the urgency at which its parent was taken.
    #[inline(always)]
    pub(super) fn plan(
        &mut self,
        batch: &Batch,
        in_play: &mut InPlay,
        sides: &mut [Bounds],
        price: f64,
        ledger: &mut Ledger,
    ) -> Option<Cell> {
        let mut staircase = None;
        if self.switches.staircase == Staircase::On {
            let with_form =
                |bracket: &Bracket| (*bracket, batch.constraints[bracket.constraint].forms.get(bracket.form));
            let identify = self.switches.identification == Identification::Contract;
            staircase = self.stairs.build(
                sides,
                in_play.brackets.iter().map(with_form),
                in_play.witness_brackets.iter().map(with_form),
                identify,
            );
        }
        if staircase.as_ref().is_some_and(|staircase| staircase.may_have_inner()) && !ledger.trim_overhang(sides) {
            return None;
        }
        let bisection = self.bisector.parameter_domain_bisection(
            batch,
            in_play,
            sides,
            staircase.as_ref().map(|staircase| staircase.height),
        );
        let blamed = (0..sides.len()).filter(|&index| self.bisector.scores[index] > 0.0);
        let widest = blamed.map(|index| self.space.relative_width(sides, index)).fold(f64::MIN_POSITIVE, f64::max);
        let split = self.space.split(sides, |index, relative_width| {
            let fade = (MOST_ELONGATION * relative_width / widest).min(1.0);
            self.bisector.scores[index] * fade * fade + WIDTH_WEIGHT * relative_width
        });
        let piece_costs =
            batch.constraints.iter().map(|swept| PIECE_COST + SLOT_COST * swept.program.tape.slot_count() as f64);
        let mut cell = Cell {
            sides: (*sides).into(),
            store: Store::pack(&in_play.pieces),
            staircase,
            tally: Tally::boundary(self.space.share(sides)),
            next: Next::Nothing,
            urgency: 0.0,
            split_cost: 2.0
                * piece_costs
                    .zip(&in_play.pieces)
                    .fold(BOX_COST, |sum, (cost, pieces)| sum + cost * pieces.len() as f64),
            side_to_split: split.map(|(index, _)| index).filter(|_| !bisection.keep_box_whole),
        };
        self.stairs.climb(&mut cell, price, self.space);
        if self.space.is_small(sides) || (split.is_none() && !bisection.any_split) {
            cell.close(ledger);
            return None;
        }
        Some(cell)
    }
}
