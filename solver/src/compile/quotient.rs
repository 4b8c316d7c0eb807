//! Dividing an expression by the distance from one end of a parameter's domain, with no division by zero.
//!
//! Each node z becomes its value z0 at that end and a quotient q, with `z = z0 + distance * q`.
//! Wherever the expression is defined all the way to the end, q is defined and continuous there too.

use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::exact::Exact;
use super::tuning::*;
use crate::Bounds;
use crate::margins::{SERIES_ERROR, SERIES_REST};
use crate::model::NodeId;
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};
use crate::operator::Regularity;

#[derive(Clone, Copy)]
pub(super) struct Expansion {
    pub(super) at_end: NodeId,
    pub(super) quotient: NodeId,
}

pub(super) struct Divider<'a, 'p> {
    pub(super) algebra: &'a mut Algebra<'p>,
    pub(super) exact: &'a mut Exact,
    distance: NodeId,
    known: FxHashMap<NodeId, Expansion>,
}

impl<'a, 'p> Divider<'a, 'p> {
    /// `distance` is `sign (parameter - end)`, and never negative.
    pub(super) fn new(
        algebra: &'a mut Algebra<'p>,
        exact: &'a mut Exact,
        [parameter, end, distance]: [NodeId; 3],
        sign: f64,
    ) -> Self {
        let own = Expansion { at_end: end, quotient: algebra.number(sign) };
        Self { algebra, exact, distance, known: FxHashMap::from_iter([(parameter, own)]) }
    }

    /// `None` if some operand varies too much, or may reach a point where its operator is not smooth.
    pub(super) fn expand(&mut self, root: NodeId) -> Option<Expansion> {
        for id in self.algebra.graph.subexpressions(root) {
            if self.known.contains_key(&id) {
                continue;
            }
            let mut expansion = Expansion { at_end: id, quotient: self.algebra.zero };
            if let Some((operator, a, b)) = self
                .algebra
                .graph
                .operation(id)
                .filter(|(_, a, b)| self.known[a].at_end != *a || self.known[b].at_end != *b)
            {
                let at_end = self.apply_at_end(operator, self.known[&a].at_end, self.known[&b].at_end);
                expansion = Expansion { at_end, quotient: self.quotient(operator, id, at_end, a, b)? };
            }
            self.known.insert(id, expansion);
        }
        Some(self.known[&root]).filter(|_| !self.algebra.is_spent())
    }

    /// A constant such as `sin(pi)` becomes an exact zero.
    fn apply_at_end(&mut self, operator: Operator, a: NodeId, b: NodeId) -> NodeId {
        let value = self.algebra.combine(operator, a, b);
        let may_be_zero = self.algebra.graph.constant(value).is_some_and(|value| value.contains(0.0));
        if may_be_zero && self.exact.is_zero(self.algebra, value) { self.algebra.zero } else { value }
    }

    fn is_positive(&mut self, id: NodeId) -> bool {
        self.algebra.range(id).lo() > 0.0
    }

    fn quotient(&mut self, operator: Operator, z: NodeId, z0: NodeId, a: NodeId, b: NodeId) -> Option<NodeId> {
        let (Expansion { at_end: a0, quotient: qa }, Expansion { at_end: b0, quotient: qb }) =
            (self.known[&a], self.known[&b]);
        let (zero, one) = (self.algebra.zero, self.algebra.one);
        Some(match operator {
            Add | Sub | Neg => self.algebra.combine(operator, qa, qb),
            Mul if b0 == zero => self.algebra.mul(a, qb),
            Mul => self.products(Add, [qa, b], [a0, qb]),
            Sqr => {
                let sum = self.algebra.add(a, a0);
                self.algebra.mul(qa, sum)
            }
            Div => {
                let above = self.products(Sub, [qa, one], [z0, qb]);
                self.algebra.div(above, b)
            }
            Sqrt if self.is_positive(z0) => {
                let sum = self.algebra.add(z, z0);
                self.algebra.div(qa, sum)
            }
            // A length such as `sqrt(u^2 + v^2)`, whose square vanishes twice.
            Sqrt => {
                let second = self.exact.is_zero(self.algebra, a0).then(|| self.expand(qa))??;
                self.exact.is_zero(self.algebra, second.at_end).then(|| self.algebra.unary(Sqrt, second.quotient))?
            }
            Abs | Min | Max => {
                let (b, b0, qb) = if operator == Abs {
                    (self.algebra.neg(a), self.algebra.neg(a0), self.algebra.neg(qa))
                } else {
                    (b, b0, qb)
                };
                let (lead, lead_at_end) = (self.algebra.sub(a, b), self.algebra.sub(a0, b0));
                let (lead, is_max) = (self.algebra.range(lead), operator != Min);
                match (lead.lo() >= 0.0, lead.hi() <= 0.0) {
                    (false, false) if self.exact.is_zero(self.algebra, lead_at_end) => {
                        self.algebra.combine(if is_max { Max } else { Min }, qa, qb)
                    }
                    (false, false) => return None,
                    (is_ahead, _) => {
                        if is_ahead == is_max {
                            qa
                        } else {
                            qb
                        }
                    }
                }
            }
            Exp => {
                let series = self.series(Exp, qa)?;
                self.algebra.mul(z0, series)
            }
            Sin | Cos => {
                let (sine, cosine) = (self.series(Sin, qa)?, self.series(Cos, qa)?);
                let other = self.apply_at_end(if operator == Sin { Cos } else { Sin }, a0, a0);
                self.products(if operator == Sin { Add } else { Sub }, [z0, cosine], [other, sine])
            }
            Ln => {
                let relative = self.is_positive(a0).then(|| self.algebra.div(qa, a0))?;
                self.series(Ln, relative)?
            }
            // The angle from the end's direction to this one.
            Atan | Atan2 => {
                let (b, b0, qb) = if operator == Atan { (one, one, zero) } else { (b, b0, qb) };
                let (across, along) = (self.products(Sub, [qa, b0], [qb, a0]), self.products(Add, [a, a0], [b, b0]));
                let has_no_jump = operator == Atan || self.algebra.enclose(z).1 == Regularity::Continuous;
                let tangent = (has_no_jump && self.is_positive(along)).then(|| self.algebra.div(across, along))?;
                self.series(Atan, tangent)?
            }
            Powi | Pow | Tan | Sinh | Cosh | Tanh | Asin | Acos | Asinh | Acosh | Atanh => {
                let equal = self.in_simpler_terms(operator, a, b)?;
                self.expand(equal)?.quotient
            }
            Sign | Floor | Ceil | Step => (self.algebra.enclose(z).1 == Regularity::Continuous).then_some(zero)?,
            Strict | Far | Entropy => return None,
        })
    }

