//! Pavings as CSV: `kind`, then `NAME_lo` and `NAME_hi` for each variable.

use std::cell::Cell;
use std::convert::Infallible;
use std::io::{self, Write};
use std::path::Path;

use paveall_solver::{Bounds, Declaration, Location, Paving, Problem, Summary};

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

/// Boxes that can be gone through without holding them all.
pub trait Boxes {
    /// Calls `visit` with each box that meets `region`, until it fails.
    fn try_for_each<E>(
        &self,
        region: &[Bounds],
        visit: impl FnMut(Kind, &[Bounds]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E>;

    fn for_each(&self, region: &[Bounds], mut visit: impl FnMut(Kind, &[Bounds])) {
        let Ok(()) = self.try_for_each::<Infallible>(region, |kind, sides| {
            visit(kind, sides);
            Ok(())
        });
    }

    /// Where it is known without a search.
    fn largest_inner(&self) -> Option<&[Bounds]> {
        None
    }
}

impl Boxes for &Paving {
    fn try_for_each<E>(
        &self,
        region: &[Bounds],
        mut visit: impl FnMut(Kind, &[Bounds]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        self.try_for_each_box(region, |location, sides| {
            visit(if location == Location::Inner { Kind::Inner } else { Kind::Boundary }, sides)
        })
    }

    fn largest_inner(&self) -> Option<&[Bounds]> {
        self.largest_inner_box()
    }
}

/// A paving that is gone through only until `must_stop`, which is asked now and then.
pub struct Abandonable<'a> {
    paving: &'a Paving,
    must_stop: &'a dyn Fn() -> bool,
    was_abandoned: Cell<bool>,
}

impl<'a> Abandonable<'a> {
    pub fn new(paving: &'a Paving, must_stop: &'a dyn Fn() -> bool) -> Self {
        Self { paving, must_stop, was_abandoned: Cell::new(false) }
    }

    /// Fails if some boxes were left out, so that what was made of the others must not be kept.
    pub fn finish(&self) -> io::Result<()> {
        let cause = "abandoned, for the time limit or for Ctrl-C; a lower --ratio or a wider --gap gives fewer boxes";
        if self.was_abandoned.get() { Err(io::Error::other(cause)) } else { Ok(()) }
    }
}

impl Boxes for &Abandonable<'_> {
    fn try_for_each<E>(
        &self,
        region: &[Bounds],
        mut visit: impl FnMut(Kind, &[Bounds]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut count = 0_u16;
        let outcome = self.paving.try_for_each(region, |kind, sides| {
            count = count.wrapping_add(1);
            self.was_abandoned.set(self.was_abandoned.get() || (count == 0 && (self.must_stop)()));
            if self.was_abandoned.get() { Err(None) } else { visit(kind, sides).map_err(Some) }
        });
        outcome.or_else(|error| error.map_or(Ok(()), Err))
    }

    fn largest_inner(&self) -> Option<&[Bounds]> {
        self.paving.largest_inner_box()
    }
}

impl Boxes for SavedBoxes {
    fn try_for_each<E>(
        &self,
        region: &[Bounds],
        mut visit: impl FnMut(Kind, &[Bounds]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        self.iter().filter(|(_, sides)| meets(sides, region)).try_for_each(|(kind, sides)| visit(kind, sides))
    }
}

pub fn meets(sides: &[Bounds], region: &[Bounds]) -> bool {
    sides.iter().zip(region).all(|(side, limit)| side.lo() <= limit.hi() && limit.lo() <= side.hi())
}

pub fn domain(problem: &Problem) -> Vec<Bounds> {
    problem.variables().iter().map(Declaration::bounds).collect()
}

/// Roughly the size of a paving's file.
pub fn file_bytes(problem: &Problem, summary: &Summary) -> u64 {
    (summary.inner_boxes + summary.boundary_boxes) * (8 + 38 * problem.variables().len() as u64)
}

fn bound_columns(problem: &Problem) -> impl Iterator<Item = String> {
    problem.variables().iter().flat_map(|variable| ["lo", "hi"].map(|end| format!("{}_{end}", variable.name())))
}

/// Writes the boxes in `region` that `is_wanted` accepts, inner ones first. Each number is the
/// shortest text that reads back as the same double.
pub fn write(
    output: &mut dyn Write,
    problem: &Problem,
    boxes: impl Boxes,
    region: &[Bounds],
    is_wanted: impl Fn(&[Bounds]) -> bool,
) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(output);
    let unwrap_io = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    writer.write_record(std::iter::once("kind".to_owned()).chain(bound_columns(problem))).map_err(unwrap_io)?;
    // Neighbouring boxes share most of their ends, so the text of each is kept.
    let (mut ends, mut digits) = (vec![(f64::NAN, String::new()); 2 * region.len()], ryu::Buffer::new());
    let mut record = csv::ByteRecord::new();
    for wanted in [Kind::Inner, Kind::Boundary] {
        boxes.try_for_each(region, |kind, sides| {
            if kind != wanted || !is_wanted(sides) {
                return Ok(());
            }
            record.clear();
            record.push_field(kind.name().as_bytes());
            for (side, ends) in sides.iter().zip(ends.chunks_exact_mut(2)) {
                for (end, (known, text)) in [side.lo(), side.hi()].into_iter().zip(ends) {
                    if end.to_bits() != known.to_bits() {
                        *known = end;
                        digits.format(end).clone_into(text);
                    }
                    record.push_field(text.as_bytes());
                }
            }
            writer.write_byte_record(&record).map_err(unwrap_io)
        })?;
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

    /// Whether no number has more digits than a spreadsheet keeps. A paving's numbers take up to 17.
    pub fn looks_rounded(&self) -> bool {
        let is_short = |end: f64| format!("{end:.14e}").parse() == Ok(end);
        !self.sides.is_empty() && self.sides.iter().all(|side| is_short(side.lo()) && is_short(side.hi()))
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
