//! The paper's claims, each judged by a fixed rule on counted work, so that its verdict is the same on every run.

mod finding;
mod places;
mod rules;
mod trial;

use super::Version;
use crate::experiment::Variation;
pub use finding::{Finding, Verdict};
pub use places::{MEMORY_OUT, table_rows};
use places::{highest_rows, satellite_rows};
use rules::{convergence, costlier, crossover, memory_out, robustness};
use trial::Bench;

pub struct Claim {
    pub number: &'static str,
    pub statement: &'static str,
    pub rule: &'static str,
    pub finding: Finding,
}

/// Whether some claim reads the runs of a problem with a strategy.
pub fn rest_on(problem: &str, strategy: &str) -> bool {
    let table = if strategy == "ipa-style" { 2 } else { 1 };
    strategy != "fast" && table_rows(table).iter().any(|place| place.0 == problem)
}

pub fn judge(version: &Version, variation: Variation) -> Vec<Claim> {
    use Verdict::{ConsistentWith, NotReproduced, NotSupported};
    let bench = Bench { version, variation };
    let satellite = satellite_rows();
    let claim = |number, statement, rule, finding| Claim { number, statement, rule, finding };
    vec![
        claim(
            "1a",
            "Qine is an order of magnitude faster than Rsolver.",
            "On each problem of Table 1, rsolver-style does over 10 times the work of 2b+. That preset is not Rsolver. The paper speaks of an average, which the evidence gives too.",
            costlier(&bench, ["rsolver-style", "2b+"], &highest_rows(1), 10.0).at_most(ConsistentWith, NotSupported),
        ),
        claim(
            "1b",
            "Qine is an order of magnitude faster than IPA.",
            "On each problem of Table 2, ipa-style does over 10 times the work of 2b+. That preset is not IPA. The paper speaks of an average, which the evidence gives too.",
            costlier(&bench, ["ipa-style", "2b+"], &highest_rows(2), 10.0).at_most(ConsistentWith, NotSupported),
        ),
        claim(
            "2",
            "2B+ is more robust than 2B.",
            "Over the problems of Table 1, the most that 2b loses to 2b+ is more than the most that 2b+ loses to 2b.",
            robustness(&bench),
        ),
        claim(
            "3",
            "2B beats 2B+ on Satellite.",
            "At each of Satellite's ratios, 2b+ does more work than 2b.",
            costlier(&bench, ["2b+", "2b"], &satellite, 1.0),
        ),
        claim(
            "4",
            "2B runs out of memory on Robust4 at 0.5, where 2B+ is immediate.",
            "2b ends with the status memory, and 2b+ reaches the ratio within 30,000 evaluations.",
            memory_out(&bench),
        ),
        claim(
            "5",
            "Searching for a better pruning value than the midpoint is not worthwhile.",
            "On each problem of Table 1, the search saves less than a tenth: pruning=worst does over 0.9 times the work of 2b. Another search might pay.",
            costlier(&bench, ["2b pruning=worst", "2b"], &highest_rows(1), 0.9).at_most(ConsistentWith, NotReproduced),
        ),
        claim(
            "6a",
            "Parameter domain pruning is a significant gain.",
            "On each problem of Table 1, param-pruning=off does over 1.2 times the work of 2b.",
            costlier(&bench, ["2b param-pruning=off", "2b"], &highest_rows(1), 1.2),
        ),
        claim(
            "6b",
            "Parameter domain bisection is critical to convergence.",
            "On each problem of Table 1, after as many evaluations, param-bisection=off leaves over twice the undecided volume that 2b does.",
            convergence(&bench),
        ),
        claim(
            "7",
            "A box contractor wins on Satellite at low ratios and loses at high ones.",
            "contractor=box does less work than 2b at Satellite's lowest ratio, and more at its highest. That contractor is this solver's, not IPA's.",
            crossover(&bench, &satellite).at_most(ConsistentWith, NotSupported),
        ),
    ]
}
