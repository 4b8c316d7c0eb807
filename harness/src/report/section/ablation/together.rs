//! Parameter pruning and bisection together: neither, each alone, and both.

use super::findings::{Sides, area_entry};
use crate::analysis::ablation::{Ablation, Measure, Single};
use crate::analysis::estimate::Span;
use crate::analysis::notation::counted;
use crate::plot::{Axis, Chart, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::report::figures;
use crate::report::section::layout::{MOST_PLOTS, mark};
use crate::report::table::{Entry, Table};

const CORNERS: [&str; 4] = ["neither", "pruning alone", "bisection alone", "both"];
/// The figure goes no lower than this, or one problem would flatten all the others.
const LEAST_SHARE: f64 = 1e-5;

/// Returns whether the rows have all four.
pub(super) fn together(document: &mut Document, ablation: &Ablation) -> bool {
    let Some((pruning, bisection)) = ablation.removal("param-pruning").zip(ablation.removal("param-bisection")) else {
        return false;
    };
    let alone = ablation.given(pruning, &bisection.change).zip(ablation.given(bisection, &pruning.change));
    let Some((pruning_alone, bisection_alone)) = alone else { return false };
    let corners = [pruning_alone.after, pruning_alone.before, bisection_alone.before, pruning.before];
    if ablation.version.problems.iter().all(|problem| ablation.at_equal_work(problem, &corners).is_none()) {
        return false;
    }
    let worths = [
        ("pruning", "without bisection", &pruning_alone),
        ("pruning", "with bisection", pruning),
        ("bisection", "without pruning", &bisection_alone),
        ("bisection", "with pruning", bisection),
    ];
    document.heading("Parameter pruning and bisection together", Detail::Main);
    let sentence = |&(technique, context, single): &(&str, &str, &Single)| {
        format!(
            "{}{}, {technique} {}",
            context[..1].to_uppercase(),
            &context[1..],
            Sides::of(ablation, single, Measure::Area).in_words()
        )
    };
    for pair in worths.chunks(2) {
        document.finding("answer", format!("{} {}", sentence(&pair[0]), sentence(&pair[1])));
    }
    document.finding(
        "answer",
        format!("{}{}", substitution(ablation, [&pruning_alone, pruning]), Sides::meaning(Measure::Area)),
    );

    let mut table =
        Table::new(["problem"]).with_columns(worths.map(|(technique, context, _)| format!("{technique},\n{context}")));
    for problem in &ablation.version.problems {
        let areas = worths
            .map(|(.., single)| ablation.effect(problem, single, Measure::Area).map(area_entry).unwrap_or_default());
        table.row(std::iter::once(Entry::problem(problem)).chain(areas));
    }
    document.table("pruning and bisection worth", table);
    document.paragraph(format!(
        "The share of the domain that {} leaves undecided, after as many evaluations with each:",
        pruning.before
    ));
    document.table("pruning and bisection", undecided(ablation, corners));
    document.plot("Pruning and bisection", None, figure(ablation, corners));
    true
}

/// Names the problems where bisection takes over much of what pruning does alone.
fn substitution(ablation: &Ablation, [alone, with]: [&Single; 2]) -> String {
    let worth = |problem: &str, single| ablation.effect(problem, single, Measure::Area).map(|area| area.value);
    let falls = |problem: &&String| {
        Some(worth(problem, alone)?.over(worth(problem, with)?).low > 2f64.ln()).filter(|&falls| falls)
    };
    match ablation.version.problems.iter().filter(|problem| falls(problem).is_some()).count() {
        0 => String::new(),
        count => format!(
            "So bisection stands in for pruning on {}, where it more than halves what pruning is worth. ",
            counted(count, "problem")
        ),
    }
}

fn undecided(ablation: &Ablation, corners: [&str; 4]) -> Table {
    let mut table = Table::new(["problem", "evaluations"])
        .with_columns(corners.iter().zip(CORNERS).map(|(subject, name)| Entry::strategy(subject).shown_as(name)));
    for problem in &ablation.version.problems {
        let Some((work, shares)) = ablation.at_equal_work(problem, &corners) else { continue };
        let shares = shares.into_iter().map(|share| match share.is_exact() {
            true => Entry::figure(format!("{:.2e}", share.low.exp()), share.low),
            false => Entry::figure("none", f64::MIN),
        });
        table.row([Entry::problem(problem), figures::count(work)].into_iter().chain(shares));
    }
    table
}

fn figure(ablation: &Ablation, corners: [&str; 4]) -> Panels {
    let problems = ablation
        .version
        .problems
        .iter()
        .filter_map(|problem| Some((problem, ablation.at_equal_work(problem, &corners)?.1)));
    let mut problems: Vec<_> = problems.take(MOST_PLOTS).collect();
    problems.reverse();
    let series = CORNERS.iter().enumerate().map(|(corner, name)| {
        let point = |(line, (_, shares)): (usize, &(_, Vec<Span>))| {
            let share = shares[corner];
            let shown = if share.low < LEAST_SHARE.ln() { share.hull(Span::exactly(LEAST_SHARE.ln())) } else { share };
            Point::new(shown.high.exp(), line as f64 + 0.27 - 0.18 * corner as f64).marked(mark(shown))
        };
        Series::scatter(*name, [1, 2, 4, 0][corner], problems.iter().enumerate().map(point).collect())
    });
    let x = Axis::new("undecided share after equal work (hollow: lower still)", Scale::Logarithmic);
    let y = Axis::new("", Scale::Named(problems.iter().map(|(problem, _)| (*problem).clone()).collect()));
    Panels(vec![Chart { width: 560, ..Chart::new("Parameter pruning and bisection", x, y, series.collect()) }])
}
