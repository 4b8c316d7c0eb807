//! The local search for a good solution. It proves nothing.
//!
//! It solves the problem at finitely many parameter values by sequential quadratic programming, adds the
//! values at which that answer fails most, and solves again. Each constraint is kept a margin below zero,
//! so that the answer can be proved. Constraints that are no plain inequalities give their inner planes.

use std::cell::RefCell;

use slsqp::StopTols;

use super::effort::Effort;
use super::epigraph::Epigraph;
use super::proof::{Proof, refined};
use super::worst::{Climber, Witness};
use crate::evaluate::tape::Wanted;
use crate::refine::fast::tree::{Judge, Leaf, Verdict};
use crate::{Bounds, Status};

/// How often a tree's pieces are refined for its planes over a region.
const TREE_ROUNDS: usize = 24;
/// How many tops of one constraint are climbed in a round.
const MOST_TOPS: usize = 24;
/// What an undefined constraint counts as, in units of the scales.
const UNDEFINED: f64 = 1e3;

/// Where and how finely to search.
pub(super) struct Setting {
    /// A side for each variable but the level, and the size of a fair step along it.
    pub(super) region: Vec<Bounds>,
    pub(super) scales: Vec<f64>,
    /// How far the level stays above the objective.
    pub(super) level_margin: f64,
    /// How far the point stays inside the other constraints.
    pub(super) clearance: Clearance,
    pub(super) rounds: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Clearance {
    /// In units of the scales. A constraint without parameters needs next to none.
    Distance(f64),
    /// As much as costs this many times the level's margin.
    Cost(f64),
}

/// A constraint of the finite problem: `(value + margin) / size <= 0`.
struct Row {
    source: Source,
    margin: f64,
    size: f64,
}

enum Source {
    Witness(Witness),
    Plane(f64, Vec<f64>),
}

/// Its value at the region's middle, and its slopes.
type Plane = (f64, Vec<f64>);

pub(super) struct Local<'a> {
    model: &'a Epigraph,
    climber: Climber<'a>,
    judge: Option<Judge<'a>>,
    /// Those of the last search, to start the next with.
    pub(super) witnesses: Vec<Witness>,
}

impl<'a> Local<'a> {
    pub(super) fn new(model: &'a Epigraph) -> Self {
        let climber = Climber::new(model);
        let middle = |(leaf, compiled): (usize, &Leaf)| {
            climber.witness(leaf, compiled.tape.parameters.iter().map(|domain| domain.outer().mid()))
        };
        let witnesses = model.universal.leaves.iter().enumerate().map(middle).collect();
        Self { model, climber, judge: model.others.as_ref().map(Judge::new), witnesses }
    }

    /// After a proof of a point has not succeeded: looks hard for values at which it fails, and keeps
    /// them for later searches. Returns whether it found any.
    pub(super) fn learn(&mut self, point: &[f64], proof: &Proof) -> bool {
        self.climber.stand_at(point);
        let tops = match proof {
            Proof::Fails(Some((leaf, values))) => {
                vec![self.climber.climb(self.climber.witness(*leaf, values.iter().copied()), 0.0)]
            }
            _ => (0..self.model.universal.leaves.len()).flat_map(|leaf| self.climber.dig(leaf)).collect(),
        };
        let known = self.witnesses.len();
        for (_, top) in tops.into_iter().filter(|(height, top)| *height > 0.0 && !top.values.is_empty()) {
            if !self.witnesses[known..].iter().any(|other| self.climber.are_near(other, &top, 0.02)) {
                self.climber.learn(&top);
                self.witnesses.push(top);
            }
        }
        self.witnesses.len() > known
    }

