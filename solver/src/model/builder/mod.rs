//! Problems written with Rust's operators.

mod condition;

use std::fmt;
use std::ops::{self, RangeInclusive};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use condition::Condition;

use crate::model::{Declaration, Draft, Graph, NodeId, Objective};
use crate::operator::Operator;
use crate::{Bounds, Problem};

/// Builds a [`Problem`] from expressions. Mistakes are reported together by [`ProblemBuilder::build`].
///
/// An `f64` stands for exactly that double, so `0.1` is not quite a tenth; `x / 10.0` is.
///
/// ```
/// use paveall_solver::ProblemBuilder;
///
/// let builder = ProblemBuilder::new();
/// let x = builder.variable("x", 0.0..=15.0);
/// let y = builder.parameter("y", 0.0..=1.0);
/// (10.0 * y - y.powi(2)).at_most(x);
/// assert_eq!(builder.build()?.constraint_count(), 1);
/// # Ok::<(), paveall_solver::BuildError>(())
/// ```
#[derive(Debug, Default)]
pub struct ProblemBuilder(Arc<Shared>);

/// What a builder shares with the expressions that own it.
#[derive(Debug, Default)]
struct Shared {
    draft: Mutex<Draft>,
    mistakes: Mutex<Vec<String>>,
}

impl ProblemBuilder {
    /// A problem with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a variable, whose solutions are sought.
    pub fn variable(&self, name: &str, domain: RangeInclusive<f64>) -> Expr<'_> {
        self.declare(name, domain, false)
    }

    /// Declares a parameter: the constraints must hold for all its values. An infinite end means
    /// every real number on that side.
    pub fn parameter(&self, name: &str, domain: RangeInclusive<f64>) -> Expr<'_> {
        self.declare(name, domain, true)
    }

    /// A number as an expression.
    pub fn constant(&self, value: f64) -> Expr<'_> {
        if value.is_finite() {
            self.node(|graph| graph.exact(value))
        } else {
            self.mistake(format!("{value} is not a finite number"))
        }
    }

    /// π itself, and not the double nearest to it.
    pub fn pi(&self) -> Expr<'_> {
        self.node(Graph::pi)
    }

    /// Sets the objective of [`Optimizer`](crate::Optimizer). With parameters in it, its largest value counts.
    pub fn minimize(&self, objective: Expr<'_>) {
        self.aim(objective, false);
    }

    /// The same, to make its least value over the parameters as large as can be.
    pub fn maximize(&self, objective: Expr<'_>) {
        self.aim(objective, true);
    }

    fn aim(&self, objective: Expr<'_>, is_maximised: bool) {
        let function = sealed::Operand::within(objective, self).id;
        let scopes = self.draft().check_objective(function);
        self.mistakes().extend(scopes.err());
        self.draft().objective = Some(Ok(Objective { function, is_maximised }));
    }

    /// The problem as it stands.
    pub fn build(&self) -> Result<Problem, BuildError> {
        let (draft, mut mistakes) = (self.draft().clone(), self.mistakes().clone());
        mistakes.extend(draft.graph.variables.is_empty().then(|| "the problem has no variable".to_owned()));
        let is_idle = draft.formulas.is_empty() && draft.objective.is_none();
        mistakes.extend(is_idle.then(|| "the problem has no constraint".to_owned()));
        let problem = draft.finish().map_err(|cause| mistakes.push(cause));
        problem.ok().filter(|_| mistakes.is_empty()).ok_or_else(|| BuildError(mistakes.join("; ")))
    }

    fn draft(&self) -> MutexGuard<'_, Draft> {
        self.0.draft.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn mistakes(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.mistakes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Another handle on the same problem.
    fn shared(&self) -> Self {
        Self(Arc::clone(&self.0))
    }

    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    fn declare(&self, name: &str, domain: RangeInclusive<f64>, universal: bool) -> Expr<'_> {
        let mut draft = self.draft();
        let bounds = Bounds::new(*domain.start(), *domain.end());
        let is_unbounded = bounds.lo < bounds.hi && (bounds.lo.is_infinite() || bounds.hi.is_infinite());
        let is_allowed = (bounds.lo <= bounds.hi && bounds.width().is_finite()) || (universal && is_unbounded);
        let declared = match is_allowed.then_some(bounds) {
            _ if draft.graph.variables.iter().chain(&draft.graph.parameters).any(|known| known.name == name) => {
                Err("it is declared twice".to_owned())
            }
            Some(bounds) => {
                let declaration = Declaration { name: name.to_owned(), ..draft.graph.between(bounds) };
                draft.declare(declaration, universal)
            }
            None => Err(format!("{domain:?} is not a finite range in rising order")),
        };
        drop(draft);
        declared.map_or_else(|cause| self.mistake(format!("`{name}`: {cause}")), |id| Expr { builder: self, id })
    }

    fn node(&self, make: impl FnOnce(&mut Graph) -> NodeId) -> Expr<'_> {
        Expr { builder: self, id: make(&mut self.draft().graph) }
    }

    /// Notes a mistake, and returns an expression to carry on with.
    fn mistake(&self, cause: String) -> Expr<'_> {
        self.mistakes().push(cause);
        self.constant(0.0)
    }
}

