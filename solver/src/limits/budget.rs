//! The limits, and the account of how much of them is used.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::status::{SettingError, Status};

const MOST_THREADS: usize = 1024;
/// Instructions between two readings of the clock: roughly a tenth of a millisecond.
const WORK_PER_CHECK: usize = 8192;
/// An evaluation takes about this many instructions, for the sake of looking at the clock.
const WORK_PER_EVALUATION: usize = 64;
/// The compiled problem may take this much under any memory limit, since the process itself takes as much.
const LEAST_COMPILED_BYTES: usize = 16 << 20;
/// The stack and the allocator's arena of one thread.
const THREAD_BYTES: usize = 256 << 10;
/// How long the description of a cancelled answer may take.
const CANCELLED_TIME: Duration = Duration::from_millis(200);
/// The time from one report of progress to the next.
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub(crate) time: Duration,
    pub(crate) evaluations: u64,
    pub(crate) bytes: usize,
    pub(crate) threads: usize,
    pub(crate) cancel: Option<&'a AtomicBool>,
}

impl Default for Limits<'_> {
    fn default() -> Self {
        Self { time: Duration::MAX, evaluations: u64::MAX, bytes: 1 << 30, threads: 1, cancel: None }
    }
}

impl Limits<'_> {
    pub(crate) fn validate(&self) -> Result<(), SettingError> {
        let error = || format!("the number of threads must be from 1 to {MOST_THREADS}, not {}", self.threads);
        if (1..=MOST_THREADS).contains(&self.threads) { Ok(()) } else { Err(SettingError(error())) }
    }
}

#[derive(Clone)]
pub(crate) struct Budget<'a> {
    limits: Limits<'a>,
    start: Instant,
    pub(crate) evaluations: u64,
    /// The memory of boxes and pieces, now and at its most.
    held_bytes: usize,
    peak_bytes: usize,
    /// The memory of the compiled problem, and what each thread needs to evaluate it.
    compiled_bytes: usize,
    thread_bytes: usize,
    unchecked_work: usize,
    last_reading: Duration,
    last_progress: Duration,
}

impl<'a> Budget<'a> {
    pub(crate) fn start(limits: Limits<'a>) -> Self {
        Self {
            limits,
            start: Instant::now(),
            evaluations: 0,
            held_bytes: 0,
            peak_bytes: 0,
            compiled_bytes: 0,
            thread_bytes: THREAD_BYTES,
            unchecked_work: WORK_PER_CHECK,
            last_reading: Duration::ZERO,
            last_progress: Duration::ZERO,
        }
    }