    /// A point of the region, with its level, that seems to be a locally best solution.
    pub(super) fn search(
        &mut self,
        start: &[f64],
        setting: &Setting,
        effort: &mut Effort,
    ) -> Result<Option<Vec<f64>>, Status> {
        let Some(planes) = self.inner_planes(setting, effort)? else { return Ok(None) };
        let mut point: Vec<_> =
            start.iter().zip(&setting.region).map(|(value, side)| value.clamp(side.lo, side.hi)).chain([0.0]).collect();
        let (mut fallback, mut stalls) = (None::<Vec<f64>>, 0);
        for round in 0..=setting.rounds {
            let (rows, level_scale, excess) = self.exchange(&mut point, setting, round == 0);
            effort.spend(self.climber.take_evaluations())?;
            let rows: Vec<_> = rows
                .into_iter()
                .chain(planes.iter().map(|(constant, slopes)| plane_row(*constant, slopes, setting)))
                .collect();
            let is_inside = excess.is_feasible
                && planes.iter().all(|(constant, slopes)| plane_value(*constant, slopes, &point, setting) <= 0.0);
            if is_inside && fallback.as_ref().is_none_or(|best| point.last() < best.last()) {
                fallback = Some(point.clone());
            }
            if round == setting.rounds || (round > 0 && is_inside && excess.level <= setting.level_margin) {
                break;
            }
            let (next, is_solved) = self.solve(&point, &rows, level_scale, setting);
            effort.spend(self.climber.take_evaluations())?;
            stalls += usize::from(!is_solved);
            if stalls > 2 || next.iter().any(|value| !value.is_finite()) {
                break;
            }
            point = next;
        }
        Ok(fallback)
    }

    /// `None` if they leave nothing of the region.
    fn inner_planes(&mut self, setting: &Setting, effort: &mut Effort) -> Result<Option<Vec<Plane>>, Status> {
        let Some((judge, tree)) = self.judge.as_mut().zip(self.model.others.as_ref()) else {
            return Ok(Some(Vec::new()));
        };
        Ok(match refined(judge, tree, &[&setting.region[..], &[Bounds::point(0.0)]].concat(), TREE_ROUNDS, effort)? {
            Verdict::Decided(is_true) => is_true.then(Vec::new),
            Verdict::Open(doubt) => doubt.inner.map(|inner| {
                inner.iter().map(|&plane| (judge.planes.constant(plane), judge.planes.slopes(plane).to_vec())).collect()
            }),
        })
    }

    /// Adds the worst values at a point, sets its level, and drops the witnesses that are far from failing.
    /// Returns their rows, the size of a fair step along the level, and how the point fares.
    fn exchange(&mut self, point: &mut [f64], setting: &Setting, is_first: bool) -> (Vec<Row>, f64, Excess) {
        let (model, level, known) = (self.model, self.model.level(), self.witnesses.len());
        self.climber.stand_at(point);
        let mut measured: Vec<_> =
            std::mem::take(&mut self.witnesses).into_iter().map(|witness| self.measured(witness, setting)).collect();
        let level_scale = measured
            .iter()
            .filter(|row| row.fall > 0.0)
            .map(|row| row.steepness / row.fall)
            .fold(10.0 * setting.level_margin, f64::max);
        let distance = match setting.clearance {
            Clearance::Distance(distance) => distance,
            Clearance::Cost(factor) => factor * (setting.level_margin / level_scale).min(1e-4),
        };
        let margin = |row: &Measured| match setting.clearance {
            _ if row.fall > 0.0 => row.fall * setting.level_margin,
            Clearance::Distance(_) if row.witness.values.is_empty() => 1e-9 * row.steepness,
            _ => distance * row.steepness,
        };
        for leaf in 0..model.universal.leaves.len() {
            let own = measured[..known].iter().filter(|row| row.witness.leaf == leaf && !row.witness.values.is_empty());
            let precision = 0.02 * own.clone().map(margin).fold(0.0, f64::max);
            let binding = own.filter(|row| !is_first && row.height > -4.0 * margin(row)).map(|row| row.witness.clone());
            let mut starts: Vec<_> = binding.collect();
            for top in self.climber.survey(leaf, MOST_TOPS) {
                starts.extend((!starts.iter().any(|start| self.climber.are_near(start, &top, 0.02))).then_some(top));
            }
            for start in starts {
                let (height, top) = self.climber.climb(start, precision);
                let hides = |other: &Measured| {
                    self.climber.are_near(&other.witness, &top, 1e-2) && other.height >= height - 4.0 * precision
                };
                if !measured.iter().any(hides) {
                    measured.push(self.measured(top, setting));
                }
            }
        }
        let rise = measured
            .iter()
            .filter(|row| row.fall > 0.0)
            .map(|row| row.height / row.fall + setting.level_margin)
            .fold(f64::NEG_INFINITY, f64::max);
        let rise = if rise.is_finite() { rise } else { 0.0 };
        point[level] += rise;
        measured.iter_mut().for_each(|row| row.height -= row.fall * rise);
        let is_feasible = measured.iter().all(|row| row.height <= -0.25 * margin(row));
        let size = |row: &Measured| row.steepness.max(row.fall * level_scale) + 1e-100;
        measured.sort_by(|a, b| (b.height / size(b)).total_cmp(&(a.height / size(a))));
        let mut room = 0..6 * point.len() + 2 * model.universal.leaves.len();
        measured.retain(|row| row.witness.values.is_empty() || room.next().is_some());
        self.witnesses = measured.iter().map(|row| row.witness.clone()).collect();
        let rows = measured.into_iter().map(|row| Row {
            margin: margin(&row),
            size: size(&row),
            source: Source::Witness(row.witness),
        });
        (rows.collect(), level_scale, Excess { is_feasible, level: rise })
    }

