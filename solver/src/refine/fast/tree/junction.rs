//! The parts of a connective, or the pieces of a quantifier, taken together.

use super::judge::{Doubt, Judge, MOST_PLANES, Verdict};
use super::planes::{Axis, Role, Set};
use super::shape::{Shape, push_item};
use crate::model::formula::Mode;
use crate::strategy::Dominance;
use smallvec::SmallVec;

/// The outer planes of a disjunction come from this many of its sides.
const HULL_SIDES: usize = 2;
/// Where the sides of a disjunction slope differently, this share of the difference counts as blame.
const KINK_BLAME: f64 = 0.25;
/// A piece waits unsplit while its threat is under this share of the largest.
const LEAST_THREAT: f64 = 0.5;

impl Judge<'_> {
    /// A connective with one part gives way to it.
    pub(super) fn joined(&mut self, mode: Mode, mut open: Vec<Doubt>, shape: usize) -> Verdict {
        if open.is_empty() {
            return Verdict::Decided(mode == Mode::All);
        }
        let leader = self.drop_dominated(mode, &mut open);
        if open.len() == 1 && matches!(self.tree.shapes[shape], Shape::Junction(_)) {
            return Verdict::Open(open.remove(0));
        }
        let state = push_item(&mut self.states, shape, |states| {
            open.iter().for_each(|part| states.extend_from_within(part.state.clone()))
        });
        let mut doubt = Doubt::new(state, 0, self.planes.axes.len());
        for part in &open {
            doubt
                .blame
                .iter_mut()
                .zip(&part.blame)
                .filter(|_| !part.is_waiting)
                .for_each(|(most, &own)| *most = most.max(own));
            (doubt.pending, doubt.size) = (doubt.pending.max(part.pending), doubt.size + part.size);
            doubt.is_rough |= part.is_rough;
        }
        if mode == Mode::All {
            doubt.outer.extend(open.iter().flat_map(|part| part.outer.iter().copied()));
            doubt.inner = open.iter().try_fold(Set::new(), |mut all, part| {
                part.inner.as_ref().map(|own| all.extend_from_slice(own)).map(|()| all)
            });
        } else {
            self.unite(&mut doubt, &open, leader);
        }
        self.settled(doubt)
    }

    /// How high the highest plane of a set is at the origin.
    fn level(&self, set: &Set) -> f64 {
        set.iter().map(|&plane| self.planes.constant(plane)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Drops the parts that add nothing to the one likeliest to decide, and leaves unsplit the pieces that
    /// add little. Returns that one's place.
    fn drop_dominated(&self, mode: Mode, open: &mut Vec<Doubt>) -> usize {
        let promise = |part: &Doubt| match mode {
            Mode::All => self.level(&part.outer),
            Mode::Any => part.inner.as_ref().map_or(f64::NEG_INFINITY, |inner| -self.level(inner)),
        };
        let leader = (0..open.len()).max_by(|&a, &b| promise(&open[a]).total_cmp(&promise(&open[b]))).unwrap_or(0);
        if open.len() == 1 {
            return leader;
        }
        let threat = |part: &Doubt| {
            let (premise, conclusion) = if mode == Mode::All { (&open[leader], part) } else { (part, &open[leader]) };
            conclusion.inner.as_ref().map_or(f64::INFINITY, |inner| self.planes.excess(&premise.outer, inner))
        };
        let threats: SmallVec<[f64; 16]> = open.iter().map(threat).collect();
        let least = LEAST_THREAT * threats.iter().copied().filter(|threat| threat.is_finite()).fold(0.0, f64::max);
        let (mut parts, mut place) = (threats.iter().enumerate(), leader);
        open.retain_mut(|part| {
            let Some((index, &threat)) = parts.next().filter(|(index, _)| *index != leader) else { return true };
            if threat <= 0.0 && self.tree.switches.dominance == Dominance::On {
                place -= usize::from(index < leader);
                return false;
            }
            if let Some((state, size)) = part.unsplit.take().filter(|_| threat < least) {
                (part.state, part.size, part.pending, part.is_waiting) = (state, size, 0.0, true);
            }
            true
        });
        place
    }

    /// The planes of a disjunction. A union of convex sets need not be convex, and what that loses is blame too.
    fn unite(&mut self, doubt: &mut Doubt, open: &[Doubt], leader: usize) {
        let mut inners = open.iter().filter_map(|part| part.inner.as_ref());
        doubt.inner = inners.next().map(|first| {
            inners.fold(first.clone(), |union, next| {
                let mut union = self.planes.inner_union(union, next);
                self.planes.thin(Role::Inner, &mut union, MOST_PLANES[0]);
                union
            })
        });
        if open.iter().all(|part| !part.outer.is_empty()) {
            let mut widest: Vec<_> = open.iter().map(|part| (self.level(&part.outer), &part.outer)).collect();
            widest.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for (own, &(_, set)) in widest.iter().enumerate().take(HULL_SIDES) {
                let others = || widest.iter().enumerate().filter(|(other, _)| *other != own).map(|(_, (_, set))| *set);
                doubt.outer.extend(set.iter().map(|&plane| self.planes.around(plane, others())));
            }
        }
        let planes = &self.planes;
        let tilt = |part: &Doubt| {
            let own = part.inner.iter().flatten().chain(&part.outer);
            let plane = *own.max_by(|&&a, &&b| planes.constant(a).total_cmp(&planes.constant(b)))?;
            Some((planes.slopes(plane), 1.0 / (planes.swing(plane) + 1e-100)))
        };
        let Some((first, per_first)) = tilt(&open[leader]).or_else(|| open.iter().find_map(tilt)) else { return };
        for (second, per_second) in open.iter().filter(|part| !part.is_waiting).filter_map(tilt) {
            for (index, (blame, Axis { radius, .. })) in doubt.blame.iter_mut().zip(&planes.axes).enumerate() {
                *blame = blame.max(KINK_BLAME * (first[index] * per_first - second[index] * per_second).abs() * radius);
            }
        }
    }
}
