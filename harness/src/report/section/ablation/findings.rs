//! An ablation's main findings, in sentences.

use crate::analysis::ablation::{Ablation, Measure, Single};
use crate::analysis::estimate::{Estimate, Span};
use crate::analysis::notation::{counted, factor, listed};

const MOST_FINDINGS: usize = 3;
/// A factor within this of 1 is of no account.
const TRIFLE: f64 = 1.1;

/// The changes that take away the paper's techniques, or else those with the largest effect.
pub(super) fn leading<'a>(ablation: &'a Ablation) -> Vec<&'a Single<'a>> {
    let largest = |single: &Single| {
        let effects =
            [Measure::Undecided, Measure::TIME].into_iter().map(|measure| ablation.known_effects(single, measure));
        let effects = effects.into_iter().find(|effects| !effects.is_empty()).unwrap_or_default();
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

/// Where the change hurts, where it helps, and by how much.
pub(super) fn sentences(ablation: &Ablation, single: &Single, lead: Measure) -> String {
    let effects = ablation.known_effects(single, lead);
    let subject = match single.change.removed_technique() {
        Some(name) => format!("{}{} in {}", name[..1].to_uppercase(), &name[1..], single.before),
        None => format!("The setting {}={} of {}", single.change.key, single.change.from(), single.before),
    };
    let without = if single.change.to == "off" {
        "Without it".to_owned()
    } else {
        format!("With {}={}", single.change.key, single.change.to)
    };
    if effects.is_empty() {
        return format!(
            "{subject} cannot be judged: both sides hit their limits before any ratio or work that they share."
        );
    }
    let named = |(problem, effect): &(&str, Estimate)| format!("{} on {problem}", factor(effect.value));
    let pays: Vec<_> = effects.iter().rev().filter(|(_, effect)| effect.value.low > TRIFLE.ln()).map(named).collect();
    let costs: Vec<_> = effects.iter().filter(|(_, effect)| effect.value.high < -TRIFLE.ln()).map(named).collect();
    let what =
        if lead == Measure::Undecided { "the volume undecided after equal work" } else { "the time to an equal ratio" };
    let mut text = format!("{subject} pays on {} of {}.", pays.len(), counted(effects.len(), "problem"));
    text += &match (&pays[..], &costs[..]) {
        ([], []) => format!(" {without}, {what} is not known to change by a tenth on any."),
        (pays, []) => format!(" {without}, {what} is {}. It costs on none.", listed(pays, ", ")),
        ([], costs) => {
            format!(" It costs on {}: {}, {what} is {}.", costs.len(), without.to_lowercase(), listed(costs, ", "))
        }
        (pays, costs) => format!(
            " {without}, {what} is {}. It costs on {}: {}.",
            listed(pays, ", "),
            costs.len(),
            listed(costs, ", ")
        ),
    };
    if lead == Measure::Undecided {
        let mut costs: Vec<_> =
            ablation.version.problems.iter().filter_map(|problem| ablation.evaluation_cost(problem, single)).collect();
        costs.sort_by(f64::total_cmp);
        let costs: Vec<_> = costs.into_iter().map(|log| factor(Span::exactly(log))).collect();
        let times: Vec<_> = ablation.known_effects(single, Measure::TIME).iter().map(named).collect();
        text.extend(range(&costs).map(|costs| format!(" {without}, an evaluation takes {costs} as long.")));
        text.extend(range(&times).map(|times| format!(" The time to an equal ratio is {times}.")));
    }
    text
}

fn range(rising: &[String]) -> Option<String> {
    let (first, last) = (rising.first()?, rising.last()?);
    Some(if first == last { first.clone() } else { format!("from {first} to {last}") })
}
