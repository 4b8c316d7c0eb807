//! A graph's variables, parameters and bound names.

use super::domain::{Declaration, Domain};
use super::graph::Graph;
use super::node::{Node, NodeId};
use crate::Bounds;

impl Graph {
    pub(crate) fn add_variable(&mut self, declaration: Declaration) -> NodeId {
        self.variables.push(declaration);
        self.input(Node::Variable(self.variables.len() - 1))
    }

    pub(crate) fn add_parameter(&mut self, declaration: Declaration) -> NodeId {
        self.parameters.push(declaration);
        self.input(Node::Parameter(self.parameters.len() - 1))
    }

    /// A declaration with no name, from one double to another.
    pub(crate) fn between(&mut self, side: Bounds) -> Declaration {
        let ends = [side.lo, side.hi].map(|end| self.exact(end));
        Declaration { name: String::new(), domain: Domain::exactly(side), ends }
    }

    /// The declaration of a variable's or a parameter's node.
    pub(crate) fn declaration(&self, id: NodeId) -> Option<&Declaration> {
        match *self.node(id) {
            Node::Variable(index) => Some(&self.variables[index]),
            Node::Parameter(index) => Some(&self.parameters[index]),
            _ => None,
        }
    }

    /// The same, for a parameter only.
    pub(crate) fn parameter(&self, id: NodeId) -> Option<&Declaration> {
        self.declaration(id).filter(|_| matches!(self.node(id), Node::Parameter(_)))
    }

    /// The domain of a node that is known to be a variable or a parameter.
    pub(crate) fn domain(&self, id: NodeId) -> Domain {
        self.declaration(id).expect("it is an input").domain
    }

    /// What the user calls an input or a bound name.
    pub(crate) fn name(&self, id: NodeId) -> &str {
        match *self.node(id) {
            Node::Bound(index) => &self.bound_names[index],
            _ => self.declaration(id).map_or("", |input| &input.name),
        }
    }

    /// The enclosure of a constant, or the domain of an input.
    pub(crate) fn leaf(&self, id: NodeId) -> Bounds {
        let known = self.constant(id).or_else(|| self.declaration(id).map(Declaration::bounds));
        known.unwrap_or(Bounds::new(f64::NEG_INFINITY, f64::INFINITY))
    }

    /// The interval constants that an expression depends on, also through its parameters' domains.
    pub(crate) fn unknowns_behind(&self, root: NodeId) -> Vec<NodeId> {
        let is_uncertain = |parameter: &Declaration| parameter.ends.iter().any(|&end| self.is_uncertain(end));
        let nodes = if self.parameters.iter().any(is_uncertain) { self.subexpressions(root) } else { Vec::new() };
        let ends = nodes.into_iter().filter_map(|id| self.parameter(id)).flat_map(|parameter| parameter.ends);
        std::iter::once(root).chain(ends).flat_map(|id| self.unknowns_in(id)).collect()
    }

    /// The parameters and the bound names.
    pub(crate) fn quantified_count(&self) -> usize {
        self.parameters.len() + self.bound_names.len()
    }

    pub(super) fn has_unbounded(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.bounds().width().is_infinite())
    }

    /// That of a box of the variables. One that is fixed to a point counts as width 1.
    pub(crate) fn volume(&self, sides: impl Iterator<Item = Bounds>) -> f64 {
        sides
            .zip(&self.variables)
            .filter(|(_, variable)| !variable.domain.is_point())
            .map(|(side, _)| side.width())
            .product()
    }
}
