//! Experiments: what to measure, from a TOML file or flags, expanded to a list of runs.

mod expansion;
mod plan;
mod roster;
pub mod setting;
mod spec;
mod variation;

pub use plan::{Plan, Run, Shard};
pub use spec::{Experiment, Grid};
pub use variation::Variation;