    fn measured(&mut self, witness: Witness, setting: &Setting) -> Measured {
        let height = self.climber.height(&witness);
        let mut slopes = self.climber.slopes(witness.leaf, Wanted::All);
        let steepness = setting
            .scales
            .iter()
            .zip(slopes.by_ref())
            .map(|(scale, slope)| (scale * slope).powi(2))
            .sum::<f64>()
            .sqrt();
        let fall = -slopes.next().unwrap_or(0.0);
        drop(slopes);
        Measured { witness, height, steepness, fall }
    }

    /// The finite problem's answer, and whether it meets the rows.
    fn solve(&mut self, start: &[f64], rows: &[Row], level_scale: f64, setting: &Setting) -> (Vec<f64>, bool) {
        let (level, scales) = (self.model.level(), [&setting.scales[..], &[level_scale]].concat());
        let free: Vec<_> =
            (0..=level).filter(|&index| setting.region.get(index).is_none_or(|side| !side.is_point())).collect();
        let bounds = |&index: &usize| {
            setting.region.get(index).map_or((f64::NEG_INFINITY, f64::INFINITY), |side| {
                ((side.lo - start[index]) / scales[index], (side.hi - start[index]) / scales[index])
            })
        };
        let iterate = RefCell::new(Iterate {
            climber: &mut self.climber,
            point: start.to_vec(),
            excess: f64::INFINITY,
            best: None,
        });
        let objective = |steps: &[f64], gradient: Option<&mut [f64]>, _: &mut ()| {
            let mut iterate = iterate.borrow_mut();
            iterate.conclude();
            for (&index, step) in free.iter().zip(steps).filter(|(_, step)| step.is_finite()) {
                let value = start[index] + step * scales[index];
                iterate.point[index] = setting.region.get(index).map_or(value, |side| value.clamp(side.lo, side.hi));
            }
            let Iterate { climber, point, .. } = &mut *iterate;
            climber.stand_at(point);
            if let Some(gradient) = gradient {
                gradient.fill(0.0);
                gradient[free.len() - 1] = 1.0;
            }
            steps[free.len() - 1]
        };
        let (iterate, free, scales) = (&iterate, &free, &scales);
        let constraint = |row| {
            move |_: &[f64], gradient: Option<&mut [f64]>, _: &mut ()| {
                iterate.borrow_mut().value(row, gradient, free, scales, setting)
            }
        };
        let constraints: Vec<_> = rows.iter().map(constraint).collect();
        let tolerances = StopTols {
            ftol_abs: 0.05 * setting.level_margin / level_scale,
            xtol_abs: vec![1e-13; free.len()],
            ..StopTols::default()
        };
        // Whatever the outcome, the iterates have been seen.
        let _ = slsqp::minimize(
            objective,
            &vec![0.0; free.len()],
            &free.iter().map(bounds).collect::<Vec<_>>(),
            &constraints,
            (),
            40 + 4 * free.len(),
            Some(tolerances),
        );
        let mut iterate = iterate.borrow_mut();
        let (last, is_last_met) = (iterate.point.clone(), iterate.excess == 0.0);
        iterate.conclude();
        match iterate.best.take().filter(|best| is_last_met || best != start) {
            Some(best) => (best, true),
            None => (last, false),
        }
    }
}

