//! The main sections, as plain text.

use tabled::settings::Style;

use crate::report::document::{Block, Detail, Document};
use crate::report::table::{PROSE_LENGTH, Table};

const TEXT_WIDTH: usize = 110;
const PROSE_COLUMN_WIDTH: usize = 44;

pub fn terminal(document: &Document) -> String {
    let mut parts = vec![document.title.clone()];
    for section in document.sections.iter().filter(|section| section.detail == Detail::Main) {
        let heading = Some(&section.heading).filter(|heading| !heading.is_empty());
        parts.extend(heading.map(|heading| format!("{heading}\n{}", "─".repeat(heading.chars().count()))));
        parts.extend(section.blocks.iter().filter_map(|block| match block {
            Block::Paragraph(text) => Some(textwrap::fill(text, TEXT_WIDTH)),
            Block::Table(_, table) => Some(terminal_table(table)),
            Block::Plot(_) => None,
        }));
    }
    parts.join("\n\n")
}

pub fn terminal_table(table: &Table) -> String {
    let wrap = |text: &str| {
        if text.chars().count() > PROSE_LENGTH { textwrap::fill(text, PROSE_COLUMN_WIDTH) } else { text.to_owned() }
    };
    super::grid::tabulate(table, wrap).with(Style::sharp()).to_string()
}
