//! The values that tune `fast`. Any of them may change, and every answer stays sound.

// Evaluation.

/// The evaluations after which gradients are compiled, and after which constraints are searched for stalls.
pub(super) const UPGRADES: [u64; 2] = [768, 16_384];
/// A second evaluation is worth its work if the parameters have this share of the blame.
pub(super) const WITNESS_BLAME: f64 = 0.45;
/// A form is passed over for exact rounding unless its size is this many times its own rounding.
pub(super) const ROUNDING_ODDS: f64 = 8.0;
/// Exact rounding is tried too where a range passes zero by no more than this share, or where the parameters
/// tilt a plane this many times as much as the variables do.
pub(super) const TOUCHING_RANGE: f64 = 1e-12;
pub(super) const TOUCHING_TILT: f64 = 8.0;

// Bisection.

/// A piece is split if one parameter has this much blame, against the variables' total.
pub(super) const SPLIT_PIECE: f64 = 0.8;
/// The box stays whole if the worst piece's parameters have this much blame, against the same.
pub(super) const KEEP_BOX_WHOLE: f64 = 2.5;
/// A piece waits unsplit while its upper plane is less than this share of the way from the highest
/// lower plane to the highest upper one.
pub(super) const LEAST_THREAT: f64 = 0.3;
/// With more pieces than this the blame may be wrong, so the box is split all the same.
pub(super) const MOST_PIECES_OF_A_WHOLE_BOX: usize = 256;
/// Where only the variables keep a piece from having a form, they get this much narrower before it is split.
pub(super) const PATIENCE: f64 = 8.0;
/// How much of a plane's rise along a variable counts as blame. Columns take most of it away,
/// and all of it along the height.
pub(super) const TILT_WITHOUT_STAIRS: f64 = 0.1;
pub(super) const TILT_ACROSS_COLUMNS: f64 = 0.015;
/// With many columns, it is this share of the rise across one of them.
pub(super) const TILT_OF_A_COLUMN: f64 = 0.5;
/// Among variables that are equally to blame, this lets the relatively widest be split.
pub(super) const WIDTH_WEIGHT: f64 = 1e-3;
/// Blame is only an estimate, so that of a variable fades once another with blame is this many times as wide.
pub(super) const MOST_ELONGATION: f64 = 256.0;
/// The work of evaluating a piece, in units of about a nanosecond, and that for each number in its program.
pub(super) const PIECE_COST: f64 = 40.0;
pub(super) const NUMBER_COST: f64 = 0.2;
/// Inputs with at most this share of the blame do not keep a piece from having a form.
pub(super) const BLAMELESS: f64 = 1e-3;
/// Planes that are this many times their blame apart are taken to be in the band of an interval constant.
pub(super) const BAND_THICKNESS: f64 = 8.0;
/// The work for each box, in units of about a nanosecond.
pub(super) const BOX_COST: f64 = 300.0;

// Gradients.

/// With fewer free parameters than this, splitting is cheaper until they have many pieces.
pub(super) const MANY_PARAMETERS: usize = 4;
pub(super) const MANY_PIECES: usize = 8;
/// A side with this share of its domain counts as fixed.
pub(super) const FIXED_SHARE: f64 = 1e-9;
/// Slopes narrow a piece in at most this many passes, while one leaves some side under this share of its width.
pub(super) const SLOPE_PASSES: usize = 8;
pub(super) const SLOPE_HEADWAY: f64 = 0.8;
/// Concavity is used once a row of the scaled curvatures sums to this. The moduli tried start at the first and grow by the second.
pub(super) const STRONG_COUPLING: f64 = 1.7;
pub(super) const MODULI: [f64; 2] = [0.001, 1.5];
/// The passes of the search for a point near the worst value.
pub(super) const CLIMBING_PASSES: usize = 16;
/// A side that is narrowed to this share of its width has made headway.
pub(super) const HEADWAY: f64 = 0.85;
/// A summit is tried on a run of pieces with at most this share of the domain. It is taken if its
/// excess is at most this share of the last thickness.
pub(super) const WIDEST_RUN: f64 = 0.1;
pub(super) const MOST_EXCESS: f64 = 0.4;
/// Tops take over from this many pieces, once the error at a single value is below this share of
/// theirs. They stay while it is below the second.
pub(super) const PIECES_FOR_TOPS: usize = 4;
pub(super) const THIN_WITNESS: f64 = 0.1;
pub(super) const THIN_TOPS: f64 = 0.2;
/// With fewer columns than this many doublings give, a box gains too little from thin planes to pay for tops.
pub(super) const MANY_DOUBLINGS: u32 = 11;
/// An end of the domain is kept as a piece with this share of its width.
pub(super) const RIM: f64 = 1e-12;

