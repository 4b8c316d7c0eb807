//! `paveall run`, and the path from a plan to a report that the other measuring commands share.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::{CountableGridFlags, OutputFlags};
use crate::analysis::Dataset;
use crate::analysis::notation;
use crate::console;
use crate::experiment::{Plan, Shard};
use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Build, Runner, conflict, is_measured};
use crate::report::render::terminal_table;
use crate::report::table::Table;
use crate::report::{self, figures};
use crate::results::{self, Log, Row, manifest};

/// Measure a grid of problems, strategies, switch values, ratios and repetitions
#[derive(Args)]
#[command(after_help = "Examples:
  paveall run --problem robot --strategy 2b+ --set param-pruning=on,off --results robot.csv
  paveall run study.toml --shard 2/8 --results study-2.csv
  paveall run study.toml --dry-run

Without an experiment or --problem it runs the paper's nine problems, Robust2 and Robust3, 5 times each,
under limits of 60 s and 1024 MiB.
If it is stopped, the same command resumes.")]
pub struct Run {
    /// An experiment file, or a shipped experiment's name
    #[arg(value_name = "EXPERIMENT.toml")]
    experiment: Option<PathBuf>,
    #[command(flatten)]
    grid: CountableGridFlags,
    /// Make only the Kth of N parts of the runs; `report` merges their files
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// List the cells, and measure nothing
    #[arg(long)]
    dry_run: bool,
    /// The results file; rows already in it are not measured again
    #[arg(long, value_name = "FILE.csv", required_unless_present = "dry_run")]
    results: Option<PathBuf>,
    /// Also write a report in this folder
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Also exit with 1 if a run crashed
    #[arg(long)]
    strict: bool,
}

impl Run {
    pub fn execute(self) -> Result {
        let whole = self.grid.plan(self.experiment.as_deref())?;
        let plan = whole.shard(self.shard.unwrap_or(Shard { index: 1, count: 1 }))?;
        let Some(results) = self.results.as_deref().filter(|_| !self.dry_run) else {
            return list_cells(&plan, self.results.as_deref());
        };
        self.report.as_deref().map(output::folder).transpose()?;
        let build = Build::running()?;
        let log = open_log(results, |rows| Some((conflict(&plan, rows, Some(&build))?, OnConflict::Refuse)))?;
        self.shard.map(|shard| manifest::write(&whole, shard.count, results)).transpose()?;
        let Some(dataset) = measure(&plan, log, build)? else { return console::print("This shard has no run.") };
        report::publish(&dataset, self.report.as_deref())?;
        match dataset.latest().crashes().count() {
            crashes @ 1.. if self.strict => {
                Err(Failure::Finding(format!("{} crashed", notation::counted(crashes, "row"))))
            }
            _ => Ok(()),
        }
    }
}

/// What to do with a results file whose rows may not be mixed with the new ones.
#[derive(PartialEq)]
pub(super) enum OnConflict {
    Refuse,
    /// For a file that the user did not name.
    SetAside,
}

/// `conflict` says why the new rows may not join those in the file, and what to do then, if they may not.
pub(super) fn open_log(results: &Path, conflict: impl FnOnce(&[Row]) -> Option<(String, OnConflict)>) -> Result<Log> {
    let mut log = Log::open(results)?;
    if let Some((cause, on_conflict)) = conflict(log.rows()) {
        if on_conflict == OnConflict::Refuse {
            return Err(Failure::in_file(results, format!("{cause}; give a new results file")));
        }
        let unused = (1..).map(|copy| results.with_extension(format!("old-{copy}.csv"))).find(|path| !path.exists());
        let aside = unused.expect("some number is unused");
        fs::rename(results, &aside).map_err(|error| Failure::writing(&aside, error))?;
        console::notice(format_args!("{}: {cause}, so it is now {}", results.display(), aside.display()));
        log = Log::open(results)?;
    }
    Ok(log)
}

fn measure(plan: &Plan, mut log: Log, build: Build) -> Result<Option<Dataset>> {
    Runner::new(plan, &mut log).measure(&[build])?;
    console::notice(format_args!("results: {}", log.path().display()));
    Ok(Dataset::new(log.rows().to_vec()))
}

/// Measures a plan and writes its report. `prepare` may add to the report's folder first.
pub(super) fn measure_and_report(plan: &Plan, outputs: &OutputFlags, prepare: impl FnOnce(&Path) -> Result) -> Result {
    let folder = outputs.report_folder(plan);
    output::folder(&folder)?;
    let on_conflict = if outputs.results.is_some() { OnConflict::Refuse } else { OnConflict::SetAside };
    let build = Build::running()?;
    let log = open_log(&outputs.results_file(plan), |rows| Some((conflict(plan, rows, Some(&build))?, on_conflict)))?;
    let dataset = measure(plan, log, build)?.expect("a whole plan has a run");
    prepare(&folder)?;
    report::publish(&dataset, Some(&folder))
}

fn list_cells(plan: &Plan, results: Option<&Path>) -> Result {
    let rows = results.filter(|path| path.exists()).map(results::read).transpose()?.unwrap_or_default();
    let measured = is_measured(rows.iter());
    let mut table = Table::new([
        "problem",
        "strategy",
        "threads",
        "ratios",
        "runs",
        "to do",
        "time limit",
        "work limit",
        "memory limit",
    ]);
    let (mut to_do, mut most_seconds) = (0, 0.0);
    for runs in plan.by_cell() {
        let run = runs[0];
        let waiting = runs.iter().filter(|run| run.ratios.iter().any(|&ratio| !measured(run, ratio))).count();
        to_do += waiting;
        most_seconds += waiting as f64 * run.time_limit;
        table.row([
            (&run.instance.name).into(),
            (&run.subject.name).into(),
            figures::count(run.threads),
            run.ratios.iter().map(f64::to_string).collect::<Vec<_>>().join(" ").into(),
            figures::count(runs.len() as u64),
            figures::count(waiting as u64),
            notation::duration(run.time_limit).into(),
            run.work_limit.map(figures::count).unwrap_or_default(),
            figures::bytes(run.memory_limit << 20),
        ]);
    }
    let row_count: usize = plan.runs.iter().map(|run| run.ratios.len()).sum();
    console::print(terminal_table(&table))?;
    console::print(format_args!(
        "{} runs give {row_count} rows. {to_do} runs are still to do; their time limits add up to {most_seconds:.0} s.",
        plan.runs.len()
    ))
}
