//! From formulas as they are written to [`Clause`]s.
//!
//! A name on a moving range `[a, b]` becomes `a + s (b - a)` for s in `[0, 1]`. One on `[a, oo]` becomes
//! `a + s` and `a + 1/s`, where the second s never reaches 0. A range is also cut at each [`Threshold`], which
//! is then an open end of the parts beside it.

use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::clause::Clause;
use super::tail;
use super::threshold::{self, Threshold};
use super::tuning::*;
use crate::Status;
use crate::model::{Comparison, Declaration, Formula, Mode, Node, NodeId, Relation};
use crate::operator::Operator::{Add, Far, Max, Sqrt, Sub};

/// For each new parameter, the name that it stands in for, and that name's value.
pub(crate) type Readings = FxHashMap<NodeId, (NodeId, NodeId)>;

/// A clause for each formula. Only the first `count` are cut at thresholds, so a later inequality gets no disjunction.
pub(super) fn clauses(algebra: Algebra, formulas: &[Formula], count: usize) -> Result<(Vec<Clause>, Readings), Status> {
    let (values, tails, readings) = Default::default();
    let mut normaliser = Normaliser { algebra, values, tails, copies: 1, readings, size: 0, outcome: Ok(()) };
    let mut clauses = Vec::new();
    for (place, formula) in formulas.iter().enumerate() {
        normaliser.copies = if place < count { 1 } else { MOST_COPIES };
        clauses.push(normaliser.statement(formula.clone()));
        normaliser.outcome?;
    }
    Ok((clauses, normaliser.readings))
}

struct Normaliser<'p> {
    algebra: Algebra<'p>,
    /// What each name in scope is replaced with.
    values: Vec<(NodeId, NodeId)>,
    /// The parameters in scope whose zero stands for infinity.
    tails: Vec<NodeId>,
    copies: usize,
    readings: Readings,
    /// The operations of the comparisons so far, each counted in every one that has it.
    size: usize,
    /// Once this is an error, the clauses mean nothing, and the work is only wound up.
    outcome: Result<(), Status>,
}

/// A quantifier without its range.
#[derive(Clone, Copy)]
struct Binding<'f> {
    mode: Mode,
    name: NodeId,
    body: &'f Formula,
    is_negated: bool,
}

