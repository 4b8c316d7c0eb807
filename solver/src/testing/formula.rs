//! Random formulas as plain trees, which print as Minibex and evaluate at points.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;

use super::oracle::Real;
use super::random::member;
use crate::evaluate::tape::Tape;
use crate::limits::{Budget, Limits};
use crate::operator::Operator;
use crate::{Bounds, Problem};

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// Written `v0`, `v1` and so on: the variables, then the parameters.
    Input(usize),
    Number(String),
    Apply(Operator, Rc<Formula>, Rc<Formula>),
}

/// Defined everywhere, and slow enough in growth to keep values moderate.
pub(crate) const TOTAL_OPERATORS: &[Operator] = {
    use Operator::*;
    &[Neg, Sqr, Sin, Cos, Atan, Tanh, Abs, Add, Sub, Mul, Powi, Min, Max]
};

/// Those that a text can have.
pub(crate) fn named_operators() -> Vec<Operator> {
    Operator::ALL.iter().copied().filter(|operator| !operator.name().is_empty()).collect()
}

impl Formula {
    pub(crate) fn number(value: f64) -> Self {
        // Enough digits to print the quarters and the sixty-fourths that the tests use exactly.
        Self::Number(format!("{value:.6}"))
    }

    pub(crate) fn with(&self, operator: Operator, other: &Self) -> Self {
        Self::Apply(operator, Rc::new(self.clone()), Rc::new(other.clone()))
    }

    /// A tree over the first `inputs` inputs, with repeated subtrees now and then.
    pub(crate) fn random(rng: &mut Rng, operators: &[Operator], inputs: usize, depth: u32) -> Self {
        if depth == 0 || rng.u8(..8) == 0 {
            return match rng.u8(..6) {
                0 => Self::number(f64::from(rng.i8(-8..=8)) / 4.0),
                1 => Self::number(f64::from(rng.i8(-20..=20)) / 10.0),
                _ => Self::Input(rng.usize(..inputs)),
            };
        }
        let pool = if rng.bool() { operators } else { &[Operator::Add, Operator::Sub, Operator::Mul] };
        let operator =
            std::iter::repeat_with(|| *rng.choice(pool).unwrap()).find(|operator| !operator.name().is_empty()).unwrap();
        let first = Self::random(rng, operators, inputs, depth - 1);
        let second = match operator {
            Operator::Powi => Self::number(f64::from(rng.u8(..6))),
            // A constant whole exponent would be read as a whole power.
            Operator::Pow if rng.bool() => Self::Input(rng.usize(..inputs)),
            Operator::Pow => Self::number(rng.choice([-1.5, 0.3, 0.5, 2.5]).unwrap()),
            _ if operator.is_unary() => Self::number(0.0),
            _ if rng.u8(..6) == 0 => first.with(Operator::Mul, &Self::Input(rng.usize(..inputs))),
            _ => Self::random(rng, operators, inputs, depth - 1),
        };
        first.with(operator, &second)
    }

    /// Less its value somewhere in the domains, so that it is likely to change sign there.
    pub(crate) fn centred(&self, rng: &mut Rng, domains: &[Bounds]) -> Self {
        let somewhere: Vec<_> = domains.iter().map(|&domain| member(rng, domain)).collect();
        let shift = Some(self.roughly_at(&somewhere)).filter(|value| value.abs() < 1e15);
        self.with(Operator::Sub, &Self::number(shift.unwrap_or(0.0)))
    }

    /// With its first inputs replaced by numbers.
    pub(crate) fn fixing(&self, values: &[f64]) -> Self {
        self.with_inputs(&values.iter().copied().map(Self::number).collect::<Vec<_>>())
    }

    /// With its first input replaced by a formula.
    pub(crate) fn with_input(&self, value: &Self) -> Self {
        self.with_inputs(std::slice::from_ref(value))
    }

    pub(crate) fn with_inputs(&self, values: &[Self]) -> Self {
        match self {
            Self::Input(index) if *index < values.len() => values[*index].clone(),
            Self::Apply(operator, a, b) => a.with_inputs(values).with(*operator, &b.with_inputs(values)),
            _ => self.clone(),
        }
    }

