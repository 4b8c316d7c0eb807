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
use crate::Problem;
use crate::model::formula::{Comparison, Formula, Mode};
use crate::model::graph::{Node, NodeId};
use crate::number::interval::Interval;
use crate::operator::Operator::{Add, Far, Max, Sqrt, Sub};
use crate::operator::{Operator, Regularity};

/// Ranges are cut at thresholds until a comparison has this many copies.
const MOST_COPIES: usize = 27;

pub(crate) struct Normal {
    /// It has the new parameters, and no constraints of its own.
    pub(crate) problem: Problem,
    /// One for each constraint.
    pub(crate) clauses: Vec<Clause>,
    /// For each new parameter, the name that it stands in for, and that name's value.
    pub(crate) readings: FxHashMap<NodeId, (NodeId, NodeId)>,
}

impl Normal {
    pub(crate) fn new(written: &Problem) -> Self {
        Self::cutting(written, usize::MAX)
    }

    /// Only the first `count` constraints are cut at thresholds, so a later inequality gets no disjunction.
    pub(crate) fn cutting(written: &Problem, count: usize) -> Self {
        let mut problem = Problem { constraints: Vec::new(), formulas: Vec::new(), ..written.clone() };
        let mut normaliser = Normaliser {
            algebra: Algebra::new(&mut problem),
            values: Vec::new(),
            tails: Vec::new(),
            copies: 1,
            readings: FxHashMap::default(),
        };
        let clauses = written
            .statements()
            .into_iter()
            .enumerate()
            .map(|(place, formula)| {
                normaliser.copies = if place < count { 1 } else { MOST_COPIES };
                normaliser.statement(formula)
            })
            .collect();
        Self { clauses, readings: normaliser.readings, problem }
    }

    /// Whether a problem needs this form, or gains from it.
    pub(crate) fn suits(problem: &Problem) -> bool {
        let has_threshold = |id| matches!(problem.graph.operation(id), Some((Operator::Sign | Operator::Step, ..)));
        !problem.formulas.is_empty() || problem.graph.ids(0..problem.graph.len()).any(has_threshold)
    }

    /// All the clauses as one.
    pub(crate) fn conjunction(&self) -> Clause {
        Clause::join(Mode::All, self.clauses.iter().cloned())
    }

    /// What the user calls a parameter or a bound name.
    pub(crate) fn name(&self, id: NodeId) -> &str {
        match *self.problem.graph.node(id) {
            Node::Bound(index) => &self.problem.bound_names[index],
            Node::Parameter(index) => &self.problem.parameters[index].name,
            _ => "",
        }
    }
}

