//! Building expressions in a graph, and enclosing them over the domains.

use super::tuning::*;
use crate::limits::Budget;
use crate::margins::OPEN_END;
use crate::model::{Declaration, Domain, Enclosures, Graph, NodeId, images};
use crate::number::Reference;
use crate::operator::{Operator, Regularity};

/// Its operations drop `0*a` and `a - a` even where `a` is undefined, so the caller must keep track of domains.
pub(super) struct Algebra<'p> {
    pub(super) graph: &'p mut Graph,
    pub(super) budget: &'p Budget<'p>,
    pub(super) zero: NodeId,
    pub(super) one: NodeId,
    ranges: Enclosures,
    /// The memory for evaluations at points.
    pub(super) at_points: Enclosures,
    first_new: usize,
}

impl AsRef<Graph> for Algebra<'_> {
    fn as_ref(&self) -> &Graph {
        self.graph
    }
}

macro_rules! binary {
    ($($method:ident $operator:ident),*) => {
        $(pub(super) fn $method(&mut self, a: NodeId, b: NodeId) -> NodeId {
            self.combine(Operator::$operator, a, b)
        })*
    };
}

impl<'p> Algebra<'p> {
    pub(super) fn new(graph: &'p mut Graph, budget: &'p Budget<'p>) -> Self {
        let (zero, one, [ranges, at_points]) = (graph.exact(0.0), graph.exact(1.0), Default::default());
        Self { first_new: graph.len(), graph, budget, zero, one, ranges, at_points }
    }

    /// Whether a rewriting that can be done without should be given up.
    pub(super) fn is_spent(&self) -> bool {
        self.graph.len() > self.first_new + MOST_NEW_NODES || self.budget.admit(self.graph.bytes()).is_err()
    }

    pub(super) fn number(&mut self, value: f64) -> NodeId {
        self.graph.exact(value)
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
        self.graph.power(a, degree).expect("the degree is a whole number")
    }

    /// Applies an operator as it is, so that the result is defined exactly where it should be.
    pub(super) fn apply(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        self.graph.apply(operator, a, b)
    }

    pub(super) fn combine(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        use Operator::{Add, Div, Mul, Neg, Sqr, Sub};
        match (operator, self.graph.operation(a)) {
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

    /// `root` with some of its leaves replaced, and simplified. Unlike [`Graph::replaced`], it may be defined in more places.
    pub(super) fn substitute(&mut self, root: NodeId, values: &[(NodeId, NodeId)]) -> NodeId {
        images(self, root, values, Self::combine)[&root]
    }

    /// The parameters that `root` depends on and that are more than a point, each with its exact ends.
    pub(super) fn parameters(&self, root: NodeId) -> Vec<(NodeId, [NodeId; 2])> {
        let free = |id| self.graph.parameter(id).filter(|input| !input.domain.is_point()).map(|input| (id, input.ends));
        self.graph.subexpressions(root).into_iter().filter_map(free).collect()
    }

    /// A new parameter, if its ends are constants that are proved to be in order.
    pub(super) fn parameter(&mut self, ends: [NodeId; 2]) -> Option<NodeId> {
        let domain = Domain { lower: self.graph.constant(ends[0])?, upper: self.graph.constant(ends[1])? };
        (domain.lower.hi < domain.upper.lo && domain.outer().width().is_finite())
            .then(|| self.graph.add_parameter(Declaration { name: String::new(), domain, ends }))
    }

    /// A new parameter that comes as near to one of its ends as one likes, but never takes that value.
    ///
    /// That end's enclosure is widened inward. So bounds from above cover the end, and no proof takes it for a member.
    pub(super) fn open_parameter(&mut self, ends: [NodeId; 2], open_side: usize) -> Option<NodeId> {
        let parameter = self.parameter(ends)?;
        let Domain { lower, upper } = &mut self.graph.parameters.last_mut()?.domain;
        match open_side {
            0 => lower.hi = (lower.hi + OPEN_END).next_up(),
            _ => upper.lo = (upper.lo - OPEN_END).next_down(),
        }
        (lower.hi < upper.lo).then_some(parameter)
    }

    pub(super) fn is_open_at(&self, parameter: NodeId, end: NodeId) -> bool {
        let Domain { lower, upper } = self.graph.domain(parameter);
        ![lower, upper].contains(&self.graph.leaf(end))
    }

    /// Its values and its regularity over all the domains.
    pub(super) fn enclose(&mut self, root: NodeId) -> (Reference, Regularity) {
        self.ranges.over_domains(self.graph, root)
    }

    pub(super) fn range(&mut self, root: NodeId) -> Reference {
        self.enclose(root).0
    }

    pub(super) fn is_defined(&mut self, root: NodeId) -> bool {
        self.ranges.is_defined(self.graph, root)
    }
}
