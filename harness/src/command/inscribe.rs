//! `paveall inscribe`

use std::path::PathBuf;

use clap::Args;
use paveall_solver::{Bounds, Checker, Declaration, Design, Inscriber, Problem, Solver, Status, Verdict};
use serde_json::json;

use super::assignments::by_variable;
use super::check::describe;
use super::flags::{LimitFlags, ProblemFlags};
use super::wording::named_sides;
use crate::analysis::notation::{duration, short};
use crate::console::{self, Ticker};
use crate::failure::{Failure, Result};
use crate::files::instance::Instance;
use crate::interrupt;
use crate::plot::{Format, PavingPicture, Picture, Slice};

/// Rounding takes at most this share of a side's width from each end.
const ROUNDING: f64 = 0.003;
/// The paving under the box is only a backdrop.
const PLOT_GAP: f64 = 0.01;
const PLOT_WORK: u64 = 2_000_000;
const PLOT_BYTES: usize = 64 << 20;

/// Find the largest box of solutions: a design with its tolerances
#[derive(Args)]
#[command(after_help = "Examples:
  paveall inscribe circle --plot circle.svg
  paveall inscribe design.mbx --around kp=2,ki=0.4 --json

The box is proved to hold only solutions. That no larger one exists is not proved.")]
pub struct Inscribe {
    #[command(flatten)]
    problem: ProblemFlags,
    /// Values that the box must hold, for some or all of the variables
    #[arg(long, value_name = "NAME=VALUE,...")]
    around: Vec<String>,
    #[command(flatten)]
    limits: LimitFlags,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    /// Draw the box on the paving, sliced through its middle
    #[arg(long, value_name = "FILE.svg|png|pdf")]
    plot: Option<PathBuf>,
}

impl Inscribe {
    pub fn execute(self) -> Result {
        let instance = self.problem.unwarned()?;
        instance.require_constraints()?;
        instance.warn(false);
        let (problem, limits) = (&instance.problem, &self.limits);
        let plot =
            self.plot.as_deref().map(|path| Ok((self.problem.output(path)?, Format::of_file(path)?))).transpose()?;
        let written = by_variable("--around", &self.around, problem)?;
        let number = |text: &str| {
            text.parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .ok_or_else(|| Failure::input(format!("--around: `{text}` is not a number")))
        };
        let around = written.iter().map(|text| text.map(number).transpose()).collect::<Result<Vec<_>>>()?;

        let ticker = Ticker::new(0);
        let inscriber = Inscriber::new(problem)
            .threads(limits.threads())
            .time_limit(limits.time())
            .work_limit(limits.work())
            .memory_limit(limits.bytes())
            .cancel_on(interrupt::catch())
            .on_progress(|so_far| {
                ticker.show(|| {
                    format!(
                        "volume {} after {}; Ctrl-C stops with what there is",
                        short(so_far.volume, 4),
                        duration(so_far.seconds)
                    )
                })
            });
        let held = around.iter().enumerate().filter_map(|(index, value)| Some((index, (*value)?)));
        let design = held.fold(inscriber, |inscriber, (index, value)| inscriber.around(index, value)).inscribe();
        let design = design.map_err(|error| Failure::input(format!("--around: {error}")))?;
        drop(ticker);

        let reason = design.sides.is_none().then(|| why_none(problem, &design, &written));
        console::print(match self.json {
            true => json!({
                "status": design.status.to_string(),
                "box": design.sides.as_ref().map(|sides| named_sides(problem.variables().iter().zip(sides))),
                "volume": design.volume,
                "seconds": design.seconds,
                "notes": Vec::from_iter(reason),
            })
            .to_string(),
            false => summary(&instance, &design, &around, reason),
        })?;
        plot.map_or(Ok(()), |(file, format)| file.write_bytes(self.picture(&instance, &design, format)?))
    }

    fn picture(&self, instance: &Instance, design: &Design, format: Format) -> Result<Vec<u8>> {
        let problem = &instance.problem;
        interrupt::forget();
        let solver = Solver::new(problem)
            .gap(PLOT_GAP)
            .work_limit(PLOT_WORK)
            .memory_limit(PLOT_BYTES)
            .time_limit(self.limits.time());
        let paving =
            solver.threads(self.limits.threads()).cancel_on(interrupt::catch()).solve().map_err(Failure::input)?;
        let slice = Slice::new(problem, &[])?.through(design.sides.as_deref()).aimed(problem, &&paving);
        PavingPicture::new(&instance.name, problem, slice, &paving)
            .with_design(design.sides.clone())
            .sketch()?
            .encode(format)
    }
}

fn why_none(problem: &Problem, design: &Design, around: &[Option<&str>]) -> String {
    let point: Option<Vec<_>> = around.iter().copied().collect();
    match point.and_then(|point| Checker::new(problem).holds_at(&point).ok()) {
        Some(Verdict::Refuted(counterexample)) => {
            format!("The --around point is no solution: {}.", describe(problem, &counterexample))
        }
        _ if design.status != Status::Infeasible => {
            "No box was found. The solutions may have no volume, or be too thin to find.".to_owned()
        }
        _ if around.iter().any(Option::is_some) => "No solution has the --around values.".to_owned(),
        _ => "There is no solution.".to_owned(),
    }
}

fn summary(instance: &Instance, design: &Design, around: &[Option<f64>], reason: Option<String>) -> String {
    let mut lines = vec![format!("{}: {} after {}", instance.name, design.status, duration(design.seconds))];
    if let Some(sides) = &design.sides {
        lines.push(format!(
            "Every point of this box is a solution. Before rounding inward, its volume is {}.",
            short(design.volume, 5)
        ));
        for ((variable, &side), &held) in instance.problem.variables().iter().zip(sides).zip(around) {
            let [lo, hi] = [-1.0, 1.0].map(|outward| rounded(variable, side, held, outward));
            lines.push(format!("  {} in [{lo:?}, {hi:?}]", variable.name()));
        }
    }
    lines.extend(reason);
    lines.join("\n")
}

/// The shortest decimal just inside one end of a side, which keeps the value `held` inside.
fn rounded(variable: &Declaration, side: Bounds, held: Option<f64>, outward: f64) -> f64 {
    let end_of = |side: Bounds| if outward > 0.0 { side.hi() } else { side.lo() };
    let (end, limit) = (end_of(side), end_of(variable.bounds()));
    let room = (ROUNDING * side.width()).min(held.map_or(f64::INFINITY, |held| (end - held).abs()));
    // A domain's own decimal end lies within rounding of the side's, and is shown as it was written.
    let slack = if (end - limit).abs() <= 2.0 * f64::EPSILON * end.abs() { (end - limit).abs() } else { 0.0 };
    let decimals = (1..=17).flat_map(|digits| [end, end - 0.5 * outward * room].map(|near| short(near, digits)));
    let is_inside = |value: &f64| {
        (-slack..=room).contains(&(outward * (end - value)))
            && (*value != end || end == limit || slack > 0.0 || room == 0.0)
    };
    std::iter::once(0.0).chain(decimals.filter_map(|text| text.parse().ok())).find(is_inside).unwrap_or(end)
}
