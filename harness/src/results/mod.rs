//! Results files: one CSV row for each problem, strategy, target ratio and repetition.

mod log;
pub mod manifest;
mod read;
mod row;

pub use log::Log;
pub use read::{parse, read};
pub use row::{OPTIMIZE, Row, Status, Trace, WHOLE_PROCESS};