impl Normaliser<'_> {
    fn statement(&mut self, mut formula: Formula) -> Clause {
        for name in self.algebra.graph.needed_by(&formula.expressions()).into_iter().rev() {
            if let Some(&Declaration { ends, .. }) = self.algebra.graph.parameter(name) {
                formula = Formula::Quantified { mode: Mode::All, name, ends, body: Box::new(formula) };
            }
        }
        self.clause(&formula, false)
    }

    /// True exactly where the formula is true, or with `is_negated` where it is false.
    fn clause(&mut self, formula: &Formula, is_negated: bool) -> Clause {
        match formula {
            _ if self.outcome.is_err() => Clause::constant(false),
            &Formula::Comparison(Comparison { function, relation }) => {
                let function = self.algebra.graph.replaced(function, &self.values);
                let function = if is_negated { self.opposite(function) } else { function };
                self.comparison(function, relation.unless(is_negated))
            }
            Formula::Not(inner) => self.clause(inner, !is_negated),
            Formula::Junction(mode, parts) => {
                let joined =
                    Clause::join(mode.unless(is_negated), parts.iter().map(|part| self.clause(part, is_negated)));
                self.with_guarded_roots(joined)
            }
            Formula::Quantified { mode, name, ends, body } => {
                let ends = ends.map(|end| self.algebra.graph.replaced(end, &self.values));
                self.quantified(Binding { mode: mode.unless(is_negated), name: *name, body, is_negated }, ends)
            }
        }
    }

    /// In `e < 0 or P(sqrt(e))`, the root may as well be defined where e is negative. Then it is continuous.
    fn with_guarded_roots(&mut self, clause: Clause) -> Clause {
        let Clause::Junction(Mode::Any, parts) = &clause else { return clause };
        let is_guard =
            |id: NodeId| parts.iter().any(|part| matches!(part, Clause::Comparison(guard) if guard.function == id));
        let (mut roots, zero) = (Vec::new(), self.algebra.zero);
        for id in self.algebra.graph.needed_by(&clause.functions()) {
            if let Some((Sqrt, radicand, _)) =
                self.algebra.graph.operation(id).filter(|(operator, a, _)| *operator == Sqrt && is_guard(*a))
            {
                let clamped = self.algebra.apply(Max, radicand, zero);
                roots.push((id, self.algebra.apply(Sqrt, clamped, clamped)));
            }
        }
        // Where a guard's own root is clamped, the guard of that root is true.
        if roots.is_empty() {
            clause
        } else {
            clause.mapped(&mut |function| self.algebra.graph.replaced(function, &roots))
        }
    }

    fn opposite(&mut self, function: NodeId) -> NodeId {
        match self.algebra.graph.operation(function) {
            Some((Sub, a, b)) => self.algebra.apply(Sub, b, a),
            _ => self.algebra.neg(function),
        }
    }

    fn comparison(&mut self, mut function: NodeId, relation: Relation) -> Clause {
        for &tail in &self.tails {
            function = tail::leading(&mut self.algebra, function, tail);
        }
        self.size += self.algebra.graph.subexpressions(function).len();
        let fits = if self.size <= MOST_NORMAL_SIZE { Ok(()) } else { Err(Status::Unsupported) };
        self.outcome = self.outcome.and(fits).and_then(|()| self.algebra.budget.admit(self.algebra.graph.bytes()));
        let (values, regularity) = self.algebra.enclose(function);
        relation.on(values, regularity).map_or(Clause::Comparison(Comparison { function, relation }), Clause::constant)
    }

    fn quantified(&mut self, binding: Binding, ends: [NodeId; 2]) -> Clause {
        let (graph, Binding { mode, name, .. }) = (&*self.algebra.graph, binding);
        let (is_infinite, is_known) =
            (ends.map(|end| graph.is_infinite(end)), ends.iter().all(|&end| !graph.is_uncertain(end)));
        let is_declared = matches!(graph.node(name), Node::Parameter(_));
        let parts = if is_infinite != [false; 2] {
            self.unbounded(binding, ends, is_infinite)
        } else if ends[0] == ends[1] {
            vec![self.with(binding, &[(name, ends[0])])]
        } else if let Some(parameter) =
            if is_declared { Some(name) } else { is_known.then(|| self.algebra.parameter(ends)).flatten() }
        {
            let may_cut = is_known && self.copies < MOST_COPIES;
            let thresholds = if may_cut {
                threshold::find(&mut self.algebra, name, ends, binding.body, &self.values)
            } else {
                Vec::new()
            };
            if thresholds.is_empty() {
                vec![self.over(binding, parameter, &[(name, parameter)])]
            } else {
                self.cut(binding, ends, &thresholds)
            }
        } else {
            let (share, width) = (self.share(false), self.algebra.sub(ends[1], ends[0]));
            let offset = self.algebra.mul(share, width);
            let value = self.algebra.add(ends[0], offset);
            let body = self.over(binding, share, &[(name, value)]);
            vec![self.provided(mode, ends, Relation::AtMost, body)]
        };
        let finite = ends.into_iter().zip(is_infinite).filter(|(_, is_infinite)| !is_infinite);
        let defined = finite.map(|(end, _)| {
            let function = self.algebra.graph.minus_one_if_defined(end);
            self.comparison(function, Relation::AtMost)
        });
        Clause::join(Mode::All, defined.chain([Clause::join(mode, parts)]))
    }

    /// A part of a quantifier that counts only where `smaller - larger` has this relation to zero.
    fn provided(&mut self, mode: Mode, [smaller, larger]: [NodeId; 2], relation: Relation, part: Clause) -> Clause {
        let function =
            if mode == Mode::All { self.algebra.sub(larger, smaller) } else { self.algebra.sub(smaller, larger) };
        Clause::join(mode.unless(true), [self.comparison(function, relation.unless(mode == Mode::All)), part])
    }

    /// A new parameter from 0 to 1.
    fn share(&mut self, is_open: bool) -> NodeId {
        let ends = [self.algebra.zero, self.algebra.one];
        if is_open { self.algebra.open_parameter(ends, 0) } else { self.algebra.parameter(ends) }
            .expect("zero is below one")
    }

    fn unbounded(&mut self, binding: Binding, ends: [NodeId; 2], is_infinite: [bool; 2]) -> Vec<Clause> {
        let start =
            is_infinite.iter().position(|is_infinite| !is_infinite).map_or(self.algebra.zero, |side| ends[side]);
        let mut parts = Vec::new();
        for (sign, _) in [Sub, Add].into_iter().zip(is_infinite).filter(|(_, is_infinite)| *is_infinite) {
            for is_tail in [false, true] {
                let share = self.share(is_tail);
                let offset = if is_tail { self.algebra.unary(Far, share) } else { share };
                let value = self.algebra.combine(sign, start, offset);
                self.tails.extend(is_tail.then_some(share));
                parts.push(self.over(binding, share, &[(binding.name, value)]));
                self.tails.retain(|&tail| tail != share);
            }
        }
        parts
    }

    /// Each threshold, and the stretches from it to halfway to the next or to the range's end.
    fn cut(&mut self, binding: Binding, ends: [NodeId; 2], thresholds: &[Threshold]) -> Vec<Clause> {
        let (copies, mode, mut parts) = (self.copies, binding.mode, Vec::new());
        self.copies *= 3 * thresholds.len();
        for (place, Threshold { value: start, distances }) in thresholds.iter().enumerate() {
            let is_moving = self.algebra.graph.constant(*start).is_none();
            let values = |algebra: &mut Algebra, offset: NodeId| {
                let mut values = vec![(binding.name, algebra.add(*start, offset))];
                values.extend(
                    distances.iter().map(|&(id, is_above)| (id, if is_above { offset } else { algebra.neg(offset) })),
                );
                values
            };
            let zero = self.algebra.zero;
            let at_start = values(&mut self.algebra, zero);
            let mut part = self.with(binding, &at_start);
            for order in [[ends[0], *start], [*start, ends[1]]].into_iter().filter(|_| is_moving) {
                part = self.provided(mode, order, Relation::AtMost, part);
            }
            parts.push(part);
            for (side, neighbour) in
                [place.wrapping_sub(1), place + 1].map(|next| thresholds.get(next)).into_iter().enumerate()
            {
                let whole = self.algebra.sub(neighbour.map_or(ends[side], |next| next.value), *start);
                let length = self.algebra.scale(if neighbour.is_some() { 0.5 } else { 1.0 }, whole);
                if length == zero {
                    continue;
                }
                let share = self.share(true);
                let far = self.algebra.unary(Far, share);
                let offset = self.algebra.div(length, far);
                let values = values(&mut self.algebra, offset);
                self.tails.push(share);
                self.readings.insert(share, values[0]);
                let mut part = self.with(binding, &values);
                if is_moving {
                    let in_order = |below, above| if side == 0 { [above, below] } else { [below, above] };
                    part = self.provided(mode, in_order(ends[1 - side], values[0].1), Relation::AtMost, part);
                    part = self.provided(mode, in_order(*start, ends[side]), Relation::Below, part);
                }
                self.tails.pop();
                parts.push(part.quantify(self.algebra.graph, mode, share));
            }
        }
        self.copies = copies;
        parts
    }

    /// The body, quantified over a parameter. The first of the `values` is the name's.
    fn over(&mut self, binding: Binding, parameter: NodeId, values: &[(NodeId, NodeId)]) -> Clause {
        self.readings.insert(parameter, values[0]);
        self.with(binding, values).quantify(self.algebra.graph, binding.mode, parameter)
    }

    fn with(&mut self, binding: Binding, values: &[(NodeId, NodeId)]) -> Clause {
        self.values.extend(values);
        let clause = self.clause(binding.body, binding.is_negated);
        self.values.truncate(self.values.len() - values.len());
        clause
    }
}
