//! Building expressions in a problem's graph, and enclosing them over the domains.

use rustc_hash::FxHashMap;

use crate::model::graph::{Graph, Node, NodeId};
use crate::model::problem::{Declaration, Domain};
use crate::number::interval::{Interval, Reference};
use crate::operator::{Operator, Regularity};
use crate::{Bounds, Problem};

/// Rewriting gives up once it has added this many nodes.
const MOST_NEW_NODES: usize = 200_000;

/// How near to an open end the values are that proofs use.
const NEAREST: f64 = 1e-100;

/// Its operations drop `0*a` and `a - a` even where `a` is undefined, so the caller must keep track of domains.
pub(super) struct Algebra<'p> {
    pub(super) problem: &'p mut Problem,
    pub(super) zero: NodeId,
    pub(super) one: NodeId,
    /// Those of the graph's first nodes.
    ranges: Vec<(Reference, Regularity)>,
    most_nodes: usize,
}

macro_rules! binary {
    ($($method:ident $operator:ident),*) => {
        $(pub(super) fn $method(&mut self, a: NodeId, b: NodeId) -> NodeId {
            self.combine(Operator::$operator, a, b)
        })*
    };
}

impl<'p> Algebra<'p> {
    pub(super) fn new(problem: &'p mut Problem) -> Self {
        let (zero, one) = (problem.graph.exact(0.0), problem.graph.exact(1.0));
        Self { most_nodes: problem.graph.len() + MOST_NEW_NODES, problem, zero, one, ranges: Vec::new() }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.graph().len() > self.most_nodes
    }

    pub(super) fn graph(&self) -> &Graph {
        &self.problem.graph
    }

    pub(super) fn number(&mut self, value: f64) -> NodeId {
        self.problem.graph.exact(value)
    }

    binary!(add Add, sub Sub, mul Mul, div Div, min Min, max Max);

    pub(super) fn unary(&mut self, operator: Operator, a: NodeId) -> NodeId {
        self.combine(operator, a, a)
    }

    pub(super) fn neg(&mut self, a: NodeId) -> NodeId {
        self.unary(Operator::Neg, a)
    }

    pub(super) fn scale(&mut self, factor: f64, a: NodeId) -> NodeId {
        let factor = self.number(factor);
        self.mul(factor, a)
    }

    pub(super) fn powi(&mut self, a: NodeId, degree: f64) -> NodeId {
        let degree = self.number(degree);
        self.problem.graph.power(a, degree).expect("the degree is a whole number")
    }

    /// Applies an operator as it is, so that the result is defined exactly where it should be.
    pub(super) fn apply(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        self.problem.graph.apply(operator, a, b)
    }

    pub(super) fn combine(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        use Operator::{Add, Div, Mul, Neg, Sqr, Sub};
        match (operator, self.graph().operation(a)) {
            (Add, _) if a == self.zero => b,
            (Add | Sub, _) if b == self.zero => a,
            (Sub, _) if a == b => self.zero,
            (Sub, _) if a == self.zero => self.neg(b),
            (Mul | Div, _) if a == self.zero || b == self.one => a,
            (Mul, _) if b == self.zero || a == self.one => b,
            (Mul, _) if a == b => self.unary(Sqr, a),
            (Neg, Some((Neg, inner, _))) => inner,
            _ => self.apply(operator, a, b),
        }
    }

    /// `root` with some of its leaves replaced.
    pub(super) fn substitute(&mut self, root: NodeId, values: &[(NodeId, NodeId)]) -> NodeId {
        let mut images: FxHashMap<_, _> = values.iter().copied().collect();
        for id in self.graph().subexpressions(root) {
            if let Some((operator, a, b)) =
                self.graph().operation(id).filter(|(_, a, b)| images.contains_key(a) || images.contains_key(b))
            {
                let [a, b] = [a, b].map(|operand| *images.get(&operand).unwrap_or(&operand));
                images.insert(id, self.combine(operator, a, b));
            }
        }
        *images.get(&root).unwrap_or(&root)
    }

    /// The declaration of a variable or parameter.
    pub(super) fn input(&self, id: NodeId) -> Option<&Declaration> {
        match *self.graph().node(id) {
            Node::Variable(index) => Some(&self.problem.variables[index]),
            Node::Parameter(index) => Some(&self.problem.parameters[index]),
            _ => None,
        }
    }

