//! What changed from each version to the next.

use super::comparison::{Change, DEFAULT_THRESHOLD, Verdict, compare};
use super::estimate::{ALPHA, Estimate, Span};
use super::{Cell, Dataset, Metric, Version};

pub struct History<'a> {
    /// Those with a measurement, oldest first.
    pub versions: Vec<&'a Version>,
    /// For each version but the first, its cells against those of the version before.
    pub changes: Vec<Vec<Change<'a>>>,
}

impl<'a> History<'a> {
    pub fn new(dataset: &'a Dataset) -> Self {
        let versions: Vec<_> = dataset.versions.iter().filter(|version| version.is_measured()).collect();
        let between = |pair: &[&'a Version]| {
            let mut changes = compare(pair[0], pair[1], DEFAULT_THRESHOLD, versions.len() - 1);
            // One executable cannot differ from itself, whatever the machine did.
            if is_same_build(pair[0], pair[1]) {
                changes.iter_mut().for_each(|change| change.verdict = Verdict::Same);
            }
            changes
        };
        Self { changes: versions.windows(2).map(between).collect(), versions }
    }

    /// For each version that has them, the geometric mean over `problems` at each one's highest
    /// ratio, as a multiple of the first such version's. The interval is that of its own repetitions.
    pub fn course(&self, problems: &[String], subject: &str, metric: Metric) -> Vec<Option<Estimate>> {
        let newest = self.versions.last();
        let places: Vec<_> = problems
            .iter()
            .filter_map(|problem| Some((problem, newest?.series(problem, subject).last()?.target())))
            .collect();
        let observations = |version: &&Version| {
            let cells = places.iter().map(|&(problem, ratio)| version.cell(problem, subject, ratio));
            Some(Cell::pooled(&cells.collect::<Option<Vec<_>>>()?, metric))
                .filter(|observations| !observations.is_empty())
        };
        let observations: Vec<_> = self.versions.iter().map(observations).collect();
        let first = observations.iter().flatten().next().map(|first| Span::exactly(Span::mean(first).low));
        let relative = |own: &Option<Vec<Span>>| {
            let estimate = Estimate::quotient(own.as_ref()?, &[first?; 2], ALPHA);
            let is_lone_time = metric == Metric::Time && own.as_ref()?.len() < 2;
            Some(if is_lone_time { Estimate { interval: Span::UNKNOWN, ..estimate } } else { estimate })
        };
        observations.iter().map(relative).collect()
    }
}

pub fn is_same_build(first: &Version, second: &Version) -> bool {
    let [first, second] = [first, second].map(|version| version.values(|row| row.build.clone()));
    !first.is_empty() && first == second
}

/// Whether time, counters or status changed beyond doubt.
pub fn is_step(change: &Change) -> bool {
    matches!(change.verdict, Verdict::Faster | Verdict::Slower)
        || !change.counter_changes().is_empty()
        || change.old.status() != change.new.status()
}
