//! Constraints whose values are too large for doubles, or grow together over many decades.
//!
//! Each value is written as `mantissa * exp(scale)`. That is exact for any scale, and since the
//! factor is positive, the constraint holds exactly where the last mantissa is at most zero.

use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use crate::model::graph::NodeId;
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};

/// An exponential is scaled if its exponent can pass the first of these, by whatever passes the second.
const HUGE_EXPONENT: f64 = 100.0;
const TAME_EXPONENT: f64 = 30.0;
/// A parameter that reaches the first of these is taken by its logarithm from the second on.
const HUGE_END: f64 = 1e6;
const TAIL_START: f64 = 1e3;
/// Each such parameter can triple the number of constraints.
const MOST_TAILS: usize = 3;

#[derive(Clone, Copy)]
struct Scaled {
    mantissa: NodeId,
    scale: NodeId,
}

/// Constraints that are together equivalent to `root`, if it needs scaling.
pub(super) fn rescaled(algebra: &mut Algebra, root: NodeId) -> Option<Vec<NodeId>> {
    let parameters = algebra.parameters(root).into_iter();
    let tails = parameters.filter_map(|(parameter, ends)| Some((parameter, ranges(algebra, ends)?))).take(MOST_TAILS);
    let choices = tails.fold(vec![FxHashMap::default()], |choices, (parameter, ranges)| {
        let with =
            |values: &FxHashMap<_, _>, range: Scaled| values.clone().into_iter().chain([(parameter, range)]).collect();
        choices.iter().flat_map(|values| ranges.iter().map(|&range| with(values, range))).collect()
    });
    let parts: Vec<_> = choices.into_iter().map(|values| scaled(algebra, root, values)).collect();
    Some(parts).filter(|parts| *parts != [root])
}

/// New parameters that together cover a domain of many decades.
fn ranges(algebra: &mut Algebra, mut ends: [NodeId; 2]) -> Option<Vec<Scaled>> {
    let (mut ranges, mut has_middle) = (Vec::new(), true);
    for (side, sign) in [(0, -1.0), (1, 1.0)] {
        let [far, near] = [ends[side], ends[1 - side]].map(|end| algebra.scale(sign, end));
        let (farthest, nearest) = (algebra.leaf(far).lo, algebra.leaf(near).hi);
        if farthest >= HUGE_END && (farthest > 1e3 * nearest || farthest > 1e20) {
            has_middle = nearest < 0.5 * TAIL_START;
            let start = if has_middle { algebra.number(TAIL_START) } else { near };
            let logarithms = [start, far].map(|end| algebra.unary(Ln, end));
            ranges.push(Scaled { mantissa: algebra.number(sign), scale: algebra.parameter(logarithms)? });
            ends[side] = algebra.scale(sign, start);
        }
    }
    if has_middle && !ranges.is_empty() {
        ranges.push(Scaled { mantissa: algebra.parameter(ends)?, scale: algebra.zero });
    }
    Some(ranges).filter(|ranges| !ranges.is_empty())
}

/// The mantissa of `root`, which is defined exactly where `root` is.
fn scaled(algebra: &mut Algebra, root: NodeId, mut values: FxHashMap<NodeId, Scaled>) -> NodeId {
    for id in algebra.graph().subexpressions(root) {
        let value = match algebra.graph().operation(id) {
            Some((operator, a, b)) => apply(algebra, operator, values[&a], values[&b]),
            None => *values.get(&id).unwrap_or(&Scaled { mantissa: id, scale: algebra.zero }),
        };
        values.insert(id, value);
    }
    values[&root].mantissa
}

