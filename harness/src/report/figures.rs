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

/// A cell's median time, or what stopped it. A cell that was not measured is blank.
pub fn time(cell: Option<&Cell>) -> Entry {
    cell.map(|cell| time_entry(cell, cell.median(Metric::Time))).unwrap_or_default()
}

/// The same with the geometric mean, by which versions are compared.
pub fn mean_time(cell: &Cell) -> Entry {
    time_entry(cell, cell.mean(Metric::Time))
}

fn time_entry(cell: &Cell, time: Span) -> Entry {
    let crashes = if cell.rows.iter().any(|row| row.status == Status::Crashed) { " (crashes)" } else { "" };
    let after = match cell.status() {
        Status::Reached | Status::Timeout => crashes.to_owned(),
        status if status.is_limit() => format!(" ({status})"),
        status => return Entry::figure(status.to_string(), f64::MAX),
    };
    Entry::amount(if time.is_exact() { "" } else { "> " }, time.low.exp(), SECONDS, after)
}