    /// The limits of a task within this one, which may make `most` evaluations.
    pub(crate) fn rest(&self, most: u64) -> Limits<'a> {
        Limits {
            time: self.limits.time.saturating_sub(self.elapsed()),
            evaluations: most.min(self.limits.evaluations.saturating_sub(self.evaluations)),
            ..self.limits
        }
    }

    /// For describing an answer once the work has ended: a quarter of the time limit, or a moment after a cancellation.
    pub(crate) fn aftermath(&self) -> Self {
        let cancel = self.limits.cancel.filter(|flag| !flag.load(Ordering::Relaxed));
        let most = if cancel.is_none() && self.limits.cancel.is_some() { CANCELLED_TIME } else { Duration::MAX };
        Self::start(Limits { time: (self.limits.time / 4).min(most), evaluations: u64::MAX, cancel, ..self.limits })
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub(crate) fn peak_bytes(&self) -> usize {
        self.peak_bytes
    }

    /// Whether a period has passed since it last said so, by the last reading of the clock.
    #[inline]
    pub(crate) fn is_progress_due(&mut self) -> bool {
        let is_due = self.last_reading >= self.last_progress + PROGRESS_PERIOD;
        self.last_progress = if is_due { self.last_reading } else { self.last_progress };
        is_due
    }

    /// Records the memory that boxes take and the evaluations so far, and fails if either is too much.
    #[inline]
    pub(crate) fn hold(&mut self, bytes: usize, evaluations: u64) -> Result<(), Status> {
        (self.held_bytes, self.peak_bytes, self.evaluations) = (bytes, self.peak_bytes.max(bytes), evaluations);
        if evaluations >= self.limits.evaluations { Err(Status::Work) } else { self.afford(0) }
    }

    /// For one of several threads that work at once: it has its part of the memory that is free.
    pub(crate) fn part(&self, threads: usize) -> Self {
        let bytes = self.limits.bytes.saturating_sub(self.held_bytes) / threads;
        Self { limits: Limits { bytes, ..self.limits }, held_bytes: 0, ..self.clone() }
    }

    pub(crate) fn halve_memory(&mut self) {
        self.limits.bytes /= 2;
    }

    /// Adds to the memory that is held.
    pub(crate) fn keep(&mut self, bytes: usize) {
        self.held_bytes += bytes;
    }

    /// Fails if `bytes` more than are held would pass the memory limit.
    #[inline]
    pub(crate) fn afford(&self, bytes: usize) -> Result<(), Status> {
        if self.held_bytes.saturating_add(bytes) > self.limits.bytes { Err(Status::Memory) } else { Ok(()) }
    }

    /// Whether the time limit has room for so many more tasks, by the last reading of the clock.
    pub(crate) fn leaves(&self, time_per_task: Duration, count: usize) -> bool {
        self.last_reading.as_secs_f64() + time_per_task.as_secs_f64() * count as f64 <= self.limits.time.as_secs_f64()
    }

    fn room_to_compile(&self) -> usize {
        (self.limits.bytes / 2).max(LEAST_COMPILED_BYTES).saturating_sub(self.compiled_bytes)
    }

    /// Fails if the compiled problem has no room for `bytes` more, or if compiling must stop.
    pub(crate) fn admit(&self, bytes: usize) -> Result<(), Status> {
        if bytes + self.thread_bytes > self.room_to_compile() { Err(Status::Memory) } else { self.poll() }
    }

    /// Records more of the compiled problem, if it is [admitted](Budget::admit).
    pub(crate) fn reserve(&mut self, shared_bytes: usize, bytes_per_thread: usize) -> Result<(), Status> {
        self.admit(shared_bytes + bytes_per_thread)?;
        self.compiled_bytes += shared_bytes;
        self.thread_bytes += bytes_per_thread;
        Ok(())
    }

    /// Those asked for, or as many as there is room for.
    pub(crate) fn threads(&self) -> usize {
        (self.room_to_compile() / self.thread_bytes).clamp(1, self.limits.threads)
    }

    /// Counts evaluations that are made outside a search's ledger, and fails if the work must stop.
    pub(crate) fn count(&mut self, evaluations: u64) -> Result<(), Status> {
        self.hold(self.held_bytes, self.evaluations + evaluations)?;
        self.spend(evaluations as usize * WORK_PER_EVALUATION)
    }

    /// Accounts for about `work` instructions, and fails if the work must stop.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Status> {
        self.unchecked_work += work;
        if self.unchecked_work < WORK_PER_CHECK { Ok(()) } else { self.check() }
    }

    /// Reads the clock, and fails if the work must stop.
    #[cold]
    pub(crate) fn check(&mut self) -> Result<(), Status> {
        (self.unchecked_work, self.last_reading) = (0, self.elapsed());
        self.status_at(self.last_reading)
    }

    /// The same, without keeping the reading.
    pub(crate) fn poll(&self) -> Result<(), Status> {
        self.status_at(self.elapsed())
    }

    fn status_at(&self, elapsed: Duration) -> Result<(), Status> {
        match self.limits.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            true => Err(Status::Interrupted),
            false if elapsed >= self.limits.time => Err(Status::Timeout),
            false => Ok(()),
        }
    }
}
