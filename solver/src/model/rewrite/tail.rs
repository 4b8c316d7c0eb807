//! Comparisons on the tail of an unbounded range, where `t = 1/s` and s is in `(0, 1]`.
//!
//! Each value is written as `mantissa * t^power * L^logs * exp(exponent)` with `L = 1 + ln t`. That is exact for
//! any choice of the factors, and they are chosen so that the mantissa stays bounded as s nears 0.
//! They are positive, so a comparison holds exactly where that of the last mantissa does.

use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use crate::model::graph::NodeId;
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};

/// Orders are multiples of 1/1024 up to this, so that their sums are exact.
const LARGEST_ORDER: f64 = 65_536.0;

/// The power of t, and then that of L. The larger order grows faster.
type Order = [f64; 2];

#[derive(Clone, Copy)]
struct Term {
    mantissa: NodeId,
    order: Order,
}

#[derive(Clone, Copy)]
struct Value {
    term: Term,
    exponent: Term,
}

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
    let mut values = FxHashMap::from_iter([(far, tail.of(Term { mantissa: tail.algebra.one, order: [1.0, 0.0] }))]);
    for id in tail.algebra.graph().subexpressions(root) {
        let is_growing = |(_, a, b): &_| id != far && (values.contains_key(a) || values.contains_key(b));
        if let Some((operator, a, b)) = tail.algebra.graph().operation(id).filter(is_growing) {
            let [a, b] = [a, b].map(|operand| values.get(&operand).copied().unwrap_or(tail.of(level(operand))));
            values.insert(id, tail.apply(operator, a, b));
        }
    }
    values.get(&root).map_or(root, |value| value.term.mantissa)
}

fn level(mantissa: NodeId) -> Term {
    Term { mantissa, order: [0.0; 2] }
}

fn plus(a: Order, sign: f64, b: Order) -> Order {
    [a[0] + sign * b[0], a[1] + sign * b[1]]
}

fn is_exact(order: &Order) -> bool {
    order.iter().all(|part| part.abs() <= LARGEST_ORDER && (part * 1024.0).fract() == 0.0)
}

impl Tail<'_, '_> {
    fn of(&self, term: Term) -> Value {
        Value { term, exponent: level(self.algebra.zero) }
    }

    fn is_zero(&self, term: Term) -> bool {
        term.mantissa == self.algebra.zero
    }

    fn apply(&mut self, operator: Operator, a: Value, b: Value) -> Value {
        let (first, second) = (a.term.mantissa, b.term.mantissa);
        let sign = if operator == Div { -1.0 } else { 1.0 };
        let degree = if operator == Sqrt { Some(0.5) } else { self.constant(b) };
        let raised = degree.map(|degree| a.term.order.map(|part| part * degree)).filter(is_exact);
        match operator {
            Neg | Abs => Value { term: Term { mantissa: self.algebra.apply(operator, first, first), ..a.term }, ..a },
            Sign | Step => self.plainly(operator, first, first),
            Mul | Sqr | Div if is_exact(&plus(a.term.order, sign, b.term.order)) => Value {
                term: Term {
                    mantissa: self.algebra.apply(operator, first, second),
                    order: plus(a.term.order, sign, b.term.order),
                },
                exponent: self.sum(if operator == Div { Sub } else { Add }, a.exponent, b.exponent),
            },
            Sqrt | Powi | Pow if raised.is_some() => Value {
                term: Term { mantissa: self.algebra.apply(operator, first, second), order: raised.unwrap_or_default() },
                exponent: Term {
                    mantissa: self.algebra.scale(degree.unwrap_or(1.0), a.exponent.mantissa),
                    ..a.exponent
                },
            },
            Pow if self.algebra.range(first).lo() > 0.0 => {
                let logarithm = self.apply(Ln, a, a);
                let exponent = self.apply(Mul, b, logarithm);
                self.apply(Exp, exponent, exponent)
            }
            Add | Sub | Min | Max | Atan2 => {
                let leader = [a, b].into_iter().map(|value| value.exponent).find(|&exponent| self.grows(exponent));
                let exponent = leader.unwrap_or(level(self.algebra.zero));
                let [a, b] = [a, b].map(|value| {
                    let exponent = self.sum(Sub, value.exponent, exponent);
                    self.term(Value { exponent, ..value })
                });
                let ([a, b], order) = self.aligned(a, b);
                let mantissa = self.algebra.apply(operator, a, b);
                if operator == Atan2 {
                    self.of(level(mantissa))
                } else {
                    Value { term: Term { mantissa, order }, exponent }
                }
            }
            Ln => {
                let (own, of_bases) = (self.algebra.apply(Ln, first, first), self.logarithm(a.term.order));
                let sum = self.sum(Add, level(own), of_bases);
                let sum = self.sum(Add, sum, a.exponent);
                self.of(sum)
            }
            Exp | Sinh | Cosh => {
                let exponent = self.term(a);
                if exponent.order <= [0.0; 2] {
                    let argument = self.plain(exponent);
                    return self.plainly(operator, argument, argument);
                }
                // The mantissa must be undefined wherever the exponent is.
                let one = match self.algebra.graph().is_total(exponent.mantissa) {
                    true => self.algebra.one,
                    false => {
                        let minus_one = self.algebra.problem.graph.minus_one_if_defined(exponent.mantissa);
                        self.algebra.neg(minus_one)
                    }
                };
                let rising = Value { term: level(one), exponent };
                if operator == Exp {
                    return rising;
                }
                let falling =
                    Value { exponent: Term { mantissa: self.algebra.neg(exponent.mantissa), ..exponent }, ..rising };
                let twice = self.apply(if operator == Sinh { Sub } else { Add }, rising, falling);
                let half = self.algebra.number(0.5);
                self.apply(Mul, twice, self.of(level(half)))
            }
            _ => {
                let [a, b] = [a, b].map(|value| {
                    let term = self.term(value);
                    self.plain(term)
                });
                self.plainly(operator, a, b)
            }
        }
    }

