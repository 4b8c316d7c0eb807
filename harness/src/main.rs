//! The `paveall` command.
//!
//! An [`experiment`] lists runs; [`measure`] makes each a row of [`results`]; [`analysis`] reads
//! only those rows; and [`report`] and [`plot`] show what it finds.

mod analysis;
mod command;
mod console;
mod experiment;
mod failure;
mod files;
mod interrupt;
mod measure;
mod notation;
mod plot;
mod report;
mod repository;
mod results;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match command::Cli::parse().execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            console::notice(format_args!("error: {failure}"));
            ExitCode::from(failure.exit_code())
        }
    }
}
