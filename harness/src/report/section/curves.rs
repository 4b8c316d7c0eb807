//! Plots of time against ratio, of volumes over time, and of cells reached over time.

use super::{MOST_PLOTS, leading_subjects};
use crate::analysis::growth::published_series;
use crate::analysis::{Cell, Metric, Version};
use crate::plot::{Axis, Chart, Mark, Panels, Point, Scale, Series};
use crate::report::document::{Detail, Document};
use crate::results::Row;

/// The paper's solvers, each with the preset whose colour it takes.
const PUBLISHED: [(&str, &str); 4] =
    [("Qine 2B", "2b"), ("Qine 2B+", "2b+"), ("Rsolver", "rsolver-style"), ("IPA", "ipa-style")];

pub fn curves(document: &mut Document, version: &Version, with_published: bool) {
    let shown = leading_subjects(version);
    let problems = &version.problems[..version.problems.len().min(MOST_PLOTS)];
    let omitted = if shown.len() < version.subjects.len() {
        format!(" The plots show the {} strategies nearest their presets.", shown.len())
    } else {
        String::new()
    };

    document.heading("Time against ratio", Detail::FilesOnly);
    document.paragraph(format!("A hollow marker is where a run hit its limit.{omitted}"));
    for problem in problems {
        let mut charts = vec![time_against_ratio(
            format!("{problem}: measured"),
            each_subject(version, problem, |cell| at_time(cell, |row| row.ratio)),
        )];
        charts.extend(
            Some(published(version, problem))
                .filter(|chart| with_published && chart.series.iter().any(|series| !series.points.is_empty())),
        );
        document.plot(&format!("Time against ratio: {problem}"), Panels(charts));
    }

    document.heading("Volumes over time", Detail::FilesOnly);
    document.paragraph("The solutions' share of the domain lies between each strategy's lower line (inner) and its upper line (inner and boundary).");
    for problem in problems {
        let mut series =
            each_subject(version, problem, |cell| at_time(cell, |row| row.inner_volume / row.initial_volume));
        let upper = each_subject(version, problem, |cell| {
            at_time(cell, |row| (row.inner_volume + row.boundary_volume) / row.initial_volume)
        });
        series.extend(upper.into_iter().map(|series| Series { name: String::new(), ..series }));
        let chart = Chart::new(
            problem,
            Axis::new("measured time", Scale::Seconds),
            Axis::new("share of the domain", Scale::Linear),
            series,
        );
        document.plot(&format!("Volumes over time: {problem}"), Panels(vec![chart]));
    }

    document.heading("Cactus plot", Detail::FilesOnly);
    document.paragraph("How many cells, each a problem and a ratio, a strategy reaches within a time for each.");
    document.plot("Cactus plot", Panels(vec![cactus(version)]));
}

/// A figure of the cell's typical row against its median time.
fn at_time(cell: &Cell, figure: fn(&Row) -> f64) -> Option<Point> {
    let time = cell.median(Metric::Time);
    // A killed run has no paving to show.
    let point = (time.low.is_finite() && cell.typical().ratio > 0.0)
        .then(|| Point::new(time.low.exp(), figure(cell.typical())))?;
    Some(point.marked(if time.is_exact() { Mark::Solid } else { Mark::Hollow }))
}

fn each_subject(version: &Version, problem: &str, point: impl Fn(&Cell) -> Option<Point>) -> Vec<Series> {
    let series = |(style, subject): (usize, &String)| {
        let cells = version.series(problem, subject);
        let first_failure = cells.iter().position(|cell| !cell.is_reached()).unwrap_or(cells.len());
        Series::line(subject, style, cells.iter().take(first_failure + 1).filter_map(&point).collect())
    };
    leading_subjects(version).iter().enumerate().map(series).collect()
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
    let series = PUBLISHED.iter().enumerate().map(|(index, (solver, preset))| {
        let style =
            version.subjects.iter().position(|subject| subject == preset).unwrap_or(version.subjects.len() + index);
        let timed = published_series(problem, solver).into_iter().filter(|&(_, seconds)| seconds > 0.0);
        Series::line(
            format!("published {solver}"),
            style,
            timed.map(|(ratio, seconds)| Point::new(seconds, ratio)).collect(),
        )
    });
    time_against_ratio(format!("{problem}: published, on the original"), series.collect())
}

fn cactus(version: &Version) -> Chart {
    let series = leading_subjects(version).iter().enumerate().map(|(style, subject)| {
        let reached = version
            .problems
            .iter()
            .flat_map(|problem| version.series(problem, subject))
            .filter(|cell| cell.is_reached());
        let mut times: Vec<_> = reached.map(|cell| cell.median(Metric::Time).low.exp()).collect();
        times.sort_by(f64::total_cmp);
        let (last, stride) = (times.len(), times.len().div_ceil(8));
        let point = |(count, time): (usize, f64)| {
            Point::new(time, count as f64).marked(if (count - 1) % stride == 0 || count == last {
                Mark::Solid
            } else {
                Mark::None
            })
        };
        Series::line(subject, style, (1..).zip(times).map(point).collect())
    });
    Chart::new(
        "Cells reached",
        Axis::new("measured time for each", Scale::Seconds),
        Axis::new("cells", Scale::Linear),
        series.collect(),
    )
}
