//! What each switch is worth: the findings in words, then on each problem, then in summary.

mod effects_file;
mod findings;
mod together;

use crate::analysis::Metric;
use crate::analysis::ablation::{Ablation, Measure, Single, curves_cross};
use crate::analysis::convergence::{Convergence, FITTED_SPAN};
use crate::analysis::estimate::{Estimate, Span};
use crate::analysis::notation::{counted, factor, listed};
use crate::plot::{HeatMap, Tile};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};
use findings::{CROSSING, Sides, area_entry};

pub fn ablation(document: &mut Document, ablation: &Ablation) {
    let is_known =
        |measure: &Measure| ablation.singles.iter().any(|single| !ablation.known_effects(single, *measure).is_empty());
    let lead = [Measure::Area, Measure::Undecided].into_iter().find(is_known).unwrap_or(ablation.cost());
    let (is_answered, leading) = (together::together(document, ablation), findings::leading(ablation, lead));
    let name = if is_answered { "switches" } else { "answer" };
    document.heading("What each switch is worth beside all the others", Detail::Main);
    for sentence in
        leading.iter().flat_map(|single| findings::sentences(ablation, single, lead)).filter(|text| !text.is_empty())
    {
        document.finding(name, sentence);
    }
    document.finding(name, Sides::meaning(lead));
    document.plot(description(lead), None, heat_map(ablation, lead));
    document.paragraph(
        "Costs are compared at the highest ratio that either side reached; if the other hit a limit, the figure is a bound. Times \
         vary between runs, and their brackets hold the 95% confidence interval.",
    );
    document.table("main effects", main_effects(ablation, &leading, lead));
    convergence(document, ablation);

    document.heading("Every change on every problem", Detail::Reference);
    for measure in [Measure::Undecided, ablation.cost(), Measure::Cost(Metric::Evaluations)] {
        if measure != lead && is_known(&measure) {
            document.plot(description(measure), None, heat_map(ablation, measure));
        }
    }
    document.table("effects", every_effect(ablation));
    medians(document, ablation, lead);
    interactions(document, ablation);
    document.attachments.push(("effects.csv", effects_file::single(ablation)));
    document.attachments.push(("conditional-effects.csv", effects_file::conditional(ablation)));
}

fn description(measure: Measure) -> &'static str {
    match measure {
        Measure::Area => "Undecided volume over all budgets",
        Measure::Undecided => "Undecided volume at equal work",
        Measure::TIME => "Time at an equal ratio",
        Measure::Cost(Metric::Instructions) => "Instructions at an equal ratio",
        Measure::Cost(_) => "Evaluations at an equal ratio",
    }
}

fn heading(measure: Measure) -> &'static str {
    if measure == Measure::TIME { "time" } else { measure.name() }
}

fn effect_entry(effect: Estimate, measure: Measure) -> Entry {
    if measure == Measure::Area { area_entry(effect) } else { figures::estimate_entry(effect) }
}

/// The change, with its preset if there are several.
fn name(ablation: &Ablation, single: &Single) -> String {
    let is_alone = ablation.singles.iter().all(|other| other.before == single.before);
    if is_alone { single.change.label() } else { format!("{}, {}", single.before, single.change.label()) }
}

fn entry(ablation: &Ablation, single: &Single) -> Entry {
    Entry::strategy(single.after).shown_as(name(ablation, single))
}

fn heat_map(ablation: &Ablation, measure: Measure) -> HeatMap {
    let problems = &ablation.version.problems[..ablation.version.problems.len().min(super::layout::MOST_PLOTS)];
    let tile = |problem: &String, single: &Single| {
        let effect = ablation.effect(problem, single, measure).unwrap_or(Estimate::certain(Span::UNKNOWN));
        let (value, crossing) =
            (effect.value, if measure == Measure::Area && curves_cross(effect) { CROSSING } else { "" });
        let text = match value.known_end().map(f64::exp) {
            None => "–".to_owned(),
            Some(end) if (0.01..1e4).contains(&end) => factor(value).replace([' ', '×'], ""),
            Some(end) => format!("{}{end:.0e}", factor(value).matches(['≥', '≤']).collect::<String>()),
        };
        Tile { text: text + crossing, log: value.known_end() }
    };
    let row = |single| (name(ablation, single), problems.iter().map(|problem| tile(problem, single)).collect());
    HeatMap {
        title: format!("{}: with the change over without", description(measure)),
        caption: format!(
            "Red: the change hurts. Blue: it helps. ≥, ≤: a bound. Grey: no figure.{}",
            if measure == Measure::Area { format!(" {CROSSING}: the curves cross.") } else { String::new() }
        ),
        columns: problems.to_vec(),
        rows: ablation.singles.iter().map(row).collect(),
    }
}

fn main_effects(ablation: &Ablation, leading: &[&Single], lead: Measure) -> Table {
    let mut measures = vec![lead, ablation.cost()];
    measures.dedup();
    let columns: Vec<_> =
        leading.iter().flat_map(|&single| measures.iter().map(move |&measure| (single, measure))).collect();
    let mut table = Table::new(["problem"]).with_columns(columns.iter().map(|&(single, measure)| {
        Entry::strategy(single.after).shown_as(format!(
            "{}\n{}:\n{}",
            single.change.key,
            single.change.to,
            heading(measure)
        ))
    }));
    for problem in &ablation.version.problems {
        let effects = columns.iter().map(|&(single, measure)| {
            ablation.effect(problem, single, measure).map(|effect| effect_entry(effect, measure)).unwrap_or_default()
        });
        table.row(std::iter::once(Entry::problem(problem)).chain(effects));
    }
    table
}

