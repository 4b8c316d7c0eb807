//! The operators of the expression language.
//!
//! All that the solver knows of an operator (value, domain, backward rule, derivative, plane) is its
//! [`UnaryRule`] or [`BinaryRule`]. A new one is such a rule and a line in the table below.
//! Rules are given non-empty intervals only.

mod arithmetic;
mod exponential;
mod hyperbolic;
mod inverse_trigonometric;
mod jump;
mod limit;
mod linear;
mod piecewise;
mod power;
mod trigonometric;

use pulp::Simd;

pub(crate) use linear::Linear;

use crate::number::interval::Interval;
use crate::number::lanes::Ranges;
use arithmetic::{Add, Div, Mul, Neg, Sub};
use exponential::{Exp, Ln};
use hyperbolic::{Acosh, Asinh, Atanh, Cosh, Sinh, Tanh};
use inverse_trigonometric::{Acos, Asin, Atan, Atan2};
use jump::{Ceil, Floor, Sign, Step, Strict};
use limit::{Entropy, Far};
use piecewise::{Abs, Max, Min};
use power::{Pow, Powi, Sqr, Sqrt};
use trigonometric::{Cos, Sin, Tan};

/// What is proved of a function over a whole box, from least to most.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(crate) enum Regularity {
    /// It may be undefined somewhere.
    Partial,
    /// It is defined everywhere, but may jump.
    Defined,
    /// It is defined and continuous everywhere.
    Continuous,
}

impl Regularity {
    #[inline]
    fn continuous_if(inside_domain: bool) -> Self {
        if inside_domain { Self::Continuous } else { Self::Partial }
    }
}

/// An operator `z = g(a)`.
trait UnaryRule {
    /// Encloses `g` over the points of `a` where it is defined.
    fn value<I: Interval>(a: I) -> I;

    /// What holds of `g` over all of `a`.
    #[inline]
    fn regularity<I: Interval>(_a: I) -> Regularity {
        Regularity::Continuous
    }

    /// Narrows `a`, keeping every point at which `g` is defined and in `z`.
    fn backward<I: Interval>(z: I, a: I) -> I;

    /// Encloses the slope between any two points of `a`, given that `g` is continuous on `a` with
    /// values in `z`. Never empty, even at a kink or a vertical tangent.
    fn derivative<I: Interval>(z: I, a: I) -> I;

    /// A plane close to `g` in each lane. Without this rule, a slower and looser one comes from the derivative.
    #[inline(always)]
    fn linear<S: Simd>(_a: Ranges<S>) -> Option<Linear<S>> {
        None
    }
}

/// An operator `z = g(a, b)`. The contracts are those of [`UnaryRule`].
trait BinaryRule {
    fn value<I: Interval>(a: I, b: I) -> I;

    #[inline]
    fn regularity<I: Interval>(_a: I, _b: I) -> Regularity {
        Regularity::Continuous
    }

    fn backward<I: Interval>(z: I, a: I, b: I) -> (I, I);

    /// The two partial derivatives, each times `weight`.
    fn derivatives<I: Interval>(weight: I, z: I, a: I, b: I) -> (I, I);

    #[inline(always)]
    fn linear<S: Simd>(_a: Ranges<S>, _b: Ranges<S>) -> Option<Linear<S>> {
        None
    }
}

macro_rules! operators {
    (unary { $($unary:ident $unary_name:literal,)* } binary { $($binary:ident $binary_name:literal,)* }) => {
        /// An operator. A unary one ignores its second operand.
        #[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
        pub(crate) enum Operator {
            $($unary,)*
            $($binary,)*
        }

        impl Operator {
            pub(crate) const ALL: &[Self] = &[$(Self::$unary,)* $(Self::$binary,)*];

            /// Its function name or symbol in problem files. One that only rewriting makes has none.
            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$unary => $unary_name,)*
                    $(Self::$binary => $binary_name,)*
                }
            }

            pub(crate) fn is_unary(self) -> bool {
                matches!(self, $(Self::$unary)|*)
            }

            /// The enclosure of the value, empty where it is nowhere defined.
            #[inline(always)]
            pub(crate) fn apply<I: Interval>(self, a: I, b: I) -> (I, Regularity) {
                match self {
                    $(Self::$unary => ($unary::value(a), $unary::regularity(a)),)*
                    $(Self::$binary => ($binary::value(a, b), $binary::regularity(a, b)),)*
                }
            }

            /// The operands, narrowed to the points that can give a value in `z`.
            #[inline(always)]
            pub(crate) fn backward<I: Interval>(self, z: I, a: I, b: I) -> (I, I) {
                match self {
                    $(Self::$unary => ($unary::backward(z, a), b),)*
                    $(Self::$binary => $binary::backward(z, a, b),)*
                }
            }

            /// A plane close to the operator in each lane. A unary one has no slope along `b`.
            #[inline(always)]
            pub(crate) fn linear<S: Simd>(self, a: Ranges<S>, b: Ranges<S>) -> Linear<S> {
                let own = match self {
                    $(Self::$unary => $unary::linear(a),)*
                    $(Self::$binary => $binary::linear(a, b),)*
                };
                match own {
                    Some(linear) => linear,
                    None => Linear::by_slopes(self, a, b),
                }
            }

            /// The partial derivatives, each times `weight`: one step of reverse differentiation.
            #[inline(always)]
            pub(crate) fn derivatives<I: Interval>(self, weight: I, z: I, a: I, b: I) -> (I, I) {
                match self {
                    $(Self::$unary => (weight * $unary::derivative(z, a), I::point(0.0)),)*
                    $(Self::$binary => $binary::derivatives(weight, z, a, b),)*
                }
            }
        }
    };
}

operators! {
    unary {
        Neg "-",
        Sqr "sqr",
        Sqrt "sqrt",
        Exp "exp",
        Ln "ln",
        Sin "sin",
        Cos "cos",
        Tan "tan",
        Asin "asin",
        Acos "acos",
        Atan "atan",
        Sinh "sinh",
        Cosh "cosh",
        Tanh "tanh",
        Abs "abs",
        Asinh "asinh",
        Acosh "acosh",
        Atanh "atanh",
        Sign "sign",
        Floor "floor",
        Ceil "ceil",
        Step "",
        Strict "",
        Far "",
        Entropy "",
    }
    binary {
        Add "+",
        Sub "-",
        Mul "*",
        Div "/",
        Powi "^",
        Pow "^",
        Atan2 "atan2",
        Min "min",
        Max "max",
    }
}

impl Operator {
    /// Whether it can be defined over a range without being continuous there.
    pub(crate) fn may_jump(self) -> bool {
        matches!(self, Self::Atan2 | Self::Sign | Self::Floor | Self::Ceil | Self::Step | Self::Strict | Self::Far)
    }
}

/// Encloses `1 / slope` for the inverse of a rising function. Where `slope` is only zero, the
/// inverse has no two points to take a slope between, and any positive answer serves.
#[inline]
fn inverse_slope<I: Interval>(slope: I) -> I {
    let inverse = I::point(1.0) / slope;
    if inverse.is_empty() { I::at_least(0.0) } else { inverse }
}
