//! The paper's claims, each judged by a fixed rule on counted work, so that its verdict is the same on every run.

mod trial;

use paveall_problems::PublishedTime;

use super::convergence::Convergence;
use super::estimate::{Estimate, Span};
use super::notation::{counted, estimate, factor, listed};
use super::{Cell, Metric, Version};
use crate::experiment::Variation;
use crate::files::instance::benchmark_with_hash;
use crate::results::Status;
use trial::Bench;
pub use trial::Trial;

/// About 10 ms of `2b+`, which the paper would print as 0.01 s.
const IMMEDIATE_EVALUATIONS: u64 = 30_000;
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

/// At each place, the first strategy must do over `threshold` times the work of the second.
fn costlier(bench: &Bench, strategies: [&str; 2], places: &[Place], threshold: f64) -> Finding {
    let mut trials: Vec<_> = places.iter().map(|&place| bench.trial(strategies, place, threshold)).collect();
    trials.dedup_by_key(|trial| (trial.problem, trial.ratio));
    let lead = format!(
        "In {}, {} over {} must exceed {threshold}×",
        bench.unit(strategies, places),
        strategies[0],
        strategies[1]
    );
    let timing = timing(bench, strategies, &trials);
    Finding { timing, ..tally(&lead, trials) }
}

/// The verdict of trials that must each hold, with the figures on both sides of a split.
fn tally(lead: &str, trials: Vec<Trial>) -> Finding {
    if trials.iter().all(|trial| trial.holds.is_none()) {
        return Finding::missing();
    }
    let mut evidence = format!("{lead}:");
    for (holds, verb) in [(Some(true), "holds"), (Some(false), "fails"), (None, "is left open")] {
        let named = trials.iter().filter(|trial| trial.holds == holds);
        let named: Vec<_> = named.map(|trial| format!("{} {}", trial.name(), factor(trial.work))).collect();
        evidence.extend(
            (!named.is_empty())
                .then(|| format!(" it {verb} on {} of {} ({});", named.len(), trials.len(), named.join(", "))),
        );
    }
    let mean = Span::mean(&trials.iter().map(|trial| trial.work).collect::<Vec<_>>());
    evidence += &format!(" geometric mean {}.", factor(mean));
    Finding { verdict: Verdict::of_all(&trials), evidence, timing: String::new(), trials }
}

/// The geometric mean of the trials' times, and those that would go the other way by time.
fn timing(bench: &Bench, strategies: [&str; 2], trials: &[Trial]) -> String {
    let pairs: Vec<_> =
        trials.iter().filter_map(|trial| bench.cells(strategies, trial.problem, trial.ratio?)).collect();
    if pairs.is_empty() {
        return String::new();
    }
    let dissents = [(true, "It disagrees with the count on"), (false, "It disagrees, but within noise, on")].map(
        |(is_clear, lead)| {
            let trials = trials.iter().filter(|trial| trial.dissent() == Some(is_clear));
            let named: Vec<_> =
                trials.filter_map(|trial| Some(format!("{} {}", trial.name(), estimate(trial.time?)))).collect();
            (!named.is_empty()).then(|| format!("{lead} {}", listed(&named, ", ")))
        },
    );
    let agreement = dissents.into_iter().flatten().reduce(|clear, unclear| format!("{clear}. {unclear}"));
    let agreement = agreement.unwrap_or("No time goes against the count".to_owned());
    format!("Geometric mean {}. {agreement}.", estimate(Cell::quotient(&pairs, Metric::Time)))
}

fn robustness(bench: &Bench) -> Finding {
    // The most that each side loses, and where.
    let worst = |trials: &[Trial], figure: fn(&Trial) -> Span| {
        [false, true].map(|is_inverse| {
            let loss = |trial: &Trial| if is_inverse { Span::exactly(0.0).over(figure(trial)) } else { figure(trial) };
            let most =
                |end: fn(Span) -> f64| trials.iter().map(|trial| end(loss(trial))).fold(f64::NEG_INFINITY, f64::max);
            let place = trials.iter().max_by(|a, b| loss(a).low.total_cmp(&loss(b).low)).map(Trial::name);
            (Span { low: most(|span| span.low), high: most(|span| span.high) }, place.unwrap_or_default())
        })
    };
    let is_met = |worst: &[(Span, String)]| Estimate::certain(worst[0].0.over(worst[1].0)).exceeds(1.0);
    let words = |worst: &[(Span, String)]| {
        format!(
            "2b loses most on {}, {}; 2b+ loses most on {}, {}",
            worst[0].1,
            factor(worst[0].0),
            worst[1].1,
            factor(worst[1].0)
        )
    };
    // Bounds at the highest ratios may settle it; if not, exact figures at lower ones will.
    let usable: [fn(Span) -> bool; 2] = [|work| work != Span::UNKNOWN, Span::is_exact];
    let settled = usable.into_iter().find_map(|is_usable| {
        let trials: Vec<_> =
            highest_rows(1).into_iter().map(|place| bench.measured(["2b", "2b+"], place, is_usable)).collect();
        let by_work = worst(&trials, |trial| trial.work);
        let (holds, by_time) =
            (is_met(&by_work)?, worst(&trials, |trial| trial.time.map_or(Span::UNKNOWN, |time| time.value)));
        let agreement = if is_met(&by_time) == Some(!holds) { " That disagrees with the count." } else { "" };
        Some(Finding {
            verdict: Verdict::of(Some(holds)),
            evidence: format!("In {}, {}.", bench.unit(["2b", "2b+"], &highest_rows(1)), words(&by_work)),
            timing: format!("{}.{agreement}", words(&by_time)),
            trials,
        })
    });
    settled.unwrap_or_else(Finding::missing)
}