    fn products(&mut self, operator: Operator, first: [NodeId; 2], second: [NodeId; 2]) -> NodeId {
        let [first, second] = [first, second].map(|[a, b]| self.algebra.mul(a, b));
        self.algebra.combine(operator, first, second)
    }

    /// An expression with the same quotient, in operators that have a rule of their own.
    fn in_simpler_terms(&mut self, operator: Operator, a: NodeId, b: NodeId) -> Option<NodeId> {
        let algebra = &mut *self.algebra;
        Some(match operator {
            Powi => {
                let degree = algebra.graph.leaf(b).hi;
                let [half, rest] =
                    [(0.5 * degree).floor(), (0.5 * degree).ceil()].map(|degree| algebra.powi(a, degree));
                if degree == 0.0 { algebra.one } else { algebra.mul(half, rest) }
            }
            Pow => {
                let logarithm = (algebra.range(a).lo() > 0.0).then(|| algebra.unary(Ln, a))?;
                let exponent = algebra.mul(b, logarithm);
                algebra.unary(Exp, exponent)
            }
            Tan | Tanh => {
                let [above, below] =
                    if operator == Tan { [Sin, Cos] } else { [Sinh, Cosh] }.map(|part| algebra.unary(part, a));
                algebra.div(above, below)
            }
            Sinh | Cosh => {
                let [rising, falling] = [a, algebra.neg(a)].map(|exponent| algebra.unary(Exp, exponent));
                let twice = algebra.combine(if operator == Sinh { Sub } else { Add }, rising, falling);
                algebra.scale(0.5, twice)
            }
            Asinh | Acosh => {
                let square = algebra.unary(Sqr, a);
                let radicand = algebra.combine(if operator == Asinh { Add } else { Sub }, square, algebra.one);
                let root = algebra.unary(Sqrt, radicand);
                let sum = algebra.add(a, root);
                algebra.unary(Ln, sum)
            }
            Atanh => {
                let [above, below] = [Add, Sub].map(|sign| algebra.combine(sign, algebra.one, a));
                let ratio = algebra.div(above, below);
                let twice = algebra.unary(Ln, ratio);
                algebra.scale(0.5, twice)
            }
            _ => {
                let square = (algebra.range(a).magnitude() < 1.0).then(|| algebra.unary(Sqr, a))?;
                let radicand = algebra.sub(algebra.one, square);
                let root = algebra.unary(Sqrt, radicand);
                let tangent = algebra.div(a, root);
                let angle = algebra.unary(Atan, tangent);
                if operator == Asin { angle } else { algebra.neg(angle) }
            }
        })
    }

    /// `(g(d) - g(0)) / distance` for `d = distance * quotient`, where g is `function`, or `ln(1 + d)` for `Ln`.
    ///
    /// The rest of the series is a constant that is known only to lie in an interval. Its terms at
    /// least halve, so they add up to no more than twice the first.
    fn series(&mut self, function: Operator, quotient: NodeId) -> Option<NodeId> {
        let algebra = &mut *self.algebra;
        let step = algebra.mul(self.distance, quotient);
        let reach = algebra.range(step).magnitude();
        let divisor = |degree: usize| {
            if matches!(function, Ln | Atan) { degree as f64 } else { (1..=degree).product::<usize>() as f64 }
        };
        let length =
            SERIES_LENGTHS.clone().find(|&length| reach.powi(length as i32) < SERIES_ERROR * divisor(length))?;
        let rest = SERIES_REST / divisor(length);
        let mut sum = algebra.graph.unknown(Bounds::new(-rest, rest));
        for degree in (1..length).rev() {
            let sign = match function {
                Exp => 1.0,
                Ln => [-1.0, 1.0][degree % 2],
                Cos => [1.0, 0.0, -1.0, 0.0][degree % 4],
                _ => [0.0, 1.0, 0.0, -1.0][degree % 4],
            };
            let [sign, divisor] = [sign, divisor(degree)].map(|number| algebra.number(number));
            let (coefficient, higher) = (algebra.div(sign, divisor), algebra.mul(step, sum));
            sum = algebra.add(coefficient, higher);
        }
        Some(algebra.mul(quotient, sum))
    }
}
