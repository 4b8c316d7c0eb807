//! Why a search stopped short, or found no solution. Nothing here is a proof.

mod obstacle;
mod tuning;
mod undefined;

pub use obstacle::{Cause, Obstacle};
pub use undefined::UndefinedPoint;
pub(crate) use undefined::{undefined_anywhere, undefined_point};
