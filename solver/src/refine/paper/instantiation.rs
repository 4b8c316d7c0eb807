//! Parameter instantiation (§3.4.3).

use super::{Constraint, PaperRefiner};
use crate::evaluate::tape::Wanted;
use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::strategy::Instantiation;
use crate::{Bounds, Status};

impl<I: Interval> PaperRefiner<'_, I> {
    pub(crate) fn parameter_instantiation(&mut self, sides: &[Bounds], budget: &mut Budget) -> Result<(), Status> {
        if self.switches.instantiation == Instantiation::On {
            for (constraint, pieces) in self.constraints.iter_mut().zip(&mut self.pieces) {
                pieces
                    .retain(|piece| budget.spend(constraint.work()).map(|()| constraint.instantiate(sides, piece)))?;
            }
        }
        Ok(())
    }
}

impl<I: Interval> Constraint<'_, I> {
    /// Fixes each parameter in which the function is monotonic to the end where it is largest.
    /// Returns `false` if it finds that the constraint holds on the whole piece.
    ///
    /// Sound because a gradient exists only where the function is defined and continuous on the
    /// whole piece, so the constraint holds on the piece exactly if it holds at that end.
    #[inline]
    pub(crate) fn instantiate(&mut self, sides: &[Bounds], piece: &mut [Bounds]) -> bool {
        if piece.iter().all(|side| side.is_point()) {
            return true;
        }
        if self.evaluator.evaluate(sides, piece).satisfies_constraint() {
            return false;
        }
        let slopes = self.evaluator.gradient(Wanted::Parameters).map_or(&[][..], |gradient| &gradient[sides.len()..]);
        for (side, slope) in piece.iter_mut().zip(slopes) {
            if slope.lo() >= 0.0 {
                side.lo = side.hi;
            } else if slope.hi() <= 0.0 {
                side.hi = side.lo;
            }
        }
        true
    }
}
