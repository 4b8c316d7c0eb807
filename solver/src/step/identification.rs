//! Identification of solutions (§3.3), with parameter domain pruning (§3.4.1).

use super::{Constraint, Steps};
use crate::contractor::{Keep, Operands};
use crate::interval::Interval;
use crate::search::Budget;
use crate::strategy::{Identification, ParamPruning};
use crate::{Bounds, Status};

impl<I: Interval> Steps<'_, I> {
    /// Returns the part of the box that is still undecided. The closure of the rest holds only
    /// solutions. Pieces on which a constraint holds throughout the box are dropped.
    ///
    /// Sound because a piece is contracted only where its function is defined and continuous. All
    /// that the negated constraint then removes has `f < 0`, and its closure has `f <= 0`.
    pub(crate) fn solution_identification(
        &mut self,
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<Option<&[Bounds]>, Status> {
        let Self { switches, constraints, variables: doubtful, hull, .. } = self;
        let mut any_doubt = false;
        for Constraint { evaluator, pieces } in constraints {
            pieces.retain(|piece| {
                budget.spend(evaluator.tape.slot_count())?;
                let range = evaluator.evaluate(sides, piece);
                if range.satisfies_constraint() {
                    return Ok(false);
                }
                doubtful.copy_from_slice(sides);
                if switches.identification == Identification::Contract && range.is_continuous() {
                    let narrow_parameters = switches.param_pruning == ParamPruning::On;
                    let operands = Operands { variables: doubtful, parameters: piece, narrow_parameters };
                    if !switches.contractor.contract(evaluator, Keep::NonNegative, operands)
                        || is_flat_in(doubtful, sides)
                    {
                        return Ok(false);
                    }
                }
                for (joined, &side) in hull.iter_mut().zip(&*doubtful) {
                    *joined = if any_doubt { joined.hull(side) } else { side };
                }
                any_doubt = true;
                Ok(true)
            })?;
        }
        Ok(any_doubt.then_some(hull))
    }
}

/// Whether `part` has no width along a side where `sides` has some, so that the closure of the
/// rest is the whole box.
#[inline]
fn is_flat_in(part: &[Bounds], sides: &[Bounds]) -> bool {
    part.iter().zip(sides).any(|(part, side)| part.is_point() && !side.is_point())
}
