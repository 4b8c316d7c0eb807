//! What a solve returns.

mod blocks;
mod boxes;
mod census;
mod index;
mod rows;
pub(crate) mod staircase;

use std::convert::Infallible;
use std::fmt;

pub(crate) use blocks::BLOCK_BITS;
pub(crate) use boxes::Boxes;
pub(crate) use census::Census;

use crate::Bounds;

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
}

impl Tally {
    /// One undecided box.
    pub(crate) fn boundary(share: f64) -> Self {
        Self { boundary_share: share, boundary_boxes: 1, ..Self::default() }
    }
}

/// Why a solve stopped. The paving is sound whatever the reason.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// The ratio or gap asked for was reached.
    Reached,
    /// No box is left that splitting could decide.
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
    /// It is proved that there is no solution. Only optimising and inscribing end so.
    Infeasible,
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
            Self::Infeasible => "infeasible",
        })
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
    /// Empty unless they are kept.
    pub(crate) boxes: Boxes,
    pub(crate) has_boxes: bool,
    /// If it stopped short, some undecided boxes, each with the share of the domain that it stands for.
    pub(crate) doubts: Vec<(f64, Vec<Bounds>)>,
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

    /// The inner box of the largest volume, which is known even if boxes are not kept. Neighbouring
    /// inner boxes may join to a far larger one: [`Inscriber`](crate::Inscriber) looks for that.
    pub fn largest_inner_box(&self) -> Option<&[Bounds]> {
        Some(&self.largest_inner[..]).filter(|sides| !sides.is_empty())
    }

    /// Where a point lies. The first call builds an index, so that later ones are quick. `None` if
    /// the boxes were not kept, or if the point does not have one number for each variable.
    pub fn locate(&self, point: &[f64]) -> Option<Location> {
        let is_whole = self.has_boxes || self.summary.inner_boxes + self.summary.boundary_boxes == 0;
        if !is_whole || point.len() != self.boxes.dimensions() || point.iter().any(|coordinate| coordinate.is_nan()) {
            return None;
        }
        let (region, mut location): (Vec<_>, _) =
            (point.iter().copied().map(Bounds::point).collect(), Location::Excluded);
        let Ok(()) = self.boxes.try_for_each::<Infallible>(&region, |kind, _| {
            location = if location == Location::Inner { location } else { kind };
            Ok(())
        });
        Some(location)
    }

    /// Calls `visit` with each inner or boundary box that meets `region`, until it fails. The boxes
    /// are made one at a time, so this takes next to no memory however many there are.
    ///
    /// ```
    /// use paveall_solver::{Location, Problem, Solver};
    ///
    /// let problem = Problem::parse("Variables x in [-2, 2]; y in [-2, 2]; Constraints x^2 + y^2 <= 1; end")?;
    /// let domain: Vec<_> = problem.variables().iter().map(|variable| variable.bounds()).collect();
    /// let mut area = 0.0;
    /// Solver::new(&problem).gap(0.001).solve()?.try_for_each_box(&domain, |kind, sides| {
    ///     area += if kind == Location::Inner { sides[0].width() * sides[1].width() } else { 0.0 };
    ///     Ok::<(), std::io::Error>(())
    /// })?;
    /// assert!(3.138 < area && area < std::f64::consts::PI);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    /// Unless the region has one side for each variable.
    pub fn try_for_each_box<E>(
        &self,
        region: &[Bounds],
        visit: impl FnMut(Location, &[Bounds]) -> Result<(), E>,
    ) -> Result<(), E> {
        assert_eq!(region.len(), self.boxes.dimensions(), "a region needs one side for each variable");
        self.boxes.try_for_each(region, visit)
    }

    /// The boxes that hold only solutions, each with one side for each variable.
    ///
    /// The first call writes them all out in memory, at 16 bytes a side and outside the memory limit.
    /// For millions of boxes, prefer [`Paving::try_for_each_box`].
    pub fn inner_boxes(&self) -> impl ExactSizeIterator<Item = &[Bounds]> {
        self.boxes.all(Location::Inner).chunks_exact(self.boxes.dimensions())
    }

    /// The undecided boxes, at the same cost. Every solution is in one of these or in an inner box.
    pub fn boundary_boxes(&self) -> impl ExactSizeIterator<Item = &[Bounds]> {
        self.boxes.all(Location::Boundary).chunks_exact(self.boxes.dimensions())
    }
}
