//! A report, apart from any format. All text in it is plain; each renderer escapes it.

use std::collections::HashSet;

use super::table::Table;
use crate::console::printable;
use crate::plot::Picture;

pub struct Plot {
    /// The stem of its files, which is safe in any link.
    pub name: String,
    pub description: String,
    /// The one problem that it is about, if there is one.
    pub problem: Option<String>,
    pub picture: Box<dyn Picture>,
}

pub enum Block {
    Paragraph(String),
    /// With the stem of its files.
    Table(String, Table),
    Plot(Plot),
}

/// Whether a section answers the report's question, or is there to be looked up. The terminal
/// leaves the second kind out, and the page folds it.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Main,
    Reference,
}

pub struct Section {
    /// Empty for what comes straight under the title.
    pub heading: String,
    pub detail: Detail,
    pub blocks: Vec<Block>,
}

pub struct Document {
    pub title: String,
    pub sections: Vec<Section>,
    /// What the page can be filtered by. Each strategy comes with its colour in the plots.
    pub problems: Vec<String>,
    pub strategies: Vec<(String, String)>,
    /// Further files, by their paths in the report's folder.
    pub attachments: Vec<(&'static str, Vec<u8>)>,
    /// The paragraphs that can be asked for by name.
    pub findings: Vec<(&'static str, String)>,
    names: HashSet<(&'static str, String)>,
}

impl Document {
    pub fn new(title: String) -> Self {
        Self {
            title: printable(&title),
            sections: vec![Section { heading: String::new(), detail: Detail::Main, blocks: Vec::new() }],
            problems: Vec::new(),
            strategies: Vec::new(),
            attachments: Vec::new(),
            findings: Vec::new(),
            names: HashSet::new(),
        }
    }

    pub fn heading(&mut self, text: &str, detail: Detail) {
        self.sections.push(Section { heading: printable(text), detail, blocks: Vec::new() });
    }

    pub fn paragraph(&mut self, text: impl AsRef<str>) {
        self.add(Block::Paragraph(printable(text.as_ref())));
    }

    /// A paragraph that is part of the finding `name`.
    pub fn finding(&mut self, name: &'static str, text: impl AsRef<str>) {
        self.findings.push((name, printable(text.as_ref())));
        self.paragraph(text);
    }

    /// Its files are named after `name`.
    pub fn table(&mut self, name: &str, mut table: Table) {
        if !table.rows.is_empty() {
            table.tidy();
            let name = self.unused("table", name);
            self.add(Block::Table(name, table));
        }
    }

    /// Its files are named after the description and the problem.
    pub fn plot(&mut self, description: &str, problem: Option<&str>, picture: impl Picture + 'static) {
        let description = printable(format!("{description} {}", problem.unwrap_or_default()).trim_end());
        let (name, problem) = (self.unused("plot", &description), problem.map(str::to_owned));
        self.add(Block::Plot(Plot { name, description, problem, picture: Box::new(picture) }));
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }

    fn add(&mut self, block: Block) {
        self.sections.last_mut().expect("a document starts with a section").blocks.push(block);
    }

    fn unused(&mut self, kind: &'static str, text: &str) -> String {
        let stem = slug(text);
        let mut candidates = (1..).map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") });
        candidates.find(|name| self.names.insert((kind, name.clone()))).expect("some number is unused")
    }
}

/// A file name made of the words of `text`.
pub fn slug(text: &str) -> String {
    let text = text.to_lowercase().replace('+', "plus");
    let words: Vec<_> =
        text.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").chars().take(80).collect()
}
