//! The account of where the domain's volume has gone, with the finished boxes.

use super::{Space, Waiting};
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

/// Boxes and volumes, the volumes as shares of the initial one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) inner_share: f64,
    pub(crate) boundary_share: f64,
    pub(crate) excluded_share: f64,
    pub(crate) inner_boxes: u32,
    pub(crate) boundary_boxes: u32,
}

impl Tally {
    /// One undecided box.
    pub(crate) fn boundary(share: f64) -> Self {
        Self { boundary_share: share, boundary_boxes: 1, ..Self::default() }
    }
}

/// Boxes of one kind. Those of waiting nodes count here too, but their sides come only at the end.
#[derive(Default)]
struct Account {
    share: Sum,
    count: i64,
    sides: Vec<Bounds>,
}

impl Account {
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
        self.sides.append(&mut other.sides);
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
    /// The share and the sides of the largest final inner box, if there is one.
    largest_inner: (f64, Vec<Bounds>),
    pub(crate) nodes: u64,
    pub(crate) evaluations: u64,
}

impl<'a> Ledger<'a> {
    pub(crate) fn new(space: &'a Space, keep_boxes: bool) -> Self {
        Self {
            space,
            keep_boxes,
            overhangs: space.domains.iter().any(|domain| !domain.is_point() && domain.inner() != domain.outer()),
            inner: Account::default(),
            boundary: Account::default(),
            excluded: Sum::default(),
            largest_inner: (-1.0, Vec::new()),
            nodes: 0,
            evaluations: 0,
        }
    }

    /// An empty ledger for another thread to fill.
    pub(crate) fn blank(&self) -> Self {
        // With no sides, the share only says what a box must beat to be the largest.
        Self { largest_inner: (self.largest_inner.0, Vec::new()), ..Self::new(self.space, self.keep_boxes) }
    }

    /// Moves all that another thread has recorded to this ledger.
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        self.inner.absorb(&mut other.inner);
        self.boundary.absorb(&mut other.boundary);
        self.excluded.add(std::mem::take(&mut other.excluded).value());
        self.nodes += std::mem::take(&mut other.nodes);
        self.evaluations += std::mem::take(&mut other.evaluations);
        if other.largest_inner.0 > self.largest_inner.0 {
            self.largest_inner.clone_from(&other.largest_inner);
        }
    }

    /// Counts a node that enters the queue.
    #[inline]
    pub(crate) fn deposit(&mut self, tally: Tally) {
        self.post(tally, 1);
    }

    /// Takes a node that leaves the queue off the books, to be accounted for part by part.
    #[inline]
    pub(crate) fn withdraw(&mut self, tally: Tally) {
        self.post(tally, -1);
    }

    #[inline]
    fn post(&mut self, tally: Tally, sign: i8) {
        self.inner.add(f64::from(sign) * tally.inner_share, i64::from(sign) * i64::from(tally.inner_boxes));
        self.boundary.add(f64::from(sign) * tally.boundary_share, i64::from(sign) * i64::from(tally.boundary_boxes));
        self.excluded.add(f64::from(sign) * tally.excluded_share);
    }

    /// At the end, takes a waiting node's boxes if they are kept, or if one may be the largest.
    pub(crate) fn close_if_needed(&mut self, node: &impl Waiting) {
        let tally = node.tally();
        if self.keep_boxes || (tally.inner_boxes > 0 && tally.inner_share > self.largest_inner.0) {
            self.withdraw(tally);
            node.close(self);
        }
    }

    #[inline]
    pub(crate) fn add_boundary(&mut self, sides: &[Bounds]) {
        self.boundary.add(self.space.share(sides), 1);
        if self.keep_boxes {
            self.boundary.sides.extend_from_slice(sides);
        }
    }

    /// Excludes all of a box but the part `kept`.
    #[inline]
    pub(crate) fn exclude(&mut self, sides: &[Bounds], kept: Option<&[Bounds]>) {
        self.exclude_share(self.space.share(sides) - kept.map_or(0.0, |kept| self.space.share(kept)));
    }

    #[inline]
    pub(crate) fn exclude_share(&mut self, share: f64) {
        self.excluded.add(share);
    }

    /// Records a box on which the constraints hold.
    #[inline]
    pub(crate) fn add_inner(&mut self, sides: &[Bounds]) {
        if self.overhang(sides).is_some() {
            let mut trimmed = sides.to_vec();
            if self.trim_overhang(&mut trimmed) {
                self.add_inner(&trimmed);
            }
            return;
        }
        let share = self.space.share(sides);
        self.inner.add(share, 1);
        if share > self.largest_inner.0 {
            self.largest_inner = (share, sides.to_vec());
        }
        if self.keep_boxes {
            self.inner.sides.extend_from_slice(sides);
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
                return false;
            }
            for sliver in slabs_around(side, clipped) {
                sides[index] = sliver;
                self.add_boundary(sides);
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

    /// The memory of the finished boxes, and of the waiting ones once they are copied in.
    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        let boxes = if self.keep_boxes { self.inner.count + self.boundary.count } else { 0 };
        boxes as usize * self.space.domains.len() * size_of::<Bounds>()
    }

    /// All but the time and the memory.
    pub(crate) fn summary(&self) -> Summary {
        let volume = self.space.volume;
        Summary {
            ratio: self.ratio(),
            initial_volume: volume,
            inner_volume: volume * self.inner.value(),
            boundary_volume: volume * self.boundary.value(),
            excluded_volume: volume * self.excluded.value(),
            inner_boxes: self.inner.count as u64,
            boundary_boxes: self.boundary.count as u64,
            nodes: self.nodes,
            evaluations: self.evaluations,
            ..Summary::default()
        }
    }

    /// The sides of the inner boxes, of the boundary boxes, and of the largest inner box.
    pub(crate) fn into_boxes(self) -> [Vec<Bounds>; 3] {
        [self.inner.sides, self.boundary.sides, self.largest_inner.1]
    }
}

/// The closed parts of `side` below and above `kept`, where they have any width.
#[inline]
fn slabs_around(side: Bounds, kept: Bounds) -> impl Iterator<Item = Bounds> {
    [Bounds::new(side.lo, kept.lo), Bounds::new(kept.hi, side.hi)].into_iter().filter(|slab| slab.lo < slab.hi)
}
