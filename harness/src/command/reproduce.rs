//! `paveall reproduce`

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::{EffortFlags, OutputFlags};
use super::run::measure_and_report;
use crate::experiment::{Experiment, Plan};
use crate::failure::{Failure, Result};
use crate::report::pavings;

/// Measure the rows of the paper's two tables, and judge its claims
#[derive(Args)]
#[command(after_help = "Examples:
  paveall reproduce
  paveall reproduce --problems originals/ --report originals-report/")]
pub struct Reproduce {
    /// Use the paper's limits (600 s, 1 GB) and all its ratios, 0.5 to 0.99999; this takes many hours
    #[arg(long)]
    full: bool,
    /// A folder of .mbx files; each replaces the built-in problem of its name, or joins them
    #[arg(long, value_name = "DIR")]
    problems: Option<PathBuf>,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    effort: EffortFlags,
}

impl Reproduce {
    pub fn execute(self) -> Result {
        let name = if self.full { "reproduce-full" } else { "reproduce" };
        let mut experiment = Experiment::find(Path::new(name))?.overridden(&self.effort.grid());
        experiment.substitutes = self.problems.as_deref().map(problem_files).transpose()?.unwrap_or_default();
        let plan = Plan::new(&experiment)?;
        measure_and_report(&plan, &self.outputs, |folder| {
            plan.instances()
                .iter()
                .filter(|instance| instance.problem.constraint_count() > 0)
                .try_for_each(|instance| pavings::save(instance, folder))
        })
    }
}

fn problem_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).map_err(|error| Failure::in_file(folder, format!("cannot read this folder: {error}")))?;
    let is_problem = |path: &PathBuf| {
        let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !is_hidden && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mbx"))
    };
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(is_problem).collect();
    files.sort();
    if files.is_empty() { Err(Failure::in_file(folder, "there is no .mbx file in this folder")) } else { Ok(files) }
}
