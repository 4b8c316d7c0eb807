//! The paper's constraint store: for each constraint, its pieces of parameter domain.

use crate::tape::Tape;
use crate::{Bounds, Status};

/// One constraint's pieces while its box is worked on. A constraint without parameters has one
/// piece with no sides until it is proved.
pub(super) struct Pieces {
    dimensions: usize,
    count: usize,
    sides: Vec<Bounds>,
}

impl Pieces {
    pub(super) fn new(dimensions: usize) -> Self {
        Self { dimensions, count: 0, sides: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.sides[..])
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &[Bounds] {
        &self.sides[index * self.dimensions..][..self.dimensions]
    }

    /// Replaces a piece by its two halves along one side; the upper half goes last.
    pub(super) fn split(&mut self, index: usize, side: usize, [lower, upper]: [Bounds; 2]) {
        let start = index * self.dimensions;
        self.sides[start + side] = upper;
        self.sides.extend_from_within(start..start + self.dimensions);
        self.sides[start + side] = lower;
        self.count += 1;
    }

    /// Lets `keep` change each piece, and drops those that it refuses. After an error the pieces
    /// are of no further use.
    #[inline]
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut [Bounds]) -> Result<bool, Status>) -> Result<(), Status> {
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
pub(crate) struct Store {
    counts: Box<[usize]>,
    sides: Box<[Bounds]>,
}

impl Store {
    /// One piece for each constraint: the whole domain of its parameters, rounded outward.
    pub(crate) fn initial(tapes: &[Tape]) -> Self {
        let domains = tapes.iter().flat_map(|tape| &tape.parameters);
        Self { counts: vec![1; tapes.len()].into(), sides: domains.map(|domain| domain.outer()).collect() }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.counts) + size_of_val(&*self.sides)
    }

    pub(super) fn pack<'a>(constraints: impl Iterator<Item = &'a Pieces> + Clone) -> Self {
        let mut sides = Vec::with_capacity(constraints.clone().map(|pieces| pieces.sides.len()).sum());
        for pieces in constraints.clone() {
            sides.extend_from_slice(&pieces.sides);
        }
        Self { counts: constraints.map(Pieces::len).collect(), sides: sides.into() }
    }

    pub(super) fn unpack<'a>(&self, constraints: impl Iterator<Item = &'a mut Pieces>) {
        let mut rest = &*self.sides;
        for (pieces, &count) in constraints.zip(&self.counts) {
            let own;
            (own, rest) = rest.split_at(count * pieces.dimensions);
            pieces.count = count;
            pieces.sides.clear();
            pieces.sides.extend_from_slice(own);
        }
    }
}
