//! The answer to a history's question: the last version against the first, and the regressions that still stand.

use crate::analysis::Metric;
use crate::analysis::comparison::{Change, Verdict};
use crate::analysis::estimate::Span;
use crate::analysis::history::{History, Standing, Step};
use crate::analysis::notation::{counted, estimate, factor, listed, percent};
use crate::report::document::Document;
use crate::report::figures;
use crate::report::table::{Entry, Table};

pub(super) fn answer(document: &mut Document, history: &History) {
    if let Some(broken) = history.broken_end() {
        document
            .finding("answer", format!("Yes. The last version, {}, does not build or always crashes.", broken.title()));
    }
    if history.versions.len() < 2 {
        return document.finding("answer", "No speeds can be compared: fewer than two versions could be measured.");
    }
    let standing = history.standing();
    document.finding("answer", ends(history, !standing.is_empty()));
    if history.versions.len() > 2 {
        standing_in_words(history, &standing).iter().for_each(|text| document.finding("answer", text));
    }
    document.table("last against first", last_against_first(history));
    if history.versions.len() > 2 && !standing.is_empty() {
        document.paragraph(
            "Each regression that stands: its size when it came, and the last version against the one before it.",
        );
        document.table("standing regressions", standing_table(history, &standing));
    }
}

fn ends(history: &History, has_standing: bool) -> String {
    let (changes, [first, last]) =
        (&history.overall, [0, history.versions.len() - 1].map(|index| history.versions[index].title()));
    let which = if history.broken_end().is_some() { "last version that could be measured" } else { "last version" };
    let (subject, cells) = (format!("The {which}, {last},"), counted(changes.len(), "cell"));
    let mut worse: Vec<_> = changes.iter().filter(|change| change.is_regression()).collect();
    worse.sort_by(|a, b| severity(b).total_cmp(&severity(a)));
    let count = |wanted: fn(&Change) -> bool| changes.iter().filter(|change| wanted(change)).count();
    let (untold, unjoined) = (count(|change| !change.is_told()), count(|change| !change.is_joined));
    let is_same_code = |change: &Change| change.old.is_same_build(change.new);

    let (word, finding) = match () {
        () if changes.is_empty() => ("It cannot be told.", format!("shares no cell with the first, {first}")),
        () if !worse.is_empty() => {
            let is_slower = worse.iter().any(|change| change.verdict == Verdict::Slower || change.status_regressed());
            let word = if is_slower { "Yes." } else { "In counted work, yes; no time shows it." };
            let named: Vec<_> = worse.iter().map(|change| format!("{} ({})", change.name(), size(change))).collect();
            (word, format!("is worse than the first, {first}, in {} of {cells}: {}", worse.len(), listed(&named, "; ")))
        }
        () if changes.iter().all(is_same_code) => {
            ("No.", format!("has the same measured code as the first, {first}: they are one build"))
        }
        () if untold == changes.len() => {
            ("It cannot be told.", format!("is not known to be slower or faster than the first, {first}"))
        }
        () => {
            let word = if untold > 0 { "Not that shows." } else { "No." };
            (word, format!("is worse than the first, {first}, in none of {cells}"))
        }
    };
    let word = match word {
        _ if history.broken_end().is_some() => "",
        "No." | "Not that shows." if has_standing => "Not from end to end, but on the way.",
        word => word,
    };
    let mut text = format!("{word} {subject} {finding}.").trim_start().to_owned();
    let known: Vec<_> = changes.iter().filter(|change| change.cost.value != Span::UNKNOWN).collect();
    if known.len() > 1 && !changes.iter().all(is_same_code) {
        let mean = Span::mean(&known.iter().map(|change| change.cost.value).collect::<Vec<_>>());
        let faster = count(|change| change.verdict == Verdict::Faster);
        let metric = known[0].metric().name();
        text += &format!(
            " It is faster in {faster}, and as a geometric mean over {} it takes {} the {metric}.",
            known.len(),
            factor(mean)
        );
    }
    if unjoined > 0 {
        text += &format!(
            " In {unjoined} of {cells} only counters compare, since the two were measured apart and no build joins their batches."
        );
    }
    if untold > 0 && untold > unjoined {
        let hint = if history.rule.metric().is_time() { "; more repetitions or --instructions may tell" } else { "" };
        text += &format!(" The cost is inconclusive in {untold} of {cells}{hint}.");
    }
    if let late @ 1.. = history.versions[history.versions.len() - 1].cells().count() - changes.len() {
        text += &format!(
            " The first version cannot run or lacks {}, which only the steps cover.",
            counted(late, "other cell")
        );
    }
    text + &format!(" A change counts from {}.", percent(history.rule.threshold))
}

