//! The values that tune evaluation. Any of them may change, and every answer stays sound.

// Affine forms.

/// With more numbers than this in all the programs, the forms would take too much memory to be of use.
pub(super) const MOST_SIZE: usize = 1 << 22;
/// With more terms than this, the forms would take too much memory to be of use.
pub(super) const MOST_TERMS: usize = 1 << 18;
/// A value gets a noise symbol if it reaches the outputs by this many paths.
pub(super) const LEAST_PATHS: f64 = 8.0;
/// Along a long computation, the terms grow with the square of the symbols, so these are rationed.
pub(super) const MOST_SYMBOLS: usize = 64;
/// A sweep covers this many blocks between two looks at the budget.
pub(super) const SWEEP_LENGTH: usize = 8;

// Box consistency.

/// Shaving an end stops at slices of this share of the side, or after this many.
pub(super) const THINNEST_SLICE: f64 = 1.0 / 16.0;
pub(super) const MOST_SLICES: usize = 12;
