//! What a clause comes to on a box: true, false, or planes on both sides and a finer state.
//!
//! All comparisons of all boxes are listed and swept first, so that the sweeps fill their registers.
//! The planes then rise from the comparisons through each connective and quantifier.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::planes::{Axis, Planes, Role, Set};
use super::shape::{Shape, Tree, parts, push_item};
use crate::evaluate::affine::{Forms, Sweeper};
use crate::evaluate::tape::Evaluator;
use crate::model::formula::Mode;
use crate::model::problem::Domain;
use crate::number::interval::Interval;
use crate::number::lanes::Lane;
use crate::operator::Regularity;
use crate::refine::Budget;
use crate::refine::fast::swept::sweep;
use crate::strategy::Dominance;
use crate::{Bounds, Status};

/// The most planes in a set, inside a quantifier and outside all of them.
const MOST_PLANES: [usize; 2] = [8, 48];
/// The outer planes of a disjunction come from this many of its sides.
const HULL_SIDES: usize = 3;
/// Where the sides of a disjunction slope differently, this share of the difference counts as blame.
const KINK_BLAME: f64 = 0.25;

#[allow(clippy::large_enum_variant, reason = "it is only ever returned, and a box would cost an allocation")]
pub(crate) enum Verdict {
    Decided(bool),
    Open(Doubt),
}

pub(crate) struct Doubt {
    pub(crate) inner: Option<Set>,
    pub(crate) outer: Set,
    /// Its place in [`Judge::states`].
    pub(crate) state: Range<usize>,
    /// How much each axis's width keeps the planes apart, for the size of the box.
    pub(crate) blame: SmallVec<[f64; 8]>,
    /// The most blame of a parameter inside that has just been split; zero if none has.
    pub(crate) pending: f64,
    /// The comparisons in its state.
    pub(crate) size: usize,
    /// Whether some comparison may jump or just touch zero, so that single values can matter.
    pub(super) is_rough: bool,
}

