//! What a solve returns.

mod blocks;
mod boxes;
mod census;
mod figures;
mod index;
mod listing;
mod rows;
pub(crate) mod staircase;

use std::convert::Infallible;

pub(crate) use blocks::BLOCK_BITS;
pub(crate) use boxes::Boxes;
pub(crate) use census::Census;
pub(crate) use figures::{BLOCK_OVERHEAD, Tally};
pub use figures::{Location, Summary};

use crate::{Bounds, Status};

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
    pub(crate) has_excluded: bool,
    /// If it stopped short, some undecided boxes, each with the share of the domain that it stands for.
    pub(crate) boundary_sample: Vec<(f64, Vec<Bounds>)>,
    /// Empty if there is no inner box.
    pub(crate) largest_inner: Vec<Bounds>,
}

impl Paving {
    /// Why the solve stopped.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether it is proved that there is no solution.
    pub fn is_empty(&self) -> bool {
        self.summary.inner_boxes + self.summary.boundary_boxes == 0
    }

    /// Whether every point of the domain is a solution, if that is proved or refuted.
    pub(crate) fn is_full(&self) -> Option<bool> {
        (self.has_excluded || self.summary.boundary_boxes == 0).then_some(!self.has_excluded && !self.is_empty())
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
        let is_whole = self.has_boxes || self.is_empty();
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
        mut visit: impl FnMut(Location, &[Bounds]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut failure = None;
        self.for_each_while(region, &mut |kind, sides| {
            visit(kind, sides).map_err(|error| failure = Some(error)).is_ok()
        });
        failure.map_or(Ok(()), Err)
    }

    /// Not generic, so that it is optimised with this crate, whatever the caller's settings.
    fn for_each_while(&self, region: &[Bounds], visit: &mut dyn FnMut(Location, &[Bounds]) -> bool) {
        assert_eq!(region.len(), self.boxes.dimensions(), "a region needs one side for each variable");
        _ = self.boxes.try_for_each(region, |kind, sides| visit(kind, sides).then_some(()).ok_or(()));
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
