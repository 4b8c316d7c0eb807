//! The eleven benchmark problems with the timings that Goldsztejn, Michel and Rueher published,
//! thirteen field problems of the kinds that engineers bring, and six with known optima.
//!
//! The paper names its benchmarks but does not define them. These are reconstructions, and each
//! says how far it can be trusted.
//!
//! ```
//! let circle = paveall_problems::Benchmark::named("circle").unwrap();
//! assert_eq!(circle.problem().variables().len(), 2);
//! ```

mod benchmark;
mod published;

pub use benchmark::{Benchmark, Fidelity, KnownOptimum, KnownVolume};
pub use published::{PublishedOutcome, PublishedTime};
