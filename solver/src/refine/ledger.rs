//! The account of where the domain's volume has gone, with the finished boxes.

use super::Space;
use crate::paving::staircase::Staircase;
use crate::paving::{Boxes, Tally};
use crate::{Bounds, Location, Summary};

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

/// Boxes of one kind. Those of waiting nodes count here too.
struct Account {
    share: Sum,
    count: i64,
    /// The share and the sides of the largest final box, if there is one.
    largest: (f64, Vec<Bounds>),
}

impl Account {
    /// With no sides, the largest share only says what a box must beat.
    fn new(largest: f64) -> Self {
        Self { share: Sum::default(), count: 0, largest: (largest, Vec::new()) }
    }

    #[inline]
    fn consider(&mut self, share: f64, sides: &[Bounds]) {
        if share > self.largest.0 {
            self.largest = (share, sides.to_vec());
        }
    }

    #[inline]
    fn add(&mut self, share: f64, count: i64) {
        self.share.add(share);
        self.count += count;
    }

    #[inline]
    fn value(&self) -> f64 {
        if self.count == 0 { 0.0 } else { self.share.value() }
    }

    fn absorb(&mut self, other: &mut Self) {
        self.add(std::mem::take(&mut other.share).value(), std::mem::take(&mut other.count));
        self.consider(other.largest.0, &other.largest.1);
    }
}

