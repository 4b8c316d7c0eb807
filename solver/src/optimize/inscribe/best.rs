//! The largest box proved so far.

use super::{Design, OnProgress, PAVING_WORK};
use crate::optimize::effort::Effort;
use crate::optimize::proof::by_solving;
use crate::search::PROGRESS_PERIOD;
use crate::{Bounds, Problem, Status};
use std::time::Duration;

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

    /// Takes ends that nearly reach their domain's all the way, if that can be proved.
    pub(super) fn snap(&mut self, effort: &mut Effort) -> Result<(), Status> {
        let Some(sides) = &self.sides else { return Ok(()) };
        let snapped = sides.iter().zip(&self.problem.variables).map(|(&side, variable)| {
            let near = |end: f64, own: f64| if (end - own).abs() < 1e-4 * side.width() { end } else { own };
            Bounds::new(near(variable.domain.inner().lo, side.lo), near(variable.domain.inner().hi, side.hi))
        });
        let snapped: Vec<_> = snapped.collect();
        if snapped != *sides && by_solving(self.problem, &snapped, PAVING_WORK[0], effort)? == Some(true) {
            self.offer(&snapped);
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
