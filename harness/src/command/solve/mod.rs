//! `paveall solve`

mod answer;

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use paveall_solver::{Paving, Problem, Solver, Strategy};

use super::assignments::assignments;
use super::flags::{LimitFlags, ProblemFlags};
use crate::analysis::notation::{duration, short};
use crate::experiment::setting::{self, flag, share_flag};
use crate::failure::{Failure, Result};
use crate::files::boxes;
use crate::files::instance::{Instance, benchmark_with_hash};
use crate::files::output::Output;
use crate::plot::{Format, PavingPicture, Picture, Slice};
use crate::report::figures::reached_ratio;
use crate::{console, interrupt};
use answer::Answer;

const PROGRESS_STEPS: f64 = 1000.0;
/// A larger file of boxes is announced, and Ctrl-C abandons it.
const LARGE_FILE_BYTES: u64 = 900_000_000;

/// Pave one problem
#[derive(Args)]
#[command(after_help = "Examples:
  paveall solve circle --ratio 0.999 --plot circle.svg
  paveall solve design.mbx --gap 0.01 --boxes design.csv
  paveall solve robot --strategy 2b+ --set param-pruning=off --json")]
pub struct Solve {
    #[command(flatten)]
    problem: ProblemFlags,
    /// Stop when this share of the volume is decided [with no goal: 0.99, and then a few seconds towards a gap of 0.1]
    #[arg(long, value_parser = share_flag(setting::ratio), allow_negative_numbers = true)]
    ratio: Option<f64>,
    /// Stop when the boundary is at most this share of inner plus boundary; with --ratio, both must hold
    #[arg(long, value_parser = share_flag(setting::gap), allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Leave a box undecided once no side is wider than this
    #[arg(long, value_parser = flag(setting::positive), allow_negative_numbers = true)]
    epsilon: Option<f64>,
    /// A preset; `paveall list` shows them
    #[arg(long, default_value_t)]
    strategy: Strategy,
    /// Change one switch of the strategy; repeat for more
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting::switch_values)]
    set: Vec<(String, Vec<String>)>,
    /// Stop at the first inner box, which proves that there is a solution
    #[arg(long)]
    first_inner: bool,
    #[command(flatten)]
    limits: LimitFlags,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    /// Write the inner and boundary boxes
    #[arg(long, value_name = "FILE.csv")]
    boxes: Option<PathBuf>,
    /// Draw the paving
    #[arg(long, value_name = "FILE.svg|png|pdf")]
    plot: Option<PathBuf>,
    /// Fix variables in the plot; it shows the first two others [default: through the largest inner box]
    #[arg(long, value_name = "NAME=VALUE,...", requires = "plot")]
    slice: Vec<String>,
}

impl Solve {
    pub fn execute(self) -> Result {
        let instance = self.problem.unwarned()?;
        instance.require_constraints()?;
        instance.warn(false);
        let (problem, strategy) = (&instance.problem, self.strategy()?);
        let boxes_file = self.output(self.boxes.as_deref())?;
        let plot_file = self.output(self.plot.as_deref())?;
        let format = self.plot.as_deref().map(Format::of_file).transpose()?;
        let slice = Slice::new(problem, &slice_values(&self.slice)?)?;

        let paving = self.solve(problem, strategy.clone())?;

        let answer = Answer::new(&instance, &strategy, &paving);
        console::print(if self.json { answer.json() } else { answer.summary() })?;
        // If one file fails, the other is still worth having.
        let written = boxes_file.map_or(Ok(()), |file| write_boxes(file, problem, &paving));
        if let Some((file, format)) = plot_file.zip(format) {
            let picture = PavingPicture::new(&instance.name, problem, slice.aimed(problem, &&paving), &paving);
            file.write_bytes(picture.sketch()?.encode(format)?)?;
        }
        written.and(check_known_volume(&instance, &paving))
    }

