//! Counting the instructions of one solve, by running a worker under valgrind's callgrind.
//!
//! Callgrind can count within one function. That leaves out start-up and parsing, and works with the
//! worker of any commit, however often that repeats a solve.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::Build;
use super::process::{Child, Heard};
use super::protocol::{Answer, Job};
use crate::failure::{Failure, Result};
use crate::results::OPTIMIZE;

/// Valgrind lacks the newest instructions of x86-64, such as AVX-512, and has all of this level's.
pub const COUNTABLE_FLAGS: &str = if cfg!(target_arch = "x86_64") { "-C target-cpu=x86-64-v3" } else { "" };
/// A solve that kept its time limit by itself gets this many times as long under valgrind, and a minute more.
const SLOWDOWN: f64 = 200.0;

pub fn require_valgrind() -> Result {
    match Command::new("valgrind").arg("--version").output() {
        Ok(output) if output.status.success() => Ok(()),
        _ => Err(Failure::other(
            "--instructions needs valgrind on the path; install it, as with `apt-get install valgrind`, or leave the flag out to compare times",
        )),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) instructions: u64,
    pub(super) is_of_whole_process: bool,
}

/// Remembers its counts, since an executable takes the same for a job every time.
#[derive(Default)]
pub(super) struct Counter(HashMap<(String, String), Count>);

impl Counter {
    /// `job` has one ratio.
    pub(super) fn count(&mut self, build: &Build, job: Job) -> Result<Count> {
        let job = Job { once: true, time_limit: 60.0 + SLOWDOWN * job.time_limit, ..job };
        let key = (build.hash.clone(), serde_json::to_string(&job).map_err(Failure::other)?);
        if let Some(&count) = self.0.get(&key) {
            return Ok(count);
        }
        let function = if job.strategy == OPTIMIZE { "Optimizer*::optimize" } else { "Solver*::solve" };
        // Callgrind heeds only one of two options whose patterns begin alike.
        let within = [format!("--toggle-collect=*::{function}"), format!("--dump-after=paveall_solver::*{function}")];
        let (patience, folder) =
            (Duration::from_secs_f64(2.0 * job.time_limit), tempfile::tempdir().map_err(Failure::other)?);
        let total = |file: &str| total(&folder.path().join(file));
        profile(build, &within, &key.1, patience, folder.path())?;
        // Each call leaves a numbered file, and the last call is the whole solve.
        let count = match (1..).map_while(|call| total(&format!("counts.{call}"))).last().filter(|&count| count > 0) {
            Some(instructions) => Count { instructions, is_of_whole_process: false },
            None => {
                profile(build, &[], &key.1, patience, folder.path())?;
                let instructions = total("counts").ok_or_else(|| Failure::other("valgrind wrote no count"))?;
                Count { instructions, is_of_whole_process: true }
            }
        };
        self.0.insert(key, count);
        Ok(count)
    }
}

/// Runs a worker to its end, which leaves the files `counts` in `folder`.
fn profile(build: &Build, options: &[String], job: &str, patience: Duration, folder: &Path) -> Result {
    let mut command = Command::new("valgrind");
    command.current_dir(folder).args([
        "--tool=callgrind",
        "--command-line-only=yes",
        "--vgdb=no",
        "--quiet",
        "--sigill-diagnostics=yes",
    ]);
    command.arg("--callgrind-out-file=counts").args(options).arg(build.path_for_others()).arg("worker");
    let child = Child::start(&mut command, job.to_owned())
        .map_err(|error| Failure::other(format!("cannot run valgrind: {error}")))?;
    let mut has_answered = false;
    while let Heard::Line(line) = child.listen(patience)? {
        has_answered = Answer::parse(&line).is_ok_and(|answer| answer.status.is_repeatable());
    }
    crate::interrupt::check()?;
    let (status, errors) = child.outcome();
    if has_answered && status.is_some_and(|status| status.success()) {
        return Ok(());
    }
    let is_illegal =
        ["unhandled instruction", "Unrecognised instruction", "SIGILL"].iter().any(|sign| errors.contains(sign));
    let cause = match errors.lines().rfind(|line| line.contains(char::is_alphabetic)) {
        _ if is_illegal => "it has instructions that valgrind lacks",
        line => line.unwrap_or("it did not finish the solve"),
    };
    Err(Failure::other(format!(
        "valgrind cannot run the build of {:.10}: {cause}\n\
         help: valgrind runs a build for a plainer CPU: RUSTFLAGS=\"{COUNTABLE_FLAGS}\" cargo build --release",
        build.commit
    )))
}

fn total(file: &Path) -> Option<u64> {
    let text = String::from_utf8_lossy(&fs::read(file).ok()?).into_owned();
    text.lines().find_map(|line| line.strip_prefix("totals:")?.trim().parse().ok())
}
