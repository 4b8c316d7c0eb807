//! Rows from any number of files, sorted into versions of the code and then into cells.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;
use std::path::PathBuf;

use paveall_problems::Benchmark;
use paveall_solver::Strategy;

use super::estimate::{ALPHA, Estimate, Span};
use crate::failure::{Failure, Result};
use crate::results::manifest::{self, MissingCells};
use crate::results::{self, Row, Status};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Time,
    Evaluations,
    Memory,
}

impl Metric {
    pub const ALL: [Self; 3] = [Self::Time, Self::Evaluations, Self::Memory];

    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Evaluations => "evaluations",
            Self::Memory => "memory",
        }
    }

    /// What reaching the row's ratio costs. A run that stopped short gives a lower bound.
    fn of(self, row: &Row) -> Option<Span> {
        let log = match self {
            Self::Time => row.seconds.max(1e-9).ln(),
            Self::Evaluations => (row.evaluations.max(1) as f64).ln(),
            Self::Memory => (row.search_memory_bytes.max(1) as f64).ln(),
        };
        match row.status {
            Status::Reached => Some(Span::exactly(log)),
            Status::Unsupported | Status::Crashed => None,
            _ => Some(Span::at_least(log)),
        }
    }
}

/// The repetitions of one problem, subject and target ratio. There is at least one.
#[derive(Debug)]
pub struct Cell {
    pub rows: Vec<Row>,
}

impl Cell {
    pub fn target(&self) -> f64 {
        self.rows[0].target_ratio
    }

    pub fn observations(&self, metric: Metric) -> Vec<Span> {
        self.rows.iter().filter_map(|row| metric.of(row)).collect()
    }

    pub fn median(&self, metric: Metric) -> Span {
        Span::median(&self.observations(metric))
    }

    /// `Reached` if the median run got there, and otherwise the commonest way to fail.
    pub fn status(&self) -> Status {
        if self.median(Metric::Time).is_exact() {
            return Status::Reached;
        }
        let failures: Vec<_> =
            self.rows.iter().map(|row| row.status).filter(|&status| status != Status::Reached).collect();
        let count = |status: &Status| failures.iter().filter(|other| *other == status).count();
        failures.iter().copied().collect::<BTreeSet<_>>().into_iter().max_by_key(count).unwrap_or(Status::Reached)
    }

    pub fn is_reached(&self) -> bool {
        self.status() == Status::Reached
    }

    /// A row with the cell's status, for the figures that do not vary between repetitions.
    pub fn typical(&self) -> &Row {
        let status = self.status();
        self.rows.iter().find(|row| row.status == status).unwrap_or(&self.rows[0])
    }

    /// How many times as costly the first cells are as the second, as a geometric mean over the
    /// pairs. Cells of one run are not independent, so each repetition is one observation.
    pub fn quotient(pairs: &[(&Self, &Self)], metric: Metric) -> Estimate {
        let by_repetition = |cells: Vec<&Self>| {
            let series: Vec<_> = cells.iter().map(|cell| cell.observations(metric)).collect();
            let repetitions = series.iter().map(Vec::len).min().unwrap_or(0);
            (0..repetitions)
                .map(|index| Span::mean(&series.iter().map(|values| values[index]).collect::<Vec<_>>()))
                .collect::<Vec<_>>()
        };
        let (numerators, denominators) = pairs.iter().copied().unzip();
        Estimate::quotient(&by_repetition(numerators), &by_repetition(denominators), ALPHA)
    }
}

/// The rows of one commit, or of one build of a changed tree.
#[derive(Debug)]
pub struct Version {
    pub label: String,
    pub problems: Vec<String>,
    /// Strategies and external solvers, with the number of threads where it is not 1.
    pub subjects: Vec<String>,
    /// For each problem and subject, in rising order of ratio.
    series: HashMap<(String, String), Vec<Cell>>,
}

impl Version {
    fn new(mut rows: Vec<Row>) -> Self {
        let first = &rows[0];
        let build = first.build.trim_start_matches("sha256:");
        let label = if is_committed(first) {
            format!("{:.8}", first.commit)
        } else {
            format!("{:.8}+{build:.4}", first.commit)
        };
        let mut problems = distinct(rows.iter().map(|row| row.problem.clone()));
        problems.sort_by_key(|name| {
            (Benchmark::all().iter().position(|benchmark| benchmark.name == *name).unwrap_or(usize::MAX), name.clone())
        });
        let mut subjects = distinct(rows.iter().map(subject));
        subjects.sort_by_cached_key(|subject| {
            let preset = Strategy::presets().position(|preset| subject.split(' ').next() == Some(preset.preset()));
            (subject.matches('=').count(), preset, subject.clone())
        });
        rows.sort_by(|a, b| a.target_ratio.total_cmp(&b.target_ratio).then(a.repetition.cmp(&b.repetition)));
        let mut series: HashMap<_, Vec<Cell>> = HashMap::new();
        for row in rows {
            let cells = series.entry((row.problem.clone(), subject(&row))).or_default();
            match cells.last_mut().filter(|cell| cell.target() == row.target_ratio) {
                Some(cell) => cell.rows.push(row),
                None => cells.push(Cell { rows: vec![row] }),
            }
        }
        Self { label, problems, subjects, series }
    }

    pub fn series(&self, problem: &str, subject: &str) -> &[Cell] {
        self.series.get(&(problem.to_owned(), subject.to_owned())).map_or(&[], Vec::as_slice)
    }

    pub fn cell(&self, problem: &str, subject: &str, ratio: f64) -> Option<&Cell> {
        let series = self.series(problem, subject);
        series.binary_search_by(|cell| cell.target().total_cmp(&ratio)).ok().map(|index| &series[index])
    }

