//! Checks of every row's volumes and enclosures.

use std::collections::{BTreeMap, HashMap};

use crate::files::instance::{benchmark_with_hash, optimum_with_hash};
use crate::results::{Row, Status};

/// Allows for volumes being sums of rounded products, as a share of the domain.
const ROUNDING: f64 = 1e-9;

#[derive(Default)]
pub struct Check {
    /// Those with a paving, and those without.
    pub rows: usize,
    pub skipped: usize,
    pub against_known_volumes: usize,
    /// The rows that optimise, which the counts above leave out.
    pub enclosures: usize,
    pub against_known_optima: usize,
    pub contradictions: Vec<String>,
}

fn shares(row: &Row) -> (f64, f64) {
    (row.inner_volume / row.initial_volume, row.boundary_volume / row.initial_volume)
}

fn name(row: &Row) -> String {
    format!("{} with {} at {} (repetition {})", row.problem, row.strategy, row.target_ratio, row.repetition)
}

/// Each must hold the known optimum, and meet all the others of its problem.
fn check_enclosures(rows: &[&Row], check: &mut Check) {
    // Where there is no solution, the enclosure is empty.
    let ends = |row: &Row| match (row.lower, row.upper) {
        (None, None) if row.status == Status::Reached => (f64::MAX, f64::MIN),
        (lower, upper) => (lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)),
    };
    let mut problems: BTreeMap<_, Vec<&Row>> = BTreeMap::new();
    rows.iter().for_each(|row| problems.entry((&row.problem, &row.problem_hash)).or_default().push(row));
    for ((_, hash), rows) in problems {
        let known = optimum_with_hash(hash);
        let solved = rows.iter().filter(|row| row.lower.and(row.upper).is_some());
        let rival = solved.max_by(|a, b| ends(a).0.total_cmp(&ends(b).0));
        for row in &rows {
            let (lower, upper) = ends(row);
            let claim = if lower == f64::MAX {
                format!("{} finds no solution", name(row))
            } else {
                format!("{} puts the optimum in [{lower}, {upper}]", name(row))
            };
            if let Some(known) = known.filter(|known| !known.admits(Some(lower), Some(upper))) {
                check.contradictions.push(format!("{claim}, but the known optimum is {}", known.value));
            } else if let Some(rival) =
                rival.filter(|rival| known.is_none() && upper + ROUNDING * upper.abs() < ends(rival).0)
            {
                check.contradictions.push(format!("{claim}, but {} has it above {}", name(rival), ends(rival).0));
            }
        }
        check.enclosures += rows.len();
        check.against_known_optima += known.map_or(0, |_| rows.len());
    }
}

/// Each row must add up, agree with the known volume, and agree with all other rows of its problem.
pub fn check(rows: &[&Row]) -> Check {
    let (rows, skipped): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.has_paving());
    let (enclosures, rows): (Vec<&Row>, Vec<&Row>) = rows.into_iter().partition(|row| row.is_optimization());
    let mut check = Check { skipped: skipped.len(), ..Check::default() };
    check_enclosures(&enclosures, &mut check);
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
