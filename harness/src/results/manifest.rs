//! The list of every row that a sharded experiment should give, kept beside each shard's results
//! so that a report can name what is missing.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Row;
use super::read::LIMIT_MIB;
use crate::experiment::Plan;
use crate::failure::{Failure, Result};
use crate::files::output::Output;
use crate::files::text;

#[derive(Deserialize, Serialize)]
struct Manifest {
    shards: usize,
    /// In the plan's order, which deals them to the shards in turn.
    runs: Vec<PlannedRun>,
}

#[derive(Deserialize, Serialize)]
struct PlannedRun {
    problem: String,
    strategy: String,
    threads: u64,
    repetition: u64,
    ratios: Vec<f64>,
}

fn beside(results: &Path) -> PathBuf {
    results.with_extension("plan")
}

/// `plan` is the whole one, before it is cut into `shards`.
pub fn write(plan: &Plan, shards: usize, results: &Path) -> Result {
    let runs = plan.runs.iter().map(|run| PlannedRun {
        problem: run.instance.name.clone(),
        strategy: run.subject.name.clone(),
        threads: run.threads,
        repetition: run.repetition,
        ratios: run.ratios.clone(),
    });
    let manifest = Manifest { shards, runs: runs.collect() };
    Output::check(&beside(results))?.write(|writer| Ok(serde_json::to_writer(writer, &manifest)?))
}

/// A problem, a strategy and a number of threads that lack rows.
#[derive(Default)]
pub struct Missing {
    pub ratios: Vec<f64>,
    pub repetitions: BTreeSet<u64>,
    pub shards: BTreeSet<usize>,
}

pub type MissingCells = BTreeMap<(String, String, u64), Missing>;

/// What the manifests beside `results` list, and `rows` lack.
pub fn missing(results: &[PathBuf], rows: &[Row]) -> Result<MissingCells> {
    let present: HashSet<_> = rows
        .iter()
        .map(|row| (&row.problem, &row.strategy, row.threads, row.repetition, row.target_ratio.to_bits()))
        .collect();
    let (mut missing, mut seen) = (MissingCells::new(), HashSet::new());
    for path in results.iter().map(|results| beside(results)).filter(|path| path.is_file()) {
        let text = text::read(&path, LIMIT_MIB)?;
        if !seen.insert(crate::files::fingerprint(text.as_bytes())) {
            continue;
        }
        let manifest: Manifest =
            serde_json::from_str(&text).map_err(|error| Failure::at_line(&path, error.line(), error))?;
        for (run, shard) in manifest.runs.iter().zip((1..=manifest.shards).cycle()) {
            for &ratio in run.ratios.iter().filter(|ratio| {
                !present.contains(&(&run.problem, &run.strategy, run.threads, run.repetition, ratio.to_bits()))
            }) {
                let cell = missing.entry((run.problem.clone(), run.strategy.clone(), run.threads)).or_default();
                cell.ratios.extend((!cell.ratios.contains(&ratio)).then_some(ratio));
                cell.repetitions.insert(run.repetition);
                cell.shards.insert(shard);
            }
        }
    }
    Ok(missing)
}
