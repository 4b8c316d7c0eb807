//! `paveall solve`

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use paveall_solver::{Bounds, Declaration, Paving, Problem, Solver, Strategy};

use super::flags::{ProblemFlags, assignments};
use crate::analysis::notation::duration;
use crate::experiment::setting::{self, count_flag, flag, share_flag};
use crate::failure::{Failure, Result};
use crate::files::boxes;
use crate::files::instance::{Instance, benchmark_with_hash};
use crate::files::output::Output;
use crate::plot::{Format, PavingPicture, Picture, Slice};
use crate::report::figures::reached_ratio;
use crate::{console, interrupt};

const PROGRESS_STEPS: f64 = 1000.0;

/// Pave one problem
#[derive(Args)]
#[command(after_help = "Examples:
  paveall solve circle --ratio 0.999 --plot circle.svg
  paveall solve design.mbx --epsilon 0.01 --boxes design.csv
  paveall solve robot --strategy 2b+ --set param-pruning=off --json")]
pub struct Solve {
    #[command(flatten)]
    problem: ProblemFlags,
    /// Stop when this share of the volume is decided [default: 0.99, unless --epsilon or --first-inner is given]
    #[arg(long, value_parser = share_flag(setting::ratio), allow_negative_numbers = true)]
    ratio: Option<f64>,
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
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = flag(setting::threads))]
    threads: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = flag(setting::seconds), allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Stop after this many evaluations, which is the same place on every run
    #[arg(long, value_name = "N", value_parser = count_flag(setting::evaluations), allow_negative_numbers = true)]
    work_limit: Option<u64>,
    /// Stop when boxes and pieces take this much
    #[arg(long, value_name = "MIB", default_value_t = 1024, value_parser = flag(setting::mebibytes))]
    memory_limit: u64,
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
        let instance = self.problem.instance()?;
        let (problem, strategy) = (&instance.problem, self.strategy()?);
        let boxes_file = self.output(self.boxes.as_deref())?;
        let plot_file = self.output(self.plot.as_deref())?;
        let format = self.plot.as_deref().map(plot_format).transpose()?;
        let slice = Slice::new(problem, &slice_values(&self.slice)?)?;

        let paving = self.solve(problem, strategy.clone())?;

        console::print(if self.json { json(problem, &paving) } else { summary(&instance, &strategy, &paving) })?;
        // If one file fails, the other is still worth having.
        let written = boxes_file
            .map_or(Ok(()), |file| file.write(|writer| boxes::write(writer, problem, boxes::of_paving(&paving))));
        if let Some((file, format)) = plot_file.zip(format) {
            let slice = slice.aimed(problem, boxes::of_paving(&paving));
            let picture = PavingPicture::new(&instance.name, problem, &slice, boxes::of_paving(&paving));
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
        let is_problem = |path: &Path| {
            path.canonicalize()
                .is_ok_and(|path| self.problem.problem.canonicalize().is_ok_and(|problem| problem == path))
        };
        match path {
            Some(path) if is_problem(path) => {
                Err(Failure::in_file(path, "this is the problem file, and will not be overwritten"))
            }
            Some(path) if self.boxes == self.plot => {
                Err(Failure::in_file(path, "--boxes and --plot need different files"))
            }
            _ => path.map(Output::check).transpose(),
        }
    }

    fn solve(&self, problem: &Problem, strategy: Strategy) -> Result<Paving> {
        let bar = console::progress_bar(PROGRESS_STEPS as u64);
        let mut solver = Solver::new(problem)
            .strategy(strategy)
            .ratios(self.ratio)
            .stop_at_first_inner(self.first_inner)
            .threads(self.threads.map_or_else(all_cores, |threads| threads as usize))
            .work_limit(self.work_limit.unwrap_or(u64::MAX))
            .memory_limit((self.memory_limit as usize).saturating_mul(1 << 20))
            .keep_boxes(self.boxes.is_some() || self.plot.is_some())
            .cancel_on(interrupt::catch())
            .on_progress(|summary| {
                bar.set_position((summary.ratio * PROGRESS_STEPS) as u64);
                bar.set_message(format!(
                    "ratio {} after {}; Ctrl-C stops with what there is",
                    reached_ratio(summary.ratio).text,
                    duration(summary.seconds)
                ));
            });
        if let Some(epsilon) = self.epsilon {
            solver = solver.epsilon(epsilon);
        }
        if let Some(seconds) = self.time_limit {
            solver = solver.time_limit(Duration::from_secs_f64(seconds));
        }
        let paving = solver.solve().map_err(Failure::input);
        bar.finish_and_clear();
        paving
    }
}

fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(setting::MOST_THREADS as usize))
}

fn plot_format(path: &Path) -> Result<Format> {
    let extension = path.extension().unwrap_or_default();
    let format = Format::ALL.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()));
    format.ok_or_else(|| Failure::in_file(path, "a plot's name must end in .pdf, .svg or .png"))
}

fn slice_values(flags: &[String]) -> Result<Vec<(String, f64)>> {
    let value = |(name, text): (&str, &str)| {
        let value = text.parse().map_err(|_| Failure::input(format!("--slice: `{text}` is not a number")))?;
        Ok((name.to_owned(), value))
    };
    assignments("--slice", flags)?.into_iter().map(value).collect()
}

fn json(problem: &Problem, paving: &Paving) -> String {
    let side = |(variable, side): (&Declaration, &Bounds)| {
        (variable.name().to_owned(), serde_json::json!([side.lo(), side.hi()]))
    };
    let largest = paving
        .largest_inner_box()
        .map(|sides| problem.variables().iter().zip(sides).map(side).collect::<serde_json::Map<_, _>>());
    let summary = paving.summary();
    let object = serde_json::json!({
        "status": paving.status().to_string(),
        "ratio": summary.ratio,
        "initial_volume": summary.initial_volume,
        "inner_volume": summary.inner_volume,
        "boundary_volume": summary.boundary_volume,
        "excluded_volume": summary.excluded_volume,
        "inner_boxes": summary.inner_boxes,
        "boundary_boxes": summary.boundary_boxes,
        "nodes": summary.nodes,
        "evaluations": summary.evaluations,
        "seconds": summary.seconds,
        "arithmetic": paving.arithmetic(),
        "largest_inner_box": largest,
    });
    object.to_string()
}

fn summary(instance: &Instance, strategy: &Strategy, paving: &Paving) -> String {
    let (name, summary) = (&instance.name, paving.summary());
    let volume = |volume: f64| format!("{:>8.4}%  volume {volume:.6e}", 100.0 * (volume / summary.initial_volume));
    [
        format!("{name} with {strategy}: {} after {}", paving.status(), duration(summary.seconds)),
        format!("  ratio     {}", reached_ratio(summary.ratio).text),
        format!("  inner     {} in {} boxes", volume(summary.inner_volume), summary.inner_boxes),
        format!("  boundary  {} in {} boxes", volume(summary.boundary_volume), summary.boundary_boxes),
        format!("  excluded  {}", volume(summary.excluded_volume)),
        format!("  work      {} nodes, {} evaluations, on {}", summary.nodes, summary.evaluations, paving.arithmetic()),
        largest_inner_box(&instance.problem, paving),
    ]
    .join("\n")
}

/// Its bounds have every digit, since rounding one outward would leave the proof behind.
fn largest_inner_box(problem: &Problem, paving: &Paving) -> String {
    match paving.largest_inner_box() {
        Some(sides) => {
            problem.variables().iter().zip(sides).fold("largest inner box:".to_owned(), |text, (variable, side)| {
                format!("{text}\n  {} in [{:?}, {:?}]", variable.name(), side.lo(), side.hi())
            })
        }
        None if paving.summary().boundary_boxes == 0 => "There is no solution.".to_owned(),
        None => "No inner box was found, so it is not known whether there is a solution.".to_owned(),
    }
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
