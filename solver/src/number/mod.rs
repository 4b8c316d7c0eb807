//! Ranges of reals, and the arithmetics that round them outward.

mod bounds;
pub(crate) mod interval;
pub(crate) mod lanes;

pub use bounds::Bounds;
