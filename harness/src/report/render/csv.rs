//! One table as CSV.

use crate::files::sheet::{guard_text, line};
use crate::report::table::Table;

pub fn csv(table: &Table) -> Vec<u8> {
    let rows = std::iter::once(&table.headings).chain(&table.rows);
    rows.flat_map(|row| line(row.iter().map(|entry| guard_text(&entry.text)))).collect()
}
