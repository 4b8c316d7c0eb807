//! How the undecided volume falls with work. All of it is the same on every run.

use std::collections::{BTreeMap, BTreeSet};

use super::estimate::{Estimate, Span, slope};
use super::{Cell, Version};
use crate::results::Status;

/// A ratio rounds to 1 once the undecided share is below this.
const RESOLUTION: f64 = f64::EPSILON / 2.0;
/// The order is fitted to the last stages that span this factor of work.
pub const FITTED_SPAN: u64 = 16;

/// Before this many evaluations, a search has hardly begun.
pub const LEAST_BUDGET: u64 = 1 << 10;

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
    /// From all the runs of a problem and subject, which take one course as far as each goes.
    pub fn of(version: &Version, problem: &str, subject: &str) -> Option<Self> {
        let (mut stages, mut end) = (BTreeMap::new(), None);
        for row in
            version.series(problem, subject).iter().flat_map(|cell: &Cell| &cell.rows).filter(|row| row.has_paving())
        {
            let share = row.boundary_volume / row.initial_volume;
            let limit = Some(row.work_limit).filter(|&limit| row.status == Status::Work && limit > 0);
            stages.extend(row.trace.0.iter().copied().filter(|stage| limit.is_none_or(|limit| stage.0 < limit)));
            stages.extend(limit.map(|limit| (limit, share)));
            // The last of these is at the highest ratio.
            end = (row.status == Status::Exhausted || row.ratio == 1.0).then_some((row.evaluations, share)).or(end);
        }
        (end.is_some() || !stages.is_empty()).then(|| Self { stages: stages.into_iter().collect(), end })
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

    /// A contrast of the runs' undecided volumes, as a geometric mean over every budget that they all have from
    /// [`LEAST_BUDGET`] up. Its interval runs from the least to the greatest.
    pub fn over_all_budgets(runs: &[Self], contrast: impl Fn(Vec<Span>) -> Span) -> Estimate {
        let budgets =
            BTreeSet::from_iter(runs.iter().flat_map(|run| &run.stages).map(|stage| stage.0).chain([LEAST_BUDGET]));
        let at = |&budget| runs.iter().map(|run| run.after(budget)).collect::<Option<_>>().map(&contrast);
        let figures: Vec<_> =
            budgets.range(LEAST_BUDGET..).filter_map(at).filter(|&figure| figure != Span::UNKNOWN).collect();
        Estimate {
            value: Span::mean(&figures),
            interval: figures.into_iter().reduce(Span::hull).unwrap_or(Span::UNKNOWN),
        }
    }

    /// The p for which the undecided volume falls as work to the power -p, at the end of the run.
    pub fn order(&self) -> Option<f64> {
        let last = self.stages.last().filter(|_| !self.decides_completely())?.0;
        let fitted = self.stages.iter().filter(|&&(work, share)| work >= last / FITTED_SPAN && work > 0 && share > 0.0);
        let points: Vec<_> = fitted.map(|&(work, share)| ((work as f64).ln(), -share.ln())).collect();
        (points.len() >= 4).then(|| slope(&points)).filter(|order| order.is_finite()).map(|order| order.max(0.0))
    }
}
