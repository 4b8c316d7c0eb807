//! Expressions as a directed acyclic graph in which identical subexpressions are one node, with their inputs.

use std::collections::{BTreeSet, BinaryHeap, HashMap};
use std::convert::identity;
use std::fmt;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::domain::Declaration;
use super::node::{Node, NodeId};
use crate::Bounds;
use crate::number::Reference;
use crate::number::interval::decimal::Decimal;
use crate::number::interval::{Interval, PI};
use crate::operator::{Operator, Regularity};

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    /// The enclosure, if the node depends on no input and is proved to be defined.
    constant: Option<Bounds>,
    /// Whether it is defined whatever the inputs are.
    total: bool,
    /// Whether it depends on a [`Node::Unknown`].
    uncertain: bool,
}

/// Why a constant cannot be an exponent.
#[derive(Debug, PartialEq)]
pub(crate) enum ExponentError {
    TooLarge,
    /// Rounding hides whether it is whole, which decides whether a negative base is allowed.
    PerhapsWhole,
}

impl fmt::Display for ExponentError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::TooLarge => "this exponent is too large",
            Self::PerhapsWhole => "cannot tell whether this exponent is a whole number",
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    entries: Vec<Entry>,
    ids: HashMap<Node, NodeId>,
    pub(crate) variables: Vec<Declaration>,
    pub(crate) parameters: Vec<Declaration>,
    /// Those of the [`Node::Bound`]s.
    pub(super) bound_names: Vec<String>,
}

