//! Proving that an expression is zero wherever it is defined, in exact rational arithmetic.
//!
//! An expression becomes a quotient of polynomials. Their unknowns are the inputs, π, and whatever
//! else is no rational function, so a proof holds for any values of those.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::tuning::*;
use crate::limits::Budget;
use crate::model::{Graph, Node, NodeId};
use crate::operator::Operator::{self, *};

/// Each monomial is a sorted list of unknowns. No coefficient is zero.
type Polynomial = BTreeMap<Vec<NodeId>, BigRational>;

#[derive(Clone, Eq, Hash, PartialEq)]
struct Fraction {
    above: Polynomial,
    below: Polynomial,
}

fn monomial(unknowns: Vec<NodeId>, coefficient: BigRational) -> Polynomial {
    [(unknowns, coefficient)].into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect()
}

fn sum(terms: impl Iterator<Item = (Vec<NodeId>, BigRational)>) -> Option<Polynomial> {
    let mut total = Polynomial::new();
    terms.for_each(|(unknowns, coefficient)| *total.entry(unknowns).or_default() += coefficient);
    total.retain(|_, coefficient| !coefficient.is_zero());
    let is_small = |(unknowns, value): (&Vec<_>, &BigRational)| {
        unknowns.len() <= MOST_DEGREE && value.numer().bits() + value.denom().bits() <= MOST_BITS
    };
    (total.len() <= MOST_TERMS && total.iter().all(is_small)).then_some(total)
}

fn product(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let term = |(first, by_first): (&Vec<_>, &BigRational), (second, by_second): (&Vec<_>, &BigRational)| {
        let mut unknowns = [&first[..], second].concat();
        unknowns.sort_unstable();
        (unknowns, by_first * by_second)
    };
    (a.len() * b.len() <= 4 * MOST_TERMS)
        .then(|| sum(a.iter().flat_map(|first| b.iter().map(move |second| term(first, second)))))?
}

fn ratio(above: i32, below: i32) -> BigRational {
    BigRational::new(above.into(), below.into())
}

impl Fraction {
    fn multiple(unknowns: Vec<NodeId>, coefficient: BigRational) -> Self {
        Self { above: monomial(unknowns, coefficient), below: monomial(Vec::new(), BigRational::one()) }
    }

    fn number(value: BigRational) -> Self {
        Self::multiple(Vec::new(), value)
    }

    /// Scaled so that the first coefficient below is 1.
    fn new(above: Polynomial, below: Polynomial) -> Option<Self> {
        let scale = monomial(Vec::new(), below.values().next()?.recip());
        Some(if above.is_empty() {
            Self::number(BigRational::zero())
        } else {
            Self { above: product(&above, &scale)?, below: product(&below, &scale)? }
        })
    }

    /// Its size, in words of its coefficients.
    fn words(&self) -> u64 {
        self.above
            .values()
            .chain(self.below.values())
            .map(|value| 1 + (value.numer().bits() + value.denom().bits()) / 64)
            .sum()
    }

    /// The rational c for which it is c times these unknowns.
    fn coefficient(&self, unknowns: &[NodeId]) -> Option<BigRational> {
        (self.below.keys().all(Vec::is_empty) && self.above.keys().all(|own| own == unknowns))
            .then(|| self.above.values().next().cloned().unwrap_or_default())
    }

    fn plus(&self, other: &Self, sign: i32) -> Option<Self> {
        let signed = product(&other.above, &monomial(Vec::new(), ratio(sign, 1)))?;
        if self.below == other.below {
            return Self::new(sum(self.above.clone().into_iter().chain(signed))?, self.below.clone());
        }
        let above = sum(product(&self.above, &other.below)?.into_iter().chain(product(&signed, &self.below)?))?;
        Self::new(above, product(&self.below, &other.below)?)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        Self::new(product(&self.above, &other.above)?, product(&self.below, &other.below)?)
    }
}

#[derive(Default)]
pub(super) struct Exact {
    values: FxHashMap<NodeId, Fraction>,
    /// The unknown for each function of given values, so that equal ones are the same.
    unknowns: FxHashMap<(Operator, Fraction, Fraction), NodeId>,
    work: u64,
}

impl Exact {
    /// `false` means only that no proof was found.
    pub(super) fn is_zero(&mut self, algebra: &mut Algebra, root: NodeId) -> bool {
        let (pi, mut waiting) = (algebra.graph.pi(), vec![root]);
        while let Some(&id) = waiting.last() {
            let fixed =
                algebra.graph.declaration(id).filter(|input| input.domain.is_point()).map(|input| [input.ends[0]; 2]);
            let operands = if let Node::Apply(_, a, b) = *algebra.graph.node(id) { Some([a, b]) } else { fixed };
            if let Some(&missing) = operands.iter().flatten().find(|operand| !self.values.contains_key(operand)) {
                waiting.push(missing);
                continue;
            }
            let value = match algebra.graph.node(id) {
                Node::Exact(bits) => BigRational::from_float(f64::from_bits(*bits)).map(Fraction::number),
                Node::Decimal(decimal) => {
                    let (digits, exponent) = decimal.digits_and_exponent();
                    let digits =
                        (digits.len() < 400 && exponent.abs() < 400).then(|| digits.parse::<BigInt>().ok()).flatten();
                    digits.map(|digits| Fraction::number(ratio(10, 1).pow(exponent as i32) * digits))
                }
                &Node::Apply(operator, a, b) => match (operator, algebra.graph.node(a)) {
                    (Sqr, &Node::Apply(Sqrt, inner, _))
                    | (Exp, &Node::Apply(Ln, inner, _))
                    | (Ln, &Node::Apply(Exp, inner, _)) => Some(self.values[&inner].clone()),
                    _ => self.apply(id, operator, [a, b], pi),
                },
                _ => fixed.map(|[value, _]| self.values[&value].clone()),
            };
            self.values.insert(id, value.unwrap_or_else(|| Fraction::multiple(vec![id], BigRational::one())));
            waiting.pop();
        }
        self.values[&root].above.is_empty()
    }