    /// Each cell with its problem and subject, in table order.
    pub fn cells(&self) -> impl Iterator<Item = (&str, &str, &Cell)> {
        let pairs = self
            .problems
            .iter()
            .flat_map(|problem| self.subjects.iter().map(move |subject| (problem.as_str(), subject.as_str())));
        pairs.flat_map(|(problem, subject)| {
            self.series(problem, subject).iter().map(move |cell| (problem, subject, cell))
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.cells().flat_map(|(_, _, cell)| &cell.rows)
    }

    /// Every target ratio of a problem, in rising order.
    pub fn ratios(&self, problem: &str) -> Vec<f64> {
        let mut ratios: Vec<_> =
            self.subjects.iter().flat_map(|subject| self.series(problem, subject)).map(Cell::target).collect();
        ratios.sort_by(f64::total_cmp);
        ratios.dedup();
        ratios
    }

    /// The cells of two subjects at each ratio that both were run to.
    pub fn pairs(&self, problem: &str, first: &str, second: &str) -> Vec<(&Cell, &Cell)> {
        let pairs = self
            .series(problem, first)
            .iter()
            .filter_map(|cell| Some((cell, self.cell(problem, second, cell.target())?)));
        pairs
            .filter(|(a, b)| !a.observations(Metric::Time).is_empty() && !b.observations(Metric::Time).is_empty())
            .collect()
    }

    /// The different values of a column.
    pub fn values(&self, column: impl Fn(&Row) -> String) -> Vec<String> {
        distinct(self.rows().map(column).filter(|value| !value.is_empty()))
    }
}

fn subject(row: &Row) -> String {
    if row.threads == 1 { row.strategy.clone() } else { format!("{} on {} threads", row.strategy, row.threads) }
}

fn is_committed(row: &Row) -> bool {
    !row.dirty && row.commit != "unknown"
}

fn distinct<T: Clone + Eq + Hash>(values: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    values.filter(|value| seen.insert(value.clone())).collect()
}

pub struct Dataset {
    /// Oldest first. There is at least one.
    pub versions: Vec<Version>,
    /// What a reader should know before trusting a comparison.
    pub warnings: Vec<String>,
    /// What the plans of sharded runs list, and no file has.
    pub missing: MissingCells,
}

impl Dataset {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let rows = paths.iter().map(|path| results::read(path)).collect::<Result<Vec<_>>>()?.concat();
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let missing = manifest::missing(paths, &rows)?;
        let mut dataset = Self::new(rows)
            .ok_or_else(|| Failure::input(format!("{}: there are no rows of results", names.join(", "))))?;
        if !missing.is_empty() {
            dataset.warnings.push(format!(
                "{} pairs of problem and strategy lack rows that their experiment lists.",
                missing.len()
            ));
        }
        Ok(Self { missing, ..dataset })
    }

    pub fn new(mut rows: Vec<Row>) -> Option<Self> {
        let mut warnings = Vec::new();
        let (count, mut seen) = (rows.len(), HashSet::new());
        rows.retain(|row| seen.insert(row.fields().join("\n")));
        if rows.len() < count {
            warnings.push(format!("Rows given twice, which count once: {}.", count - rows.len()));
        }
        warnings.extend(separate_texts(&mut rows));
        let cpus = distinct(rows.iter().map(|row| row.cpu.as_str()));
        if cpus.len() > 1 {
            warnings.push(format!(
                "The rows come from different CPUs, so their times are not comparable: {}.",
                cpus.join("; ")
            ));
        }
        let mut groups: HashMap<_, Vec<Row>> = HashMap::new();
        for row in rows {
            let build = if is_committed(&row) { String::new() } else { row.build.clone() };
            groups.entry((row.commit.clone(), build)).or_default().push(row);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_cached_key(|(key, rows)| {
            (rows[0].commit_depth, rows[0].dirty, rows.iter().map(|row| row.time.clone()).min(), key.clone())
        });
        let versions: Vec<_> = groups.into_iter().map(|(_, rows)| Version::new(rows)).collect();
        for version in versions.iter().filter(|version| version.values(|row| row.build.clone()).len() > 1) {
            warnings.push(format!("The rows of commit {} come from several builds, and are pooled.", version.label));
        }
        (!versions.is_empty()).then_some(Self { versions, warnings, missing: MissingCells::new() })
    }

    /// The newest version that has any measurement.
    pub fn latest(&self) -> &Version {
        self.versions
            .iter()
            .rev()
            .find(|version| version.is_measured())
            .unwrap_or(&self.versions[self.versions.len() - 1])
    }
}

impl Version {
    pub fn is_measured(&self) -> bool {
        self.rows().any(|row| row.status != Status::Crashed)
    }
}

/// Gives different texts of one problem different names, and returns a warning for each such problem.
fn separate_texts(rows: &mut [Row]) -> Vec<String> {
    let texts = distinct(rows.iter().map(|row| (row.problem.clone(), row.problem_hash.clone())));
    let mut seen = HashSet::new();
    let ambiguous: BTreeSet<_> =
        texts.into_iter().map(|(name, _)| name).filter(|name| !seen.insert(name.clone())).collect();
    for row in rows.iter_mut().filter(|row| ambiguous.contains(&row.problem)) {
        row.problem = format!("{}@{:.6}", row.problem, row.problem_hash.trim_start_matches("sha256:"));
    }
    ambiguous
        .iter()
        .map(|name| format!("The rows have different texts of the problem {name}, which are kept apart."))
        .collect()
}
