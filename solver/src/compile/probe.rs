//! The search for a contact: parameter values at which a function is zero whatever the other inputs are.
//!
//! Such values are nearly always simple, so it tries the domains' ends, the function's own constants
//! and other simple numbers. Evaluation only picks the candidates; each is then proved exactly.

use std::collections::{BTreeSet, VecDeque};
use std::f64::consts::FRAC_PI_2;

use super::algebra::Algebra;
use super::exact::Exact;
use super::tuning::*;
use crate::Bounds;
use crate::model::NodeId;
use crate::number::interval::Interval;
use crate::operator::Operator;

/// One parameter of a contact.
#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub(super) parameter: NodeId,
    pub(super) ends: [NodeId; 2],
    pub(super) value: NodeId,
}

/// A contact of `root` in as few parameters as it can find, within about `operations`.
pub(super) fn contact(algebra: &mut Algebra, exact: &mut Exact, root: NodeId, operations: usize) -> Option<Vec<Touch>> {
    let (order, mut parameters) = (algebra.graph.subexpressions(root), algebra.parameters(root));
    parameters.retain(|(_, ends)| !ends.iter().any(|&end| algebra.graph.is_uncertain(end)));
    let candidates: Vec<_> = parameters.iter().map(|&(_, ends)| candidates(algebra, &order, ends)).collect();
    let mut proofs = 0..MOST_PROOFS + parameters.len();
    let mut vanishes = |algebra: &mut Algebra, touches: &[Touch]| {
        !algebra.is_spent() && may_vanish(algebra, &order, touches) && proofs.next().is_some() && {
            let values: Vec<_> = touches.iter().map(|touch| (touch.parameter, touch.value)).collect();
            let value = algebra.substitute(root, &values);
            exact.is_zero(algebra, value)
        }
    };
    // The simplest choices come first.
    let (mut waiting, most) = (VecDeque::from([(vec![0; parameters.len()], 0)]), operations / order.len());
    for tried in 0..=most {
        let (ranks, first) = waiting.pop_front()?;
        let touch = |(index, &(parameter, ends)): (usize, &_)| Touch {
            parameter,
            ends,
            value: candidates[index][ranks[index]],
        };
        let mut touches: Vec<_> = parameters.iter().enumerate().map(touch).collect();
        if vanishes(algebra, &touches) {
            for index in (0..touches.len()).rev() {
                let fewer = [&touches[..index], &touches[index + 1..]].concat();
                if vanishes(algebra, &fewer) {
                    touches = fewer;
                }
            }
            return Some(touches);
        }
        for index in (first..ranks.len())
            .filter(|&index| ranks[index] + 1 < candidates[index].len())
            .take(most.saturating_sub(tried + waiting.len()))
        {
            waiting.push_back(([&ranks[..index], &[ranks[index] + 1], &ranks[index + 1..]].concat(), index));
        }
    }
    None
}

/// Values of a parameter's domain, the likeliest first. Each is an end, or is proved to be between them.
fn candidates(algebra: &mut Algebra, order: &[NodeId], ends: [NodeId; 2]) -> Vec<NodeId> {
    let inside = Bounds::new(algebra.graph.leaf(ends[0]).hi, algebra.graph.leaf(ends[1]).lo);
    let total = algebra.add(ends[0], ends[1]);
    let mut values = vec![algebra.zero, ends[0], ends[1], algebra.scale(0.5, total)];
    let constants = order.iter().filter(|&&id| algebra.graph.constant(id).is_some() && !algebra.graph.is_uncertain(id));
    for constant in constants.copied().take(MOST_OF_A_KIND).collect::<Vec<_>>() {
        values.extend([constant, algebra.neg(constant), algebra.scale(0.5, constant), algebra.scale(-0.5, constant)]);
    }
    let multiples = |step: f64| {
        let (first, last) = ((inside.lo / step).ceil(), (inside.hi / step).floor());
        (0..if last - first < MOST_OF_A_KIND as f64 { (last - first + 1.0) as usize } else { 0 })
            .map(move |index| first + index as f64)
    };
    if order
        .iter()
        .any(|&id| matches!(algebra.graph.operation(id), Some((Operator::Sin | Operator::Cos | Operator::Tan, ..))))
    {
        let pi = algebra.graph.pi();
        values.extend(multiples(FRAC_PI_2).map(|quarter_turns| algebra.scale(0.5 * quarter_turns, pi)));
    }
    for below in [1.0, 2.0, 3.0, 4.0, 10.0] {
        for above in multiples(1.0 / below) {
            let [above, below] = [above, below].map(|number| algebra.number(number));
            values.push(algebra.div(above, below));
        }
    }
    let mut seen = BTreeSet::new();
    let is_inside = |value: Bounds| inside.lo < value.lo && value.hi < inside.hi;
    values.retain(|value| {
        (ends.contains(value) || is_inside(algebra.graph.leaf(*value)))
            && seen.insert(algebra.graph.leaf(*value).mid().to_bits() >> 8)
    });
    values
}

/// Whether the last of some nodes may be zero, at the first point that is in no way special and where it is defined.
fn may_vanish(Algebra { graph, at_points, .. }: &mut Algebra, order: &[NodeId], touches: &[Touch]) -> bool {
    let leaf = |id: NodeId, attempt: usize| match (
        touches.iter().find(|touch| touch.parameter == id),
        graph.declaration(id),
    ) {
        (Some(touch), _) => graph.leaf(touch.value),
        (None, None) => graph.leaf(id),
        (None, Some(input)) => {
            let share =
                0.618_033_988_7 * (id.index() + 1) as f64 + 0.414_213_56 * (attempt * (1 + id.index() % 7)) as f64;
            input.domain.member_near(input.bounds().lo + share.fract() * input.bounds().width()).side()
        }
    };
    let root = order[order.len() - 1];
    (0..PROBE_POINTS)
        .map(|attempt| at_points.evaluate(graph, root, order.iter().copied(), |id| leaf(id, attempt)).0)
        .find(|value| !value.is_empty())
        .is_some_and(|value| value.contains_zero() && value.magnitude().is_finite())
}
