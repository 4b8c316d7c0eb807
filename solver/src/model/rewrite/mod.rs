//! Rewriting of constraints to equivalent ones that enclose better.
//!
//! Constraints are equivalent if the same points of the variables' domain satisfy them for all
//! parameter values. A rewritten one may range over new parameters of its own.

mod algebra;
mod comparison;
mod contact;
mod derivative;
mod edge;
mod exact;
mod probe;
mod quotient;
mod scaling;

pub(crate) use comparison::rewritten;
pub(crate) use derivative::gradient;

use crate::Problem;
use crate::model::graph::NodeId;
use algebra::Algebra;
use contact::Contacts;

/// Larger constraints are left as they are.
const MOST_NODES: usize = 4000;

/// For each of `roots` that is of a kind on which splitting stalls, constraints to replace it with.
pub(crate) fn remedies(
    problem: &mut Problem,
    roots: &[NodeId],
    use_contacts: bool,
    use_scaling: bool,
) -> Vec<Option<Vec<NodeId>>> {
    let (algebra, mut contacts) = (&mut Algebra::new(problem), Contacts::new(roots.len()));
    let mut remedy = |root: NodeId| {
        if algebra.is_spent() || algebra.graph().subexpressions(root).len() > MOST_NODES {
            return None;
        }
        let mut parts = use_scaling.then(|| scaling::rescaled(algebra, root)).flatten().unwrap_or(vec![root]);
        if use_contacts {
            parts = parts.into_iter().flat_map(|part| edge::without_contacts(algebra, &mut contacts, part)).collect();
        }
        Some(parts).filter(|parts| *parts != [root])
    };
    roots.iter().map(|&root| remedy(root)).collect()
}
