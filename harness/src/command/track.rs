//! `paveall track`

use std::path::PathBuf;

use clap::Args;

use super::flags::{CountableGridFlags, OutputFlags};
use super::run::{OnConflict, open_log};
use crate::analysis::Dataset;
use crate::analysis::history::History;
use crate::console;
use crate::experiment::Plan;
use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Build, Runner, conflict, is_measured, kind_conflict};
use crate::report;
use crate::repository::{Repository, Source};
use crate::results::{Log, Row, Status};

/// Build and measure each commit of a range, and plot the history
#[derive(Args)]
#[command(after_help = "Examples:
  paveall track --working-tree
  paveall track HEAD~10..HEAD
  paveall track HEAD~1..HEAD --instructions --strict
  paveall track HEAD~3..HEAD --problem robot --ratio 0.999 --report robot-history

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
    grid: CountableGridFlags,
    /// Exit with 1 if the range's last version is worse than its first
    #[arg(long)]
    strict: bool,
}

impl Track {
    pub fn execute(self) -> Result {
        let range = self.range.as_deref().unwrap_or("..");
        let ends = range.split_once("..").filter(|(_, last)| !last.starts_with('.'));
        let (first, last) =
            ends.ok_or_else(|| Failure::input(format!("`{range}` is not a range such as HEAD~5..HEAD")))?;
        let plan = self.grid.plan(Some(&self.experiment))?;
        let repository = Repository::open(plan.counts_instructions)?;
        let [first, last] = [first, last].map(|end| if end.is_empty() { "HEAD" } else { end });
        let commits = repository.range(first, last)?;
        let (folder, results) = (self.outputs.report_folder(&plan), self.outputs.results_file(&plan));
        output::folder(&folder)?;
        let changes = self.working_tree.then(|| build_changes(&repository)).transpose()?;

        // The default file starts afresh where its rows would not be judged with the new ones.
        let is_stale = |rows: &[Row]| {
            changes.as_ref().is_some_and(|changes| !rows.is_empty() && !rows.iter().any(|row| changes.made(row)))
        };
        let is_default = self.outputs.results.is_none();
        let mut log = open_log(&results, |rows| {
            let stale =
                (is_default && is_stale(rows)).then(|| "its rows were measured without these changes".to_owned());
            let other_kind = kind_conflict(&plan, rows);
            let may_set_aside = is_default && (self.working_tree || other_kind.is_some());
            let cause = other_kind.or_else(|| conflict(&plan, rows, None)).or(stale)?;
            Some((cause, if may_set_aside { OnConflict::SetAside } else { OnConflict::Refuse }))
        })?;
        let has_new_changes =
            changes.as_ref().is_some_and(|changes| !is_complete(&plan, &log, |row| changes.made(row)));
        let mut builds = build_commits(&repository, &commits, has_new_changes, &plan, &mut log)?;
        builds.extend(changes.clone());
        Runner::new(&plan, &mut log).measure(&builds)?;

        let mut dataset = Dataset::new(log.rows().to_vec()).expect("a range has a commit");
        dataset.narrow(|row| {
            if row.dirty {
                changes.as_ref().is_some_and(|changes| changes.made(row))
            } else {
                commits.contains(&row.commit)
            }
        });
        report::publish(&dataset, Some(&folder))?;
        if self.strict && History::new(&dataset).ends_worse() {
            return Err(Failure::Finding("the last version is worse than the first".to_owned()));
        }
        Ok(())
    }
}

fn build_changes(repository: &Repository) -> Result<Build> {
    let attempt = repository.build(Source::WorkingTree)?;
    attempt.failure.map_or(Ok(attempt.build), |_| Err(Failure::input("the working tree must build to be measured")))
}

/// Builds every commit that lacks a row before any is measured, so that their runs can be interleaved.
/// `has_sequel` says that something new comes after the last of them.
fn build_commits(
    repository: &Repository,
    commits: &[String],
    has_sequel: bool,
    plan: &Plan,
    log: &mut Log,
) -> Result<Vec<Build>> {
    let is_done = |commit: &String| is_complete(plan, log, |row| row.commit == *commit && !row.dirty);
    let (done, new): (Vec<_>, Vec<_>) = commits.iter().partition(|commit| is_done(commit));
    let bridge =
        (has_sequel || !new.is_empty()).then(|| bridge(repository, commits, new.first().copied(), plan, log)).flatten();
    for commit in done.into_iter().filter(|commit| Some(*commit) != bridge.as_ref()) {
        console::notice(format_args!("skipping {}: it is measured already", repository.describe(commit)));
    }
    let mut builds = Vec::new();
    if let Some(commit) = bridge {
        console::notice(format_args!(
            "measuring {} again, to join the new rows to the old",
            repository.describe(&commit)
        ));
        let attempt = repository.build(Source::Commit(&commit))?;
        builds.extend(attempt.failure.is_none().then_some(Build { is_bridge: true, ..attempt.build }));
    }
    for commit in new {
        let attempt = repository.build(Source::Commit(commit))?;
        match attempt.failure {
            Some(cause) => Runner::new(plan, log).record_unbuilt(&attempt.build, &cause)?,
            None => builds.push(attempt.build),
        }
    }
    Ok(builds)
}

/// A commit with all its rows, to measure beside the new ones: the nearest before the first of those, or
/// else after it, or else the latest that the file has outside the range.
fn bridge(
    repository: &Repository,
    commits: &[String],
    first_new: Option<&String>,
    plan: &Plan,
    log: &Log,
) -> Option<String> {
    let (before, after) =
        commits.split_at(commits.iter().position(|commit| Some(commit) == first_new).unwrap_or(commits.len()));
    let measured = |commit: &str, row: &Row| row.commit == commit && !row.dirty && row.status != Status::Crashed;
    let mut others: Vec<_> = log.rows().iter().map(|row| (row.commit_depth, &row.commit)).collect();
    others.sort();
    others.dedup();
    let mut candidates = before.iter().rev().chain(after).chain(others.into_iter().rev().map(|(_, commit)| commit));
    candidates
        .find(|commit| is_complete(plan, log, |row| measured(commit, row)) && repository.resolve(commit).is_ok())
        .cloned()
}

fn is_complete(plan: &Plan, log: &Log, is_own: impl Fn(&Row) -> bool) -> bool {
    let measured = is_measured(log.rows().iter().filter(|row| is_own(row)));
    plan.runs.iter().all(|run| run.ratios.iter().all(|&ratio| measured(run, ratio)))
}