    /// Whether one constant is at most another, if their enclosures or exact arithmetic can tell.
    fn is_at_most(&mut self, algebra: &mut Algebra, [a, b]: [NodeId; 2]) -> Option<bool> {
        let (first, second) = (algebra.graph.leaf(a), algebra.graph.leaf(b));
        if first.hi <= second.lo || first.lo > second.hi {
            return Some(first.hi <= second.lo);
        }
        let difference = algebra.sub(b, a);
        let is_zero = self.is_zero(algebra, difference);
        is_zero.then_some(true).or_else(|| Some(self.values[&difference].coefficient(&[])?.is_positive()))
    }

    fn apply(&mut self, id: NodeId, operator: Operator, [a, b]: [NodeId; 2], pi: NodeId) -> Option<Fraction> {
        let (a, b) = (&self.values[&a], &self.values[&b]);
        let degree = b
            .coefficient(&[])
            .filter(|_| operator == Powi)
            .and_then(|degree| degree.to_u64())
            .unwrap_or(1)
            .min(MOST_DEGREE as u64);
        self.work += if matches!(operator, Add | Sub | Neg) {
            a.words() + b.words()
        } else {
            a.words() * b.words() * degree * degree
        };
        if self.work > MOST_WORK {
            return None;
        }
        known_value(operator, a, b, pi).or_else(|| match self.unknowns.entry((operator, a.clone(), b.clone())) {
            Entry::Occupied(twin) => Some(Fraction::multiple(vec![*twin.get()], BigRational::one())),
            Entry::Vacant(place) => {
                place.insert(id);
                None
            }
        })
    }
}

/// For each of two constant ends, whether it is on the inner side of that end of a variable's domain, where that is known.
pub(crate) fn within_domain(
    graph: &mut Graph,
    variable: usize,
    [lo, hi]: [NodeId; 2],
    budget: &Budget,
) -> [Option<bool>; 2] {
    let ([lower, upper], mut exact) = (graph.variables[variable].ends, Exact::default());
    [[lower, lo], [hi, upper]].map(|pair| exact.is_at_most(&mut Algebra::new(graph, budget), pair))
}

/// The operator's value where it is defined, if that is a rational function of what is known.
fn known_value(operator: Operator, a: &Fraction, b: &Fraction, pi: NodeId) -> Option<Fraction> {
    let whole = |value: BigRational| value.is_integer().then(|| value.to_integer().to_i32())?;
    let (number, turns) =
        (|value| Fraction::number(ratio(value, 1)), |above, below| Fraction::multiple(vec![pi], ratio(above, below)));
    // The sine of so many sixths of π, doubled.
    let double_sine = |sixths: i32| {
        [Some(0), Some(1), None, Some(2), None, Some(1)][sixths.rem_euclid(6) as usize]
            .map(|size| if sixths.rem_euclid(12) < 6 { size } else { -size })
    };
    let angle = |parts| whole(a.coefficient(&[pi])? * ratio(parts, 1)).map(|angle| angle % 24);
    Some(match (operator, a.coefficient(&[]).and_then(whole)) {
        (Add, _) => a.plus(b, 1)?,
        (Sub, _) => a.plus(b, -1)?,
        (Neg, _) => number(0).plus(a, -1)?,
        (Mul | Sqr, _) => a.times(b)?,
        (Div, _) => a.times(&Fraction::new(b.below.clone(), b.above.clone())?)?,
        (Powi, _) => (0..whole(b.coefficient(&[])?).filter(|&degree| degree as usize <= MOST_DEGREE)?)
            .try_fold(number(1), |power, _| power.times(a))?,
        (Sqrt, _) => {
            let value = a.coefficient(&[]).filter(|value| !value.is_negative())?;
            Fraction::number(
                Some(BigRational::new(value.numer().sqrt(), value.denom().sqrt()))
                    .filter(|root| root * root == value)?,
            )
        }
        (Abs, _) => Fraction::number(a.coefficient(&[])?.abs()),
        (Min | Max, _) => {
            if a.plus(b, -1)?.coefficient(&[])?.is_positive() == (operator == Max) { a } else { b }.clone()
        }
        (Sin, _) => Fraction::number(ratio(double_sine(angle(6)?)?, 2)),
        (Cos, _) => Fraction::number(ratio(double_sine(angle(6)? + 3)?, 2)),
        (Tan, _) => number([Some(0), Some(1), None, Some(-1)][angle(4)?.rem_euclid(4) as usize]?),
        (Exp | Cosh, Some(0)) | (Pow, Some(1)) => number(1),
        (Ln | Acosh, Some(1)) | (Sinh | Tanh | Pow | Asinh | Atanh, Some(0)) => number(0),
        (Asin, Some(sine @ -1..=1)) => turns(sine, 2),
        (Acos, Some(cosine @ -1..=1)) => turns(1 - cosine, 2),
        (Atan, Some(tangent @ -1..=1)) => turns(tangent, 4),
        (Atan2, Some(0)) => turns(i32::from(b.coefficient(&[])?.is_negative()), 1),
        _ => return None,
    })
}
