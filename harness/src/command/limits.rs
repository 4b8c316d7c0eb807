//! The flags that limit a command, from reading its problem to its last output.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use clap::Args;
use paveall_solver::{Checker, Problem, Reader};

use crate::experiment::setting::{self, count_flag, flag};
use crate::interrupt;

/// Solving ends at the time limit. Reading the problem and explaining the answer may go on until the first multiple
/// of it, and writing files until the second.
const EXPLAINING: f64 = 1.3;
const WRITING: f64 = 1.8;
/// Under shorter limits than these, reading a problem or writing a file still gets so much.
const LEAST_TIME: Duration = Duration::from_millis(400);
const LEAST_BYTES: usize = 32 << 20;
/// How long an explanation may take after Ctrl-C.
const INTERRUPTED: Duration = Duration::from_millis(200);

static START: LazyLock<Instant> = LazyLock::new(Instant::now);

#[derive(Args)]
pub struct TimeFlag {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = flag(setting::seconds), allow_negative_numbers = true)]
    time_limit: Option<f64>,
}

impl TimeFlag {
    /// What is left of the limit. The first call starts the clock.
    pub fn left(&self) -> Duration {
        self.left_of(1.0)
    }

    fn left_of(&self, multiple: f64) -> Duration {
        let limit = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(multiple * seconds).ok());
        limit.map_or(Duration::MAX, |limit| limit.saturating_sub(START.elapsed()))
    }

    pub fn reader(&self) -> Reader {
        Reader::new().time_limit(self.left_of(EXPLAINING).max(LEAST_TIME))
    }

    pub fn left_to_explain(&self) -> Duration {
        if interrupt::check().is_ok() { self.left_of(EXPLAINING) } else { self.left_of(EXPLAINING).min(INTERRUPTED) }
    }

    pub fn left_to_write(&self) -> Duration {
        self.left_of(WRITING).max(LEAST_TIME)
    }
}

/// What one search may use.
#[derive(Args)]
pub struct LimitFlags {
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = flag(setting::threads))]
    threads: Option<u64>,
    #[command(flatten)]
    pub time: TimeFlag,
    /// Stop after this many evaluations, which is the same place on every run
    #[arg(long, value_name = "N", value_parser = count_flag(setting::evaluations), allow_negative_numbers = true)]
    work_limit: Option<u64>,
    /// Stop when boxes and pieces take this much
    #[arg(long, value_name = "MIB", default_value_t = 1024, value_parser = flag(setting::mebibytes))]
    memory_limit: u64,
}

impl LimitFlags {
    pub fn threads(&self) -> usize {
        let all_cores =
            || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(setting::MOST_THREADS as usize));
        self.threads.map_or_else(all_cores, |threads| threads as usize)
    }

    pub fn work(&self) -> u64 {
        self.work_limit.unwrap_or(u64::MAX)
    }

    pub fn bytes(&self) -> usize {
        (self.memory_limit as usize).saturating_mul(1 << 20)
    }

    pub fn reader(&self) -> Reader {
        self.time.reader().memory_limit((self.bytes() / 4 * 3).max(LEAST_BYTES))
    }

    /// For the questions that explain an answer.
    pub fn checker<'a>(&self, problem: &'a Problem) -> Checker<'a> {
        let checker = Checker::new(problem).time_limit(self.time.left_to_explain()).memory_limit(self.bytes());
        if interrupt::check().is_ok() { checker.cancel_on(interrupt::catch()) } else { checker }
    }
}
