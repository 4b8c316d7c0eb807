//! GitHub-flavoured Markdown.

use tabled::settings::Style;

use crate::report::document::{Block, Document};
use crate::report::table::Table;

pub fn markdown(document: &Document) -> String {
    let mut parts = vec![format!("# {}", escape(&document.title))];
    for section in &document.sections {
        parts.extend((!section.heading.is_empty()).then(|| format!("## {}", escape(&section.heading))));
        parts.extend(section.blocks.iter().map(|block| match block {
            Block::Paragraph(text) => escape(text),
            Block::Table(_, table) => table_text(table),
            Block::Plot(plot) => format!("![{}](plots/{}.svg)", escape(&plot.description), plot.name),
        }));
    }
    parts.join("\n\n") + "\n"
}

/// Each finding and table, by its name.
pub fn excerpts(document: &Document) -> Vec<(&str, String)> {
    let findings = document.findings.iter().map(|(name, text)| (*name, escape(text)));
    let tables = document.blocks().filter_map(|block| match block {
        Block::Table(name, table) => Some((name.as_str(), table_text(table))),
        _ => None,
    });
    findings.chain(tables).collect()
}

fn table_text(table: &Table) -> String {
    let text = super::grid::tabulate(table, escape).with(Style::markdown()).to_string();
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    // tabled pads figures to the right, but does not say so in the rule under the headings.
    let rules = lines[1].split('|').filter(|rule| !rule.is_empty()).enumerate();
    lines[1] = rules.fold("|".to_owned(), |line, (column, rule)| {
        format!("{line}{}{}|", &rule[1..], if table.is_numeric(column) { ':' } else { '-' })
    });
    lines.join("\n")
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\n' => escaped.push(' '),
            '<' => escaped.push_str("&lt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' | '!' | '@' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    escaped
}
