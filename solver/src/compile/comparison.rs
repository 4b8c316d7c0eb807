//! Taking roots, squares and kinks off the top of a comparison. This is cheap, so every solve does it first.

use super::algebra::Algebra;
use super::clause::Clause;
use super::tuning::*;
use crate::model::{Comparison, Mode, NodeId};
use crate::number::interval::Interval;
use crate::operator::Operator::{Abs, Add, Div, Max, Min, Mul, Neg, Sqr, Sqrt, Strict, Sub};
use crate::operator::Regularity;

/// Inequalities with the same solutions, and no root or square alone against a constant, and no maximum in a sum.
pub(super) fn simpler_inequalities(algebra: &mut Algebra, function: NodeId) -> Vec<NodeId> {
    let mut parts = Vec::new();
    for branch in branches(algebra, function, true, &mut { MOST_VISITS }) {
        parts.extend(without_root(algebra, branch).into_iter().flat_map(|part| without_square(algebra, part)));
    }
    parts
}

/// The same for one comparison of a clause, where a minimum may become a disjunction too.
pub(super) fn simpler(
    algebra: &mut Algebra,
    Comparison { function, relation }: Comparison,
    may_disjoin: bool,
) -> Clause {
    for (mode, is_maximum) in [(Mode::All, true), (Mode::Any, false)] {
        let parts = branches(algebra, function, is_maximum, &mut { MOST_VISITS });
        if parts.len() > 1 && (is_maximum || (may_disjoin && algebra.enclose(function).1 > Regularity::Partial)) {
            return Clause::join(
                mode,
                parts.into_iter().map(|function| Clause::Comparison(Comparison { function, relation })),
            );
        }
    }
    // Only the first of these is the comparison; the other is the root's domain.
    let parts = without_root(algebra, function);
    let compared = without_square(algebra, parts[0])
        .into_iter()
        .map(|function| Clause::Comparison(Comparison { function, relation }));
    Clause::join(Mode::All, compared.chain(parts[1..].iter().copied().map(Clause::at_most_zero)))
}

/// Expressions whose maximum is `root`, or with `is_maximum` false their minimum. Together they
/// have all its parts, so they are all defined exactly where it is.
fn branches(algebra: &mut Algebra, root: NodeId, is_maximum: bool, visits: &mut usize) -> Vec<NodeId> {
    let Some((operator, a, b)) = algebra.graph.operation(root).filter(|_| *visits > 0) else { return vec![root] };
    *visits -= 1;
    let is_positive = |id| algebra.graph.constant(id).filter(|value| !value.contains(0.0)).map(|value| value.lo > 0.0);
    let (keeps_a, keeps_b) = match (operator, is_positive(a), is_positive(b)) {
        (Add, ..) => (true, true),
        (Sub, ..) => (true, false),
        (Neg, ..) => (false, false),
        // Only the sign of this is ever used.
        (Strict, ..) => (true, true),
        (Mul, Some(keeps), _) | (Mul | Div, _, Some(keeps)) => (keeps, keeps),
        (Max | Min | Abs, ..) if is_maximum == (operator != Min) => {
            let b = if operator == Abs { algebra.neg(a) } else { b };
            let both = [a, b].map(|operand| branches(algebra, operand, is_maximum, visits)).concat();
            return if both.len() <= MOST_BRANCHES { both } else { vec![root] };
        }
        _ => return vec![root],
    };
    let of_a = branches(algebra, a, is_maximum == keeps_a, visits);
    if operator.is_unary() {
        return of_a.into_iter().map(|a| algebra.apply(operator, a, a)).collect();
    }
    let of_b = branches(algebra, b, is_maximum == keeps_b, visits);
    if !(2..=MOST_BRANCHES).contains(&(of_a.len() * of_b.len())) {
        return vec![root];
    }
    of_a.iter().flat_map(|&a| of_b.iter().map(move |&b| (a, b))).map(|(a, b)| algebra.apply(operator, a, b)).collect()
}

/// `sqrt(e) <= c` and `sqrt(e) >= c`, for a constant `c >= 0`, as a comparison of `e` with `c^2`.
fn without_root(algebra: &mut Algebra, function: NodeId) -> Vec<NodeId> {
    let Some((Sub, left, right)) = algebra.graph.operation(function) else { return vec![function] };
    for (root, bound) in [(left, right), (right, left)] {
        if let Some((Sqrt, radicand, _)) = algebra.graph.operation(root)
            && algebra.graph.constant(bound).is_some_and(|value| value.lo >= 0.0)
        {
            let square = algebra.unary(Sqr, bound);
            let squared =
                if root == left { algebra.apply(Sub, radicand, square) } else { algebra.apply(Sub, square, radicand) };
            // Without the root, its domain must be a constraint of its own, unless the comparison implies it.
            let needs_domain = root == left && algebra.range(radicand).lo() < 0.0;
            return [squared].into_iter().chain(needs_domain.then(|| algebra.neg(radicand))).collect();
        }
    }
    vec![function]
}

/// `e^2 <= c`, for a constant `c > 0`, as two bounds on `e`.
fn without_square(algebra: &mut Algebra, function: NodeId) -> Vec<NodeId> {
    if let Some((Sub, square, bound)) = algebra.graph.operation(function)
        && let Some((Sqr, base, _)) = algebra.graph.operation(square)
        && algebra.graph.constant(bound).is_some_and(|value| value.lo > 0.0)
    {
        let root = algebra.unary(Sqrt, bound);
        return [base, algebra.neg(base)].map(|side| algebra.apply(Sub, side, root)).into();
    }
    vec![function]
}
