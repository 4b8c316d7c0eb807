//! A report, apart from any format. All text in it is plain; each renderer escapes it.

use std::collections::HashSet;

use crate::console::printable;
use crate::failure::Result;
use crate::plot::Picture;

pub const PLOT_FOLDER: &str = "plots";
/// An entry with more characters than this is a sentence, which must wrap.
pub const PROSE_LENGTH: usize = 48;

/// One cell of a table. With a `rank` it is a figure: set to the right, and sorted by the rank.
#[derive(Clone, Debug, Default)]
pub struct Entry {
    pub text: String,
    pub rank: Option<f64>,
}

impl Entry {
    pub fn figure(text: impl Into<String>, rank: f64) -> Self {
        Self { text: text.into(), rank: Some(rank) }
    }
}

impl<T: AsRef<str>> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: printable(text.as_ref()), rank: None }
    }
}

pub struct Table {
    /// A heading may have several lines.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Entry>>,
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub fn row(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.rows.push(entries.into_iter().collect());
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].rank.is_some())
    }

    /// Whether a column has sentences.
    pub fn is_prose(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].text.chars().count() > PROSE_LENGTH)
    }
}

pub struct Plot {
    /// Relative to the report, and safe in any link.
    pub path: String,
    pub description: String,
    /// Gives the SVG. Only a written report needs it.
    pub draw: Box<dyn Fn() -> Result<String>>,
}

pub enum Block {
    Heading(String),
    Paragraph(String),
    Table(Table),
    Plot(Plot),
}

/// Whether a block belongs in the terminal too.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Main,
    FilesOnly,
}

pub struct Document {
    pub title: String,
    pub blocks: Vec<(Block, Detail)>,
    detail: Detail,
    paths: HashSet<String>,
}

impl Document {
    pub fn new(title: String) -> Self {
        Self { title: printable(&title), blocks: Vec::new(), detail: Detail::Main, paths: HashSet::new() }
    }

    /// Starts a section; `detail` holds until the next one.
    pub fn heading(&mut self, text: &str, detail: Detail) {
        self.detail = detail;
        self.blocks.push((Block::Heading(printable(text)), detail));
    }

    pub fn paragraph(&mut self, text: impl AsRef<str>) {
        self.blocks.push((Block::Paragraph(printable(text.as_ref())), self.detail));
    }

    pub fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.blocks.push((Block::Table(table), self.detail));
        }
    }

    /// The file is named after the description.
    pub fn plot(&mut self, description: &str, picture: impl Picture + 'static) {
        let stem = slug(description);
        let mut candidates = (1..).map(|copy| {
            format!("{PLOT_FOLDER}/{stem}{}.svg", if copy == 1 { String::new() } else { format!("-{copy}") })
        });
        let path = candidates.find(|path| self.paths.insert(path.clone())).expect("some number is unused");
        self.blocks.push((
            Block::Plot(Plot { path, description: printable(description), draw: Box::new(move || picture.svg()) }),
            Detail::FilesOnly,
        ));
    }

    pub fn plots(&self) -> impl Iterator<Item = &Plot> {
        self.blocks.iter().filter_map(|(block, _)| if let Block::Plot(plot) = block { Some(plot) } else { None })
    }
}

/// A file name made of the words of `text`.
pub fn slug(text: &str) -> String {
    let text = text.to_lowercase().replace('+', "plus");
    let words: Vec<_> =
        text.split(|character: char| !character.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").chars().take(80).collect()
}
