//! The local search for a good solution. It proves nothing.
//!
//! It solves the problem at finitely many parameter values by sequential quadratic programming, adds the
//! values at which that answer fails most, and solves again. Each constraint is kept a margin below zero,
//! so that the answer can be proved. Constraints that are no plain inequalities give their inner planes.

mod finite;
mod setting;

use std::collections::VecDeque;

pub(in crate::question) use setting::{Clearance, Setting};

use finite::{InnerPlane, Sampled, Source, plane_row, plane_value};

use crate::evaluate::tape::Wanted;
use crate::limits::Budget;
use crate::number::sort_by_number;
use crate::question::optimize::epigraph::Epigraph;
use crate::question::optimize::tuning::*;
use crate::question::optimize::worst::{Climber, Scenario};
use crate::question::proof::{Proof, refined};
use crate::refine::fast::tree::{Judge, Judgement, Leaf};
use crate::{Bounds, Status};

pub(in crate::question) struct Local<'a> {
    model: &'a Epigraph,
    climber: Climber<'a>,
    judge: Option<Judge<'a>>,
    /// Those of the last search, to start the next with.
    pub(in crate::question) scenarios: Vec<Scenario>,
    /// The latest values that the samples had missed.
    pub(in crate::question) learned: VecDeque<Scenario>,
    /// How far along each variable the last search kept from the constraints.
    pub(in crate::question) clearances: Vec<f64>,
    digs: usize,
}

impl<'a> Local<'a> {
    /// Fails if the budget has no room for a search, and for one more on each thread that bounds.
    pub(in crate::question) fn reserve(model: Epigraph, budget: &mut Budget) -> Result<Epigraph, Status> {
        budget.reserve(Climber::bytes(&model), Climber::bytes(&model) + Climber::digging_bytes(&model)).map(|()| model)
    }

    pub(in crate::question) fn new(model: &'a Epigraph) -> Self {
        let climber = Climber::new(model);
        let middle = |(leaf, compiled): (usize, &Leaf)| {
            climber.scenario(leaf, compiled.tape.parameters.iter().map(|domain| domain.outer().mid()))
        };
        let scenarios = model.universal.leaves.iter().enumerate().map(middle).collect();
        Self {
            model,
            climber,
            judge: model.others.as_ref().map(Judge::new),
            scenarios,
            learned: VecDeque::new(),
            clearances: Vec::new(),
            digs: 0,
        }
    }

    /// While a point is not proved: looks hard for values at which it fails, and keeps
    /// them for later searches. Returns whether it found any.
    pub(in crate::question) fn learn(
        &mut self,
        point: &[f64],
        proof: &Proof,
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        self.climber.stand_at(point);
        self.digs += 1;
        let tops = match proof {
            Proof::Fails(Some((leaf, values))) => {
                vec![self.climber.climb(self.climber.scenario(*leaf, values.iter().copied()), 0.0, budget)?]
            }
            _ => (0..self.model.universal.leaves.len())
                .map(|leaf| self.climber.dig(leaf, self.digs, &self.scenarios, budget))
                .collect::<Result<Vec<_>, _>>()?
                .concat(),
        };
        let known = self.scenarios.len();
        for (_, top) in tops.into_iter().filter(|(height, top)| *height > 0.0 && !top.values.is_empty()) {
            budget.spend(self.scenarios.len())?;
            if !self.scenarios[known..].iter().any(|other| self.climber.are_near(other, &top, SAME_TOP)) {
                self.climber.learn(&top);
                self.learned.truncate(MOST_LEARNED);
                self.learned.push_front(top.clone());
                self.scenarios.push(top);
            }
        }
        Ok(self.scenarios.len() > known)
    }

    /// Up to `most` scenarios of the last search that are apart, the nearest to failing first.
    pub(in crate::question) fn worst_cases(&self, most: usize) -> Vec<Scenario> {
        let mut cases = Vec::new();
        for scenario in self.scenarios.iter().filter(|scenario| !scenario.values.is_empty()) {
            if cases.len() < most && !cases.iter().any(|case| self.climber.are_near(case, scenario, SAME_TOP)) {
                cases.push(scenario.clone());
            }
        }
        cases
    }

    /// A point of the region, with its level, that seems to be a locally best solution.
    pub(in crate::question) fn search(
        &mut self,
        start: &[f64],
        setting: &Setting,
        budget: &mut Budget,
    ) -> Result<Option<Vec<f64>>, Status> {
        let Some(planes) = self.inner_planes(setting, budget)? else { return Ok(None) };
        let mut point: Vec<_> =
            start.iter().zip(&setting.region).map(|(value, side)| value.clamp(side.lo, side.hi)).chain([0.0]).collect();
        let (mut fallback, mut stalls) = (None::<Vec<f64>>, 0);
        for round in 0..=setting.rounds {
            let (rows, level_scale, excess) = self.exchange(&mut point, setting, round == 0, budget)?;
            budget.count(self.climber.take_evaluations())?;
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
            let (next, is_solved) = finite::solve(&mut self.climber, &point, &rows, level_scale, setting, budget)?;
            budget.count(self.climber.take_evaluations())?;
            stalls += usize::from(!is_solved);
            if stalls > MOST_STALLS || next.iter().any(|value| !value.is_finite()) {
                break;
            }
            point = next;
        }
        Ok(fallback)
    }

