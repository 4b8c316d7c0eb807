//! An ablation's main findings, in sentences. Each names the measure that it rests on.

use crate::analysis::ablation::{Ablation, Measure, Single, curves_cross};
use crate::analysis::convergence::LEAST_BUDGET;
use crate::analysis::estimate::{Estimate, Span};
use crate::analysis::notation::{counted, estimate, factor, listed};
use crate::report::figures;
use crate::report::table::Entry;

const MOST_FINDINGS: usize = 3;
/// A factor within this of 1 is of no account.
const TRIFLE: f64 = 1.1;
/// Marks an area whose curves cross.
pub(super) const CROSSING: &str = "†";

pub(super) fn area_entry(area: Estimate) -> Entry {
    let entry = figures::estimate_entry(area);
    if curves_cross(area) {
        Entry::figure(format!("{CROSSING} {}", entry.text), area.value.known_end().unwrap_or(0.0))
    } else {
        entry
    }
}

/// The changes that take away the paper's techniques, or else those with the largest effect.
pub(super) fn leading<'a>(ablation: &'a Ablation, lead: Measure) -> Vec<&'a Single<'a>> {
    let largest = |single: &Single| {
        let effects = ablation.known_effects(single, lead);
        effects
            .iter()
            .filter_map(|(_, effect)| effect.value.known_end())
            .fold(0.0, |largest, log| log.abs().max(largest))
    };
    let (mut techniques, mut others): (Vec<_>, Vec<_>) =
        ablation.singles.iter().partition(|single| single.change.removed_technique().is_some());
    others.sort_by(|a, b| largest(b).total_cmp(&largest(a)));
    techniques.extend(others.into_iter().take(MOST_FINDINGS.saturating_sub(techniques.len())));
    techniques
}

/// The problems on which a setting pays, and those on which it costs, by one measure.
pub(super) struct Sides {
    problems: usize,
    pays: Vec<String>,
    costs: Vec<String>,
    /// Past the threshold, but by a time that may be noise.
    unclear: Vec<String>,
    crossings: Vec<String>,
}

impl Sides {
    pub(super) fn of(ablation: &Ablation, single: &Single, measure: Measure) -> Self {
        let effects = ablation.known_effects(single, measure);
        // A time is named with its interval, so that the reader sees which ones are noise.
        let figure = |effect: Estimate| if measure == Measure::TIME { estimate(effect) } else { factor(effect.value) };
        let named = |(problem, effect): &(&str, Estimate)| format!("{problem} {}", figure(*effect));
        let crossings = effects.iter().filter(|(_, effect)| measure == Measure::Area && curves_cross(*effect));
        let is_clear = |effect: &Estimate| measure != Measure::TIME || effect.exceeds(1.0).is_some();
        let (pays, costs) =
            (|effect: &Estimate| effect.value.low > TRIFLE.ln(), |effect: &Estimate| effect.value.high < -TRIFLE.ln());
        Self {
            problems: effects.len(),
            pays: effects.iter().rev().filter(|(_, effect)| pays(effect) && is_clear(effect)).map(named).collect(),
            costs: effects.iter().filter(|(_, effect)| costs(effect) && is_clear(effect)).map(named).collect(),
            unclear: effects
                .iter()
                .filter(|(_, effect)| (pays(effect) || costs(effect)) && !is_clear(effect))
                .map(named)
                .collect(),
            crossings: crossings.map(|(problem, _)| (*problem).to_owned()).collect(),
        }
    }

    /// The rest of a sentence whose subject is the setting.
    pub(super) fn in_words(&self) -> String {
        if self.problems == 0 {
            return "cannot be judged: the two sides share no budget or ratio that gives a figure.".to_owned();
        }
        let named = |problems: &[String]| {
            if problems.is_empty() { String::new() } else { format!(" ({})", listed(problems, ", ")) }
        };
        let mut text =
            format!("pays on {} of {}{}", self.pays.len(), counted(self.problems, "problem"), named(&self.pays));
        text.extend(
            (!self.costs.is_empty()).then(|| format!(", and costs on {}{}", self.costs.len(), named(&self.costs))),
        );
        text.extend((!self.unclear.is_empty()).then(|| format!("; noise may explain {}", listed(&self.unclear, ", "))));
        text.extend(
            (!self.crossings.is_empty()).then(|| format!("; the curves cross on {}", listed(&self.crossings, ", "))),
        );
        text + "."
    }

    /// What the figures of such sentences are, and the threshold.
    pub(super) fn meaning(measure: Measure) -> String {
        let figure = match measure {
            Measure::Area => format!(
                "the undecided volume without the setting over that with it, after equal work, as a geometric mean over all budgets from \
                 {LEAST_BUDGET} evaluations up. It is the same on every run. Brackets hold its least and greatest, and {CROSSING} marks \
                 curves that cross, where the better side depends on the budget"
            ),
            Measure::Undecided => {
                "the undecided volume without the setting over that with it, after equal work".to_owned()
            }
            Measure::Cost(_) => "the cost of an equal ratio without the setting over that with it".to_owned(),
        };
        format!(
            "A setting pays where its figure is above {TRIFLE}×, and costs where it is below 1/{TRIFLE}. The figure is {figure}."
        )
    }
}

/// Where the preset's own setting pays and where it costs, by the leading measure and then by what a user waits for.
pub(super) fn sentences(ablation: &Ablation, single: &Single, lead: Measure) -> [String; 2] {
    let subject = match single.change.removed_technique() {
        Some(name) => format!("{}{} in {}", name[..1].to_uppercase(), &name[1..], single.before),
        None => format!(
            "Against {}, the setting {}={} of {}",
            single.change.to,
            single.change.key,
            single.change.from(),
            single.before
        ),
    };
    let by_cost = format!("By the {} to an equal ratio", ablation.version.cost().name());
    let words = |measure| Sides::of(ablation, single, measure).in_words();
    if lead == ablation.cost() {
        return [format!("{by_cost}: {subject} {}", words(lead)), String::new()];
    }
    let costs = ablation.version.problems.iter().filter_map(|problem| ablation.evaluation_cost(problem, single));
    let each = costs
        .map(Span::exactly)
        .reduce(Span::hull)
        .map(|range| format!(" An evaluation takes {} as long without it.", factor(range)));
    [
        format!("{subject}, by undecided volume, {}", words(lead)),
        format!("{by_cost}, it {}{}", words(ablation.cost()), each.unwrap_or_default()),
    ]
}
