//! Formulas as they are written: comparisons under connectives and quantifiers.
//!
//! A comparison with an undefined side is neither true nor false, and so is a quantifier with an
//! undefined bound. A solution is a point where each formula is true.

use super::node::NodeId;
use crate::number::interval::Interval;
use crate::operator::Regularity;

/// `and` and `forall`, or `or` and `exists`.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Mode {
    All,
    Any,
}

impl Mode {
    /// Itself, or under a negation the other.
    pub(crate) fn unless(self, is_negated: bool) -> Self {
        if (self == Self::All) == is_negated { Self::Any } else { Self::All }
    }
}

/// How a function compares with zero.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    Below,
}

impl Relation {
    /// Itself, or under a negation the relation that the opposite function has where this one fails.
    pub(crate) fn unless(self, is_negated: bool) -> Self {
        if (self == Self::AtMost) == is_negated { Self::Below } else { Self::AtMost }
    }

    /// Whether a function is true throughout or nowhere, if bounds on its values show either. A NaN shows nothing.
    #[inline]
    pub(crate) fn between(self, lo: f64, hi: f64, regularity: Regularity) -> Option<bool> {
        let (fails, holds) = match self {
            Self::AtMost => (lo > 0.0, hi <= 0.0),
            Self::Below => (lo >= 0.0, hi < 0.0),
        };
        (fails || (holds && regularity > Regularity::Partial)).then_some(!fails)
    }

    /// The same for an enclosure, which is empty where the function is nowhere defined.
    #[inline]
    pub(crate) fn on(self, values: impl Interval, regularity: Regularity) -> Option<bool> {
        self.between(values.lo(), values.hi(), regularity)
    }
}

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) function: NodeId,
    pub(crate) relation: Relation,
}

impl Comparison {
    pub(crate) fn at_most_zero(function: NodeId) -> Self {
        Self { function, relation: Relation::AtMost }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Comparison(Comparison),
    Not(Box<Formula>),
    Junction(Mode, Vec<Formula>),
    /// `name` is a bound name. An end may be any expression, or an infinite number.
    Quantified {
        mode: Mode,
        name: NodeId,
        ends: [NodeId; 2],
        body: Box<Formula>,
    },
}

impl Formula {
    pub(crate) fn at_most_zero(function: NodeId) -> Self {
        Self::Comparison(Comparison::at_most_zero(function))
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    /// Calls `visit` with each expression in it, and the quantifiers around that.
    pub(crate) fn for_each_expression<'f>(
        &'f self,
        around: &mut Vec<&'f Self>,
        visit: &mut impl FnMut(NodeId, &[&Self]),
    ) {
        match self {
            Self::Comparison(comparison) => visit(comparison.function, around),
            Self::Not(inner) => inner.for_each_expression(around, visit),
            Self::Junction(_, parts) => parts.iter().for_each(|part| part.for_each_expression(around, visit)),
            Self::Quantified { ends, body, .. } => {
                ends.iter().for_each(|&end| visit(end, around));
                around.push(self);
                body.for_each_expression(around, visit);
                around.pop();
            }
        }
    }

    /// With each expression changed.
    pub(crate) fn mapped(self, change: &mut impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Comparison(comparison) => {
                Self::Comparison(Comparison { function: change(comparison.function), ..comparison })
            }
            Self::Not(inner) => Self::Not(Box::new(inner.mapped(change))),
            Self::Junction(mode, parts) => {
                Self::Junction(mode, parts.into_iter().map(|part| part.mapped(change)).collect())
            }
            Self::Quantified { mode, name, ends, body } => {
                Self::Quantified { mode, name, ends: ends.map(&mut *change), body: Box::new(body.mapped(change)) }
            }
        }
    }

    pub(crate) fn expressions(&self) -> Vec<NodeId> {
        let mut roots = Vec::new();
        self.for_each_expression(&mut Vec::new(), &mut |root, _| roots.push(root));
        roots
    }
}