pub(crate) struct Ledger<'a> {
    space: &'a Space,
    keep_boxes: bool,
    /// Whether some variable's bound is not a double, so that the root box overhangs the domain.
    overhangs: bool,
    inner: Account,
    boundary: Account,
    excluded: Sum,
    /// Whether some point is proved to be no solution, however little volume that has.
    pub(crate) has_excluded: bool,
    /// The part of the final boundary that no work could decide.
    stuck: Sum,
    waiting: i64,
    boxes: Boxes,
    pub(crate) nodes: u64,
    pub(crate) evaluations: u64,
    pub(crate) operations: u64,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(space: &'a Space, keep_boxes: bool) -> Self {
        Self {
            space,
            keep_boxes,
            overhangs: space.domains.iter().any(|domain| !domain.is_point() && domain.inner() != domain.outer()),
            inner: Account::new(-1.0),
            boundary: Account::new(-1.0),
            excluded: Sum::default(),
            has_excluded: false,
            stuck: Sum::default(),
            waiting: 0,
            boxes: Boxes::new(space.dimensions()),
            nodes: 0,
            evaluations: 0,
            operations: 0,
        }
    }

    /// An empty ledger for another thread to fill.
    pub(crate) fn blank(&self) -> Self {
        Self {
            inner: Account::new(self.inner.largest.0),
            boundary: Account::new(self.boundary.largest.0),
            ..Self::new(self.space, self.keep_boxes)
        }
    }

    /// Moves all that another thread has recorded to this ledger.
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        self.inner.absorb(&mut other.inner);
        self.boundary.absorb(&mut other.boundary);
        self.excluded.add(std::mem::take(&mut other.excluded).value());
        self.has_excluded |= other.has_excluded;
        self.nodes += std::mem::take(&mut other.nodes);
        self.evaluations += std::mem::take(&mut other.evaluations);
        self.operations += std::mem::take(&mut other.operations);
        self.stuck.add(std::mem::take(&mut other.stuck).value());
        self.boxes.append(&mut other.boxes);
    }

    /// Counts a node that enters the queue.
    #[inline]
    pub(crate) fn deposit(&mut self, tally: Tally) {
        self.waiting += 1;
        self.post(tally, 1);
    }

    /// Takes a node that leaves the queue off the books, to be accounted for part by part.
    #[inline]
    pub(crate) fn withdraw(&mut self, tally: Tally) {
        self.waiting -= 1;
        self.post(tally, -1);
    }

    #[inline]
    fn post(&mut self, tally: Tally, sign: i8) {
        self.inner.add(f64::from(sign) * tally.inner_share, i64::from(sign) * i64::from(tally.inner_boxes));
        self.boundary.add(f64::from(sign) * tally.boundary_share, i64::from(sign) * i64::from(tally.boundary_boxes));
        self.excluded.add(f64::from(sign) * tally.excluded_share);
        self.has_excluded |= tally.excludes;
    }

    /// Tells it that an inner box of more than this share will come.
    pub(crate) fn expect_largest(&mut self, share: f64) {
        self.inner.largest.0 = self.inner.largest.0.max(if share > 0.0 { share } else { -1.0 });
    }

    #[inline]
    pub(crate) fn add_boundary(&mut self, sides: &[Bounds]) {
        debug_assert!(self.space.holds(sides), "{sides:?}");
        let share = self.space.share(sides);
        self.boundary.add(share, 1);
        self.boundary.consider(share, sides);
        if self.keep_boxes {
            self.boxes.push(Location::Boundary, sides);
        }
    }

    /// Notes that some of the final boundary could never be decided.
    pub(crate) fn mark_stuck(&mut self, share: f64) {
        self.stuck.add(share);
    }

    /// Records the boxes of a staircase, whose figures are `tally`.
    pub(crate) fn add_staircase(&mut self, sides: &[Bounds], staircase: Staircase, tally: Tally) {
        self.post(tally, 1);
        if tally.largest_share > self.inner.largest.0 * (1.0 + 1e-9) && tally.inner_boxes > 0 {
            staircase.for_tall_inner(sides, |part| self.inner.consider(self.space.share(part), part));
        }
        if self.keep_boxes {
            self.boxes.push_staircase(sides, staircase);
        }
    }

    /// Excludes all of a box but the part `kept`.
    #[inline]
    pub(crate) fn exclude(&mut self, sides: &[Bounds], kept: Option<&[Bounds]>) {
        debug_assert!(self.space.holds(sides) && kept.is_none_or(|kept| self.space.holds(kept)), "{sides:?} {kept:?}");
        self.has_excluded = self.has_excluded || kept != Some(sides);
        self.excluded.add(self.space.share(sides) - kept.map_or(0.0, |kept| self.space.share(kept)));
    }

    /// Records a box on which the constraints hold.
    #[inline]
    pub(crate) fn add_inner(&mut self, sides: &[Bounds]) {
        debug_assert!(self.space.holds(sides), "{sides:?}");
        if self.overhang(sides).is_some() {
            let mut trimmed = sides.to_vec();
            if self.trim_overhang(&mut trimmed) {
                self.add_inner(&trimmed);
            }
            return;
        }
        let share = self.space.share(sides);
        self.inner.add(share, 1);
        self.inner.consider(share, sides);
        if self.keep_boxes {
            self.boxes.push(Location::Inner, sides);
        }
    }

    /// A side that may reach outside the domain, and the range that is certainly inside.
    #[inline]
    fn overhang(&self, sides: &[Bounds]) -> Option<(usize, Bounds)> {
        let domains = self.overhangs.then_some(&self.space.domains)?.iter().enumerate();
        let mut insides =
            domains.filter(|(_, domain)| !domain.is_point()).map(|(index, domain)| (index, domain.inner()));
        insides.find(|&(index, inside)| sides[index].lo < inside.lo || sides[index].hi > inside.hi)
    }

    /// Makes boundary of the slivers of a box that may be outside the domain, and returns whether any box is left.
    pub(crate) fn trim_overhang(&mut self, sides: &mut [Bounds]) -> bool {
        while let Some((index, inside)) = self.overhang(sides) {
            let side = sides[index];
            let clipped = Bounds::new(side.lo.max(inside.lo), side.hi.min(inside.hi));
            if clipped.lo >= clipped.hi {
                self.add_boundary(sides);
                self.mark_stuck(self.space.share(sides));
                return false;
            }
            for sliver in slabs_around(side, clipped) {
                sides[index] = sliver;
                self.add_boundary(sides);
                self.mark_stuck(self.space.share(sides));
            }
            sides[index] = clipped;
        }
        true
    }

    /// Records the closure of `sides` minus `undecided` as inner boxes, and shrinks `sides` to `undecided`.
    pub(crate) fn add_inner_difference(&mut self, sides: &mut [Bounds], undecided: &[Bounds]) {
        for (index, &kept) in undecided.iter().enumerate() {
            for slab in slabs_around(sides[index], kept) {
                sides[index] = slab;
                self.add_inner(sides);
            }
            sides[index] = kept;
        }
    }

    pub(crate) fn has_inner(&self) -> bool {
        self.inner.count > 0
    }

    #[inline]
    pub(crate) fn ratio(&self) -> f64 {
        // The boundary's own sum is the more exact once it is small.
        let undecided = self.boundary.value();
        if undecided < 0.5 { 1.0 - undecided } else { self.inner.value() + self.excluded.value() }
    }

    #[inline]
    pub(crate) fn gap(&self) -> f64 {
        let boundary = self.boundary.value();
        if boundary > 0.0 { boundary / (boundary + self.inner.value()) } else { 0.0 }
    }

    /// The shares of the boundary that no work could decide, and of all the boundary.
    #[inline]
    pub(crate) fn stuck_and_boundary(&self) -> (f64, f64) {
        (self.stuck.value(), self.boundary.value())
    }

    pub(crate) fn box_count(&self) -> usize {
        (self.inner.count + self.boundary.count) as usize
    }

    /// The memory that the kept boxes would take if staircases were expanded.
    pub(crate) fn expanded_bytes(&self) -> usize {
        usize::from(self.keep_boxes) * self.box_count() * self.space.dimensions() * size_of::<Bounds>()
    }

    /// The memory of the finished boxes, and of the waiting ones once they are copied in.
    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        let waiting = if self.keep_boxes { self.waiting as usize } else { 0 };
        self.boxes.bytes() + waiting * self.space.dimensions() * size_of::<Bounds>()
    }

    /// All but the time and the memory.
    pub(crate) fn summary(&self) -> Summary {
        let volume = self.space.volume;
        Summary {
            ratio: self.ratio(),
            gap: self.gap(),
            initial_volume: volume,
            inner_volume: volume * self.inner.value(),
            boundary_volume: volume * self.boundary.value(),
            excluded_volume: volume * self.excluded.value(),
            inner_boxes: self.inner.count as u64,
            boundary_boxes: self.boundary.count as u64,
            nodes: self.nodes,
            evaluations: self.evaluations,
            operations: self.operations,
            ..Summary::default()
        }
    }

    /// A large one of the final boundary boxes, if there is any.
    pub(crate) fn boundary_box(&self) -> Option<&[Bounds]> {
        Some(&self.boundary.largest.1[..]).filter(|sides| !sides.is_empty())
    }

    /// The boxes, and the sides of the largest inner one.
    pub(crate) fn into_boxes(self) -> (Boxes, Vec<Bounds>) {
        (self.boxes, self.inner.largest.1)
    }
}

/// The closed parts of `side` below and above `kept`, where they have any width.
#[inline]
fn slabs_around(side: Bounds, kept: Bounds) -> impl Iterator<Item = Bounds> {
    [Bounds::new(side.lo, kept.lo), Bounds::new(kept.hi, side.hi)].into_iter().filter(|slab| slab.lo < slab.hi)
}
