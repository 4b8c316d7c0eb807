//! The best solution proved so far, and the attempts to better it.

use super::bounding::Subproblem;
use super::epigraph::Epigraph;
use super::local::{Clearance, Local, Setting};
use super::tuning::*;
use super::worst::{Scenario, scattered};
use crate::limits::Budget;
use crate::model::Declaration;
use crate::number::interval::decimal::as_printed;
use crate::question::proof::{Proof, Proved, Prover};
use crate::{Bounds, Status};

pub(super) struct Incumbent<'a> {
    model: &'a Epigraph,
    pub(super) local: Local<'a>,
    prover: Prover<'a>,
    tolerance: f64,
    /// For each variable, the values that are in its domain also as the decimals that they print as.
    inside: Vec<Bounds>,
    /// A point whose last coordinate is its level, with a box that holds it and those decimals.
    best: Option<(Vec<f64>, Proved)>,
    /// The values at which that point is nearest to failing.
    worst_cases: Vec<Scenario>,
    /// How far along each variable its search kept it from the constraints.
    pub(super) clearances: Vec<f64>,
    /// The lowest point whose proof stayed open.
    unproved: Option<Vec<f64>>,
    pub(super) attempts: usize,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(model: &'a Epigraph, tolerance: f64) -> Self {
        let inside = |Declaration { domain, .. }: &Declaration| match domain.is_point() {
            true => Bounds::point(domain.outer().simplest()),
            false => domain.inner().printable().unwrap_or(domain.inner()),
        };
        Self {
            model,
            inside: model.written.variables()[..model.level()].iter().map(inside).collect(),
            local: Local::new(model),
            prover: model.prover(),
            tolerance,
            best: None,
            worst_cases: Vec::new(),
            clearances: Vec::new(),
            unproved: None,
            attempts: 0,
        }
    }

    /// Parameter values that have mattered.
    pub(super) fn landmarks(&self) -> Vec<Scenario> {
        self.worst_cases.iter().chain(&self.local.learned).cloned().collect()
    }

    pub(super) fn point(&self) -> Option<Vec<f64>> {
        self.best.as_ref().map(|(point, _)| point.clone())
    }

    /// Without its level, and only if that is below the cut-off.
    pub(super) fn unproved(&self) -> Option<Vec<f64>> {
        let (level, point) = self.unproved.as_ref()?.split_last()?;
        (*level < self.cutoff()).then(|| point.to_vec())
    }

    pub(super) fn has_point(&self) -> bool {
        self.best.is_some()
    }

    pub(super) fn level(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, sides)| sides[self.model.level()].hi)
    }

    /// How wide an enclosure that ends at this level may be, whichever of its ends the tolerance is relative to.
    fn allowance(&self, level: f64) -> f64 {
        0.99 * self.tolerance * level.abs().max(1.0) / (1.0 + self.tolerance)
    }

    /// No level above this needs to be looked at.
    pub(super) fn cutoff(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(f64::INFINITY, |_| (self.level() - self.allowance(self.level())).next_up().min(self.level()))
    }

    /// Searches from a box's guess, or to explore from anywhere in it, and keeps what that finds if it is better and can be proved.
    pub(super) fn attempt(&mut self, node: &Subproblem, is_exploring: bool, budget: &mut Budget) -> Result<(), Status> {
        let (model, level, clearance) = (self.model, self.model.level(), CLEARANCES[self.attempts % CLEARANCES.len()]);
        let is_confined = self.attempts % 4 == 3;
        self.attempts += 1;
        self.local.scenarios.extend(node.scenarios.iter().filter(|scenario| !scenario.values.is_empty()).cloned());
        let expected = [node.promise, node.bound(), self.level(), 0.0]
            .into_iter()
            .find(|level| level.abs() < LARGEST_LEVEL)
            .unwrap_or(0.0);
        let (mut start, mut expected) = (node.guess[..level].to_vec(), expected.abs().min(self.level().abs()));
        if is_exploring {
            let share = |index: usize| scattered(self.attempts, index);
            start = (0..level).map(|index| node.sides[index].lo + share(index) * node.sides[index].width()).collect();
        }
        // Planes are close only over a small region, so that starts as the box and then follows the point.
        let mut radii: Vec<_> = (0..level)
            .map(|index| if model.others.is_some() || is_confined { node.sides[index].width() } else { f64::INFINITY })
            .collect();
        // The end itself may be no solution, so only every other attempt keeps to it.
        let pin = |(&inside, &side)| if self.attempts.is_multiple_of(2) { pinned(inside, side) } else { inside };
        let inside: Vec<_> = self.inside.iter().zip(&node.sides).map(pin).collect();
        let (mut found, mut refutations) = (None::<Vec<f64>>, 0);
        for _ in 0..MOST_REGIONS {
            let region: Vec<_> = (0..level).map(|index| around(start[index], radii[index], inside[index])).collect();
            let scales = region
                .iter()
                .zip(&start)
                .map(|(side, at)| (0.25 * side.width()).min(at.abs().max(1.0).max(1e-3 * side.width())) + 1e-200)
                .collect();
            let level_margin = LEVEL_MARGIN * self.allowance(expected) * clearance.clamp(0.1, 1.0) + 1e-15 * expected;
            let setting = Setting {
                region,
                scales,
                level_margin,
                clearance: Clearance::Cost(clearance),
                rounds: EXCHANGE_ROUNDS,
            };
            let point = self.local.search(&start, &setting, budget)?;
            let gain = point
                .as_ref()
                .map_or(0.0, |point| found.as_ref().map_or(f64::INFINITY, |found| found[level] - point[level]));
            let Some(point) = point.filter(|_| gain > level_margin) else {
                if model.others.is_none()
                    || radii.iter().all(|radius| *radius < 1e-2 * self.tolerance)
                    || (found.is_none() && radii[0] < 0.1 * node.sides[0].width())
                {
                    break;
                }
                radii.iter_mut().for_each(|radius| *radius *= 0.25);
                continue;
            };
            // The margins were chosen for another size of level.
            let is_rescaled = !(0.5..=1e3).contains(&(self.allowance(point[level]) / self.allowance(expected)));
            (start, expected) = (point[..level].to_vec(), point[level].abs());
            if model.others.is_some() || is_rescaled {
                found = Some(point);
                continue;
            }
            match self.offer(&point, budget)? {
                Some(failure) if refutations < MOST_REFUTATIONS && self.local.learn(&point, &failure, budget)? => {
                    (found, refutations) = (None, refutations + 1)
                }
                _ => return Ok(()),
            }
        }
        if let Some(point) = found
            && let Some(failure) = self.offer(&point, budget)?
        {
            self.local.learn(&point, &failure, budget)?;
        }
        Ok(())
    }

    /// Tries the simplest point of a box that is too small to split, which leaves a search no room.
    pub(super) fn attempt_exactly(&mut self, node: &Subproblem, budget: &mut Budget) -> Result<(), Status> {
        let value = |(side, inside): (&Bounds, &Bounds)| side.simplest().clamp(inside.lo, inside.hi);
        let level = node.bound() + 0.5 * self.allowance(node.bound());
        let point = Vec::from_iter(node.sides.iter().zip(&self.inside).map(value).chain([level]));
        // Nothing says that it is a solution.
        let unproved = self.unproved.clone();
        let outcome = if level.is_finite() { self.offer(&point, budget) } else { Ok(None) };
        self.unproved = unproved;
        outcome.map(drop)
    }

    /// Searches again from the best point, with margins far smaller than the tolerance needs.
    pub(super) fn polish(&mut self, budget: &mut Budget) -> Result<(), Status> {
        let Some(point) = self.point() else { return Ok(()) };
        let (mut node, tolerance) = (Subproblem::root(self.model, self.worst_cases.clone()), self.tolerance);
        (node.guess, self.tolerance, self.attempts) = (point, POLISH * tolerance, 0);
        let outcome = self.attempt(&node, false, budget);
        self.tolerance = tolerance;
        outcome
    }

    /// Keeps a point if it is better and can be proved. Returns the proof if that was tried in vain.
    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Result<Option<Proof>, Status> {
        let level = point[self.model.level()];
        if level >= self.level() - LEAST_IMPROVEMENT * self.allowance(level) {
            return Ok(None);
        }
        let side = |(&value, variable): (&f64, &Declaration)| match Bounds::new(value.next_down(), value.next_up()) {
            _ if variable.domain.is_point() => variable.bounds(),
            // Its neighbours enclose what it prints as, and are quicker to find. A short number may have no such room.
            near if variable.domain.inner().encloses(near) && f64::from(value as f32) != value => near,
            _ => as_printed(value),
        };
        let sides = point.iter().zip(&self.model.written.variables()[..self.model.level()]).map(side);
        match self.prover.prove(&Vec::from_iter(sides.chain([Bounds::point(level)])), None, budget)? {
            Proof::Holds(proved) => {
                (self.best, self.worst_cases) =
                    (Some((point.to_vec(), proved)), self.local.worst_cases(2 * point.len()));
                self.clearances.clone_from(&self.local.clearances);
            }
            failure => {
                if matches!(failure, Proof::Unknown)
                    && self.unproved.as_ref().is_none_or(|other| point.last() < other.last())
                {
                    self.unproved = Some(point.to_vec());
                }
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }
}

/// Once bounding has pressed a side against an end of the domain, that end alone: no room is left to search in.
fn pinned(inside: Bounds, side: Bounds) -> Bounds {
    let is_at = |end: &f64| {
        (side.lo - end).abs().max((side.hi - end).abs()) <= PINNED_SHARE * inside.width().min(end.abs().max(1.0))
    };
    [inside.lo, inside.hi].into_iter().find(is_at).map_or(inside, Bounds::point)
}

/// The part of `inside` within `radius` of its nearest point to `value`.
fn around(value: f64, radius: f64, inside: Bounds) -> Bounds {
    let value = value.clamp(inside.lo, inside.hi);
    Bounds::new((value - radius).max(inside.lo), (value + radius).min(inside.hi))
}
