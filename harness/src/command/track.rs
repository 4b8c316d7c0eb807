//! `paveall track`

use std::path::PathBuf;

use clap::Args;

use super::flags::{GridFlags, OutputFlags};
use crate::analysis::Dataset;
use crate::console;
use crate::experiment::Plan;
use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Runner, conflict, is_measured};
use crate::report;
use crate::repository::Repository;
use crate::results::Log;

/// Build and measure each commit of a range, and plot the history
#[derive(Args)]
#[command(after_help = "Examples:
  paveall track HEAD~10..HEAD
  paveall track v0.1..main --problem robot --ratio 0.999

Both ends of the range are measured. Your checkout is never touched.")]
pub struct Track {
    #[arg(value_name = "REV..REV")]
    range: String,
    /// An experiment file, or a shipped experiment's name
    #[arg(long, value_name = "EXPERIMENT.toml", default_value = "track")]
    experiment: PathBuf,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    grid: GridFlags,
}

impl Track {
    pub fn execute(self) -> Result {
        let ends = self.range.split_once("..").filter(|(_, last)| !last.starts_with('.'));
        let (first, last) =
            ends.ok_or_else(|| Failure::input(format!("`{}` is not a range such as HEAD~5..HEAD", self.range)))?;
        let plan = self.grid.plan(Some(&self.experiment))?;
        let repository = Repository::open()?;
        let [first, last] = [first, last].map(|end| if end.is_empty() { "HEAD" } else { end });
        let commits = repository.range(first, last)?;
        let (folder, results) = (self.outputs.report_folder(&plan), self.outputs.results_file(&plan));
        output::folder(&folder)?;
        let mut log = Log::open(&results)?;
        if let Some(cause) = conflict(&plan, log.rows(), None) {
            return Err(Failure::in_file(&results, format!("{cause}; give a new results file")));
        }
        measure_commits(&repository, &commits, &plan, &mut log)?;
        report::publish(&Dataset::new(log.rows().to_vec()).expect("a range has a commit"), Some(&folder))
    }
}

/// Builds every commit that lacks a row before measuring any, so that their runs can be interleaved.
fn measure_commits(repository: &Repository, commits: &[String], plan: &Plan, log: &mut Log) -> Result {
    let mut builds = Vec::new();
    for commit in commits {
        if is_complete(plan, log, commit) {
            console::notice(format_args!("skipping {}: it is measured already", repository.describe(commit)));
            continue;
        }
        let attempt = repository.build(commit)?;
        match attempt.failure {
            Some(cause) => Runner::new(plan, log).record_unbuilt(&attempt.build, &cause)?,
            None => builds.push(attempt.build),
        }
    }
    Runner::new(plan, log).measure(&builds)
}

fn is_complete(plan: &Plan, log: &Log, commit: &str) -> bool {
    let measured = is_measured(log.rows().iter().filter(|row| row.commit == commit && !row.dirty));
    plan.runs.iter().all(|run| run.ratios.iter().all(|&ratio| measured(run, ratio)))
}
