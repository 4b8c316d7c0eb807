//! What a plain experiment shows, in a few sentences before its tables.

use crate::analysis::estimate::Estimate;
use crate::analysis::notation::{counted, duration, estimate, factor, listed, significant};
use crate::analysis::{Cell, Metric, Version};
use crate::report::document::Document;

/// The problem, strategy and ratio whose time is the unit of speed targets.
const YARDSTICK: (&str, &str, f64) = ("satellite", "2b", 0.6);

/// That cell, if it is there only to be the unit.
pub(super) fn yardstick(version: &Version) -> Option<&Cell> {
    let (problem, subject, ratio) = YARDSTICK;
    let is_alone = version.cells().filter(|(_, own, _)| *own == subject).count() == 1 && version.subjects.len() > 1;
    version.cell(problem, subject, ratio).filter(|cell| is_alone && cell.is_reached())
}

pub fn summary(document: &mut Document, version: &Version) {
    let unit = yardstick(version);
    let subjects: Vec<_> =
        version.subjects.iter().filter(|subject| unit.is_none() || *subject != YARDSTICK.1).collect();
    let comparisons = subjects.iter().enumerate().filter_map(|(index, subject)| {
        // More threads are compared with one, and any other subject with the first that shares a problem with it.
        let is_alone = |own: &&&String| subject.strip_prefix(own.as_str()).is_some_and(|rest| rest.starts_with(" on "));
        subjects
            .iter()
            .filter(is_alone)
            .chain(&subjects[..index])
            .find_map(|baseline| speed_up(version, baseline, subject))
    });
    let sentences: Vec<_> = comparisons.chain(subjects.iter().map(|subject| reach(version, subject, unit))).collect();
    document.finding("answer", sentences.join(" "));
}

fn speed_up(version: &Version, baseline: &str, subject: &str) -> Option<String> {
    let pairs =
        version.problems.iter().filter_map(|problem| Some((problem, version.deepest(problem, &[baseline, subject])?)));
    let (problems, pairs): (Vec<_>, Vec<_>) = pairs.map(|(problem, cells)| (problem, (cells[0], cells[1]))).unzip();
    let quotient = |pairs: &[(&Cell, &Cell)]| Cell::quotient(pairs, version.cost());
    let mut each: Vec<(_, Estimate)> = problems.into_iter().zip(pairs.iter().map(|&pair| quotient(&[pair]))).collect();
    each.sort_by(|a, b| a.1.value.known_end().unwrap_or(0.0).total_cmp(&b.1.value.known_end().unwrap_or(0.0)));
    let ((first, least), (last, most)) = (each.first()?, each.last()?);
    let lead =
        format!("In {}, {subject} is {} as fast as {baseline}", version.cost().name(), estimate(quotient(&pairs)));
    Some(match each.len() {
        1 => format!("{lead} on {first}."),
        count => format!(
            "{lead}, as a geometric mean over {count} problems: from {} on {first} to {} on {last}.",
            factor(least.value),
            factor(most.value)
        ),
    })
}

/// How many of its cells a subject reaches, and what the costliest of those takes.
fn reach(version: &Version, subject: &str, unit: Option<&Cell>) -> String {
    let (metric, cells) = (version.cost(), version.cells().filter(|(_, own, _)| *own == subject));
    let (reached, missed): (Vec<_>, Vec<_>) = cells.partition(|(.., cell)| cell.is_reached());
    let mut text =
        format!("{subject} reaches {} of {}", reached.len(), counted(reached.len() + missed.len(), "target"));
    let costs = reached.iter().map(|(problem, _, cell)| (problem, cell, cell.median(metric)));
    if let Some((problem, cell, cost)) = costs.max_by(|a, b| a.2.low.total_cmp(&b.2.low)) {
        let amount = if metric == Metric::Instructions {
            format!("{} instructions", significant(cost.low.exp()))
        } else {
            duration(cost.low.exp())
        };
        let in_units =
            unit.map(|unit| format!(", which is {} the yardstick", estimate(Cell::quotient(&[(cell, unit)], metric))));
        text += &format!(", in at most {amount} ({problem}){}", in_units.unwrap_or_default());
    }
    let missed: Vec<_> =
        missed.iter().map(|(problem, _, cell)| format!("{problem} at {} ({})", cell.target(), cell.status())).collect();
    text.extend((!missed.is_empty()).then(|| format!(", and misses {}", listed(&missed, ", "))));
    text + "."
}