    /// `None` if they leave nothing of the region.
    fn inner_planes(&mut self, setting: &Setting, budget: &mut Budget) -> Result<Option<Vec<InnerPlane>>, Status> {
        let Some(judge) = &mut self.judge else { return Ok(Some(Vec::new())) };
        Ok(match refined(judge, &[&setting.region[..], &[Bounds::point(0.0)]].concat(), TREE_ROUNDS, budget)? {
            Judgement::Decided(is_true) => is_true.then(Vec::new),
            Judgement::Open(open) => open.inner.map(|inner| {
                inner.iter().map(|&plane| (judge.planes.constant(plane), judge.planes.slopes(plane).to_vec())).collect()
            }),
        })
    }

    /// Adds the worst values at a point, sets its level, and drops the scenarios that are far from failing.
    /// Returns their rows, the size of a fair step along the level, and how the point fares.
    fn exchange(
        &mut self,
        point: &mut [f64],
        setting: &Setting,
        is_first: bool,
        budget: &mut Budget,
    ) -> Result<(Vec<Sampled>, f64, Excess), Status> {
        let (model, level) = (self.model, self.model.level());
        self.climber.stand_at(point);
        let mut measured: Vec<_> = std::mem::take(&mut self.scenarios)
            .into_iter()
            .map(|scenario| self.measured(scenario, setting, budget))
            .collect::<Result<_, _>>()?;
        let mut of_leaves = vec![Vec::new(); model.universal.leaves.len()];
        measured.iter().enumerate().for_each(|(place, row)| of_leaves[row.scenario.leaf].push(place));
        let level_scale = measured
            .iter()
            .filter(|row| row.fall > 0.0)
            .map(|row| row.steepness / row.fall)
            .fold(10.0 * setting.level_margin, f64::max);
        let distance = match setting.clearance {
            Clearance::Distance(distance) => distance,
            Clearance::Cost(factor) => factor * (setting.level_margin / level_scale).min(MOST_DISTANCE),
        };
        self.clearances.clear();
        self.clearances.extend(setting.scales.iter().map(|scale| distance * scale));
        let margin = |row: &Measured| match setting.clearance {
            _ if row.fall > 0.0 => row.fall * setting.level_margin,
            Clearance::Distance(_) if row.scenario.values.is_empty() => PLAIN_DISTANCE * row.steepness,
            _ => distance * row.steepness,
        };
        for (leaf, mut places) in of_leaves.into_iter().enumerate() {
            let own = places.iter().map(|&place| &measured[place]).filter(|row| !row.scenario.values.is_empty());
            let precision = EXCHANGE_PRECISION * own.clone().map(margin).fold(0.0, f64::max);
            let binding = own
                .filter(|row| !is_first && row.height > -BINDING_MARGINS * margin(row))
                .map(|row| row.scenario.clone());
            let mut starts: Vec<_> = binding.collect();
            for top in self.climber.survey(leaf, MOST_TOPS, budget)? {
                starts
                    .extend((!starts.iter().any(|start| self.climber.are_near(start, &top, SAME_TOP))).then_some(top));
            }
            for start in starts {
                let (height, top) = self.climber.climb(start, precision, budget)?;
                let hides = |other: &Measured| {
                    self.climber.are_near(&other.scenario, &top, HIDING_DISTANCE)
                        && other.height >= height - 4.0 * precision
                };
                if !places.iter().map(|&place| &measured[place]).any(hides) {
                    places.push(measured.len());
                    measured.push(self.measured(top, setting, budget)?);
                }
                self.climber.charge(leaf, 0, budget)?;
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
        let is_feasible = measured.iter().all(|row| row.height <= -KEPT_MARGIN[0] * margin(row));
        let size = |row: &Measured| row.steepness.max(row.fall * level_scale) + 1e-100;
        sort_by_number(&mut measured, |row| -(row.height / size(row)));
        let mut room = 0..6 * point.len() + 2 * model.universal.leaves.len();
        measured.retain(|row| row.scenario.values.is_empty() || room.next().is_some());
        self.scenarios = measured.iter().map(|row| row.scenario.clone()).collect();
        let rows = measured.into_iter().map(|row| Sampled {
            margin: margin(&row),
            size: size(&row),
            source: Source::Scenario(row.scenario),
        });
        Ok((
            rows.take(MOST_SAMPLED[0] + MOST_SAMPLED[1] * point.len()).collect(),
            level_scale,
            Excess { is_feasible, level: rise },
        ))
    }

    fn measured(&mut self, scenario: Scenario, setting: &Setting, budget: &mut Budget) -> Result<Measured, Status> {
        let height = self.climber.height(&scenario);
        let mut slopes = self.climber.slopes(scenario.leaf, Wanted::All);
        let steepness = setting
            .scales
            .iter()
            .zip(slopes.by_ref())
            .map(|(scale, slope)| (scale * slope).powi(2))
            .sum::<f64>()
            .sqrt();
        let fall = -slopes.next().unwrap_or(0.0);
        drop(slopes);
        self.climber.charge(scenario.leaf, 0, budget).map(|()| Measured { scenario, height, steepness, fall })
    }
}

/// How a point fares: whether it seems to be a solution, and how far its level had to rise.
struct Excess {
    is_feasible: bool,
    level: f64,
}

/// A scenario at the point in hand.
struct Measured {
    scenario: Scenario,
    height: f64,
    /// The length of its gradient in units of the scales, and how fast it falls as the level rises.
    steepness: f64,
    fall: f64,
}
