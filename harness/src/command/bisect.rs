//! `paveall bisect`

use std::path::PathBuf;

use clap::Args;

use super::flags::{CountableGridFlags, RegressionFlags};
use crate::analysis::comparison::{Change, Gate, Rule, compare};
use crate::analysis::{Cell, Dataset, Metric, Version};
use crate::console;
use crate::experiment::Plan;
use crate::failure::{Failure, Result};
use crate::measure::{Build, Runner};
use crate::report::document::Document;
use crate::report::{render, section};
use crate::repository::{Repository, Source};
use crate::results::{Log, Status};

/// Find the commit that caused a regression
#[derive(Args)]
#[command(after_help = "Examples:
  paveall bisect HEAD~3 HEAD --problem robot
  paveall bisect HEAD~10 HEAD --instructions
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
    grid: CountableGridFlags,
}

/// The cell that regressed most, and how to recognise the regression in it.
struct Symptom {
    problem: String,
    subject: String,
    ratio: f64,
    sign: Sign,
}

/// In falling order of noise.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Sign {
    Cost,
    Counters,
    Status,
}

/// The commits of which one is the first bad one, and the merges that brought them in, innermost first.
struct Culprits {
    commits: Vec<String>,
    merges: Vec<String>,
}

impl Bisect {
    pub fn execute(mut self) -> Result {
        self.grid.instructions |= self.regression.gate == Gate::Instructions;
        let (mut plan, rule) = (self.grid.plan(Some(&self.experiment))?, self.regression.rule(self.grid.instructions));
        let repository = Repository::open(plan.counts_instructions)?;
        let commits = repository.range(&self.good, &self.bad)?;
        if commits.len() < 2 {
            return Err(Failure::input("GOOD and BAD are the same commit"));
        }
        let ends = build_ends(&repository, &commits)?
            .map_err(|commit| Failure::input(format!("{commit:.10} must build to be an end of the search")))?;
        let versions = measure(&plan, &ends)?;
        let changes = compare(&versions[0], &versions[1], rule);
        let [old, new] = ends.each_ref().map(|end| repository.describe(&end.commit));
        let mut document = Document::new(format!("Old: {old}. New: {new}."));
        section::comparison(&mut document, &changes, rule);
        console::print(render::terminal(&document))?;
        let Some(symptom) = Symptom::worst(&changes) else {
            return console::print("\nNo regression shows between these commits, so there is nothing to bisect.");
        };
        plan.runs.retain(|run| run.instance.name == symptom.problem && symptom.subject.starts_with(&run.subject.name));

        let culprits = Hunt { repository: &repository, plan: &plan, rule, symptom: &symptom }.along(&commits, &ends)?;
        let named = |commit: &String| format!("{commit} ({})", repository.describe(commit));
        let lead = match culprits.commits.len() {
            1 => "First bad commit",
            _ => "Some commits cannot be measured, so the first bad commit is one of",
        };
        console::print(format_args!(
            "\nRegression: {} with {} at {}.\n{lead}: {}",
            symptom.problem,
            symptom.subject,
            symptom.ratio,
            culprits.commits.iter().map(named).collect::<Vec<_>>().join(", ")
        ))?;
        culprits
            .merges
            .iter()
            .try_for_each(|merge| console::print(format_args!("It came in with the merge {}", named(merge))))
    }
}

/// The builds of a line's first and last commits, or the one of them that does not build.
fn build_ends(repository: &Repository, line: &[String]) -> Result<std::result::Result<[Build; 2], String>> {
    let build = |commit: &String| {
        let attempt = repository.build(Source::Commit(commit))?;
        Ok(attempt.failure.map_or(Ok(attempt.build), |_| Err(commit.clone())))
    };
    Ok(match build(&line[0])? {
        Ok(first) => build(&line[line.len() - 1])?.map(|last| [first, last]),
        Err(commit) => Err(commit),
    })
}

struct Hunt<'a> {
    repository: &'a Repository,
    plan: &'a Plan,
    rule: Rule,
    symptom: &'a Symptom,
}

