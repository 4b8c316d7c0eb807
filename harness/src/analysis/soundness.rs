//! Checks of every row's volumes.

use std::collections::HashMap;

use crate::files::instance::benchmark_with_hash;
use crate::results::Row;

/// Allows for volumes being sums of rounded products, as a share of the domain.
const ROUNDING: f64 = 1e-9;

#[derive(Default)]
pub struct Check {
    /// Those with a paving, and those without.
    pub rows: usize,
    pub skipped: usize,
    pub against_known_volumes: usize,
    pub contradictions: Vec<String>,
}

fn shares(row: &Row) -> (f64, f64) {
    (row.inner_volume / row.initial_volume, row.boundary_volume / row.initial_volume)
}

fn name(row: &Row) -> String {
    format!("{} with {} at {} (repetition {})", row.problem, row.strategy, row.target_ratio, row.repetition)
}

/// Each row must add up, agree with the known volume, and agree with all other rows of its problem.
pub fn check(rows: &[&Row]) -> Check {
    let (rows, skipped): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.has_paving());
    let mut check = Check { skipped: skipped.len(), ..Check::default() };
    let mut known_volumes = HashMap::new();
    let mut most_inner: HashMap<_, &Row> = HashMap::new();
    for &row in &rows {
        let best = most_inner.entry((&row.problem, &row.problem_hash)).or_insert(row);
        if shares(row).0 > shares(best).0 {
            *best = row;
        }
    }
    for &row in &rows {
        let (inner, boundary) = shares(row);
        let known = *known_volumes
            .entry(&row.problem_hash)
            .or_insert_with(|| benchmark_with_hash(&row.problem_hash).map(|benchmark| &benchmark.volume));
        let rival = most_inner[&(&row.problem, &row.problem_hash)];
        let total = inner + boundary + row.excluded_volume / row.initial_volume;
        check.rows += 1;
        check.against_known_volumes += usize::from(known.is_some());
        let claim =
            || format!("{} puts the solutions between {inner:.6} and {:.6} of the domain", name(row), inner + boundary);
        if let Some(volume) = known.filter(|volume| !volume.admits(inner - ROUNDING, boundary + 2.0 * ROUNDING)) {
            check.contradictions.push(format!(
                "{}, but the known share is {} ± {}",
                claim(),
                volume.share,
                volume.tolerance
            ));
        } else if (total - 1.0).abs() > 1e3 * ROUNDING {
            check.contradictions.push(format!("the volumes of {} add up to {total:.6} of the domain", name(row)));
        } else if known.is_none_or(|volume| volume.admits(shares(rival).0, 1.0))
            && inner + boundary + ROUNDING < shares(rival).0
        {
            check.contradictions.push(format!("{}, but {} has {:.6} inner", claim(), name(rival), shares(rival).0));
        }
    }
    check
}
