//! The values that tune explanations. Any of them may change, and every answer stays sound.

/// How many parts of the parameters' domain are tried for one box and constraint, if all that fits in so many operations.
pub(super) const EFFORT: usize = 400;
pub(super) const OPERATIONS: usize = 10_000_000;
/// The evaluations of a formula for one box.
pub(super) const FORMULA_EFFORT: u64 = 10_000;
/// How many points of the variables are tried, and how many parts of the parameters' domain at each,
/// within about so many operations in all.
pub(super) const POINTS: u32 = 8;
pub(super) const UNDEFINED_EFFORT: usize = 2000;
pub(super) const UNDEFINED_OPERATIONS: u64 = 20_000_000;
/// A box is near the edge of the solutions if that is within so many of its widths.
pub(super) const EDGE_REACH: f64 = 4.0;
/// A solve that has decided less than this share of the domain in so many evaluations has loose bounds.
pub(super) const STALLED_RATIO: f64 = 0.01;
pub(super) const STALLED_WORK: u64 = 10_000;
