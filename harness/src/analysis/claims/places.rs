//! The rows of the paper's tables that the claims are about.

use paveall_problems::PublishedTime;

/// The problem, strategy and ratio at which the paper ran out of memory.
pub const MEMORY_OUT: (&str, &str, f64) = ("robust4", "2b", 0.5);

pub(super) type Place = (&'static str, f64);

/// The problem and ratio of each row of one of the paper's tables.
pub fn table_rows(table: u8) -> Vec<Place> {
    let mut rows: Vec<_> = PublishedTime::all()
        .iter()
        .filter(|cell| cell.table == table)
        .map(|cell| (cell.problem.as_str(), cell.ratio))
        .collect();
    rows.dedup();
    rows
}

pub(super) fn highest_rows(table: u8) -> Vec<Place> {
    table_rows(table).chunk_by(|a, b| a.0 == b.0).map(|rows| rows[rows.len() - 1]).collect()
}

/// Of both tables, in rising order.
pub(super) fn satellite_rows() -> Vec<Place> {
    [2, 1].into_iter().flat_map(table_rows).filter(|place| place.0 == "satellite").collect()
}
