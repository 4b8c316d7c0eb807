//! Comparing versions that were not measured together.
//!
//! A machine's speed differs from one command to the next, so times compare only within a batch. Two
//! batches are joined by a build that both measured.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use super::estimate::{Estimate, Span};
use super::{Cell, Metric};
use crate::results::Row;

/// Rows with no batch are taken to be of one until the file has a pause this much longer than a solve.
const PAUSE: Duration = Duration::from_secs(60);

/// Gives each row that has no batch one that is named after the time at which it began.
pub(super) fn infer(rows: &mut [Row]) {
    let mut unnamed: Vec<_> = rows.iter_mut().filter(|row| row.batch.is_empty()).collect();
    unnamed.sort_by(|a, b| a.time.cmp(&b.time));
    let (mut name, mut previous) = (None, None);
    for row in unnamed {
        let written = humantime::parse_rfc3339_weak(&row.time).ok();
        let pause = written.zip(previous).and_then(|(written, previous)| written.duration_since(previous).ok());
        if pause.is_some_and(|pause| pause.saturating_sub(PAUSE).as_secs_f64() > row.seconds) {
            name = None;
        }
        previous = written;
        row.batch = name.get_or_insert_with(|| format!("since {}", row.time)).clone();
    }
}

/// What two rows must share for a metric to compare between them.
fn conditions(row: &Row, metric: Metric) -> &str {
    match metric {
        Metric::Time | Metric::WallTime => &row.batch,
        Metric::Instructions => &row.compiler,
        _ => "",
    }
}

/// The second over the first, from the rows that were measured under the same conditions.
fn link(first: &Cell, second: &Cell, metric: Metric, alpha: f64) -> Option<Estimate> {
    if first.is_same_build(second) && first.is_reached() && second.is_reached() {
        return Some(Estimate::certain(Span::exactly(0.0)));
    }
    let [ours, theirs] =
        [first, second].map(|cell| BTreeSet::from_iter(cell.rows.iter().map(|row| conditions(row, metric))));
    let shared =
        |cell: &Cell| cell.only(|row| [&ours, &theirs].iter().all(|own| own.contains(conditions(row, metric))));
    Some(Cell::quotient_of_means(&shared(second)?, &shared(first)?, metric, alpha))
}

/// `last` over `first`, through the fewest of `bridges`, which are the same cell in other versions.
/// `None` if nothing joins them.
pub(super) fn joined(first: &Cell, last: &Cell, bridges: &[&Cell], metric: Metric, alpha: f64) -> Option<Estimate> {
    let mut unvisited: Vec<_> = bridges.iter().copied().filter(|cell| cell.is_reached()).collect();
    let mut reached = VecDeque::from([(first, Estimate::certain(Span::exactly(0.0)))]);
    while let Some((cell, so_far)) = reached.pop_front() {
        if let Some(rest) = link(cell, last, metric, alpha) {
            return Some(so_far.times(rest));
        }
        unvisited.retain(|&next| {
            link(cell, next, metric, alpha).map(|step| reached.push_back((next, so_far.times(step)))).is_none()
        });
    }
    None
}
