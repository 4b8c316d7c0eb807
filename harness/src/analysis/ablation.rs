//! The effect of each switch, from strategies that differ in that switch alone.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use paveall_solver::Strategy;

use super::convergence::Convergence;
use super::estimate::{Estimate, Span};
use super::{Cell, Metric, Version};

/// The paper's techniques for parameters, by their switches. Ablations lead with these.
pub const TECHNIQUES: [(&str, &str); 3] = [
    ("param-pruning", "parameter pruning"),
    ("param-bisection", "parameter bisection"),
    ("instantiation", "instantiation"),
];

/// What a change is judged by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// The boundary volume left after equal work.
    Undecided,
    /// The same as a geometric mean over all budgets, with the least and the greatest for its interval.
    Area,
    /// The cost of an equal ratio.
    Cost(Metric),
}

impl Measure {
    pub const TIME: Self = Self::Cost(Metric::Time);
    pub const ALL: [Self; 5] =
        [Self::Area, Self::Undecided, Self::TIME, Self::Cost(Metric::Evaluations), Self::Cost(Metric::Memory)];

    pub fn name(self) -> &'static str {
        match self {
            Self::Undecided => "undecided",
            Self::Area => "area",
            Self::TIME => "seconds",
            Self::Cost(metric) => metric.name(),
        }
    }
}

/// Whether an area's two curves cross: each is ahead at some budget.
pub fn curves_cross(area: Estimate) -> bool {
    area.value != Span::UNKNOWN && area.interval.low < 0.0 && area.interval.high > 0.0
}

/// One switch moved from its preset's value.
#[derive(Clone, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Change {
    /// The subject with no switch moved.
    base: String,
    pub key: String,
    pub to: String,
}

impl Change {
    pub fn from(&self) -> &'static str {
        let preset = self.base.split(' ').next().and_then(|name| name.parse::<Strategy>().ok());
        preset.and_then(|preset| preset.get(&self.key)).unwrap_or("preset")
    }

    pub fn label(&self) -> String {
        format!("{}: {} → {}", self.key, self.from(), self.to)
    }

    /// The name of the paper's technique that this takes away, if it takes one away.
    pub fn removed_technique(&self) -> Option<&'static str> {
        TECHNIQUES.iter().find(|(key, _)| *key == self.key && self.to == "off").map(|(_, name)| *name)
    }
}

/// A change made to the preset itself, or failing that to the strategy nearest to it.
#[derive(Clone)]
pub struct Single<'a> {
    pub change: Change,
    pub before: &'a str,
    pub after: &'a str,
}

impl Single<'_> {
    fn subjects(&self) -> [&str; 2] {
        [self.before, self.after]
    }
}

type Settings = BTreeMap<String, String>;

pub struct Ablation<'a> {
    pub version: &'a Version,
    /// The paper's techniques come first.
    pub singles: Vec<Single<'a>>,
    subjects: HashMap<(String, Settings), &'a str>,
}

impl<'a> Ablation<'a> {
    pub fn new(version: &'a Version) -> Self {
        let split = |subject: &str| {
            let base = subject.split(' ').filter(|word| !word.contains('=')).collect::<Vec<_>>().join(" ");
            let settings = subject.split(' ').filter_map(|word| word.split_once('='));
            (base, settings.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
        };
        let subjects = version.subjects.iter().map(|subject| (split(subject), subject.as_str())).collect();
        let mut ablation = Self { version, singles: Vec::new(), subjects };
        let moved = ablation.subjects.keys().flat_map(|(base, settings): &(String, Settings)| {
            settings.iter().map(|(key, to)| Change { base: base.clone(), key: key.clone(), to: to.clone() })
        });
        let single = |change: Change| {
            let nearest =
                ablation.corners(&[&change]).into_iter().min_by_key(|pair| (pair[0].matches('=').count(), pair[0]))?;
            Some(Single { change, before: nearest[0], after: nearest[1] })
        };
        let mut singles: Vec<_> = moved.collect::<BTreeSet<_>>().into_iter().filter_map(single).collect();
        singles.sort_by_key(|Single { change, .. }| {
            let technique = TECHNIQUES.iter().position(|(key, _)| *key == change.key);
            (change.base.clone(), change.removed_technique().is_none(), technique.unwrap_or(usize::MAX))
        });
        ablation.singles = singles;
        ablation
    }

    /// The measures that its rows have.
    pub fn measures(&self) -> Vec<Measure> {
        Measure::ALL
            .into_iter()
            .chain(self.version.has_instructions().then_some(Measure::Cost(Metric::Instructions)))
            .collect()
    }

    /// What a user would wait for: instructions where they were counted, and otherwise time.
    pub fn cost(&self) -> Measure {
        if self.version.cost().is_time() { Measure::TIME } else { Measure::Cost(Metric::Instructions) }
    }

    /// The change that turns a switch off.
    pub fn removal(&self, key: &str) -> Option<&Single<'a>> {
        self.singles.iter().find(|single| single.change.key == key && single.change.to == "off")
    }