fn apply(algebra: &mut Algebra, operator: Operator, a: Scaled, b: Scaled) -> Scaled {
    let (first, second, scale) = match operator {
        // Only the sign of a strict comparison is ever used.
        Neg | Abs | Strict => (a.mantissa, a.mantissa, a.scale),
        Sign | Step => (a.mantissa, a.mantissa, algebra.zero),
        Mul | Sqr => (a.mantissa, b.mantissa, algebra.add(a.scale, b.scale)),
        Div => (a.mantissa, b.mantissa, algebra.sub(a.scale, b.scale)),
        Sqrt => (a.mantissa, a.mantissa, algebra.scale(0.5, a.scale)),
        Powi | Pow => {
            let exponent = plain(algebra, b);
            if operator == Pow && algebra.range(a.mantissa).lo() > 0.0 {
                let logarithm = apply(algebra, Ln, a, a).mantissa;
                let exponent = algebra.apply(Mul, exponent, logarithm);
                if let Some(power) = exponential(algebra, exponent) {
                    return power;
                }
            }
            (a.mantissa, exponent, algebra.mul(exponent, a.scale))
        }
        Add | Sub | Min | Max | Atan2 => {
            let (first, second, scale) = aligned(algebra, a, b);
            (first, second, if operator == Atan2 { algebra.zero } else { scale })
        }
        Ln => {
            let logarithm = algebra.apply(Ln, a.mantissa, a.mantissa);
            return Scaled { mantissa: algebra.add(logarithm, a.scale), scale: algebra.zero };
        }
        _ => {
            let argument = plain(algebra, a);
            if let Some(huge) =
                matches!(operator, Exp | Sinh | Cosh).then(|| huge_exponential(algebra, operator, argument)).flatten()
            {
                return huge;
            }
            (argument, argument, algebra.zero)
        }
    };
    Scaled { mantissa: algebra.apply(operator, first, second), scale }
}

fn huge_exponential(algebra: &mut Algebra, operator: Operator, argument: NodeId) -> Option<Scaled> {
    if operator == Exp {
        return exponential(algebra, argument);
    }
    let both = (algebra.range(argument).magnitude() > HUGE_EXPONENT).then(|| [argument, algebra.neg(argument)])?;
    let [rising, falling] = both.map(|exponent| {
        let exponent = Scaled { mantissa: exponent, scale: algebra.zero };
        apply(algebra, Exp, exponent, exponent)
    });
    let twice = apply(algebra, if operator == Sinh { Sub } else { Add }, rising, falling);
    Some(Scaled { mantissa: algebra.scale(0.5, twice.mantissa), ..twice })
}

/// `None` unless it can be huge, or is always tiny.
fn exponential(algebra: &mut Algebra, exponent: NodeId) -> Option<Scaled> {
    let range = algebra.range(exponent);
    (!range.is_empty() && range.hi().abs() > HUGE_EXPONENT).then(|| {
        let [least, most] = [-TAME_EXPONENT, TAME_EXPONENT].map(|bound| algebra.number(bound));
        let above_least = algebra.max(exponent, least);
        let tame = algebra.min(above_least, most);
        Scaled { mantissa: algebra.unary(Exp, tame), scale: algebra.sub(exponent, tame) }
    })
}

fn plain(algebra: &mut Algebra, value: Scaled) -> NodeId {
    if value.scale == algebra.zero {
        return value.mantissa;
    }
    let factor = algebra.unary(Exp, value.scale);
    algebra.apply(Mul, value.mantissa, factor)
}

/// The two mantissas at the larger of the scales, and that scale.
fn aligned(algebra: &mut Algebra, a: Scaled, b: Scaled) -> (NodeId, NodeId, NodeId) {
    let (lead, lag) = (algebra.sub(a.scale, b.scale), algebra.sub(b.scale, a.scale));
    let (range, zero) = (algebra.range(lead), algebra.zero);
    let (of_a, of_b, scale) = match (range.lo() >= 0.0, range.hi() <= 0.0) {
        (true, _) => (zero, lag, a.scale),
        (_, true) => (lead, zero, b.scale),
        _ => (algebra.min(lead, zero), algebra.min(lag, zero), algebra.max(a.scale, b.scale)),
    };
    (plain(algebra, Scaled { scale: of_a, ..a }), plain(algebra, Scaled { scale: of_b, ..b }), scale)
}