impl AsRef<Self> for Graph {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// A value for each node of `root`, operands first. It is the one that is `given`, or else `leaf` of the node, or
/// `apply` to the node, its operator and its operands' values. `context` has the graph, and `apply` may add to that.
pub(crate) fn fold<C: AsRef<Graph>, T: Copy>(
    context: &mut C,
    root: NodeId,
    given: &[(NodeId, T)],
    leaf: impl Fn(NodeId) -> T,
    mut apply: impl FnMut(&mut C, NodeId, (Operator, T, T)) -> T,
) -> FxHashMap<NodeId, T> {
    let mut values = FxHashMap::from_iter(given.iter().copied());
    for id in context.as_ref().subexpressions(root) {
        if !values.contains_key(&id) {
            let operation = context.as_ref().operation(id).map(|(operator, a, b)| (operator, values[&a], values[&b]));
            values.insert(id, operation.map_or_else(|| leaf(id), |operation| apply(context, id, operation)));
        }
    }
    values
}

/// What each node of `root` becomes when some are replaced. `apply` makes those whose operands have changed.
pub(crate) fn images<C: AsRef<Graph>>(
    context: &mut C,
    root: NodeId,
    values: &[(NodeId, NodeId)],
    apply: fn(&mut C, Operator, NodeId, NodeId) -> NodeId,
) -> FxHashMap<NodeId, NodeId> {
    fold(context, root, values, identity, |context, id, (operator, a, b)| {
        if context.as_ref().operation(id) == Some((operator, a, b)) { id } else { apply(context, operator, a, b) }
    })
}

impl Graph {
    /// About the memory that it takes, with the spare room of its tables.
    pub(crate) fn bytes(&self) -> usize {
        self.len() * (size_of::<Entry>() + 2 * size_of::<(Node, NodeId)>())
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The nodes whose indices are in a range.
    pub(crate) fn ids(&self, indices: Range<usize>) -> impl Iterator<Item = NodeId> + use<> {
        indices.map(|index| NodeId(index as u32))
    }

    /// The operator and operands of a node that is not a constant.
    pub(crate) fn operation(&self, id: NodeId) -> Option<(Operator, NodeId, NodeId)> {
        match (self.constant(id), self.node(id)) {
            (None, &Node::Apply(operator, a, b)) => Some((operator, a, b)),
            _ => None,
        }
    }

    pub(crate) fn node(&self, id: NodeId) -> &Node {
        &self.entries[id.0 as usize].node
    }

    pub(crate) fn constant(&self, id: NodeId) -> Option<Bounds> {
        self.entries[id.0 as usize].constant
    }

    /// `root` and all that its value is computed from, operands first. Constants count as leaves.
    pub(crate) fn subexpressions(&self, root: NodeId) -> Vec<NodeId> {
        self.needed_by(&[root])
    }

    /// The same for several roots together.
    pub(crate) fn needed_by(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let (mut found, mut unvisited) = (Vec::new(), BinaryHeap::from(roots.to_vec()));
        while let Some(id) = unvisited.pop() {
            if found.last() != Some(&id) {
                found.push(id);
                if let Some((_, a, b)) = self.operation(id) {
                    unvisited.extend([a, b]);
                }
            }
        }
        found.reverse();
        found
    }

    pub(crate) fn is_uncertain(&self, id: NodeId) -> bool {
        self.entries[id.0 as usize].uncertain
    }

    /// Each [`Node::Unknown`] that `root` depends on.
    pub(crate) fn unknowns_in(&self, root: NodeId) -> Vec<NodeId> {
        let (mut unknowns, mut unvisited) = (Vec::new(), BTreeSet::from_iter(self.is_uncertain(root).then_some(root)));
        while let Some(id) = unvisited.pop_last() {
            match *self.node(id) {
                Node::Apply(_, a, b) => {
                    unvisited.extend([a, b].into_iter().filter(|&operand| self.is_uncertain(operand)))
                }
                _ => unknowns.push(id),
            }
        }
        unknowns
    }

    pub(crate) fn is_total(&self, id: NodeId) -> bool {
        self.entries[id.0 as usize].total
    }

    pub(crate) fn is_zero(&self, id: NodeId) -> bool {
        self.constant(id) == Some(Bounds::point(0.0))
    }

    /// The node of a variable, a parameter or a bound name that has been declared.
    pub(crate) fn input(&mut self, node: Node) -> NodeId {
        self.intern(node, None, true)
    }

    /// Whether it is the end of an unbounded range. No operator is applied to those.
    pub(crate) fn is_infinite(&self, id: NodeId) -> bool {
        matches!(*self.node(id), Node::Exact(bits) if f64::from_bits(bits).is_infinite())
    }

    /// A constraint that holds exactly where `root` is defined.
    pub(crate) fn minus_one_if_defined(&mut self, root: NodeId) -> NodeId {
        let (zero, one) = (self.exact(0.0), self.exact(1.0));
        let nothing = self.apply(Operator::Mul, zero, root);
        self.apply(Operator::Sub, nothing, one)
    }

    /// `root` with some nodes replaced. It is undefined wherever the same operations on the new nodes are.
    pub(crate) fn replaced(&mut self, root: NodeId, values: &[(NodeId, NodeId)]) -> NodeId {
        images(self, root, values, Self::apply)[&root]
    }

    pub(crate) fn exact(&mut self, value: f64) -> NodeId {
        let value = value + 0.0;
        self.intern(Node::Exact(value.to_bits()), Some(Bounds::point(value)), true)
    }

    pub(crate) fn decimal(&mut self, decimal: &Decimal) -> NodeId {
        self.number(Node::Decimal(decimal.clone()), decimal.enclosure())
    }

    pub(crate) fn pi(&mut self) -> NodeId {
        self.number(Node::Pi, PI)
    }

    pub(crate) fn unknown(&mut self, enclosure: Bounds) -> NodeId {
        self.number(Node::Unknown(self.entries.len()), enclosure)
    }

    pub(crate) fn unary(&mut self, operator: Operator, operand: NodeId) -> NodeId {
        self.apply(operator, operand, operand)
    }

    /// Any binary operator but a power, which is [`Graph::power`].
    pub(crate) fn binary(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        match operator {
            Operator::Add | Operator::Sub if self.is_zero(b) => a,
            Operator::Mul if a == b => self.unary(Operator::Sqr, a),
            // Dropping the other factor must not make an undefined point defined.
            Operator::Mul if self.is_zero(a) && self.is_total(b) => a,
            Operator::Mul if self.is_zero(b) && self.is_total(a) => b,
            _ => self.apply(operator, a, b),
        }
    }

    /// A constant whole exponent allows any base; any other exponent makes a real power.
    pub(crate) fn power(&mut self, base: NodeId, exponent: NodeId) -> Result<NodeId, ExponentError> {
        let Some(value) = self.constant(exponent).filter(|value| value.lo.ceil() <= value.hi) else {
            return Ok(self.apply(Operator::Pow, base, exponent));
        };
        let degree = value.lo.abs();
        if degree > f64::from(u32::MAX) {
            return Err(ExponentError::TooLarge);
        }
        if !value.is_point() {
            return Err(ExponentError::PerhapsWhole);
        }
        let power = match degree as u32 {
            1 => base,
            2 => self.unary(Operator::Sqr, base),
            _ => {
                let degree = self.exact(degree);
                self.apply(Operator::Powi, base, degree)
            }
        };
        if value.lo >= 0.0 {
            return Ok(power);
        }
        let one = self.exact(1.0);
        Ok(self.apply(Operator::Div, one, power))
    }

    /// With no simplification. Rewriting uses it to give a node other operands.
    pub(crate) fn apply(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        let node = Node::Apply(operator, a, b);
        let range = |id| self.constant(id).map_or(Reference::entire(), Reference::from_bounds);
        let (value, regularity) = operator.apply(range(a), range(b));
        let total = regularity >= Regularity::Defined && self.is_total(a) && self.is_total(b);
        if total && self.constant(a).is_some() && self.constant(b).is_some() {
            self.number(node, value.bounds())
        } else {
            self.intern(node, None, total)
        }
    }

    fn number(&mut self, node: Node, enclosure: Bounds) -> NodeId {
        if enclosure.is_point() { self.exact(enclosure.lo) } else { self.intern(node, Some(enclosure), true) }
    }

    fn intern(&mut self, node: Node, constant: Option<Bounds>, total: bool) -> NodeId {
        let uncertain = match node {
            Node::Apply(_, a, b) => self.is_uncertain(a) || self.is_uncertain(b),
            _ => matches!(node, Node::Unknown(_)),
        };
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.entries.push(Entry { node: node.clone(), constant, total, uncertain });
            NodeId(self.entries.len() as u32 - 1)
        })
    }
}
