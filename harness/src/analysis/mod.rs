//! What rows of results show. Nothing here measures, draws or prints.

pub mod ablation;
mod batches;
mod cell;
pub mod claims;
pub mod comparison;
pub mod convergence;
mod dataset;
pub mod estimate;
pub mod growth;
pub mod history;
pub mod notation;
pub mod soundness;
mod version;

pub use cell::{Cell, Metric};
pub use dataset::Dataset;
pub use version::Version;
