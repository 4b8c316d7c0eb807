//! Replacing constraints of a kind on which splitting is slow or stalls.

use super::algebra::Algebra;
use super::contact::Contacts;
use super::exact::Exact;
use super::tuning::*;
use super::{edge, period, scaling};
use crate::limits::Budget;
use crate::model::{Graph, NodeId};
use crate::operator::Operator::{Atan2, Far};
use crate::strategy::{self, Periods, Scaling, Switches};

/// If `root` may jump, it may fail at an end of a parameter's range alone. These are its values there.
fn faces(algebra: &mut Algebra, root: NodeId) -> Vec<NodeId> {
    let graph = &*algebra.graph;
    let has_step =
        |id| graph.operation(id).is_some_and(|(operator, ..)| operator.may_jump() && !matches!(operator, Atan2 | Far));
    let mut parameters =
        if graph.subexpressions(root).into_iter().any(has_step) { algebra.parameters(root) } else { Vec::new() };
    parameters.truncate(MOST_FACES / 2);
    let mut ends: Vec<_> =
        parameters.into_iter().flat_map(|(parameter, ends)| ends.map(|end| (parameter, end))).collect();
    ends.retain(|&(parameter, end)| !algebra.is_open_at(parameter, end));
    ends.into_iter().map(|end| algebra.graph.replaced(root, &[end])).collect()
}

/// For each of `roots` that has a remedy, constraints to replace it with.
pub(crate) fn remedies(
    graph: &mut Graph,
    roots: &[NodeId],
    switches: Switches,
    budget: &Budget,
) -> Vec<Option<Vec<NodeId>>> {
    let (algebra, mut contacts) = (&mut Algebra::new(graph, budget), Contacts::new(roots.len()));
    let (mut exact, wants_contacts) = (Exact::default(), switches.contacts == strategy::Contacts::On);
    let mut remedy = |original: NodeId| {
        if algebra.is_spent() || algebra.graph.subexpressions(original).len() > MOST_NODES {
            return None;
        }
        let root = if switches.periods == Periods::On {
            period::over_one_period(algebra, &mut exact, original)
        } else {
            original
        };
        let mut parts =
            (switches.scaling == Scaling::On).then(|| scaling::rescaled(algebra, root)).flatten().unwrap_or(vec![root]);
        if wants_contacts {
            parts = parts.into_iter().flat_map(|part| edge::without_contacts(algebra, &mut contacts, part)).collect();
        }
        if wants_contacts && parts == [root] {
            parts.extend(faces(algebra, root));
        }
        Some(parts).filter(|parts| *parts != [original])
    };
    roots.iter().map(|&root| remedy(root)).collect()
}
