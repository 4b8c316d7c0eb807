//! `paveall solve`

mod answer;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use paveall_solver::{Bounds, Paving, Problem, Solver, Status, Strategy};

use super::assignments::assignments;
use super::flags::ProblemFlags;
use super::limits::LimitFlags;
use crate::analysis::notation::{duration, short};
use crate::experiment::setting::{self, flag, share_flag};
use crate::failure::{Failure, Result};
use crate::files::boxes::{self, Abandonable};
use crate::files::instance::{Instance, benchmark_with_hash};
use crate::files::output::Output;
use crate::plot::{Format, PavingPicture, Picture, Slice};
use crate::report::figures::reached_ratio;
use crate::{console, interrupt};
use answer::Answer;

const PROGRESS_STEPS: f64 = 1000.0;
/// Boxes that would make a larger file than this are announced, and Ctrl-C abandons their file or their plot.
const LARGE_FILE_BYTES: u64 = 100_000_000;
/// About how long it takes to write one side of a box, and to draw a box.
const TIME_PER_SIDE: Duration = Duration::from_nanos(400);
const TIME_PER_DRAWN_BOX: Duration = Duration::from_nanos(150);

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
        let instance = self.problem.unwarned(|| self.limits.reader())?;
        instance.require_constraints()?;
        instance.warn(false);
        let (problem, strategy) = (&instance.problem, self.strategy()?);
        let boxes_file = self.output(self.boxes.as_deref())?;
        let plot_file = self.output(self.plot.as_deref())?;
        let format = self.plot.as_deref().map(Format::of_file).transpose()?;
        let slice = Slice::new(problem, &slice_values(&self.slice)?)?;

        let paving = self.solve(problem, strategy.clone())?;

        let answer = Answer::new(&instance, &strategy, &paving, &self.limits);
        console::print(if self.json { answer.json() } else { answer.summary() })?;
        let bytes = boxes::file_bytes(problem, paving.summary());
        if bytes > LARGE_FILE_BYTES {
            interrupt::forget();
            boxes_file.iter().for_each(|_| announce(bytes));
        }
        let (start, time) = (Instant::now(), self.limits.time.left_to_write());
        let must_stop = || start.elapsed() > time || (bytes > LARGE_FILE_BYTES && interrupt::check().is_err());
        // If one file fails, the other is still worth having.
        let plotted = plot_file.zip(format).map_or(Ok(()), |(file, format)| {
            let boxes = &Abandonable::new(&paving, &must_stop);
            let picture = PavingPicture::new(&instance.name, problem, slice.aimed(problem, &boxes), boxes)
                .sketch()?
                .encode(format)?;
            file.write(|writer| boxes.finish().and_then(|()| writer.write_all(&picture)))
        });
        let written = boxes_file.map_or(Ok(()), |file| {
            let boxes = &Abandonable::new(&paving, &must_stop);
            file.write(|writer| {
                boxes::write(writer, problem, boxes, &boxes::domain(problem), |_| true).and_then(|()| boxes.finish())
            })
        });
        written.and(plotted).and(check_known_volume(&instance, &paving))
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
        let dimensions = problem.variables().len() as u32;
        // A slice through more variables meets few of the boxes.
        let time_per_box = TIME_PER_SIDE * dimensions * u32::from(self.boxes.is_some())
            + TIME_PER_DRAWN_BOX * u32::from(self.plot.is_some() && dimensions <= 2);
        let mut solver = Solver::new(problem)
            .time_per_box(time_per_box)
            .strategy(strategy)
            .ratios(self.ratio)
            .stop_at_first_inner(self.first_inner)
            .threads(self.limits.threads())
            .time_limit(self.limits.time.left())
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
        if paving.as_ref().is_ok_and(|paving| paving.status() == Status::Timeout) && !self.limits.time.left().is_zero()
        {
            console::notice("stopped before the time limit, to leave time for writing out the boxes");
        }
        paving
    }
}

fn announce(bytes: u64) {
    console::notice(format_args!(
        "writing about {:.1} GB of boxes; Ctrl-C abandons the file, and a lower --ratio or a wider --gap gives fewer",
        bytes as f64 / 1e9
    ));
}

fn slice_values(flags: &[String]) -> Result<Vec<(String, f64, Bounds)>> {
    let value = |(name, text): (&str, &str)| {
        let (nearest, enclosure) = text
            .parse()
            .ok()
            .zip(text.parse().ok())
            .ok_or_else(|| Failure::input(format!("--slice: `{text}` is not a number")))?;
        Ok((name.to_owned(), nearest, enclosure))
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
