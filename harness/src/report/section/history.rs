//! Whether a change slowed the solver: the answer, then each version, and each step.

use super::{MOST_PLOTS, leading_subjects, mark, style};
use crate::analysis::comparison::{Change, Gate, Verdict};
use crate::analysis::estimate::Span;
use crate::analysis::history::{History, is_same_build, is_step};
use crate::analysis::notation::{counted, factor, listed};
use crate::analysis::{Dataset, Metric, Version};
use crate::plot::{Axis, Chart, Mark, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

/// An axis of factors reaches at least this far either way, so that noise looks as small as it is.
const LEAST_REACH: f64 = 2.0;

pub fn history(document: &mut Document, dataset: &Dataset) {
    if dataset.versions.len() < 2 {
        return;
    }
    let (history, latest) = (History::new(dataset), dataset.latest());
    document.heading("Did a change slow the solver?", Detail::Main);
    answer(document, &history);
    let mut failures = Table::new(["commit", "why it has no measurement"]);
    for version in dataset.versions.iter().filter(|version| !version.is_measured()) {
        failures.row([
            (&version.label).into(),
            version.values(|row| row.note.clone()).first().map(Into::into).unwrap_or_default(),
        ]);
    }
    document.table("unmeasured commits", failures);
    if history.versions.len() < 2 {
        return;
    }
    document.plot("History", None, panels(&history, "All problems", &latest.problems));
    document.paragraph(format!(
        "Each figure is a geometric mean over the problems, as a multiple of the first version's. Whiskers and brackets hold the \
         95% confidence interval of a version's own repetitions, and a ring marks a step. The sections after the history are \
         about {} alone.",
        latest.label
    ));
    document.table("history", versions(&history));
    steps(document, &history);
    document.heading("History of each problem", Detail::Reference);
    for problem in latest.problems.iter().take(MOST_PLOTS) {
        document.plot("History:", Some(problem), panels(&history, problem, std::slice::from_ref(problem)));
    }
}

fn answer(document: &mut Document, history: &History) {
    let ([.., before, last], [earlier @ .., changes]) = (&history.versions[..], &history.changes[..]) else {
        return document.paragraph("It cannot be told: fewer than two versions could be measured.");
    };
    let named = |wanted: &dyn Fn(&Change) -> bool| -> Vec<_> {
        changes
            .iter()
            .filter(|change| wanted(change))
            .map(|change| format!("{} ({})", change.name(), size(change)))
            .collect()
    };
    let (worse, faster) =
        (named(&|change| change.is_regression(Gate::All)), named(&|change| change.verdict == Verdict::Faster));
    let untold = changes.iter().filter(|change| !change.is_told(Gate::All)).count();
    let (title, cells) = (last.title(), counted(changes.len(), "cell"));
    let mut text = match () {
        () if is_same_build(before, last) => {
            format!("No. The last version, {title}, has the same measured code as the one before.")
        }
        () if !worse.is_empty() => {
            format!("Yes. The last version, {title}, is worse than the one before on {}.", listed(&worse, "; "))
        }
        () if untold == changes.len() => format!("Its time cannot be told for the last version, {title}."),
        () if untold > 0 => {
            format!("Not that shows. The last version, {title}, is worse than the one before in none of {cells}.")
        }
        () => format!("No. The last version, {title}, is worse than the one before in none of {cells}."),
    };
    text.extend((!faster.is_empty()).then(|| format!(" It is faster on {}.", listed(&faster, "; "))));
    text.extend(
        (untold > 0).then(|| format!(" The time is inconclusive in {untold} of {cells}; more repetitions would tell.")),
    );
    if !changes.is_empty() && changes.iter().all(|change| change.counter_changes().is_empty()) {
        text += " No counter changed.";
    }
    document.paragraph(text);
    let culprits = history.versions[1..]
        .iter()
        .zip(earlier)
        .filter(|(_, changes)| changes.iter().any(|change| change.is_regression(Gate::All)));
    match &culprits.map(|(version, _)| version.title()).collect::<Vec<_>>()[..] {
        [] if earlier.is_empty() => {}
        [] => document.paragraph("No earlier version shows a regression."),
        culprits => {
            document.paragraph(format!("Earlier versions that made some cell worse: {}.", listed(culprits, "; ")))
        }
    }
}

fn size(change: &Change) -> String {
    match change.counter_changes().into_iter().max_by(|a, b| a.growth().low.total_cmp(&b.growth().low)) {
        _ if change.status_regressed() => "no longer reached".to_owned(),
        Some(counter) => {
            format!("{} the time, {} the {}", factor(change.time.value), factor(counter.growth()), counter.name)
        }
        None => format!("{} the time", factor(change.time.value)),
    }
}

fn versions(history: &History) -> Table {
    let latest = history.versions[history.versions.len() - 1];
    let columns = leading_subjects(latest)
        .iter()
        .flat_map(|subject| [(subject, Metric::Time, "time"), (subject, Metric::Evaluations, "evaluations")]);
    let headings =
        columns.clone().map(|(subject, _, name)| Entry::strategy(subject).shown_as(format!("{subject}\n{name}")));
    let courses: Vec<_> =
        columns.map(|(subject, metric, _)| history.course(&latest.problems, subject, metric)).collect();
    let mut table = Table::new(["version"]).with_columns(headings).with_columns(["against the one before"]);
    for (index, version) in history.versions.iter().enumerate() {
        let figures = courses.iter().map(|course| course[index].map(figures::estimate_entry).unwrap_or_default());
        let step =
            index.checked_sub(1).map(|before| verdicts(history.versions[before], version, &history.changes[before]));
        table.row(std::iter::once(version.title().into()).chain(figures).chain([step.unwrap_or_default().into()]));
    }
    table
}

fn verdicts(before: &Version, after: &Version, changes: &[Change]) -> String {
    if is_same_build(before, after) {
        return "the same code".to_owned();
    }
    let counts = [Verdict::Slower, Verdict::Faster, Verdict::Same, Verdict::Inconclusive]
        .map(|verdict| (changes.iter().filter(|change| change.verdict == verdict).count(), verdict.name()));
    counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{count} {name}"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn steps(document: &mut Document, history: &History) {
    let mut table = Table::new(["commit", "problem", "strategy", "ratio", "before", "after", "after / before", "step"]);
    for (version, changes) in history.versions[1..].iter().zip(&history.changes) {
        for change in changes.iter().filter(|change| is_step(change)) {
            let time =
                matches!(change.verdict, Verdict::Faster | Verdict::Slower).then(|| change.verdict.name().to_owned());
            let counters = change
                .counter_changes()
                .into_iter()
                .map(|counter| format!("{} {} → {}", counter.name, counter.old, counter.new));
            let (old, new) = (change.old.status(), change.new.status());
            let kinds: Vec<_> =
                time.into_iter().chain(counters).chain((old != new).then(|| format!("{old} → {new}"))).collect();
            table.row([
                (&version.label).into(),
                Entry::problem(change.problem),
                Entry::strategy(change.subject),
                figures::ratio(change.new.target()),
                figures::mean_time(change.old),
                figures::mean_time(change.new),
                figures::estimate_entry(change.time),
                kinds.join("; ").into(),
            ]);
        }
    }
    if !table.rows.is_empty() {
        document.heading("Steps", Detail::Main);
        document.paragraph(
            "A step is a change in time, counters or status, judged as by paveall compare. Times are geometric means.",
        );
        document.table("steps", table);
    }
}

/// Time, evaluations and nodes side by side, with a line for each version, oldest first.
fn panels(history: &History, title: &str, problems: &[String]) -> Panels {
    let (count, latest) = (history.versions.len(), history.versions[history.versions.len() - 1]);
    let panel = |(metric, name): (Metric, &str)| {
        let subjects = leading_subjects(latest);
        let series = subjects.iter().enumerate().map(|(place, subject)| {
            let offset = 0.3 * (0.5 - (place as f64 + 0.5) / subjects.len() as f64);
            let points =
                history.course(problems, subject, metric).into_iter().enumerate().filter_map(|(index, estimate)| {
                    let (estimate, changes) =
                        (estimate?, index.checked_sub(1).map_or(&[][..], |before| &history.changes[before]));
                    let is_own = |change: &Change| {
                        change.subject == subject && problems.iter().any(|problem| problem == change.problem)
                    };
                    let is_ringed =
                        metric == Metric::Time && changes.iter().any(|change| is_own(change) && is_step(change));
                    Some(Point {
                        x: estimate.value.known_end()?.exp(),
                        y: (count - 1 - index) as f64 + offset,
                        mark: if is_ringed { Mark::Ringed } else { mark(estimate.value) },
                        x_interval: Some(estimate.interval)
                            .filter(|&span| span != Span::UNKNOWN)
                            .map(|span| (span.low.exp(), span.high.exp())),
                    })
                });
            Series::line(if metric == Metric::Nodes { subject } else { "" }, style(latest, subject), points.collect())
        });
        let names = history
            .versions
            .iter()
            .rev()
            .map(|version| if metric == Metric::Time { version.title() } else { String::new() });
        let x = Axis { covers: vec![1.0 / LEAST_REACH, LEAST_REACH], ..Axis::new(name, Scale::Factor) };
        let chart = Chart::new(
            if metric == Metric::Time { title } else { " " },
            x,
            Axis::new("", Scale::Named(names.collect())),
            series.collect(),
        );
        Chart {
            guide: Some([(1.0, -1.0), (1.0, count as f64)]),
            width: if metric == Metric::Time { 360 } else { 220 },
            ..chart
        }
    };
    Panels([(Metric::Time, "time"), (Metric::Evaluations, "evaluations"), (Metric::Nodes, "nodes")].map(panel).into())
}