    /// The parameters that `root` depends on and that are more than a point, each with its exact ends.
    pub(super) fn parameters(&self, root: NodeId) -> Vec<(NodeId, [NodeId; 2])> {
        let parameters = self
            .graph()
            .subexpressions(root)
            .into_iter()
            .filter(|&id| matches!(self.graph().node(id), Node::Parameter(_)));
        parameters
            .filter_map(|id| self.input(id).filter(|input| !input.domain.is_point()).map(|input| (id, input.ends)))
            .collect()
    }

    /// A new parameter, if its ends are constants that are proved to be in order.
    pub(super) fn parameter(&mut self, ends: [NodeId; 2]) -> Option<NodeId> {
        let domain = Domain { lower: self.graph().constant(ends[0])?, upper: self.graph().constant(ends[1])? };
        (domain.lower.hi < domain.upper.lo && domain.outer().width().is_finite()).then(|| {
            self.problem.parameters.push(Declaration { name: String::new(), domain, ends });
            self.problem.graph.parameter(self.problem.parameters.len() - 1)
        })
    }

    /// A new parameter that comes as near to one of its ends as one likes, but never takes that value.
    ///
    /// That end's enclosure is widened inward. So bounds from above cover the end, and no proof takes it for a member.
    pub(super) fn open_parameter(&mut self, ends: [NodeId; 2], open_side: usize) -> Option<NodeId> {
        let parameter = self.parameter(ends)?;
        let Domain { lower, upper } = &mut self.problem.parameters.last_mut()?.domain;
        match open_side {
            0 => lower.hi = (lower.hi + NEAREST).next_up(),
            _ => upper.lo = (upper.lo - NEAREST).next_down(),
        }
        (lower.hi < upper.lo).then_some(parameter)
    }

    pub(super) fn is_open_at(&self, parameter: NodeId, end: NodeId) -> bool {
        let Domain { lower, upper } = self.problem.parameter(parameter).domain;
        ![lower, upper].contains(&self.leaf(end))
    }

    /// Its values and its regularity over all the domains.
    pub(super) fn enclose(&mut self, root: NodeId) -> (Reference, Regularity) {
        for id in self.graph().ids(self.ranges.len()..root.index() + 1) {
            self.ranges.push(match self.graph().operation(id) {
                Some((operator, a, b)) => {
                    let ((a, of_a), (b, of_b)) = (self.ranges[a.index()], self.ranges[b.index()]);
                    let (values, own) = apply_or_empty(operator, a, b);
                    (values, own.min(of_a).min(of_b))
                }
                None => (Reference::from_bounds(self.leaf(id)), Regularity::Continuous),
            });
        }
        self.ranges[root.index()]
    }

    pub(super) fn range(&mut self, root: NodeId) -> Reference {
        self.enclose(root).0
    }

    /// The enclosure of a constant, or the domain of an input.
    pub(super) fn leaf(&self, id: NodeId) -> Bounds {
        leaf(self.problem, id)
    }
}

fn leaf(problem: &Problem, id: NodeId) -> Bounds {
    match *problem.graph.node(id) {
        Node::Variable(index) => problem.variables[index].bounds(),
        Node::Parameter(index) => problem.parameters[index].bounds(),
        _ => problem.graph.constant(id).unwrap_or(Bounds::new(f64::NEG_INFINITY, f64::INFINITY)),
    }
}

/// Whether one evaluation over all the domains proves an expression defined.
pub(crate) fn is_defined(problem: &Problem, root: NodeId) -> bool {
    let mut ranges = FxHashMap::default();
    problem.graph.is_total(root)
        || problem.graph.subexpressions(root).into_iter().all(|id| {
            let (range, regularity) = match problem.graph.operation(id) {
                Some((operator, a, b)) => apply_or_empty(operator, ranges[&a], ranges[&b]),
                None => (Reference::from_bounds(leaf(problem, id)), Regularity::Continuous),
            };
            ranges.insert(id, range);
            regularity > Regularity::Partial
        })
}

pub(super) fn apply_or_empty(operator: Operator, a: Reference, b: Reference) -> (Reference, Regularity) {
    if a.is_empty() || b.is_empty() { (Reference::empty(), Regularity::Partial) } else { operator.apply(a, b) }
}
