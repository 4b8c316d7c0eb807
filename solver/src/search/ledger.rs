//! The account of where the domain's volume has gone, with the finished boxes.

use super::Space;
use crate::{Bounds, Summary};

/// A sum with Neumaier's compensation, so that millions of tiny boxes lose nothing.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    lost: f64,
}

impl Sum {
    #[inline]
    fn add(&mut self, term: f64) {
        let total = self.total + term;
        self.lost += if self.total.abs() >= term.abs() { self.total - total + term } else { term - total + self.total };
        self.total = total;
    }

    #[inline]
    fn value(self) -> f64 {
        (self.total + self.lost).clamp(0.0, 1.0)
    }
}

/// Boxes of one kind. Volumes here are shares of the initial volume.
#[derive(Default)]
struct Account {
    share: Sum,
    count: u64,
    sides: Vec<Bounds>,
}

pub(super) struct Ledger<'a> {
    space: &'a Space,
    keep_boxes: bool,
    /// Whether some variable's bound is not a double, so that the root box overhangs the domain.
    overhangs: bool,
    inner: Account,
    /// Waiting boxes count here too, but their sides are in the queue.
    boundary: Account,
    excluded: Sum,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(space: &'a Space, keep_boxes: bool) -> Self {
        let overhangs = space.domains.iter().any(|domain| !domain.is_point() && domain.inner() != domain.outer());
        Self {
            space,
            keep_boxes,
            overhangs,
            inner: Account::default(),
            boundary: Account::default(),
            excluded: Sum::default(),
        }
    }

    /// Counts a box as waiting, and returns its share.
    pub(super) fn deposit(&mut self, sides: &[Bounds]) -> f64 {
        let share = self.space.share(sides);
        self.boundary.share.add(share);
        self.boundary.count += 1;
        share
    }

    /// Takes a waiting box off the books, to be accounted for part by part.
    pub(super) fn withdraw(&mut self, sides: &[Bounds]) {
        self.boundary.share.add(-self.space.share(sides));
        self.boundary.count -= 1;
    }

    pub(super) fn add_boundary(&mut self, sides: &[Bounds]) {
        self.deposit(sides);
        if self.keep_boxes {
            self.boundary.sides.extend_from_slice(sides);
        }
    }

    /// Excludes all of a box but the part `kept`.
    pub(super) fn exclude(&mut self, sides: &[Bounds], kept: Option<&[Bounds]>) {
        self.excluded.add(self.space.share(sides) - kept.map_or(0.0, |kept| self.space.share(kept)));
    }

    /// Records a box on which the constraints hold. Any sliver that may be outside the domain
    /// becomes boundary, and `sides` is left as it was.
    pub(super) fn add_inner(&mut self, sides: &[Bounds]) {
        if self.overhangs {
            for (index, domain) in self.space.domains.iter().enumerate().filter(|(_, domain)| !domain.is_point()) {
                let (side, inside) = (sides[index], domain.inner());
                if side.lo < inside.lo || side.hi > inside.hi {
                    return self.add_overhanging(sides.to_vec(), index, inside);
                }
            }
        }
        self.inner.share.add(self.space.share(sides));
        self.inner.count += 1;
        if self.keep_boxes {
            self.inner.sides.extend_from_slice(sides);
        }
    }

    fn add_overhanging(&mut self, mut sides: Vec<Bounds>, index: usize, inside: Bounds) {
        let side = sides[index];
        let clipped = Bounds::new(side.lo.max(inside.lo), side.hi.min(inside.hi));
        if clipped.lo >= clipped.hi {
            return self.add_boundary(&sides);
        }
        for sliver in slabs_around(side, clipped) {
            sides[index] = sliver;
            self.add_boundary(&sides);
        }
        sides[index] = clipped;
        self.add_inner(&sides);
    }

    /// Records the closure of `sides` minus `undecided` as inner boxes, and shrinks `sides` to `undecided`.
    pub(super) fn add_inner_difference(&mut self, sides: &mut [Bounds], undecided: &[Bounds]) {
        for (index, &kept) in undecided.iter().enumerate() {
            for slab in slabs_around(sides[index], kept) {
                sides[index] = slab;
                self.add_inner(sides);
            }
            sides[index] = kept;
        }
    }

    #[inline]
    pub(super) fn ratio(&self) -> f64 {
        // The boundary's own sum is the more exact once it is small.
        let undecided = self.undecided();
        if undecided < 0.5 { 1.0 - undecided } else { self.inner.share.value() + self.excluded.value() }
    }

    #[inline]
    fn undecided(&self) -> f64 {
        if self.boundary.count == 0 { 0.0 } else { self.boundary.share.value() }
    }

    /// The memory of the finished boxes, and of the waiting ones once they are copied in.
    pub(super) fn bytes(&self) -> usize {
        let boxes = if self.keep_boxes { self.inner.count + self.boundary.count } else { 0 };
        boxes as usize * self.space.domains.len() * size_of::<Bounds>()
    }

    /// The volumes and counts of boxes; the other figures are left at zero.
    pub(super) fn summary(&self) -> Summary {
        let volume = self.space.volume;
        Summary {
            ratio: self.ratio(),
            initial_volume: volume,
            inner_volume: volume * self.inner.share.value(),
            boundary_volume: volume * self.undecided(),
            excluded_volume: volume * self.excluded.value(),
            inner_boxes: self.inner.count,
            boundary_boxes: self.boundary.count,
            ..Summary::default()
        }
    }

    /// The sides of the inner boxes, and of the boundary boxes with those still `waiting`.
    pub(super) fn into_boxes(mut self, waiting: impl Iterator<Item = Box<[Bounds]>>) -> (Vec<Bounds>, Vec<Bounds>) {
        if self.keep_boxes {
            self.boundary.sides.extend(waiting.flatten());
        }
        (self.inner.sides, self.boundary.sides)
    }
}

/// The closed parts of `side` below and above `kept`, where they have any width.
#[inline]
fn slabs_around(side: Bounds, kept: Bounds) -> impl Iterator<Item = Bounds> {
    [Bounds::new(side.lo, kept.lo), Bounds::new(kept.hi, side.hi)].into_iter().filter(|slab| slab.lo < slab.hi)
}
