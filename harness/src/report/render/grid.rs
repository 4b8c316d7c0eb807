//! What the formats that are laid out by tabled share.

use tabled::builder::Builder;
use tabled::settings::Alignment;
use tabled::settings::object::Columns;

use crate::report::table::Table;

/// A table for tabled, with its text passed through `escape` and its figures set to the right.
pub(super) fn tabulate(table: &Table, escape: impl Fn(&str) -> String) -> tabled::Table {
    let mut builder = Builder::new();
    builder.push_record(table.headings.iter().map(|heading| escape(&heading.text)));
    for row in &table.rows {
        builder.push_record(row.iter().map(|entry| escape(&entry.text)));
    }
    let mut tabulated = builder.build();
    for column in (0..table.headings.len()).filter(|&column| table.is_numeric(column)) {
        tabulated.modify(Columns::one(column), Alignment::right());
    }
    tabulated
}
