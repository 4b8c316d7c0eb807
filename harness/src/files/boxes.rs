//! Pavings as CSV: `kind`, then `NAME_lo` and `NAME_hi` for each variable.

use std::io::{self, Write};
use std::path::Path;

use paveall_solver::{Bounds, Paving, Problem};

use super::sheet::{self, Sheet, SheetError};
use super::text;
use crate::failure::{Failure, Result};

const LIMIT_MIB: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Inner,
    Boundary,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Inner => "inner",
            Self::Boundary => "boundary",
        }
    }
}

/// The boxes of a paving, inner ones first.
pub fn of_paving(paving: &Paving) -> impl Iterator<Item = (Kind, &[Bounds])> {
    let inner = paving.inner_boxes().map(|sides| (Kind::Inner, sides));
    inner.chain(paving.boundary_boxes().map(|sides| (Kind::Boundary, sides)))
}

fn bound_columns(problem: &Problem) -> impl Iterator<Item = String> {
    problem.variables().iter().flat_map(|variable| ["lo", "hi"].map(|end| format!("{}_{end}", variable.name())))
}

/// Each number is the shortest text that reads back as the same double.
pub fn write<'a>(
    output: &mut dyn Write,
    problem: &Problem,
    boxes: impl Iterator<Item = (Kind, &'a [Bounds])>,
) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(output);
    let unwrap_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    writer.write_record(std::iter::once("kind".to_owned()).chain(bound_columns(problem))).map_err(unwrap_io)?;
    let mut ends = Vec::new();
    for (kind, sides) in boxes {
        ends.clear();
        ends.extend(sides.iter().flat_map(|side| [side.lo(), side.hi()]));
        writer.serialize((kind.name(), &ends)).map_err(unwrap_io)?;
    }
    writer.flush()
}

/// A paving read from a file.
pub struct SavedBoxes {
    /// Each box's kind, and the line that it is on.
    pub rows: Vec<(Kind, usize)>,
    sides: Vec<Bounds>,
    dimensions: usize,
}

impl SavedBoxes {
    pub fn read(path: &Path, problem: &Problem) -> Result<Self> {
        Self::parse(&text::read(path, LIMIT_MIB)?, problem)
            .map_err(|error| Failure::at_line(path, error.line, error.cause))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Kind, &[Bounds])> {
        self.rows.iter().map(|&(kind, _)| kind).zip(self.sides.chunks_exact(self.dimensions))
    }

    fn parse(text: &str, problem: &Problem) -> std::result::Result<Self, SheetError> {
        let sheet = Sheet::open(text, "kind")?;
        let kind_column = sheet.required_column("kind")?;
        let columns = bound_columns(problem)
            .map(|name| sheet.required_column(&name))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        if let Some(stranger) =
            (0..sheet.header.len()).find(|index| sheet.header[*index].ends_with("_lo") && !columns.contains(index))
        {
            let cause = format!("the column `{}` belongs to no variable of the problem", sheet.header[stranger]);
            return Err(SheetError { line: sheet.header_line, cause });
        }
        let has_comma =
            |(_, record): (usize, csv::StringRecord)| columns.iter().any(|&column| record[column].contains(','));
        let mark = if sheet.delimiter != b',' && sheet.rows().flatten().any(has_comma) { ',' } else { '.' };
        let mut saved = Self { rows: Vec::new(), sides: Vec::new(), dimensions: problem.variables().len() };
        for row in sheet.rows() {
            let (line, record) = row?;
            let fault = |column: usize, cause: &str| SheetError {
                line,
                cause: format!("`{}` in column `{}`: {cause}", &record[column], sheet.header[column]),
            };
            let kind = [Kind::Inner, Kind::Boundary]
                .into_iter()
                .find(|kind| kind.name().eq_ignore_ascii_case(&record[kind_column]));
            saved.rows.push((kind.ok_or_else(|| fault(kind_column, "it is neither `inner` nor `boundary`"))?, line));
            for pair in columns.chunks_exact(2) {
                let end =
                    |column: usize| sheet::read_number(&record[column], mark).map_err(|cause| fault(column, &cause));
                saved.sides.push(
                    Bounds::between(end(pair[0])?, end(pair[1])?)
                        .ok_or_else(|| fault(pair[1], "it is below the lower bound"))?,
                );
            }
        }
        Ok(saved)
    }
}
