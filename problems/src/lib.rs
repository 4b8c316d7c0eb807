//! The eleven benchmark problems with the timings that Goldsztejn, Michel and Rueher published, and
//! nine field problems of the kinds that engineers bring.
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

pub use benchmark::{Benchmark, Fidelity, KnownVolume};
pub use published::{PublishedOutcome, PublishedTime};