struct Normaliser<'p> {
    algebra: Algebra<'p>,
    /// What each name in scope is replaced with.
    values: Vec<(NodeId, NodeId)>,
    /// The parameters in scope whose zero stands for infinity.
    tails: Vec<NodeId>,
    copies: usize,
    readings: FxHashMap<NodeId, (NodeId, NodeId)>,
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
        let graph = self.algebra.graph();
        for name in graph.needed_by(&formula.expressions()).into_iter().rev() {
            if matches!(graph.node(name), Node::Parameter(_)) {
                let ends = self.algebra.problem.parameter(name).ends;
                formula = Formula::Quantified { mode: Mode::All, name, ends, body: Box::new(formula) };
            }
        }
        self.clause(&formula, false)
    }

    /// True exactly where the formula is true, or with `is_negated` where it is false.
    fn clause(&mut self, formula: &Formula, is_negated: bool) -> Clause {
        match formula {
            &Formula::Comparison(Comparison { function, is_strict }) => {
                let function = self.algebra.problem.graph.replaced(function, &self.values);
                let function = if is_negated { self.opposite(function) } else { function };
                self.comparison(function, is_strict != is_negated)
            }
            Formula::Not(inner) => self.clause(inner, !is_negated),
            Formula::Junction(mode, parts) => {
                let joined =
                    Clause::join(mode.unless(is_negated), parts.iter().map(|part| self.clause(part, is_negated)));
                self.with_guarded_roots(joined)
            }
            Formula::Quantified { mode, name, ends, body } => {
                let ends = ends.map(|end| self.algebra.problem.graph.replaced(end, &self.values));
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
        for id in self.algebra.graph().needed_by(&clause.functions()) {
            if let Some((Sqrt, radicand, _)) =
                self.algebra.graph().operation(id).filter(|(operator, a, _)| *operator == Sqrt && is_guard(*a))
            {
                let clamped = self.algebra.apply(Max, radicand, zero);
                roots.push((id, self.algebra.apply(Sqrt, clamped, clamped)));
            }
        }
        // Where a guard's own root is clamped, the guard of that root is true.
        if roots.is_empty() {
            clause
        } else {
            clause.mapped(&mut |function| self.algebra.problem.graph.replaced(function, &roots))
        }
    }

    fn opposite(&mut self, function: NodeId) -> NodeId {
        match self.algebra.graph().operation(function) {
            Some((Sub, a, b)) => self.algebra.apply(Sub, b, a),
            _ => self.algebra.neg(function),
        }
    }

    fn comparison(&mut self, function: NodeId, is_strict: bool) -> Clause {
        let function =
            self.tails.iter().fold(function, |function, &tail| tail::leading(&mut self.algebra, function, tail));
        let (range, regularity) = self.algebra.enclose(function);
        let holds = |value: f64| value < 0.0 || (value == 0.0 && !is_strict);
        if !holds(range.lo()) || (regularity > Regularity::Partial && holds(range.hi())) {
            return Clause::constant(holds(range.lo()));
        }
        Clause::Comparison(Comparison { function, is_strict })
    }

    fn quantified(&mut self, binding: Binding, ends: [NodeId; 2]) -> Clause {
        let (graph, Binding { mode, name, .. }) = (self.algebra.graph(), binding);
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
            vec![self.provided(mode, ends, false, body)]
        };
        let finite = ends.into_iter().zip(is_infinite).filter(|(_, is_infinite)| !is_infinite);
        let defined = finite.map(|(end, _)| {
            let function = self.algebra.problem.graph.minus_one_if_defined(end);
            self.comparison(function, false)
        });
        Clause::join(Mode::All, defined.chain([Clause::join(mode, parts)]))
    }

    /// A part of a quantifier that counts only where `smaller <= larger`, or with `is_strict` where it is less.
    fn provided(&mut self, mode: Mode, [smaller, larger]: [NodeId; 2], is_strict: bool, part: Clause) -> Clause {
        let function =
            if mode == Mode::All { self.algebra.sub(larger, smaller) } else { self.algebra.sub(smaller, larger) };
        Clause::join(mode.unless(true), [self.comparison(function, is_strict != (mode == Mode::All)), part])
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
            let is_moving = self.algebra.graph().constant(*start).is_none();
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
                part = self.provided(mode, order, false, part);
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
                    part = self.provided(mode, in_order(ends[1 - side], values[0].1), false, part);
                    part = self.provided(mode, in_order(*start, ends[side]), true, part);
                }
                self.tails.pop();
                parts.push(part.quantify(self.algebra.graph(), mode, share));
            }
        }
        self.copies = copies;
        parts
    }

    /// The body, quantified over a parameter. The first of the `values` is the name's.
    fn over(&mut self, binding: Binding, parameter: NodeId, values: &[(NodeId, NodeId)]) -> Clause {
        self.readings.insert(parameter, values[0]);
        self.with(binding, values).quantify(self.algebra.graph(), binding.mode, parameter)
    }

    fn with(&mut self, binding: Binding, values: &[(NodeId, NodeId)]) -> Clause {
        self.values.extend(values);
        let clause = self.clause(binding.body, binding.is_negated);
        self.values.truncate(self.values.len() - values.len());
        clause
    }
}
