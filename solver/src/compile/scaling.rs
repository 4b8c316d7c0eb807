//! Constraints whose values are too large for doubles, or grow together over many decades.
//!
//! Each value is written as a [mantissa](super::mantissa) times `exp(scale)`.

use super::algebra::Algebra;
use super::mantissa::{Factoring, Scaled};
use super::tuning::*;
use crate::model::{NodeId, fold};
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};

/// Its factor is given by its logarithm, the scale.
type Value = Scaled<NodeId>;

/// Constraints that are together equivalent to `root`, if it needs scaling.
pub(super) fn rescaled(algebra: &mut Algebra, root: NodeId) -> Option<Vec<NodeId>> {
    let parameters = algebra.parameters(root).into_iter();
    let tails = parameters.filter_map(|(parameter, ends)| Some((parameter, ranges(algebra, ends)?))).take(MOST_TAILS);
    let choices = tails.fold(vec![Vec::new()], |choices, (parameter, ranges)| {
        choices
            .iter()
            .flat_map(|values| ranges.iter().map(|&range| [&values[..], &[(parameter, range)]].concat()))
            .collect()
    });
    let zero = algebra.zero;
    let mantissa = |values: Vec<_>| {
        let whole = |mantissa| Value { mantissa, factor: zero };
        fold(algebra, root, &values, whole, |algebra, _, (operator, a, b)| Factoring::apply(algebra, operator, a, b))
            [&root]
            .mantissa
    };
    let parts: Vec<_> = choices.into_iter().map(mantissa).collect();
    Some(parts).filter(|parts| *parts != [root])
}

/// New parameters that together cover a domain of many decades.
fn ranges(algebra: &mut Algebra, mut ends: [NodeId; 2]) -> Option<Vec<Value>> {
    let (mut ranges, mut has_middle) = (Vec::new(), true);
    for (side, sign) in [(0, -1.0), (1, 1.0)] {
        let [far, near] = [ends[side], ends[1 - side]].map(|end| algebra.scale(sign, end));
        let (farthest, nearest) = (algebra.graph.leaf(far).lo, algebra.graph.leaf(near).hi);
        if farthest >= HUGE_END && (farthest > 1e3 * nearest || farthest > 1e20) {
            has_middle = nearest < 0.5 * TAIL_START;
            let start = if has_middle { algebra.number(TAIL_START) } else { near };
            let logarithms = [start, far].map(|end| algebra.unary(Ln, end));
            ranges.push(Value { mantissa: algebra.number(sign), factor: algebra.parameter(logarithms)? });
            ends[side] = algebra.scale(sign, start);
        }
    }
    if has_middle && !ranges.is_empty() {
        ranges.push(Value { mantissa: algebra.parameter(ends)?, factor: algebra.zero });
    }
    Some(ranges).filter(|ranges| !ranges.is_empty())
}

impl<'p> Factoring<'p> for Algebra<'p> {
    type Factor = NodeId;

    fn algebra(&mut self) -> &mut Self {
        self
    }

    fn whole(&self, mantissa: NodeId) -> Value {
        Value { mantissa, factor: self.zero }
    }

    fn plain(&mut self, value: Value) -> NodeId {
        if value.factor == self.zero {
            return value.mantissa;
        }
        let factor = self.unary(Exp, value.factor);
        self.graph.apply(Mul, value.mantissa, factor)
    }

    fn product(&mut self, sign: Operator, a: NodeId, b: NodeId) -> Option<NodeId> {
        Some(self.combine(sign, a, b))
    }

    fn power(&mut self, operator: Operator, a: Value, b: Value) -> Option<Value> {
        let degree = if operator == Sqrt { self.number(0.5) } else { self.plain(b) };
        if operator == Pow && self.range(a.mantissa).lo() > 0.0 {
            let logarithm = Factoring::apply(self, Ln, a, a).mantissa;
            let exponent = self.graph.apply(Mul, degree, logarithm);
            if let Some(power) = exponential(self, exponent) {
                return Some(power);
            }
        }
        let factor = self.mul(degree, a.factor);
        Some(Value {
            mantissa: self.graph.apply(operator, a.mantissa, if operator == Sqrt { a.mantissa } else { degree }),
            factor,
        })
    }

    fn aligned(&mut self, a: Value, b: Value) -> ([NodeId; 2], NodeId) {
        let (lead, lag) = (self.sub(a.factor, b.factor), self.sub(b.factor, a.factor));
        let (range, zero) = (self.range(lead), self.zero);
        let (of_a, of_b, scale) = match (range.lo() >= 0.0, range.hi() <= 0.0) {
            (true, _) => (zero, lag, a.factor),
            (_, true) => (lead, zero, b.factor),
            _ => (self.min(lead, zero), self.min(lag, zero), self.max(a.factor, b.factor)),
        };
        ([Value { factor: of_a, ..a }, Value { factor: of_b, ..b }].map(|value| self.plain(value)), scale)
    }

    fn plus_logarithm(&mut self, term: NodeId, scale: NodeId) -> Value {
        Value { mantissa: self.add(term, scale), factor: self.zero }
    }

    fn exponentials(&mut self, operator: Operator, a: Value) -> Option<[Value; 2]> {
        let argument = self.plain(a);
        if operator == Exp {
            return exponential(self, argument).map(|rising| [rising; 2]);
        }
        let both = (self.range(argument).magnitude() > HUGE_EXPONENT).then(|| [argument, self.neg(argument)])?;
        Some(both.map(|exponent| self.whole(exponent)).map(|exponent| Factoring::apply(self, Exp, exponent, exponent)))
    }
}

/// `None` unless it can be huge, or is always tiny.
fn exponential(algebra: &mut Algebra, exponent: NodeId) -> Option<Value> {
    let range = algebra.range(exponent);
    (!range.is_empty() && range.hi().abs() > HUGE_EXPONENT).then(|| {
        let [least, most] = [-TAME_EXPONENT, TAME_EXPONENT].map(|bound| algebra.number(bound));
        let above_least = algebra.max(exponent, least);
        let tame = algebra.min(above_least, most);
        Value { mantissa: algebra.unary(Exp, tame), factor: algebra.sub(exponent, tame) }
    })
}
