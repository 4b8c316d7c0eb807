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
mod rule;
mod trigonometric;

use pulp::Simd;

pub(crate) use linear::Linear;
pub(crate) use rule::Regularity;

use crate::number::Reference;
use crate::number::interval::Interval;
use crate::number::lanes::{Doubles, Ranges};
use arithmetic::{Add, Div, Mul, Neg, Sub};
use exponential::{Exp, Ln};
use hyperbolic::{Acosh, Asinh, Atanh, Cosh, Sinh, Tanh};
use inverse_trigonometric::{Acos, Asin, Atan, Atan2};
use jump::{Ceil, Floor, Sign, Step, Strict};
use limit::{Entropy, Far};
use piecewise::{Abs, Max, Min};
use power::{Pow, Powi, Sqr, Sqrt};
use rule::{BinaryRule, UnaryRule};
use trigonometric::{Cos, Sin, Tan};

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
                    None => by_slopes(self, a, b),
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

/// For an operator with no rule of its own: the mean-value form, one lane at a time.
#[inline(always)]
fn by_slopes<S: Simd>(operator: Operator, a: Ranges<S>, b: Ranges<S>) -> Linear<S> {
    let mut linear = Linear::exact(a, 0.0, 0.0);
    for lane in 0..Doubles::<S>::LANES {
        let (a, b) = (
            Reference::new(a.lo.lanes()[lane], a.hi.lanes()[lane]),
            Reference::new(b.lo.lanes()[lane], b.hi.lanes()[lane]),
        );
        let [lo, hi, by_a, by_b, offset, error, share_of_a] =
            mean_value_form(operator, a, b).unwrap_or([0.0, 0.0, 0.0, 0.0, 0.0, f64::INFINITY, 1.0]);
        linear.range.lo.lanes_mut()[lane] = lo;
        linear.range.hi.lanes_mut()[lane] = hi;
        linear.by_a.lanes_mut()[lane] = by_a;
        linear.by_b.lanes_mut()[lane] = by_b;
        linear.offset.lanes_mut()[lane] = offset;
        linear.error.lanes_mut()[lane] = error;
        linear.share_of_a.lanes_mut()[lane] = share_of_a;
    }
    linear
}

/// The fields of one lane of a [`Linear`], in order.
#[inline(never)]
fn mean_value_form(operator: Operator, a: Reference, b: Reference) -> Option<[f64; 7]> {
    let is_bounded = |range: Reference| !range.is_empty() && range.magnitude().is_finite();
    let (range, regularity) = (is_bounded(a) && is_bounded(b)).then(|| operator.apply(a, b))?;
    if regularity != Regularity::Continuous || !is_bounded(range) {
        return None;
    }
    let middle = |range: Reference| Reference::point(if is_bounded(range) { range.bounds().mid() } else { 0.0 });
    let (slopes_a, slopes_b) = operator.derivatives(Reference::point(1.0), range, a, b);
    let (by_a, by_b, at_a, at_b) = (middle(slopes_a), middle(slopes_b), middle(a), middle(b));
    // g - plane = g(middle) - plane(middle) + (slopes - plane's slopes) (operands - middle)
    let (of_a, of_b) = ((slopes_a - by_a) * (a - at_a), (slopes_b - by_b) * (b - at_b));
    let rest = operator.apply(at_a, at_b).0 - by_a * at_a - by_b * at_b + of_a + of_b;
    let (by_a, by_b, rest, of_a, of_b) = if rest.bounds().width() < range.bounds().width() {
        (by_a.hi(), by_b.hi(), rest, of_a, of_b)
    } else {
        (0.0, 0.0, range, operator.apply(a, at_b).0, operator.apply(at_a, b).0)
    };
    let [of_a, of_b] = [of_a, of_b].map(|part| part.bounds().width() + f64::MIN_POSITIVE);
    let share_of_a = if operator.is_unary() { 2.0 } else { 2.0 * of_a / (of_a + of_b) };
    Some([range.lo(), range.hi(), by_a, by_b, middle(rest).hi(), (rest - middle(rest)).magnitude(), share_of_a])
}
