//! Rewriting of constraints to equivalent ones that enclose better.
//!
//! Constraints are equivalent if the same points of the variables' domain satisfy them for all
//! parameter values. A rewritten one may range over new parameters of its own.

mod algebra;
mod clause;
mod comparison;
mod contact;
mod derivative;
mod edge;
mod exact;
mod merging;
mod normal;
mod period;
mod probe;
mod quotient;
mod scaling;
mod tail;
mod threshold;

pub(crate) use algebra::is_defined;
pub(crate) use clause::Clause;
pub(crate) use comparison::rewritten;
pub(crate) use derivative::gradient;
pub(crate) use normal::Normal;

use crate::Problem;
use crate::model::graph::NodeId;
use crate::operator::Operator::{Atan2, Far};
use algebra::Algebra;
use contact::Contacts;
use exact::Exact;

/// Larger constraints are left as they are.
const MOST_NODES: usize = 4000;
const MOST_FACES: usize = 12;

/// The remedies to try on constraints of a kind on which splitting is slow or stalls.
#[derive(Clone, Copy, Default)]
pub(crate) struct Remedies {
    pub(crate) periods: bool,
    pub(crate) scaling: bool,
    pub(crate) contacts: bool,
}

/// If `root` may jump, it may fail at an end of a parameter's range alone. These are its values there.
fn faces(algebra: &mut Algebra, root: NodeId) -> Vec<NodeId> {
    let graph = algebra.graph();
    let has_step =
        |id| graph.operation(id).is_some_and(|(operator, ..)| operator.may_jump() && !matches!(operator, Atan2 | Far));
    let mut parameters =
        if graph.subexpressions(root).into_iter().any(has_step) { algebra.parameters(root) } else { Vec::new() };
    parameters.truncate(MOST_FACES / 2);
    let mut ends: Vec<_> =
        parameters.into_iter().flat_map(|(parameter, ends)| ends.map(|end| (parameter, end))).collect();
    ends.retain(|&(parameter, end)| !algebra.is_open_at(parameter, end));
    ends.into_iter().map(|end| algebra.problem.graph.replaced(root, &[end])).collect()
}

/// For each of `roots` that has a remedy, constraints to replace it with.
pub(crate) fn remedies(problem: &mut Problem, roots: &[NodeId], wanted: Remedies) -> Vec<Option<Vec<NodeId>>> {
    let (algebra, mut contacts) = (&mut Algebra::new(problem), Contacts::new(roots.len()));
    let mut exact = Exact::default();
    let mut remedy = |original: NodeId| {
        if algebra.is_spent() || algebra.graph().subexpressions(original).len() > MOST_NODES {
            return None;
        }
        let root = if wanted.periods { period::over_one_period(algebra, &mut exact, original) } else { original };
        let mut parts = wanted.scaling.then(|| scaling::rescaled(algebra, root)).flatten().unwrap_or(vec![root]);
        if wanted.contacts {
            parts = parts.into_iter().flat_map(|part| edge::without_contacts(algebra, &mut contacts, part)).collect();
        }
        if wanted.contacts && parts == [root] {
            parts.extend(faces(algebra, root));
        }
        Some(parts).filter(|parts| *parts != [original])
    };
    roots.iter().map(|&root| remedy(root)).collect()
}