    fn plainly(&mut self, operator: Operator, a: NodeId, b: NodeId) -> Value {
        let mantissa = self.algebra.apply(operator, a, b);
        self.of(level(mantissa))
    }

    fn constant(&self, value: Value) -> Option<f64> {
        let is_level = value.term.order == [0.0; 2] && self.is_zero(value.exponent);
        let constant = self.algebra.graph().constant(value.term.mantissa);
        constant
            .filter(|constant| is_level && constant.is_point() && is_exact(&[constant.lo; 2]))
            .map(|constant| constant.lo)
    }

    /// Whether an exponent seems to tend to infinity. Either answer is sound.
    fn grows(&mut self, exponent: Term) -> bool {
        let limit = self.algebra.substitute(exponent.mantissa, &[(self.share, self.algebra.zero)]);
        let limit = self.algebra.range(limit);
        exponent.order > [0.0; 2] && limit.lo() >= 0.0 && limit.hi() > 0.0
    }

    /// That of `t^power * L^logs`.
    fn logarithm(&mut self, [power, logs]: Order) -> Term {
        // ln t = L - 1
        let of_t = self.sum(Sub, Term { mantissa: self.algebra.one, order: [0.0, 1.0] }, level(self.algebra.one));
        let of_t = Term { mantissa: self.algebra.scale(power, of_t.mantissa), ..of_t };
        let of_l = self.algebra.unary(Ln, self.bases[1]);
        let of_l = self.algebra.scale(logs, of_l);
        self.sum(Add, of_t, level(of_l))
    }

    /// With the power of t taken into the exponential, which outgrows it.
    fn term(&mut self, Value { term, exponent }: Value) -> Term {
        if self.is_zero(exponent) {
            return term;
        }
        let logarithm = self.logarithm([term.order[0], 0.0]);
        let exponent = self.sum(Add, exponent, logarithm);
        let exponent = self.plain(exponent);
        let factor = self.algebra.unary(Exp, exponent);
        Term { mantissa: self.algebra.apply(Mul, term.mantissa, factor), order: [0.0, term.order[1]] }
    }

    /// It may lose where an operand is undefined, if the two cancel.
    fn sum(&mut self, operator: Operator, a: Term, b: Term) -> Term {
        let ([a, b], order) = self.aligned(a, b);
        Term { mantissa: self.algebra.combine(operator, a, b), order }
    }

    /// The two mantissas at the larger order, and that order.
    fn aligned(&mut self, a: Term, b: Term) -> ([NodeId; 2], Order) {
        let order = if self.is_zero(b) || (a.order > b.order && !self.is_zero(a)) { a.order } else { b.order };
        ([a, b].map(|term| self.plain(Term { order: plus(term.order, -1.0, order), ..term })), order)
    }

    fn plain(&mut self, Term { mantissa, order: [power, logs] }: Term) -> NodeId {
        let factor = if power < 0.0 && logs > 0.0 {
            // With u = s^k, u L = u - u ln(u) / k, which vanishes with s.
            let [above, below] = [-power, logs].map(|number| self.algebra.number(number));
            let (root, inverse) = (self.algebra.div(above, below), self.algebra.div(below, above));
            let share = self.algebra.problem.graph.power(self.share, root).expect("the degree is a small ratio");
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
