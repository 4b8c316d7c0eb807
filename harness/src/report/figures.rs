//! Figures as entries of a table.

use super::table::Entry;
use crate::analysis::estimate::{Estimate, Span};
use crate::analysis::notation::{BYTES, SECONDS, estimate, factor};
use crate::analysis::{Cell, Metric};
use crate::results::Status;

pub fn bytes(count: u64) -> Entry {
    Entry::amount("", count as f64, BYTES, String::new())
}

pub fn count(count: u64) -> Entry {
    Entry::figure(count.to_string(), count as f64)
}

pub fn ratio(ratio: f64) -> Entry {
    Entry::figure(ratio.to_string(), ratio)
}

/// A ratio that was reached, rounded down.
pub fn reached_ratio(ratio: f64) -> Entry {
    Entry::figure(format!("{:.6}", (ratio * 1e6).floor() / 1e6), ratio)
}

pub fn estimate_entry(value: Estimate) -> Entry {
    Entry::figure(estimate(value), value.value.known_end().unwrap_or(0.0))
}

pub fn factor_entry(value: Span) -> Entry {
    Entry::figure(factor(value), value.known_end().unwrap_or(0.0))
}

/// A cell's median time or instructions, or what stopped it. A cell that was not measured is blank.
pub fn cost(cell: Option<&Cell>, metric: Metric) -> Entry {
    cell.map(|cell| cost_entry(cell, cell.median(metric), metric)).unwrap_or_default()
}

/// The same with the geometric mean, by which versions are compared.
pub fn mean_cost(cell: &Cell, metric: Metric) -> Entry {
    cost_entry(cell, cell.mean(metric), metric)
}

fn cost_entry(cell: &Cell, cost: Span, metric: Metric) -> Entry {
    let crashes = if cell.rows.iter().any(|row| row.status == Status::Crashed) { " (crashes)" } else { "" };
    let after = match cell.status() {
        status if !cost.low.is_finite() => return Entry::figure(status.to_string(), f64::MAX),
        Status::Reached | Status::Timeout => crashes.to_owned(),
        status if status.is_limit() => format!(" ({status})"),
        status => return Entry::figure(status.to_string(), f64::MAX),
    };
    let (before, value) = (if cost.is_exact() { "" } else { "> " }, cost.low.exp());
    if metric.is_time() {
        Entry::amount(before, value, SECONDS, after)
    } else {
        Entry::figure(format!("{before}{value:.0}{after}"), value)
    }
}
