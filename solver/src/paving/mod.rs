//! What a solve returns.

use std::fmt;

use crate::Bounds;

/// Why a solve stopped. The paving is sound whatever the reason.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// The ratio asked for was reached.
    Reached,
    /// No box is left that can be split.
    Exhausted,
    /// The time limit ran out.
    Timeout,
    /// The memory limit was hit.
    Memory,
    /// The caller cancelled.
    Interrupted,
    /// The strategy does not take this problem, so all of it is boundary.
    Unsupported,
    /// The limit on evaluations was reached.
    Work,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Reached => "reached",
            Self::Exhausted => "exhausted",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Unsupported => "unsupported",
            Self::Work => "work",
        })
    }
}

/// The figures of a paving. Volumes are sums rounded to nearest; only the boxes are rigorous.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The decided share of the initial volume: inner plus excluded.
    pub ratio: f64,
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

/// Inner and boundary boxes; the rest of the domain is excluded. Boxes meet only at their faces.
///
/// ```
/// use paveall_solver::{Location, Problem, Solver};
///
/// let problem = Problem::parse("Variables x in [-2, 2]; Forall y in [1, 4]; Constraints x^2 <= y; end")?;
/// let paving = Solver::new(&problem).solve()?;
/// let summary = paving.summary();
/// assert!(summary.inner_volume <= 2.0 && 2.0 <= summary.inner_volume + summary.boundary_volume);
/// assert_eq!(paving.inner_boxes().len() as u64, summary.inner_boxes);
/// assert_eq!(paving.locate(&[1.5]), Some(Location::Excluded));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Paving {
    pub(crate) status: Status,
    pub(crate) summary: Summary,
    pub(crate) arithmetic: &'static str,
    pub(crate) dimensions: usize,
    pub(crate) inner: Vec<Bounds>,
    pub(crate) boundary: Vec<Bounds>,
    /// Empty if there is no inner box.
    pub(crate) largest_inner: Vec<Bounds>,
}

impl Paving {
    /// Why the solve stopped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Its volumes and counters.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The name of the interval arithmetic that proved it.
    pub fn arithmetic(&self) -> &'static str {
        self.arithmetic
    }

    /// The inner box of the largest volume: a design with its tolerances. It is known even if
    /// boxes are not kept. Neighbouring inner boxes may join to a larger one.
    pub fn largest_inner_box(&self) -> Option<&[Bounds]> {
        Some(&self.largest_inner[..]).filter(|sides| !sides.is_empty())
    }

    /// Where a point lies, by a scan of the boxes. `None` if they were not kept, or if the point
    /// does not have one number for each variable.
    pub fn locate(&self, point: &[f64]) -> Option<Location> {
        let is_whole = (self.inner_boxes().len() + self.boundary_boxes().len()) as u64
            == self.summary.inner_boxes + self.summary.boundary_boxes;
        let holds = |sides: &[Bounds]| sides.iter().zip(point).all(|(side, &coordinate)| side.contains(coordinate));
        (is_whole && point.len() == self.dimensions && !point.iter().any(|coordinate| coordinate.is_nan())).then(|| {
            if self.inner_boxes().any(holds) {
                Location::Inner
            } else if self.boundary_boxes().any(holds) {
                Location::Boundary
            } else {
                Location::Excluded
            }
        })
    }

    /// The boxes that hold only solutions, each with one side for each variable.
    pub fn inner_boxes(&self) -> impl ExactSizeIterator<Item = &[Bounds]> {
        self.inner.chunks_exact(self.dimensions)
    }

    /// The undecided boxes. Every solution is in one of these or in an inner box.
    pub fn boundary_boxes(&self) -> impl ExactSizeIterator<Item = &[Bounds]> {
        self.boundary.chunks_exact(self.dimensions)
    }
}
