//! Times side by side, speed-ups, and each series' furthest cell.

use super::layout::{MOST_PLOTS, MOST_SUBJECTS, leading_subjects, mark, style};
use super::summary::yardstick;
use crate::analysis::{Cell, Version};
use crate::plot::{Axis, Chart, Panels, Point, Scale, Series};
use crate::report::document::{Block, Detail, Document};
use crate::report::figures;
use crate::report::table::{Entry, Table};

/// `is_reproduction` leaves out what the paper's tables already show.
pub fn timings(document: &mut Document, version: &Version, is_reproduction: bool) {
    if version.subjects.len() <= MOST_SUBJECTS && !is_reproduction {
        let name = if version.cost().is_time() { "Times" } else { "Instructions" };
        document.heading(name, Detail::Main);
        document.paragraph(format!(
            "Each is the median {} of the repetitions. > marks a run that hit a limit then.",
            version.cost().name()
        ));
        document.table(name, side_by_side(version));
        bar_chart(document, version);
        yardsticks(document, version);
        speed_ups(document, version);
    } else if !is_reproduction && version.problems.iter().any(|problem| version.ratios(problem).len() == 1) {
        document.heading("Times", Detail::Reference);
        bar_chart(document, version);
    }
    let has_table = document.blocks().any(|block| matches!(block, Block::Table(..)));
    document.heading("How far each run got", if has_table { Detail::Reference } else { Detail::Main });
    document.paragraph(
        "Each problem and strategy where it got furthest. Search memory is that of boxes and pieces, by the solver's own count; \
         process memory is the peak of the whole process.",
    );
    document.table("furthest", furthest(version));
}

fn side_by_side(version: &Version) -> Table {
    let mut table =
        Table::new(["problem", "ratio"]).with_columns(version.subjects.iter().map(|name| Entry::strategy(name)));
    for problem in &version.problems {
        for ratio in version.ratios(problem) {
            let times = version
                .subjects
                .iter()
                .map(|subject| figures::cost(version.cell(problem, subject, ratio), version.cost()));
            table.row([Entry::problem(problem), figures::ratio(ratio)].into_iter().chain(times));
        }
    }
    table
}

/// Each cell as a multiple of the yardstick, if the experiment has that.
fn yardsticks(document: &mut Document, version: &Version) {
    let Some(unit) = yardstick(version) else { return };
    let mut table = Table::new(["problem", "strategy", "ratio", version.cost().name(), "yardsticks"]);
    for (problem, subject, cell) in version.cells().filter(|(.., cell)| !std::ptr::eq(*cell, unit)) {
        let multiple = figures::estimate_entry(Cell::quotient(&[(cell, unit)], version.cost()));
        let place = [Entry::problem(problem), Entry::strategy(subject), figures::ratio(cell.target())];
        table.row(place.into_iter().chain([figures::cost(Some(cell), version.cost()), multiple]));
    }
    document.heading("In yardsticks", Detail::Reference);
    document.paragraph(
        "A yardstick is what 2b takes on satellite to 0.6 in the same run, which allows for the machine's speed.",
    );
    document.table("yardsticks", table);
}

