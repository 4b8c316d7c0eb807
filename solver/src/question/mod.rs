//! The questions that a problem can be asked. They share one set of limits, one way to compile, and one proof of a box.

pub(crate) mod check;
pub(crate) mod inscribe;
pub(crate) mod optimize;
pub(crate) mod pave;
mod proof;
mod tuning;
