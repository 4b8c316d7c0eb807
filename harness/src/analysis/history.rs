//! What changed over a range of versions: from its first to its last, and at each step.

use super::batches::joined;
use super::comparison::{Change, Gate, Rule, Verdict};
use super::estimate::{ALPHA, Estimate, Span};
use super::{Cell, Dataset, Metric, Version};
use crate::results::Status;

pub struct History<'a> {
    dataset: &'a Dataset,
    /// Those with a measurement, oldest first. Steps and courses refer to them by position.
    pub versions: Vec<&'a Version>,
    pub rule: Rule,
    /// The last version's cells against the first's.
    pub overall: Vec<Change<'a>>,
    pub steps: Vec<Step<'a>>,
}

/// One cell of a version, against the last version before it that has the cell.
pub struct Step<'a> {
    pub from: usize,
    pub to: usize,
    pub change: Change<'a>,
}

/// A regression that no later version is known to have undone.
pub struct Standing<'h, 'a> {
    pub step: &'h Step<'a>,
    /// The last version against the one before the step.
    pub now: Change<'a>,
}

/// Where a version stands in a metric, as a multiple of the first version's.
#[derive(Clone, Copy)]
pub struct Level {
    pub estimate: Estimate,
    /// Whether nothing joins it to the versions before, so that it starts again from 1.
    pub restarts: bool,
}

impl<'a> History<'a> {
    pub fn new(dataset: &'a Dataset) -> Self {
        let versions: Vec<_> = dataset.versions.iter().filter(|version| version.is_measured()).collect();
        let is_counted = !versions.is_empty() && versions.iter().all(|version| version.has_instructions());
        let rule = Rule::of(if is_counted { Gate::Instructions } else { Gate::All });
        let mut history = Self { dataset, versions, rule, overall: Vec::new(), steps: Vec::new() };
        let [first, .., last] = history.versions[..] else { return history };

        // The error rate is shared among the cells, and for the steps among those too.
        let alpha = history.alpha();
        history.overall = last.cells().filter_map(|place| history.change(first, place, alpha)).collect();
        let alpha = alpha / (history.versions.len() - 1) as f64;
        for (to, version) in history.versions.iter().enumerate() {
            let step = |place| {
                let change =
                    |from| Some(Step { from, to, change: history.change(history.versions[from], place, alpha)? });
                (0..to).rev().find_map(change)
            };
            let steps: Vec<_> = version.cells().filter_map(step).collect();
            history.steps.extend(steps);
        }
        history
    }

    fn alpha(&self) -> f64 {
        ALPHA / self.versions.last().map_or(1, |last| last.cells().count()) as f64
    }

    /// `None` if the old version lacks the cell, or the feature that it needs.
    fn change(
        &self,
        old: &'a Version,
        (problem, subject, new): (&'a str, &'a str, &'a Cell),
        alpha: f64,
    ) -> Option<Change<'a>> {
        let old = old.cell(problem, subject, new.target()).filter(|old| old.status() != Status::Unsupported)?;
        let cost = self.quotient(problem, subject, [old, new], self.rule.metric(), alpha);
        Some(Change::new(problem, subject, [old, new], cost, self.rule))
    }

    fn quotient(
        &self,
        problem: &str,
        subject: &str,
        [old, new]: [&Cell; 2],
        metric: Metric,
        alpha: f64,
    ) -> Option<Estimate> {
        let everything = self.dataset.versions.iter().chain(&self.dataset.set_aside);
        let bridges: Vec<_> = everything.filter_map(|version| version.cell(problem, subject, new.target())).collect();
        joined(old, new, &bridges, metric, alpha)
    }

