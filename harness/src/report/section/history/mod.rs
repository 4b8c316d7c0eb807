//! Whether a change slowed the solver: the answer, then each version, and each step.

mod answer;

use super::layout::{MOST_PLOTS, leading_subjects, mark, style};
use crate::analysis::comparison::Verdict;
use crate::analysis::estimate::Span;
use crate::analysis::history::{History, Level, Step, is_step};
use crate::analysis::notation::counted;
use crate::analysis::{Dataset, Metric, Version};
use crate::plot::{Axis, Chart, Mark, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

/// An axis of factors reaches at least this far either way, so that noise looks as small as it is.
const LEAST_REACH: f64 = 2.0;
/// More steps than this are there to be looked up.
const MOST_MAIN_STEPS: usize = 40;

pub fn history(document: &mut Document, dataset: &Dataset) {
    if dataset.versions.len() < 2 {
        return;
    }
    let (history, latest) = (History::new(dataset), dataset.latest());
    document.heading("Did a change slow the solver?", Detail::Main);
    answer::answer(document, &history);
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
    document.heading("Each version", Detail::Main);
    document.plot("History", None, panels(&history, "All problems", &latest.problems));
    let intervals = match cost(&history) {
        Metric::Instructions => "",
        _ => " Whiskers and brackets hold the 95% confidence interval of a version's own repetitions.",
    };
    let others = match dataset.set_aside.len() {
        0 => String::new(),
        count => format!(" The results file has {} outside this range.", counted(count, "version")),
    };
    document.paragraph(format!(
        "Each figure is a geometric mean over the problems, as a multiple of the first version's. A problem that joins late starts \
         at the level of the others.{intervals} A ring marks a step. The sections after the history are about {} alone.{others}",
        latest.label
    ));
    document.table("history", versions(&history));
    steps(document, &history);
    document.heading("History of each problem", Detail::Reference);
    for problem in latest.problems.iter().take(MOST_PLOTS) {
        document.plot("History:", Some(problem), panels(&history, problem, std::slice::from_ref(problem)));
    }
}

fn cost(history: &History) -> Metric {
    history.rule.metric().shared_by(history.versions.iter().flat_map(|version| version.cells().map(|(.., cell)| cell)))
}

fn newest<'a>(history: &History<'a>) -> &'a Version {
    history.versions[history.versions.len() - 1]
}

/// The line that stands for the commits before a version that have no measurement.
fn gap_before(history: &History, index: usize) -> Option<String> {
    let between = history.commits_between(index.checked_sub(1)?, index);
    (between > 0).then(|| format!("… {} not measured", counted(between as usize, "commit")))
}

fn versions(history: &History) -> Table {
    let latest = newest(history);
    let columns =
        leading_subjects(latest).iter().flat_map(|subject| [(subject, cost(history)), (subject, Metric::Evaluations)]);
    let headings = columns
        .clone()
        .map(|(subject, metric)| Entry::strategy(subject).shown_as(format!("{subject}\n{}", metric.name())));
    let courses: Vec<_> = columns.map(|(subject, metric)| history.course(&latest.problems, subject, metric)).collect();
    let mut table = Table::new(["version"]).with_columns(headings).with_columns(["against the one before"]);
    for (index, version) in history.versions.iter().enumerate() {
        if let Some(gap) = gap_before(history, index) {
            table.row(std::iter::once(gap.into()).chain(vec![Entry::default(); courses.len() + 1]));
        }
        let levels = || courses.iter().map(|course| course[index]);
        let figures =
            levels().map(|level| level.map(|level| figures::estimate_entry(level.estimate)).unwrap_or_default());
        let step = match levels().flatten().any(|level| level.restarts) {
            true => "measured apart: starts again from 1×".to_owned(),
            false => verdicts(history.steps.iter().filter(|step| step.to == index).collect()),
        };
        table.row(std::iter::once(version.title().into()).chain(figures).chain([step.into()]));
    }
    table
}

fn verdicts(steps: Vec<&Step>) -> String {
    if !steps.is_empty() && steps.iter().all(|step| step.change.old.is_same_build(step.change.new)) {
        return "the same build".to_owned();
    }
    let counts = [Verdict::Slower, Verdict::Faster, Verdict::Same, Verdict::SameBuild, Verdict::Inconclusive]
        .map(|verdict| (steps.iter().filter(|step| step.change.verdict == verdict).count(), verdict.name()));
    counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{count} {name}"))
        .collect::<Vec<_>>()
        .join(", ")
}

