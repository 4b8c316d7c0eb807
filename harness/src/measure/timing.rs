//! The wall time and the CPU time of solves.

use std::time::Duration;

use super::protocol::Answer;

/// Reads the CPU time that all threads of this process have had since it was started.
pub(super) struct Stopwatch(Option<Duration>);

impl Stopwatch {
    pub(super) fn start() -> Self {
        Self(cpu_time())
    }

    fn seconds(&self) -> Option<f64> {
        Some(cpu_time()?.checked_sub(self.0?)?.as_secs_f64())
    }
}

#[cfg(unix)]
fn cpu_time() -> Option<Duration> {
    nix::time::ClockId::CLOCK_PROCESS_CPUTIME_ID.now().ok().map(Duration::from)
}

#[cfg(not(unix))]
fn cpu_time() -> Option<Duration> {
    None
}

/// The total times of one or more like solves.
#[derive(Clone, Default)]
pub(super) struct Timing {
    pub(super) samples: u64,
    seconds: f64,
    cpu_seconds: f64,
}

impl Timing {
    /// Adds a solve that has just taken `seconds`, and that began with `stopwatch`.
    pub(super) fn add(&mut self, seconds: f64, stopwatch: &Stopwatch) {
        self.cpu_seconds += stopwatch.seconds().unwrap_or(0.0);
        self.seconds += seconds;
        self.samples += 1;
    }

    /// An answer with only the times, as plain means. One long solve cannot be trimmed of the moments
    /// when the machine was slow, so trimming them from short solves would favour those.
    pub(super) fn answer(&self) -> Answer {
        let mean = |total: f64| total / self.samples as f64;
        Answer {
            samples: self.samples,
            seconds: mean(self.seconds),
            cpu_seconds: Some(mean(self.cpu_seconds)),
            ..Answer::default()
        }
    }
}
