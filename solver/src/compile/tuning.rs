//! The values that tune compiling. Any of them may change, and every answer stays sound.

// The normal form.

/// Ranges are cut at thresholds until a comparison has this many copies.
pub(super) const MOST_COPIES: usize = 27;
/// A normal form with more operations than this is refused. Making it takes a few seconds.
pub(super) const MOST_NORMAL_SIZE: usize = 4_000_000;
/// A range is cut at no more fixed thresholds than this.
pub(super) const MOST_THRESHOLDS: usize = 3;
/// One constraint becomes at most this many, found within this many visits to its nodes.
pub(super) const MOST_BRANCHES: usize = 16;
pub(super) const MOST_VISITS: usize = 200;

// Remedies.

/// Rewriting gives up once it has added this many nodes.
pub(super) const MOST_NEW_NODES: usize = 200_000;
/// Larger constraints are left as they are.
pub(super) const MOST_NODES: usize = 4000;
/// A constraint that may jump is also tried at this many ends of its parameters' ranges.
pub(super) const MOST_FACES: usize = 12;
/// A range is cut only if it has this many periods.
pub(super) const LEAST_PERIODS: f64 = 1.25;
/// No wave may be faster than the slowest by more than this.
pub(super) const MOST_MULTIPLE: f64 = 1e6;
/// An exponential is scaled if its exponent can pass the first of these, by whatever passes the second.
pub(super) const HUGE_EXPONENT: f64 = 100.0;
pub(super) const TAME_EXPONENT: f64 = 30.0;
/// A parameter that reaches the first of these is taken by its logarithm from the second on.
pub(super) const HUGE_END: f64 = 1e6;
pub(super) const TAIL_START: f64 = 1e3;
/// Each such parameter can triple the number of constraints.
pub(super) const MOST_TAILS: usize = 3;

// Contacts.

/// The operations that the search for contacts may take over all constraints, and at least for each.
pub(super) const PROBING: usize = 40_000;
pub(super) const LEAST_PROBING: usize = 2_000;
/// How many contacts of one constraint are divided out, and up to which power.
pub(super) const MOST_CONTACTS: usize = 24;
pub(super) const HIGHEST_ORDER: usize = 8;
/// A minimum of more sides than this is not searched side by side.
pub(super) const MOST_SIDES: usize = 8;
/// How often the box around a contact is shrunk, each time to a quarter, before giving up.
pub(super) const MOST_SHRINKINGS: i32 = 10;
/// How many values of one kind are tried for a parameter.
pub(super) const MOST_OF_A_KIND: usize = 24;
/// How many candidates may fail their proof.
pub(super) const MOST_PROOFS: usize = 12;
/// How many points are tried in search of one where the function is defined.
pub(super) const PROBE_POINTS: usize = 16;
/// The terms of a series. The least length leaves the rest out of the first few quotients.
pub(super) const SERIES_LENGTHS: std::ops::RangeInclusive<usize> = 10..=18;

// Exact arithmetic.

/// A value that would be larger than this becomes an unknown of its own.
pub(super) const MOST_TERMS: usize = 100;
pub(super) const MOST_BITS: u64 = 4096;
pub(super) const MOST_DEGREE: usize = 64;
/// So does every value once the proofs have taken this much work: about a tenth of a second.
pub(super) const MOST_WORK: u64 = 200_000;
