//! The rules that claims are judged by, each with its evidence in words.

use super::finding::{Finding, Verdict};
use super::places::{MEMORY_OUT, Place, highest_rows};
use super::trial::{Bench, Trial};
use crate::analysis::convergence::Convergence;
use crate::analysis::estimate::{Estimate, Span};
use crate::analysis::notation::{counted, estimate, factor, listed};
use crate::analysis::{Cell, Metric};
use crate::files::instance::benchmark_with_hash;
use crate::results::Status;

/// About 10 ms of `2b+`, which the paper would print as 0.01 s.
const IMMEDIATE_EVALUATIONS: u64 = 30_000;

/// At each place, the first strategy must do over `threshold` times the work of the second.
pub(super) fn costlier(bench: &Bench, strategies: [&str; 2], places: &[Place], threshold: f64) -> Finding {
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

pub(super) fn robustness(bench: &Bench) -> Finding {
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

pub(super) fn memory_out(bench: &Bench) -> Finding {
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

pub(super) fn convergence(bench: &Bench) -> Finding {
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

pub(super) fn crossover(bench: &Bench, places: &[Place]) -> Finding {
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
