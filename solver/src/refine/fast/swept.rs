//! One constraint over the boxes of a batch: first its gradient where that may help, then its pieces.

use std::ops::Range;

use super::bracket::Brackets;
use super::gradient::Narrower;
use super::slopes::Slopes;
use super::store::Memo;
use super::system::{Inequality, System};
use crate::evaluate::affine::{Forms, Sweeper};
use crate::limits::Budget;
use crate::{Bounds, Status};

pub(super) struct Swept<'a> {
    pub(super) constraint: &'a Inequality,
    /// One for each piece of each box.
    pub(super) forms: Forms,
    pub(super) brackets: Brackets,
    /// At guessed worst values.
    pub(super) witnesses: Forms,
    pub(super) slopes: Option<Slopes<'a>>,
}

impl<'a> Swept<'a> {
    pub(super) fn new(constraint: &'a Inequality) -> Self {
        Self {
            constraint,
            forms: Forms::new(&constraint.program),
            brackets: Brackets::default(),
            witnesses: Forms::new(&constraint.program),
            slopes: Slopes::new(constraint),
        }
    }

    pub(super) fn clear(&mut self) {
        self.forms.clear();
        self.witnesses.clear();
        self.slopes.iter_mut().for_each(Slopes::clear);
    }

    pub(super) fn evaluations(&self) -> usize {
        self.forms.len() + self.witnesses.len() + self.slopes.as_ref().map_or(0, |slopes| slopes.gradients.len())
    }

    /// About what one piece can take.
    pub(super) fn bytes_per_piece(&self) -> usize {
        self.forms.bytes_per_box() + self.slopes.as_ref().map_or(0, |slopes| slopes.gradients.bytes_per_box())
    }

    /// Whether the gradient is making headway on a piece, so that there is no need to split it.
    pub(super) fn has_narrowed(&self, form: usize) -> bool {
        self.slopes.as_ref().is_some_and(|slopes| slopes.has_narrowed(form))
    }

    pub(super) fn sweep_gradients(&mut self, sweeper: &mut Sweeper, budget: &mut Budget) -> Result<(), Status> {
        self.slopes.as_mut().map_or(Ok(()), |slopes| sweeper.sweep_all(slopes.program, &mut slopes.gradients, budget))
    }

    /// Lists a box's pieces as the gradients leave them, and returns the places of their forms.
    #[inline(always)]
    pub(super) fn list_pieces(
        &mut self,
        sides: &[Bounds],
        pieces: &[Bounds],
        memo: &mut Memo,
        narrower: &mut Narrower,
    ) -> Range<usize> {
        let first = self.forms.len();
        match (&mut self.slopes, self.constraint.tape.parameters.len()) {
            (Some(slopes), _) => slopes.list_pieces(&mut self.forms, sides, pieces, memo, narrower),
            (None, 0) => _ = self.forms.push(sides, &[]),
            (None, count) => pieces.chunks_exact(count).for_each(|piece| _ = self.forms.push(sides, piece)),
        }
        first..self.forms.len()
    }

    pub(super) fn sweep_pieces(
        &mut self,
        system: &System,
        sweeper: &mut Sweeper,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let Self { constraint, forms, brackets, slopes, .. } = self;
        let sheared = constraint.sheared.as_ref().filter(|_| forms.has_shears());
        sweeper.sweep_all(sheared.unwrap_or(&constraint.program), forms, budget)?;
        slopes.iter().for_each(|slopes| slopes.extend(forms));
        system.assembler.instruction_set.dispatch(
            #[inline(always)]
            || brackets.fill(forms, &constraint.tape.parameters, system.switches.pruning, constraint.is_uncertain),
        );
        Ok(())
    }
}
