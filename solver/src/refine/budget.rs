//! The limits on a search: time, work, memory and cancellation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::Status;

/// Instructions between two readings of the clock: roughly a tenth of a millisecond.
const WORK_PER_CHECK: usize = 8192;

#[derive(Default)]
pub(crate) struct Limits<'a> {
    pub(crate) time: Option<Duration>,
    pub(crate) evaluations: Option<u64>,
    pub(crate) bytes: Option<usize>,
    pub(crate) cancel: Option<&'a AtomicBool>,
}

#[derive(Clone)]
pub(crate) struct Budget<'a> {
    start: Instant,
    time_limit: Duration,
    work_limit: u64,
    memory_limit: usize,
    cancel: Option<&'a AtomicBool>,
    held_bytes: usize,
    peak_bytes: usize,
    unchecked_work: usize,
    last_reading: Duration,
}

impl<'a> Budget<'a> {
    pub(crate) fn start(limits: &Limits<'a>) -> Self {
        Self {
            start: Instant::now(),
            time_limit: limits.time.unwrap_or(Duration::MAX),
            work_limit: limits.evaluations.unwrap_or(u64::MAX),
            memory_limit: limits.bytes.unwrap_or(usize::MAX),
            cancel: limits.cancel,
            held_bytes: 0,
            peak_bytes: 0,
            unchecked_work: WORK_PER_CHECK,
            last_reading: Duration::ZERO,
        }
    }

    /// The limits of a task within this one, which has made `spent` evaluations and lets it make `most`.
    pub(crate) fn rest(&self, spent: u64, most: u64) -> Limits<'a> {
        Limits {
            time: Some(self.time_limit.saturating_sub(self.elapsed())),
            evaluations: Some(most.min(self.work_limit.saturating_sub(spent))),
            bytes: Some(self.memory_limit),
            cancel: self.cancel,
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    /// The elapsed time when the clock was last checked, which costs nothing to ask.
    pub(crate) fn last_reading(&self) -> Duration {
        self.last_reading
    }

    /// Records the memory that the queue and the finished boxes take, and fails if that or the work so far is too much.
    #[inline]
    pub(crate) fn hold(&mut self, bytes: usize, evaluations: u64) -> Result<(), Status> {
        self.held_bytes = bytes;
        self.peak_bytes = self.peak_bytes.max(bytes);
        if evaluations >= self.work_limit { Err(Status::Work) } else { self.afford(0) }
    }

    pub(crate) fn peak_bytes(&self) -> usize {
        self.peak_bytes
    }

    /// Fails if `bytes` more than are held would pass the memory limit.
    #[inline]
    pub(crate) fn afford(&self, bytes: usize) -> Result<(), Status> {
        if self.held_bytes.saturating_add(bytes) > self.memory_limit { Err(Status::Memory) } else { Ok(()) }
    }

    /// Accounts for about `work` instructions, and fails if the search must stop.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Status> {
        self.unchecked_work += work;
        if self.unchecked_work < WORK_PER_CHECK { Ok(()) } else { self.check() }
    }

    #[cold]
    pub(crate) fn check(&mut self) -> Result<(), Status> {
        self.unchecked_work = 0;
        self.last_reading = self.elapsed();
        if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Status::Interrupted)
        } else if self.last_reading >= self.time_limit {
            Err(Status::Timeout)
        } else {
            Ok(())
        }
    }
}
