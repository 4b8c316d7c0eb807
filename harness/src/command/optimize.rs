//! `paveall optimize`

use clap::Args;
use paveall_problems::KnownOptimum;
use paveall_solver::{Active, OptimizeError, Optimizer, Optimum, Status};
use serde_json::json;

use super::flags::ProblemFlags;
use super::limits::LimitFlags;
use super::wording::{at, equations, is_rounded, named_values, place, rounding_note, with_names};
use crate::analysis::notation::{duration, short};
use crate::console::{self, Ticker};
use crate::experiment::setting::{self, flag};
use crate::failure::{Failure, Result};
use crate::files::instance::{Instance, explain, optimum_with_hash};
use crate::interrupt;

/// An enclosure wider than this share of its larger end gets a note.
const WIDE_ENCLOSURE: f64 = 0.01;

/// Find the best solution, with a proved enclosure of the optimum
#[derive(Args)]
#[command(after_help = "Examples:
  paveall optimize discs
  paveall optimize design.mbx --tolerance 1e-4 --time-limit 60 --json

The file needs a `Minimize` or a `Maximize`. An objective that uses parameters means its worst case.")]
pub struct Optimize {
    #[command(flatten)]
    problem: ProblemFlags,
    /// Stop when upper - lower <= T * max(1, |upper|)
    #[arg(long, value_name = "T", default_value = "1e-6", value_parser = flag(setting::positive), allow_negative_numbers = true)]
    tolerance: f64,
    #[command(flatten)]
    limits: LimitFlags,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
}

impl Optimize {
    pub fn execute(self) -> Result {
        let (instance, limits) = (self.problem.unwarned(|| self.limits.reader())?, &self.limits);
        instance.warn(true);
        let ticker = Ticker::new(0);
        let optimum = Optimizer::new(&instance.problem)
            .tolerance(self.tolerance)
            .threads(limits.threads())
            .time_limit(limits.time.left())
            .work_limit(limits.work())
            .memory_limit(limits.bytes())
            .cancel_on(interrupt::catch())
            .on_progress(|so_far| {
                ticker.show(|| {
                    format!(
                        "optimum in {} after {}; Ctrl-C stops with what there is",
                        enclosure(so_far),
                        duration(so_far.seconds)
                    )
                })
            })
            .optimize()
            .map_err(|error| match error {
                OptimizeError::Objective(diagnostic) => Failure::input(explain(&instance.path, &diagnostic)),
                error => Failure::in_file(&instance.path, error),
            })?;
        drop(ticker);
        console::print(if self.json { json(&instance, &optimum) } else { summary(&instance, &optimum) })?;
        let contradicts =
            |known: &&KnownOptimum| optimum.status == Status::Infeasible || !known.admits(optimum.lower, optimum.upper);
        optimum_with_hash(&instance.hash).filter(contradicts).map_or(Ok(()), |known| {
            Err(Failure::Finding(format!("UNSOUND: the enclosure misses the known optimum, {}", known.value)))
        })
    }
}

/// With every digit, since rounding an end inward would leave the proof behind.
fn enclosure(optimum: &Optimum) -> String {
    let end = |end: Option<f64>, unknown: &str| end.map_or(unknown.to_owned(), |end| format!("{end:?}"));
    format!("[{}, {}]", end(optimum.lower, "-oo"), end(optimum.upper, "oo"))
}

fn json(instance: &Instance, optimum: &Optimum) -> String {
    let active = |active: &Active| json!({ "constraint": active.constraint.map(|constraint| constraint + 1), "line": active.line, "parameters": named_values(&active.parameters) });
    let object = json!({
        "status": optimum.status.to_string(),
        "lower": optimum.lower,
        "upper": optimum.upper,
        "point": optimum.point.as_ref().map(|point| named_values(&with_names(instance.problem.variables(), point))),
        "active": optimum.active.iter().map(active).collect::<Vec<_>>(),
        "nodes": optimum.nodes,
        "evaluations": optimum.evaluations,
        "seconds": optimum.seconds,
        "notes": notes(instance, optimum),
    });
    object.to_string()
}

