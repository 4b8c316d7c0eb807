//! The paper's steps, which round exactly, for the pieces that planes cannot decide.

use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::refine::paper::Constraint;
use crate::strategy::Instantiation;
use crate::{Bounds, Status};

/// A trait object, so that the rest of the refiner is compiled once for both arithmetics.
pub(super) trait Fallback: Send {
    /// Contracts the box at a value of the piece, and returns whether anything is left.
    fn prune(&mut self, sides: &mut [Bounds], piece: &[Bounds], budget: &mut Budget) -> Result<bool, Status>;

    /// Whether the constraint is proved on the whole piece, which may shrink to its worst values.
    fn holds(&mut self, sides: &[Bounds], piece: &mut [Bounds], budget: &mut Budget) -> Result<bool, Status>;

    /// The part of the box where the constraint may fail on the piece, which may shrink.
    fn identify(
        &mut self,
        sides: &[Bounds],
        piece: &mut [Bounds],
        budget: &mut Budget,
    ) -> Result<Option<&[Bounds]>, Status>;

    /// Whether the constraint is undefined, for every point of the box, somewhere in these pieces.
    fn crosses_pole(&mut self, sides: &[Bounds], pieces: &[Bounds], budget: &mut Budget) -> Result<bool, Status>;

    fn take_evaluations(&mut self) -> u64;
}

impl<I: Interval> Constraint<'_, I> {
    fn stays_in_play(&mut self, sides: &[Bounds], piece: &mut [Bounds], budget: &mut Budget) -> Result<bool, Status> {
        budget.spend(self.work())?;
        Ok(self.switches.instantiation == Instantiation::Off || self.instantiate(sides, piece))
    }
}

impl<I: Interval> Fallback for Constraint<'_, I> {
    fn prune(&mut self, sides: &mut [Bounds], piece: &[Bounds], budget: &mut Budget) -> Result<bool, Status> {
        budget.spend(self.work()).map(|()| Constraint::prune(self, sides, piece))
    }

    fn holds(&mut self, sides: &[Bounds], piece: &mut [Bounds], budget: &mut Budget) -> Result<bool, Status> {
        Ok(!self.stays_in_play(sides, piece, budget)? || self.evaluator.evaluate(sides, piece).satisfies_constraint())
    }

    fn identify(
        &mut self,
        sides: &[Bounds],
        piece: &mut [Bounds],
        budget: &mut Budget,
    ) -> Result<Option<&[Bounds]>, Status> {
        Ok(if self.stays_in_play(sides, piece, budget)? { Constraint::identify(self, sides, piece) } else { None })
    }

    fn crosses_pole(&mut self, sides: &[Bounds], pieces: &[Bounds], budget: &mut Budget) -> Result<bool, Status> {
        Constraint::crosses_pole(self, sides, pieces.chunks_exact(self.evaluator.tape.parameters.len().max(1)), budget)
    }

    fn take_evaluations(&mut self) -> u64 {
        Constraint::take_evaluations(self)
    }
}
