//! From clauses to what the refiners take: plain inequalities where that can be done, and else one tree.
//!
//! Where its comparisons are continuous, `A or B` is `min(a, b) <= 0`, and `A and B` is `max(a, b) <= 0`.

use std::collections::BTreeSet;

use super::algebra::Algebra;
use super::clause::Clause;
use super::comparison::simpler;
use super::normal::Normal;
use super::{Remedies, remedies};
use crate::Problem;
use crate::model::formula::{Comparison, Mode};
use crate::model::graph::{Node, NodeId};
use crate::operator::Operator::{Max, Min, Strict};
use crate::operator::Regularity;

impl Normal {
    /// A problem of plain inequalities with the same solutions, if no clause needs a tree.
    pub(crate) fn merged(&self) -> Option<Problem> {
        let (mut problem, mut constraints) = (self.problem.clone(), Vec::new());
        let algebra = &mut Algebra::new(&mut problem);
        for clause in self.clauses.iter().cloned().flat_map(Clause::conjuncts) {
            constraints.extend(functions(algebra, &clause)?);
        }
        if constraints.is_empty() {
            constraints.push(algebra.number(-1.0));
        }
        Some(Problem { constraints, ..problem })
    }

    /// The parts of the clauses, each with its constraint: first those that can be one comparison for all values, as that, and then the rest.
    pub(crate) fn parted(&mut self) -> [Vec<(usize, Clause)>; 2] {
        let (algebra, mut universal, mut others) = (&mut Algebra::new(&mut self.problem), Vec::new(), Vec::new());
        for (constraint, clause) in self.clauses.iter().enumerate() {
            for part in clause.clone().conjuncts() {
                match functions(algebra, &part) {
                    Some(roots) => {
                        universal.extend(roots.into_iter().map(|root| (constraint, for_all(algebra.problem, root))))
                    }
                    None => others.push((constraint, part)),
                }
            }
        }
        [universal, others]
    }

    /// Rewrites each comparison to ones that enclose better. Only the first `count` constraints may gain disjunctions.
    pub(crate) fn simplify(&mut self, count: usize) {
        let algebra = &mut Algebra::new(&mut self.problem);
        self.clauses =
            self.clauses.iter().enumerate().map(|(place, clause)| simplified(algebra, clause, place < count)).collect();
    }

    /// Replaces the universal parts that are of a kind on which splitting stalls.
    pub(crate) fn remedy(&mut self, wanted: Remedies) {
        let mut parts: Vec<Vec<_>> = std::mem::take(&mut self.clauses).into_iter().map(Clause::conjuncts).collect();
        let algebra = &mut Algebra::new(&mut self.problem);
        let only = |functions: Vec<_>| functions.first().copied().filter(|_| functions.len() == 1);
        let (universal, roots): (Vec<_>, Vec<_>) = parts
            .iter_mut()
            .flatten()
            .filter_map(|part| functions(algebra, part).and_then(only).map(|root| (part, root)))
            .unzip();
        for (part, remedy) in universal.into_iter().zip(remedies(&mut self.problem, &roots, wanted)) {
            if let Some(roots) = remedy {
                *part = Clause::join(Mode::All, roots.into_iter().map(|root| for_all(&self.problem, root)));
            }
        }
        self.clauses = parts.into_iter().map(|parts| Clause::join(Mode::All, parts)).collect();
    }
}

/// The clause that a plain inequality is.
fn for_all(problem: &Problem, root: NodeId) -> Clause {
    let is_free = |id: &NodeId| matches!(*problem.graph.node(*id), Node::Parameter(index) if !problem.parameters[index].domain.is_point());
    let parameters = problem.graph.subexpressions(root).into_iter().filter(is_free);
    parameters
        .fold(Clause::at_most_zero(root), |clause, parameter| clause.quantify(&problem.graph, Mode::All, parameter))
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
        &Clause::Comparison(Comparison { function, is_strict }) => {
            Some(vec![if is_strict { algebra.unary(Strict, function) } else { function }])
        }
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

fn simplified(algebra: &mut Algebra, clause: &Clause, may_disjoin: bool) -> Clause {
    match clause {
        Clause::Comparison(comparison) => simpler(algebra, *comparison, may_disjoin),
        Clause::Junction(mode, parts) => {
            Clause::join(*mode, parts.iter().map(|part| simplified(algebra, part, may_disjoin)))
        }
        Clause::Quantified(mode, parameters, body) => {
            let body = simplified(algebra, body, may_disjoin);
            parameters.iter().rev().fold(body, |body, &parameter| body.quantify(algebra.graph(), *mode, parameter))
        }
    }
}
