//! The repetitions of one measurement, and what they cost.

use std::collections::BTreeSet;

use super::estimate::{ALPHA, Estimate, Span};
use crate::results::{Row, Status, WHOLE_PROCESS};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    /// CPU time, which leaves out the time spent waiting for a core.
    Time,
    WallTime,
    Instructions,
    Operations,
    Evaluations,
    Nodes,
    Memory,
}

impl Metric {
    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "CPU time",
            Self::WallTime => "wall time",
            Self::Instructions => "instructions",
            Self::Operations => "operations",
            Self::Evaluations => "evaluations",
            Self::Nodes => "nodes",
            Self::Memory => "memory",
        }
    }

    /// Only times vary between repetitions.
    pub fn is_time(self) -> bool {
        matches!(self, Self::Time | Self::WallTime)
    }

    /// This metric if all the cells have it, and otherwise the one that stands in for it. Several threads are
    /// judged by the wall, since that is what they are meant to save.
    pub fn shared_by<'a>(self, cells: impl IntoIterator<Item = &'a Cell>) -> Self {
        let mut rows = cells.into_iter().flat_map(|cell| &cell.rows).filter(|row| row.has_paving());
        match self {
            Self::Time if rows.any(|row| row.cpu_seconds.is_none() || row.threads > 1) => Self::WallTime,
            Self::Operations if rows.any(|row| row.operations.is_none()) => Self::Evaluations,
            _ => self,
        }
    }

    /// What reaching the row's ratio costs. A run that stopped short gives a lower bound.
    fn of(self, row: &Row) -> Option<Span> {
        let count = |count: u64| (count.max(1) as f64).ln();
        let log = match self {
            Self::Time => row.cpu_seconds.unwrap_or(row.seconds).max(1e-9).ln(),
            Self::WallTime => row.seconds.max(1e-9).ln(),
            Self::Instructions => count(row.instructions?),
            Self::Operations => count(row.operations.unwrap_or(0)),
            Self::Evaluations => count(row.evaluations),
            Self::Nodes => count(row.nodes),
            Self::Memory => count(row.search_memory_bytes),
        };
        match row.status {
            Status::Reached => Some(Span::exactly(log)),
            Status::Unsupported | Status::Crashed => None,
            _ => Some(Span::at_least(log)),
        }
    }
}

/// The repetitions of one problem, subject and target ratio. There is at least one.
#[derive(Debug)]
pub struct Cell {
    pub rows: Vec<Row>,
}

impl Cell {
    pub fn target(&self) -> f64 {
        self.rows[0].target_ratio
    }

    pub fn observations(&self, metric: Metric) -> Vec<Span> {
        let metric = metric.shared_by([self]);
        self.rows.iter().filter_map(|row| metric.of(row)).collect()
    }

    /// The cell of some of its rows, if there are any.
    pub(super) fn only(&self, keep: impl Fn(&Row) -> bool) -> Option<Self> {
        Some(Self { rows: self.rows.iter().filter(|row| keep(row)).cloned().collect() })
            .filter(|cell| !cell.rows.is_empty())
    }

    /// Whether one executable solved one text for both, so that only the machine can make their times differ.
    pub fn is_same_build(&self, other: &Self) -> bool {
        let first = &self.rows[0];
        let is_alike = |row: &Row| (&row.build, &row.problem_hash) == (&first.build, &first.problem_hash);
        !first.build.is_empty() && first.is_own() && self.rows.iter().chain(&other.rows).all(is_alike)
    }

    pub fn median(&self, metric: Metric) -> Span {
        Span::median(&self.observations(metric))
    }

    /// The geometric mean.
    pub fn mean(&self, metric: Metric) -> Span {
        Span::mean(&self.observations(metric))
    }

    /// `Reached` if the median run got there, and otherwise the commonest way to fail.
    pub fn status(&self) -> Status {
        if self.median(Metric::Time).is_exact() {
            return Status::Reached;
        }
        let failures: Vec<_> =
            self.rows.iter().map(|row| row.status).filter(|&status| status != Status::Reached).collect();
        let count = |status: &Status| failures.iter().filter(|other| *other == status).count();
        failures.iter().copied().collect::<BTreeSet<_>>().into_iter().max_by_key(count).unwrap_or(Status::Reached)
    }

    pub fn is_reached(&self) -> bool {
        self.status() == Status::Reached
    }

    /// A row with the cell's status, for the figures that do not vary between repetitions.
    pub fn typical(&self) -> &Row {
        let status = self.status();
        self.rows.iter().find(|row| row.status == status).unwrap_or(&self.rows[0])
    }

    /// The geometric mean over the cells, for each repetition. Cells of one run are not
    /// independent, so a repetition is one observation.
    pub fn pooled(cells: &[&Self], metric: Metric) -> Vec<Span> {
        let metric = metric.shared_by(cells.iter().copied());
        let series: Vec<_> = cells.iter().map(|cell| cell.observations(metric)).collect();
        let repetitions = series.iter().map(Vec::len).min().unwrap_or(0);
        (0..repetitions)
            .map(|index| Span::mean(&series.iter().map(|values| values[index]).collect::<Vec<_>>()))
            .collect()
    }

    /// How many times as costly the first cells are as the second: the quotient of their medians,
    /// as a geometric mean over the pairs.
    pub fn quotient(pairs: &[(&Self, &Self)], metric: Metric) -> Estimate {
        let metric = metric.shared_by(pairs.iter().flat_map(|&(first, second)| [first, second]));
        let value = Span::mean(&pairs.iter().map(|(a, b)| a.median(metric).over(b.median(metric))).collect::<Vec<_>>());
        if !metric.is_time() {
            return Estimate::certain(value);
        }
        let (numerators, denominators): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
        let of_means =
            Estimate::quotient(&Self::pooled(&numerators, metric), &Self::pooled(&denominators, metric), ALPHA);
        Estimate { value, interval: of_means.interval.hull(value) }
    }

    /// How many times as costly `new` is as `old`, by the geometric means of their repetitions.
    pub(super) fn quotient_of_means(new: &Self, old: &Self, metric: Metric, alpha: f64) -> Estimate {
        let metric = metric.shared_by([new, old]);
        let counts_alike = (new.rows[0].note == WHOLE_PROCESS) == (old.rows[0].note == WHOLE_PROCESS);
        match metric {
            Metric::Time | Metric::WallTime => {
                Estimate::quotient(&new.observations(metric), &old.observations(metric), alpha)
            }
            Metric::Instructions if !counts_alike => Estimate::certain(Span::UNKNOWN),
            _ => Estimate::certain(new.mean(metric).over(old.mean(metric))),
        }
    }
}
