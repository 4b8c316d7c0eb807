//! The finished boxes of a paving, with staircases left unexpanded.

use std::convert::Infallible;
use std::sync::OnceLock;

use super::index::{Index, meets};
use super::staircase::Staircase;
use crate::{Bounds, Location};

#[derive(Clone, Debug, Default)]
pub(crate) struct Boxes {
    dimensions: usize,
    /// The sides of the inner boxes, of the boundary boxes, and of the boxes that staircases are in.
    sides: [Vec<Bounds>; 3],
    staircases: Vec<Staircase>,
    bytes: usize,
    index: OnceLock<Index>,
    /// All the inner boxes, and all the boundary boxes.
    expanded: [OnceLock<Vec<Bounds>>; 2],
}

const KINDS: [Location; 2] = [Location::Inner, Location::Boundary];

impl Boxes {
    pub(crate) fn new(dimensions: usize) -> Self {
        Self { dimensions, ..Self::default() }
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub(crate) fn push(&mut self, kind: Location, sides: &[Bounds]) {
        self.bytes += size_of_val(sides);
        self.sides[usize::from(kind != Location::Inner)].extend_from_slice(sides);
    }

    pub(crate) fn push_staircase(&mut self, sides: &[Bounds], staircase: Staircase) {
        self.bytes += size_of_val(sides) + size_of::<Staircase>() + staircase.heap_bytes();
        self.sides[2].extend_from_slice(sides);
        self.staircases.push(staircase);
    }

    pub(crate) fn append(&mut self, other: &mut Self) {
        self.bytes += std::mem::take(&mut other.bytes);
        self.sides.iter_mut().zip(&mut other.sides).for_each(|(own, other)| own.append(other));
        self.staircases.append(&mut other.staircases);
    }

    /// Items are numbered through the three lists. Returns the list, the place in it, and the sides.
    fn item(&self, mut number: usize) -> (usize, usize, &[Bounds]) {
        let mut list = 0;
        while number * self.dimensions >= self.sides[list].len() {
            number -= self.sides[list].len() / self.dimensions;
            list += 1;
        }
        (list, number, &self.sides[list][number * self.dimensions..][..self.dimensions])
    }

    /// Calls `visit` with each box that meets `region`, until it fails.
    pub(crate) fn try_for_each<E>(
        &self,
        region: &[Bounds],
        mut visit: impl FnMut(Location, &[Bounds]) -> Result<(), E>,
    ) -> Result<(), E> {
        let count = self.sides.iter().map(Vec::len).sum::<usize>() / self.dimensions;
        // Only a point is worth an index. A scan also keeps the boxes in the order of `all`.
        let index = region
            .iter()
            .all(|side| side.is_point())
            .then(|| self.index.get_or_init(|| Index::new(count, |number| self.item(number).2)));
        let mut numbers = index
            .into_iter()
            .flat_map(|index| index.candidates(region))
            .chain(0..if index.is_some() { 0 } else { count });
        let mut visit = |kind, sides: &[Bounds]| if meets(sides, region) { visit(kind, sides) } else { Ok(()) };
        numbers.try_for_each(|number| match self.item(number) {
            (2, place, sides) if meets(sides, region) => self.staircases[place].try_for_each(sides, region, &mut visit),
            (2, ..) => Ok(()),
            (list, _, sides) => visit(KINDS[list], sides),
        })
    }

    /// The sides of all the boxes of one kind.
    pub(crate) fn all(&self, kind: Location) -> &[Bounds] {
        let list = usize::from(kind != Location::Inner);
        if self.staircases.is_empty() {
            return &self.sides[list];
        }
        self.expanded[list].get_or_init(|| {
            let mut all = self.sides[list].clone();
            for (sides, staircase) in self.sides[2].chunks_exact(self.dimensions).zip(&self.staircases) {
                let Ok(()) = staircase.try_for_each::<Infallible>(sides, sides, &mut |found, part| {
                    all.extend_from_slice(if found == kind { part } else { &[] });
                    Ok(())
                });
            }
            all
        })
    }
}
