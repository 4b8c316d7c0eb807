//! The process that makes one run: it reads a [`Job`] and prints an [`Answer`] for each ratio.

use std::cell::RefCell;
use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use paveall_solver::{Optimizer, Problem, Reader, Solver, Strategy, Summary};

use super::protocol::{Answer, Job, VERSION};
use super::timing::{Stopwatch, Timing};
use super::{limits, process};
use crate::console;
use crate::failure::{Failure, Result};
use crate::results::{OPTIMIZE, Status, Trace};

/// A ratio reached sooner than this, and than a fiftieth of the time limit, is too quick to time once.
const SHORT: Duration = Duration::from_millis(30);
/// Short solves are repeated for this many times that long.
const SAMPLING: u32 = 4;
const FEWEST_SAMPLES: u64 = 3;
/// A trace starts at this many evaluations.
const FIRST_TRACED_WORK: u64 = 4;

pub fn serve() -> Result {
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(Failure::other)?;
    let job: Job =
        serde_json::from_str(&line).map_err(|error| Failure::input(format!("the job is not valid: {error}")))?;
    if job.protocol != VERSION {
        return Err(Failure::input(format!("this paveall speaks protocol {VERSION}, not {}", job.protocol)));
    }
    process::end_with_parent();
    limits::cap_memory(job.memory_limit_mib, job.threads);
    let problem = Reader::new().read(&job.problem, job.universal.as_deref()).map_err(Failure::input)?;
    if let Some((program, arguments)) = job.command.split_first() {
        return delegate(program, arguments, Job { command: Vec::new(), listing: problem.listing(), ..job.clone() });
    }
    let time_limit = Duration::try_from_secs_f64(job.time_limit).map_err(Failure::input)?;
    if job.strategy == OPTIMIZE {
        return job.ratios.iter().try_for_each(|&ratio| send(&optimized(&job, &problem, ratio, time_limit)?));
    }
    let strategy = job.strategy.parse().map_err(Failure::input)?;
    Worker { job: &job, problem: &problem, strategy, time_limit }.measure()
}

/// How quick a solve must be to be repeated.
fn short(job: &Job, time_limit: Duration) -> Duration {
    if job.once { Duration::ZERO } else { SHORT.min(time_limit / 50) }
}

fn send(answer: &Answer) -> Result {
    console::print(serde_json::to_string(answer).map_err(Failure::other)?)
}

/// One optimisation, to a tolerance of 1 minus the ratio. It paves nothing, so the whole domain stays boundary.
fn optimized(job: &Job, problem: &Problem, ratio: f64, time_limit: Duration) -> Result<Answer> {
    let (start, short, mut timing) = (Instant::now(), short(job, time_limit), Timing::default());
    let optimum = loop {
        let optimizer = Optimizer::new(problem)
            .tolerance((1.0 - ratio).max(f64::EPSILON))
            .threads(job.threads as usize)
            .time_limit(time_limit);
        let optimizer = optimizer
            .work_limit(job.work_limit.unwrap_or(u64::MAX))
            .memory_limit((job.memory_limit_mib as usize).saturating_mul(1 << 20));
        let stopwatch = Stopwatch::start();
        let optimum = optimizer.optimize().map_err(Failure::input)?;
        timing.add(optimum.seconds, &stopwatch);
        let is_long = timing.samples == 1 && optimum.seconds >= short.as_secs_f64();
        if is_long || (timing.samples >= FEWEST_SAMPLES && start.elapsed() >= SAMPLING * short) {
            break optimum;
        }
    };
    let is_infeasible = optimum.status == paveall_solver::Status::Infeasible;
    let width = optimum.lower.zip(optimum.upper).map_or(1.0, |(lower, upper)| (upper - lower) / upper.abs().max(1.0));
    Ok(Answer {
        status: optimum.status.into(),
        ratio: if is_infeasible { 1.0 } else { (1.0 - width).max(0.0) },
        boundary_volume: problem.initial_volume(),
        nodes: optimum.nodes,
        evaluations: optimum.evaluations,
        peak_memory_bytes: limits::peak_memory_bytes(),
        search_memory_bytes: optimum.peak_bytes,
        arithmetic: paveall_solver::arithmetics().last().unwrap_or_default().to_owned(),
        note: if is_infeasible { optimum.status.to_string() } else { String::new() },
        lower: optimum.lower,
        upper: optimum.upper,
        ..timing.answer()
    })
}

/// Hands the job to an external solver, which answers on this process's output.
fn delegate(program: &str, arguments: &[String], job: Job) -> Result {
    let unstarted = |error| Failure::other(format!("cannot start `{program}`: {error}"));
    let mut child = Command::new(program).args(arguments).stdin(Stdio::piped()).spawn().map_err(unstarted)?;
    if let Some(mut input) = child.stdin.take() {
        // A solver that reads nothing shows itself by what it answers.
        let _ = writeln!(input, "{}", serde_json::to_string(&job).map_err(Failure::other)?);
    }
    let status = child.wait().map_err(Failure::other)?;
    if status.success() { Ok(()) } else { Err(Failure::other(format!("`{program}` ended with {status}"))) }
}

