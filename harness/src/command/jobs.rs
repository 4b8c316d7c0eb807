//! `paveall jobs`

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::GridFlags;
use crate::experiment::setting::{self, flag};
use crate::experiment::{Plan, Run, Shard};
use crate::failure::{Failure, Result};
use crate::files::output::{self, Output};
use crate::measure::{Build, conflict, is_measured, process_mib};
use crate::report::document::slug;
use crate::{console, results};

/// The time that a run may take beyond its limit, for starting and for repeating short solves.
const SPARE_SECONDS: f64 = 3.0;
/// The highest index that Slurm's default array size allows. With more shards, a task runs several in turn.
const MOST_TASKS: u64 = 1000;

/// Write a Slurm job array and a command list for GNU parallel that run an experiment in shards
#[derive(Args)]
#[command(after_help = "Examples:
  paveall jobs reproduce-full --shards 64 --dir full
  sbatch full/job.sbatch             # or: parallel --jobs 8 :::: full/commands.txt
  paveall report full/*.csv --report full/report

Submitting again measures only what is missing. Running `jobs` again leaves finished shards out.")]
pub struct Jobs {
    /// An experiment file, or a shipped experiment's name
    #[arg(value_name = "EXPERIMENT.toml")]
    experiment: Option<PathBuf>,
    /// The number of jobs
    #[arg(long, value_name = "N", value_parser = flag(setting::shards))]
    shards: u64,
    /// The folder for the scripts, and for each shard's results and log
    #[arg(long, value_name = "DIR")]
    dir: PathBuf,
    #[command(flatten)]
    grid: GridFlags,
}

impl Jobs {
    pub fn execute(self) -> Result {
        let plan = self.grid.plan(self.experiment.as_deref())?;
        output::folder(&self.dir)?;
        let build = Build::running()?;
        let mut unfinished = Vec::new();
        for index in 1..=self.shards {
            let runs = self.missing_runs(
                plan.shard(Shard { index: index as usize, count: self.shards as usize })?,
                index,
                &build,
            )?;
            unfinished.extend((!runs.is_empty()).then_some((index, runs)));
        }
        let commands = unfinished
            .iter()
            .map(|(index, _)| Ok(self.command(&index.to_string())? + "\n"))
            .collect::<Result<String>>()?;
        Output::check(&self.dir.join("commands.txt"))?.write_bytes(commands)?;
        if unfinished.is_empty() {
            return console::print("Every shard is finished.");
        }
        Output::check(&self.dir.join("job.sbatch"))?.write_bytes(self.slurm_script(&plan.name, &unfinished)?)?;
        let folder = quoted(&self.dir)?;
        console::print(format_args!(
            "{} of {} shards are to run. Start them with one of:\n  sbatch {folder}/job.sbatch\n  parallel :::: {folder}/commands.txt\n\
             and then merge them:\n  paveall report {folder}/*.csv --report {folder}/report",
            unfinished.len(),
            self.shards
        ))
    }

    fn missing_runs(&self, shard: Plan, index: u64, build: &Build) -> Result<Vec<Run>> {
        let path = self.dir.join(format!("shard-{index}.csv"));
        let rows = if path.exists() { results::read(&path)? } else { Vec::new() };
        if let Some(cause) = conflict(&shard, &rows, Some(build)) {
            return Err(Failure::in_file(&path, format!("{cause}; give a new folder")));
        }
        let measured = is_measured(rows.iter());
        Ok(shard.runs.into_iter().filter(|run| run.ratios.iter().any(|&ratio| !measured(run, ratio))).collect())
    }

    /// One line of shell. `index` is the shard's number, or shell text that gives it.
    fn command(&self, index: &str) -> Result<String> {
        let (here, executable) =
            (std::env::current_dir().map_err(Failure::other)?, std::env::current_exe().map_err(Failure::other)?);
        let stem = quoted(here.join(&self.dir).join("shard-"))?;
        let flags =
            self.grid.arguments().iter().map(|flag| Ok(format!(" {}", quoted(flag)?))).collect::<Result<String>>()?;
        let experiment =
            self.experiment.iter().map(|path| Ok(format!(" -- {}", quoted(path)?))).collect::<Result<String>>()?;
        Ok(format!(
            "cd {} && {} run{flags} --shard {index}/{} --results {stem}{index}.csv{experiment} >>{stem}{index}.log 2>&1",
            quoted(&here)?,
            quoted(executable)?,
            self.shards
        ))
    }

    /// The line that sends Slurm's own messages, such as why it ended a task, to the shards' folder.
    fn slurm_log(&self) -> Result<String> {
        let folder = std::env::current_dir().map_err(Failure::other)?.join(&self.dir).display().to_string();
        // Slurm cannot be given these characters in a pattern, so its default then stands: a file where `sbatch` is run.
        if folder.contains(['\\', '"']) {
            return Ok(String::new());
        }
        Ok(format!("#SBATCH --output=\"{}/slurm-%A_%a.log\"\n", folder.replace('%', "%%")))
    }

    fn slurm_script(&self, name: &str, shards: &[(u64, Vec<Run>)]) -> Result<String> {
        let runs = || shards.iter().flat_map(|(_, runs)| runs);
        let seconds = |runs: &[Run]| {
            runs.iter()
                .map(|run| {
                    run.time_limit * if run.subject.peer.is_some() { run.ratios.len() as f64 } else { 1.0 }
                        + SPARE_SECONDS
                })
                .sum::<f64>()
        };
        let mut tasks = BTreeMap::new();
        for (index, runs) in shards {
            *tasks.entry((index - 1) % MOST_TASKS + 1).or_insert(0.0) += seconds(runs);
        }
        let indices: Vec<_> = tasks.keys().copied().collect();
        let spans = indices
            .chunk_by(|first, second| first + 1 == *second)
            .map(|span| format!("{}-{}", span[0], span[span.len() - 1]));
        let body = format!(
            "shard=$SLURM_ARRAY_TASK_ID status=0\nwhile [ \"$shard\" -le {} ]; do\n  {} || status=$?\n  shard=$((shard + {MOST_TASKS}))\ndone\nexit \"$status\"",
            self.shards,
            self.command("\"$shard\"")?
        );
        Ok(format!(
            "#!/bin/sh\n#SBATCH --job-name=paveall-{}\n#SBATCH --array={}\n#SBATCH --cpus-per-task={}\n#SBATCH --mem={}M\n\
             #SBATCH --time={:.0}\n{}{body}\n",
            slug(name),
            spans.collect::<Vec<_>>().join(","),
            runs().map(|run| run.threads).max().unwrap_or(1),
            runs().map(|run| process_mib(run.memory_limit, run.threads)).max().unwrap_or(0),
            (tasks.values().copied().fold(0.0, f64::max) / 60.0).ceil() + 1.0,
            self.slurm_log()?,
        ))
    }
}

/// As one word of shell, on one line.
fn quoted(word: impl AsRef<Path>) -> Result<String> {
    let text = word.as_ref().to_str().filter(|text| !text.contains(char::is_control));
    let quoted = text.and_then(|text| shlex::try_quote(text).ok()).map(|quoted| quoted.into_owned());
    quoted.ok_or_else(|| {
        Failure::in_file(word.as_ref(), "a job script cannot hold control characters or text that is not UTF-8")
    })
}
