//! Comparisons on the tail of an unbounded range, where `t = 1/s` and s is in `(0, 1]`.
//!
//! Each value is written as a [mantissa](super::mantissa) times `t^power * L^logs * exp(exponent)`, with
//! `L = 1 + ln t`. The factors are chosen so that the mantissa stays bounded as s nears 0.

use super::algebra::Algebra;
use super::mantissa::{Factoring, Scaled};
use crate::margins::{LARGEST_ORDER, ORDER_DENOMINATOR};
use crate::model::{Graph, NodeId, fold};
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};

/// The power of t, and then that of L. The larger order grows faster.
type Order = [f64; 2];

/// A mantissa times `t^power * L^logs`.
type Term = Scaled<Order>;

#[derive(Clone, Copy, PartialEq)]
struct Growth {
    order: Order,
    exponent: Term,
}

type Value = Scaled<Growth>;

struct Tail<'a, 'p> {
    algebra: &'a mut Algebra<'p>,
    share: NodeId,
    /// t and L.
    bases: [NodeId; 2],
}

/// A function with the sign of `root`, and defined where that is, while `share` is not zero.
pub(super) fn leading(algebra: &mut Algebra, root: NodeId, share: NodeId) -> NodeId {
    let far = algebra.unary(Far, share);
    let logarithm = algebra.unary(Ln, far);
    let mut tail = Tail { bases: [far, algebra.add(algebra.one, logarithm)], algebra, share };
    let (zero, t) = (tail.algebra.zero, tail.of(Term { mantissa: tail.algebra.one, factor: [1.0, 0.0] }));
    let whole = |mantissa| Value { mantissa, factor: Growth { order: [0.0; 2], exponent: level(zero) } };
    let values = fold(&mut tail, root, &[(far, t)], whole, |tail, id, (operator, a, b)| {
        let is_unchanged =
            tail.algebra.graph.operation(id).is_some_and(|(_, first, second)| [a, b] == [first, second].map(whole));
        if is_unchanged { whole(id) } else { tail.apply(operator, a, b) }
    });
    values[&root].mantissa
}

fn level(mantissa: NodeId) -> Term {
    Term { mantissa, factor: [0.0; 2] }
}

fn plus(a: Order, sign: f64, b: Order) -> Order {
    [a[0] + sign * b[0], a[1] + sign * b[1]]
}

fn is_exact(order: &Order) -> bool {
    order.iter().all(|part| part.abs() <= LARGEST_ORDER && (part * ORDER_DENOMINATOR).fract() == 0.0)
}

impl AsRef<Graph> for Tail<'_, '_> {
    fn as_ref(&self) -> &Graph {
        self.algebra.graph
    }
}

impl<'p> Factoring<'p> for Tail<'_, 'p> {
    type Factor = Growth;

    fn algebra(&mut self) -> &mut Algebra<'p> {
        self.algebra
    }

    fn whole(&self, mantissa: NodeId) -> Value {
        self.of(level(mantissa))
    }

    fn plain(&mut self, value: Value) -> NodeId {
        let term = self.term(value);
        self.multiplied_out(term)
    }

    fn product(&mut self, sign: Operator, a: Growth, b: Growth) -> Option<Growth> {
        let order = Some(plus(a.order, if sign == Sub { -1.0 } else { 1.0 }, b.order)).filter(is_exact)?;
        Some(Growth { order, exponent: self.sum(sign, a.exponent, b.exponent) })
    }

    fn power(&mut self, operator: Operator, a: Value, b: Value) -> Option<Value> {
        let (Growth { order, exponent }, degree) =
            (a.factor, if operator == Sqrt { Some(0.5) } else { self.constant(b) });
        if let Some((degree, order)) = degree.zip(degree.map(|degree| order.map(|part| part * degree)).filter(is_exact))
        {
            let mantissa = self.algebra.apply(operator, a.mantissa, b.mantissa);
            let exponent = Term { mantissa: self.algebra.scale(degree, exponent.mantissa), ..exponent };
            return Some(Value { mantissa, factor: Growth { order, exponent } });
        }
        let logarithm = (operator == Pow && self.algebra.range(a.mantissa).lo() > 0.0).then(|| self.apply(Ln, a, a))?;
        let exponent = self.apply(Mul, b, logarithm);
        Some(self.apply(Exp, exponent, exponent))
    }

    fn aligned(&mut self, a: Value, b: Value) -> ([NodeId; 2], Growth) {
        let leader = [a, b].into_iter().map(|value| value.factor.exponent).find(|&exponent| self.grows(exponent));
        let exponent = leader.unwrap_or(level(self.algebra.zero));
        let [a, b] = [a, b].map(|Value { mantissa, factor }| {
            let exponent = self.sum(Sub, factor.exponent, exponent);
            self.term(Value { mantissa, factor: Growth { exponent, ..factor } })
        });
        let (mantissas, order) = self.at_larger_order(a, b);
        (mantissas, Growth { order, exponent })
    }

    fn plus_logarithm(&mut self, term: NodeId, factor: Growth) -> Value {
        let of_bases = self.logarithm(factor.order);
        let sum = self.sum(Add, level(term), of_bases);
        let sum = self.sum(Add, sum, factor.exponent);
        self.of(sum)
    }

    fn exponentials(&mut self, operator: Operator, a: Value) -> Option<[Value; 2]> {
        let exponent = Some(self.term(a)).filter(|exponent| exponent.factor > [0.0; 2])?;
        // The mantissa must be undefined wherever the exponent is.
        let mut mantissa = self.algebra.one;
        if !self.algebra.graph.is_total(exponent.mantissa) {
            let minus_one = self.algebra.graph.minus_one_if_defined(exponent.mantissa);
            mantissa = self.algebra.neg(minus_one);
        }
        let opposite =
            if operator == Exp { exponent } else { Term { mantissa: self.algebra.neg(exponent.mantissa), ..exponent } };
        Some([exponent, opposite].map(|exponent| Value { mantissa, factor: Growth { order: [0.0; 2], exponent } }))
    }
}

