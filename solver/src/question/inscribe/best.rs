//! The largest box proved so far.

use super::design::{Design, OnProgress};
use crate::limits::Budget;
use crate::question::proof::{Proof, Proved, prove};
use crate::question::tuning::*;
use crate::{Bounds, Problem, Status};

pub(super) struct Best<'b, 'a> {
    pub(super) problem: &'b Problem,
    pub(super) held: &'b [Option<Bounds>],
    pub(super) sides: Option<Proved>,
    pub(super) on_progress: Option<OnProgress<'a>>,
}

impl Best<'_, '_> {
    pub(super) fn volume(&self, sides: &[Bounds]) -> f64 {
        self.problem.graph().volume(sides.iter().copied())
    }

    pub(super) fn known_volume(&self) -> f64 {
        self.sides.as_ref().map_or(0.0, |sides| self.volume(sides))
    }

    pub(super) fn offer(&mut self, sides: Proved) {
        let holds_point = sides.iter().zip(self.held).all(|(side, held)| held.is_none_or(|held| side.encloses(held)));
        if holds_point && self.volume(&sides) > self.known_volume() {
            self.sides = Some(sides);
        }
    }

    /// Moves each face outward as far as the slab beyond it can be proved. That needs no slopes, so it also
    /// serves where a constraint jumps, and it closes the last gap to the domain's end.
    pub(super) fn push_faces(&mut self, budget: &mut Budget) -> Result<(), Status> {
        for (index, variable) in
            self.problem.variables().iter().enumerate().filter(|(_, variable)| !variable.domain.is_point())
        {
            let inside = variable.domain.inner();
            for (is_upper, share) in
                [false, true].into_iter().flat_map(|is_upper| PUSHES.map(|share| (is_upper, share)))
            {
                let Some(known) = &self.sides else { return Ok(()) };
                let (mut sides, side, step) = (known.to_vec(), known[index], share * known[index].width());
                sides[index] = if is_upper {
                    Bounds::new(side.hi, inside.hi.min(side.hi + step))
                } else {
                    Bounds::new(inside.lo.max(side.lo - step), side.lo)
                };
                if sides[index].width() > 0.0
                    && let Proof::Holds(slab) = prove(self.problem, &sides, SLAB_WORK, budget)?
                    && let Some(joined) = known.joined(&slab)
                {
                    self.sides = Some(joined);
                }
            }
        }
        Ok(())
    }

    pub(super) fn design(&self, status: Status, budget: &Budget) -> Design {
        Design {
            status,
            sides: self.sides.as_deref().map(<[_]>::to_vec),
            volume: self.known_volume(),
            seconds: budget.elapsed().as_secs_f64(),
        }
    }

    pub(super) fn show_progress(&mut self, budget: &mut Budget) {
        if self.on_progress.is_some() && budget.check().is_ok() && budget.is_progress_due() {
            let design = self.design(Status::Work, budget);
            self.on_progress.iter_mut().for_each(|observe| observe(&design));
        }
    }
}