    /// The last version of the range, if it does not build or all its runs crash, unlike some version before it.
    pub fn broken_end(&self) -> Option<&'a Version> {
        self.dataset.versions.last().filter(|last| !last.is_measured() && !self.versions.is_empty())
    }

    pub fn ends_worse(&self) -> bool {
        self.broken_end().is_some() || self.overall.iter().any(Change::is_regression)
    }

    pub fn standing(&self) -> Vec<Standing<'_, 'a>> {
        let standing = |step| {
            let &Step { from, to, ref change } = step;
            let against_before = |version: &&'a Version| {
                let cell = version.cell(change.problem, change.subject, change.new.target())?;
                self.change(self.versions[from], (change.problem, change.subject, cell), self.alpha())
            };
            let mut later: Vec<_> = self.versions[to..].iter().filter_map(against_before).collect();
            // Counters and statuses tell even where times do not.
            let is_told =
                |later: &Change| later.is_told() || (change.verdict != Verdict::Slower && later.new.is_reached());
            let is_undone = later.iter().any(|later| is_told(later) && !later.is_regression());
            later.pop().filter(|_| !is_undone).map(|now| Standing { step, now })
        };
        self.steps.iter().filter(|step| step.change.is_regression()).filter_map(standing).collect()
    }

    /// How many commits lie between two versions, measured or not.
    pub fn commits_between(&self, from: usize, to: usize) -> u64 {
        let [old, new] = [self.versions[from], self.versions[to]];
        let listed = self.dataset.versions.iter().skip_while(|version| !std::ptr::eq(*version, old)).skip(1);
        let listed = listed.take_while(|version| !std::ptr::eq(*version, new)).filter(|version| !version.is_dirty());
        // Uncommitted changes have the depth of their commit, and come after it. A depth of 0 is not known.
        let by_depth = new.depth().saturating_sub(old.depth()).saturating_sub(u64::from(!new.is_dirty()));
        (listed.count() as u64).max(if old.depth() == 0 { 0 } else { by_depth })
    }

    /// For each version, the geometric mean over `problems` at each one's highest ratio. A problem that
    /// joins late starts at the level that the others then have. The interval is that of the version's own repetitions.
    pub fn course(&self, problems: &[String], subject: &str, metric: Metric) -> Vec<Option<Level>> {
        let highest = |problem| self.versions.iter().rev().find_map(|version| version.series(problem, subject).last());
        let places: Vec<_> =
            problems.iter().filter_map(|problem| Some((problem, highest(problem)?.target()))).collect();
        // For each place, the last cell that reached its ratio, and the logarithm of its level.
        let mut known: Vec<Option<(&Cell, f64)>> = vec![None; places.len()];
        let level = |version: &&'a Version| {
            let cells = places.iter().enumerate().filter_map(|(index, &(problem, ratio))| {
                let cell =
                    version.cell(problem, subject, ratio).filter(|cell| !cell.observations(metric).is_empty())?;
                let level = known[index].and_then(|(old, level)| {
                    Some(self.quotient(problem, subject, [old, cell], metric, ALPHA)?.value.times(Span::exactly(level)))
                });
                (level.is_some() || cell.is_reached()).then_some((index, cell, level))
            });
            let cells: Vec<_> = cells.collect();
            let batch = &cells.first()?.1.rows[0].batch;
            let continued: Vec<_> = cells.iter().filter_map(|&(.., level)| level).collect();
            let restarts = continued.is_empty() && known.iter().any(Option::is_some);
            let value = if continued.is_empty() { Span::exactly(0.0) } else { Span::mean(&continued) };
            for &(index, cell, level) in cells.iter().filter(|(_, cell, _)| cell.is_reached()) {
                known[index] = level.unwrap_or(value).known_end().map(|level| (cell, level));
            }
            let together: Vec<_> =
                cells.iter().filter_map(|(_, cell, _)| cell.only(|row| row.batch == *batch)).collect();
            Some(Level { estimate: with_own_interval(value, &together, metric), restarts })
        };
        self.versions.iter().map(level).collect()
    }
}

fn with_own_interval(value: Span, cells: &[Cell], metric: Metric) -> Estimate {
    let own = Cell::pooled(&Vec::from_iter(cells), metric);
    match own.len() {
        _ if !metric.is_time() => Estimate::certain(value),
        0 | 1 => Estimate { value, interval: Span::UNKNOWN },
        _ => {
            let spread = Estimate::quotient(&own, &[Span::exactly(Span::mean(&own).low); 2], ALPHA).interval;
            Estimate { value, interval: value.times(spread) }
        }
    }
}

/// Whether its cost, counters or status changed beyond doubt.
pub fn is_step(change: &Change) -> bool {
    matches!(change.verdict, Verdict::Faster | Verdict::Slower)
        || !change.counter_changes().is_empty()
        || change.old.status() != change.new.status()
}
