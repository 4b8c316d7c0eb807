//! Figures as entries of a table.

use super::document::Entry;
use crate::analysis::estimate::Estimate;
use crate::analysis::{Cell, Metric};
use crate::notation::{duration, estimate, in_units};
use crate::results::Status;

pub fn bytes(count: u64) -> Entry {
    Entry::figure(in_units(count as f64, &[(1.0, "B"), (1024.0, "KiB"), (1048576.0, "MiB")]), count as f64)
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
    let rank = [value.value.low, value.value.high].into_iter().find(|end| end.is_finite());
    Entry::figure(estimate(value), rank.unwrap_or(0.0))
}

/// A cell's median time, or what stopped it. A cell that was not measured is blank.
pub fn time(cell: Option<&Cell>) -> Entry {
    let Some(cell) = cell else { return Entry::default() };
    let seconds = cell.median(Metric::Time).low.exp();
    let crashes = if cell.rows.iter().any(|row| row.status == Status::Crashed) { " (crashes)" } else { "" };
    match cell.status() {
        Status::Reached => Entry::figure(format!("{}{crashes}", duration(seconds)), seconds),
        Status::Timeout => Entry::figure(format!("> {}{crashes}", duration(seconds)), seconds),
        status if status.is_limit() => Entry::figure(format!("> {} ({status})", duration(seconds)), seconds),
        status => Entry::figure(status.to_string(), f64::MAX),
    }
}
