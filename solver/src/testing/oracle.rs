//! Evaluation at points in multiprecision, sharing no code with the solver's intervals.

use std::cell::RefCell;
use std::cmp::Ordering;

use astro_float::{BigFloat, Consts, RoundingMode};

use crate::operator::Operator;

/// Enough bits for the sum or product of any two doubles to be exact.
const EXACT: usize = 2304;
const ELEMENTARY: usize = 192;
const NEAREST: RoundingMode = RoundingMode::ToEven;

thread_local!(static CONSTANTS: RefCell<Consts> = RefCell::new(Consts::new().unwrap()));

#[derive(Clone, Debug)]
pub(crate) struct Real(BigFloat);

impl From<f64> for Real {
    fn from(value: f64) -> Self {
        // Scaling up first avoids the library's conversion of subnormal numbers.
        let scale = if value.abs() < 1e-290 { 2f64.powi(200) } else { 1.0 };
        Self(BigFloat::from_f64(value * scale, 64).mul(&BigFloat::from_f64(1.0 / scale, 64), 64, NEAREST))
    }
}

impl PartialEq<f64> for Real {
    fn eq(&self, other: &f64) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd<f64> for Real {
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        if other.is_infinite() {
            return 0.0.partial_cmp(other);
        }
        let difference = self.0.sub(&Self::from(*other).0, 64, NEAREST);
        if difference.is_zero() {
            Some(Ordering::Equal)
        } else {
            Some(if difference.is_negative() { Ordering::Less } else { Ordering::Greater })
        }
    }
}

impl Real {
    pub(crate) fn decimal(text: &str) -> Self {
        CONSTANTS.with_borrow_mut(|constants| {
            Self(BigFloat::parse(text, astro_float::Radix::Dec, EXACT, NEAREST, constants))
        })
    }

    /// The doubles at or next to it on both sides, found by bisecting their bits.
    pub(crate) fn neighbours(&self) -> (f64, f64) {
        let double = |rank: i64| f64::from_bits(rank.unsigned_abs()).copysign(rank as f64);
        let (mut below, mut above) = (-(f64::INFINITY.to_bits() as i64), f64::INFINITY.to_bits() as i64);
        while below + 1 < above {
            let middle = below.midpoint(above);
            *(if *self >= double(middle) { &mut below } else { &mut above }) = middle;
        }
        (double(below), double(if *self == double(below) { below } else { above }))
    }

    /// The operator's value, or `None` where it is undefined.
    pub(crate) fn apply(operator: Operator, a: &Self, b: &Self) -> Option<Self> {
        let undefined = match operator {
            Operator::Div => *b == 0.0,
            Operator::Sqrt | Operator::Entropy => *a < 0.0,
            Operator::Acosh => *a < 1.0,
            Operator::Atanh => *a <= -1.0 || *a >= 1.0,
            Operator::Ln => *a <= 0.0,
            Operator::Asin | Operator::Acos => *a < -1.0 || *a > 1.0,
            Operator::Pow => *a < 0.0 || (*a == 0.0 && *b <= 0.0),
            Operator::Atan2 => *a == 0.0 && *b == 0.0,
            _ => false,
        };
        (!undefined).then(|| CONSTANTS.with_borrow_mut(|constants| Self(defined_value(operator, a, b, constants))))
    }
}

fn defined_value(operator: Operator, first: &Real, second: &Real, constants: &mut Consts) -> BigFloat {
    let (a, b) = (&first.0, &second.0);
    // Near zero, functions such as the cosine differ from 1 only after many more bits.
    let bits = ELEMENTARY + 2 * a.exponent().map_or(0, |exponent| (-exponent).clamp(0, 1088) as usize);
    match operator {
        Operator::Neg => a.neg(),
        Operator::Abs => a.abs(),
        Operator::Add => a.add(b, EXACT, NEAREST),
        Operator::Sub => a.sub(b, EXACT, NEAREST),
        Operator::Mul => a.mul(b, EXACT, NEAREST),
        Operator::Div => a.div(b, EXACT, NEAREST),
        Operator::Sqr => a.mul(a, EXACT, NEAREST),
        Operator::Min | Operator::Max => {
            let a_is_less = Real(a.sub(b, 64, NEAREST)) < 0.0;
            if a_is_less == (operator == Operator::Min) { a.clone() } else { b.clone() }
        }
        Operator::Powi => {
            (0..second.neighbours().0 as u32).fold(Real::from(1.0).0, |power, _| power.mul(a, EXACT, NEAREST))
        }
        Operator::Sqrt => a.sqrt(EXACT, NEAREST),
        Operator::Pow if *first == 0.0 => a.clone(),
        Operator::Pow => {
            let exponent = b.mul(&a.ln(2 * bits, NEAREST, constants), 2 * bits, NEAREST);
            defined_value(Operator::Exp, &Real(exponent), second, constants)
        }
        // Far outside the range of a double, any value as far out compares the same.
        Operator::Exp | Operator::Sinh | Operator::Cosh | Operator::Tanh if *first > 5000.0 || *first < -5000.0 => {
            defined_value(operator, &Real::from(if *first > 0.0 { 5000.0 } else { -5000.0 }), second, constants)
        }
        Operator::Exp => a.exp(bits, NEAREST, constants),
        Operator::Ln => a.ln(bits, NEAREST, constants),
        Operator::Sin => a.sin(bits, NEAREST, constants),
        Operator::Cos => a.cos(bits, NEAREST, constants),
        Operator::Tan => a.tan(bits, NEAREST, constants),
        Operator::Asin => a.asin(bits, NEAREST, constants),
        Operator::Acos => a.acos(bits, NEAREST, constants),
        Operator::Atan => a.atan(bits, NEAREST, constants),
        Operator::Sinh => a.sinh(bits, NEAREST, constants),
        Operator::Cosh => a.cosh(bits, NEAREST, constants),
        Operator::Tanh => a.tanh(bits, NEAREST, constants),
        Operator::Asinh => a.asinh(bits, NEAREST, constants),
        Operator::Acosh => a.acosh(bits, NEAREST, constants),
        Operator::Atanh => a.atanh(bits, NEAREST, constants),
        Operator::Floor => a.floor(),
        Operator::Ceil => a.ceil(),
        Operator::Sign | Operator::Step if *first > 0.0 => Real::from(1.0).0,
        Operator::Sign if *first < 0.0 => Real::from(-1.0).0,
        Operator::Sign | Operator::Step => Real::from(0.0).0,
        Operator::Strict if *first == 0.0 => Real::from(f64::MIN_POSITIVE).0,
        Operator::Far if *first == 0.0 => Real::from(f64::MAX).0,
        Operator::Entropy if *first != 0.0 => a.mul(&a.ln(bits, NEAREST, constants), EXACT, NEAREST).neg(),
        Operator::Strict | Operator::Entropy => a.clone(),
        Operator::Far => Real::from(1.0).0.div(&a.abs(), EXACT, NEAREST),
        Operator::Atan2 => {
            let half_turn =
                constants.pi(bits, NEAREST).mul(&Real::from(if *first < 0.0 { -1.0 } else { 1.0 }).0, EXACT, NEAREST);
            if *second == 0.0 {
                return half_turn.div(&Real::from(2.0).0, EXACT, NEAREST);
            }
            let angle = a.div(b, 2 * bits, NEAREST).atan(bits, NEAREST, constants);
            if *second > 0.0 { angle } else { angle.add(&half_turn, EXACT, NEAREST) }
        }
    }
}
