//! Experiments: what to measure, from a TOML file or flags, expanded to a list of runs.

mod expansion;
mod plan;
mod roster;
pub mod setting;
mod spec;

pub use plan::{Plan, Run, Shard};
pub use spec::{Experiment, Grid};
