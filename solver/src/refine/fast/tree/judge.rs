//! What a clause comes to on a box: true, false, or planes on both sides and a finer state.
//!
//! All comparisons of all boxes are listed and swept first, so that the sweeps fill their registers.
//! The planes then rise from the comparisons through each connective and quantifier.

use smallvec::{SmallVec, smallvec};

use super::planes::{Planes, Role, Set};
use super::shape::{Shape, Tree};
use crate::evaluate::affine::{Form, Forms, Sweeper};
use crate::evaluate::tape::Evaluator;
use crate::limits::Budget;
use crate::model::{Domain, Mode};
use crate::number::lanes::Lane;
use crate::operator::Regularity;
use crate::refine::fast::state::{Item, Span, States};
use crate::refine::fast::tuning::*;
use crate::{Bounds, Status};

#[allow(clippy::large_enum_variant, reason = "it is only ever returned, and a box would cost an allocation")]
pub(crate) enum Judgement {
    Decided(bool),
    Open(Relaxation),
}

/// What is known of a clause that is undecided on a box: it holds within the inner planes, and only within the outer.
pub(crate) struct Relaxation {
    pub(crate) inner: Option<Set>,
    pub(crate) outer: Set,
    /// Its place in [`Judge::states`].
    pub(crate) state: Span,
    /// How much each axis's width keeps the planes apart, for the size of the box.
    pub(crate) blame: SmallVec<[f64; 8]>,
    /// The most blame of a parameter inside that has just been split; zero if none has.
    pub(crate) pending: f64,
    /// The comparisons in its state.
    pub(crate) size: usize,
    /// For a piece: its state and size if it is left as it was, and whether it has been.
    pub(super) unsplit: Option<(Span, usize)>,
    pub(super) is_waiting: bool,
    /// Whether some comparison may jump or just touch zero, so that single values can matter.
    pub(super) is_rough: bool,
}

impl Relaxation {
    /// With no planes and no blame.
    pub(super) fn new(state: Span, size: usize, axes: usize) -> Self {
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
    pub(crate) tree: &'a Tree,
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
    pub(crate) states: States,
    /// After a conjunction of universal comparisons is found false: which, and values at which it seems to fail.
    pub(crate) refutation: Option<(usize, SmallVec<[f64; 4]>)>,
}

/// Whether a function may jump, or has a range that ends at zero. Only exact rounding can decide that.
#[inline]
fn is_rough(form: Form) -> bool {
    let range = form.range();
    !form.exists() || range.hi.min(-range.lo) <= TOUCHING_SHARE * range.width() || range.width() <= FLAT_RANGE
}

impl<'a> Judge<'a> {
    pub(crate) fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            forms: tree.leaves.iter().map(|leaf| Forms::new(&leaf.program)).collect(),
            evaluators: tree.leaves.iter().map(|leaf| Evaluator::new(&leaf.tape)).collect(),
            sweeper: Sweeper::new(tree.assembler.instruction_set),
            indices: Vec::new(),
            ticket: 0,
            scope: Vec::new(),
            values: Vec::new(),
            planes: Planes::default(),
            domains: tree.variables.clone(),
            states: States::default(),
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
    pub(crate) fn list(&mut self, sides: &[Bounds], state: Item, budget: &Budget) -> Result<usize, Status> {
        self.ticket = self.indices.len();
        // A place needs about this much for its form, its planes and its successors.
        budget.afford((self.ticket + state.len()) * 48 * (sides.len() + 4))?;
        self.indices.resize(self.ticket + state.len(), 0);
        sides.clone_into(&mut self.scope);
        self.list_item(state);
        Ok(self.ticket)
    }

    fn list_item(&mut self, item: Item) {
        let count = match &self.tree.shapes[item.shape()] {
            &Shape::Comparison(leaf) => {
                self.values.clear();
                self.values.extend(self.tree.leaves[leaf].axes.iter().map(|&axis| self.scope[axis]));
                let index = self.forms[leaf].push(&self.scope[..self.tree.variables.len()], &self.values);
                return self.indices[self.ticket + item.place] = index as u32;
            }
            Shape::Junction(_) => 0,
            Shape::Quantified(_, domains) => domains.len(),
        };
        for (sides, part) in item.parts(count) {
            self.scope.extend(sides);
            self.list_item(part);
            self.scope.truncate(self.scope.len() - count);
        }
    }

    pub(crate) fn sweep(&mut self, budget: &mut Budget) -> Result<(), Status> {
        let mut leaves = self.tree.leaves.iter().zip(&mut self.forms);
        leaves.try_for_each(|(leaf, forms)| self.sweeper.sweep_all(&leaf.program, forms, budget))
    }

    /// For a box and state that were listed with this ticket, and swept.
    pub(crate) fn verdict(&mut self, ticket: usize, sides: &[Bounds], state: Item) -> Judgement {
        self.ticket = ticket;
        self.planes.reset(sides);
        self.states.clear();
        self.item(state)
    }

