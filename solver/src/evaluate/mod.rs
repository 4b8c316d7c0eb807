//! Bounds on one function over one box: by intervals on a tape, by contraction, and by affine forms.

pub(crate) mod affine;
pub(crate) mod contractor;
pub mod kernels;
pub(crate) mod tape;
mod tuning;