pub(crate) struct Judge<'a> {
    pub(super) tree: &'a Tree,
    forms: Vec<Forms>,
    evaluators: Vec<Evaluator<'a, Lane>>,
    sweeper: Sweeper,
    /// For each place in each listed state, the index of its form if it is a comparison.
    indices: Vec<u32>,
    /// Where the places of the state in hand start in those.
    ticket: usize,
    scope: Vec<Bounds>,
    values: Vec<Bounds>,
    pub(crate) planes: Planes,
    /// The domain of each axis.
    pub(super) domains: Vec<Domain>,
    pub(crate) states: Vec<Bounds>,
    /// After a conjunction of universal comparisons is found false: which, and values at which it seems to fail.
    pub(crate) refutation: Option<(usize, SmallVec<[f64; 4]>)>,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            forms: tree.leaves.iter().map(|leaf| Forms::new(&leaf.program)).collect(),
            evaluators: tree.leaves.iter().map(|leaf| Evaluator::new(&leaf.tape)).collect(),
            sweeper: Sweeper::new(tree.instruction_set),
            indices: Vec::new(),
            ticket: 0,
            scope: Vec::new(),
            values: Vec::new(),
            planes: Planes::default(),
            domains: tree.variables.clone(),
            states: Vec::new(),
            refutation: None,
        }
    }

    /// Forgets the listed boxes, and returns the evaluations that they took.
    pub(crate) fn clear(&mut self) -> u64 {
        self.indices.clear();
        let swept: usize = self.forms.iter().map(Forms::len).sum();
        self.forms.iter_mut().for_each(Forms::clear);
        swept as u64
            + self.evaluators.iter_mut().map(|evaluator| std::mem::take(&mut evaluator.evaluations)).sum::<u64>()
    }

    /// Lists a box for the next sweep, and returns the ticket for its verdict.
    pub(crate) fn list(&mut self, sides: &[Bounds], state: &[Bounds], budget: &Budget) -> Result<usize, Status> {
        self.ticket = self.indices.len();
        // A place needs about this much for its form, its planes and its successors.
        budget.afford((self.ticket + state.len()) * 48 * (sides.len() + 4))?;
        self.indices.resize(self.ticket + state.len(), 0);
        sides.clone_into(&mut self.scope);
        self.list_item(state, 0);
        Ok(self.ticket)
    }

    fn list_item(&mut self, state: &[Bounds], place: usize) {
        let count = match &self.tree.shapes[state[place].lo as usize] {
            &Shape::Comparison(leaf) => {
                self.values.clear();
                self.values.extend(self.tree.leaves[leaf].axes.iter().map(|&axis| self.scope[axis]));
                let index = self.forms[leaf].push(&self.scope[..self.tree.variables.len()], &self.values);
                return self.indices[self.ticket + place] = index as u32;
            }
            Shape::Junction(_) => 0,
            Shape::Quantified(_, domains) => domains.len(),
        };
        for part in parts(state, place, count) {
            self.scope.extend(&state[part..part + count]);
            self.list_item(state, part + count);
            self.scope.truncate(self.scope.len() - count);
        }
    }

    pub(crate) fn sweep(&mut self, budget: &mut Budget) -> Result<(), Status> {
        let mut leaves = self.tree.leaves.iter().zip(&mut self.forms);
        leaves.try_for_each(|(leaf, forms)| sweep(&mut self.sweeper, &leaf.program, forms, budget))
    }

    /// For a box and state that were listed with this ticket, and swept.
    pub(crate) fn verdict(&mut self, ticket: usize, sides: &[Bounds], state: &[Bounds]) -> Verdict {
        self.ticket = ticket;
        self.planes.reset(sides);
        self.states.clear();
        self.item(state, 0)
    }

    /// All the steps for one box. Its evaluations are added to `evaluations`.
    pub(crate) fn judge(
        &mut self,
        sides: &[Bounds],
        state: &[Bounds],
        evaluations: &mut u64,
        budget: &mut Budget,
    ) -> Result<Verdict, Status> {
        let verdict = self.list(sides, state, budget).and_then(|ticket| {
            budget.spend(16 * state.len())?;
            self.sweep(budget).map(|()| self.verdict(ticket, sides, state))
        });
        *evaluations += self.clear();
        verdict
    }

    pub(super) fn item(&mut self, state: &[Bounds], place: usize) -> Verdict {
        let (tree, shape) = (self.tree, state[place].lo as usize);
        match &tree.shapes[shape] {
            &Shape::Comparison(leaf) => self.comparison(shape, leaf, self.indices[self.ticket + place] as usize),
            &Shape::Junction(mode) => self.junction(mode, state, place),
            Shape::Quantified(mode, domains) => self.quantified(*mode, domains, state, place),
        }
    }

    fn comparison(&mut self, shape: usize, index: usize, form: usize) -> Verdict {
        let (leaf, form, count) = (&self.tree.leaves[index], self.forms[index].get(form), self.tree.variables.len());
        let holds = |value: f64| value < 0.0 || (value == 0.0 && !leaf.is_strict);
        let (range, planes) = (form.range(), &mut self.planes);
        if form.exists() && (holds(range.hi) || !holds(range.lo)) {
            return Verdict::Decided(holds(range.hi));
        }
        // Only exact rounding can decide a range that ends at zero.
        let is_rough = !form.exists() || range.hi.min(-range.lo) <= 1e-9 * range.width() || range.width() <= 1e-90;
        let axis = |input: usize| input.checked_sub(count).map_or(input, |parameter| leaf.axes[parameter]);
        let inputs = leaf.tape.used_variables.iter().copied().chain(count..leaf.tape.input_count());
        let blamed: f64 = inputs.clone().map(|input| form.blame(input)).sum();
        let swing: f64 = inputs.clone().map(|input| form.slope(input).abs() * planes.axes[axis(input)].radius).sum();
        if is_rough || form.error() - blamed > swing + blamed {
            self.values.clear();
            self.values.extend((0..leaf.tape.input_count()).map(|input| form.side(input)));
            let exact = self.evaluators[index].evaluate(&self.values[..count], &self.values[count..]);
            if !holds(exact.values.lo()) || (exact.regularity > Regularity::Partial && holds(exact.values.hi())) {
                return Verdict::Decided(holds(exact.values.lo()));
            }
        }
        let state = push_item(&mut self.states, shape, |_| {});
        let blame = smallvec![0.0; planes.axes.len()];
        let mut doubt = Doubt { inner: None, outer: Set::new(), state, blame, pending: 0.0, size: 1, is_rough };
        if !form.exists() {
            // The inputs that keep it from having a form go first.
            let weight = |input: usize| if form.blame(input) > 1e-3 * blamed { 1.0 } else { 0.25 };
            inputs.for_each(|input| {
                doubt.blame[axis(input)] = weight(input) * self.domains[axis(input)].share(form.side(input))
            });
            return Verdict::Open(doubt);
        }
        let [upper, lower] = [form.error(), -form.error()].map(|error| planes.level(form.centre() + error));
        for input in inputs {
            (planes.slopes_mut(upper)[axis(input)], planes.slopes_mut(lower)[axis(input)]) =
                (form.slope(input), form.slope(input));
            doubt.blame[axis(input)] = form.blame(input) / (swing + form.error());
        }
        self.settled(Doubt { inner: Some(smallvec![upper]), outer: smallvec![lower], ..doubt })
    }

    /// Drops the planes that say nothing, and sees whether the rest decide.
    pub(super) fn settled(&mut self, mut doubt: Doubt) -> Verdict {
        let (planes, most) =
            (&mut self.planes, MOST_PLANES[usize::from(self.domains.len() == self.tree.variables.len())]);
        doubt.outer.retain(|plane| planes.peak(*plane) > 0.0);
        if doubt.outer.iter().any(|&plane| planes.trough(plane) > 0.0) {
            return Verdict::Decided(false);
        }
        planes.thin(Role::Outer, &mut doubt.outer, most);
        doubt.inner.take_if(|inner| inner.iter().any(|&plane| planes.trough(plane) > 0.0));
        if let Some(inner) = &mut doubt.inner {
            inner.retain(|plane| planes.peak(*plane) > 0.0 || planes.peak(*plane).is_nan());
            if inner.is_empty() {
                return Verdict::Decided(true);
            }
            planes.thin(Role::Inner, inner, most);
        }
        Verdict::Open(doubt)
    }

    fn junction(&mut self, mode: Mode, state: &[Bounds], place: usize) -> Verdict {
        let mut open = Vec::new();
        for part in parts(state, place, 0) {
            match self.item(state, part) {
                Verdict::Decided(truth) if truth == (mode == Mode::Any) => return Verdict::Decided(truth),
                Verdict::Decided(_) => {}
                Verdict::Open(doubt) => open.push(doubt),
            }
        }
        self.joined(mode, open, state[place].lo as usize)
    }

    /// The parts of a connective or the pieces of a quantifier, together. A connective with one part gives way to it.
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
        let blame = smallvec![0.0; self.planes.axes.len()];
        let mut doubt =
            Doubt { inner: Some(Set::new()), outer: Set::new(), state, blame, pending: 0.0, size: 0, is_rough: false };
        for part in &open {
            doubt.blame.iter_mut().zip(&part.blame).for_each(|(most, &own)| *most = most.max(own));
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

    /// Drops the parts that add nothing to the one likeliest to decide, and returns that one's place.
    fn drop_dominated(&self, mode: Mode, open: &mut Vec<Doubt>) -> usize {
        let promise = |part: &Doubt| match mode {
            Mode::All => self.level(&part.outer),
            Mode::Any => part.inner.as_ref().map_or(f64::NEG_INFINITY, |inner| -self.level(inner)),
        };
        let leader = (0..open.len()).max_by(|&a, &b| promise(&open[a]).total_cmp(&promise(&open[b]))).unwrap_or(0);
        let (inner, outer, start) = (open[leader].inner.clone(), open[leader].outer.clone(), open[leader].state.start);
        if self.tree.switches.dominance == Dominance::On {
            open.retain(|part| {
                let (premise, conclusion) =
                    if mode == Mode::All { (&outer, &part.inner) } else { (&part.outer, &inner) };
                part.state.start == start
                    || !conclusion.as_ref().is_some_and(|inner| self.planes.is_within(premise, inner))
            });
        }
        open.iter().position(|part| part.state.start == start).unwrap_or(0)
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
        for (second, per_second) in open.iter().filter_map(tilt) {
            for (index, (blame, Axis { radius, .. })) in doubt.blame.iter_mut().zip(&planes.axes).enumerate() {
                *blame = blame.max(KINK_BLAME * (first[index] * per_first - second[index] * per_second).abs() * radius);
            }
        }
    }
}
