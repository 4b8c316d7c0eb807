//! `paveall bisect`

use std::path::PathBuf;

use clap::Args;

use super::flags::{GridFlags, RegressionFlags};
use crate::analysis::comparison::{Change, compare};
use crate::analysis::estimate::Span;
use crate::analysis::{Cell, Dataset, Metric, Version};
use crate::console;
use crate::experiment::Plan;
use crate::failure::{Failure, Result};
use crate::measure::{Build, Runner};
use crate::report::document::Document;
use crate::report::{render, section};
use crate::repository::{Repository, Source};
use crate::results::Log;

/// Find the commit that caused a regression
#[derive(Args)]
#[command(after_help = "Examples:
  paveall bisect v0.1 HEAD --problem robot
  paveall bisect HEAD~20 HEAD --gate counters --repeat 1

Your checkout is never touched.")]
pub struct Bisect {
    /// A commit from before the regression
    good: String,
    /// A commit that has it
    bad: String,
    /// An experiment file, or a shipped experiment's name
    #[arg(long, value_name = "EXPERIMENT.toml", default_value = "track")]
    experiment: PathBuf,
    #[command(flatten)]
    regression: RegressionFlags,
    #[command(flatten)]
    grid: GridFlags,
}

/// The cell that regressed most, and how to recognise the regression in it.
struct Symptom {
    problem: String,
    subject: String,
    ratio: f64,
    /// `None` if it is the status that changed.
    cost: Option<fn(&Cell) -> f64>,
}

impl Bisect {
    pub fn execute(self) -> Result {
        let mut plan = self.grid.plan(Some(&self.experiment))?;
        let repository = Repository::open()?;
        let commits = repository.range(&self.good, &self.bad)?;
        if commits.len() < 2 {
            return Err(Failure::input("GOOD and BAD are the same commit"));
        }
        let end = |commit: &String| {
            let attempt = repository.build(Source::Commit(commit))?;
            attempt.failure.map_or(Ok(attempt.build), |_| {
                Err(Failure::input(format!("{commit:.10} must build to be an end of the search")))
            })
        };
        let (good, bad) = (end(&commits[0])?, end(&commits[commits.len() - 1])?);
        let versions = measure(&plan, &[good.clone(), bad.clone()])?;
        let changes = compare(&versions[0], &versions[1], self.regression.threshold, 1);
        let mut document = Document::new(format!(
            "Old: {}. New: {}.",
            repository.describe(&good.commit),
            repository.describe(&bad.commit)
        ));
        section::comparison(&mut document, &changes, self.regression.threshold);
        console::print(render::terminal(&document))?;
        let Some(symptom) = self.worst(&changes) else {
            return console::print("\nNo regression shows between these commits, so there is nothing to bisect.");
        };
        plan.runs.retain(|run| run.instance.name == symptom.problem && symptom.subject.starts_with(&run.subject.name));

        // The culprit is after `low` and at or before `high`.
        let (mut low, mut high) = (0, commits.len() - 1);
        let mut untried: Vec<_> = (1..high).collect();
        while let Some(&middle) = untried.get(untried.len() / 2) {
            untried.retain(|&index| index != middle);
            let attempt = repository.build(Source::Commit(&commits[middle]))?;
            if attempt.failure.is_some() {
                continue;
            }
            // Both ends run again beside it, so that a slow spell of the machine cannot mislead.
            let Some(is_bad) = symptom.shows_in(&measure(&plan, &[good.clone(), attempt.build, bad.clone()])?) else {
                continue;
            };
            console::notice(format_args!(
                "{}: {}",
                if is_bad { "bad" } else { "good" },
                repository.describe(&commits[middle])
            ));
            *(if is_bad { &mut high } else { &mut low }) = middle;
            untried.retain(|index| (low..high).contains(index));
        }
        let suspects: Vec<_> = commits[low + 1..=high]
            .iter()
            .map(|commit| format!("{commit} ({})", repository.describe(commit)))
            .collect();
        let lead = if suspects.len() == 1 {
            "First bad commit"
        } else {
            "Some commits cannot be measured, so the first bad commit is one of"
        };
        console::print(format_args!(
            "\nRegression: {} with {} at {}.\n{lead}: {}",
            symptom.problem,
            symptom.subject,
            symptom.ratio,
            suspects.join(", ")
        ))
    }

    /// A change of status or of counters is free of noise, so it is followed before one of time.
    fn worst(&self, changes: &[Change]) -> Option<Symptom> {
        let regressions = changes.iter().filter(|change| change.is_regression(self.regression.gate));
        let rank = |change: &&Change| (change.status_regressed(), change.counters_regressed());
        let change = regressions
            .max_by(|a, b| rank(a).cmp(&rank(b)).then(a.time.interval.low.total_cmp(&b.time.interval.low)))?;
        let cost: Option<fn(&Cell) -> f64> = match rank(&change) {
            (true, _) => None,
            (_, true) => Some(|cell| cell.median(Metric::Evaluations).low + (cell.typical().nodes.max(1) as f64).ln()),
            _ => Some(|cell| Span::mean(&cell.observations(Metric::Time)).low),
        };
        Some(Symptom {
            problem: change.problem.to_owned(),
            subject: change.subject.to_owned(),
            ratio: change.old.target(),
            cost,
        })
    }
}

impl Symptom {
    /// Whether the middle of three versions is nearer the last than the first. `None` if it cannot be measured.
    fn shows_in(&self, versions: &[Version]) -> Option<bool> {
        let [good, middle, bad] = [0, 1, 2].map(|index| versions[index].cell(&self.problem, &self.subject, self.ratio));
        let Some(cost) = self.cost else {
            return Some(middle?.rows.iter().any(|row| row.status != crate::results::Status::Reached));
        };
        let [good, middle, bad] = [cost(good?), cost(middle?), cost(bad?)];
        middle.is_finite().then_some(2.0 * middle > good + bad)
    }
}

/// One version for each build, in their order.
fn measure(plan: &Plan, builds: &[Build]) -> Result<Vec<Version>> {
    let scratch = tempfile::tempdir().map_err(Failure::other)?;
    let mut log = Log::open(&scratch.path().join("results.csv"))?;
    Runner::new(plan, &mut log).measure(builds)?;
    let version = |build: &Build| {
        Dataset::new(log.rows().iter().filter(|row| row.commit == build.commit).cloned().collect())?.versions.pop()
    };
    Ok(builds.iter().map(|build| version(build).expect("each build has rows")).collect())
}
