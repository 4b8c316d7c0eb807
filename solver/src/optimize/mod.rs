//! The best solution, and the widest box of solutions.
//!
//! Lower bounds come from the search, with a refiner of their own. Solutions come from a local
//! search between its rounds, and count only once they are proved.

mod active;
mod bounding;
mod effort;
mod epigraph;
mod incumbent;
mod inscribe;
mod local;
mod optimizer;
mod proof;
mod ruler;
mod worst;

pub use active::Active;
pub use inscribe::{Design, Inscriber};
pub use optimizer::{OptimizeError, Optimizer, Optimum};
