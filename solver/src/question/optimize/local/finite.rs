//! The problem at finitely many parameter values, solved by sequential quadratic programming.

use std::cell::RefCell;

use slsqp::StopTols;

use super::setting::Setting;
use crate::Status;
use crate::evaluate::tape::Wanted;
use crate::limits::Budget;
use crate::question::optimize::tuning::*;
use crate::question::optimize::worst::{Climber, Scenario};

/// A constraint of the finite problem: `(value + margin) / size <= 0`.
pub(super) struct Sampled {
    pub(super) source: Source,
    pub(super) margin: f64,
    pub(super) size: f64,
}

pub(super) enum Source {
    Scenario(Scenario),
    Plane(f64, Vec<f64>),
}

/// Its value at the region's middle, and its slopes.
pub(super) type InnerPlane = (f64, Vec<f64>);

/// The finite problem's answer, and whether it meets the rows.
pub(super) fn solve(
    climber: &mut Climber,
    start: &[f64],
    rows: &[Sampled],
    level_scale: f64,
    setting: &Setting,
    budget: &mut Budget,
) -> Result<(Vec<f64>, bool), Status> {
    let (level, scales) = (setting.region.len(), [&setting.scales[..], &[level_scale]].concat());
    let free: Vec<_> =
        (0..=level).filter(|&index| setting.region.get(index).is_none_or(|side| !side.is_point())).collect();
    let bounds = |&index: &usize| {
        setting.region.get(index).map_or((f64::NEG_INFINITY, f64::INFINITY), |side| {
            ((side.lo - start[index]) / scales[index], (side.hi - start[index]) / scales[index])
        })
    };
    let iterate = RefCell::new(Iterate {
        climber,
        point: start.to_vec(),
        excess: f64::INFINITY,
        best: None,
        budget,
        outcome: Ok(()),
    });
    let objective = |steps: &[f64], gradient: Option<&mut [f64]>, _: &mut ()| {
        let mut iterate = iterate.borrow_mut();
        iterate.conclude();
        for (&index, step) in free.iter().zip(steps).filter(|(_, step)| step.is_finite()) {
            let value = start[index] + step * scales[index];
            iterate.point[index] = setting.region.get(index).map_or(value, |side| value.clamp(side.lo, side.hi));
        }
        let Iterate { climber, point, budget, outcome, .. } = &mut *iterate;
        *outcome =
            outcome.and(budget.count(climber.take_evaluations())).and_then(|()| budget.spend(rows.len() * free.len()));
        climber.stand_at(point);
        if let Some(gradient) = gradient {
            gradient.fill(0.0);
            // The method cannot be told to stop, but it ends once nothing is to be gained.
            gradient[free.len() - 1] = if outcome.is_ok() { 1.0 } else { 0.0 };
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
        SQP_STEPS[0] + SQP_STEPS[1] * free.len(),
        Some(tolerances),
    );
    let mut iterate = iterate.borrow_mut();
    let (last, is_last_met) = (iterate.point.clone(), iterate.excess == 0.0);
    iterate.conclude();
    iterate.outcome?;
    Ok(match iterate.best.take().filter(|best| is_last_met || best != start) {
        Some(best) => (best, true),
        None => (last, false),
    })
}

pub(super) fn plane_value(constant: f64, slopes: &[f64], point: &[f64], setting: &Setting) -> f64 {
    setting
        .region
        .iter()
        .zip(slopes)
        .zip(point)
        .fold(constant, |sum, ((side, slope), at)| sum + slope * (at - side.mid()))
}

pub(super) fn plane_row(constant: f64, slopes: &[f64], setting: &Setting) -> Sampled {
    let size = setting.scales.iter().zip(slopes).map(|(scale, slope)| (scale * slope).abs()).sum::<f64>() + 1e-100;
    let swing: f64 = setting.region.iter().zip(slopes).map(|(side, slope)| side.width() * slope.abs()).sum();
    Sampled { source: Source::Plane(constant, slopes.to_vec()), margin: PLANE_MARGIN * swing, size }
}

/// The point that the quadratic programs have come to.
struct Iterate<'c, 'a, 'b> {
    climber: &'c mut Climber<'a>,
    point: Vec<f64>,
    /// The most by which it misses a row, and the lowest point so far that has missed none.
    excess: f64,
    best: Option<Vec<f64>>,
    budget: &'c mut Budget<'b>,
    outcome: Result<(), Status>,
}

impl Iterate<'_, '_, '_> {
    fn conclude(&mut self) {
        if std::mem::take(&mut self.excess) == 0.0
            && self.best.as_ref().is_none_or(|best| self.point.last() < best.last())
        {
            self.best = Some(self.point.clone());
        }
    }

    fn value(
        &mut self,
        row: &Sampled,
        gradient: Option<&mut [f64]>,
        free: &[usize],
        scales: &[f64],
        setting: &Setting,
    ) -> f64 {
        if self.outcome.is_err() {
            gradient.into_iter().for_each(|gradient| gradient.fill(0.0));
            return -1.0;
        }
        let height = match &row.source {
            Source::Scenario(scenario) => self.climber.height(scenario),
            Source::Plane(constant, slopes) => plane_value(*constant, slopes, &self.point, setting),
        };
        if let Some(gradient) = gradient {
            let slopes: smallvec::SmallVec<[f64; 16]> = match &row.source {
                Source::Scenario(scenario) => self.climber.slopes(scenario.leaf, Wanted::All).collect(),
                Source::Plane(_, slopes) => slopes[..].into(),
            };
            gradient.iter_mut().zip(free).for_each(|(entry, &index)| {
                *entry = (slopes[index] * scales[index] / row.size).clamp(-LARGEST_ENTRY, LARGEST_ENTRY)
            });
        }
        // Within part of its margin a row counts as met, or the method would never see that it has converged.
        let value = if height == f64::INFINITY {
            UNDEFINED
        } else {
            ((height + row.margin) / row.size).clamp(-LARGEST_ENTRY, LARGEST_ENTRY)
        };
        let value = if height <= -KEPT_MARGIN[1] * row.margin { value.min(0.0) } else { value };
        self.excess = self.excess.max(value);
        value
    }
}