impl Hunt<'_> {
    /// `line` runs from a good commit to a bad one, and `ends` are their builds.
    fn along(&self, line: &[String], [good, bad]: &[Build; 2]) -> Result<Culprits> {
        // The culprit is after `low` and at or before `high`.
        let (mut low, mut high) = (0, line.len() - 1);
        let mut untried: Vec<_> = (1..high).collect();
        while let Some(&middle) = untried.get(untried.len() / 2) {
            untried.retain(|&index| index != middle);
            let attempt = self.repository.build(Source::Commit(&line[middle]))?;
            if attempt.failure.is_some() {
                continue;
            }
            // Both ends run again beside it, so that a slow spell of the machine cannot mislead.
            let versions = measure(self.plan, &[good.clone(), attempt.build, bad.clone()])?;
            let Some(is_bad) = self.symptom.shows_in(&versions, self.rule.metric()) else { continue };
            let verdict = if is_bad { "bad" } else { "good" };
            console::notice(format_args!("{verdict}: {}", self.repository.describe(&line[middle])));
            *(if is_bad { &mut high } else { &mut low }) = middle;
            untried.retain(|index| (low..high).contains(index));
        }
        let within = if high == low + 1 { self.within_merge(&line[high], &line[low])? } else { None };
        Ok(within.unwrap_or_else(|| Culprits { commits: line[low + 1..=high].to_vec(), merges: Vec::new() }))
    }

    /// If a bad commit is a merge, the culprit on a branch that it joins to its good parent. That branch lacks
    /// what the parent has gained since the fork, so it is judged against the fork, and not against the good end.
    fn within_merge(&self, commit: &str, parent: &str) -> Result<Option<Culprits>> {
        for line in self.repository.merged_lines(commit, parent)?.iter().filter(|line| line.len() > 1) {
            let Ok(ends) = build_ends(self.repository, line)? else { continue };
            let versions = measure(self.plan, &ends)?;
            if compare(&versions[0], &versions[1], self.rule).iter().any(|change| self.symptom.is_that_of(change)) {
                let mut culprits = self.along(line, &ends)?;
                culprits.merges.push(commit.to_owned());
                return Ok(Some(culprits));
            }
        }
        Ok(None)
    }
}

impl Symptom {
    /// A change of status or of counters is free of noise, so it is followed before one of time.
    fn worst(changes: &[Change]) -> Option<Self> {
        let sign = |change: &Change| match (change.status_regressed(), change.counters_regressed()) {
            (true, _) => Sign::Status,
            (_, true) => Sign::Counters,
            _ => Sign::Cost,
        };
        let regressions = changes.iter().filter(|change| change.is_regression());
        let change = regressions
            .max_by(|a, b| sign(a).cmp(&sign(b)).then(a.cost.interval.low.total_cmp(&b.cost.interval.low)))?;
        let (problem, subject) = (change.problem.to_owned(), change.subject.to_owned());
        Some(Self { problem, subject, ratio: change.old.target(), sign: sign(change) })
    }

    fn is_that_of(&self, change: &Change) -> bool {
        (change.problem, change.subject, change.old.target()) == (&self.problem, &self.subject, self.ratio)
            && change.is_regression()
    }

    /// Whether the middle of three versions is nearer the last than the first. `None` if it cannot be measured.
    fn shows_in(&self, versions: &[Version], metric: Metric) -> Option<bool> {
        let [good, middle, bad] = [0, 1, 2].map(|index| versions[index].cell(&self.problem, &self.subject, self.ratio));
        let cells = [good?, middle?, bad?];
        let metric = metric.shared_by(cells);
        let [good, middle, bad] = match self.sign {
            Sign::Status => return Some(cells[1].rows.iter().any(|row| row.status != Status::Reached)),
            Sign::Counters => cells.map(|cell| cell.median(Metric::Evaluations).low + cell.median(Metric::Nodes).low),
            Sign::Cost => cells.map(|cell: &Cell| cell.mean(metric).low),
        };
        middle.is_finite().then_some(2.0 * middle > good + bad)
    }
}

/// One version for each build, in their order.
fn measure(plan: &Plan, builds: &[Build]) -> Result<Vec<Version>> {
    let scratch = tempfile::tempdir().map_err(Failure::other)?;
    let mut log = Log::open(&scratch.path().join("results.csv"))?;
    Runner::new(plan, &mut log).measure(builds)?;
    Dataset::new(log.rows().to_vec()).iter().flat_map(|dataset| &dataset.warnings).for_each(console::warn);
    let version = |build: &Build| {
        Dataset::new(log.rows().iter().filter(|row| row.commit == build.commit).cloned().collect())?.versions.pop()
    };
    Ok(builds.iter().map(|build| version(build).expect("each build has rows")).collect())
}