/// How a point fares: whether it seems to be a solution, and how far its level had to rise.
struct Excess {
    is_feasible: bool,
    level: f64,
}

/// A witness at the point in hand.
struct Measured {
    witness: Witness,
    height: f64,
    /// The length of its gradient in units of the scales, and how fast it falls as the level rises.
    steepness: f64,
    fall: f64,
}

fn plane_value(constant: f64, slopes: &[f64], point: &[f64], setting: &Setting) -> f64 {
    setting
        .region
        .iter()
        .zip(slopes)
        .zip(point)
        .fold(constant, |sum, ((side, slope), at)| sum + slope * (at - side.mid()))
}

fn plane_row(constant: f64, slopes: &[f64], setting: &Setting) -> Row {
    let size = setting.scales.iter().zip(slopes).map(|(scale, slope)| (scale * slope).abs()).sum::<f64>() + 1e-100;
    let swing: f64 = setting.region.iter().zip(slopes).map(|(side, slope)| side.width() * slope.abs()).sum();
    Row { source: Source::Plane(constant, slopes.to_vec()), margin: 1e-4 * swing, size }
}

/// The point that the quadratic programs have come to.
struct Iterate<'c, 'a> {
    climber: &'c mut Climber<'a>,
    point: Vec<f64>,
    /// The most by which it misses a row, and the lowest point so far that has missed none.
    excess: f64,
    best: Option<Vec<f64>>,
}

impl Iterate<'_, '_> {
    fn conclude(&mut self) {
        if std::mem::take(&mut self.excess) == 0.0
            && self.best.as_ref().is_none_or(|best| self.point.last() < best.last())
        {
            self.best = Some(self.point.clone());
        }
    }

    fn value(
        &mut self,
        row: &Row,
        gradient: Option<&mut [f64]>,
        free: &[usize],
        scales: &[f64],
        setting: &Setting,
    ) -> f64 {
        let height = match &row.source {
            Source::Witness(witness) => self.climber.height(witness),
            Source::Plane(constant, slopes) => plane_value(*constant, slopes, &self.point, setting),
        };
        if let Some(gradient) = gradient {
            let slopes: smallvec::SmallVec<[f64; 16]> = match &row.source {
                Source::Witness(witness) => self.climber.slopes(witness.leaf, Wanted::All).collect(),
                Source::Plane(_, slopes) => slopes[..].into(),
            };
            gradient
                .iter_mut()
                .zip(free)
                .for_each(|(entry, &index)| *entry = (slopes[index] * scales[index] / row.size).clamp(-1e12, 1e12));
        }
        // Within part of its margin a row counts as met, or the method would never see that it has converged.
        let value =
            if height == f64::INFINITY { UNDEFINED } else { ((height + row.margin) / row.size).clamp(-1e12, 1e12) };
        let value = if height <= -0.7 * row.margin { value.min(0.0) } else { value };
        self.excess = self.excess.max(value);
        value
    }
}