fn standing_in_words(history: &History, standing: &[Standing]) -> Vec<String> {
    if standing.is_empty() {
        let creeps = history.overall.iter().any(Change::is_regression);
        let rest = if creeps { ", so no single commit is known to be the cause" } else { "" };
        return vec![format!("No step shows a regression that still stands{rest}.")];
    }
    let mut by_step: Vec<_> = standing.iter().map(|own| own.step).collect();
    by_step.sort_by_key(|step| (step.to, step.from));
    let mut causes: Vec<_> = by_step.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to)).map(<[_]>::to_vec).collect();
    causes.iter_mut().for_each(|steps| steps.sort_by(|a, b| severity(&b.change).total_cmp(&severity(&a.change))));
    causes.sort_by(|a, b| severity(&b[0].change).total_cmp(&severity(&a[0].change)));
    let cause = |steps: &Vec<&Step>| {
        let (worst, more) = (&steps[0].change, steps.len() - 1);
        let others = if more > 0 { format!(", and less in {}", counted(more, "other cell")) } else { String::new() };
        format!("From {}: {} on {}{others}.", suspects(history, steps[0]), size(worst), worst.name())
    };
    let unsure = standing.iter().filter(|own| !own.now.is_regression()).count();
    let doubt =
        if unsure > 0 { format!(" For {unsure} of them the last version is inconclusive.") } else { String::new() };
    let lead = format!(
        "{} not been undone by a later version.{doubt}",
        match standing.len() {
            1 => "One regression has".to_owned(),
            count => format!("{count} regressions have"),
        }
    );
    std::iter::once(lead).chain(causes.iter().map(cause)).collect()
}

/// The commit that made a step, or all that could have.
pub(super) fn suspects(history: &History, step: &Step) -> String {
    let [old, new] = [step.from, step.to].map(|index| history.versions[index]);
    match history.commits_between(step.from, step.to) {
        0 => new.title(),
        between => format!("one of the {} commits in {}..{}, not all measured", between + 1, old.label, new.label),
    }
}

/// A lost status comes before any factor.
fn severity(change: &Change) -> f64 {
    let counters = change.counter_changes().into_iter().map(|counter| counter.growth().low);
    let by_counters = counters.filter(|_| change.counters_regressed()).fold(f64::NEG_INFINITY, f64::max);
    if change.status_regressed() { f64::INFINITY } else { change.cost.value.low.max(by_counters) }
}

fn size(change: &Change) -> String {
    if change.status_regressed() {
        return format!(
            "{} in place of {}",
            if change.new.is_reached() { "some crashes".to_owned() } else { change.new.status().to_string() },
            change.old.status()
        );
    }
    let cost = (change.cost.value != Span::UNKNOWN)
        .then(|| format!("{} the {}", estimate(change.cost), change.metric().name()));
    let counter = change.counter_changes().into_iter().max_by(|a, b| a.growth().low.total_cmp(&b.growth().low));
    let counter = counter
        .filter(|_| change.counters_regressed())
        .map(|counter| format!("{} the {}", factor(counter.growth()), counter.name));
    match (cost, counter) {
        (Some(cost), Some(counter)) if change.verdict == Verdict::Slower => format!("{cost} and {counter}"),
        (Some(cost), Some(counter)) => format!("{counter}, in {cost}"),
        (cost, counter) => cost.or(counter).unwrap_or("unknown".to_owned()),
    }
}

pub(super) fn place(change: &Change) -> [Entry; 3] {
    [Entry::problem(change.problem), Entry::strategy(change.subject), figures::ratio(change.new.target())]
}

fn last_against_first(history: &History) -> Table {
    let mut table =
        Table::new(["problem", "strategy", "ratio", "last / first", "verdict", "evaluations,\nlast / first"]);
    for change in &history.overall {
        let evaluations = [change.new, change.old].map(|cell| cell.median(Metric::Evaluations));
        let verdict = if change.is_joined { change.verdict.name() } else { "measured apart" };
        table.row(place(change).into_iter().chain([
            figures::estimate_entry(change.cost),
            verdict.into(),
            figures::factor_entry(evaluations[0].over(evaluations[1])),
        ]));
    }
    table
}

fn standing_table(history: &History, standing: &[Standing]) -> Table {
    let mut table = Table::new(["commit", "problem", "strategy", "ratio", "then", "now"]);
    for Standing { step, now } in standing {
        let sizes = [&step.change, now].map(|change| size(change).into());
        table.row(std::iter::once(suspects(history, step).into()).chain(place(now)).chain(sizes));
    }
    table
}
