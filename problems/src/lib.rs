//! The nine problems of Goldsztejn, Michel and Rueher, with the timings that they published and a family
//! of variants for each; two more of that literature; thirteen field problems of the kinds that engineers
//! bring; and six with known optima.
//!
//! The paper names its benchmarks but does not define them. These are reconstructions, and each
//! says how far it can be trusted.
//!
//! ```
//! let circle = paveall_problems::Benchmark::named("circle").unwrap();
//! assert_eq!(circle.problem().variables().len(), 2);
//! ```

mod benchmark;
mod family;
mod published;

pub use benchmark::{Benchmark, Fidelity, KnownOptimum, KnownVolume};
pub use family::Family;
pub use published::{PublishedOutcome, PublishedTime};
