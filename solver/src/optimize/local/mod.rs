//! The local search for a good solution. It proves nothing.
//!
//! It solves the problem at finitely many parameter values by sequential quadratic programming, adds the
//! values at which that answer fails most, and solves again. Each constraint is kept a margin below zero,
//! so that the answer can be proved. Constraints that are no plain inequalities give their inner planes.

mod finite;

use std::collections::VecDeque;

use finite::{Plane, Row, Source, plane_row, plane_value};

use crate::evaluate::tape::Wanted;
use crate::optimize::effort::Effort;
use crate::optimize::epigraph::Epigraph;
use crate::optimize::proof::{Proof, refined};
use crate::optimize::worst::{Climber, Witness};
use crate::refine::fast::tree::{Judge, Leaf, Verdict};
use crate::{Bounds, Status};

/// How often a tree's pieces are refined for its planes over a region.
const TREE_ROUNDS: usize = 24;
/// How many tops of one constraint are climbed in a round.
const MOST_TOPS: usize = 24;
const MOST_LEARNED: usize = 31;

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

pub(super) struct Local<'a> {
    model: &'a Epigraph,
    climber: Climber<'a>,
    judge: Option<Judge<'a>>,
    /// Those of the last search, to start the next with.
    pub(super) witnesses: Vec<Witness>,
    /// The latest values that the samples had missed.
    pub(super) learned: VecDeque<Witness>,
    digs: usize,
}

impl<'a> Local<'a> {
    pub(super) fn new(model: &'a Epigraph) -> Self {
        let climber = Climber::new(model);
        let middle = |(leaf, compiled): (usize, &Leaf)| {
            climber.witness(leaf, compiled.tape.parameters.iter().map(|domain| domain.outer().mid()))
        };
        let witnesses = model.universal.leaves.iter().enumerate().map(middle).collect();
        Self {
            model,
            climber,
            judge: model.others.as_ref().map(Judge::new),
            witnesses,
            learned: VecDeque::new(),
            digs: 0,
        }
    }

    /// While a point is not proved: looks hard for values at which it fails, and keeps
    /// them for later searches. Returns whether it found any.
    pub(super) fn learn(&mut self, point: &[f64], proof: &Proof) -> bool {
        self.climber.stand_at(point);
        self.digs += 1;
        let tops = match proof {
            Proof::Fails(Some((leaf, values))) => {
                vec![self.climber.climb(self.climber.witness(*leaf, values.iter().copied()), 0.0)]
            }
            _ => (0..self.model.universal.leaves.len())
                .flat_map(|leaf| self.climber.dig(leaf, self.digs, &self.witnesses))
                .collect(),
        };
        let known = self.witnesses.len();
        for (_, top) in tops.into_iter().filter(|(height, top)| *height > 0.0 && !top.values.is_empty()) {
            if !self.witnesses[known..].iter().any(|other| self.climber.are_near(other, &top, 0.02)) {
                self.climber.learn(&top);
                self.learned.truncate(MOST_LEARNED);
                self.learned.push_front(top.clone());
                self.witnesses.push(top);
            }
        }
        self.witnesses.len() > known
    }

    /// Up to `most` witnesses of the last search that are apart, the nearest to failing first.
    pub(super) fn worst_cases(&self, most: usize) -> Vec<Witness> {
        let mut cases = Vec::new();
        for witness in self.witnesses.iter().filter(|witness| !witness.values.is_empty()) {
            if cases.len() < most && !cases.iter().any(|case| self.climber.are_near(case, witness, 0.02)) {
                cases.push(witness.clone());
            }
        }
        cases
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