    /// All the steps for one box. Its evaluations are added to the budget's.
    pub(crate) fn judge(&mut self, sides: &[Bounds], state: Item, budget: &mut Budget) -> Result<Judgement, Status> {
        let judgement = self.list(sides, state, budget).and_then(|ticket| {
            budget.spend(16 * state.len())?;
            self.sweep(budget).map(|()| self.verdict(ticket, sides, state))
        });
        budget.evaluations += self.clear();
        judgement
    }

    pub(super) fn item(&mut self, item: Item) -> Judgement {
        let (tree, shape) = (self.tree, item.shape());
        match &tree.shapes[shape] {
            &Shape::Comparison(leaf) => self.comparison(shape, leaf, self.indices[self.ticket + item.place] as usize),
            &Shape::Junction(mode) => self.junction(mode, item),
            Shape::Quantified(mode, domains) => self.quantified(*mode, domains, item),
        }
    }

    fn comparison(&mut self, shape: usize, index: usize, form: usize) -> Judgement {
        let (leaf, form, count) = (&self.tree.leaves[index], self.forms[index].get(form), self.tree.variables.len());
        let (range, planes) = (form.range(), &mut self.planes);
        if let Some(truth) = leaf.relation.between(range.lo, range.hi, Regularity::Continuous).filter(|_| form.exists())
        {
            return Judgement::Decided(truth);
        }
        let axis = |input: usize| input.checked_sub(count).map_or(input, |parameter| leaf.axes[parameter]);
        let inputs = leaf.tape.used_variables.iter().copied().chain(count..leaf.tape.input_count());
        let blamed: f64 = inputs.clone().map(|input| form.blame(input)).sum();
        let swing: f64 = inputs.clone().map(|input| form.slope(input).abs() * planes.axes[axis(input)].radius).sum();
        if is_rough(form) || form.error() - blamed > swing + blamed {
            self.values.clear();
            self.values.extend((0..leaf.tape.input_count()).map(|input| form.side(input)));
            let exact = self.evaluators[index].evaluate(&self.values[..count], &self.values[count..]);
            if let Some(truth) = leaf.relation.on(exact.values, exact.regularity) {
                return Judgement::Decided(truth);
            }
        }
        let state = self.states.push_item(shape, |_| {});
        let mut open = Relaxation { is_rough: is_rough(form), ..Relaxation::new(state, 1, planes.axes.len()) };
        if !form.exists() {
            // The inputs that keep it from having a form go first.
            let weight = |input: usize| if form.blame(input) > BLAMELESS * blamed { 1.0 } else { BLAMELESS_WEIGHT };
            inputs.for_each(|input| {
                open.blame[axis(input)] = weight(input) * self.domains[axis(input)].share(form.side(input))
            });
            return Judgement::Open(open);
        }
        let [upper, lower] = [form.error(), -form.error()].map(|error| planes.level(form.centre() + error));
        for input in inputs {
            (planes.slopes_mut(upper)[axis(input)], planes.slopes_mut(lower)[axis(input)]) =
                (form.slope(input), form.slope(input));
            let tilt =
                if input < count { TILT_BLAME * form.slope(input).abs() * planes.axes[input].radius } else { 0.0 };
            open.blame[axis(input)] = (form.blame(input) + tilt) / (swing + form.error());
        }
        self.settled(Relaxation { inner: Some(smallvec![upper]), outer: smallvec![lower], ..open })
    }

    /// Drops the planes that say nothing or have overflowed, and sees whether the rest decide.
    pub(super) fn settled(&mut self, mut open: Relaxation) -> Judgement {
        let (planes, most) =
            (&mut self.planes, PLANES_PER_SET[usize::from(self.domains.len() == self.tree.variables.len())]);
        open.outer.retain(|plane| matches!(planes.peak(*plane), peak if peak > 0.0 && peak < f64::INFINITY));
        if open.outer.iter().any(|&plane| planes.trough(plane) > 0.0) {
            return Judgement::Decided(false);
        }
        planes.thin(Role::Outer, &mut open.outer, most);
        open.inner.take_if(|inner| {
            inner.iter().any(|&plane| planes.trough(plane) > 0.0 || planes.peak(plane) == f64::INFINITY)
        });
        if let Some(inner) = &mut open.inner {
            inner.retain(|plane| planes.peak(*plane) > 0.0);
            if inner.is_empty() {
                return Judgement::Decided(true);
            }
            planes.thin(Role::Inner, inner, most);
        }
        Judgement::Open(open)
    }

    fn junction(&mut self, mode: Mode, item: Item) -> Judgement {
        let mut parts = Vec::new();
        for (_, part) in item.parts(0) {
            match self.item(part) {
                Judgement::Decided(truth) if truth == (mode == Mode::Any) => return Judgement::Decided(truth),
                Judgement::Decided(_) => {}
                Judgement::Open(open) => parts.push(open),
            }
        }
        self.joined(mode, parts, item.shape())
    }
}
