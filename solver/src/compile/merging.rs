//! From clauses to what the refiners take: plain inequalities where that can be done, and else one tree.
//!
//! Where its comparisons are continuous, `A or B` is `min(a, b) <= 0`, and `A and B` is `max(a, b) <= 0`.

use std::collections::BTreeSet;

use super::algebra::Algebra;
use super::clause::Clause;
use super::comparison::simpler;
use super::remedy::remedies;
use crate::model::{Comparison, Mode, NodeId, Relation};
use crate::operator::Operator::{Max, Min, Strict};
use crate::operator::Regularity;
use crate::strategy::Switches;

/// Things that come from the constraints, each with the place of its own.
pub(crate) type Parts<T> = Vec<(usize, T)>;

/// The parts of the clauses: those that can be plain inequalities, as those, and then the rest.
pub(super) fn parted(algebra: &mut Algebra, clauses: &[Clause]) -> (Parts<NodeId>, Parts<Clause>) {
    let (mut inequalities, mut others) = (Vec::new(), Vec::new());
    for (constraint, clause) in clauses.iter().enumerate() {
        for part in clause.clone().conjuncts() {
            match functions(algebra, &part) {
                Some(roots) => inequalities.extend(roots.into_iter().map(|root| (constraint, root))),
                None => others.push((constraint, part)),
            }
        }
    }
    (inequalities, others)
}

/// Replaces the universal parts that are of a kind on which splitting stalls.
pub(super) fn remedied(algebra: &mut Algebra, clauses: Vec<Clause>, switches: Switches) -> Vec<Clause> {
    let mut parts: Vec<Vec<_>> = clauses.into_iter().map(Clause::conjuncts).collect();
    let only = |functions: Vec<_>| functions.first().copied().filter(|_| functions.len() == 1);
    let (universal, roots): (Vec<_>, Vec<_>) = parts
        .iter_mut()
        .flatten()
        .filter_map(|part| functions(algebra, part).and_then(only).map(|root| (part, root)))
        .unzip();
    for (part, remedy) in universal.into_iter().zip(remedies(algebra.graph, &roots, switches, algebra.budget)) {
        if let Some(roots) = remedy {
            *part = Clause::join(Mode::All, roots.into_iter().map(|root| Clause::for_all(algebra.graph, root)));
        }
    }
    parts.into_iter().map(|parts| Clause::join(Mode::All, parts)).collect()
}

/// The parameters that its own quantifiers bind.
fn bound_in(clause: &Clause) -> BTreeSet<NodeId> {
    match clause {
        Clause::Comparison(_) => BTreeSet::new(),
        Clause::Junction(_, parts) => parts.iter().flat_map(bound_in).collect(),
        Clause::Quantified(_, parameters, body) => parameters.iter().copied().chain(bound_in(body)).collect(),
    }
}

/// Functions that are all at most zero for all their parameters exactly where the clause is true.
fn functions(algebra: &mut Algebra, clause: &Clause) -> Option<Vec<NodeId>> {
    match clause {
        &Clause::Comparison(Comparison { function, relation }) => Some(vec![match relation {
            Relation::AtMost => function,
            Relation::Below => algebra.unary(Strict, function),
        }]),
        Clause::Quantified(mode, _, body) => (*mode == Mode::All).then(|| functions(algebra, body))?,
        Clause::Junction(Mode::All, parts) => {
            Some(parts.iter().map(|part| functions(algebra, part)).collect::<Option<Vec<_>>>()?.concat())
        }
        Clause::Junction(Mode::Any, parts) => {
            let is_smooth =
                clause.functions().into_iter().all(|function| algebra.enclose(function).1 == Regularity::Continuous);
            // A quantifier can move outside the disjunction unless another side binds the same parameter.
            if !is_smooth || parts.iter().map(|part| bound_in(part).len()).sum::<usize>() > bound_in(clause).len() {
                return None;
            }
            let mut sides = Vec::new();
            for part in parts {
                sides.push(functions(algebra, part)?.into_iter().reduce(|a, b| algebra.apply(Max, a, b))?);
            }
            Some(vec![sides.into_iter().reduce(|a, b| algebra.apply(Min, a, b)).unwrap_or(algebra.one)])
        }
    }
}

/// With each comparison rewritten to ones that enclose better.
pub(super) fn simplified(algebra: &mut Algebra, clause: &Clause, may_disjoin: bool) -> Clause {
    match clause {
        _ if algebra.budget.poll().is_err() => clause.clone(),
        Clause::Comparison(comparison) => simpler(algebra, *comparison, may_disjoin),
        Clause::Junction(mode, parts) => {
            Clause::join(*mode, parts.iter().map(|part| simplified(algebra, part, may_disjoin)))
        }
        Clause::Quantified(mode, parameters, body) => {
            let body = simplified(algebra, body, may_disjoin);
            parameters.iter().rev().fold(body, |body, &parameter| body.quantify(algebra.graph, *mode, parameter))
        }
    }
}
