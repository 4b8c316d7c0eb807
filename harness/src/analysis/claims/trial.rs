//! One claim's test on one problem.

use super::places::{Place, highest_rows};
use crate::analysis::estimate::{Estimate, Span};
use crate::analysis::{Cell, Metric, Version};
use crate::experiment::Variation;
use crate::files::instance::benchmark_with_hash;
use crate::results::Status;

#[derive(Clone, Copy)]
pub struct Trial {
    pub problem: &'static str,
    /// Where two strategies were compared, unless that was at equal work or nowhere.
    pub ratio: Option<f64>,
    /// The counted figure that the rule reads.
    pub work: Span,
    pub time: Option<Estimate>,
    pub holds: Option<bool>,
    /// The same by the estimate of the time, and whether its whole interval says so.
    pub(super) by_time: Option<(bool, bool)>,
}

impl Trial {
    pub(super) fn open(problem: &'static str) -> Self {
        Self { problem, ratio: None, work: Span::UNKNOWN, time: None, holds: None, by_time: None }
    }

    /// Its problem, with the ratio unless that is the problem's last in a table.
    pub fn name(&self) -> String {
        let is_last = |ratio| [1, 2].into_iter().flat_map(highest_rows).any(|place| place == (self.problem, ratio));
        match self.ratio.filter(|&ratio| !is_last(ratio) || self.problem == "satellite") {
            Some(ratio) => format!("{} at {ratio}", self.problem),
            None => self.problem.to_owned(),
        }
    }

    /// If the time goes against the count, whether it does so beyond noise.
    pub fn dissent(&self) -> Option<bool> {
        self.holds.zip(self.by_time).filter(|(holds, by_time)| *holds != by_time.0).map(|(_, (_, is_clear))| is_clear)
    }

    /// For a rule that asks for less work, and not more.
    pub(super) fn inverted(self) -> Self {
        Self {
            holds: self.holds.map(|holds| !holds),
            by_time: self.by_time.map(|(holds, is_clear)| (!holds, is_clear)),
            ..self
        }
    }
}

/// The rows of a reproduction, as one variation names them.
pub(super) struct Bench<'a> {
    pub(super) version: &'a Version,
    pub(super) variation: Variation,
}

impl Bench<'_> {
    /// A user's own instance stands in every variant.
    pub(super) fn problem(&self, problem: &str) -> String {
        let own = self.version.series(problem, "2b").first();
        let is_users = own.is_some_and(|cell| benchmark_with_hash(&cell.rows[0].problem_hash).is_none());
        let varied = self.variation.problem(problem);
        if is_users && !self.version.problems.contains(&varied) { problem.to_owned() } else { varied }
    }

    pub(super) fn cells(&self, strategies: [&str; 2], problem: &str, ratio: f64) -> Option<(&Cell, &Cell)> {
        let [first, second] =
            strategies.map(|name| self.version.cell(&self.problem(problem), &self.variation.strategy(name), ratio));
        first.zip(second)
    }

    /// The name of the count that these rows have.
    pub(super) fn unit(&self, strategies: [&str; 2], places: &[Place]) -> &'static str {
        let pairs = places.iter().filter_map(|&(problem, ratio)| self.cells(strategies, problem, ratio));
        Metric::Operations.shared_by(pairs.flat_map(|(first, second)| [first, second])).name()
    }

    /// The first strategy over the second at the place's ratio, or else at the highest one below it that gives
    /// a usable figure. A time limit ends the search, since what lies below one would differ between runs.
    pub(super) fn measured(
        &self,
        strategies: [&str; 2],
        (problem, top): Place,
        is_usable: impl Fn(Span) -> bool,
    ) -> Trial {
        let lower = self.version.ratios(&self.problem(problem)).into_iter().rev().filter(|&ratio| ratio < top);
        for ratio in std::iter::once(top).chain(lower) {
            let Some(pair) = self.cells(strategies, problem, ratio) else { break };
            let work = Cell::quotient(&[pair], Metric::Operations).value;
            if is_usable(work) {
                let time = Some(Cell::quotient(&[pair], Metric::Time));
                return Trial { ratio: Some(ratio), work, time, ..Trial::open(problem) };
            }
            if ![pair.0, pair.1].map(Cell::status).into_iter().all(Status::is_repeatable) {
                break;
            }
        }
        Trial::open(problem)
    }

    /// Whether the first strategy does over `threshold` times the work of the second.
    pub(super) fn trial(&self, strategies: [&str; 2], place: Place, threshold: f64) -> Trial {
        let exceeds = |figure: Span| match figure {
            _ if figure.low > threshold.ln() => Some(true),
            _ => (figure.high <= threshold.ln()).then_some(false),
        };
        let trial = self.measured(strategies, place, |work| exceeds(work).is_some());
        Trial {
            holds: exceeds(trial.work),
            by_time: trial.time.and_then(|time| Some((exceeds(time.value)?, exceeds(time.interval).is_some()))),
            ..trial
        }
    }
}
