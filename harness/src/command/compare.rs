//! `paveall compare`

use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::RegressionFlags;
use crate::analysis::comparison::{Change, Gate, Verdict, cell_name, compare};
use crate::analysis::notation::{counted, listed};
use crate::analysis::{Dataset, Version, soundness};
use crate::console;
use crate::failure::{Failure, Result};
use crate::report::document::Document;
use crate::report::{self, render, section};
use crate::results::Row;

/// Say of each cell whether it is faster, slower or the same; exit with 1 on a regression
#[derive(Args)]
#[command(after_help = "Examples:
  paveall compare main.csv branch.csv
  paveall compare main.csv branch.csv --gate counters
  paveall compare main-counted.csv branch-counted.csv --gate instructions")]
pub struct Compare {
    #[arg(value_name = "OLD.csv")]
    old: PathBuf,
    #[arg(value_name = "NEW.csv")]
    new: PathBuf,
    #[command(flatten)]
    regression: RegressionFlags,
    /// Also exit with 1 if a cell of the old file is missing from the new one, or nothing could be compared
    #[arg(long)]
    strict: bool,
}

impl Compare {
    pub fn execute(self) -> Result {
        let datasets = [read(&self.old)?, read(&self.new)?];
        let [old, new] = [datasets[0].latest(), datasets[1].latest()];
        let rule = self.regression.rule(false);
        for (path, version) in [(&self.old, old), (&self.new, new)] {
            let has_reached = version.cells().any(|(.., cell)| cell.is_reached());
            if rule.gate == Gate::Instructions && has_reached && !version.has_instructions() {
                return Err(Failure::in_file(
                    path,
                    "it has no counts of instructions; measure it with `paveall run --instructions`",
                ));
            }
        }
        let changes = compare(old, new, rule);
        if changes.is_empty() {
            let cause = "the two files have no problem, strategy and ratio in common".to_owned();
            return Err(if self.strict { Failure::Finding(cause) } else { Failure::Input(cause) });
        }
        let mut document = Document::new(format!(
            "Old: {} ({}). New: {} ({}).",
            self.old.display(),
            old.label,
            self.new.display(),
            new.label
        ));
        section::comparison(&mut document, &changes, rule);
        console::print(render::terminal(&document))?;
        warn_of_differences(old, new, &changes, rule.gate);

        let rows: Vec<_> = old.rows().chain(new.rows()).collect();
        report::fail_on_contradictions(&soundness::check(&rows))?;
        let regressions: Vec<_> = changes.iter().filter(|change| change.is_regression()).map(Change::name).collect();
        let missing =
            old.cells().filter(|(problem, subject, cell)| new.cell(problem, subject, cell.target()).is_none());
        let missing: Vec<_> = missing.map(|(problem, subject, cell)| cell_name(problem, subject, cell)).collect();
        let untold: Vec<_> = changes.iter().filter(|change| !change.is_told()).map(Change::name).collect();
        let told = changes.len() - untold.len();
        let why = match rule.gate {
            Gate::All => "whose time is inconclusive",
            Gate::Instructions => "without counts of the same span to compare",
            Gate::Counters => "without counters to compare, as the ratio was not reached",
        };
        for (cells, reason) in [(&missing, "missing from the new file"), (&untold, why)] {
            if !cells.is_empty() {
                console::print(format_args!(
                    "\nCould not tell for {} {reason}: {}.",
                    counted(cells.len(), "cell"),
                    listed(cells, "; ")
                ))?;
            }
        }
        if !regressions.is_empty() {
            return Err(Failure::Finding(format!("regression in {}", regressions.join("; "))));
        }
        console::print(match told {
            0 => "\nNothing could be told, so a regression is not ruled out.".to_owned(),
            _ if missing.is_empty() && untold.is_empty() => "\nNo regression.".to_owned(),
            _ => format!("\nThe other {} did not regress.", counted(told, "cell")),
        })?;
        if self.strict && (told == 0 || !missing.is_empty()) {
            return Err(Failure::Finding("the comparison is incomplete".to_owned()));
        }
        Ok(())
    }
}

fn read(path: &Path) -> Result<Dataset> {
    let dataset = Dataset::read(&[path.to_owned()])?;
    for warning in &dataset.warnings {
        console::warn(format_args!("{}: {warning}", path.display()));
    }
    if dataset.versions.len() > 1 {
        console::warn(format_args!(
            "{} has several versions; only the newest, {}, is compared",
            path.display(),
            dataset.latest().label
        ));
    }
    Ok(dataset)
}

fn warn_of_differences(old: &Version, new: &Version, changes: &[Change], gate: Gate) {
    let differ = |what: &str, column: fn(&Row) -> String| {
        let (before, after) = (old.values(column), new.values(column));
        if before != after {
            console::warn(format_args!("the {what} differs: {} against {}", before.join(", "), after.join(", ")));
        }
    };
    differ("machine's CPU", |row| row.cpu.clone());
    differ("compiler", |row| row.compiler.clone());
    differ("arithmetic", |row| row.arithmetic.clone());
    let mut edited: Vec<_> = changes
        .iter()
        .filter(|change| change.old.rows[0].problem_hash != change.new.rows[0].problem_hash)
        .map(|change| change.problem)
        .collect();
    edited.dedup();
    if !edited.is_empty() {
        console::warn(format_args!(
            "the problem text differs for {}, so a change may come from the problem",
            edited.join(", ")
        ));
    }
    if let alone @ 1.. = new.cells().count() - changes.len() {
        console::warn(format_args!("cells in the new file only, which are not compared: {alone}"));
    }
    let has_few =
        |change: &Change| change.verdict != Verdict::SameBuild && change.old.rows.len().min(change.new.rows.len()) < 5;
    if gate != Gate::Instructions && changes.iter().any(has_few) {
        console::warn("some cells have fewer than 5 repetitions, so only large changes in time can show");
    }
}
