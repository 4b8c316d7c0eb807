//! Whether one version is faster or slower than another, cell by cell.

use super::estimate::{ALPHA, Estimate, Span};
use super::{Cell, Metric, Version};
use crate::results::{Row, Status};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Faster,
    Slower,
    Same,
    /// One executable was measured twice, so any change in time is the machine's.
    SameBuild,
    Inconclusive,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Faster => "faster",
            Self::Slower => "slower",
            Self::Same => "same",
            Self::SameBuild => "same build",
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
    /// Instructions and status, which a busy machine does not change; the rows must come from --instructions
    Instructions,
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub gate: Gate,
    /// The relative change that counts.
    pub threshold: f64,
}

impl Rule {
    /// With the usual threshold. Instructions have no noise, so theirs is finer.
    pub fn of(gate: Gate) -> Self {
        Self { gate, threshold: if gate == Gate::Instructions { 0.02 } else { 0.1 } }
    }

    /// What a verdict is about.
    pub fn metric(self) -> Metric {
        if self.gate == Gate::Instructions { Metric::Instructions } else { Metric::Time }
    }
}

pub struct Change<'a> {
    pub problem: &'a str,
    pub subject: &'a str,
    pub old: &'a Cell,
    pub new: &'a Cell,
    /// New over old in the rule's metric, each a geometric mean.
    pub cost: Estimate,
    /// Whether the two could be compared in that metric at all.
    pub is_joined: bool,
    pub verdict: Verdict,
    rule: Rule,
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

impl<'a> Change<'a> {
    pub(super) fn new(
        problem: &'a str,
        subject: &'a str,
        [old, new]: [&'a Cell; 2],
        cost: Option<Estimate>,
        rule: Rule,
    ) -> Self {
        let (is_joined, cost) = (cost.is_some(), cost.unwrap_or(Estimate::certain(Span::UNKNOWN)));
        // An edited copy of a file is no second measurement.
        let [first, second] = [old, new].map(|cell| (&cell.rows[0].batch, &cell.rows[0].commit, cell.rows[0].dirty));
        let is_repeat = rule.metric().is_time() && old.is_same_build(new) && first != second;
        let verdict = if is_repeat { Verdict::SameBuild } else { verdict(cost, rule.threshold.ln_1p()) };
        Self { problem, subject, old, new, cost, is_joined, verdict, rule }
    }

    /// The rule's metric, as both cells have it.
    pub fn metric(&self) -> Metric {
        self.rule.metric().shared_by([self.old, self.new])
    }

    pub fn name(&self) -> String {
        cell_name(self.problem, self.subject, self.old)
    }

    /// Whether the rows could have shown a regression.
    pub fn is_told(&self) -> bool {
        self.is_regression()
            || match self.rule.gate {
                Gate::All | Gate::Instructions => self.verdict != Verdict::Inconclusive,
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

    /// More evaluations for fewer instructions is a gain, so where those are judged the counters are not.
    pub fn counters_regressed(&self) -> bool {
        self.rule.gate != Gate::Instructions
            && self
                .counter_changes()
                .iter()
                .any(|counter| counter.new as f64 > counter.old as f64 * (1.0 + self.rule.threshold))
    }

    /// A run just under its time limit may miss it by chance, so a time-out counts only where the
    /// old runs had the threshold to spare.
    pub fn status_regressed(&self) -> bool {
        let crashes = |cell: &Cell| cell.rows.iter().any(|row| row.status == Status::Crashed);
        let clock = Metric::Time.shared_by([self.old, self.new]);
        let slowdown = self.new.median(clock).low - self.old.median(clock).high;
        let had_room = self.verdict != Verdict::SameBuild && slowdown > self.rule.threshold.ln_1p();
        let lost =
            self.old.is_reached() && !self.new.is_reached() && (self.new.status() != Status::Timeout || had_room);
        lost || (crashes(self.new) && !crashes(self.old))
    }

    pub fn is_regression(&self) -> bool {
        self.status_regressed()
            || self.counters_regressed()
            || (self.rule.gate != Gate::Counters && self.verdict == Verdict::Slower)
    }
}

/// Compares the cells that both versions have, whenever they were measured. The error rate is shared
/// among the cells (Bonferroni), so it is the chance of any false alarm at all.
pub fn compare<'a>(old: &'a Version, new: &'a Version, rule: Rule) -> Vec<Change<'a>> {
    let shared: Vec<_> = old
        .cells()
        .filter_map(|(problem, subject, cell)| {
            Some((problem, subject, cell, new.cell(problem, subject, cell.target())?))
        })
        .collect();
    let alpha = ALPHA / shared.len() as f64;
    let change = |(problem, subject, old, new): (_, _, &'a Cell, &'a Cell)| {
        Change::new(problem, subject, [old, new], Some(Cell::quotient_of_means(new, old, rule.metric(), alpha)), rule)
    };
    shared.into_iter().map(change).collect()
}

/// A change must be both beyond doubt and beyond the threshold. `Same` needs proof too.
fn verdict(cost: Estimate, margin: f64) -> Verdict {
    if cost.interval.low > 0.0 && cost.value.low > margin {
        Verdict::Slower
    } else if cost.interval.high < 0.0 && cost.value.high < -margin {
        Verdict::Faster
    } else if cost.interval.low >= -margin && cost.interval.high <= margin {
        Verdict::Same
    } else {
        Verdict::Inconclusive
    }
}
