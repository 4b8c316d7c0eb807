//! Which runs a results file has already, and whether new rows may join it.

use std::collections::{HashMap, HashSet};

use super::Build;
use crate::experiment::{Plan, Run};
use crate::results::{Row, Status};

/// What makes two rows measurements of the same thing, given one build.
type Key<'a> = (&'a str, &'a str, u64, u64, u64);

fn row_key(row: &Row) -> Key<'_> {
    (&row.problem, &row.strategy, row.threads, row.repetition, row.target_ratio.to_bits())
}

fn run_key(run: &Run, ratio: f64) -> Key<'_> {
    (&run.instance.name, &run.subject.name, run.threads, run.repetition, ratio.to_bits())
}

/// A test of whether `rows` have a run's row for a ratio.
pub fn is_measured<'a>(rows: impl Iterator<Item = &'a Row>) -> impl Fn(&Run, f64) -> bool {
    let keys: HashSet<_> = rows.map(row_key).collect();
    move |run, ratio| keys.contains(&run_key(run, ratio))
}

/// Why the rows of `plan` may not join `rows`, if they may not. `build` is the only one allowed, if given.
pub fn conflict(plan: &Plan, rows: &[Row], build: Option<&Build>) -> Option<String> {
    let hashes: HashMap<_, _> = plan.runs.iter().map(|run| (&run.instance.name, &run.instance.hash)).collect();
    let mut cells = HashMap::new();
    for run in &plan.runs {
        // A ratio that the plan does not have falls under the limits of the run that has the others.
        for ratio in run.ratios.iter().map(|ratio| Some(ratio.to_bits())).chain([None]) {
            cells.entry((&run.instance.name, &run.subject.name, ratio)).or_insert(run);
        }
    }
    rows.iter()
        .find_map(|row| {
            let cell = |ratio| cells.get(&(&row.problem, &row.strategy, ratio));
            let other_limits = |run: &&Run| {
                (run.time_limit, run.memory_limit, run.work_limit.unwrap_or(0))
                    != (row.time_limit, row.memory_limit_mib, row.work_limit)
            };
            if build.is_some_and(|build| (&build.hash, &build.commit) != (&row.build, &row.commit)) {
                Some(format!("it has rows from another build (commit {:.10})", row.commit))
            } else if hashes.get(&row.problem).is_some_and(|hash| **hash != row.problem_hash) {
                Some(format!("it has rows from another text of the problem `{}`", row.problem))
            } else if cell(Some(row.target_ratio.to_bits())).or(cell(None)).is_some_and(other_limits) {
                let work = if row.work_limit > 0 { format!(", {} evaluations", row.work_limit) } else { String::new() };
                Some(format!(
                    "it has rows of `{}` under other limits ({} s, {} MiB{work})",
                    row.problem, row.time_limit, row.memory_limit_mib
                ))
            } else {
                None
            }
        })
        .or_else(|| kind_conflict(plan, rows))
}

/// Counted rows and timed rows are judged in different ways, and may come from builds for different CPUs.
pub fn kind_conflict(plan: &Plan, rows: &[Row]) -> Option<String> {
    let mut reached = rows.iter().filter(|row| row.status == Status::Reached && row.is_own());
    let other = if plan.counts_instructions { "without" } else { "with" };
    reached
        .any(|row| row.instructions.is_some() != plan.counts_instructions)
        .then(|| format!("it has rows measured {other} --instructions"))
}