/// What is wrong with a problem that was built with operators.
#[derive(Clone, Debug)]
pub struct BuildError(String);

impl fmt::Display for BuildError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for BuildError {}

/// An expression of a [`ProblemBuilder`]. It combines with others and with `f64` by `+ - * /`.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Expr<'a> {
    builder: &'a ProblemBuilder,
    id: NodeId,
}

/// An expression that keeps its builder alive, so that it can be stored anywhere and sent to other threads.
///
/// ```
/// use paveall_solver::{OwnedExpr, ProblemBuilder};
///
/// let x: OwnedExpr = ProblemBuilder::new().variable("x", 0.0..=2.0).into_owned();
/// let square = (x.as_expr() * x.as_expr()).into_owned();
/// let condition = std::thread::spawn(move || square.as_expr().is_at_most(1.0).into_owned()).join().unwrap();
/// x.builder().require(condition);
/// assert_eq!(x.builder().build()?.constraint_count(), 1);
/// # Ok::<(), paveall_solver::BuildError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct OwnedExpr {
    builder: Arc<ProblemBuilder>,
    id: NodeId,
}

impl OwnedExpr {
    /// The expression, to compute with.
    pub fn as_expr(&self) -> Expr<'_> {
        Expr { builder: &self.builder, id: self.id }
    }

    /// The builder that it belongs to.
    pub fn builder(&self) -> &ProblemBuilder {
        &self.builder
    }
}

/// An [`Expr`] or an `f64`.
pub trait Operand<'a>: sealed::Operand<'a> {}

impl<'a> Operand<'a> for Expr<'a> {}
impl Operand<'_> for f64 {}

mod sealed {
    use super::{Expr, ProblemBuilder};

    pub trait Operand<'a> {
        fn within(self, builder: &'a ProblemBuilder) -> Expr<'a>;

        fn number(&self) -> Option<f64> {
            None
        }
    }

    impl<'a> Operand<'a> for Expr<'a> {
        fn within(self, builder: &'a ProblemBuilder) -> Self {
            if self.builder.is(builder) {
                self
            } else {
                builder.mistake("an expression comes from another builder".to_owned())
            }
        }
    }

    impl<'a> Operand<'a> for f64 {
        fn within(self, builder: &'a ProblemBuilder) -> Expr<'a> {
            builder.constant(self)
        }

        fn number(&self) -> Option<f64> {
            Some(*self)
        }
    }
}

