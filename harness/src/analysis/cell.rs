//! The repetitions of one measurement, and what they cost.

use std::collections::BTreeSet;

use super::estimate::{ALPHA, Estimate, Span};
use crate::results::{Row, Status};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Time,
    Evaluations,
    Nodes,
    Memory,
}

impl Metric {
    /// What reaching the row's ratio costs. A run that stopped short gives a lower bound.
    fn of(self, row: &Row) -> Option<Span> {
        let log = match self {
            Self::Time => row.seconds.max(1e-9).ln(),
            Self::Evaluations => (row.evaluations.max(1) as f64).ln(),
            Self::Nodes => (row.nodes.max(1) as f64).ln(),
            Self::Memory => (row.search_memory_bytes.max(1) as f64).ln(),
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
        self.rows.iter().filter_map(|row| metric.of(row)).collect()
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
        let series: Vec<_> = cells.iter().map(|cell| cell.observations(metric)).collect();
        let repetitions = series.iter().map(Vec::len).min().unwrap_or(0);
        (0..repetitions)
            .map(|index| Span::mean(&series.iter().map(|values| values[index]).collect::<Vec<_>>()))
            .collect()
    }

    /// How many times as costly the first cells are as the second: the quotient of their medians,
    /// as a geometric mean over the pairs. Only time varies between repetitions.
    pub fn quotient(pairs: &[(&Self, &Self)], metric: Metric) -> Estimate {
        let value = Span::mean(&pairs.iter().map(|(a, b)| a.median(metric).over(b.median(metric))).collect::<Vec<_>>());
        if metric != Metric::Time {
            return Estimate::certain(value);
        }
        let (numerators, denominators): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
        let of_means =
            Estimate::quotient(&Self::pooled(&numerators, metric), &Self::pooled(&denominators, metric), ALPHA);
        Estimate { value, interval: of_means.interval.hull(value) }
    }
}
