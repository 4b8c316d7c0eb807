//! The best solution.
//!
//! Lower bounds come from the search, with a refiner of their own. Solutions come from a local
//! search between its rounds, and count only once they are proved.

mod active;
mod bounding;
pub(super) mod epigraph;
mod incumbent;
pub(super) mod local;
mod optimizer;
mod optimum;
mod pace;
mod ruler;
mod tuning;
mod worst;

pub use active::Active;
pub use optimizer::Optimizer;
pub use optimum::{OptimizeError, Optimum};
