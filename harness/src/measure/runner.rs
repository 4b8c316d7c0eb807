//! Makes the runs that a results file still lacks.

use std::collections::HashSet;
use std::process::{Command, ExitStatus};
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

use super::instructions::{Count, Counter};
use super::process::{Child, Heard};
use super::progress::Progress;
use super::protocol::{Answer, Job, VERSION};
use super::{Build, cpu, is_measured};
use crate::experiment::{Plan, Run};
use crate::failure::{Failure, Result};
use crate::results::{Log, Row, Status, WHOLE_PROCESS};
use crate::{console, interrupt};

/// How long past its own time limit a worker may stay silent before it is killed.
const GRACE: Duration = Duration::from_secs(2);

/// The name of all that this command measures: when it began, and a tag against another that began in the same second.
static BATCH: LazyLock<String> =
    LazyLock::new(|| format!("{}/{:04x}", humantime::format_rfc3339_seconds(SystemTime::now()), fastrand::u16(..)));

pub struct Runner<'a> {
    plan: &'a Plan,
    log: &'a mut Log,
    cpu: String,
    /// The names of the solvers that set the ratio for our strategies.
    pacers: HashSet<&'a String>,
    counter: Counter,
}

impl<'a> Runner<'a> {
    pub fn new(plan: &'a Plan, log: &'a mut Log) -> Self {
        interrupt::catch();
        let cpu = cpu::name();
        if let Some(row) = log.rows().iter().find(|row| row.cpu != cpu) {
            console::warn(format_args!("{} has rows from another CPU ({})", log.path().display(), row.cpu));
        }
        Self {
            plan,
            log,
            cpu,
            pacers: plan.runs.iter().filter(|run| run.subject.sets_ratio()).map(|run| &run.subject.name).collect(),
            counter: Counter::default(),
        }
    }

    /// Makes each run with each build in turn, so that builds too are interleaved.
    pub fn measure(&mut self, builds: &[Build]) -> Result {
        let work = self.missing(builds);
        if work.is_empty() {
            console::notice(format_args!(
                "{} has every row already; remove it to measure again",
                self.log.path().display()
            ));
        }
        let mut progress = Progress::new(work.iter().map(|(_, run)| run));
        for (build, run) in &work {
            progress.begin(run);
            let start = Instant::now();
            if let Some(cause) = self.make(build, run)? {
                progress.warn(&format!("{} with {} crashed: {cause}", run.instance.name, run.subject.name));
            }
            progress.end(run, start.elapsed());
        }
        Ok(())
    }

    /// Gives every run of a commit that does not build a row that says so.
    pub fn record_unbuilt(&mut self, build: &Build, cause: &str) -> Result {
        for (_, run) in self.missing(std::slice::from_ref(build)) {
            self.give_up(
                build,
                &run,
                &run.ratios,
                Answer { note: format!("does not build: {cause}"), ..Answer::default() },
            )?;
        }
        Ok(())
    }

