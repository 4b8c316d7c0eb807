//! The constraint store of a box: the pieces in play of each plain inequality.
//!
//! A cell is one allocation, so a store is packed into words of the size of a side. Only this file knows how.

use crate::Bounds;

/// What a constraint's last evaluation has taught about the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Memo {
    /// The distance between the planes of its highest piece.
    pub(super) thickness: f64,
    pub(super) attempts: Attempts,
}

/// How the slope along a single parameter has served.
#[derive(Clone, Copy, Default)]
pub(super) struct Attempts {
    /// The evaluations since it was first tried in vain.
    pub(super) misses: u8,
    pub(super) course: Course,
}

/// What stands for the pieces of a single parameter, where something can.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Course {
    /// A ridge and a fixed summit are both to be swept, and the better kept.
    #[default]
    Untried,
    Fixed,
    Ridge,
    Tops,
}

impl Attempts {
    /// Attempts that fail get rarer.
    pub(super) fn is_due(self) -> bool {
        matches!(self.misses, 0 | 2) || self.misses % 6 == 5
    }

    fn packed(self) -> f64 {
        u16::from_le_bytes([self.misses, self.course as u8]).into()
    }

    fn unpacked(number: f64) -> Self {
        let [misses, course] = (number as u16).to_le_bytes();
        Self { misses, course: [Course::Untried, Course::Fixed, Course::Ridge, Course::Tops][usize::from(course & 3)] }
    }
}

/// A box's sides, and then for each constraint a word with its index and length, one with its memo, and its pieces' sides.
#[derive(Default)]
pub(super) struct Store(Vec<Bounds>);

impl Store {
    #[inline(always)]
    pub(super) fn restart(&mut self, sides: &[Bounds]) {
        self.0.clear();
        self.0.extend(sides);
    }

    /// Adds a constraint, with the sides of its pieces that `write` appends.
    #[inline(always)]
    pub(super) fn push_group(&mut self, constraint: usize, memo: Memo, write: impl FnOnce(&mut Vec<Bounds>)) {
        let start = self.0.len();
        self.0
            .extend([Bounds::point(f64::from(constraint as u32)), Bounds::new(memo.thickness, memo.attempts.packed())]);
        write(&mut self.0);
        self.0[start].hi = f64::from((self.0.len() - start - 2) as u32);
    }

    pub(super) fn packed(&self) -> &[Bounds] {
        &self.0
    }

    /// Each constraint of a packed store, with the sides of its pieces. One without parameters has one piece with no sides.
    #[inline(always)]
    pub(super) fn groups(packed: &[Bounds], dimensions: usize) -> impl Iterator<Item = (usize, Memo, &[Bounds])> {
        let mut rest = &packed[dimensions..];
        std::iter::from_fn(move || {
            let ([header, memo], after) = rest.split_first_chunk()?;
            let pieces;
            (pieces, rest) = after.split_at(header.hi as u32 as usize);
            Some((
                header.lo as u32 as usize,
                Memo { thickness: memo.lo, attempts: Attempts::unpacked(memo.hi) },
                pieces,
            ))
        })
    }
}
