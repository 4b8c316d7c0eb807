//! A box that has been evaluated, and waits for its next refinement.

use super::state::Item;
use super::store::{Memo, Store};
use crate::paving::staircase::Staircase;
use crate::paving::{BLOCK_OVERHEAD, Tally};
use crate::refine::{Ledger, Space, Waiting, halves};
use crate::{Bounds, Location};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Next {
    /// Evaluate its halves, or the box whole if it has no side to split.
    Evaluate,
    /// Give its staircase more columns.
    MoreColumns,
    /// It is as small as it may get.
    Nothing,
}

#[derive(Clone)]
pub(crate) struct Cell {
    /// The box's sides, and then its packed [`Store`] or its packed state.
    contents: Box<[Bounds]>,
    dimensions: u16,
    /// Without one, the whole box is boundary.
    pub(super) staircase: Option<Staircase>,
    pub(super) tally: Tally,
    pub(super) next: Next,
    /// The share of the domain that `next` should decide for each unit of work.
    pub(super) urgency: f64,
    /// The work of the next evaluation, and the side that it would halve.
    pub(super) split_cost: f32,
    pub(super) side_to_split: Option<u8>,
    /// Its undecided volume over the estimate of that.
    pub(super) calibration: f32,
}

/// A copy of `values`, in the memory of `spare` if that fits. Threads contend for memory that another allocated.
#[inline(always)]
pub(super) fn recycled<T: Copy>(spare: &mut Box<[T]>, values: &[T]) -> Box<[T]> {
    if spare.len() != values.len() {
        return values.into();
    }
    spare.copy_from_slice(values);
    std::mem::take(spare)
}

impl Cell {
    /// It takes over the memory of a `parent` if that fits.
    #[inline(always)]
    pub(super) fn with_store(store: &Store, parent: Option<&mut Self>, space: &Space) -> Self {
        Self::new(recycled(parent.map_or(&mut Box::default(), |parent| &mut parent.contents), store.packed()), space)
    }

    pub(super) fn with_state(sides: &[Bounds], state: Item, space: &Space) -> Self {
        Self::new([sides, state.packed()].concat().into(), space)
    }

    /// The first cell of a search, whose box may be final already.
    pub(super) fn into_root(self, space: &Space) -> Self {
        Self { next: if space.is_small(self.sides()) { Next::Nothing } else { Next::Evaluate }, ..self }
    }

    /// The same cell with another store for its box.
    pub(super) fn restocked(self, store: &Store) -> Self {
        Self { contents: store.packed().into(), ..self }
    }

    /// A cell with no staircase, whose box is next evaluated whole.
    #[inline(always)]
    fn new(contents: Box<[Bounds]>, space: &Space) -> Self {
        let (dimensions, share) = (space.dimensions(), space.share(&contents));
        Self {
            contents,
            dimensions: dimensions as u16,
            staircase: None,
            tally: Tally::boundary(share),
            next: Next::Evaluate,
            urgency: share,
            split_cost: 1.0,
            side_to_split: None,
            calibration: 1.0,
        }
    }

    #[inline(always)]
    pub(super) fn sides(&self) -> &[Bounds] {
        &self.contents[..self.dimensions.into()]
    }

    #[inline(always)]
    pub(super) fn groups(&self) -> impl Iterator<Item = (usize, Memo, &[Bounds])> {
        Store::groups(&self.contents, self.dimensions.into())
    }

    #[inline(always)]
    pub(super) fn sides_and_staircase(&mut self, dimensions: usize) -> Option<(&[Bounds], &mut Staircase)> {
        Some((&self.contents[..dimensions], self.staircase.as_mut()?))
    }

    pub(super) fn state(&self) -> Item<'_> {
        Item::unpacked(&self.contents[self.dimensions.into()..])
    }

    #[inline(always)]
    pub(super) fn halves(&self) -> impl Iterator<Item = Option<(usize, Bounds)>> + use<> {
        halves(self.sides(), self.side_to_split.map(usize::from))
    }
}

impl Waiting for Cell {
    const IS_ROUGH: bool = true;

    fn boundary_box(&self) -> Vec<Bounds> {
        let sides = self.sides();
        let mut stop_at_boundary =
            |kind, part: &[Bounds]| if kind == Location::Boundary { Err(part.to_vec()) } else { Ok(()) };
        let found = self
            .staircase
            .as_ref()
            .and_then(|staircase| staircase.try_for_each(sides, sides, &mut stop_at_boundary).err());
        found.unwrap_or_else(|| sides.to_vec())
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn urgency(&self) -> f64 {
        self.urgency
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.contents) + BLOCK_OVERHEAD + self.staircase.as_ref().map_or(0, Staircase::heap_bytes)
    }

    fn close(mut self, ledger: &mut Ledger) {
        match self.staircase.take() {
            Some(staircase) => ledger.add_staircase(self.sides(), staircase, self.tally),
            None => ledger.add_boundary(self.sides()),
        }
    }
}
