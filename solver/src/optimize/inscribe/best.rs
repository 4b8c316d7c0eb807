//! The largest box proved so far.

use super::{Design, OnProgress};
use crate::optimize::effort::Effort;
use crate::optimize::proof::by_solving;
use crate::search::PROGRESS_PERIOD;
use crate::{Bounds, Problem, Status};
use std::time::Duration;

/// The shares of its width by which a face is pushed, and the evaluations that each proof may take.
const PUSHES: [f64; 7] = [1.0, 0.5, 0.25, 0.12, 0.06, 0.03, 0.01];
const SLAB_WORK: u64 = 2000;

pub(super) struct Best<'b, 'a> {
    pub(super) problem: &'b Problem,
    pub(super) held: &'b [Option<Bounds>],
    pub(super) sides: Option<Vec<Bounds>>,
    pub(super) on_progress: Option<OnProgress<'a>>,
    pub(super) last_progress: Duration,
}

impl Best<'_, '_> {
    pub(super) fn volume(&self, sides: &[Bounds]) -> f64 {
        sides
            .iter()
            .zip(&self.problem.variables)
            .filter(|(_, variable)| !variable.domain.is_point())
            .map(|(side, _)| side.width())
            .product()
    }

    pub(super) fn known_volume(&self) -> f64 {
        self.sides.as_ref().map_or(0.0, |sides| self.volume(sides))
    }

    /// The box must be proved.
    pub(super) fn offer(&mut self, sides: &[Bounds]) {
        let holds_point =
            sides.iter().zip(self.held).all(|(side, held)| held.is_none_or(|held| side.contains(held.mid())));
        if holds_point && self.volume(sides) > self.known_volume() {
            self.sides = Some(sides.to_vec());
        }
    }

    /// Moves each face outward as far as the slab beyond it can be proved. That needs no slopes, so it also
    /// serves where a constraint jumps, and it closes the last gap to the domain's end.
    pub(super) fn push_faces(&mut self, effort: &mut Effort) -> Result<(), Status> {
        for (index, variable) in
            self.problem.variables.iter().enumerate().filter(|(_, variable)| !variable.domain.is_point())
        {
            let inside = variable.domain.inner();
            for (is_upper, share) in
                [false, true].into_iter().flat_map(|is_upper| PUSHES.map(|share| (is_upper, share)))
            {
                let Some(mut sides) = self.sides.clone() else { return Ok(()) };
                let (side, step) = (sides[index], share * sides[index].width());
                sides[index] = if is_upper {
                    Bounds::new(side.hi, inside.hi.min(side.hi + step))
                } else {
                    Bounds::new(inside.lo.max(side.lo - step), side.lo)
                };
                if sides[index].width() > 0.0 && by_solving(self.problem, &sides, SLAB_WORK, effort)? == Some(true) {
                    sides[index] = sides[index].hull(side);
                    self.offer(&sides);
                }
            }
        }
        Ok(())
    }

    pub(super) fn design(&self, status: Status, effort: &Effort) -> Design {
        Design {
            status,
            sides: self.sides.clone(),
            volume: self.known_volume(),
            seconds: effort.budget.elapsed().as_secs_f64(),
        }
    }

    pub(super) fn show_progress(&mut self, effort: &Effort) {
        if self.on_progress.is_some() && effort.budget.elapsed() >= self.last_progress + PROGRESS_PERIOD {
            let design = self.design(Status::Work, effort);
            self.last_progress = effort.budget.elapsed();
            self.on_progress.iter_mut().for_each(|observe| observe(&design));
        }
    }
}