fn summary(instance: &Instance, optimum: &Optimum) -> String {
    let mut lines = vec![format!("{}: {} after {}", instance.name, optimum.status, duration(optimum.seconds))];
    lines.extend((optimum.status != Status::Infeasible).then(|| format!("  optimum   in {}", enclosure(optimum))));
    lines.push(format!("  work      {} nodes, {} evaluations", optimum.nodes, optimum.evaluations));
    if let Some(point) = &optimum.point {
        lines.push("best solution, proved:".to_owned());
        lines.extend(
            with_names(instance.problem.variables(), point).chunks(1).map(|value| format!("  {}", equations(value))),
        );
    }
    lines.extend((!optimum.active.is_empty()).then(|| "binding there, by a numerical search:".to_owned()));
    for cases in optimum.active.chunk_by(|a, b| a.constraint == b.constraint) {
        let what = cases[0]
            .constraint
            .map_or("the objective's worst case".to_owned(), |constraint| place(constraint, cases[0].line));
        let case = |case: &Active| {
            case.parameters
                .iter()
                .map(|(name, value)| format!("{name} = {}", short(*value, 5)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let cases: Vec<_> = cases.iter().map(case).filter(|case| !case.is_empty()).collect();
        lines.push(if cases.is_empty() { format!("  {what}") } else { format!("  {what}, at {}", cases.join("; ")) });
    }
    lines.extend(notes(instance, optimum));
    lines.join("\n")
}

fn notes(instance: &Instance, optimum: &Optimum) -> Vec<String> {
    let is_open_ended = optimum.point.is_some() && optimum.lower.and(optimum.upper).is_none();
    let verdict = match optimum.status {
        Status::Infeasible if optimum.undefined_at.is_some() => {
            Some("There is no solution at which the objective is defined.")
        }
        Status::Infeasible => Some("There is no solution."),
        Status::Unsupported => Some("The problem is too large for affine forms."),
        _ if optimum.point.is_none() => Some("No solution was proved, so it is not known whether there is one."),
        _ if is_open_ended => {
            Some("No bound was found on one side. The objective may be unbounded, and then no optimum is attained.")
        }
        _ => None,
    };
    let named = |point: &Vec<f64>| equations(&with_names(instance.problem.variables(), point));
    let obstacle = match (&optimum.unproved, &optimum.unsplit) {
        (Some(point), _) => Some(format!(
            "The point {} seems to be a {}solution, but the short proof that a search gives each point stayed open. `paveall check` can try longer.",
            named(point),
            if optimum.point.is_some() { "better " } else { "" }
        )),
        (None, Some(point)) => Some(format!(
            "The bound rests on a box at {}, which is too small to split, and was neither excluded nor proved to hold a solution as good. The cause is not known: rounding, an overflow, a jump, an interval constant, or solutions with no room around them can each do that.",
            named(point)
        )),
        (None, None) => None,
    };
    let undefined = optimum.undefined_at.as_ref().map(|values| {
        format!("The objective is undefined {}. Such points are left out, so the optimum may be approached but not attained.", at(values))
    });
    let strict = optimum
        .active
        .iter()
        .any(|active| active.is_strict)
        .then_some("A strict comparison binds, so the optimum may be approached but not attained.");
    let rounded = rounding_note(
        instance.problem.variables().iter().filter(|variable| optimum.point.is_some() && is_rounded(variable)),
    );
    [verdict.map(str::to_owned), obstacle, width_note(optimum), undefined, strict.map(str::to_owned), rounded]
        .into_iter()
        .flatten()
        .collect()
}

/// Below 1 the tolerance is absolute, so a small optimum can be `reached` with no digit known.
fn width_note(optimum: &Optimum) -> Option<String> {
    let (lower, upper) = optimum.lower.zip(optimum.upper).filter(|_| optimum.status == Status::Reached)?;
    let size = lower.abs().max(upper.abs());
    (upper - lower > WIDE_ENCLOSURE * size).then(|| {
        let finer = 10.0_f64.powf((WIDE_ENCLOSURE * WIDE_ENCLOSURE * size.min(1.0)).log10().floor());
        format!("The enclosure is wide beside its own ends, since below 1 the tolerance is absolute. Unless the optimum is 0, --tolerance {finer:.0e} gives more of its digits.")
    })
}
