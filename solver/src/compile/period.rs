//! Cutting the range of an angle down to one period of the constraint.
//!
//! Each further period repeats every worst value, and equal values never dominate one another.

use rustc_hash::FxHashMap;

use super::algebra::Algebra;
use super::exact::Exact;
use super::tuning::*;
use crate::model::NodeId;
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};

/// What becomes of a value when the angle moves on by half a turn of the slowest wave.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Same,
    Negated,
    /// It comes back only after a whole turn.
    Other,
}

type Operation = (NodeId, (Operator, NodeId, NodeId));

/// `root` with each angle in which it is periodic replaced by a parameter over one period.
pub(super) fn over_one_period(algebra: &mut Algebra, exact: &mut Exact, mut root: NodeId) -> NodeId {
    let operations = |algebra: &Algebra, root| -> Vec<Operation> {
        let graph = &*algebra.graph;
        graph.subexpressions(root).into_iter().filter_map(|id| Some((id, graph.operation(id)?))).collect()
    };
    let mut steps = operations(algebra, root);
    if !steps.iter().any(|(_, (operator, ..))| matches!(operator, Sin | Cos)) {
        return root;
    }
    for (angle, _) in algebra.parameters(root) {
        let width = algebra.graph.declaration(angle).map_or(0.0, |input| input.domain.inner().width());
        if let Some(period) = period(algebra, exact, &steps, angle)
            && width >= LEAST_PERIODS * algebra.range(period).hi()
            && let Some(shorter) = algebra.parameter([algebra.zero, period])
        {
            root = algebra.graph.replaced(root, &[(angle, shorter)]);
            steps = operations(algebra, root);
        }
    }
    root
}

/// A constant by which `angle` can move with no change to the last step's value, or to where that is defined.
fn period(algebra: &mut Algebra, exact: &mut Exact, steps: &[Operation], angle: NodeId) -> Option<NodeId> {
    let waves = waves(algebra, steps, angle)?;
    let speed = |algebra: &Algebra, rate| algebra.graph.leaf(rate).mid();
    let slowest =
        waves.iter().map(|wave| wave.1).min_by(|&a, &b| speed(algebra, a).abs().total_cmp(&speed(algebra, b).abs()))?;
    let mut of_waves = FxHashMap::default();
    for (wave, rate) in waves {
        let multiple = Some((speed(algebra, rate) / speed(algebra, slowest)).round())
            .filter(|multiple| multiple.abs() <= MOST_MULTIPLE)?;
        let guess = algebra.scale(multiple, slowest);
        let miss = algebra.sub(rate, guess);
        exact.is_zero(algebra, miss).then_some(())?;
        of_waves.insert(wave, if multiple % 2.0 == 0.0 { Turn::Same } else { Turn::Negated });
    }
    // A wave's phase may hold other waves. For a step on the way to a wave, the turn is that of its phase.
    let mut turns = FxHashMap::default();
    for &(id, (operator, a, b)) in steps {
        let [first, second] = [a, b].map(|operand| turns.get(&operand).copied().unwrap_or(Turn::Same));
        let own = match of_waves.get(&id) {
            Some(&own) if first == Turn::Same => own,
            Some(_) => Turn::Other,
            None => turn(operator, first, second, algebra.graph.leaf(b).hi),
        };
        turns.insert(id, own);
    }
    let half_turns = if turns[&steps.last()?.0] == Turn::Same { 1.0 } else { 2.0 };
    let (pi, speed) = (algebra.graph.pi(), algebra.unary(Abs, slowest));
    let whole = algebra.scale(half_turns, pi);
    Some(algebra.apply(Div, whole, speed))
}

/// The sines and cosines of a constant multiple of `angle` plus a phase, each with that multiple.
/// `None` if the angle reaches the last step in any other way.
fn waves(algebra: &mut Algebra, steps: &[Operation], angle: NodeId) -> Option<Vec<(NodeId, NodeId)>> {
    let (mut rates, mut waves) = (FxHashMap::from_iter([(angle, algebra.one)]), Vec::new());
    for &(id, (operator, a, b)) in steps {
        let is_known = |id| algebra.graph.constant(id).is_some() && !algebra.graph.is_uncertain(id);
        let (first, second) = match (operator, rates.get(&a).copied(), rates.get(&b).copied()) {
            (_, None, None) => continue,
            (Sin | Cos, Some(rate), _) => {
                waves.push((id, algebra.graph.constant(rate).map(|_| rate)?));
                continue;
            }
            (Add | Sub | Neg, first, second) => (first.unwrap_or(algebra.zero), second.unwrap_or(algebra.zero)),
            (Mul | Div, Some(rate), None) if is_known(b) => (rate, b),
            (Mul, None, Some(rate)) if is_known(a) => (a, rate),
            _ => return None,
        };
        rates.insert(id, algebra.combine(operator, first, second));
    }
    (!rates.contains_key(&steps.last()?.0)).then_some(waves)
}

/// Each rule that takes a negated operand is for an operator whose domain is symmetric too.
fn turn(operator: Operator, a: Turn, b: Turn, degree: f64) -> Turn {
    use Turn::{Negated, Other, Same};
    match (operator, a, b) {
        (_, Same, Same) | (Mul | Div | Sqr | Abs | Cos | Cosh, Negated, Negated) => Same,
        (Add | Sub | Neg | Sin | Tan | Sinh | Tanh | Atan, Negated, Negated) => Negated,
        (Mul | Div, Negated, Same) | (Mul | Div, Same, Negated) => Negated,
        (Powi, Negated, Same) if degree % 2.0 == 0.0 => Same,
        (Powi, Negated, Same) => Negated,
        _ => Other,
    }
}
