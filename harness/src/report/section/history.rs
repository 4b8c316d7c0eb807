//! Times across commits, with the steps marked.

use super::MOST_PLOTS;
use crate::analysis::comparison::{Change, DEFAULT_THRESHOLD, Verdict, compare};
use crate::analysis::{Cell, Dataset, Metric, Version};
use crate::plot::{Axis, Chart, Mark, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document, Table};
use crate::report::figures;

pub fn history(document: &mut Document, dataset: &Dataset) {
    if dataset.versions.len() < 2 {
        return;
    }
    let measured: Vec<_> = dataset.versions.iter().filter(|version| version.is_measured()).collect();
    let between = |pair: &[&'_ Version]| {
        compare(pair[0], pair[1], DEFAULT_THRESHOLD, measured.len() - 1)
            .into_iter()
            .filter(is_step)
            .map(|change| Step::new(pair[1], &change))
            .collect::<Vec<_>>()
    };
    let steps: Vec<_> = measured.windows(2).flat_map(between).collect();

    document.heading("History", Detail::Main);
    document.paragraph(format!(
        "The rows span {} versions, oldest first; the sections after this one are about {} alone. A step is a change from the \
         version before in time, counters or status, judged as by paveall compare. Steps, ringed in the plots: {}.",
        dataset.versions.len(),
        dataset.latest().label,
        steps.len()
    ));
    let mut table = Table::new(["commit", "problem", "strategy", "ratio", "before", "after", "after / before", "step"]);
    steps.iter().for_each(|step| table.row(step.entries.clone()));
    document.table(table);
    let mut failures = Table::new(["commit", "why it has no measurement"]);
    for version in dataset.versions.iter().filter(|version| !version.is_measured()) {
        failures.row([
            (&version.label).into(),
            version.values(|row| row.note.clone()).first().map(Into::into).unwrap_or_default(),
        ]);
    }
    document.table(failures);

    for problem in dataset.latest().problems.iter().take(MOST_PLOTS) {
        document.plot(&format!("History: {problem}"), Panels(vec![chart(dataset, problem, &steps)]));
    }
}

fn is_step(change: &Change) -> bool {
    matches!(change.verdict, Verdict::Faster | Verdict::Slower)
        || !change.counter_changes().is_empty()
        || change.old.status() != change.new.status()
}

struct Step {
    /// The version, problem, subject and ratio.
    place: (String, String, String, f64),
    entries: Vec<crate::report::document::Entry>,
}

impl Step {
    fn new(version: &Version, change: &Change) -> Self {
        let mut kinds: Vec<_> = change
            .counter_changes()
            .iter()
            .map(|counter| format!("{} {} → {}", counter.name, counter.old, counter.new))
            .collect();
        if matches!(change.verdict, Verdict::Faster | Verdict::Slower) {
            kinds.insert(0, change.verdict.name().to_owned());
        }
        if change.old.status() != change.new.status() {
            kinds.push(format!("{} → {}", change.old.status(), change.new.status()));
        }
        let ratio = change.new.target();
        let entries = vec![
            (&version.label).into(),
            change.problem.into(),
            change.subject.into(),
            figures::ratio(ratio),
            figures::time(Some(change.old)),
            figures::time(Some(change.new)),
            figures::estimate_entry(change.time),
            kinds.join("; ").into(),
        ];
        Self { place: (version.label.clone(), change.problem.to_owned(), change.subject.to_owned(), ratio), entries }
    }
}

/// Each subject at its highest ratio.
fn chart(dataset: &Dataset, problem: &str, steps: &[Step]) -> Chart {
    let latest = dataset.latest();
    let series = super::leading_subjects(latest).iter().enumerate().filter_map(|(style, subject)| {
        let ratio = latest.series(problem, subject).last().map(Cell::target)?;
        let point = |(index, version): (usize, &Version)| {
            let time = version.cell(problem, subject, ratio)?.median(Metric::Time);
            let is_step = steps.iter().any(|Step { place, .. }| {
                (&place.0, place.1.as_str(), &place.2, place.3) == (&version.label, problem, subject, ratio)
            });
            let mark = match (is_step, time.is_exact()) {
                (true, _) => Mark::Ringed,
                (false, true) => Mark::Solid,
                (false, false) => Mark::Hollow,
            };
            time.low.is_finite().then(|| Point::new(index as f64, time.low.exp()).marked(mark))
        };
        Some(Series::line(
            format!("{subject} at {ratio}"),
            style,
            dataset.versions.iter().enumerate().filter_map(point).collect(),
        ))
    });
    let commits = Scale::Named(dataset.versions.iter().map(|version| format!("{:.7}", version.label)).collect());
    Chart::new(problem, Axis::new("commit", commits), Axis::new("time", Scale::Seconds), series.collect())
}
