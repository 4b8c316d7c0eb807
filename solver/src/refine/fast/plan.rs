//! An undecided box made ready to wait: its staircase, its pieces, and what to do with it next.

use super::FastRefiner;
use super::cell::{Cell, Next};
use super::contraction::Bracket;
use crate::Bounds;
use crate::number::interval::Interval;
use crate::refine::Store;
use crate::refine::{Ledger, Tally, Waiting};
use crate::strategy::{Identification, Staircase};

/// Work, in units of about a nanosecond: for each box, for each piece, and for each of a piece's slots.
const BOX_COST: f64 = 400.0;
const PIECE_COST: f64 = 60.0;
const SLOT_COST: f64 = 2.0;
/// Among variables that are equally to blame, this lets the relatively widest be split.
const WIDTH_WEIGHT: f64 = 1e-3;
/// Blame is only an estimate, so that of a variable fades once another with blame is this many times as wide.
const MOST_ELONGATION: f64 = 256.0;

impl<I: Interval> FastRefiner<'_, I> {
    /// Line 9 of Algorithm 1, and the choice for line 10. Returns the cell, unless nothing more
    /// can be done for it. `price` is the urgency at which its parent was taken.
    #[inline(always)]
    pub(super) fn plan(&mut self, sides: &mut [Bounds], price: f64, ledger: &mut Ledger) -> Option<Cell> {
        let mut staircase = None;
        if self.switches.staircase == Staircase::On {
            let with_form =
                |bracket: &Bracket| (*bracket, self.constraints[bracket.constraint].forms.get(bracket.form));
            let identify = self.switches.identification == Identification::Contract;
            staircase = self.stairs.build(
                sides,
                self.brackets.iter().map(with_form),
                self.witness_brackets.iter().map(with_form),
                identify,
            );
        }
        if staircase.as_ref().is_some_and(|staircase| staircase.may_have_inner()) && !ledger.trim_overhang(sides) {
            return None;
        }
        let bisection = self.parameter_domain_bisection(sides, staircase.as_ref().map(|staircase| staircase.height));
        let blamed = (0..sides.len()).filter(|&index| self.scores[index] > 0.0);
        let widest = blamed.map(|index| self.space.relative_width(sides, index)).fold(f64::MIN_POSITIVE, f64::max);
        let split = self.space.split(sides, |index, relative_width| {
            let fade = (MOST_ELONGATION * relative_width / widest).min(1.0);
            self.scores[index] * fade * fade + WIDTH_WEIGHT * relative_width
        });
        let piece_costs = self.constraints.iter().map(|batch| PIECE_COST + SLOT_COST * batch.fallback.work() as f64);
        let mut cell = Cell {
            sides: (*sides).into(),
            store: Store::pack(&self.pieces),
            staircase,
            tally: Tally::boundary(self.space.share(sides)),
            next: Next::Nothing,
            urgency: 0.0,
            split_cost: 2.0
                * piece_costs.zip(&self.pieces).fold(BOX_COST, |sum, (cost, pieces)| sum + cost * pieces.len() as f64),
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
