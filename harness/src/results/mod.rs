//! Results files: one CSV row for each problem, strategy, target ratio and repetition.

mod log;
mod read;
mod row;

pub use log::Log;
pub use read::read;
pub use row::{Row, Status};
