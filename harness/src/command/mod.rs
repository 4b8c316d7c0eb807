//! The commands, a file each.

mod ablate;
mod assignments;
mod bisect;
mod check;
mod compare;
mod completions;
mod flags;
mod inscribe;
mod jobs;
mod limits;
mod list;
mod optimize;
mod report;
mod reproduce;
mod rounding;
mod run;
mod solve;
mod supervise;
mod track;
mod verify;
mod wording;

use clap::{Parser, Subcommand};

use crate::failure::Result;
use crate::measure::worker;

/// Finds every x such that f(x, y) <= 0 for all y, with proof, and benchmarks how fast.
#[derive(Parser)]
#[command(name = "paveall", version = version(), max_term_width = 110)]
#[command(after_help = "Examples:
  paveall solve circle --plot circle.svg
  paveall optimize discs
  paveall reproduce
  paveall help solve

Exit codes: 0 done, 1 a regression or a contradiction was found, 2 bad input, 3 any other failure.")]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn version() -> String {
    let arithmetics: Vec<_> = paveall_solver::arithmetics().collect();
    let changes = if env!("PAVEALL_DIRTY") == "true" { " with changes" } else { "" };
    let note = if arithmetics.contains(&"inari") { "" } else { "; built without inari, so everything runs on lanes" };
    format!(
        "{} (commit {:.12}{changes}; arithmetic {}{note})",
        env!("CARGO_PKG_VERSION"),
        env!("PAVEALL_COMMIT"),
        arithmetics.join(" and ")
    )
}

#[derive(Subcommand)]
enum Command {
    /// List the built-in problems, strategies, switches and experiments
    List,
    Solve(solve::Solve),
    Optimize(optimize::Optimize),
    Inscribe(inscribe::Inscribe),
    Check(check::Check),
    Verify(verify::Verify),
    Reproduce(reproduce::Reproduce),
    Run(run::Run),
    Ablate(ablate::Ablate),
    Report(report::Report),
    Compare(compare::Compare),
    Track(track::Track),
    Bisect(bisect::Bisect),
    Jobs(jobs::Jobs),
    Completions(completions::Completions),
    #[command(hide = true)]
    Worker,
    #[command(hide = true)]
    Supervise(supervise::Supervise),
}

impl Cli {
    pub fn execute(self) -> Result {
        match self.command {
            Command::List => list::execute(),
            Command::Solve(command) => command.execute(),
            Command::Optimize(command) => command.execute(),
            Command::Inscribe(command) => command.execute(),
            Command::Reproduce(command) => command.execute(),
            Command::Run(command) => command.execute(),
            Command::Ablate(command) => command.execute(),
            Command::Report(command) => command.execute(),
            Command::Compare(command) => command.execute(),
            Command::Track(command) => command.execute(),
            Command::Bisect(command) => command.execute(),
            Command::Check(command) => command.execute(),
            Command::Verify(command) => command.execute(),
            Command::Jobs(command) => command.execute(),
            Command::Completions(command) => command.execute(),
            Command::Worker => worker::serve(),
            Command::Supervise(command) => command.execute(),
        }
    }
}
