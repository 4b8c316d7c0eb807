//! Formulas written in Rust.

use std::marker::PhantomData;
use std::ops;
use std::sync::Arc;

use super::{Expr, Operand, ProblemBuilder};
use crate::model::{Comparison, Formula, Mode, NodeId, Relation};

/// Connectives and quantifiers inside one another.
const MOST_DEPTH: usize = 200;

/// A formula of a [`ProblemBuilder`]: comparisons under `and`, `or`, `implies`, `!` and quantifiers.
///
/// A comparison with an undefined side is neither true nor false, and so is its negation.
///
/// ```
/// use paveall_solver::{Location, ProblemBuilder, Solver};
///
/// let builder = ProblemBuilder::new();
/// let (x, y) = (builder.variable("x", 0.0..=3.0), builder.parameter("y", -1.0..=1.0));
/// builder.require(builder.exists("z", -0.5, 0.5, |z| (y - z).abs().is_at_most(x)));
/// builder.require(builder.forall("t", 0.0, x, |t| t.is_below(2.0).or(t.is_above(2.5))));
///
/// // The solutions are [0.5, 2).
/// let paving = Solver::new(&builder.build()?).solve()?;
/// assert_eq!([0.4, 1.0, 2.8].map(|x| paving.locate(&[x]) == Some(Location::Inner)), [false, true, false]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "it is a constraint only once it is given to `ProblemBuilder::require`"]
pub struct Condition<'a> {
    builder: Arc<ProblemBuilder>,
    formula: Formula,
    depth: usize,
    /// It borrows nothing, but programs name this lifetime.
    borrow: PhantomData<&'a ()>,
}

impl ProblemBuilder {
    /// Adds the constraint that a formula be true, for all values of the parameters.
    pub fn require(&self, condition: Condition<'_>) {
        let formula = self.own(condition).formula;
        let outcome = self.draft().require(formula);
        self.mistakes().extend(outcome.err());
    }

    /// Whether `body` is true for every value from `lower` to `upper`; true if there is none.
    /// An end may be an expression, or an infinite `f64`.
    pub fn forall<'a>(
        &'a self,
        name: &str,
        lower: impl Operand<'a>,
        upper: impl Operand<'a>,
        body: impl FnOnce(Expr<'a>) -> Condition<'a>,
    ) -> Condition<'a> {
        self.quantified(Mode::All, name, [self.end(lower, f64::NEG_INFINITY), self.end(upper, f64::INFINITY)], body)
    }

    /// Whether `body` is true for some value from `lower` to `upper`.
    pub fn exists<'a>(
        &'a self,
        name: &str,
        lower: impl Operand<'a>,
        upper: impl Operand<'a>,
        body: impl FnOnce(Expr<'a>) -> Condition<'a>,
    ) -> Condition<'a> {
        self.quantified(Mode::Any, name, [self.end(lower, f64::NEG_INFINITY), self.end(upper, f64::INFINITY)], body)
    }

    fn end<'a>(&'a self, end: impl Operand<'a>, infinity: f64) -> NodeId {
        let end =
            if end.number() == Some(infinity) { self.node(|graph| graph.exact(infinity)) } else { end.within(self) };
        let allowed = self.draft().check_uncompared(end.id);
        self.mistakes().extend(allowed.err());
        end.id
    }

    fn quantified<'a>(
        &'a self,
        mode: Mode,
        name: &str,
        ends: [NodeId; 2],
        body: impl FnOnce(Expr<'a>) -> Condition<'a>,
    ) -> Condition<'a> {
        let name = self.draft().bind(name);
        let name = name.map_or_else(|cause| self.mistake(cause), |id| Expr { builder: self, id });
        let Condition { formula, depth, .. } = self.own(body(name));
        self.condition(Ok(Formula::Quantified { mode, name: name.id, ends, body: Box::new(formula) }), depth + 1)
    }

    fn own(&self, condition: Condition<'_>) -> Condition<'static> {
        let is_own = condition.builder.is(self);
        self.condition(
            is_own.then_some(condition.formula).ok_or_else(|| "a formula comes from another builder".to_owned()),
            condition.depth,
        )
    }

    fn condition(&self, formula: Result<Formula, String>, depth: usize) -> Condition<'static> {
        match formula {
            Ok(_) if depth > MOST_DEPTH => {
                self.condition(Err(format!("a formula is more than {MOST_DEPTH} levels deep")), 0)
            }
            Ok(formula) => Condition { builder: Arc::new(self.shared()), formula, depth, borrow: PhantomData },
            Err(cause) => self.condition(Ok(Formula::at_most_zero(self.mistake(cause).id)), 0),
        }
    }
}

impl<'a> Expr<'a> {
    /// The formula `self <= bound`.
    pub fn is_at_most(self, bound: impl Operand<'a>) -> Condition<'a> {
        (self - bound).compared_with_zero(Relation::AtMost)
    }

    /// The formula `self < bound`.
    pub fn is_below(self, bound: impl Operand<'a>) -> Condition<'a> {
        (self - bound).compared_with_zero(Relation::Below)
    }

    /// The formula `self >= bound`.
    pub fn is_at_least(self, bound: impl Operand<'a>) -> Condition<'a> {
        bound.within(self.builder).is_at_most(self)
    }

    /// The formula `self > bound`.
    pub fn is_above(self, bound: impl Operand<'a>) -> Condition<'a> {
        bound.within(self.builder).is_below(self)
    }

    fn compared_with_zero(self, relation: Relation) -> Condition<'a> {
        let formula = self.builder.draft().comparison(Comparison { function: self.id, relation });
        self.builder.condition(formula, 0)
    }
}

impl Condition<'_> {
    /// The same formula, which may then outlive the expressions that it was made of.
    pub fn into_owned(self) -> Condition<'static> {
        self.builder.condition(Ok(self.formula), self.depth)
    }

    /// True where both are, and false where either is.
    pub fn and(self, other: Self) -> Self {
        self.joined(Mode::All, other)
    }

    /// True where either is, and false where both are.
    pub fn or(self, other: Self) -> Self {
        self.joined(Mode::Any, other)
    }

    /// The same as `(!self).or(other)`.
    pub fn implies(self, other: Self) -> Self {
        (!self).or(other)
    }

    fn joined(self, mode: Mode, other: Self) -> Self {
        let other = self.builder.own(other);
        let (mut parts, depth) = match self.formula {
            Formula::Junction(own, parts) if own == mode => (parts, self.depth),
            formula => (vec![formula], self.depth + 1),
        };
        parts.push(other.formula);
        self.builder.condition(Ok(Formula::Junction(mode, parts)), depth.max(other.depth + 1))
    }
}

impl ops::Not for Condition<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self { formula: self.formula.negated(), ..self }
    }
}