    fn strategy(&self) -> Result<Strategy> {
        let mut strategy = self.strategy.clone();
        for (key, values) in &self.set {
            let [value] = &values[..] else {
                return Err(Failure::input(format!("--set {key}: `solve` takes one value; `run` compares several")));
            };
            strategy.set(key, value).map_err(Failure::input)?;
        }
        let name = self.strategy.to_string();
        let keys: BTreeSet<_> =
            self.set.iter().map(|(key, _)| key.as_str()).chain(setting::written_switches(&name)).collect();
        keys.iter()
            .filter_map(|key| setting::idle_switch(key, std::slice::from_ref(&strategy)))
            .for_each(console::warn);
        Ok(strategy)
    }

    fn output(&self, path: Option<&Path>) -> Result<Option<Output>> {
        match path {
            Some(path) if self.boxes == self.plot => {
                Err(Failure::in_file(path, "--boxes and --plot need different files"))
            }
            _ => path.map(|path| self.problem.output(path)).transpose(),
        }
    }

    fn solve(&self, problem: &Problem, strategy: Strategy) -> Result<Paving> {
        let bar = console::progress_bar(PROGRESS_STEPS as u64);
        let mut solver = Solver::new(problem)
            .strategy(strategy)
            .ratios(self.ratio)
            .stop_at_first_inner(self.first_inner)
            .threads(self.limits.threads())
            .time_limit(self.limits.time())
            .work_limit(self.limits.work())
            .memory_limit(self.limits.bytes())
            .keep_boxes(self.boxes.is_some() || self.plot.is_some())
            .cancel_on(interrupt::catch())
            .on_progress(|summary| {
                bar.set_position((summary.ratio * PROGRESS_STEPS) as u64);
                bar.set_message(format!(
                    "ratio {}, gap {} after {}; Ctrl-C stops with what there is",
                    reached_ratio(summary.ratio).text,
                    short(summary.gap, 2),
                    duration(summary.seconds)
                ));
            });
        if let Some(gap) = self.gap {
            solver = solver.gap(gap);
        }
        if let Some(epsilon) = self.epsilon {
            solver = solver.epsilon(epsilon);
        }
        let paving = solver.solve().map_err(Failure::input);
        bar.finish_and_clear();
        paving
    }
}

fn write_boxes(file: Output, problem: &Problem, paving: &Paving) -> Result {
    let bytes = boxes::file_bytes(problem, paving.summary());
    let is_large = bytes > LARGE_FILE_BYTES;
    if is_large {
        interrupt::forget();
        console::notice(format_args!(
            "writing about {:.1} GB of boxes; Ctrl-C abandons the file, and a lower --ratio or a wider --gap gives fewer",
            bytes as f64 / 1e9
        ));
    }
    let go_on =
        |_: &[_]| if is_large && interrupt::check().is_err() { Err(io::Error::other("abandoned")) } else { Ok(true) };
    file.write(|writer| boxes::write(writer, problem, paving, &boxes::domain(problem), go_on))
}

fn slice_values(flags: &[String]) -> Result<Vec<(String, f64)>> {
    let value = |(name, text): (&str, &str)| {
        let value = text.parse().map_err(|_| Failure::input(format!("--slice: `{text}` is not a number")))?;
        Ok((name.to_owned(), value))
    };
    assignments("--slice", flags)?.into_iter().map(value).collect()
}

fn check_known_volume(instance: &Instance, paving: &Paving) -> Result {
    let summary = paving.summary();
    let (inner, boundary) =
        (summary.inner_volume / summary.initial_volume, summary.boundary_volume / summary.initial_volume);
    match benchmark_with_hash(&instance.hash).filter(|benchmark| !benchmark.volume.admits(inner, boundary)) {
        Some(benchmark) => Err(Failure::Finding(format!(
            "UNSOUND: the paving contradicts the known share of solutions, {}",
            benchmark.volume.share
        ))),
        None => Ok(()),
    }
}
