//! The paper's claims, each judged by a fixed rule on counted work, so that its verdict is the same on every run.

mod rules;
mod trial;

use paveall_problems::PublishedTime;

use super::Version;
use crate::experiment::Variation;
use rules::{convergence, costlier, crossover, memory_out, robustness};
use trial::Bench;
pub use trial::Trial;

/// The problem, strategy and ratio at which the paper ran out of memory.
pub const MEMORY_OUT: (&str, &str, f64) = ("robust4", "2b", 0.5);

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Verdict {
    Reproduced,
    /// What was tested agrees with the claim, but is not all that the claim says.
    ConsistentWith,
    /// It holds on some problems and fails on others.
    Mixed,
    NotReproduced,
    /// What was tested disagrees, but is not what the claim is about.
    NotSupported,
    /// The rows that would settle it are missing.
    Inconclusive,
    NotTestable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::ConsistentWith => "consistent with",
            Self::Mixed => "mixed",
            Self::NotReproduced => "not reproduced",
            Self::NotSupported => "not supported",
            Self::Inconclusive => "inconclusive",
            Self::NotTestable => "not testable",
        }
    }

    fn of(is_met: Option<bool>) -> Self {
        is_met.map_or(Self::Inconclusive, |is_met| if is_met { Self::Reproduced } else { Self::NotReproduced })
    }

    fn of_all(trials: &[Trial]) -> Self {
        let any = |holds| trials.iter().any(|trial| trial.holds == holds);
        match (any(Some(true)), any(Some(false))) {
            (true, true) => Self::Mixed,
            (holds, _) => Self::of((!any(None)).then_some(holds)),
        }
    }
}

pub struct Claim {
    pub number: &'static str,
    pub statement: &'static str,
    pub rule: &'static str,
    pub finding: Finding,
}

pub struct Finding {
    pub verdict: Verdict,
    /// From counts alone.
    pub evidence: String,
    /// What the clock says of the same runs.
    pub timing: String,
    pub trials: Vec<Trial>,
}

impl Finding {
    fn bare(verdict: Verdict, evidence: &str) -> Self {
        Self { verdict, evidence: evidence.to_owned(), timing: String::new(), trials: Vec::new() }
    }

    fn missing() -> Self {
        Self::bare(Verdict::Inconclusive, "No rows settle it: they are missing, or both sides hit a limit.")
    }

    /// For a rule that tests less than the claim: what to say if it is met, and if it is not.
    fn at_most(self, if_met: Verdict, if_unmet: Verdict) -> Self {
        match self.verdict {
            Verdict::Reproduced => Self { verdict: if_met, ..self },
            Verdict::NotReproduced => Self { verdict: if_unmet, ..self },
            _ => self,
        }
    }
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

type Place = (&'static str, f64);

/// The problem and ratio of each row of one of the paper's tables.
pub fn table_rows(table: u8) -> Vec<Place> {
    let mut rows: Vec<_> = PublishedTime::all()
        .iter()
        .filter(|cell| cell.table == table)
        .map(|cell| (cell.problem.as_str(), cell.ratio))
        .collect();
    rows.dedup();
    rows
}

fn highest_rows(table: u8) -> Vec<Place> {
    table_rows(table).chunk_by(|a, b| a.0 == b.0).map(|rows| rows[rows.len() - 1]).collect()
}

/// Of both tables, in rising order.
fn satellite_rows() -> Vec<Place> {
    [2, 1].into_iter().flat_map(table_rows).filter(|place| place.0 == "satellite").collect()
}
