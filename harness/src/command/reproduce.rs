//! `paveall reproduce`

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::{EffortFlags, OutputFlags};
use super::run::measure_and_report;
use crate::analysis::claims;
use crate::experiment::setting::{self, flag};
use crate::experiment::{Experiment, Plan, Run, Variation};
use crate::failure::{Failure, Result};
use crate::files::instance::benchmark_with_hash;
use crate::report::pavings;

/// Measure the rows of the paper's two tables, and judge its claims
#[derive(Args)]
#[command(after_help = "Examples:
  paveall reproduce
  paveall reproduce --variants 8
  paveall reproduce --problems originals/ --report originals-report/")]
pub struct Reproduce {
    /// Use the paper's limits (600 s, 1 GB) and all its ratios, 0.5 to 0.99999; this takes many hours
    #[arg(long)]
    full: bool,
    /// A folder of .mbx files; each replaces the built-in problem of its name, or joins them
    #[arg(long, value_name = "DIR")]
    problems: Option<PathBuf>,
    /// Also judge each claim on N seeded variants of the instances, and under each other reading of the paper
    #[arg(long, value_name = "N", value_parser = flag(setting::variants))]
    variants: Option<u64>,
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
        let mut plan = Plan::new(&experiment)?;
        if self.effort.grid().work_limit.is_none() {
            // Running out of memory takes far more work than any other claim, and only a user's instance can.
            let (problem, strategy, ratio) = claims::MEMORY_OUT;
            let is_that_run = |run: &&mut Run| {
                (&*run.instance.name, &*run.subject.name) == (problem, strategy) && run.ratios.contains(&ratio)
            };
            let users = plan
                .runs
                .iter_mut()
                .filter(is_that_run)
                .filter(|run| benchmark_with_hash(&run.instance.hash).is_none());
            users.for_each(|run| run.work_limit = None);
        }
        if let Some(variants) = self.variants {
            plan.vary(variants, |run| claims::rest_on(&run.instance.name, &run.subject.name))?;
        }
        measure_and_report(&plan, &self.outputs, |folder| {
            plan.instances()
                .iter()
                .filter(|instance| Variation::of(&instance.name, "") == Variation::None)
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