fn memory_out(bench: &Bench) -> Finding {
    let (problem, strategy, ratio) = MEMORY_OUT;
    let Some((plain, plus)) = bench.cells([strategy, "2b+"], problem, ratio) else { return Finding::missing() };
    // A memory-out belongs to one instance, and our Robust4 is plainly easier than the paper's.
    if plain.rows[0].problem != problem || benchmark_with_hash(&plain.rows[0].problem_hash).is_some() {
        return Finding::bare(
            Verdict::NotTestable,
            "Our Robust4 is a stand-in. Give the original as robust4.mbx with --problems.",
        );
    }
    let is_met = match plain.status() {
        Status::Memory => Some(plus.is_reached() && plus.typical().evaluations <= IMMEDIATE_EVALUATIONS),
        Status::Reached => Some(false),
        _ => None,
    };
    let outcome =
        |cell: &Cell| format!("{} after {}", cell.status(), counted(cell.typical().evaluations as usize, "evaluation"));
    Finding::bare(Verdict::of(is_met), &format!("2b: {}; 2b+: {}.", outcome(plain), outcome(plus)))
}

fn convergence(bench: &Bench) -> Finding {
    let subjects = ["2b", "2b param-bisection=off"].map(|strategy| bench.variation.strategy(strategy));
    let (mut orders, mut costs) = ([Vec::new(), Vec::new()], Vec::new());
    let trial = |(problem, _): Place| {
        let (open, name) = (Trial::open(problem), bench.problem(problem));
        let [Some(with), Some(without)] =
            subjects.each_ref().map(|subject| Convergence::of(bench.version, &name, subject))
        else {
            return open;
        };
        let runs = [with, without];
        orders.iter_mut().zip(&runs).for_each(|(orders, run)| orders.extend(run.order().map(Span::exactly)));
        costs.extend(bench.version.evaluation_cost(&name, [&subjects[0], &subjects[1]]));
        let work = Convergence::at_equal_work(&runs).map_or(Span::UNKNOWN, |(_, left)| left[1].over(left[0]));
        let holds = Estimate::certain(work).exceeds(2.0).or(runs[1].decides_completely().then_some(false));
        Trial { work, holds, ..open }
    };
    let mut finding = tally(
        "The undecided volume without it over that with it must exceed 2×",
        highest_rows(1).into_iter().map(trial).collect(),
    );
    if let [Some(with), Some(without)] = orders.map(|orders| Span::median(&orders).known_end()) {
        finding.evidence += &format!(" The median order of convergence is {with:.2} with it and {without:.2} without.");
    }
    if let Some(range) = costs.into_iter().map(Span::exactly).reduce(Span::hull) {
        finding.timing = format!("Without it, an evaluation takes {} as long.", factor(range));
    }
    finding
}

fn crossover(bench: &Bench, places: &[Place]) -> Finding {
    let strategies = ["2b contractor=box", "2b"];
    let [low, high] = [places[0], places[places.len() - 1]].map(|place| bench.trial(strategies, place, 1.0));
    let trials = vec![low.inverted(), high];
    let is_met = match [trials[0].holds, trials[1].holds] {
        [None, None] => return Finding::missing(),
        [Some(true), Some(true)] => Some(true),
        ends => ends.contains(&Some(false)).then_some(false),
    };
    let [low, high] =
        [0, 1].map(|end| format!("{} at {}", factor(trials[end].work), trials[end].ratio.unwrap_or(places[0].1)));
    let evidence = format!("{} over 2b, in {}: {low}, and {high}.", strategies[0], bench.unit(strategies, places));
    Finding { verdict: Verdict::of(is_met), evidence, timing: timing(bench, strategies, &trials), trials }
}