fn steps(document: &mut Document, history: &History) {
    let mut table = Table::new(["commit", "problem", "strategy", "ratio", "after / before", "step"]);
    for step @ Step { change, .. } in history.steps.iter().filter(|step| is_step(&step.change)) {
        let cost =
            matches!(change.verdict, Verdict::Faster | Verdict::Slower).then(|| change.verdict.name().to_owned());
        let counters = change
            .counter_changes()
            .into_iter()
            .map(|counter| format!("{} {} → {}", counter.name, counter.old, counter.new));
        let (old, new) = (change.old.status(), change.new.status());
        let kinds: Vec<_> =
            cost.into_iter().chain(counters).chain((old != new).then(|| format!("{old} → {new}"))).collect();
        let [before, after] = [step.from, step.to].map(|index| &history.versions[index].label);
        let commits =
            if history.commits_between(step.from, step.to) > 0 { format!("{before}..{after}") } else { after.clone() };
        let figures = [figures::estimate_entry(change.cost), kinds.join("; ").into()];
        table.row(std::iter::once(commits.into()).chain(answer::place(change)).chain(figures));
    }
    if !table.rows.is_empty() {
        document.heading("Steps", if table.rows.len() > MOST_MAIN_STEPS { Detail::Reference } else { Detail::Main });
        document.paragraph(format!(
            "A step is a change in {}, counters or status, judged as by paveall compare. Where a range is named, some of its \
             commits were not measured, and any of them may be the cause.",
            cost(history).name()
        ));
        document.table("steps", table);
    }
}

/// The cost, evaluations and nodes side by side, with a line for each version, oldest first.
fn panels(history: &History, title: &str, problems: &[String]) -> Panels {
    let (latest, cost) = (newest(history), cost(history));
    // The lines of the chart from the top, and the line of each version.
    let (mut names, mut lines) = (Vec::new(), Vec::new());
    for (index, version) in history.versions.iter().enumerate() {
        names.extend(gap_before(history, index));
        lines.push(names.len());
        names.push(version.title());
    }
    let panel = |metric: Metric| {
        let subjects = leading_subjects(latest);
        let series = subjects.iter().enumerate().flat_map(|(place, subject)| {
            let offset = 0.3 * (0.5 - (place as f64 + 0.5) / subjects.len() as f64);
            let point = |&(index, Level { estimate, .. }): &(usize, Level)| {
                let is_own = |step: &&Step| {
                    step.to == index
                        && step.change.subject == subject
                        && problems.iter().any(|own| own == step.change.problem)
                };
                let is_ringed = metric == cost && history.steps.iter().filter(is_own).any(|step| is_step(&step.change));
                Some(Point {
                    x: estimate.value.known_end()?.exp(),
                    y: (names.len() - 1 - lines[index]) as f64 + offset,
                    mark: if is_ringed { Mark::Ringed } else { mark(estimate.value) },
                    x_interval: Some(estimate.interval)
                        .filter(|&span| span != Span::UNKNOWN)
                        .map(|span| (span.low.exp(), span.high.exp())),
                })
            };
            let course = history.course(problems, subject, metric).into_iter().enumerate();
            let levels: Vec<_> = course.filter_map(|(index, level)| Some((index, level?))).collect();
            // The line breaks where nothing joins two batches.
            let stretches = levels.chunk_by(|_, next| !next.1.restarts).enumerate().map(|(stretch, levels)| {
                let name = if metric == Metric::Nodes && stretch == 0 { subject } else { "" };
                Series::line(name, style(latest, subject), levels.iter().filter_map(point).collect())
            });
            stretches.collect::<Vec<_>>()
        });
        let labels = names.iter().rev().map(|name| if metric == cost { name.clone() } else { String::new() });
        let x = Axis { covers: vec![1.0 / LEAST_REACH, LEAST_REACH], ..Axis::new(metric.name(), Scale::Factor) };
        let chart = Chart::new(
            if metric == cost { title } else { " " },
            x,
            Axis::new("", Scale::Named(labels.collect())),
            series.collect(),
        );
        Chart {
            guide: Some([(1.0, -1.0), (1.0, names.len() as f64)]),
            width: if metric == cost { 360 } else { 220 },
            ..chart
        }
    };
    Panels([cost, Metric::Evaluations, Metric::Nodes].map(panel).into())
}
