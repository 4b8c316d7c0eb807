//! The paper's claims, each judged from the rows by a fixed rule.

use paveall_problems::{Benchmark, PublishedTime};

use super::convergence::Convergence;
use super::estimate::{Estimate, Span};
use super::notation::{duration, estimate, factor};
use super::{Cell, Metric, Version};
use crate::files::instance::benchmark_with_hash;
use crate::results::Status;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Verdict {
    Reproduced,
    /// What was tested agrees with the claim, but is not all that the claim says.
    ConsistentWith,
    NotReproduced,
    /// What was tested disagrees, but is not what the claim is about.
    NotSupported,
    Inconclusive,
    NotTestable,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::ConsistentWith => "consistent with",
            Self::NotReproduced => "not reproduced",
            Self::NotSupported => "not supported",
            Self::Inconclusive => "inconclusive",
            Self::NotTestable => "not testable",
        }
    }
}

pub struct Claim {
    pub number: &'static str,
    pub statement: &'static str,
    pub rule: &'static str,
    pub verdict: Verdict,
    pub evidence: String,
}

impl Claim {
    /// For a rule that tests less than the claim: what to say if it is met, and if it is not.
    fn at_most(self, if_met: Verdict, if_unmet: Verdict) -> Self {
        match self.verdict {
            Verdict::Reproduced => Self { verdict: if_met, ..self },
            Verdict::NotReproduced => Self { verdict: if_unmet, ..self },
            _ => self,
        }
    }
}

/// Whether a rule is met, if that is known, and the evidence. `None` where rows are missing.
type Finding = Option<(Option<bool>, String)>;

