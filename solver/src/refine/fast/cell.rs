//! A box that has been evaluated, and waits for its next refinement.

use crate::paving::staircase::Staircase;
use crate::paving::{BLOCK_OVERHEAD, Tally};
use crate::refine::{Ledger, Waiting};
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
    /// The box's sides, and then what [`push_group`] writes for each constraint in play, or a tree's state.
    pub(super) contents: Box<[Bounds]>,
    pub(super) dimensions: u16,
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

/// Appends a constraint's index and the length of its pieces as one pair, its memo as another, and
/// then the sides that `write` appends.
#[inline(always)]
pub(super) fn push_group(
    contents: &mut Vec<Bounds>,
    constraint: usize,
    memo: Memo,
    write: impl FnOnce(&mut Vec<Bounds>),
) {
    let start = contents.len();
    contents.extend([Bounds::point(f64::from(constraint as u32)), Bounds::new(memo.thickness, memo.attempts.packed())]);
    write(contents);
    contents[start].hi = f64::from((contents.len() - start - 2) as u32);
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
    /// A cell with no staircase, whose box is next evaluated whole.
    pub(super) fn new(contents: Box<[Bounds]>, dimensions: usize, share: f64) -> Self {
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

    /// Each constraint in play, with the sides of its pieces. One without parameters has one piece with no sides.
    #[inline(always)]
    pub(super) fn groups(&self) -> impl Iterator<Item = (usize, Memo, &[Bounds])> {
        let mut rest = &self.contents[self.dimensions.into()..];
        std::iter::from_fn(move || {
            let (header, memo, pieces);
            ([header, memo], rest) = rest.split_first_chunk().map(|(pairs, rest)| (*pairs, rest))?;
            (pieces, rest) = rest.split_at(header.hi as u32 as usize);
            Some((
                header.lo as u32 as usize,
                Memo { thickness: memo.lo, attempts: Attempts::unpacked(memo.hi) },
                pieces,
            ))
        })
    }
}

impl Waiting for Cell {
    const IS_ROUGH: bool = true;

    fn doubt(&self) -> Vec<Bounds> {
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
