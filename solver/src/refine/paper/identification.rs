//! Identification of solutions (§3.3), with parameter domain pruning (§3.4.1).

use super::{Constraint, PaperRefiner};
use crate::evaluate::contractor::{Keep, Parameters};
use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::operator::Regularity;
use crate::strategy::{Identification, ParamPruning};
use crate::{Bounds, Status};

impl<I: Interval> PaperRefiner<'_, I> {
    /// Returns the part of the box that is still undecided. The closure of the rest holds only
    /// solutions. Pieces on which a constraint holds throughout the box are dropped.
    pub(crate) fn solution_identification(
        &mut self,
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<Option<&[Bounds]>, Status> {
        self.hull.clear();
        for (constraint, pieces) in self.constraints.iter_mut().zip(&mut self.pieces) {
            pieces.retain(|piece| {
                budget.spend(constraint.work())?;
                Ok(constraint.identify(sides, piece).map(|undecided| self.hull.include(undecided)).is_some())
            })?;
        }
        Ok(self.hull.sides())
    }
}

impl<I: Interval> Constraint<'_, I> {
    /// The part of the box where the constraint may fail on the piece, if there is any. The piece
    /// may shrink to the values at which it can fail.
    ///
    /// Sound because a piece is contracted only where its function is defined and continuous. All
    /// that the negated constraint then removes has `f < 0`, and its closure has `f <= 0`.
    #[inline]
    pub(crate) fn identify(&mut self, sides: &[Bounds], piece: &mut [Bounds]) -> Option<&[Bounds]> {
        let Self { evaluator, switches, met_undefined, variables: undecided, .. } = self;
        let range = evaluator.evaluate(sides, piece);
        if range.satisfies_constraint() {
            return None;
        }
        *met_undefined |= range.regularity == Regularity::Partial;
        undecided.clear();
        undecided.extend_from_slice(sides);
        if switches.identification == Identification::Contract && range.is_continuous() {
            let piece = if switches.param_pruning == ParamPruning::On {
                Parameters::Narrowed(piece)
            } else {
                Parameters::Fixed(piece)
            };
            if !switches.contractor.contract(evaluator, Keep::NonNegative, undecided, piece)
                || is_flat_in(undecided, sides)
            {
                return None;
            }
        }
        Some(undecided)
    }
}

/// Whether `part` has no width along a side where `sides` has some, so that the closure of the
/// rest is the whole box.
#[inline]
fn is_flat_in(part: &[Bounds], sides: &[Bounds]) -> bool {
    part.iter().zip(sides).any(|(part, side)| part.is_point() && !side.is_point())
}
