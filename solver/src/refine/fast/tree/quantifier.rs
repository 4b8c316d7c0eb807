//! A quantifier's pieces: each is judged, narrowed and split, and its parameters are taken out of its planes.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::judge::{Doubt, Judge, Verdict};
use super::planes::{Axis, Role, Set};
use super::shape::{Shape, parts};
use crate::Bounds;
use crate::model::formula::Mode;
use crate::model::problem::Domain;
use crate::refine::heaviest;
use crate::strategy::ParamPruning;

/// An axis waits while one inside it has this many times its blame, unless its state is large already.
pub(super) const WAIT: f64 = 4.0;
pub(super) const LARGE_STATE: usize = 256;
const HUGE_STATE: usize = 1024;
/// Blame is only an estimate, so that of an axis fades once another with blame is this many times as wide.
const MOST_ELONGATION: f64 = 256.0;

/// A quantifier with more pieces than this tries no single values.
const MOST_WITH_FACES: usize = 48;

type Sides = SmallVec<[Bounds; 4]>;

impl Judge<'_> {
    pub(super) fn quantified(&mut self, mode: Mode, domains: &[Domain], state: &[Bounds], place: usize) -> Verdict {
        let (mut open, outside) = (Vec::new(), self.domains.len());
        for part in parts(state, place, domains.len()) {
            let (sides, body) = (&state[part..part + domains.len()], part + domains.len());
            self.domains.extend(domains);
            self.planes.axes.extend(sides.iter().map(|&side| Axis::new(side, mode == Mode::All)));
            let verdict = self.piece(mode, sides, state, body, || {
                parts(state, place, domains.len()).map(|other| &state[other..other + domains.len()])
            });
            self.domains.truncate(outside);
            self.planes.axes.truncate(outside);
            match verdict {
                Verdict::Decided(truth) if truth == (mode == Mode::Any) => return Verdict::Decided(truth),
                Verdict::Decided(_) => {}
                Verdict::Open(doubt) => open.push(doubt),
            }
        }
        self.joined(mode, open, state[place].lo as usize)
    }

    /// Its state is the pieces that take its place.
    fn piece<'s, I: Iterator<Item = &'s [Bounds]>>(
        &mut self,
        mode: Mode,
        sides: &[Bounds],
        state: &[Bounds],
        body: usize,
        siblings: impl Fn() -> I,
    ) -> Verdict {
        let outside = self.domains.len() - sides.len();
        // A piece can decide its quantifier only through values that are certain to be in the range.
        let members: Option<Sides> =
            sides.iter().zip(&self.domains[outside..]).map(|(&side, domain)| domain.members_in(side)).collect();
        let mut doubt = match self.item(state, body) {
            Verdict::Decided(truth) if truth == (mode == Mode::All) => return Verdict::Decided(truth),
            Verdict::Decided(truth) if members.is_some() => {
                self.note_refutation(state[body], sides.iter().map(|side| side.mid()));
                return Verdict::Decided(truth);
            }
            Verdict::Decided(_) => {
                let state = self.push_piece(sides, state, body);
                return Verdict::Open(Doubt::new(state, 1, outside));
            }
            Verdict::Open(doubt) => doubt,
        };
        let Some(narrowed) = self.narrowed(mode, sides, &doubt) else { return Verdict::Decided(false) };
        let mut successors: SmallVec<[Sides; 2]> = smallvec![narrowed.clone()];
        let with = |index: usize, side: Bounds| {
            Sides::from_iter(narrowed.iter().enumerate().map(|(own, &whole)| if own == index { side } else { whole }))
        };
        // Quantifiers inside one another would multiply a state's size, so a large one grows at one level at a time.
        let may_grow = doubt.size <= HUGE_STATE || doubt.pending == 0.0;
        let split = self.split(&narrowed, &doubt).filter(|_| may_grow);
        if let Some((index, blame, halves)) = split {
            (successors, doubt.pending) = (halves.map(|half| with(index, half)).into(), doubt.pending.max(blame));
        }
        let changed =
            split.map(|split| split.0).or_else(|| (0..sides.len()).find(|&index| narrowed[index] != sides[index]));
        // A single value may decide where no piece with any width can. The state holds only within the piece.
        if let Some(index) =
            changed.filter(|_| doubt.is_rough && doubt.size <= LARGE_STATE && siblings().nth(MOST_WITH_FACES).is_none())
        {
            let (domain, side) = (self.domains[outside + index], narrowed[index]);
            let ends =
                [domain.lower, domain.upper].into_iter().filter(|end| side.contains(end.lo) && side.contains(end.hi));
            let faces = ends.map(|end| with(index, end)).filter(|face| siblings().all(|sibling| sibling != &face[..]));
            successors.extend(faces.chain(split.map(|(.., halves)| with(index, Bounds::point(halves[0].hi)))));
        }
        let (start, old_length) = (self.states.len(), state[body].hi as usize);
        if old_length < doubt.state.len() {
            self.push_piece(&narrowed, state, body);
        } else {
            self.states.extend(&narrowed);
            self.states.extend_from_within(doubt.state.clone());
        }
        doubt.unsplit = Some((start..self.states.len(), doubt.size));
        let start = self.states.len();
        for successor in &successors {
            self.states.extend(successor);
            self.states.extend_from_within(doubt.state.clone());
        }
        (doubt.state, doubt.size) = (start..self.states.len(), doubt.size * successors.len());
        let worst = doubt.outer.first().map(|&plane| {
            let corner = |(side, slope): (&Bounds, &f64)| if *slope > 0.0 { side.hi } else { side.lo };
            sides.iter().zip(&self.planes.slopes(plane)[outside..]).map(corner).collect::<SmallVec<[f64; 4]>>()
        });
        let verdict = self.eliminated(mode, doubt, sides, members.as_deref());
        if let (Verdict::Decided(false), Some(worst)) = (&verdict, worst) {
            self.note_refutation(state[body], worst.into_iter());
        }
        verdict
    }

    /// Keeps a piece with the state that it came with.
    fn push_piece(&mut self, sides: &[Bounds], state: &[Bounds], body: usize) -> Range<usize> {
        let start = self.states.len();
        self.states.extend(sides.iter().chain(&state[body..body + state[body].hi as usize]));
        start..self.states.len()
    }

    fn note_refutation(&mut self, body: Bounds, values: impl Iterator<Item = f64>) {
        if let Shape::Comparison(leaf) = self.tree.shapes[body.lo as usize] {
            let (values, axes): (SmallVec<[f64; 4]>, _) = (values.collect(), &self.tree.leaves[leaf].axes);
            let in_order = axes.iter().map(|axis| values.get(axis - self.tree.variables.len()).copied());
            self.refutation = in_order.collect::<Option<_>>().map(|values| (leaf, values));
        }
    }

    /// The part of a piece that can still matter: for `forall` where the body may fail, and for `exists` where it may hold.
    fn narrowed(&self, mode: Mode, sides: &[Bounds], doubt: &Doubt) -> Option<Sides> {
        let mut narrowed = Sides::from_slice(sides);
        match (mode, &doubt.inner) {
            _ if self.tree.switches.param_pruning == ParamPruning::Off => {}
            (Mode::All, Some(inner)) => self.planes.narrow_to_doubt(inner, &mut narrowed),
            (Mode::All, None) => {}
            (Mode::Any, _) => {
                doubt.outer.iter().all(|&plane| self.planes.narrow(plane, -1.0, &mut narrowed)).then_some(())?
            }
        }
        // A side just past an end that is no double would never have a member.
        for ((side, whole), domain) in
            narrowed.iter_mut().zip(sides).zip(&self.domains[self.domains.len() - sides.len()..])
        {
            let near = side.hull(domain.member_near(side.mid()));
            *side = Bounds::new(near.lo.max(whole.lo), near.hi.min(whole.hi));
        }
        Some(narrowed)
    }

    /// The blame of each axis, with the last few narrowed to `sides`. One that cannot be split has none.
    pub(super) fn faded_blame(&self, sides: &[Bounds], doubt: &Doubt) -> SmallVec<[f64; 8]> {
        let (axes, first) = (&self.planes.axes, self.planes.axes.len() - sides.len());
        let side = |index: usize| index.checked_sub(first).map_or(axes[index].side, |own| sides[own]);
        let share = |index: usize| self.domains[index].share(side(index));
        let widest =
            (0..axes.len()).filter(|&index| doubt.blame[index] > 0.0).map(share).fold(f64::MIN_POSITIVE, f64::max);
        let faded = |index: usize| {
            let fade = (share(index) * MOST_ELONGATION / widest).min(1.0);
            side(index)
                .halves()
                .map_or(0.0, |_| doubt.blame[index] * fade * fade * side(index).width() / axes[index].side.width())
        };
        (0..axes.len()).map(faded).collect()
    }

    /// The side of a piece to split, with its blame and its halves. It has more blame than any axis outside it.
    fn split(&self, sides: &[Bounds], doubt: &Doubt) -> Option<(usize, f64, [Bounds; 2])> {
        let blame = self.faded_blame(sides, doubt);
        let (outside, own) = blame.split_at(blame.len() - sides.len());
        let waits_for = if doubt.size > LARGE_STATE { 0.0 } else { doubt.pending / WAIT };
        let least = outside.iter().fold(waits_for.max(f64::MIN_POSITIVE), |least, blame| least.max(*blame));
        let index = heaviest(own.iter().copied(), least)?;
        Some((index, own[index], sides[index].halves()?))
    }

    /// Takes a piece's axes off the box, and out of the planes.
    fn eliminated(&mut self, mode: Mode, mut doubt: Doubt, sides: &[Bounds], members: Option<&[Bounds]>) -> Verdict {
        for (index, &side) in sides.iter().enumerate().rev() {
            let (planes, members) = (&mut self.planes, members.map(|members| members[index]));
            let mut without = |role: Role, set: &Set, part: Bounds| match mode {
                Mode::All => set.iter().map(|&plane| planes.at_extreme(role, plane, 1.0, part)).collect(),
                Mode::Any => planes.projected(role, set, part),
            };
            let (for_inner, for_outer) = if mode == Mode::All { (Some(side), members) } else { (members, Some(side)) };
            doubt.inner = doubt.inner.as_ref().zip(for_inner).map(|(set, part)| without(Role::Inner, set, part));
            doubt.outer = for_outer.map_or(Set::new(), |part| without(Role::Outer, &doubt.outer, part));
            self.planes.axes.pop();
            self.domains.pop();
            doubt.blame.pop();
            match self.settled(doubt) {
                Verdict::Open(rest) => doubt = rest,
                decided => return decided,
            }
        }
        Verdict::Open(doubt)
    }
}
