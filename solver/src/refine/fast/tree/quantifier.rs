//! A quantifier's pieces: each is judged, narrowed and split, and its parameters are taken out of its planes.

use smallvec::{SmallVec, smallvec};

use super::judge::{Judge, Judgement, Relaxation};
use super::planes::{Axis, Role, Set};
use super::shape::Shape;
use crate::Bounds;
use crate::model::{Domain, Mode};
use crate::refine::fast::blame::Fading;
use crate::refine::fast::state::{Item, Span};
use crate::refine::fast::tuning::*;
use crate::refine::heaviest;
use crate::strategy::ParamPruning;

type Sides = SmallVec<[Bounds; 4]>;

impl Judge<'_> {
    pub(super) fn quantified(&mut self, mode: Mode, domains: &[Domain], item: Item) -> Judgement {
        let (mut parts, outside) = (Vec::new(), self.domains.len());
        for (sides, body) in item.parts(domains.len()) {
            self.domains.extend(domains);
            self.planes.axes.extend(sides.iter().map(|&side| Axis::new(side, mode == Mode::All)));
            let judgement = self.piece(mode, sides, body, item);
            self.domains.truncate(outside);
            self.planes.axes.truncate(outside);
            match judgement {
                Judgement::Decided(truth) if truth == (mode == Mode::Any) => return Judgement::Decided(truth),
                Judgement::Decided(_) => {}
                Judgement::Open(open) => parts.push(open),
            }
        }
        self.joined(mode, parts, item.shape())
    }

    /// One piece of a `quantifier`. Its state is the pieces that take its place.
    fn piece(&mut self, mode: Mode, sides: &[Bounds], body: Item, quantifier: Item) -> Judgement {
        let outside = self.domains.len() - sides.len();
        // A piece can decide its quantifier only through values that are certain to be in the range.
        let members: Option<Sides> =
            sides.iter().zip(&self.domains[outside..]).map(|(&side, domain)| domain.members_in(side)).collect();
        let mut open = match self.item(body) {
            Judgement::Decided(truth) if truth == (mode == Mode::All) => return Judgement::Decided(truth),
            Judgement::Decided(truth) if members.is_some() => {
                self.note_refutation(body, sides.iter().map(|side| side.mid()));
                return Judgement::Decided(truth);
            }
            Judgement::Decided(_) => return Judgement::Open(Relaxation::new(self.keep_piece(sides, body), 1, outside)),
            Judgement::Open(open) => open,
        };
        let Some(narrowed) = self.narrowed(mode, sides, &open) else { return Judgement::Decided(false) };
        let successors = self.successors(sides, &narrowed, &mut open, quantifier);
        self.record(&mut open, &narrowed, &successors, body);
        let worst = open.outer.first().map(|&plane| {
            let corner = |(side, slope): (&Bounds, &f64)| if *slope > 0.0 { side.hi } else { side.lo };
            sides.iter().zip(&self.planes.slopes(plane)[outside..]).map(corner).collect::<SmallVec<[f64; 4]>>()
        });
        let judgement = self.eliminated(mode, open, sides, members.as_deref());
        if let (Judgement::Decided(false), Some(worst)) = (&judgement, worst) {
            self.note_refutation(body, worst.into_iter());
        }
        judgement
    }

    /// Pieces that cover a `narrowed` one and stay within it, since its state holds only there.
    fn successors(
        &self,
        sides: &[Bounds],
        narrowed: &Sides,
        open: &mut Relaxation,
        quantifier: Item,
    ) -> SmallVec<[Sides; 2]> {
        let mut successors = smallvec![narrowed.clone()];
        let with = |index: usize, side: Bounds| {
            Sides::from_iter(narrowed.iter().enumerate().map(|(own, &whole)| if own == index { side } else { whole }))
        };
        // Quantifiers inside one another would multiply a state's size, so a large one grows at one level at a time.
        let may_grow = open.size <= HUGE_STATE || open.pending == 0.0;
        let split = self.split(narrowed, open).filter(|_| may_grow);
        if let Some((index, blame, halves)) = split {
            (successors, open.pending) = (halves.map(|half| with(index, half)).into(), open.pending.max(blame));
        }
        let changed =
            split.map(|split| split.0).or_else(|| (0..sides.len()).find(|&index| narrowed[index] != sides[index]));
        let siblings = || quantifier.parts(sides.len()).map(|(sibling, _)| sibling);
        // A single value may decide where no piece with any width can.
        if let Some(index) =
            changed.filter(|_| open.is_rough && open.size <= LARGE_STATE && siblings().nth(MOST_WITH_FACES).is_none())
        {
            let domain = self.domains[self.domains.len() - sides.len() + index];
            let ends = [domain.lower, domain.upper].into_iter().filter(|&end| narrowed[index].encloses(end));
            let faces = ends.map(|end| with(index, end)).filter(|face| siblings().all(|sibling| sibling != &face[..]));
            successors.extend(faces.chain(split.map(|(.., halves)| with(index, Bounds::point(halves[0].hi)))));
        }
        successors
    }

    /// Makes the successors the state of a piece, and notes the state that it has if it is to wait.
    fn record(&mut self, open: &mut Relaxation, narrowed: &[Bounds], successors: &[Sides], body: Item) {
        let unsplit = match body.len() < open.state.len() {
            true => self.keep_piece(narrowed, body),
            false => self.states.run(|states| states.push_sides(narrowed).push_copy(&open.state)),
        };
        let state = self
            .states
            .run(|states| successors.iter().for_each(|sides| states.push_sides(sides).push_copy(&open.state)));
        (open.unsplit, open.state, open.size) = (Some((unsplit, open.size)), state, open.size * successors.len());
    }

    /// Keeps a piece with the state that it came with.
    fn keep_piece(&mut self, sides: &[Bounds], body: Item) -> Span {
        self.states.run(|states| states.push_sides(sides).push_foreign(body))
    }

    fn note_refutation(&mut self, body: Item, values: impl Iterator<Item = f64>) {
        if let Shape::Comparison(leaf) = self.tree.shapes[body.shape()] {
            let (values, axes): (SmallVec<[f64; 4]>, _) = (values.collect(), &self.tree.leaves[leaf].axes);
            let in_order = axes.iter().map(|axis| values.get(axis - self.tree.variables.len()).copied());
            self.refutation = in_order.collect::<Option<_>>().map(|values| (leaf, values));
        }
    }

    /// The part of a piece that can still matter: for `forall` where the body may fail, and for `exists` where it may hold.
    fn narrowed(&self, mode: Mode, sides: &[Bounds], open: &Relaxation) -> Option<Sides> {
        let mut narrowed = Sides::from_slice(sides);
        match (mode, &open.inner) {
            _ if self.tree.switches.param_pruning == ParamPruning::Off => {}
            (Mode::All, Some(inner)) => self.planes.narrow_to_undecided(inner, &mut narrowed),
            (Mode::All, None) => {}
            (Mode::Any, _) => {
                open.outer.iter().all(|&plane| self.planes.narrow(plane, -1.0, &mut narrowed)).then_some(())?
            }
        }
        for ((side, whole), domain) in
            narrowed.iter_mut().zip(sides).zip(&self.domains[self.domains.len() - sides.len()..])
        {
            let near = domain.with_member(*side).side();
            *side = Bounds::new(near.lo.max(whole.lo), near.hi.min(whole.hi));
        }
        Some(narrowed)
    }

    /// The blame of each axis, with the last few narrowed to `sides`. One that cannot be split has none.
    pub(super) fn faded_blame(&self, sides: &[Bounds], open: &Relaxation) -> SmallVec<[f64; 8]> {
        let (axes, first) = (&self.planes.axes, self.planes.axes.len() - sides.len());
        let side = |index: usize| index.checked_sub(first).map_or(axes[index].side, |own| sides[own]);
        let mut faded = SmallVec::from_elem(0.0, axes.len());
        for (index, share) in faded.iter_mut().enumerate() {
            *share = self.domains[index].share(side(index));
        }
        let blamed = faded.iter().zip(&open.blame).filter(|(_, blame)| **blame > 0.0);
        let fading = Fading::new(MOST_ELONGATION, blamed.map(|(share, _)| *share));
        for (index, (share, &blame)) in faded.iter_mut().zip(&open.blame).enumerate() {
            *share = match side(index) {
                side if side.halves().is_some() => fading.of(blame, *share) * side.width() / axes[index].side.width(),
                _ => 0.0,
            };
        }
        faded
    }

    /// The side of a piece to split, with its blame and its halves. It has more blame than any axis outside it.
    fn split(&self, sides: &[Bounds], open: &Relaxation) -> Option<(usize, f64, [Bounds; 2])> {
        let blame = self.faded_blame(sides, open);
        let (outside, own) = blame.split_at(blame.len() - sides.len());
        let waits_for = if open.size > LARGE_STATE { 0.0 } else { open.pending / WAIT };
        let least = outside.iter().fold(waits_for.max(f64::MIN_POSITIVE), |least, blame| least.max(*blame));
        let index = heaviest(own.iter().copied(), least)?;
        Some((index, own[index], sides[index].halves()?))
    }

    /// Takes a piece's axes off the box, and out of the planes.
    fn eliminated(
        &mut self,
        mode: Mode,
        mut open: Relaxation,
        sides: &[Bounds],
        members: Option<&[Bounds]>,
    ) -> Judgement {
        for (index, &side) in sides.iter().enumerate().rev() {
            let (planes, members) = (&mut self.planes, members.map(|members| members[index]));
            let mut without = |role: Role, set: &Set, part: Bounds| match mode {
                Mode::All => set.iter().map(|&plane| planes.at_extreme(role, plane, 1.0, part)).collect(),
                Mode::Any => planes.projected(role, set, part),
            };
            let (for_inner, for_outer) = if mode == Mode::All { (Some(side), members) } else { (members, Some(side)) };
            open.inner = open.inner.as_ref().zip(for_inner).map(|(set, part)| without(Role::Inner, set, part));
            open.outer = for_outer.map_or(Set::new(), |part| without(Role::Outer, &open.outer, part));
            self.planes.axes.pop();
            self.domains.pop();
            open.blame.pop();
            match self.settled(open) {
                Judgement::Open(rest) => open = rest,
                decided => return decided,
            }
        }
        Judgement::Open(open)
    }
}
