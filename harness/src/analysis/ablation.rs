//! The effect of each switch, from strategies that differ in that switch alone.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use paveall_solver::Strategy;

use super::estimate::{Estimate, Span};
use super::{Cell, Metric, Version};

/// One switch moved from its preset's value.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Change {
    /// The subject with no switch moved.
    pub base: String,
    pub key: String,
    pub value: String,
}

impl Change {
    pub fn label(&self) -> String {
        let preset = self.base.split(' ').next().and_then(|name| name.parse::<Strategy>().ok());
        let from = preset.and_then(|preset| preset.get(&self.key)).unwrap_or("preset");
        format!("{}: {from} → {}", self.key, self.value)
    }
}

/// A factor on one problem, or over all of them.
#[derive(Clone, Copy, Debug)]
pub struct Factor {
    pub estimate: Estimate,
    /// The comparisons behind it, and how many of those give only a bound or nothing.
    pub comparisons: usize,
    pub bounded: usize,
}

type Settings = BTreeMap<String, String>;

pub struct Ablation<'a> {
    pub version: &'a Version,
    subjects: HashMap<(String, Settings), &'a str>,
}

impl<'a> Ablation<'a> {
    pub fn new(version: &'a Version) -> Self {
        let split = |subject: &str| {
            let base = subject.split(' ').filter(|word| !word.contains('=')).collect::<Vec<_>>().join(" ");
            (
                base,
                subject
                    .split(' ')
                    .filter_map(|word| word.split_once('='))
                    .map(|(key, value)| (key.to_owned(), value.to_owned()))
                    .collect(),
            )
        };
        Self { version, subjects: version.subjects.iter().map(|subject| (split(subject), subject.as_str())).collect() }
    }

    /// Every change that some pair of strategies isolates.
    pub fn changes(&self) -> Vec<Change> {
        let moved = self.subjects.keys().flat_map(|(base, settings)| {
            settings.iter().map(|(key, value)| Change { base: base.clone(), key: key.clone(), value: value.clone() })
        });
        moved.collect::<BTreeSet<_>>().into_iter().filter(|change| !self.corners(&[change]).is_empty()).collect()
    }

    /// Every two changes that were run with and without each other.
    pub fn crossed_changes(&self) -> Vec<[Change; 2]> {
        let changes = self.changes();
        let pairs = changes.iter().flat_map(|first| changes.iter().map(move |second| [first, second]));
        let crossed = pairs.filter(|[first, second]| {
            first.base == second.base && first.key < second.key && !self.corners(&[first, second]).is_empty()
        });
        crossed.map(|pair| pair.map(Change::clone)).collect()
    }

    /// For each setting of the other switches, the subjects with every subset of `changes`.
    /// Bit `i` of a subject's position says whether it has change `i`.
    fn corners(&self, changes: &[&Change]) -> Vec<Vec<&'a str>> {
        let untouched = |(base, settings): &&(String, Settings)| {
            changes.iter().all(|change| change.base == *base && !settings.contains_key(&change.key))
        };
        let corner = |(base, settings): &(String, Settings), subset: usize| {
            let mut settings = settings.clone();
            let chosen = changes.iter().enumerate().filter(|(index, _)| subset >> index & 1 == 1);
            settings.extend(chosen.map(|(_, change)| (change.key.clone(), change.value.clone())));
            self.subjects.get(&(base.clone(), settings)).copied()
        };
        self.subjects
            .keys()
            .filter(untouched)
            .filter_map(|context| (0..1 << changes.len()).map(|subset| corner(context, subset)).collect())
            .collect()
    }

    /// The subjects' cells at the highest ratio that at most one of them failed to reach, so that
    /// what they give is exact or a one-sided bound.
    fn deepest(&self, problem: &str, subjects: &[&str]) -> Option<Vec<&'a Cell>> {
        let at = |cell: &Cell| {
            subjects
                .iter()
                .map(|subject| self.version.cell(problem, subject, cell.target()))
                .collect::<Option<Vec<_>>>()
        };
        self.version
            .series(problem, subjects[0])
            .iter()
            .rev()
            .filter_map(at)
            .find(|cells| cells.iter().filter(|cell| !cell.is_reached()).count() <= 1)
    }

    /// With one change, how many times the cost it makes. With two, how many times larger the
    /// first one's factor is when the second is made too.
    pub fn factor(&self, problem: &str, changes: &[&Change], metric: Metric) -> Option<Factor> {
        let mut corners = self.corners(changes);
        corners.retain(|subjects| subjects.iter().all(|subject| !self.version.series(problem, subject).is_empty()));
        let groups: Vec<_> = corners.iter().map(|subjects| self.deepest(problem, subjects)).collect();
        let contrast = |cells: &Option<Vec<&Cell>>| {
            let mut spans: Vec<_> = cells.iter().flatten().map(|cell| cell.median(metric)).collect();
            while spans.len() > 1 {
                spans = spans.chunks(2).map(|pair| pair[1].over(pair[0])).collect();
            }
            spans.first().copied().unwrap_or(Span::UNKNOWN)
        };
        let spans: Vec<_> = groups.iter().map(contrast).collect();
        let estimate = match &groups[..] {
            [] => return None,
            // A lone comparison has only its repetitions to judge it by.
            [Some(cells)] if cells.len() == 2 => Cell::quotient(&[(cells[1], cells[0])], metric),
            _ => Estimate::median(&spans),
        };
        Some(Factor {
            estimate,
            comparisons: spans.len(),
            bounded: spans.iter().filter(|span| !span.is_exact()).count(),
        })
    }

    /// The median of the problems' factors.
    pub fn overall(&self, changes: &[&Change], metric: Metric) -> Factor {
        let factors: Vec<_> =
            self.version.problems.iter().filter_map(|problem| self.factor(problem, changes, metric)).collect();
        let values: Vec<_> = factors.iter().map(|factor| factor.estimate.value).collect();
        Factor {
            estimate: if let [only] = factors[..] { only.estimate } else { Estimate::median(&values) },
            comparisons: factors.iter().map(|factor| factor.comparisons).sum(),
            bounded: factors.iter().map(|factor| factor.bounded).sum(),
        }
    }
}
