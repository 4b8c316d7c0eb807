//! The parts of a connective, or the pieces of a quantifier, taken together.

use super::judge::{Judge, Judgement, Relaxation};
use super::planes::{Axis, Role, Set};
use super::shape::Shape;
use crate::model::Mode;
use crate::refine::fast::tuning::*;
use crate::strategy::Dominance;
use smallvec::SmallVec;

impl Judge<'_> {
    /// A connective with one part gives way to it.
    pub(super) fn joined(&mut self, mode: Mode, mut parts: Vec<Relaxation>, shape: usize) -> Judgement {
        if parts.is_empty() {
            return Judgement::Decided(mode == Mode::All);
        }
        let leader = self.drop_dominated(mode, &mut parts);
        if parts.len() == 1 && matches!(self.tree.shapes[shape], Shape::Junction(_)) {
            return Judgement::Open(parts.remove(0));
        }
        let state = self.states.push_item(shape, |states| parts.iter().for_each(|part| states.push_copy(&part.state)));
        let mut open = Relaxation::new(state, 0, self.planes.axes.len());
        for part in &parts {
            open.blame
                .iter_mut()
                .zip(&part.blame)
                .filter(|_| !part.is_waiting)
                .for_each(|(most, &own)| *most = most.max(own));
            (open.pending, open.size) = (open.pending.max(part.pending), open.size + part.size);
            open.is_rough |= part.is_rough;
        }
        if mode == Mode::All {
            open.outer.extend(parts.iter().flat_map(|part| part.outer.iter().copied()));
            open.inner = parts.iter().try_fold(Set::new(), |mut all, part| {
                part.inner.as_ref().map(|own| all.extend_from_slice(own)).map(|()| all)
            });
        } else {
            self.unite(&mut open, &parts, leader);
        }
        self.settled(open)
    }

    /// How high the highest plane of a set is at the origin.
    fn level(&self, set: &Set) -> f64 {
        set.iter().map(|&plane| self.planes.constant(plane)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Drops the parts that add nothing to the one likeliest to decide, and leaves unsplit the pieces that
    /// add little. Returns that one's place.
    fn drop_dominated(&self, mode: Mode, parts: &mut Vec<Relaxation>) -> usize {
        let promise = |part: &Relaxation| match mode {
            Mode::All => self.level(&part.outer),
            Mode::Any => part.inner.as_ref().map_or(f64::NEG_INFINITY, |inner| -self.level(inner)),
        };
        let leader = (0..parts.len()).max_by(|&a, &b| promise(&parts[a]).total_cmp(&promise(&parts[b]))).unwrap_or(0);
        if parts.len() == 1 {
            return leader;
        }
        let threat = |part: &Relaxation| {
            let (premise, conclusion) = if mode == Mode::All { (&parts[leader], part) } else { (part, &parts[leader]) };
            conclusion.inner.as_ref().map_or(f64::INFINITY, |inner| self.planes.excess(&premise.outer, inner))
        };
        let threats: SmallVec<[f64; 16]> = parts.iter().map(threat).collect();
        let least = LEAST_TREE_THREAT * threats.iter().copied().filter(|threat| threat.is_finite()).fold(0.0, f64::max);
        let (mut threats, mut place) = (threats.iter().enumerate(), leader);
        parts.retain_mut(|part| {
            let Some((index, &threat)) = threats.next().filter(|(index, _)| *index != leader) else { return true };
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
    fn unite(&mut self, open: &mut Relaxation, parts: &[Relaxation], leader: usize) {
        let mut inners = parts.iter().filter_map(|part| part.inner.as_ref());
        open.inner = inners.next().map(|first| {
            inners.fold(first.clone(), |union, next| {
                let mut union = self.planes.inner_union(union, next);
                self.planes.thin(Role::Inner, &mut union, PLANES_PER_SET[0]);
                union
            })
        });
        if parts.iter().all(|part| !part.outer.is_empty()) {
            let mut widest: Vec<_> = parts.iter().map(|part| (self.level(&part.outer), &part.outer)).collect();
            widest.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            for (own, &(_, set)) in widest.iter().enumerate().take(HULL_SIDES) {
                let others = || widest.iter().enumerate().filter(|(other, _)| *other != own).map(|(_, (_, set))| *set);
                open.outer.extend(set.iter().map(|&plane| self.planes.around(plane, others())));
            }
        }
        let planes = &self.planes;
        let tilt = |part: &Relaxation| {
            let own = part.inner.iter().flatten().chain(&part.outer);
            let plane = *own.max_by(|&&a, &&b| planes.constant(a).total_cmp(&planes.constant(b)))?;
            Some((planes.slopes(plane), 1.0 / (planes.swing(plane) + 1e-100)))
        };
        let Some((first, per_first)) = tilt(&parts[leader]).or_else(|| parts.iter().find_map(tilt)) else { return };
        for (second, per_second) in parts.iter().filter(|part| !part.is_waiting).filter_map(tilt) {
            for (index, (blame, Axis { radius, .. })) in open.blame.iter_mut().zip(&planes.axes).enumerate() {
                *blame = blame.max(KINK_BLAME * (first[index] * per_first - second[index] * per_second).abs() * radius);
            }
        }
    }
}
