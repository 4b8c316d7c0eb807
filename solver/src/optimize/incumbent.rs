//! The best solution proved so far, and the attempts to better it.

use super::bounding::Node;
use super::effort::Effort;
use super::epigraph::Epigraph;
use super::local::{Clearance, Local, Setting};
use super::proof::{Proof, Prover};
use crate::{Bounds, Status};

/// The level stays this share of the tolerance above the objective.
const LEVEL_MARGIN: f64 = 0.1;
/// Attempts take turns with these clearances, since a thin region needs a small one and a hard proof a large one.
const CLEARANCES: [f64; 6] = [1.0, 0.1, 1.0, 0.003, 30.0, 0.0];
const EXCHANGE_ROUNDS: usize = 30;
/// How many regions one attempt tries, where planes stand in for a constraint.
const MOST_REGIONS: usize = 40;

pub(super) struct Incumbent<'a> {
    model: &'a Epigraph,
    pub(super) local: Local<'a>,
    prover: Prover<'a>,
    tolerance: f64,
    /// Its last coordinate is its level.
    pub(super) point: Option<Vec<f64>>,
    pub(super) attempts: usize,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(model: &'a Epigraph, tolerance: f64) -> Self {
        Self { model, local: Local::new(model), prover: Prover::new(model), tolerance, point: None, attempts: 0 }
    }

    pub(super) fn level(&self) -> f64 {
        self.point.as_ref().map_or(f64::INFINITY, |point| point[self.model.level()])
    }

    /// How wide an enclosure that ends at this level may be, whichever of its ends the tolerance is relative to.
    fn allowance(&self, level: f64) -> f64 {
        0.99 * self.tolerance * level.abs().max(1.0) / (1.0 + self.tolerance)
    }

    /// No level above this needs to be looked at.
    pub(super) fn cutoff(&self) -> f64 {
        self.point
            .as_ref()
            .map_or(f64::INFINITY, |_| (self.level() - self.allowance(self.level())).next_up().min(self.level()))
    }

    /// Searches from a box's guess, and keeps what that finds if it is better and can be proved.
    pub(super) fn attempt(&mut self, node: &Node, effort: &mut Effort) -> Result<(), Status> {
        let (model, level, clearance) = (self.model, self.model.level(), CLEARANCES[self.attempts % CLEARANCES.len()]);
        let is_confined = self.attempts % 4 == 3;
        self.attempts += 1;
        self.local.witnesses.extend(node.witnesses.iter().filter(|witness| !witness.values.is_empty()).cloned());
        let expected =
            [node.promise, node.bound(), self.level(), 0.0].into_iter().find(|level| level.abs() < 1e90).unwrap_or(0.0);
        let (mut start, mut expected) = (node.guess[..level].to_vec(), expected.abs().min(self.level().abs()));
        // Planes are close only over a small region, so that starts as the box and then follows the point.
        let mut radii: Vec<_> = (0..level)
            .map(|index| if model.others.is_some() || is_confined { node.sides[index].width() } else { f64::INFINITY })
            .collect();
        let (mut found, mut refutations) = (None::<Vec<f64>>, 0);
        for _ in 0..MOST_REGIONS {
            let region: Vec<_> =
                (0..level).map(|index| around(start[index], radii[index], model.inside(index))).collect();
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
            let point = self.local.search(&start, &setting, effort)?;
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
            let is_rescaled = !(0.5..=8.0).contains(&(self.allowance(point[level]) / self.allowance(expected)));
            (start, expected) = (point[..level].to_vec(), point[level].abs());
            if model.others.is_some() || is_rescaled {
                found = Some(point);
                continue;
            }
            match self.offer(point, effort)? {
                Proof::Fails(Some((leaf, values))) if refutations < 8 => {
                    self.local.witnesses.push(self.local.climber.witness(leaf, values));
                    (found, refutations) = (None, refutations + 1);
                }
                _ => return Ok(()),
            }
        }
        found.map_or(Ok(()), |point| self.offer(point, effort).map(|_| ()))
    }

    fn offer(&mut self, point: Vec<f64>, effort: &mut Effort) -> Result<Proof, Status> {
        let level = point[self.model.level()];
        if level >= self.level() - 0.01 * self.allowance(level) {
            return Ok(Proof::Unknown);
        }
        let proof = self.prover.prove(&point, effort)?;
        if matches!(proof, Proof::Holds) {
            self.point = Some(point);
        }
        Ok(proof)
    }
}

/// The part of `inside` within `radius` of its nearest point to `value`.
pub(super) fn around(value: f64, radius: f64, inside: Bounds) -> Bounds {
    let value = value.clamp(inside.lo, inside.hi);
    Bounds::new((value - radius).max(inside.lo), (value + radius).min(inside.hi))
}
