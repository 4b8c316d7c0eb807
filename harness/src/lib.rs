//! The `paveall` command. This library exists for its binary and its fuzz target, and has no API;
//! programs should use `paveall-solver`.
//!
//! An `experiment` lists runs; `measure` makes each a row of `results`; `analysis` reads only
//! those rows; and `report` and `plot` show what it finds.

mod analysis;
mod command;
mod console;
mod experiment;
mod failure;
mod files;
mod interrupt;
mod measure;
mod plot;
mod report;
mod repository;
mod results;

use std::process::ExitCode;

use clap::Parser;

#[doc(hidden)]
pub fn main() -> ExitCode {
    match command::Cli::parse().execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::notice(format_args!("error: {failure}"));
            ExitCode::from(failure.exit_code())
        }
    }
}

/// Reads `bytes` as a results file and renders its report in every format. Returns whether they were one.
#[doc(hidden)]
pub fn exercise_results_reader(bytes: &[u8]) -> bool {
    let rows = files::text::decode(bytes).ok().and_then(|text| results::parse(&text).ok());
    let Some(dataset) = rows.and_then(|parsed| analysis::Dataset::new(parsed.rows)) else { return false };
    let (document, _) = report::compose(&dataset);
    report::files(&document).is_ok() && !report::render::terminal(&document).is_empty()
}
