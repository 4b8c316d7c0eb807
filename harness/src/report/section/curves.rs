//! Plots of volume against work, of time against ratio, of volumes over time, and of cells reached over time.

use super::layout::{MOST_PLOTS, leading_subjects, mark, style};
use crate::analysis::convergence::Convergence;
use crate::analysis::growth::published_series;
use crate::analysis::{Cell, Version};
use crate::plot::{Axis, Chart, Mark, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::results::Row;

/// The paper's solvers, each with the preset whose colour it takes.
const PUBLISHED: [(&str, &str); 4] =
    [("Qine 2B", "2b"), ("Qine 2B+", "2b+"), ("Rsolver", "rsolver-style"), ("IPA", "ipa-style")];
/// A plot of volume against work goes no lower than this, or one run would flatten all the others.
const LEAST_SHARE: f64 = 1e-9;

pub fn curves(document: &mut Document, version: &Version, with_published: bool) {
    let omitted = if leading_subjects(version).len() < version.subjects.len() {
        " Strategies that change several switches are left out."
    } else {
        ""
    };
    let mut section = |heading: &str, text: &str, charts: &dyn Fn(&str) -> Vec<Chart>| {
        let plots = version.problems.iter().map(|problem| (problem, charts(problem)));
        let mut plots = plots.filter(|(_, charts)| has_line(&charts[0])).take(MOST_PLOTS).peekable();
        if plots.peek().is_some() {
            document.heading(heading, Detail::Reference);
            document.paragraph(format!("{text}{omitted}"));
        }
        plots.for_each(|(problem, charts)| document.plot(&format!("{heading}:"), Some(problem), Panels(charts)));
    };
    section(
        "Undecided volume against work",
        "The steeper a line, the higher the order of convergence. These are the same on every run.",
        &|problem| vec![against_work(version, problem)],
    );
    section("Time against ratio", "A hollow marker is where a run hit its limit.", &|problem| {
        let measured = each_subject(version, problem, |row| row.ratio);
        let mut charts = vec![time_against_ratio(format!("{problem}: measured"), measured)];
        charts.extend(Some(published(version, problem)).filter(|chart| with_published && has_line(chart)));
        charts
    });
    section(
        "Volumes over time",
        "The solutions' share of the domain lies between each strategy's lower line (inner) and its upper line (inner and boundary).",
        &|problem| vec![volumes(version, problem)],
    );
    let cactus = cactus(version);
    if has_line(&cactus) && version.problems.len() > 1 {
        document.heading("Cactus plot", Detail::Reference);
        document.paragraph("How many cells, each a problem and a ratio, a strategy reaches within a time for each.");
        document.plot("Cactus plot", None, Panels(vec![cactus]));
    }
}

/// Lone dots are better read from a table or a bar chart.
fn has_line(chart: &Chart) -> bool {
    chart
        .series
        .iter()
        .any(|series| series.points.windows(2).any(|pair| pair[0].x != pair[1].x && pair[0].y != pair[1].y))
}

/// Only every so many points of a long line get a marker, and the last.
fn sparsely_marked(mut points: Vec<Point>) -> Vec<Point> {
    let stride = points.len().div_ceil(5);
    points
        .iter_mut()
        .rev()
        .enumerate()
        .filter(|(index, _)| index % stride != 0)
        .for_each(|(_, point)| point.mark = Mark::None);
    points
}

fn against_work(version: &Version, problem: &str) -> Chart {
    let line = |subject: &String| {
        let stages =
            Convergence::of(version, problem, subject)?.stages.into_iter().filter(|stage| stage.1 >= LEAST_SHARE);
        let points = sparsely_marked(stages.map(|(work, share)| Point::new(work as f64, share)).collect());
        Some(Series::line(subject, style(version, subject), points))
    };
    let [x, y] = ["evaluations", "undecided share of the domain"].map(|title| Axis::new(title, Scale::Logarithmic));
    Chart::new(problem, x, y, leading_subjects(version).iter().filter_map(line).collect())
}

/// For each subject, a figure of each cell's typical row against its median time, up to its first limit.
fn each_subject(version: &Version, problem: &str, figure: fn(&Row) -> f64) -> Vec<Series> {
    let series = |subject: &String| {
        let cells = version.series(problem, subject);
        let first_failure = cells.iter().position(|cell| !cell.is_reached()).unwrap_or(cells.len());
        let mut highest = 0.0;
        // A killed run has no paving to show, and one under a smaller limit no further one.
        let point = |cell: &Cell| {
            let (row, time) = (cell.typical(), cell.median(version.clock()));
            (row.ratio > highest).then(|| highest = row.ratio)?;
            Some(Point::new(time.known_end()?.exp(), figure(row)).marked(mark(time)))
        };
        Series::line(subject, style(version, subject), cells.iter().take(first_failure + 1).filter_map(point).collect())
    };
    leading_subjects(version).iter().map(series).collect()
}

fn volumes(version: &Version, problem: &str) -> Chart {
    let mut series = each_subject(version, problem, |row| row.inner_volume / row.initial_volume);
    let upper = each_subject(version, problem, |row| (row.inner_volume + row.boundary_volume) / row.initial_volume);
    series.extend(upper.into_iter().map(Series::unnamed));
    Chart::new(
        problem,
        Axis::new("measured time", Scale::Seconds),
        Axis::new("share of the domain", Scale::Linear),
        series,
    )
}

/// `series` has time first and ratio second.
fn time_against_ratio(title: String, mut series: Vec<Series>) -> Chart {
    series
        .iter_mut()
        .flat_map(|series| &mut series.points)
        .for_each(|point| std::mem::swap(&mut point.x, &mut point.y));
    Chart::new(title, Axis::new("ratio", Scale::Nines), Axis::new("time", Scale::Seconds), series)
}

fn published(version: &Version, problem: &str) -> Chart {
    let series = PUBLISHED.iter().map(|(solver, preset)| {
        let timed = published_series(problem, solver).into_iter().filter(|&(_, seconds)| seconds > 0.0);
        let points = timed.map(|(ratio, seconds)| Point::new(seconds, ratio)).collect();
        Series::line(format!("published {solver}"), style(version, preset), points)
    });
    time_against_ratio(format!("{problem}: published, on the original"), series.collect())
}

fn cactus(version: &Version) -> Chart {
    let series = leading_subjects(version).iter().map(|subject| {
        let reached = version
            .problems
            .iter()
            .flat_map(|problem| version.series(problem, subject))
            .filter(|cell| cell.is_reached());
        let mut times: Vec<_> = reached.map(|cell| cell.median(version.clock()).low.exp()).collect();
        times.sort_by(f64::total_cmp);
        let points = times.into_iter().zip(1..).map(|(time, count)| Point::new(time, f64::from(count))).collect();
        Series::line(subject, style(version, subject), sparsely_marked(points))
    });
    Chart::new(
        "Cells reached",
        Axis::new("measured time for each", Scale::Seconds),
        Axis::new("cells", Scale::Linear),
        series.collect(),
    )
}
