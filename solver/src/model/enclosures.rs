//! Plain interval evaluation on a graph, for the questions that building and rewriting ask.

use super::graph::Graph;
use super::node::NodeId;
use crate::Bounds;
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::operator::Regularity;

/// The values and the regularity of each node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Enclosures(Vec<(Reference, Regularity)>);

impl Enclosures {
    /// Evaluates `nodes` in order, with `leaf` for the inputs and constants, and returns the result for `root`.
    pub(crate) fn evaluate(
        &mut self,
        graph: &Graph,
        root: NodeId,
        nodes: impl Iterator<Item = NodeId>,
        leaf: impl Fn(NodeId) -> Bounds,
    ) -> (Reference, Regularity) {
        let undefined = (Reference::empty(), Regularity::Partial);
        self.0.resize(self.0.len().max(root.index() + 1), undefined);
        for id in nodes {
            self.0[id.index()] =
                match graph.operation(id).map(|(operator, a, b)| (operator, self.0[a.index()], self.0[b.index()])) {
                    None => (Reference::from_bounds(leaf(id)), Regularity::Continuous),
                    Some((_, (a, _), (b, _))) if a.is_empty() || b.is_empty() => undefined,
                    Some((operator, (a, of_a), (b, of_b))) => {
                        let (values, own) = operator.apply(a, b);
                        (values, own.min(of_a).min(of_b))
                    }
                };
        }
        self.0[root.index()]
    }

    /// Over all the domains. Each node is evaluated once, so the same value must serve for nothing else.
    pub(crate) fn over_domains(&mut self, graph: &Graph, root: NodeId) -> (Reference, Regularity) {
        self.evaluate(graph, root, graph.ids(self.0.len()..root.index() + 1), |id| graph.leaf(id))
    }

    /// Whether that proves an expression defined.
    pub(crate) fn is_defined(&mut self, graph: &Graph, root: NodeId) -> bool {
        graph.is_total(root) || self.over_domains(graph, root).1 > Regularity::Partial
    }
}
