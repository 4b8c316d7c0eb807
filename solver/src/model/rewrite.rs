//! Rewriting of constraints to equivalent ones that enclose better.

use crate::Problem;
use crate::model::graph::{Graph, Node, NodeId};
use crate::number::interval::{Interval, Reference};
use crate::operator::{Operator, Regularity};

/// The same solutions, with no square root left alone on one side against a constant.
pub(crate) fn rewritten(problem: &Problem) -> Problem {
    let mut rewritten = Problem { constraints: Vec::new(), constraint_lines: Vec::new(), ..problem.clone() };
    for &function in &problem.constraints {
        let Some((radicand, squared)) = square_both_sides(&mut rewritten.graph, function) else {
            rewritten.constraints.push(function);
            continue;
        };
        rewritten.constraints.push(squared);
        // Without the root, its domain must be a constraint of its own.
        if !is_never_negative(&rewritten.graph, radicand) {
            rewritten.constraints.push(rewritten.graph.unary(Operator::Neg, radicand));
        }
    }
    rewritten
}

/// For `sqrt(e) - c` or `c - sqrt(e)` with a constant `c >= 0`: `e`, and `e - c^2` or `c^2 - e`.
fn square_both_sides(graph: &mut Graph, function: NodeId) -> Option<(NodeId, NodeId)> {
    let &Node::Apply(Operator::Sub, left, right) = graph.node(function) else { return None };
    let radicand = |root: NodeId, other: NodeId| match graph.node(root) {
        &Node::Apply(Operator::Sqrt, radicand, _) if graph.constant(other).is_some_and(|value| value.lo >= 0.0) => {
            Some(radicand)
        }
        _ => None,
    };
    if let Some(radicand) = radicand(left, right) {
        let square = graph.unary(Operator::Sqr, right);
        return Some((radicand, graph.binary(Operator::Sub, radicand, square)));
    }
    let radicand = radicand(right, left)?;
    let square = graph.unary(Operator::Sqr, left);
    Some((radicand, graph.binary(Operator::Sub, square, radicand)))
}

/// Whether an expression is `>= 0` wherever it is defined, whatever its inputs are.
fn is_never_negative(graph: &Graph, root: NodeId) -> bool {
    let mut ranges = std::collections::HashMap::<_, Reference>::new();
    for id in graph.subexpressions(root) {
        let range = match (graph.constant(id), graph.node(id)) {
            (Some(value), _) => Reference::from_bounds(value),
            (None, Node::Apply(operator, a, b)) => match operator.apply(ranges[a], ranges[b]) {
                (range, Regularity::Partial) if range.is_empty() => return true,
                (range, _) => range,
            },
            (None, _) => Reference::entire(),
        };
        ranges.insert(id, range);
    }
    ranges[&root].lo() >= 0.0
}