impl Tail<'_, '_> {
    fn of(&self, term: Term) -> Value {
        Value { mantissa: term.mantissa, factor: Growth { order: term.factor, exponent: level(self.algebra.zero) } }
    }

    fn is_zero(&self, term: Term) -> bool {
        term.mantissa == self.algebra.zero
    }

    fn constant(&self, value: Value) -> Option<f64> {
        let is_level = value == self.whole(value.mantissa);
        let constant = self.algebra.graph.constant(value.mantissa);
        constant
            .filter(|constant| is_level && constant.is_point() && is_exact(&[constant.lo; 2]))
            .map(|constant| constant.lo)
    }

    /// Whether an exponent seems to tend to infinity. Either answer is sound.
    fn grows(&mut self, exponent: Term) -> bool {
        let limit = self.algebra.substitute(exponent.mantissa, &[(self.share, self.algebra.zero)]);
        let limit = self.algebra.range(limit);
        exponent.factor > [0.0; 2] && limit.lo() >= 0.0 && limit.hi() > 0.0
    }

    /// That of `t^power * L^logs`.
    fn logarithm(&mut self, [power, logs]: Order) -> Term {
        // ln t = L - 1
        let of_t = self.sum(Sub, Term { mantissa: self.algebra.one, factor: [0.0, 1.0] }, level(self.algebra.one));
        let of_t = Term { mantissa: self.algebra.scale(power, of_t.mantissa), ..of_t };
        let of_l = self.algebra.unary(Ln, self.bases[1]);
        let of_l = self.algebra.scale(logs, of_l);
        self.sum(Add, of_t, level(of_l))
    }

    /// With the power of t taken into the exponential, which outgrows it.
    fn term(&mut self, Value { mantissa, factor: Growth { order, exponent } }: Value) -> Term {
        let term = Term { mantissa, factor: order };
        if self.is_zero(exponent) {
            return term;
        }
        let logarithm = self.logarithm([term.factor[0], 0.0]);
        let exponent = self.sum(Add, exponent, logarithm);
        let exponent = self.multiplied_out(exponent);
        let factor = self.algebra.unary(Exp, exponent);
        Term { mantissa: self.algebra.apply(Mul, term.mantissa, factor), factor: [0.0, term.factor[1]] }
    }

    /// It may lose where an operand is undefined, if the two cancel.
    fn sum(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        let ([a, b], order) = self.at_larger_order(a, b);
        Term { mantissa: self.algebra.combine(operator, a, b), factor: order }
    }

    /// The two mantissas at the larger order, and that order.
    fn at_larger_order(&mut self, a: Term, b: Term) -> ([NodeId; 2], Order) {
        let order = if self.is_zero(b) || (a.factor > b.factor && !self.is_zero(a)) { a.factor } else { b.factor };
        ([a, b].map(|term| self.multiplied_out(Term { factor: plus(term.factor, -1.0, order), ..term })), order)
    }

    fn multiplied_out(&mut self, Term { mantissa, factor: [power, logs] }: Term) -> NodeId {
        let factor = if power < 0.0 && logs > 0.0 {
            // With u = s^k, u L = u - u ln(u) / k, which vanishes with s.
            let [above, below] = [-power, logs].map(|number| self.algebra.number(number));
            let (root, inverse) = (self.algebra.div(above, below), self.algebra.div(below, above));
            let share = self.algebra.graph.power(self.share, root).expect("the degree is a small ratio");
            let entropy = self.algebra.unary(Entropy, share);
            let rest = self.algebra.mul(entropy, inverse);
            let product = self.algebra.add(share, rest);
            self.raised(product, logs)
        } else {
            let inverse = self.algebra.div(self.algebra.one, self.bases[1]);
            let of_t = self.raised(if power < 0.0 { self.share } else { self.bases[0] }, power.abs());
            let of_l = self.raised(if logs < 0.0 { inverse } else { self.bases[1] }, logs.abs());
            self.algebra.mul(of_t, of_l)
        };
        self.algebra.mul(mantissa, factor)
    }

    fn raised(&mut self, base: NodeId, degree: f64) -> NodeId {
        if degree == 0.0 { self.algebra.one } else { self.algebra.powi(base, degree) }
    }
}
