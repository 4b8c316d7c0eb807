//! The parts that expressions are made of.

use crate::number::interval::decimal::Decimal;
use crate::operator::Operator;

/// A node's place in its graph. Operands come before the nodes that use them.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub(crate) struct NodeId(pub(super) u32);

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node is. Two inexact numbers are one node only if they are the same real: an equal
/// enclosure is not enough, since contraction takes a shared node to have a single value.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Node {
    Variable(usize),
    Parameter(usize),
    /// A name that a quantifier binds. Only a formula as it is written has these.
    Bound(usize),
    /// A double, by its bits.
    Exact(u64),
    Decimal(Decimal),
    Pi,
    /// A number known only to lie in an interval, by its place in the graph.
    Unknown(usize),
    /// A unary operator has its operand twice.
    Apply(Operator, NodeId, NodeId),
}
