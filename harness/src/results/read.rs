//! Reading results, whether partial or saved again by a spreadsheet.

use std::path::Path;

use super::row::{FORMAT, Row};
use crate::console;
use crate::failure::{Failure, Result};
use crate::files::sheet::{Sheet, SheetError};
use crate::files::text::{self, plainly_spaced};

pub(super) const LIMIT_MIB: u64 = 512;

pub fn read(path: &Path) -> Result<Vec<Row>> {
    let parsed =
        parse(&text::read(path, LIMIT_MIB)?).map_err(|error| Failure::at_line(path, error.line, error.cause))?;
    if let Some(line) = parsed.torn_line {
        console::warn(format_args!("{}:{line}: the last line is cut short, and is left out", path.display()));
    }
    Ok(parsed.rows)
}

pub struct Parsed {
    pub rows: Vec<Row>,
    torn_line: Option<usize>,
}

pub fn parse(text: &str) -> std::result::Result<Parsed, SheetError> {
    if text.trim().is_empty() {
        return Ok(Parsed { rows: Vec::new(), torn_line: None });
    }
    let sheet = Sheet::open(text, "target_ratio")?;
    let mut columns = Vec::new();
    for (name, required) in Row::columns() {
        let position = if required { Some(sheet.required_column(name)?) } else { sheet.column(name)? };
        columns.extend(position.map(|position| (name, position, required)));
    }
    // Ratios are at most 1, so a comma in one can only be a decimal mark.
    let ratios = [sheet.required_column("target_ratio")?, sheet.required_column("ratio")?];
    let has_comma = sheet.rows().flatten().any(|(_, record)| ratios.iter().any(|&column| record[column].contains(',')));
    let mark = if has_comma { ',' } else { '.' };
    let unended_line = (!text.ends_with('\n')).then(|| text.lines().count());
    let time_is_last = sheet.header.last().is_some_and(|name| name == "time");

    let mut parsed = Parsed { rows: Vec::new(), torn_line: None };
    for record in sheet.rows() {
        let outcome = record.and_then(|(line, record)| {
            let mut row = Row::default();
            for &(name, position, _) in
                columns.iter().filter(|(_, position, required)| *required || !record[*position].is_empty())
            {
                let field: String = record[position].chars().take(60).collect();
                row.set(name, &record[position], mark)
                    .and_then(|()| check(name, &row))
                    .map_err(|cause| SheetError { line, cause: format!("`{field}` in column `{name}`: {cause}") })?;
            }
            row.strategy = plainly_spaced(&row.strategy);
            Ok((line, row))
        });
        match outcome {
            Ok((line, row)) if Some(line) == unended_line && time_is_last && is_cut_time(&row.time) => {
                parsed.torn_line = Some(line)
            }
            Ok((_, row)) => parsed.rows.push(row),
            Err(error) if Some(error.line) == unended_line && error.cause.starts_with("this row has") => {
                parsed.torn_line = Some(error.line)
            }
            Err(error) => return Err(error),
        }
    }
    Ok(parsed)
}

/// Whether this is only the start of a time as rows are given it.
fn is_cut_time(time: &str) -> bool {
    const SHAPE: &str = "0000-00-00T00:00:00Z";
    time.len() < SHAPE.len() && SHAPE.starts_with(&time.replace(|character: char| character.is_ascii_digit(), "0"))
}

/// The range of the column just set.
fn check(column: &str, row: &Row) -> std::result::Result<(), String> {
    let cause = match column {
        "format" if row.format != FORMAT => {
            format!("this paveall reads format {FORMAT}; a later one may read this file")
        }
        "problem" if row.problem.is_empty() => "it is empty".to_owned(),
        "strategy" if plainly_spaced(&row.strategy).is_empty() => "it is empty".to_owned(),
        "target_ratio" if row.target_ratio == 0.0 || row.target_ratio > 1.0 => {
            "a ratio is above 0 and at most 1".to_owned()
        }
        "ratio" if row.ratio > 1.0 => "a ratio is at most 1".to_owned(),
        "initial_volume" if row.initial_volume == 0.0 => "it is zero; a spreadsheet may have rounded it".to_owned(),
        "seconds" if row.seconds == 0.0 && row.status == super::Status::Reached => {
            "no solve takes no time; a spreadsheet may have rounded it".to_owned()
        }
        "cpu_seconds" if row.cpu_seconds.is_some_and(|seconds| seconds < 0.0) => "it is negative".to_owned(),
        "cpu_seconds" if row.cpu_seconds == Some(0.0) => {
            "no solve takes no time; a spreadsheet may have rounded it".to_owned()
        }
        "instructions" if row.instructions == Some(0) => {
            "no solve takes none; leave it empty if they were not counted".to_owned()
        }
        _ => return Ok(()),
    };
    Err(cause)
}
