//! The main sections, as plain text.

use tabled::settings::Style;

use crate::report::document::{Block, Detail, Document, PROSE_LENGTH, Table};

const TEXT_WIDTH: usize = 110;
const PROSE_COLUMN_WIDTH: usize = 44;

pub fn terminal(document: &Document) -> String {
    let mut parts = vec![document.title.clone()];
    for (block, _) in document.blocks.iter().filter(|(_, detail)| *detail == Detail::Main) {
        match block {
            Block::Heading(text) => parts.push(format!("{text}\n{}", "─".repeat(text.chars().count()))),
            Block::Paragraph(text) => parts.push(textwrap::fill(text, TEXT_WIDTH)),
            Block::Table(table) => parts.push(terminal_table(table)),
            Block::Plot(_) => {}
        }
    }
    parts.join("\n\n")
}

pub fn terminal_table(table: &Table) -> String {
    let wrap = |text: &str| {
        if text.chars().count() > PROSE_LENGTH { textwrap::fill(text, PROSE_COLUMN_WIDTH) } else { text.to_owned() }
    };
    super::tabulate(table, wrap).with(Style::sharp()).to_string()
}
