//! `paveall track`

use std::path::PathBuf;

use clap::Args;

use super::flags::{GridFlags, OutputFlags};
use super::run::{OnConflict, open_log};
use crate::analysis::Dataset;
use crate::console;
use crate::experiment::Plan;
use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Build, Runner, conflict, is_measured};
use crate::report;
use crate::repository::{Repository, Source};
use crate::results::{Log, Row};

/// Build and measure each commit of a range, and plot the history
#[derive(Args)]
#[command(after_help = "Examples:
  paveall track --working-tree
  paveall track HEAD~10..HEAD
  paveall track v0.1..main --problem robot --ratio 0.999

Both ends of the range are measured. Your checkout is never touched.")]
pub struct Track {
    /// The commits [default with --working-tree: HEAD alone]
    #[arg(value_name = "REV..REV", required_unless_present = "working_tree")]
    range: Option<String>,
    /// Also measure your uncommitted changes, as the last point
    #[arg(long)]
    working_tree: bool,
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
        let range = self.range.as_deref().unwrap_or("..");
        let ends = range.split_once("..").filter(|(_, last)| !last.starts_with('.'));
        let (first, last) =
            ends.ok_or_else(|| Failure::input(format!("`{range}` is not a range such as HEAD~5..HEAD")))?;
        let plan = self.grid.plan(Some(&self.experiment))?;
        let repository = Repository::open()?;
        let [first, last] = [first, last].map(|end| if end.is_empty() { "HEAD" } else { end });
        let commits = repository.range(first, last)?;
        let (folder, results) = (self.outputs.report_folder(&plan), self.outputs.results_file(&plan));
        output::folder(&folder)?;
        let changes = self.working_tree.then(|| build_changes(&repository)).transpose()?;

        // Changes are judged against commits that were measured beside them.
        let is_stale = |rows: &[Row]| {
            changes.as_ref().is_some_and(|changes| !rows.is_empty() && !rows.iter().any(|row| changes.made(row)))
        };
        let starts_afresh = self.working_tree && self.outputs.results.is_none();
        let on_conflict = if starts_afresh { OnConflict::SetAside } else { OnConflict::Refuse };
        let mut log = open_log(&results, on_conflict, |rows| {
            let stale =
                || (starts_afresh && is_stale(rows)).then(|| "its rows were measured without these changes".to_owned());
            conflict(&plan, rows, None).or_else(stale)
        })?;
        if is_stale(log.rows()) {
            console::warn(format_args!(
                "the commits already in {} are not measured again beside the changes, so trust the counters more than the times",
                results.display()
            ));
        }
        let mut builds = build_commits(&repository, &commits, &plan, &mut log)?;
        builds.extend(changes);
        Runner::new(&plan, &mut log).measure(&builds)?;
        report::publish(&Dataset::new(log.rows().to_vec()).expect("a range has a commit"), Some(&folder))
    }
}

fn build_changes(repository: &Repository) -> Result<Build> {
    let attempt = repository.build(Source::WorkingTree)?;
    attempt.failure.map_or(Ok(attempt.build), |_| Err(Failure::input("the working tree must build to be measured")))
}

/// Builds every commit that lacks a row before any is measured, so that their runs can be interleaved.
fn build_commits(repository: &Repository, commits: &[String], plan: &Plan, log: &mut Log) -> Result<Vec<Build>> {
    let mut builds = Vec::new();
    for commit in commits {
        if is_complete(plan, log, commit) {
            console::notice(format_args!("skipping {}: it is measured already", repository.describe(commit)));
            continue;
        }
        let attempt = repository.build(Source::Commit(commit))?;
        match attempt.failure {
            Some(cause) => Runner::new(plan, log).record_unbuilt(&attempt.build, &cause)?,
            None => builds.push(attempt.build),
        }
    }
    Ok(builds)
}

fn is_complete(plan: &Plan, log: &Log, commit: &str) -> bool {
    let measured = is_measured(log.rows().iter().filter(|row| row.commit == commit && !row.dirty));
    plan.runs.iter().all(|run| run.ratios.iter().all(|&ratio| measured(run, ratio)))
}