// Staircases.

/// With more inner or more kept planes than this, columns would cost too much.
pub(super) const MOST_PLANES: usize = 1000;
/// The work for one column, in the units of a cell's `split_cost`, and what the root of the number of planes adds.
/// It is set above the time that a column takes, since each is also a box for the user to store.
pub(super) const COLUMN_COST: f64 = 2.0;
pub(super) const PLANE_COST: f64 = 0.4;
/// What a doubling multiplies that work by, once the columns are so many that they are counted by rows.
pub(super) const GROWTH_IN_ROWS: f64 = 1.6;
/// Columns are chosen for this share of the price, which will soon have fallen that far.
pub(super) const ANTICIPATION: f64 = 0.6;
/// However the estimates fall, this share of a cell's boundary is put down to its planes, so that it is split in the end.
pub(super) const LEAST_BETWEEN_PLANES: f64 = 0.125;
/// The share of that boundary that one split should remove.
pub(super) const GAIN_OF_A_SPLIT: f64 = 0.45;
/// The work of counting a staircase again, beside that of its columns.
pub(super) const RECOUNT_COST: f64 = 300.0;
/// A parent's count lowers its children's estimates to this share at most.
pub(super) const LEAST_CALIBRATION: f64 = 0.05;
/// With more doublings of one side, the rounding of its steps would outweigh them.
pub(super) const MOST_OF_ONE_SIDE: u64 = 10;
/// A plane is taken to cross its box within this many times the root of its squared radii, and never quite to miss it.
pub(super) const CLEARANCE_REACH: f64 = 1.3;
pub(super) const MOST_CLEARANCE: f64 = 0.98;
/// More doublings are weighed until they would leave this share of what the best choice loses.
pub(super) const LOOKAHEAD: f64 = 0.6;

// Trees.

/// The work for a box and for each comparison on it, in units of about a nanosecond.
pub(super) const TREE_BOX_COST: f64 = 600.0;
pub(super) const COMPARISON_COST: f64 = 400.0;
/// The most planes in a set, inside a quantifier and outside all of them.
pub(super) const PLANES_PER_SET: [usize; 2] = [8, 48];
/// This share of a variable's slope counts as blame, since a narrower box leaves fewer pieces in play.
pub(super) const TILT_BLAME: f64 = 0.05;
/// A comparison gets exact rounding where its range passes zero by no more than this share, or is this thin.
pub(super) const TOUCHING_SHARE: f64 = 1e-9;
pub(super) const FLAT_RANGE: f64 = 1e-90;
/// Without a form, a blameless input counts this much towards a split.
pub(super) const BLAMELESS_WEIGHT: f64 = 0.25;
/// The means of two sets' planes replace them only if they are lower by this much.
pub(super) const MEAN_ADVANTAGE: f64 = 1e-9;
/// The outer planes of a disjunction come from this many of its sides.
pub(super) const HULL_SIDES: usize = 2;
/// Where the sides of a disjunction slope differently, this share of the difference counts as blame.
pub(super) const KINK_BLAME: f64 = 0.25;
/// A piece waits unsplit while its threat is under this share of the largest.
pub(super) const LEAST_TREE_THREAT: f64 = 0.5;
/// An axis waits while one inside it has this many times its blame, unless its state is large already.
pub(super) const WAIT: f64 = 4.0;
pub(super) const LARGE_STATE: usize = 256;
/// A state of more comparisons than this grows at one level of quantifiers at a time.
pub(super) const HUGE_STATE: usize = 1024;
/// A quantifier with more pieces than this tries no single values.
pub(super) const MOST_WITH_FACES: usize = 48;