fn convergence(document: &mut Document, ablation: &Ablation) {
    let Some(single) = ablation.removal("param-bisection") else { return };
    let mut table = Table::new(["problem"]).with_columns([
        Entry::strategy(single.before).shown_as("with bisection"),
        Entry::strategy(single.after).shown_as("without"),
    ]);
    let (mut orders, mut stalled) = ([Vec::new(), Vec::new()], Vec::new());
    for problem in &ablation.version.problems {
        let runs = [single.before, single.after].map(|subject| Convergence::of(ablation.version, problem, subject));
        if let [Some(with), Some(without)] = runs.each_ref().map(|run| run.as_ref().and_then(Convergence::order)) {
            orders.iter_mut().zip([with, without]).for_each(|(orders, order)| orders.push(Span::exactly(order)));
            stalled.extend((without < 0.25 * with).then_some(problem));
        }
        let order = |run: Option<Convergence>| match run.map(|run| (run.decides_completely(), run.order())) {
            Some((true, _)) => Entry::figure("decides all", f64::MAX),
            Some((_, Some(order))) => Entry::figure(format!("{order:.2}"), order),
            _ => Entry::default(),
        };
        table.row(std::iter::once(Entry::problem(problem)).chain(runs.map(order)));
    }
    let [Some(with), Some(without)] = orders.each_ref().map(|orders| Span::median(orders).known_end()) else { return };
    let stalls = match &stalled[..] {
        [] => String::new(),
        stalled => format!(
            " On {} it is under a quarter of what it was: the search all but stops converging.",
            listed(stalled, ", ")
        ),
    };
    document.heading("Order of convergence", Detail::Main);
    document.paragraph(format!(
        "The undecided volume falls as work to the power -p, where p is the order. Over {}, its median is {with:.2} with parameter \
         bisection and {without:.2} without.{stalls} Each order is fitted to the last {FITTED_SPAN}-fold growth of the work.",
        counted(orders[0].len(), "problem")
    ));
    document.table("convergence", table);
}

fn every_effect(ablation: &Ablation) -> Table {
    let headings = [
        "change",
        "problem",
        "area",
        "after this\nmuch work:",
        "undecided",
        "time of an\nevaluation",
        "at this\nratio:",
        "time",
        "evaluations",
        "memory",
    ];
    let mut table = Table::new(headings);
    for (single, problem) in ablation
        .singles
        .iter()
        .flat_map(|single| ablation.version.problems.iter().map(move |problem| (single, problem)))
    {
        let effects = Measure::ALL
            .map(|measure| ablation.effect(problem, single, measure).map(|effect| effect_entry(effect, measure)));
        let [Some(area), Some(undecided), Some(time), Some(evaluations), Some(memory)] = effects else { continue };
        let (work, ratio) = ablation.places(problem, single);
        let cost = ablation.evaluation_cost(problem, single).map(|log| figures::factor_entry(Span::exactly(log)));
        let [work, cost, ratio] =
            [work.map(figures::count), cost, ratio.map(figures::ratio)].map(Option::unwrap_or_default);
        table.row([
            entry(ablation, single),
            Entry::problem(problem),
            area,
            work,
            undecided,
            cost,
            ratio,
            time,
            evaluations,
            memory,
        ]);
    }
    table
}

fn medians(document: &mut Document, ablation: &Ablation, lead: Measure) {
    let is_factorial = !ablation.crossed_changes().is_empty();
    let mut table = Table::new(["change"])
        .with_columns(Measure::ALL.map(heading))
        .with_columns(["least", "most", "under all settings"].map(|which| format!("{}:\n{which}", heading(lead))));
    for single in &ablation.singles {
        let effects = ablation.known_effects(single, lead);
        let overall = is_factorial.then(|| ablation.over_all_settings(&[&single.change], lead).value);
        let further = [effects.first().map(|least| least.1.value), effects.last().map(|most| most.1.value), overall];
        let further = further.map(|value| value.map(figures::factor_entry).unwrap_or_default());
        let medians = Measure::ALL.map(|measure| figures::factor_entry(ablation.summary(single, measure).value));
        table.row(std::iter::once(entry(ablation, single)).chain(medians).chain(further));
    }
    document.heading("Medians over the problems", Detail::Main);
    document.paragraph(format!(
        "A median hides how much the problems differ, so the least and the most stand beside it.{}",
        if is_factorial {
            " The last column first takes the median over all settings of the other switches."
        } else {
            ""
        }
    ));
    document.table("medians", table);
}

fn interactions(document: &mut Document, ablation: &Ablation) {
    let mut table = Table::new(["change", "together with"]).with_columns(Measure::ALL.map(heading));
    for changes in ablation.crossed_changes() {
        let factors =
            Measure::ALL.map(|measure| figures::factor_entry(ablation.over_all_settings(&changes, measure).value));
        table.row(changes.map(|change| change.label().into()).into_iter().chain(factors));
    }
    if !table.rows.is_empty() {
        document.heading("Interactions", Detail::Reference);
        document.paragraph(
            "The effect of two changes together over the product of their separate effects, as a median over the other switches' \
             settings and then over the problems. At 1× they are independent; above it, each hurts more without the other's help.",
        );
        document.table("interactions", table);
    }
}
