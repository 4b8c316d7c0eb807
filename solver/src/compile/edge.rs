//! Arguments that just reach the edge of their function's domain, as in `sqrt(t - t^2)`.
//!
//! An enclosure of such an argument always crosses the edge. So the argument is clamped, and the
//! demand that it stay inside becomes a constraint of its own, which has a contact.

use std::convert::identity;

use super::algebra::Algebra;
use super::contact::Contacts;
use crate::model::{NodeId, fold};
use crate::number::interval::Interval;
use crate::operator::Operator::{Acos, Acosh, Asin, Max, Min, Pow, Sqrt, Sub};

/// Constraints that are together equivalent to `root`, with its own contacts and those of its domains divided out.
pub(super) fn without_contacts(algebra: &mut Algebra, contacts: &mut Contacts, root: NodeId) -> Vec<NodeId> {
    let mut constraints = Vec::new();
    let images = fold(algebra, root, &[], identity, |algebra, _, (operator, mut a, b)| {
        let edges: &[_] = match operator {
            Sqrt | Pow => &[(Max, 0.0)],
            Acosh => &[(Max, 1.0)],
            Asin | Acos => &[(Max, -1.0), (Min, 1.0)],
            _ => &[],
        };
        let argument = a;
        for &(clamp, edge) in edges {
            let edge = algebra.number(edge);
            let excess =
                if clamp == Max { algebra.apply(Sub, edge, argument) } else { algebra.apply(Sub, argument, edge) };
            if let Some(parts) = (algebra.range(excess).hi() > 0.0).then(|| contacts.divided(algebra, excess)).flatten()
            {
                constraints.extend(parts);
                a = algebra.apply(clamp, a, edge);
            }
        }
        algebra.apply(operator, a, if operator.is_unary() { a } else { b })
    });
    let clamped = images[&root];
    constraints.extend(contacts.divided(algebra, clamped).unwrap_or(vec![clamped]));
    constraints
}
