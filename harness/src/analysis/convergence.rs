//! How the undecided volume falls with work. All of it is the same on every run.

use super::estimate::{Span, slope};
use super::{Cell, Version};
use crate::results::Status;

/// A ratio rounds to 1 once the undecided share is below this.
const RESOLUTION: f64 = f64::EPSILON / 2.0;
/// The order is fitted to the last stages that span this factor of work.
pub const FITTED_SPAN: u64 = 16;

pub struct Convergence {
    /// Numbers of evaluations, rising, each with the share of the domain then undecided.
    pub stages: Vec<(u64, f64)>,
    /// The same for a run that ended by itself, and so would stay as it is.
    end: Option<(u64, f64)>,
}

fn undecided(share: f64) -> Span {
    if share < RESOLUTION { Span { low: f64::NEG_INFINITY, high: RESOLUTION.ln() } } else { Span::exactly(share.ln()) }
}

impl Convergence {
    /// Of the longest run of a problem and subject, if it says anything of that.
    pub fn of(version: &Version, problem: &str, subject: &str) -> Option<Self> {
        let rows =
            version.series(problem, subject).iter().flat_map(|cell: &Cell| &cell.rows).filter(|row| row.has_paving());
        let row = rows.max_by_key(|row| (row.trace.0.len(), row.evaluations))?;
        let (mut stages, share) = (row.trace.0.clone(), row.boundary_volume / row.initial_volume);
        if row.status == Status::Work && row.work_limit > 0 {
            stages.retain(|stage| stage.0 < row.work_limit);
            stages.push((row.work_limit, share));
        }
        let end = (row.status == Status::Exhausted || row.ratio == 1.0).then_some((row.evaluations, share));
        (end.is_some() || !stages.is_empty()).then_some(Self { stages, end })
    }

    pub fn decides_completely(&self) -> bool {
        self.end.is_some_and(|(_, share)| share < RESOLUTION)
    }

    fn after(&self, work: u64) -> Option<Span> {
        let stage = self.end.filter(|end| end.0 <= work).or(self.stages.iter().copied().find(|stage| stage.0 == work));
        stage.map(|(_, share)| undecided(share))
    }

    /// The most work that all the runs did, and what each then left undecided. If the first run leaves
    /// something for good, it is the most work after which all do, so that quotients are exact.
    pub fn at_equal_work(runs: &[Self]) -> Option<(u64, Vec<Span>)> {
        let works = runs.iter().flat_map(|run| run.stages.iter().chain(&run.end)).map(|stage| stage.0);
        let shared =
            works.filter_map(|work| Some((work, runs.iter().map(|run| run.after(work)).collect::<Option<Vec<_>>>()?)));
        shared.max_by_key(|(work, left)| {
            (!runs[0].decides_completely() && left.iter().all(|span| span.is_exact()), *work)
        })
    }

    /// The p for which the undecided volume falls as work to the power -p, at the end of the run.
    pub fn order(&self) -> Option<f64> {
        let last = self.stages.last().filter(|_| !self.decides_completely())?.0;
        let fitted = self.stages.iter().filter(|&&(work, share)| work >= last / FITTED_SPAN && work > 0 && share > 0.0);
        let points: Vec<_> = fitted.map(|&(work, share)| ((work as f64).ln(), -share.ln())).collect();
        (points.len() >= 4).then(|| slope(&points)).filter(|order| order.is_finite()).map(|order| order.max(0.0))
    }
}