pub fn judge(version: &Version) -> Vec<Claim> {
    use Verdict::{ConsistentWith, Inconclusive, NotReproduced, NotSupported, Reproduced};
    let rows = Rows(version);
    let claim = |number, statement, rule, finding: Finding| {
        let (is_met, evidence) = finding.unwrap_or((None, "The rows for this claim are missing.".to_owned()));
        let verdict = is_met.map_or(Inconclusive, |is_met| if is_met { Reproduced } else { NotReproduced });
        Claim { number, statement, rule, verdict, evidence }
    };
    vec![
        claim(
            "1a",
            "Qine is an order of magnitude faster than Rsolver.",
            "The geometric mean of rsolver-style time / 2b+ time over Table 1 is above 10. That preset is not Rsolver.",
            rows.slower_by("rsolver-style", "2b+", &table_rows(1), 10.0),
        )
        .at_most(ConsistentWith, NotSupported),
        claim(
            "1b",
            "Qine is an order of magnitude faster than IPA.",
            "The geometric mean of ipa-style time / 2b+ time over Table 2 is above 10. That preset is not IPA.",
            rows.slower_by("ipa-style", "2b+", &table_rows(2), 10.0),
        )
        .at_most(ConsistentWith, NotSupported),
        claim(
            "2",
            "2B+ is more robust than 2B.",
            "At each problem's highest ratio in Table 1, the most that 2b loses to 2b+ is more than the most that 2b+ loses to 2b.",
            rows.robustness(),
        ),
        claim(
            "3",
            "2B beats 2B+ on Satellite.",
            "The geometric mean of 2b+ time / 2b time over Satellite's ratios is above 1.",
            rows.slower_by("2b+", "2b", &problem_rows("satellite"), 1.0),
        ),
        rows.unless_stand_in(claim(
            "4",
            "2B runs out of memory on Robust4 at 0.5, where 2B+ is immediate.",
            "2b ends with the status memory, and 2b+ reaches the ratio within 10 ms.",
            rows.memory_out(),
        )),
        claim(
            "5",
            "Searching for a better pruning value than the midpoint is not worthwhile.",
            "The search saves less than a tenth: the geometric mean of pruning=worst time / 2b time, at each problem's highest ratio in Table 1, is above 0.9. Another search might pay.",
            rows.slower_by("2b pruning=worst", "2b", &highest_rows(), 0.9),
        )
        .at_most(ConsistentWith, NotReproduced),
        claim(
            "6a",
            "Parameter domain pruning is a significant gain.",
            "The geometric mean of param-pruning=off time / 2b time, at each problem's highest ratio in Table 1, is above 1.2.",
            rows.slower_by("2b param-pruning=off", "2b", &highest_rows(), 1.2),
        ),
        claim(
            "6b",
            "Parameter domain bisection is critical to convergence.",
            "After equal work, param-bisection=off leaves more than twice the undecided volume that 2b does, on most problems of Table 1.",
            rows.convergence(),
        ),
        claim(
            "7",
            "A box contractor wins on Satellite at low ratios and loses at high ones.",
            "contractor=box time / 2b time is below 1 at Satellite's lowest ratio and above 1 at its highest.",
            rows.crossover(),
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

fn highest_rows() -> Vec<Place> {
    table_rows(1).chunk_by(|a, b| a.0 == b.0).map(|rows| rows[rows.len() - 1]).collect()
}

fn problem_rows(problem: &'static str) -> Vec<Place> {
    Benchmark::named(problem).iter().flat_map(|benchmark| &benchmark.ratios).map(|&ratio| (problem, ratio)).collect()
}

struct Rows<'a>(&'a Version);

impl Rows<'_> {
    /// The geometric mean of `first` time / `second` time. Every place must have been measured.
    fn quotient(&self, first: &str, second: &str, places: &[Place]) -> Option<Estimate> {
        let pair =
            |&(problem, ratio): &Place| self.0.cell(problem, first, ratio).zip(self.0.cell(problem, second, ratio));
        Some(Cell::quotient(&places.iter().map(pair).collect::<Option<Vec<_>>>()?, Metric::Time))
    }

    fn slower_by(&self, first: &str, second: &str, places: &[Place], threshold: f64) -> Finding {
        let quotient = self.quotient(first, second, places)?;
        Some((
            quotient.exceeds(threshold),
            format!("{first} takes {} the time of {second}, over {} rows.", estimate(quotient), places.len()),
        ))
    }

    fn each_problem(&self, first: &str, second: &str) -> Option<Vec<(&'static str, Estimate)>> {
        highest_rows().iter().map(|&place| Some((place.0, self.quotient(first, second, &[place])?))).collect()
    }

    fn robustness(&self) -> Finding {
        let worst = |first, second| {
            let losses = self.each_problem(first, second)?;
            let highest = |end: fn(Span) -> f64| {
                losses.iter().map(|(_, loss)| end(loss.interval)).fold(f64::NEG_INFINITY, f64::max)
            };
            let interval = Span { low: highest(|span| span.low), high: highest(|span| span.high) };
            losses
                .iter()
                .max_by(|a, b| a.1.value.low.total_cmp(&b.1.value.low))
                .map(|&(problem, loss)| (problem, loss.value, interval))
        };
        let (plain, plus) = (worst("2b", "2b+")?, worst("2b+", "2b")?);
        let gap = Estimate { value: plain.1.over(plus.1), interval: plain.2.over(plus.2) };
        Some((
            gap.exceeds(1.0),
            format!("2b loses {} on {}; 2b+ loses {} on {}.", factor(plain.1), plain.0, factor(plus.1), plus.0),
        ))
    }

    /// A memory-out belongs to one instance, and our Robust4 is plainly easier than the paper's.
    fn unless_stand_in(&self, claim: Claim) -> Claim {
        if self
            .0
            .cell("robust4", "2b", 0.5)
            .is_none_or(|cell| benchmark_with_hash(&cell.rows[0].problem_hash).is_none())
        {
            return claim;
        }
        let evidence = "Our Robust4 is a stand-in. Give the original as robust4.mbx with --problems.".to_owned();
        Claim { verdict: Verdict::NotTestable, evidence, ..claim }
    }

    fn memory_out(&self) -> Finding {
        let (plain, plus) = self.0.cell("robust4", "2b", 0.5).zip(self.0.cell("robust4", "2b+", 0.5))?;
        let immediate = plus.median(Metric::Time).high < 0.01_f64.ln();
        let reproduced = match plain.status() {
            Status::Memory => Some(immediate),
            Status::Reached => Some(false),
            _ => None,
        };
        let outcome =
            |cell: &Cell| format!("{} after {}", cell.status(), duration(cell.median(Metric::Time).low.exp()));
        Some((reproduced, format!("2b: {}; 2b+: {}.", outcome(plain), outcome(plus))))
    }

    fn convergence(&self) -> Finding {
        let runs = highest_rows().into_iter().map(|(problem, _)| {
            let [with, without] =
                ["2b", "2b param-bisection=off"].map(|subject| Convergence::of(self.0, problem, subject));
            Some([with?, without?])
        });
        let runs: Vec<_> = runs.collect::<Option<_>>()?;
        let quotient =
            |runs: &[Convergence; 2]| Convergence::at_equal_work(runs).map(|(_, left)| left[1].over(left[0]));
        let verdicts: Vec<_> = runs.iter().filter_map(|runs| Estimate::certain(quotient(runs)?).exceeds(2.0)).collect();
        let count = |verdict| verdicts.iter().filter(|&&own| own == verdict).count();
        let [with, without] = [0, 1].map(|side| {
            let orders: Vec<_> = runs.iter().filter_map(|runs| runs[side].order()).map(Span::exactly).collect();
            Span::median(&orders).known_end().map_or("unknown".to_owned(), |order| format!("{order:.2}"))
        });
        Some((
            [true, false].into_iter().find(|&verdict| 2 * count(verdict) > runs.len()),
            format!(
                "Without it, equal work leaves over twice as much undecided on {} of {} problems. The median order of convergence falls from {with} to {without}.",
                count(true),
                runs.len()
            ),
        ))
    }

    fn crossover(&self) -> Finding {
        let places = problem_rows("satellite");
        let (low, high) = (*places.first()?, *places.last()?);
        let (at_low, at_high) =
            (self.quotient("2b contractor=box", "2b", &[low])?, self.quotient("2b contractor=box", "2b", &[high])?);
        let reproduced = match (at_low.exceeds(1.0), at_high.exceeds(1.0)) {
            (Some(false), Some(true)) => Some(true),
            (Some(true), _) | (_, Some(false)) => Some(false),
            _ => None,
        };
        Some((
            reproduced,
            format!(
                "It takes {} the time of 2b at {}, and {} at {}.",
                estimate(at_low),
                low.1,
                estimate(at_high),
                high.1
            ),
        ))
    }
}