/// Every problem at each of its ratios, or at its highest if they are many.
fn bar_chart(document: &mut Document, version: &Version) {
    let every = version
        .problems
        .iter()
        .flat_map(|problem| version.ratios(problem).into_iter().map(move |ratio| (problem, ratio)));
    let mut places: Vec<_> = every.rev().collect();
    if places.len() > MOST_PLOTS / 2 {
        places.dedup_by_key(|place| place.0);
    }
    let (subjects, metric) = (leading_subjects(version), version.cost());
    let thickness = 0.8 / subjects.len() as f64;
    let series = subjects.iter().enumerate().map(|(index, subject)| {
        let bar = |(line, &(problem, ratio)): (usize, &(&String, f64))| {
            let time = version.cell(problem, subject, ratio)?.median(metric);
            let y = line as f64 + 0.4 - thickness * (index as f64 + 0.5);
            Some(Point::new(time.known_end()?.exp(), y).marked(mark(time)))
        };
        Series::bars(subject, style(version, subject), thickness, places.iter().enumerate().filter_map(bar).collect())
    });
    let series: Vec<_> = series.collect();
    let Some(shortest) = series.iter().flat_map(|series| &series.points).map(|point| point.x).reduce(f64::min) else {
        return;
    };
    let names = Scale::Named(places.iter().map(|(problem, ratio)| format!("{problem} at {ratio}")).collect());
    let scale = if metric.is_time() { Scale::Seconds } else { Scale::Logarithmic };
    let x = Axis {
        covers: vec![shortest / 3.0],
        ..Axis::new(format!("measured {} (hollow: a limit was hit)", metric.name()), scale)
    };
    let (name, title) = if metric.is_time() { ("Times", "Time") } else { ("Instructions", "Instructions") };
    document.plot(
        name,
        None,
        Panels(vec![Chart::new(format!("{title} to reach the ratio"), x, Axis::new("", names), series)]),
    );
}

fn speed_ups(document: &mut Document, version: &Version) {
    let Some((baseline, others)) = version.subjects.split_first() else { return };
    let pair =
        |problem: &str, subject: &str| version.deepest(problem, &[baseline, subject]).map(|cells| (cells[0], cells[1]));
    let speed_up = |pairs: Vec<_>| {
        if pairs.is_empty() {
            Entry::default()
        } else {
            figures::estimate_entry(Cell::quotient(&pairs, version.cost()))
        }
    };
    let mut table = Table::new(["problem"]).with_columns(others.iter().map(|subject| Entry::strategy(subject)));
    for problem in
        version.problems.iter().filter(|problem| others.iter().any(|subject| pair(problem, subject).is_some()))
    {
        let speed_ups = others.iter().map(|subject| speed_up(Vec::from_iter(pair(problem, subject))));
        table.row(std::iter::once(Entry::problem(problem)).chain(speed_ups));
    }
    if table.rows.len() > 1 {
        let means = others
            .iter()
            .map(|subject| speed_up(version.problems.iter().filter_map(|problem| pair(problem, subject)).collect()));
        table.row(std::iter::once("geometric mean".into()).chain(means));
    }
    if !table.rows.is_empty() {
        document.heading(&format!("Speed-up over {baseline}"), Detail::Main);
        document.paragraph(
            "The quotient of the figures above, at the highest ratio that either strategy reached. A time has a 95% confidence \
             interval over the repetitions.",
        );
        document.table("speed-ups", table);
    }
}

fn furthest(version: &Version) -> Table {
    let headings = [
        "problem",
        "strategy",
        "target",
        "status",
        "ratio",
        "time",
        "runs",
        "nodes",
        "evaluations",
        "boxes",
        "search\nmemory",
        "process\nmemory",
        "note",
    ];
    let mut table = Table::new(headings);
    for (problem, subject) in
        version.problems.iter().flat_map(|problem| version.subjects.iter().map(move |subject| (problem, subject)))
    {
        let cells = version.series(problem, subject).iter();
        let Some(cell) = cells.max_by(|a, b| a.typical().ratio.total_cmp(&b.typical().ratio)) else { continue };
        let row = cell.typical();
        table.row([
            Entry::problem(problem),
            Entry::strategy(subject),
            figures::ratio(cell.target()),
            row.status.to_string().into(),
            figures::reached_ratio(row.ratio),
            figures::cost(Some(cell), version.clock()),
            figures::count(cell.rows.len() as u64),
            figures::count(row.nodes),
            figures::count(row.evaluations),
            figures::count(row.inner_boxes.saturating_add(row.boundary_boxes)),
            figures::bytes(row.search_memory_bytes),
            figures::bytes(row.peak_memory_bytes),
            (&row.note).into(),
        ]);
    }
    table
}
