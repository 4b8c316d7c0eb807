//! The margins that soundness needs, above the arithmetics and the operators' own rules.
//!
//! Unlike the values in the `tuning` files, a change to one of these can make an answer wrong.

/// A quotient, a sum or a product errs by half an epsilon of its size, so this share covers a few in a row.
pub(crate) const FOUR_ROUNDINGS: f64 = 4.0 * f64::EPSILON;
/// This share is far above the rounding of the sums and roots in a bound on a worst value.
pub(crate) const FEW_ROUNDINGS: f64 = 1e-9;
/// Relative margins vanish where products underflow, so planes are also moved by this much.
pub(crate) const UNDERFLOW: f64 = 1e-200;
/// The same under a square root, which turns an error of 1e-308 into one of 1e-154.
pub(crate) const ROOT_OF_UNDERFLOW: f64 = 1e-140;

/// An open end of a range is enclosed this far inward, so that no proof takes the end itself for a member.
pub(crate) const OPEN_END: f64 = 1e-100;
/// Powers of an unbounded parameter are fractions with this denominator, up to this size, so that their sums are exact.
pub(crate) const ORDER_DENOMINATOR: f64 = 1024.0;
pub(crate) const LARGEST_ORDER: f64 = 65_536.0;
/// A series ends where its next term is below this, so its later terms at least halve and sum to under this many times that.
pub(crate) const SERIES_ERROR: f64 = 1e-11;
pub(crate) const SERIES_REST: f64 = 2.1;

/// The middle of a constant factor stands for it only if its width is within this share, which a sweep's slack
/// covers, and if it is within this factor of 1, so that no product of two underflows.
pub(crate) const THIN_FACTOR: f64 = 16.0 * f64::EPSILON;
pub(crate) const LARGEST_FACTOR: f64 = 1e30;
/// A form's error allows this many roundings for each term: in the sweep, and in the sums of those who use the form.
pub(crate) const ROUNDINGS_PER_TERM: f64 = 4.0;

/// [`FEW_ROUNDINGS`] covers a Cholesky factor, and so a proof of concavity, in up to this many parameters.
pub(crate) const MOST_CONCAVE: usize = 64;
/// A smaller curvature counts as none, so that dividing by one cannot overflow.
pub(crate) const LEAST_CURVATURE: f64 = 1e-100;
/// A ridge leaves this share of its room and of the slope's swing unused, for the rounding of its shears.
pub(crate) const RIDGE_RESERVE: f64 = 1e-3;

/// Planes are combined with smaller weights than this, so that the sum cannot overflow.
pub(crate) const LARGEST_WEIGHT: f64 = 1e100;
/// A plane is tilted until it crosses at most this many heights of its box, so that its levels fit 32 bits.
pub(crate) const MOST_HEIGHTS: f64 = 256.0;
/// A column is wider than the first times the size of its ends, plus the second, so that its lines are different doubles.
pub(crate) const THINNEST_COLUMN: [f64; 2] = [1e-12, 1e-100];
