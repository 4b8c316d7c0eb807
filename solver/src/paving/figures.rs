//! The volumes and counts of a paving, and the kinds of its parts.

/// What the allocator adds to each block, roughly.
pub(crate) const BLOCK_OVERHEAD: usize = 16;

/// Boxes and volumes, the volumes as shares of the initial one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) inner_share: f64,
    pub(crate) boundary_share: f64,
    pub(crate) excluded_share: f64,
    /// That of the largest inner box.
    pub(crate) largest_share: f64,
    pub(crate) inner_boxes: u32,
    pub(crate) boundary_boxes: u32,
    /// Whether any point is excluded, which a rounded share cannot tell.
    pub(crate) excludes: bool,
}

impl Tally {
    /// One undecided box.
    pub(crate) fn boundary(share: f64) -> Self {
        Self { boundary_share: share, boundary_boxes: 1, ..Self::default() }
    }
}

/// The figures of a paving. Volumes are sums rounded to nearest; only the boxes are rigorous.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The decided share of the initial volume: inner plus excluded.
    pub ratio: f64,
    /// The share of the answer that is still in doubt: boundary over inner plus boundary, or 0 if both are 0.
    pub gap: f64,
    /// The volume of the variables' domains.
    pub initial_volume: f64,
    /// The volume proved to hold only solutions.
    pub inner_volume: f64,
    /// The undecided volume, waiting boxes included.
    pub boundary_volume: f64,
    /// The volume proved to hold no solution.
    pub excluded_volume: f64,
    /// The number of inner boxes.
    pub inner_boxes: u64,
    /// The number of undecided boxes.
    pub boundary_boxes: u64,
    /// The boxes taken from the queue and worked on.
    pub nodes: u64,
    /// The evaluations of one constraint over one box. Each contraction or gradient starts with one.
    pub evaluations: u64,
    /// The interval operations of the paper's contractors: one for each operator evaluated, and two for each
    /// backward or derivative rule. Unlike `evaluations`, it charges for gradients and contractions. It is 0 with affine forms.
    pub operations: u64,
    /// The most memory that boxes and parameter pieces have taken, by the solver's own count.
    pub peak_bytes: u64,
    /// The time spent compiling and solving.
    pub seconds: f64,
}

/// Where a point lies in a paving.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Location {
    /// It is a solution.
    Inner,
    /// It is undecided.
    Boundary,
    /// It is no solution, or it is outside the domain.
    Excluded,
}
