//! One renderer for each format.

mod csv;
mod html;
mod latex;
mod markdown;
mod terminal;

pub use csv::csv;
pub use html::html;
pub use latex::{latex, latex_table};
pub use markdown::{excerpts, markdown};
pub use terminal::{terminal, terminal_table};

use tabled::builder::Builder;
use tabled::settings::Alignment;
use tabled::settings::object::Columns;

use super::table::Table;

/// A table for tabled, with its text passed through `escape` and its figures set to the right.
fn tabulate(table: &Table, escape: impl Fn(&str) -> String) -> tabled::Table {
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