macro_rules! functions {
    ($($(#[$doc:meta])* $method:ident $operator:ident,)*) => {
        $($(#[$doc])* pub fn $method(self) -> Self {
            self.builder.node(|graph| graph.unary(Operator::$operator, self.id))
        })*
    };
}

impl<'a> Expr<'a> {
    /// The same expression, borrowing nothing.
    pub fn into_owned(self) -> OwnedExpr {
        OwnedExpr { builder: Arc::new(self.builder.shared()), id: self.id }
    }

    /// Adds the constraint `self <= bound`.
    pub fn at_most(self, bound: impl Operand<'a>) {
        self.builder.require(self.is_at_most(bound));
    }

    /// Adds the constraint `self >= bound`.
    pub fn at_least(self, bound: impl Operand<'a>) {
        bound.within(self.builder).at_most(self);
    }

    functions! {
        /// The square.
        sqr Sqr,
        /// The square root, defined from 0 up.
        sqrt Sqrt,
        /// The exponential.
        exp Exp,
        /// The natural logarithm, defined above 0.
        ln Ln,
        /// The sine.
        sin Sin,
        /// The cosine.
        cos Cos,
        /// The tangent, undefined at its poles.
        tan Tan,
        /// The arcsine, defined from -1 to 1.
        asin Asin,
        /// The arccosine, defined from -1 to 1.
        acos Acos,
        /// The arctangent.
        atan Atan,
        /// The hyperbolic sine.
        sinh Sinh,
        /// The hyperbolic cosine.
        cosh Cosh,
        /// The hyperbolic tangent.
        tanh Tanh,
        /// The absolute value.
        abs Abs,
        /// The inverse hyperbolic sine.
        asinh Asinh,
        /// The inverse hyperbolic cosine, defined from 1 up.
        acosh Acosh,
        /// The inverse hyperbolic tangent, defined strictly between -1 and 1.
        atanh Atanh,
        /// -1, 0 or 1.
        sign Sign,
        /// The nearest whole number at or below it.
        floor Floor,
        /// The nearest whole number at or above it.
        ceil Ceil,
    }

    /// `first` where this is at most zero, and `second` elsewhere.
    pub fn chi(self, first: impl Operand<'a>, second: impl Operand<'a>) -> Self {
        let branches = [first.within(self.builder).id, second.within(self.builder).id];
        Self { id: self.builder.draft().choose(self.id, branches), ..self }
    }

    /// The angle of the point `(x, self)`, undefined at the origin.
    pub fn atan2(self, x: impl Operand<'a>) -> Self {
        self.with(Operator::Atan2, x)
    }

    /// The smaller of the two.
    pub fn min(self, other: impl Operand<'a>) -> Self {
        self.with(Operator::Min, other)
    }

    /// The larger of the two.
    pub fn max(self, other: impl Operand<'a>) -> Self {
        self.with(Operator::Max, other)
    }

    /// A whole power.
    pub fn powi(self, exponent: i32) -> Self {
        self.pow(f64::from(exponent))
    }

    /// A power. Unless the exponent is a constant whole number, a negative base is undefined.
    pub fn pow(self, exponent: impl Operand<'a>) -> Self {
        let exponent = exponent.within(self.builder);
        let power = self.builder.draft().graph.power(self.id, exponent.id);
        power.map_or_else(|error| self.builder.mistake(error.to_string()), |id| Self { id, ..self })
    }

    fn with(self, operator: Operator, other: impl Operand<'a>) -> Self {
        let other = other.within(self.builder);
        self.builder.node(|graph| graph.binary(operator, self.id, other.id))
    }
}

impl ops::Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.builder.node(|graph| graph.unary(Operator::Neg, self.id))
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<'a, T: Operand<'a>> ops::$operator<T> for Expr<'a> {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.with(Operator::$operator, other)
            }
        }

        impl<'a> ops::$operator<Expr<'a>> for f64 {
            type Output = Expr<'a>;

            fn $method(self, other: Expr<'a>) -> Expr<'a> {
                other.builder.constant(self).with(Operator::$operator, other)
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);