    /// `None` where it is undefined.
    pub(crate) fn at(&self, point: &[f64]) -> Option<Real> {
        match self {
            Self::Input(index) => Some(point[*index].into()),
            Self::Number(text) => Some(
                text.parse::<f64>()
                    .ok()
                    .filter(|value| value.abs() < 1e9 && (value * 64.0).fract() == 0.0)
                    .map_or_else(|| Real::decimal(text), Real::from),
            ),
            Self::Apply(operator, a, b) => Real::apply(*operator, &a.at(point)?, &b.at(point)?),
        }
    }

    /// The value in doubles, NaN where it is undefined: a quick guide to where [`Formula::at`] is needed.
    pub(crate) fn roughly_at(&self, point: &[f64]) -> f64 {
        let (operator, a, b) = match self {
            Self::Input(index) => return point[*index],
            Self::Number(text) => return text.parse().unwrap(),
            Self::Apply(operator, a, b) => (operator, a.roughly_at(point), b.roughly_at(point)),
        };
        let value = match operator {
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Operator::Neg => -a,
            Operator::Sqr => a * a,
            Operator::Sqrt => a.sqrt(),
            Operator::Exp => a.exp(),
            Operator::Ln => a.ln(),
            Operator::Sin => a.sin(),
            Operator::Cos => a.cos(),
            Operator::Tan => a.tan(),
            Operator::Asin => a.asin(),
            Operator::Acos => a.acos(),
            Operator::Atan => a.atan(),
            Operator::Sinh => a.sinh(),
            Operator::Cosh => a.cosh(),
            Operator::Tanh => a.tanh(),
            Operator::Abs => a.abs(),
            Operator::Asinh => a.asinh(),
            Operator::Acosh => a.acosh(),
            Operator::Atanh => a.atanh(),
            // Next to a jump, doubles are no guide.
            Operator::Sign if a.abs() < 1e-9 => f64::NAN,
            Operator::Floor | Operator::Ceil if (a - a.round()).abs() < 1e-9 * (1.0 + a.abs()) => f64::NAN,
            Operator::Sign => a.signum(),
            Operator::Floor => a.floor(),
            Operator::Ceil => a.ceil(),
            Operator::Step | Operator::Strict | Operator::Far | Operator::Entropy => unreachable!("it has no name"),
            Operator::Add => a + b,
            Operator::Sub => a - b,
            Operator::Mul => a * b,
            Operator::Div => a / b,
            Operator::Pow if a <= 0.0 => f64::NAN,
            Operator::Powi | Operator::Pow => a.powf(b),
            Operator::Atan2 if a == 0.0 => f64::NAN,
            Operator::Atan2 => a.atan2(b),
            Operator::Min => a.min(b),
            Operator::Max => a.max(b),
        };
        if value.is_finite() { value } else { f64::NAN }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(index) => write!(formatter, "v{index}"),
            Self::Number(text) => write!(formatter, "({text})"),
            Self::Apply(operator, a, b) => match operator.name() {
                name if operator.is_unary() => write!(formatter, "({name}({a}))"),
                name if name.len() == 1 => write!(formatter, "({a} {name} {b})"),
                name => write!(formatter, "{name}({a}, {b})"),
            },
        }
    }
}

/// The tape of each plain inequality.
pub(crate) fn tapes(problem: &Problem) -> Vec<Tape> {
    problem.inequalities().unwrap().into_iter().map(|root| Tape::compile(problem.graph(), root)).collect()
}

pub(crate) fn unlimited() -> Budget<'static> {
    Budget::start(Limits::default())
}

/// The text and the problem `formula <= 0` for each formula. The first `variables` of the
/// `domains` are those of variables.
pub(crate) fn problem(formulas: &[Formula], domains: &[Bounds], variables: usize) -> (String, Problem) {
    let mut text = "Variables\n".to_owned();
    for (index, domain) in domains.iter().enumerate() {
        let heading = if index == variables { "Forall\n" } else { "" };
        text += &format!("{heading}  v{index} in [{}, {}];\n", domain.lo, domain.hi);
    }
    text += "Constraints\n";
    text.extend(formulas.iter().map(|formula| format!("  {formula} <= 0;\n")));
    text += "end";
    let problem = Problem::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    (text, problem)
}
