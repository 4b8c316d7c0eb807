//! The syntax tree of a problem file. Names are spans of the text.

use super::fault::Span;
use crate::model::Mode;
use crate::number::interval::decimal::Decimal;
use crate::operator::Operator;

pub(super) enum Item {
    Declaration(Role, Declared),
    Function(Function),
    Objective {
        keyword: Span,
        is_maximised: bool,
        expression: Expression,
    },
    Statement(Statement),
    /// A sign after `/` or `^` whose operand a `*` or `/` follows, which Ibex reads otherwise.
    InnerSign(Span),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Constant,
    Variable,
    Parameter,
}

/// `name[rows][columns]`, with a value or domain where the place allows one.
pub(super) struct Declared {
    pub(super) name: Span,
    pub(super) dimensions: Vec<Expression>,
    pub(super) value: Option<Expression>,
}

pub(super) struct Function {
    pub(super) name: Span,
    pub(super) arguments: Vec<Declared>,
    pub(super) locals: Vec<(Span, Expression)>,
    pub(super) result: Expression,
}

pub(super) enum Statement {
    /// A relation that stands alone.
    Atom(Box<Atom>),
    Formula(Expression),
    Loop(Box<Counted>, Vec<Statement>),
}

/// `counter = first:last`
pub(super) struct Counted {
    pub(super) counter: Span,
    pub(super) first: Expression,
    pub(super) last: Expression,
}

/// A formula with no connective or quantifier.
pub(super) enum Atom {
    /// `smaller <= larger`, whichever way round it was written. `strict` is the place of a `<` or `>`.
    Inequality { smaller: Expression, larger: Expression, strict: Option<Span>, span: Span },
    /// `left = right`: it names an expression if `left` is a new name, and is refused otherwise.
    Equality { left: Expression, right: Expression, sign: Span },
    /// `expression in [lo, hi]`.
    Membership { member: Expression, range: Expression },
}

pub(super) struct Expression {
    pub(super) form: Form,
    pub(super) span: Span,
}

pub(super) enum Form {
    Number(Decimal),
    Name,
    /// A function call, or an index into a vector or matrix.
    Call(Span, Vec<Expression>),
    Negation(Box<Expression>),
    Transpose(Box<Expression>),
    Power(Box<[Expression; 2]>),
    /// Operators of one precedence, applied from the left. Flat, so a long sum is not a deep tree.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Interval(Box<[Expression; 2]>),
    Row(Vec<Expression>),
    Column(Vec<Expression>),
    Sum(Box<Counted>, Box<Expression>),
    /// The rest are formulas. They share this type so that a parenthesis can open either.
    Atom(Box<Atom>),
    Not(Box<Expression>),
    Junction(Mode, Vec<Expression>),
    /// The name, its range and the body.
    Quantified(Mode, Span, Box<[Expression; 2]>),
}

impl Form {
    pub(super) fn is_formula(&self) -> bool {
        matches!(self, Self::Atom(_) | Self::Not(_) | Self::Junction(..) | Self::Quantified(..))
    }
}
