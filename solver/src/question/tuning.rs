//! The values that tune paving, proving and inscribing. Any of them may change, and every answer stays sound.

// Paving.

/// With no goal, a solve goes on towards this gap for this many operations, which take a few seconds.
pub(super) const DEFAULT_GAP: f64 = 0.1;
pub(super) const EXTRA_OPERATIONS: usize = 600_000_000;
/// An evaluation costs about this many operations beyond those of its constraint.
pub(super) const EVALUATION_OVERHEAD: usize = 40;
/// How many times as long an operation takes on single intervals, or in a formula, as on lanes.
pub(super) const SINGLE_COST: usize = 3;

// Proving.

/// A tree is refined this often for a proof, and until it has this many comparisons.
pub(super) const PROOF_ROUNDS: usize = 120;
pub(super) const PROOF_COMPARISONS: usize = 1000;
/// After that, a whole solve may take this many evaluations, or this share of all so far.
pub(super) const SOLVE_EVALUATIONS: u64 = 100_000;
pub(super) const SOLVE_SHARE: u64 = 4;

// Inscribing.

/// The evaluations of each paving that seeds are taken from, until one gives a box.
pub(super) const PAVING_WORK: [u64; 3] = [60_000, 600_000, 6_000_000];
/// Those pavings stop at this gap.
pub(super) const SEED_GAP: f64 = 0.05;
/// How many seeds are the largest boxes, and how many are spread through the volume.
pub(super) const LARGEST_SEEDS: usize = 16;
pub(super) const SPREAD_SEEDS: usize = 48;
/// Above this gap, boundary boxes are seeds too.
pub(super) const WIDE_BOUNDARY: f64 = 0.2;
/// This many seeds are grown although a grown box covers them.
pub(super) const SECOND_CHANCES: usize = 4;
/// No seed is started after this many operations on one paving's seeds, which take about a second.
pub(super) const SEED_OPERATIONS: u64 = 100_000_000;
/// A box stays this share of its widths inside each constraint. If that cannot be proved, it gives up twice
/// this share of its volume.
pub(super) const CLEARANCE: f64 = 5e-4;
pub(super) const RETREAT: f64 = 0.008;
/// A box is at least this share of the domain wide.
pub(super) const LEAST_WIDTH: f64 = 1e-30;
/// After this many boxes that could not be proved, each step is proved. A box grows in at most so many steps.
pub(super) const MOST_SETBACKS: usize = 6;
pub(super) const MOST_STEPS: usize = 120;
/// Growth ends at steps this small, without and with planes that stand in for a constraint.
pub(super) const LEAST_REACH: [f64; 2] = [0.05, 0.004];
/// A full step must gain this much in the logarithm of the volume.
pub(super) const LEAST_GAIN: f64 = 1e-3;
/// The clearance of a first step, and the rounds of exchange in each.
pub(super) const SEED_CLEARANCE: f64 = 1e-6;
pub(super) const GROWTH_ROUNDS: usize = 8;
/// What the next step's reach is multiplied by after one that fails, is not proved, gains little, or gains well.
pub(super) const REACH_FACTORS: [f64; 4] = [0.3, 0.5, 0.6, 1.5];
/// The shares of its width by which a face is pushed, and the evaluations that each proof may take.
pub(super) const PUSHES: [f64; 7] = [1.0, 0.5, 0.25, 0.12, 0.06, 0.03, 0.01];
pub(super) const SLAB_WORK: u64 = 2000;
/// A box is grown to within this share of the domain's end, if the value that it must hold is nearer than that.
pub(super) const END_ROOM: f64 = 3.0 * CLEARANCE;
