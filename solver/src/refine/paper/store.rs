//! The paper's constraint store: for each constraint, its pieces of parameter domain.

use crate::evaluate::tape::Tape;
use crate::paving::BLOCK_OVERHEAD;
use crate::{Bounds, Status};

/// One constraint's pieces while its box is worked on. A constraint without parameters has one
/// piece with no sides until it is proved.
pub(crate) struct Pieces {
    dimensions: usize,
    count: usize,
    sides: Vec<Bounds>,
}

impl Pieces {
    pub(crate) fn new(dimensions: usize) -> Self {
        Self { dimensions, count: 0, sides: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.sides[..])
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[Bounds] {
        &self.sides[index * self.dimensions..][..self.dimensions]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Bounds]> {
        (0..self.count).map(|index| self.get(index))
    }

    /// Replaces a piece by its two halves along one side; the upper half goes last.
    pub(crate) fn split(&mut self, index: usize, side: usize, [lower, upper]: [Bounds; 2]) {
        let start = index * self.dimensions;
        self.sides[start + side] = upper;
        self.sides.extend_from_within(start..start + self.dimensions);
        self.sides[start + side] = lower;
        self.count += 1;
    }

    /// Lets `keep` change each piece, and drops those that it refuses. After an error the pieces
    /// are of no further use.
    #[inline]
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(&mut [Bounds]) -> Result<bool, Status>) -> Result<(), Status> {
        let mut kept = 0;
        for index in 0..self.count {
            let piece = index * self.dimensions..(index + 1) * self.dimensions;
            if keep(&mut self.sides[piece.clone()])? {
                if kept < index {
                    self.sides.copy_within(piece, kept * self.dimensions);
                }
                kept += 1;
            }
        }
        self.count = kept;
        self.sides.truncate(kept * self.dimensions);
        Ok(())
    }
}

/// The pieces of all constraints, packed to wait in the queue.
#[derive(Clone)]
pub(crate) struct Store {
    counts: Box<[usize]>,
    sides: Box<[Bounds]>,
}

impl Store {
    /// One piece for each constraint: the whole domain of its parameters, rounded outward.
    pub(crate) fn initial<'a>(tapes: impl ExactSizeIterator<Item = &'a Tape>) -> Self {
        let counts = vec![1; tapes.len()].into();
        Self { counts, sides: tapes.flat_map(|tape| &tape.parameters).map(|domain| domain.outer()).collect() }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.counts) + size_of_val(&*self.sides) + 2 * BLOCK_OVERHEAD
    }

    pub(crate) fn pack(constraints: &[Pieces]) -> Self {
        let mut sides = Vec::with_capacity(constraints.iter().map(|pieces| pieces.sides.len()).sum());
        for pieces in constraints {
            sides.extend_from_slice(&pieces.sides);
        }
        Self { counts: constraints.iter().map(Pieces::len).collect(), sides: sides.into() }
    }

    #[inline]
    pub(crate) fn unpack(&self, constraints: &mut [Pieces]) {
        let mut rest = &*self.sides;
        for (pieces, &count) in constraints.iter_mut().zip(&self.counts) {
            let own;
            (own, rest) = rest.split_at(count * pieces.dimensions);
            pieces.count = count;
            pieces.sides.clear();
            pieces.sides.extend_from_slice(own);
        }
    }
}
