//! The one way from a [`Problem`] to what is solved: its normal form, and rewritings that enclose better.
//!
//! Each step keeps the solutions: the same points of the variables' domain satisfy the constraints for all
//! parameter values. A rewritten constraint may range over new parameters of its own.

mod algebra;
mod clause;
mod comparison;
mod contact;
mod derivative;
mod edge;
mod exact;
mod mantissa;
mod merging;
mod normal;
mod period;
mod probe;
mod quotient;
mod remedy;
mod scaling;
mod tail;
mod threshold;
mod tuning;

use std::borrow::Cow;

pub(crate) use clause::Clause;
pub(crate) use derivative::gradient;
pub(crate) use exact::within_domain;
pub(crate) use normal::Readings;
pub(crate) use remedy::remedies;

use crate::limits::Budget;
use crate::model::{Graph, NodeId};
use crate::strategy::{Contractor, Rewriting, Switches};
use crate::{Problem, Status};
use algebra::Algebra;
use merging::{Parts, parted, remedied, simplified};

/// The question that a problem is compiled for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// It gets inequalities if all the constraints can be those, and else only clauses.
    Paving(Switches),
    /// Each part is an inequality if it can be. The last constraint bounds an objective, and gains no disjunction.
    Optimizing,
    /// Nothing is rewritten beyond the normal form, which plain inequalities do not need.
    Checking,
}

/// A point is a solution exactly if it meets all the inequalities and all the clauses.
pub(crate) struct Compiled<'p> {
    /// The problem's, with the new nodes and parameters.
    pub(crate) graph: Cow<'p, Graph>,
    /// Functions that must be defined and at most zero for all their parameters.
    pub(crate) inequalities: Parts<NodeId>,
    pub(crate) clauses: Parts<Clause>,
    pub(crate) readings: Readings,
}

/// Fails as [`Status::Unsupported`] if the normal form is too large, or with the limit that stops it.
pub(crate) fn compile<'p>(problem: &'p Problem, purpose: Purpose, budget: &mut Budget) -> Result<Compiled<'p>, Status> {
    budget.reserve(problem.graph().bytes(), 0)?;
    let plain = problem.inequalities().filter(|_| match purpose {
        Purpose::Paving(_) => !problem.has_cases(),
        Purpose::Optimizing => false,
        Purpose::Checking => true,
    });
    let mut compiled = match plain {
        Some(roots) => Compiled {
            graph: Cow::Borrowed(problem.graph()),
            inequalities: roots.into_iter().enumerate().collect(),
            clauses: Vec::new(),
            readings: Readings::default(),
        },
        None => normalised(problem, purpose, budget)?,
    };
    if matches!(purpose, Purpose::Paving(Switches { rewriting: Rewriting::On, .. })) {
        let algebra = &mut Algebra::new(compiled.graph.to_mut(), budget);
        for (constraint, function) in std::mem::take(&mut compiled.inequalities) {
            budget.admit(algebra.graph.bytes())?;
            let parts = comparison::simpler_inequalities(algebra, function);
            compiled.inequalities.extend(parts.into_iter().map(|part| (constraint, part)));
        }
    }
    budget.reserve(compiled.graph.bytes(), 0).map(|()| compiled)
}

fn normalised<'p>(problem: &Problem, purpose: Purpose, budget: &Budget) -> Result<Compiled<'p>, Status> {
    budget.admit(problem.graph().bytes())?;
    let (mut graph, count) =
        (problem.graph().clone(), problem.constraint_count() - usize::from(purpose == Purpose::Optimizing));
    let (clauses, readings) = normal::clauses(Algebra::new(&mut graph, budget), problem.formulas(), count)?;
    let algebra = &mut Algebra::new(&mut graph, budget);
    let simplify = |algebra: &mut Algebra| -> Vec<_> {
        clauses.iter().enumerate().map(|(place, clause)| simplified(algebra, clause, place < count)).collect()
    };
    let whole = |clauses: Vec<Clause>| (Vec::new(), clauses.into_iter().enumerate().collect());
    let (inequalities, clauses) = match purpose {
        Purpose::Optimizing => {
            let clauses = simplify(algebra);
            parted(algebra, &clauses)
        }
        // The paper's contractors take only inequalities, so for them merging is no option.
        Purpose::Paving(switches)
            if switches.rewriting == Rewriting::On || switches.contractor != Contractor::Affine =>
        {
            match parted(algebra, &clauses) {
                (none, others) if none.is_empty() && others.is_empty() => (vec![(0, algebra.number(-1.0))], others),
                (inequalities, others) if others.is_empty() => (inequalities, others),
                _ if switches.contractor != Contractor::Affine => whole(clauses),
                _ => {
                    let clauses = simplify(algebra);
                    whole(remedied(algebra, clauses, switches))
                }
            }
        }
        Purpose::Paving(_) | Purpose::Checking => whole(clauses),
    };
    Ok(Compiled { graph: Cow::Owned(graph), inequalities, clauses, readings })
}
