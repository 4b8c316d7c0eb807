//! Measuring: each run of a plan gets a process of its own, and its answers become rows.

mod build;
mod cpu;
mod limits;
pub mod process;
mod progress;
mod protocol;
mod runner;
pub mod worker;

pub use build::Build;
pub use limits::process_mib;
pub use runner::{Runner, conflict, is_measured};
