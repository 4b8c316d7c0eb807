//! The values that tune optimising. Any of them may change, and every answer stays sound.

// Rounds.

/// A round of bounding takes this share of the evaluations so far, within these bounds.
pub(super) const ROUND_SHARE: u64 = 4;
pub(super) const ROUND_LENGTHS: [u64; 2] = [600, 400_000];
/// Without a reason to hope, bounding gets this many times the evaluations of the local search, and
/// once more for each so many attempts in vain.
pub(super) const LOCAL_SHARE: u64 = 5;
pub(super) const PATIENCE: u64 = 20;
/// Once the lower bound is stuck, the search ends at this multiple of its evaluations then, and this many more.
pub(super) const STUCK_FACTOR: u64 = 4;
pub(super) const STUCK_WORK: u64 = 100_000;
/// After this many evaluations, a last local search costs little.
pub(super) const LONG_SEARCH: u64 = 50_000;
/// How many worst cases of one constraint are reported.
pub(super) const MOST_WORST_CASES: usize = 16;
/// A constraint binds if it would fail within ten tolerances of the point, relative to its coordinates and within these bounds.
pub(super) const BINDING_REACH: [f64; 2] = [1e-5, 1e-2];
/// A plain inequality must also fail within so many of the clearances that the local search kept.
pub(super) const BINDING_CLEARANCES: f64 = 1.5;

// Bounding.

/// Beyond this, a level has no planes.
pub(super) const LARGEST_LEVEL: f64 = 1e90;
/// A box gets new scenarios at most this many times before it is split, while each time closes this share of its gap.
pub(super) const MOST_ROUNDS: usize = 40;
pub(super) const LEAST_GAIN: f64 = 0.05;
/// A box whose volume has shrunk to this share is evaluated again, and not split.
pub(super) const HEADWAY: f64 = 0.3;
/// A box at every so many depths may get a thorough search for scenarios.
pub(super) const DIGGING_PERIOD: u32 = 48;
/// The linear program may go this many radii below the known bound.
pub(super) const ROOM_BELOW: f64 = 1e3;
/// A new cut must remove this much to be worth another round, and a cut binds from this weight on.
pub(super) const LEAST_CUT: f64 = 1e-11;
pub(super) const LEAST_WEIGHT: f64 = 1e-6;
/// A scenario is climbed until a step gains less than this share of its plane's error.
pub(super) const CLIMBING_PRECISION: f64 = 0.05;
/// It is dropped within these shares of the domains from an older one, and from one of the same round.
pub(super) const SAME_SCENARIO: [f64; 2] = [1e-9, 1e-4];
/// An end that a point of the linear program has come this near to is not worth tightening.
pub(super) const NEAR_END: f64 = 0.02;
/// A side this narrow, both in itself and against its domain, is not split.
pub(super) const NARROWEST: f64 = 1e-60;
/// A row that does not bind counts this much towards the choice of a side, against all that do.
pub(super) const SLACK_WEIGHT: f64 = 0.2;
/// The blame of a side fades once another is this many times as wide. Among equals, the widest is split.
pub(super) const MOST_ELONGATION: f64 = 1e4;
pub(super) const WIDTH_WEIGHT: f64 = 1e-14;
/// A row counts as violated from this on, with its slopes scaled to add up to 1.
pub(super) const VIOLATION: f64 = 1e-12;
/// A smaller pivot counts as zero.
pub(super) const LEAST_PIVOT: f64 = 1e-10;
/// Costs of about this size along the other axes keep the method from cycling.
pub(super) const NUDGE: f64 = 1e-9;

// The local search.

/// The level stays this share of the tolerance above the objective.
pub(super) const LEVEL_MARGIN: f64 = 0.1;
/// Attempts take turns with these clearances, since a thin region needs a small one and a hard proof a large one.
pub(super) const CLEARANCES: [f64; 6] = [1.0, 0.1, 1.0, 0.003, 30.0, 0.0];
/// A last attempt uses this share of the tolerance.
pub(super) const POLISH: f64 = 0.03;
/// The rounds of exchange in one search, and how many of its points may be refuted in one attempt.
pub(super) const EXCHANGE_ROUNDS: usize = 30;
pub(super) const MOST_REFUTATIONS: usize = 8;
/// How many regions one attempt tries, where planes stand in for a constraint.
pub(super) const MOST_REGIONS: usize = 40;
/// A side within this share of an end of its domain is tried at that end exactly.
pub(super) const PINNED_SHARE: f64 = 1e-9;
/// A point is not worth proving unless it is better by this share of the tolerance.
pub(super) const LEAST_IMPROVEMENT: f64 = 0.01;
/// How often a tree's pieces are refined for its planes over a region.
pub(super) const TREE_ROUNDS: usize = 24;
/// How many tops of one constraint are climbed in a round.
pub(super) const MOST_TOPS: usize = 24;
/// How many values that the samples missed are kept for later.
pub(super) const MOST_LEARNED: usize = 31;
/// A search ends after this many quadratic programs that miss their constraints.
pub(super) const MOST_STALLS: usize = 2;
/// A point keeps at most the first distance from a constraint, and the second from one without parameters.
pub(super) const MOST_DISTANCE: f64 = 1e-4;
pub(super) const PLAIN_DISTANCE: f64 = 1e-9;
/// It keeps this share of a plane's swing from that.
pub(super) const PLANE_MARGIN: f64 = 1e-4;
/// The shares of its margin by which a constraint must hold for the exchange, and for a quadratic program.
pub(super) const KEPT_MARGIN: [f64; 2] = [0.25, 0.7];
/// A scenario within this many margins of failing is climbed again, to this share of a margin.
pub(super) const BINDING_MARGINS: f64 = 4.0;
pub(super) const EXCHANGE_PRECISION: f64 = 0.02;
/// A quadratic program cannot be interrupted, so it gets only the constraints nearest to failing: so many, and so many for each variable.
pub(super) const MOST_SAMPLED: [usize; 2] = [1000, 8];
/// The steps of sequential quadratic programming, in all and for each variable, and its largest value or slope.
pub(super) const SQP_STEPS: [usize; 2] = [40, 4];
pub(super) const LARGEST_ENTRY: f64 = 1e12;
/// What an undefined constraint counts as, in units of the scales.
pub(super) const UNDEFINED: f64 = 1e3;

// The search for worst values.

/// The grid has this many values a side, by the number of parameters. Beyond that, it has corners and scattered points.
pub(super) const GRID_SIDES: [usize; 4] = [1, 32, 7, 4];
pub(super) const MOST_CORNERS: usize = 64;
pub(super) const SCATTERED: usize = 32;
/// The steps of one climb, and the samples that a constraint keeps.
pub(super) const MOST_CLIMBING_STEPS: usize = 30;
pub(super) const MOST_SAMPLES: usize = 256;
/// A thorough search draws this many fresh samples, and climbs from this many.
pub(super) const DUG_SAMPLES: usize = 2048;
pub(super) const DUG_TOPS: usize = 24;
/// So many constraints keep the memory of their surveys.
pub(super) const KEPT_SURVEYS: usize = 4;
/// Within the first share of the domains two starts lead to one top, and within the second two tops are one.
pub(super) const SAME_TOP: f64 = 0.02;
pub(super) const HIDING_DISTANCE: f64 = 1e-2;
/// A domain goes by decades if it reaches this many times its unit.
pub(super) const WIDE: f64 = 50.0;