struct Worker<'a> {
    job: &'a Job,
    problem: &'a Problem,
    strategy: Strategy,
    time_limit: Duration,
}

impl Worker<'_> {
    fn solver<'s>(&'s self, ratios: &[f64], time_limit: Duration) -> Solver<'s> {
        let solver = Solver::new(self.problem).strategy(self.strategy.clone()).ratios(ratios.iter().copied());
        solver
            .threads(self.job.threads as usize)
            .time_limit(time_limit)
            .work_limit(self.job.work_limit.unwrap_or(u64::MAX))
            .memory_limit((self.job.memory_limit_mib as usize).saturating_mul(1 << 20))
            .keep_boxes(false)
    }

    fn measure(&self) -> Result {
        let trace = RefCell::new(Trace::default());
        let follow = |work, summary: &Summary| {
            if work >= FIRST_TRACED_WORK {
                trace.borrow_mut().push(work, summary.boundary_volume / summary.initial_volume);
            }
        };
        let mut unanswered = self.job.ratios.len();
        let mut send = |answer: Answer| {
            unanswered -= 1;
            send(&if unanswered == 0 { Answer { trace: trace.take(), ..answer } } else { answer })
        };

        // A first, brief solve warms the caches, and finds which ratios are short.
        let mut peaks = Vec::new();
        let trial =
            self.solver(&self.job.ratios, self.short()).on_ratio(|_, _| peaks.push(limits::peak_memory_bytes()));
        let arithmetic = trial.on_work(follow).solve().map_err(Failure::input)?.arithmetic();
        let (short, long) = self.job.ratios.split_at(peaks.len());
        for ((summary, timing), peak) in self.sample(short)?.into_iter().zip(peaks) {
            send(Answer { peak_memory_bytes: peak, ..answer(Status::Reached, &summary, &timing, arithmetic) })?;
        }
        if long.is_empty() {
            return Ok(());
        }
        trace.take();
        let mut sent = Vec::new();
        let solver = self.solver(long, self.time_limit).on_work(follow);
        let stopwatch = Stopwatch::start();
        let timed = |status, summary: &Summary| {
            let mut timing = Timing::default();
            timing.add(summary.seconds, &stopwatch);
            answer(status, summary, &timing, arithmetic)
        };
        let solver = solver.on_ratio(|_, summary| sent.push(send(timed(Status::Reached, summary))));
        let paving = solver.solve().map_err(Failure::input)?;
        let last = timed(paving.status().into(), paving.summary());
        let note = if last.status == Status::Unsupported { self.strategy.refusal_of(self.problem) } else { "" };
        sent.resize_with(long.len(), || send(Answer { note: note.to_owned(), ..last.clone() }));
        sent.into_iter().collect()
    }

    fn short(&self) -> Duration {
        short(self.job, self.time_limit)
    }

    /// For each ratio, its figures and the times of several solves.
    fn sample(&self, ratios: &[f64]) -> Result<Vec<(Summary, Timing)>> {
        let mut samples = vec![(Summary::default(), Timing::default()); ratios.len()];
        let start = Instant::now();
        while samples
            .first()
            .is_some_and(|(_, timing)| timing.samples < FEWEST_SAMPLES || start.elapsed() < SAMPLING * self.short())
        {
            let (solver, mut rest) = (self.solver(ratios, Duration::MAX), samples.iter_mut());
            let stopwatch = Stopwatch::start();
            let record = |_, summary: &Summary| {
                if let Some((figures, timing)) = rest.next() {
                    timing.add(summary.seconds, &stopwatch);
                    *figures = *summary;
                }
            };
            solver.on_ratio(record).solve().map_err(Failure::input)?;
        }
        Ok(samples)
    }
}

fn answer(status: Status, summary: &Summary, timing: &Timing, arithmetic: &str) -> Answer {
    Answer {
        status,
        ratio: summary.ratio,
        inner_volume: summary.inner_volume,
        boundary_volume: summary.boundary_volume,
        excluded_volume: summary.excluded_volume,
        inner_boxes: summary.inner_boxes,
        boundary_boxes: summary.boundary_boxes,
        nodes: summary.nodes,
        evaluations: summary.evaluations,
        operations: Some(summary.operations).filter(|&operations| operations > 0),
        peak_memory_bytes: limits::peak_memory_bytes(),
        search_memory_bytes: summary.peak_bytes,
        arithmetic: arithmetic.to_owned(),
        ..timing.answer()
    }
}
