//! `paveall inscribe`

use std::path::PathBuf;

use clap::Args;
use paveall_solver::{Bounds, Design, Inscriber, Problem, Solver, Status, Verdict};
use serde_json::{Map, json};

use super::assignments::by_variable;
use super::check::describe;
use super::flags::ProblemFlags;
use super::limits::LimitFlags;
use super::rounding::{inward, is_between, to_domain_ends};
use super::wording::printable;
use crate::analysis::notation::{duration, short};
use crate::console::{self, Ticker};
use crate::failure::{Failure, Result};
use crate::files::instance::Instance;
use crate::interrupt;
use crate::plot::{Format, PavingPicture, Picture, Slice};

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
        let instance = self.problem.unwarned(|| self.limits.reader())?;
        instance.require_constraints()?;
        instance.warn(false);
        let (problem, limits) = (&instance.problem, &self.limits);
        let plot =
            self.plot.as_deref().map(|path| Ok((self.problem.output(path)?, Format::of_file(path)?))).transpose()?;
        let written = by_variable("--around", &self.around, problem)?;

        let ticker = Ticker::new(0);
        let inscriber = Inscriber::new(problem)
            .threads(limits.threads())
            .time_limit(limits.time.left())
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
        let held = written.iter().enumerate().filter_map(|(index, value)| Some((index, (*value)?)));
        let design =
            held.fold(inscriber, |inscriber, (index, value)| inscriber.around_written(index, value)).inscribe();
        let design = design.map_err(|error| Failure::input(format!("--around: {error}")))?;
        drop(ticker);

        let (ends, notes) = match &design.sides {
            Some(sides) => self.shown(problem, sides, &written),
            None => (Vec::new(), vec![why_none(problem, &design, &written, limits)]),
        };
        let names = problem.variables().iter().map(|variable| variable.name().to_owned());
        console::print(match self.json {
            true => json!({
                "status": design.status.to_string(),
                "box": design.sides.is_some().then(|| Map::from_iter(names.zip(ends.iter().map(|ends| json!(ends))))),
                "volume": design.volume,
                "seconds": design.seconds,
                "notes": notes,
            })
            .to_string(),
            false => summary(&instance, &design, &ends, notes),
        })?;
        plot.map_or(Ok(()), |(file, format)| file.write_bytes(self.picture(&instance, &design, format)?))
    }

    /// The ends to print for a proved box, and notes on them. Those of JSON are also proved as doubles.
    fn shown(&self, problem: &Problem, proved: &[Bounds], held: &[Option<&str>]) -> (Vec<[f64; 2]>, Vec<String>) {
        let (sides, note) = printable(problem, proved);
        let ends =
            if self.json { sides.iter().map(|side| [side.lo(), side.hi()]).collect() } else { inward(&sides, held) };
        let ends =
            to_domain_ends(problem, &sides, ends, |index, end| !self.json || proved[index].contains(end), &self.limits);
        let missed = problem.variables().iter().zip(held).zip(&ends).filter(|((variable, held), ends)| {
            !variable.is_fixed() && held.is_some_and(|held| !is_between(held, **ends))
        });
        let missed = missed.map(|((variable, _), _)| {
            format!(
                "The --around value of `{}` is within rounding of the box's edge, and may be just outside it.",
                variable.name()
            )
        });
        let notes = note.into_iter().chain(missed).collect();
        (ends, notes)
    }

    fn picture(&self, instance: &Instance, design: &Design, format: Format) -> Result<Vec<u8>> {
        let problem = &instance.problem;
        interrupt::forget();
        let solver = Solver::new(problem)
            .gap(PLOT_GAP)
            .work_limit(PLOT_WORK)
            .memory_limit(PLOT_BYTES.min(self.limits.bytes() / 2))
            .time_limit(self.limits.time.left_to_explain());
        let paving =
            solver.threads(self.limits.threads()).cancel_on(interrupt::catch()).solve().map_err(Failure::input)?;
        let slice = Slice::new(problem, &[])?.through(design.sides.as_deref()).aimed(problem, &&paving);
        PavingPicture::new(&instance.name, problem, slice, &paving)
            .with_design(design.sides.clone())
            .sketch()?
            .encode(format)
    }
}

fn why_none(problem: &Problem, design: &Design, around: &[Option<&str>], limits: &LimitFlags) -> String {
    let point: Option<Vec<_>> = around.iter().copied().collect();
    match point.and_then(|point| limits.checker(problem).holds_at(&point).ok()) {
        Some(Verdict::Refuted(counterexample)) => {
            format!("The --around point is no solution: {}.", describe(problem, &counterexample))
        }
        _ if !matches!(design.status, Status::Exhausted | Status::Infeasible) => {
            "No box was found before it stopped.".to_owned()
        }
        _ if design.status != Status::Infeasible => {
            "No box was found. The solutions may have no volume, or be too thin to find.".to_owned()
        }
        _ if around.iter().any(Option::is_some) => "No solution has the --around values.".to_owned(),
        _ => "There is no solution.".to_owned(),
    }
}

fn summary(instance: &Instance, design: &Design, sides: &[[f64; 2]], notes: Vec<String>) -> String {
    let mut lines = vec![format!("{}: {} after {}", instance.name, design.status, duration(design.seconds))];
    if design.sides.is_some() {
        lines.push(format!(
            "Every point of this box is a solution. Before rounding inward, its volume is {}.",
            short(design.volume, 5)
        ));
        for (variable, [lo, hi]) in instance.problem.variables().iter().zip(sides) {
            lines.push(format!("  {} in [{lo:?}, {hi:?}]", variable.name()));
        }
    }
    lines.extend(notes);
    lines.join("\n")
}
