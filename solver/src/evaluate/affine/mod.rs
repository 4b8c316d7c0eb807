//! Affine forms: a plane close to a function over a box, with a proved error.

mod assembler;
mod form;
mod program;
mod sweep;

pub(crate) use assembler::Assembler;
pub(crate) use form::{Form, Forms, Row, WIDTH, rise};
pub(crate) use program::Program;
pub(crate) use sweep::Sweeper;
