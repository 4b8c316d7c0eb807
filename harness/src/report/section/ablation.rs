//! What each switch is worth, overall and on each problem, and how switches interact.

use super::MOST_PLOTS;
use crate::analysis::ablation::{Ablation, Change, Factor};
use crate::analysis::{Metric, Version};
use crate::plot::{Axis, Chart, Mark, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document, Entry, Table};
use crate::report::figures;

pub fn ablation(document: &mut Document, version: &Version) {
    let ablation = Ablation::new(version);
    let changes = ablation.changes();
    if changes.is_empty() {
        return;
    }
    document.heading("What each switch is worth", Detail::Main);
    document.paragraph(
        "Each figure is the cost with one switch changed over the cost without, so above 1× the preset's own value pays. Two \
         strategies that differ in that switch alone are compared at the highest ratio that either reached; where the other hit a \
         limit, the comparison is a bound. A problem's figure is the median over the settings of the other switches, and the \
         figure here is the median over the problems. Brackets hold its 95% confidence interval.",
    );
    let mut table = effects_table(["preset", "change"]);
    let overall: Vec<_> = changes
        .iter()
        .map(|change| (change.label(), Metric::ALL.map(|metric| ablation.overall(&[change], metric))))
        .collect();
    for (change, (label, factors)) in changes.iter().zip(&overall) {
        table.row([&change.base, label].map(Entry::from).into_iter().chain(entries(factors)));
    }
    document.table(table);
    document.plot("Effects over all problems", forest("All problems", &overall));

    interactions(document, &ablation);
    for change in changes.iter().take(MOST_PLOTS) {
        by_problem(document, &ablation, change);
    }
}

fn effects_table<const N: usize>(leading: [&str; N]) -> Table {
    Table::new(leading.into_iter().chain(Metric::ALL.map(Metric::name)).chain(["comparisons", "of which\nbounds"]))
}

fn entries(factors: &[Factor; 3]) -> impl Iterator<Item = Entry> {
    let counts = [factors[0].comparisons, factors[0].bounded].map(|count| figures::count(count as u64));
    factors.map(|factor| figures::estimate_entry(factor.estimate)).into_iter().chain(counts)
}

fn interactions(document: &mut Document, ablation: &Ablation) {
    let mut table = effects_table(["change", "together with"]);
    for [first, second] in ablation.crossed_changes() {
        let factors = Metric::ALL.map(|metric| ablation.overall(&[&first, &second], metric));
        table.row([first.label(), second.label()].map(Entry::from).into_iter().chain(entries(&factors)));
    }
    if !table.rows.is_empty() {
        document.heading("Interactions", Detail::Main);
        document.paragraph(
            "The cost of two changes together over the product of their separate costs. At 1× they are independent; above it, \
             each hurts more without the other's help. The four strategies are compared at the highest ratio that three reached.",
        );
        document.table(table);
    }
}

fn by_problem(document: &mut Document, ablation: &Ablation, change: &Change) {
    let of_problem = |problem: &String| {
        let [time, evaluations, memory] = Metric::ALL.map(|metric| ablation.factor(problem, &[change], metric));
        Some((problem.clone(), [time?, evaluations?, memory?]))
    };
    let rows: Vec<_> = ablation.version.problems.iter().filter_map(of_problem).collect();
    let mut table = effects_table(["problem"]);
    for (problem, factors) in &rows {
        table.row(std::iter::once(problem.into()).chain(entries(factors)));
    }
    let title = format!("{}, {}", change.base, change.label());
    document.heading(&title, Detail::FilesOnly);
    document.table(table);
    document.plot(&format!("Effect: {title}"), forest(&title, &rows));
}

/// One line for each row, top to bottom, with a point and a bar for each metric.
fn forest(title: &str, rows: &[(String, [Factor; 3])]) -> Panels {
    let series = Metric::ALL.iter().enumerate().map(|(index, metric)| {
        let point = |(line, (_, factors)): (usize, &(String, [Factor; 3]))| {
            let estimate = factors[index].estimate;
            let log = [estimate.value.low, estimate.value.high].into_iter().find(|end| end.is_finite())?;
            let bar = if estimate.interval.low.is_finite() || estimate.interval.high.is_finite() {
                estimate.interval
            } else {
                estimate.value
            };
            let mark = if estimate.value.is_exact() { Mark::Solid } else { Mark::Hollow };
            Some(Point {
                x: log.exp(),
                y: line as f64 + 0.24 * (1.0 - index as f64),
                mark,
                x_interval: Some((bar.low.exp(), bar.high.exp())),
            })
        };
        Series::scatter(metric.name(), index, rows.iter().rev().enumerate().filter_map(point).collect())
    });
    let names = Scale::Named(rows.iter().rev().map(|(name, _)| name.clone()).collect());
    let chart = Chart::new(
        title,
        Axis::new("cost with the change (hollow: a bound)", Scale::Factor),
        Axis::new("", names),
        series.collect(),
    );
    Panels(vec![Chart { guide: Some([(1.0, -1.0), (1.0, rows.len() as f64)]), ..chart }])
}
