//! Measuring: each run of a plan gets a process of its own, and its answers become rows.

mod build;
mod cpu;
mod instructions;
mod limits;
pub mod process;
mod progress;
mod protocol;
mod resume;
mod runner;
mod timing;
pub mod worker;

pub use build::Build;
pub use instructions::{COUNTABLE_FLAGS, require_valgrind};
pub use limits::process_mib;
pub use resume::{conflict, is_measured, kind_conflict};
pub use runner::Runner;
