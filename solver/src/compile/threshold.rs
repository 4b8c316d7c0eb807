//! The values of a quantified name at which a formula switches, as in `y <= 0 or ln(y) <= x`.
//!
//! A piece across such a value is decided by neither side, however small it gets. So the range is cut there.

use super::algebra::Algebra;
use super::tuning::*;
use crate::model::{Formula, Node, NodeId};
use crate::number::sort_by_number;
use crate::operator::Operator::{Add, Div, Ln, Neg, Pow, Sign, Step, Sub};

pub(super) struct Threshold {
    pub(super) value: NodeId,
    /// The expressions that are the name's distance above it, or with `false` below it.
    pub(super) distances: Vec<(NodeId, bool)>,
}

/// Some constants of the range in rising order, or else one value that moves. `scope` gives the outer names' values.
pub(super) fn find(
    algebra: &mut Algebra,
    name: NodeId,
    ends: [NodeId; 2],
    body: &Formula,
    scope: &[(NodeId, NodeId)],
) -> Vec<Threshold> {
    let mut switches = body.expressions();
    let (nodes, mut edges) = (algebra.graph.needed_by(&switches), Vec::new());
    for (operator, a, b) in nodes.iter().filter_map(|&id| algebra.graph.operation(id)) {
        match operator {
            Sign | Step => switches.push(a),
            Ln | Pow => edges.push(a),
            Div => edges.push(b),
            _ => {}
        }
    }
    let mut thresholds = Vec::<Threshold>::new();
    for id in nodes {
        let Some((value, is_above)) = distance(algebra, name, id, scope) else { continue };
        match thresholds.iter_mut().find(|known| known.value == value) {
            Some(known) => known.distances.push((id, is_above)),
            None => thresholds.push(Threshold { value, distances: vec![(id, is_above)] }),
        }
    }
    let is_in = |list: &[NodeId], threshold: &Threshold| threshold.distances.iter().any(|(id, _)| list.contains(id));
    thresholds.retain(|threshold| is_in(&switches, threshold) && !algebra.graph.is_uncertain(threshold.value));
    let (mut fixed, moving): (Vec<_>, Vec<_>) =
        thresholds.into_iter().partition(|threshold| algebra.graph.constant(threshold.value).is_some());
    let [lower, upper] = ends.map(|end| algebra.graph.leaf(end));
    let at = |threshold: &Threshold| algebra.graph.leaf(threshold.value);
    fixed.retain(|threshold| {
        ends.contains(&threshold.value) || (lower.hi < at(threshold).lo && at(threshold).hi < upper.lo)
    });
    sort_by_number(&mut fixed, |threshold| at(threshold).lo);
    fixed.dedup_by(|next, last| at(next).lo <= at(last).hi);
    if (1..=MOST_THRESHOLDS).contains(&fixed.len()) {
        return fixed;
    }
    // A moving one costs more, and is needed only at a pole.
    moving
        .into_iter()
        .filter(|threshold| is_in(&edges, threshold) && algebra.is_defined(threshold.value))
        .take(1)
        .collect()
}

/// If `id` is the name less some value known outside, or the reverse: that value, and which it is.
fn distance(algebra: &mut Algebra, name: NodeId, id: NodeId, scope: &[(NodeId, NodeId)]) -> Option<(NodeId, bool)> {
    let (other, is_negated, is_above) = match algebra.graph.operation(id) {
        None if id == name => (algebra.zero, false, true),
        Some((Neg, a, _)) if a == name => (algebra.zero, false, false),
        Some((operator @ (Add | Sub), a, b)) if a == name => (b, operator == Add, true),
        Some((operator @ (Add | Sub), a, b)) if b == name => (a, operator == Add, operator == Add),
        _ => return None,
    };
    let is_known = |id: &NodeId| {
        !matches!(algebra.graph.node(*id), Node::Bound(_) | Node::Parameter(_))
            || scope.iter().any(|(outer, _)| outer == id)
    };
    algebra.graph.subexpressions(other).iter().all(is_known).then(|| {
        let other = algebra.graph.replaced(other, scope);
        (if is_negated { algebra.neg(other) } else { other }, is_above)
    })
}
