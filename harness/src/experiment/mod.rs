//! Experiments: what to measure, from a TOML file or flags, expanded to a list of runs.

mod expansion;
mod plan;
mod roster;
mod run;
pub mod setting;
mod spec;
mod variation;

pub use plan::{Plan, Shard};
pub use run::Run;
pub use spec::{Experiment, Grid};
pub use variation::Variation;
