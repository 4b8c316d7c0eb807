//! The *state* of a box: the part of a clause that is still undecided there, as an and-or tree of pieces.
//!
//! Invariant: on the box, the state is true exactly where the clause is. A cell is one allocation, so a state is
//! packed into words of the size of a side. Only this file knows how.

use std::ops::Range;

use crate::Bounds;

/// One node of a state: a word with its shape and its length, and then its parts. A quantifier's parts are
/// pieces of its range: each is its sides, and then an item for the body.
#[derive(Clone, Copy)]
pub(crate) struct Item<'s> {
    words: &'s [Bounds],
    /// No other item of the same state has it, and it is below the root's [`Item::len`].
    pub(super) place: usize,
}

impl<'s> Item<'s> {
    pub(super) fn unpacked(words: &'s [Bounds]) -> Self {
        Self { words, place: 0 }
    }

    #[inline]
    pub(super) fn packed(self) -> &'s [Bounds] {
        &self.words[self.place..][..self.len()]
    }

    #[inline]
    pub(super) fn shape(self) -> usize {
        self.words[self.place].lo as usize
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        self.words[self.place].hi as usize
    }

    /// Each part, with its `count` sides.
    #[inline]
    pub(super) fn parts(self, count: usize) -> impl Iterator<Item = (&'s [Bounds], Self)> {
        let (mut next, end) = (self.place + 1, self.place + self.len());
        std::iter::from_fn(move || {
            let (start, body) = (next, Some(Self { place: next + count, ..self }).filter(|_| next < end)?);
            next = body.place + body.len();
            Some((&self.words[start..body.place], body))
        })
    }

    pub(crate) fn to_state(self) -> States {
        States(self.packed().to_vec())
    }
}

/// An item, or a run of pieces, in some [`States`].
#[derive(Clone)]
pub(crate) struct Span(Range<usize>);

impl Span {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

/// The memory that states are written in.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct States(Vec<Bounds>);

impl States {
    pub(crate) fn first(&self) -> Item<'_> {
        Item::unpacked(&self.0)
    }

    pub(crate) fn get(&self, span: &Span) -> Item<'_> {
        Item::unpacked(&self.0[span.0.clone()])
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// All that `write` appends.
    #[inline]
    pub(super) fn run(&mut self, write: impl FnOnce(&mut Self)) -> Span {
        let start = self.0.len();
        write(self);
        Span(start..self.0.len())
    }

    /// Appends an item whose parts `write` appends.
    #[inline]
    pub(super) fn push_item(&mut self, shape: usize, write: impl FnOnce(&mut Self)) -> Span {
        let span = self.run(|states| {
            states.0.push(Bounds::point(shape as f64));
            write(states);
        });
        self.0[span.0.start].hi = span.len() as f64;
        span
    }

    /// Appends the sides of a piece, which its body must follow.
    pub(super) fn push_sides(&mut self, sides: &[Bounds]) -> &mut Self {
        self.0.extend(sides);
        self
    }

    pub(super) fn push_copy(&mut self, span: &Span) {
        self.0.extend_from_within(span.0.clone());
    }

    pub(super) fn push_foreign(&mut self, item: Item) {
        self.0.extend(item.packed());
    }
}
