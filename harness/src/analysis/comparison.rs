//! Whether one version is faster or slower than another, cell by cell.

use super::estimate::{ALPHA, Estimate, Span};
use super::{Cell, Metric, Version};
use crate::results::{Row, Status};

/// The relative change that counts, unless the user says otherwise.
pub const DEFAULT_THRESHOLD: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Faster,
    Slower,
    Same,
    Inconclusive,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Faster => "faster",
            Self::Slower => "slower",
            Self::Same => "same",
            Self::Inconclusive => "inconclusive",
        }
    }
}

/// What may count as a regression.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Gate {
    /// Time, counters and status
    All,
    /// Only the deterministic counters and status, for noisy machines
    Counters,
}

pub struct Change<'a> {
    pub problem: &'a str,
    pub subject: &'a str,
    pub old: &'a Cell,
    pub new: &'a Cell,
    /// New time over old, each a geometric mean.
    pub time: Estimate,
    pub verdict: Verdict,
    threshold: f64,
}

pub fn cell_name(problem: &str, subject: &str, cell: &Cell) -> String {
    format!("{problem} with {subject} at {}", cell.target())
}

/// A deterministic counter that differs.
pub struct CounterChange {
    pub name: &'static str,
    pub old: u64,
    pub new: u64,
}

impl CounterChange {
    pub fn growth(&self) -> Span {
        Span::exactly((self.new as f64 / self.old as f64).ln())
    }
}

impl Change<'_> {
    pub fn name(&self) -> String {
        cell_name(self.problem, self.subject, self.old)
    }

    /// Whether the rows could have shown a regression.
    pub fn is_told(&self, gate: Gate) -> bool {
        self.is_regression(gate)
            || match gate {
                Gate::All => self.verdict != Verdict::Inconclusive,
                Gate::Counters => self.new.is_reached(),
            }
    }

    /// Counters are repeatable only up to a ratio that was reached.
    pub fn counter_changes(&self) -> Vec<CounterChange> {
        let (old, new) = (self.old.typical(), self.new.typical());
        let repeatable = |row: &Row| row.status == Status::Reached;
        let counters = [("nodes", old.nodes, new.nodes), ("evaluations", old.evaluations, new.evaluations)];
        let changed =
            counters.into_iter().filter(|(_, before, after)| repeatable(old) && repeatable(new) && before != after);
        changed.map(|(name, old, new)| CounterChange { name, old, new }).collect()
    }

    pub fn counters_regressed(&self) -> bool {
        self.counter_changes().iter().any(|counter| counter.new as f64 > counter.old as f64 * (1.0 + self.threshold))
    }

    /// A run just under its time limit may miss it by chance, so a time-out counts only where the
    /// old runs had the threshold to spare.
    pub fn status_regressed(&self) -> bool {
        let crashes = |cell: &Cell| cell.rows.iter().any(|row| row.status == Status::Crashed);
        let had_room = self.new.median(Metric::Time).low - self.old.median(Metric::Time).high > self.threshold.ln_1p();
        let lost =
            self.old.is_reached() && !self.new.is_reached() && (self.new.status() != Status::Timeout || had_room);
        lost || (crashes(self.new) && !crashes(self.old))
    }

    pub fn is_regression(&self, gate: Gate) -> bool {
        self.status_regressed() || self.counters_regressed() || (gate == Gate::All && self.verdict == Verdict::Slower)
    }
}

/// Compares the cells that both versions have. The error rate is shared among `comparisons` such
/// calls and among their cells (Bonferroni), so it is the chance of any false alarm at all.
pub fn compare<'a>(old: &'a Version, new: &'a Version, threshold: f64, comparisons: usize) -> Vec<Change<'a>> {
    let shared: Vec<_> = old
        .cells()
        .filter_map(|(problem, subject, cell)| {
            Some((problem, subject, cell, new.cell(problem, subject, cell.target())?))
        })
        .collect();
    let alpha = ALPHA / (shared.len() * comparisons) as f64;
    let change = |(problem, subject, old, new): (_, _, &'a Cell, &'a Cell)| {
        let time = Estimate::quotient(&new.observations(Metric::Time), &old.observations(Metric::Time), alpha);
        Change { problem, subject, old, new, time, verdict: verdict(time, threshold.ln_1p()), threshold }
    };
    shared.into_iter().map(change).collect()
}

/// A change must be both beyond doubt and beyond the threshold. `Same` needs proof too.
fn verdict(time: Estimate, margin: f64) -> Verdict {
    if time.interval.low > 0.0 && time.value.low > margin {
        Verdict::Slower
    } else if time.interval.high < 0.0 && time.value.high < -margin {
        Verdict::Faster
    } else if time.interval.low >= -margin && time.interval.high <= margin {
        Verdict::Same
    } else {
        Verdict::Inconclusive
    }
}
