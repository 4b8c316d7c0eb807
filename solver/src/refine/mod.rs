//! The work on one box: the [`Refiner`] trait, and its two implementations, [`paper`] and [`fast`].
//!
//! Each box carries, for each constraint, some pieces of the parameters' domain. Invariant: a point
//! of the box is a solution exactly if each constraint holds there on all of its pieces.

pub(crate) mod fast;
mod ledger;
pub(crate) mod paper;
mod space;

pub(crate) use ledger::Ledger;
pub(crate) use space::Space;

use crate::limits::Budget;
use crate::paving::Tally;
use crate::{Bounds, Status};

/// A box in the queue, with what is known of it so far.
pub(crate) trait Waiting: Clone + Send {
    /// Whether urgencies are only estimates, so that nodes of nearly the same one may be taken in any order.
    const IS_ROUGH: bool;

    /// One of its boundary boxes.
    fn boundary_box(&self) -> Vec<Bounds>;

    /// What it would add to the paving if the search stopped now.
    fn tally(&self) -> Tally;

    /// The larger this non-negative number, the sooner it is taken.
    fn urgency(&self) -> f64;

    /// The memory that it holds beyond its own size.
    fn heap_bytes(&self) -> usize;

    /// Records the boxes of its [tally](Waiting::tally) as final.
    fn close(self, ledger: &mut Ledger);
}

/// The work on boxes. Each thread has a refiner of its own.
pub(crate) trait Refiner: Send {
    type Node: Waiting;

    /// How many nodes it likes to be given at once.
    const BATCH: usize;
    /// How many nodes are worth sending to another thread, which takes them a batch at a time.
    const PORTION: usize;

    /// Lines 4 to 13 of Algorithm 1. Even when a limit cuts it short, all of each node's volume
    /// ends in the ledger or in a node of `undecided`, and `nodes` ends empty.
    fn refine(
        &mut self,
        nodes: &mut Vec<Self::Node>,
        undecided: &mut Vec<Self::Node>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status>;
}

/// What takes the place of a box's side in each of its children: two halves, or nothing if the box stays whole.
#[inline(always)]
pub(crate) fn halves(sides: &[Bounds], side: Option<usize>) -> impl Iterator<Item = Option<(usize, Bounds)>> + use<> {
    let split = side.and_then(|index| Some((index, sides[index].halves()?)));
    (0..1 + usize::from(split.is_some())).map(move |half| split.map(|(index, halves)| (index, halves[half])))
}

/// The first of the largest weights, if it is at least `least`.
#[inline]
pub(crate) fn heaviest(weights: impl Iterator<Item = f64>, least: f64) -> Option<usize> {
    let best = weights.enumerate().reduce(|best, next| if next.1 > best.1 { next } else { best })?;
    (best.1 >= least).then_some(best.0)
}
