//! How counted work grows with the ratio here, and time in the paper. A growth factor does not depend on the machine.

use paveall_problems::{Benchmark, PublishedOutcome, PublishedTime};

use super::{Metric, Version};

/// Published times have two decimals, so shorter ones than this say little.
const SHORTEST_PUBLISHED: f64 = 0.02;

/// Our presets, and the paper's name for each.
pub const COUNTERPARTS: [(&str, &str); 2] = [("2b", "Qine 2B"), ("2b+", "Qine 2B+")];

pub struct Growth {
    pub problem: &'static str,
    pub strategy: &'static str,
    pub ratios: (f64, f64),
    /// Logarithms of the cost at the higher ratio over that at the lower.
    pub measured: f64,
    pub published: f64,
}

/// The ratios and seconds that the paper gives for a problem and solver, in rising order.
pub fn published_series(problem: &str, solver: &str) -> Vec<(f64, f64)> {
    let cells = PublishedTime::all().iter().filter(|cell| cell.problem == problem && cell.solver == solver);
    let mut series: Vec<_> = cells
        .filter_map(|cell| {
            if let PublishedOutcome::Seconds(seconds) = cell.outcome() { Some((cell.ratio, seconds)) } else { None }
        })
        .collect();
    series.sort_by(|a, b| a.0.total_cmp(&b.0));
    series
}

/// For each problem and preset, the growth from the lowest to the highest ratio with both times.
pub fn growths(version: &Version) -> Vec<Growth> {
    let growth = |problem: &'static str, (strategy, solver): (&'static str, &str)| {
        let mut both = published_series(problem, solver).into_iter().filter_map(|(ratio, published)| {
            let measured = version.cell(problem, strategy, ratio)?.median(Metric::Operations);
            (measured.is_exact() && published >= SHORTEST_PUBLISHED).then_some((ratio, measured.low, published.ln()))
        });
        let (low, high) = (both.next()?, both.next_back()?);
        Some(Growth { problem, strategy, ratios: (low.0, high.0), measured: high.1 - low.1, published: high.2 - low.2 })
    };
    Benchmark::all()
        .iter()
        .flat_map(|benchmark| COUNTERPARTS.into_iter().filter_map(|pair| growth(&benchmark.name, pair)))
        .collect()
}