    /// The same change, made once `other` is.
    pub fn given(&self, single: &Single, other: &Change) -> Option<Single<'a>> {
        let corners = (other.key != single.change.key).then(|| self.corners(&[&single.change, other]))?;
        let corners = corners.into_iter().find(|corners| corners[0] == single.before)?;
        Some(Single { change: single.change.clone(), before: corners[2], after: corners[3] })
    }

    /// Every two changes that were run with and without each other.
    pub fn crossed_changes(&self) -> Vec<[&Change; 2]> {
        let changes = || self.singles.iter().map(|single| &single.change);
        let pairs = changes().flat_map(|first| changes().map(move |second| [first, second]));
        pairs
            .filter(|[first, second]| {
                first.base == second.base && first.key < second.key && !self.corners(&[first, second]).is_empty()
            })
            .collect()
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
            settings.extend(chosen.map(|(_, change)| (change.key.clone(), change.to.clone())));
            self.subjects.get(&(base.clone(), settings)).copied()
        };
        self.subjects
            .keys()
            .filter(untouched)
            .filter_map(|context| (0..1 << changes.len()).map(|subset| corner(context, subset)).collect())
            .collect()
    }

    fn runs(&self, problem: &str, subjects: &[&str]) -> Option<Vec<Convergence>> {
        subjects.iter().map(|subject| Convergence::of(self.version, problem, subject)).collect()
    }

    /// The most evaluations that all the subjects made, and the share that each then left undecided.
    pub fn at_equal_work(&self, problem: &str, subjects: &[&str]) -> Option<(u64, Vec<Span>)> {
        Convergence::at_equal_work(&self.runs(problem, subjects)?)
    }

    /// The evaluations after which, and the ratio at which, a change is judged.
    pub fn places(&self, problem: &str, single: &Single) -> (Option<u64>, Option<f64>) {
        let (work, cells) =
            (self.at_equal_work(problem, &single.subjects()), self.version.deepest(problem, &single.subjects()));
        (work.map(|(work, _)| work), cells.map(|cells| cells[0].target()))
    }

    /// For two subjects, the second over the first. For four, how many times larger that is in the
    /// second pair than in the first. `None` if they were not all run on the problem.
    fn contrast(&self, problem: &str, subjects: &[&str], measure: Measure) -> Option<Estimate> {
        subjects.iter().all(|subject| !self.version.series(problem, subject).is_empty()).then_some(())?;
        let quotients = |mut spans: Vec<Span>| {
            while spans.len() > 1 {
                spans = spans.chunks(2).map(|pair| pair[1].over(pair[0])).collect();
            }
            spans.first().copied().unwrap_or(Span::UNKNOWN)
        };
        Some(match measure {
            Measure::Area => {
                Convergence::over_all_budgets(&self.runs(problem, subjects).unwrap_or_default(), quotients)
            }
            Measure::Undecided => {
                Estimate::certain(quotients(self.at_equal_work(problem, subjects).unwrap_or_default().1))
            }
            Measure::Cost(metric) => match &self.version.deepest(problem, subjects).unwrap_or_default()[..] {
                &[before, after] => Cell::quotient(&[(after, before)], metric),
                cells => {
                    let metric = metric.shared_by(cells.iter().copied());
                    Estimate::certain(quotients(cells.iter().map(|cell| cell.median(metric)).collect()))
                }
            },
        })
    }

    /// The measure with the change over the measure without it.
    pub fn effect(&self, problem: &str, single: &Single, measure: Measure) -> Option<Estimate> {
        self.contrast(problem, &single.subjects(), measure)
    }

    /// The effect on each problem where anything is known of it, in rising order.
    pub fn known_effects(&self, single: &Single, measure: Measure) -> Vec<(&'a str, Estimate)> {
        let effects = self
            .version
            .problems
            .iter()
            .filter_map(|problem| Some((problem.as_str(), self.effect(problem, single, measure)?)));
        let mut effects: Vec<_> =
            effects.filter_map(|(problem, effect)| Some((effect.value.known_end()?, problem, effect))).collect();
        effects.sort_by(|a, b| a.0.total_cmp(&b.0));
        effects.into_iter().map(|(_, problem, effect)| (problem, effect)).collect()
    }

    /// The median of those. For an area, the least and the greatest are medians too.
    pub fn summary(&self, single: &Single, measure: Measure) -> Estimate {
        let effects = self.known_effects(single, measure);
        let summary = median(effects.iter().map(|(_, effect)| *effect));
        let ranges: Vec<_> = effects.iter().map(|(_, effect)| effect.interval).collect();
        if measure == Measure::Area { Estimate { interval: Span::median(&ranges), ..summary } } else { summary }
    }

    /// How many times as long an evaluation takes with the change, as a logarithm.
    pub fn evaluation_cost(&self, problem: &str, single: &Single) -> Option<f64> {
        self.version.evaluation_cost(problem, single.subjects())
    }

    /// The median over the problems of the median over the other switches' settings: for one change
    /// its effect, and for two how many times larger the first one's is when the second is made too.
    pub fn over_all_settings(&self, changes: &[&Change], measure: Measure) -> Estimate {
        let corners = self.corners(changes);
        let on_problem =
            |problem: &String| median(corners.iter().filter_map(|subjects| self.contrast(problem, subjects, measure)));
        median(self.version.problems.iter().map(on_problem))
    }
}

/// Of the estimates that say anything.
fn median(estimates: impl Iterator<Item = Estimate>) -> Estimate {
    let known: Vec<_> = estimates.filter(|estimate| estimate.value != Span::UNKNOWN).collect();
    if let [only] = known[..] {
        only
    } else {
        Estimate::median(&known.iter().map(|estimate| estimate.value).collect::<Vec<_>>())
    }
}
