//! What rows of results show. Nothing here measures, draws or prints.

pub mod ablation;
pub mod claims;
pub mod comparison;
mod dataset;
pub mod estimate;
pub mod growth;
pub mod soundness;

pub use dataset::{Cell, Dataset, Metric, Version};
