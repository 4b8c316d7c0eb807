//! Times side by side, speed-ups, and each series' furthest cell.

use super::MOST_SUBJECTS;
use crate::analysis::{Cell, Metric, Version};
use crate::report::document::{Detail, Document, Entry, Table};
use crate::report::figures;

/// `is_reproduction` leaves out what the paper's tables already show.
pub fn timings(document: &mut Document, version: &Version, is_reproduction: bool) {
    let few_subjects = version.subjects.len() <= MOST_SUBJECTS;
    if few_subjects && !is_reproduction {
        document.heading("Times", Detail::Main);
        document.paragraph("Each is the median of the repetitions. \"> 3.00 s\" is a run that hit its limit then.");
        document.table(side_by_side(version));
        speed_ups(document, version);
    }
    let is_only_table = !few_subjects
        && document.blocks.iter().all(|(block, _)| !matches!(block, crate::report::document::Block::Table(_)));
    document.heading("How far each run got", if is_only_table { Detail::Main } else { Detail::FilesOnly });
    document.paragraph(
        "Each problem and strategy at its highest target. Search memory is that of boxes and pieces, by the solver's own count; \
         process memory is the peak of the whole process.",
    );
    document.table(furthest(version));
}

fn side_by_side(version: &Version) -> Table {
    let mut table = Table::new(["problem", "ratio"].into_iter().chain(version.subjects.iter().map(String::as_str)));
    for problem in &version.problems {
        for ratio in version.ratios(problem) {
            let times = version.subjects.iter().map(|subject| figures::time(version.cell(problem, subject, ratio)));
            table.row([problem.into(), figures::ratio(ratio)].into_iter().chain(times));
        }
    }
    table
}

fn speed_ups(document: &mut Document, version: &Version) {
    let Some((baseline, others)) = version.subjects.split_first() else { return };
    let highest = |problem: &String, subject: &String| version.pairs(problem, baseline, subject).pop();
    let others: Vec<_> = others
        .iter()
        .filter(|subject| version.problems.iter().any(|problem| highest(problem, subject).is_some()))
        .collect();
    let problems: Vec<_> = version
        .problems
        .iter()
        .filter(|problem| others.iter().any(|subject| highest(problem, subject).is_some()))
        .collect();
    if problems.is_empty() {
        return;
    }
    let speed_up = |pairs: Vec<_>| {
        if pairs.is_empty() { Entry::default() } else { figures::estimate_entry(Cell::quotient(&pairs, Metric::Time)) }
    };
    let mut table = Table::new(std::iter::once("problem").chain(others.iter().map(|subject| subject.as_str())));
    for &problem in &problems {
        table.row(
            std::iter::once(problem.into())
                .chain(others.iter().map(|subject| speed_up(Vec::from_iter(highest(problem, subject))))),
        );
    }
    if problems.len() > 1 {
        let means = others
            .iter()
            .map(|subject| speed_up(version.problems.iter().filter_map(|problem| highest(problem, subject)).collect()));
        table.row(std::iter::once("geometric mean".into()).chain(means));
    }
    document.heading(&format!("Speed-up over {baseline}"), Detail::Main);
    document
        .paragraph("At the highest ratio that both were run to, with a 95% confidence interval over the repetitions.");
    document.table(table);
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
        let Some(cell) = version.series(problem, subject).last() else { continue };
        let row = cell.typical();
        table.row([
            problem.into(),
            subject.into(),
            figures::ratio(cell.target()),
            row.status.to_string().into(),
            figures::reached_ratio(row.ratio),
            figures::time(Some(cell)),
            figures::count(cell.rows.len() as u64),
            figures::count(row.nodes),
            figures::count(row.evaluations),
            figures::count(row.inner_boxes.saturating_add(row.boundary_boxes)),
            figures::bytes(row.search_memory_bytes),
            figures::bytes(row.peak_memory_bytes),
            (&row.note).into(),
        ]);
    }
    if table.rows.iter().all(|row| row[headings.len() - 1].text.is_empty()) {
        table.headings.pop();
        table.rows.iter_mut().for_each(|row| row.truncate(headings.len() - 1));
    }
    table
}
