//! What a clause comes to on a box: true, false, or planes on both sides and a finer state.
//!
//! All comparisons of all boxes are listed and swept first, so that the sweeps fill their registers.
//! The planes then rise from the comparisons through each connective and quantifier.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::planes::{Planes, Role, Set};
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
use crate::{Bounds, Status};

/// The most planes in a set, inside a quantifier and outside all of them.
pub(super) const MOST_PLANES: [usize; 2] = [8, 48];
/// This share of a variable's slope counts as blame, since a narrower box leaves fewer pieces in play.
const TILT_BLAME: f64 = 0.05;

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
    /// For a piece: its state and size if it is left as it was, and whether it has been.
    pub(super) unsplit: Option<(Range<usize>, usize)>,
    pub(super) is_waiting: bool,
    /// Whether some comparison may jump or just touch zero, so that single values can matter.
    pub(super) is_rough: bool,
}

impl Doubt {
    /// With no planes and no blame.
    pub(super) fn new(state: Range<usize>, size: usize, axes: usize) -> Self {
        Self {
            inner: None,
            outer: Set::new(),
            state,
            blame: smallvec![0.0; axes],
            pending: 0.0,
            size,
            unsplit: None,
            is_waiting: false,
            is_rough: false,
        }
    }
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
        let mut doubt = Doubt { is_rough, ..Doubt::new(state, 1, planes.axes.len()) };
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
            let tilt =
                if input < count { TILT_BLAME * form.slope(input).abs() * planes.axes[input].radius } else { 0.0 };
            doubt.blame[axis(input)] = (form.blame(input) + tilt) / (swing + form.error());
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
}