    fn missing<'b>(&self, builds: &'b [Build]) -> Vec<(&'b Build, Run)> {
        let of_build = |build: &'b Build| {
            (
                build,
                is_measured(
                    self.log.rows().iter().filter(|row| build.made(row) && (!build.is_bridge || row.batch == *BATCH)),
                ),
            )
        };
        let mut builds: Vec<_> = builds.iter().map(of_build).collect();
        let mut work = Vec::new();
        for run in &self.plan.runs {
            for (build, measured) in &builds {
                let ratios: Vec<_> = run.ratios.iter().copied().filter(|&ratio| !measured(run, ratio)).collect();
                work.extend((!ratios.is_empty()).then(|| (*build, Run { ratios, ..run.clone() })));
            }
            builds.reverse();
        }
        work
    }

    /// Writes a row for each of the run's ratios. Returns the cause if the process crashed.
    fn make(&mut self, build: &Build, run: &Run) -> Result<Option<String>> {
        let start = Instant::now();
        let job = self.job(run);
        let child = self.start(build, run, &job)?;
        // Counting must not run beside the timed process, so until that has ended its answers wait here.
        let mut uncounted = Vec::new();
        let mut failure = None;
        for (index, &ratio) in run.ratios.iter().enumerate() {
            let (status, note) = match child.listen(Duration::from_secs_f64(run.time_limit) + GRACE)? {
                Heard::Line(line) => match Answer::parse(&line) {
                    Ok(answer) if self.plan.counts_instructions && run.subject.peer.is_none() => {
                        uncounted.push((ratio, job.ratios[index], answer));
                        continue;
                    }
                    Ok(answer) => {
                        self.record(build, run, ratio, answer, None)?;
                        continue;
                    }
                    Err(cause) => (Status::Crashed, format!("its answer is not valid: {cause}")),
                },
                Heard::Silence => (Status::Timeout, "killed: it did not stop by itself".to_owned()),
                Heard::Ended => {
                    let (exit, errors) = child.outcome();
                    diagnose(exit, &errors, run.subject.peer.is_none() && build.commit != env!("PAVEALL_COMMIT"))
                }
            };
            // A scheduler signals the worker along with the harness, and that is no crash.
            interrupt::check()?;
            let seconds = start.elapsed().as_secs_f64().min(run.time_limit);
            failure = Some((index, Answer { status, seconds, note, ..Answer::default() }));
            break;
        }
        for (ratio, goal, answer) in uncounted {
            let alone = Job { ratios: vec![goal], ..job.clone() };
            let count = answer.status.is_repeatable().then(|| self.counter.count(build, alone)).transpose()?;
            self.record(build, run, ratio, answer, count)?;
        }
        let Some((index, answer)) = failure else { return Ok(None) };
        self.give_up(build, run, &run.ratios[index..], answer.clone())?;
        Ok((answer.status == Status::Crashed).then_some(answer.note))
    }

    /// The run's target ratios, each raised to what a solver that sets the ratio reached for it.
    fn goals(&self, run: &Run) -> Vec<f64> {
        if self.pacers.is_empty() || run.subject.peer.is_some() {
            return run.ratios.clone();
        }
        let is_pace = |row: &&Row| {
            (&row.problem, row.repetition, row.status) == (&run.instance.name, run.repetition, Status::Reached)
                && self.pacers.contains(&row.strategy)
        };
        let mut previous = 0.0_f64;
        let goal = |&target: &f64| {
            let reached =
                self.log.rows().iter().filter(is_pace).filter(|row| row.target_ratio == target).map(|row| row.ratio);
            previous = reached.fold(target, f64::max).max(previous);
            previous
        };
        run.ratios.iter().map(goal).collect()
    }

    fn job(&self, run: &Run) -> Job {
        Job {
            protocol: VERSION,
            problem: run.instance.text.clone(),
            universal: run.instance.universal.clone(),
            strategy: run.subject.name.clone(),
            ratios: self.goals(run),
            threads: run.threads,
            time_limit: run.time_limit,
            memory_limit_mib: run.memory_limit,
            work_limit: run.work_limit,
            command: run.subject.peer.iter().flat_map(|peer| peer.command.clone()).collect(),
            listing: String::new(),
            once: false,
        }
    }

    fn start(&self, build: &Build, run: &Run, job: &Job) -> Result<Child> {
        let mut command = Command::new(&build.executable);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, "paveall");
        if run.subject.peer.is_some() && !self.plan.folder.as_os_str().is_empty() {
            command.current_dir(&self.plan.folder);
        }
        Child::start(
            command.arg("worker").env("RUST_BACKTRACE", "0"),
            serde_json::to_string(job).map_err(Failure::other)?,
        )
        .map_err(|error| Failure::other(format!("cannot start a worker: {error}")))
    }

    /// With no paving to report, the whole domain is one boundary box.
    fn give_up(&mut self, build: &Build, run: &Run, ratios: &[f64], answer: Answer) -> Result {
        let answer = Answer { boundary_volume: run.instance.problem.initial_volume(), boundary_boxes: 1, ..answer };
        ratios.iter().try_for_each(|&ratio| self.record(build, run, ratio, answer.clone(), None))
    }

    fn record(&mut self, build: &Build, run: &Run, target_ratio: f64, answer: Answer, count: Option<Count>) -> Result {
        let note = if count.is_some_and(|count| count.is_of_whole_process) { WHOLE_PROCESS } else { &answer.note };
        self.log.append(Row {
            problem: run.instance.name.clone(),
            strategy: run.subject.name.clone(),
            target_ratio,
            repetition: run.repetition,
            threads: run.threads,
            status: answer.status,
            ratio: answer.ratio,
            initial_volume: run.instance.problem.initial_volume(),
            inner_volume: answer.inner_volume,
            boundary_volume: answer.boundary_volume,
            excluded_volume: answer.excluded_volume,
            inner_boxes: answer.inner_boxes,
            boundary_boxes: answer.boundary_boxes,
            nodes: answer.nodes,
            evaluations: answer.evaluations,
            seconds: answer.seconds,
            cpu_seconds: answer.cpu_seconds,
            operations: answer.operations,
            instructions: count.map(|count| count.instructions),
            batch: BATCH.clone(),
            samples: answer.samples,
            peak_memory_bytes: answer.peak_memory_bytes,
            search_memory_bytes: answer.search_memory_bytes,
            time_limit: run.time_limit,
            memory_limit_mib: run.memory_limit,
            work_limit: run.work_limit.unwrap_or(0),
            trace: answer.trace,
            lower: answer.lower,
            upper: answer.upper,
            experiment: self.plan.name.clone(),
            note: note.chars().take(300).collect::<String>().replace(crate::files::text::UNREADABLE, "?"),
            problem_hash: run.instance.hash.clone(),
            arithmetic: answer.arithmetic,
            commit: build.commit.clone(),
            commit_subject: build.commit_subject.clone(),
            dirty: build.dirty,
            commit_depth: build.commit_depth,
            build: build.hash.clone(),
            compiler: build.compiler.clone(),
            cpu: self.cpu.clone(),
            ..Row::default()
        })
    }
}

/// Why a process ended before its last answer.
fn diagnose(exit: Option<ExitStatus>, errors: &str, is_of_another_commit: bool) -> (Status, String) {
    let (exit_code, exit) =
        (exit.and_then(|exit| exit.code()), exit.map_or("no exit status".to_owned(), |exit| exit.to_string()));
    let last_lines: Vec<_> =
        errors.lines().filter(|line| !line.trim().is_empty() && !line.starts_with("note: ")).rev().take(2).collect();
    let note = last_lines.iter().rev().fold(exit, |note, line| format!("{note}; {}", line.trim()));
    // What Rust, Python and C++ say when an allocation fails.
    let out_of_memory = ["memory allocation of", "MemoryError", "bad_alloc"].iter().any(|sign| errors.contains(sign));
    // This build has read the job, so another commit's worker that refuses it as bad input lacks a feature.
    if is_of_another_commit && exit_code == Some(Failure::input("").exit_code().into()) {
        return (Status::Unsupported, note);
    }
    (if out_of_memory { Status::Memory } else { Status::Crashed }, note)
}
