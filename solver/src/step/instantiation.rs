//! Parameter instantiation (§3.4.3).

use super::{Constraint, Steps};
use crate::interval::Interval;
use crate::search::Budget;
use crate::strategy::Instantiation;
use crate::tape::Wanted;
use crate::{Bounds, Status};

impl<I: Interval> Steps<'_, I> {
    /// Fixes each parameter in which a constraint is monotonic to the end where it is largest.
    ///
    /// Sound because a gradient exists only where the function is defined and continuous on the
    /// whole piece, so the constraint holds on the piece exactly if it holds at that end.
    pub(crate) fn parameter_instantiation(&mut self, sides: &[Bounds], budget: &mut Budget) -> Result<(), Status> {
        if self.switches.instantiation == Instantiation::Off {
            return Ok(());
        }
        for Constraint { evaluator, pieces } in &mut self.constraints {
            pieces.retain(|piece| {
                if piece.iter().all(|side| side.is_point()) {
                    return Ok(true);
                }
                budget.spend(evaluator.tape.slot_count())?;
                if evaluator.evaluate(sides, piece).satisfies_constraint() {
                    return Ok(false);
                }
                let slopes =
                    evaluator.gradient(Wanted::Parameters).map_or(&[][..], |gradient| &gradient[sides.len()..]);
                for (side, slope) in piece.iter_mut().zip(slopes) {
                    if slope.lo() >= 0.0 {
                        side.lo = side.hi;
                    } else if slope.hi() <= 0.0 {
                        side.hi = side.lo;
                    }
                }
                Ok(true)
            })?;
        }
        Ok(())
    }
}
