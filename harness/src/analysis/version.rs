//! The rows of one version of the code, sorted into cells.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use paveall_problems::Benchmark;
use paveall_solver::Strategy;

use super::estimate::Span;
use super::{Cell, Metric};
use crate::results::{Row, Status};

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
    pub(super) fn new(mut rows: Vec<Row>) -> Self {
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

    /// The subjects' cells at the highest ratio that at most one of them failed to reach, so that
    /// their quotient is exact or a one-sided bound.
    pub fn deepest(&self, problem: &str, subjects: &[&str]) -> Option<Vec<&Cell>> {
        let at = |cell: &Cell| {
            let cells = subjects.iter().map(|subject| self.cell(problem, subject, cell.target()));
            cells
                .map(|cell| cell.filter(|cell| !cell.observations(Metric::Time).is_empty()))
                .collect::<Option<Vec<_>>>()
        };
        let mut groups = self.series(problem, subjects[0]).iter().rev().filter_map(at);
        groups.find(|cells| cells.iter().filter(|cell| !cell.is_reached()).count() <= 1)
    }

    /// The same version with only some of its rows, if there are any.
    pub fn only(&self, keep: impl Fn(&Row) -> bool) -> Option<Self> {
        Some(self.rows().filter(|row| keep(row)).cloned().collect::<Vec<_>>())
            .filter(|rows| !rows.is_empty())
            .map(Self::new)
    }

    /// The logarithm of how many times as long an evaluation takes the second subject as the first, over each one's longest run.
    pub fn evaluation_cost(&self, problem: &str, subjects: [&str; 2]) -> Option<f64> {
        let longest = |subject| self.series(problem, subject).iter().rfind(|cell| cell.typical().evaluations > 0);
        let [first, second] = [longest(subjects[0])?, longest(subjects[1])?];
        let clock = Metric::Time.shared_by([first, second]);
        let cost = |cell: &Cell| {
            let both = cell.observations(clock).into_iter().zip(cell.observations(Metric::Evaluations));
            Span::median(&both.map(|(time, evaluations)| Span::exactly(time.low - evaluations.low)).collect::<Vec<_>>())
                .known_end()
        };
        Some(cost(second)? - cost(first)?)
    }

    /// The time that all its cells can be compared in.
    pub fn clock(&self) -> Metric {
        Metric::Time.shared_by(self.series.values().flatten())
    }

    pub fn has_instructions(&self) -> bool {
        self.rows().any(|row| row.instructions.is_some())
    }

    /// What its subjects are judged by: instructions if every one has them, and otherwise time.
    pub fn cost(&self) -> Metric {
        let is_counted = self.has_instructions()
            && self.rows().all(|row| row.instructions.is_some() || row.status != Status::Reached);
        if is_counted { Metric::Instructions } else { self.clock() }
    }

    pub fn is_dirty(&self) -> bool {
        self.rows().next().is_some_and(|row| row.dirty)
    }

    /// The number of commits up to it, or 0 if that is not known.
    pub fn depth(&self) -> u64 {
        self.rows().next().map_or(0, |row| row.commit_depth)
    }

    pub fn is_measured(&self) -> bool {
        self.rows().any(|row| row.status != Status::Crashed)
    }

    pub fn crashes(&self) -> impl Iterator<Item = &Row> {
        self.rows().filter(|row| row.status == Status::Crashed)
    }

    /// Its label, and what it changed if the rows say so.
    pub fn title(&self) -> String {
        let subject = self.rows().next().map(|row| if row.dirty { "uncommitted changes" } else { &row.commit_subject });
        format!("{} {}", self.label, subject.unwrap_or_default()).trim_end().to_owned()
    }

    /// The different values of a column.
    pub fn values(&self, column: impl Fn(&Row) -> String) -> Vec<String> {
        distinct(self.rows().map(column).filter(|value| !value.is_empty()))
    }
}

fn subject(row: &Row) -> String {
    if row.threads == 1 { row.strategy.clone() } else { format!("{} on {} threads", row.strategy, row.threads) }
}

pub(super) fn is_committed(row: &Row) -> bool {
    !row.dirty && row.commit != "unknown"
}

pub(super) fn distinct<T: Clone + Eq + Hash>(values: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    values.filter(|value| seen.insert(value.clone())).collect()
}
