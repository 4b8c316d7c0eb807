//! The limits that all questions share, on time, work, memory and threads, and their cancellation.

mod budget;
mod status;

pub(crate) use budget::{Budget, Limits};
pub use status::{SettingError, Status};

/// Gives a type with a field `limits` the named methods, which set them.
macro_rules! setters {
    ($($method:ident),*) => { $($crate::limits::setters!(@ $method);)* };
    (@ time_limit) => {
        /// Stops after this long, compiling included.
        pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
            self.limits.time = limit;
            self
        }
    };
    (@ work_limit) => {
        /// Stops once this many [evaluations](crate::Summary::evaluations) are made, after the step in hand.
        /// Unlike a time limit, it gives the same answer on every run.
        pub fn work_limit(mut self, evaluations: u64) -> Self {
            self.limits.evaluations = evaluations;
            self
        }
    };
    (@ memory_limit) => {
        /// Stops when boxes and parameter pieces would take more than this many bytes, or the compiled problem
        /// more than half as many again, or 16 MiB if that is more. The default is 1 GiB.
        pub fn memory_limit(mut self, bytes: usize) -> Self {
            self.limits.bytes = bytes;
            self
        }
    };
    (@ threads) => {
        /// Works on this many threads, or on as many as the memory limit has room for; the default is 1. Without
        /// a time limit, the answer and the counters are the same on every run with the same number.
        pub fn threads(mut self, threads: usize) -> Self {
            self.limits.threads = threads;
            self
        }
    };
    (@ cancel_on) => {
        /// Stops soon after `flag` is set, from any thread or a signal handler.
        pub fn cancel_on(mut self, flag: &'a std::sync::atomic::AtomicBool) -> Self {
            self.limits.cancel = Some(flag);
            self
        }
    };
}

pub(crate) use setters;
