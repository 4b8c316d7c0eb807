//! An optimisation as a problem with one more variable, the *level*: the objective must be at most the
//! level for all parameter values, and the least level of any solution is sought.

use crate::compile::{Clause, Compiled, Purpose, Readings, compile};
use crate::evaluate::tape::Tape;
use crate::limits::Budget;
use crate::model::{Formula, Graph, Mode, NodeId};
use crate::operator::Operator::Sub;
use crate::question::proof::Prover;
use crate::refine::fast::tree::Tree;
use crate::{Bounds, Problem, Status, Strategy};

pub(in crate::question) struct Epigraph {
    /// The level is its last variable, and the objective's constraint its last.
    pub(in crate::question) written: Problem,
    /// Those of its compiled form.
    pub(super) graph: Graph,
    pub(super) readings: Readings,
    pub(in crate::question) objective: Tape,
    /// The constraints that are plain inequalities for all their parameters, one to a leaf.
    pub(in crate::question) universal: Tree,
    /// For each leaf, the constraint that it comes from.
    pub(in crate::question) sources: Vec<usize>,
    /// The other clauses, each with its constraint, and all of them as one tree.
    pub(in crate::question) other_clauses: Vec<(usize, Clause)>,
    pub(in crate::question) others: Option<Tree>,
}

impl Epigraph {
    /// Minimises `objective` under `formulas`, on a graph that extends that of `problem`.
    pub(in crate::question) fn new(
        problem: &Problem,
        mut graph: Graph,
        mut formulas: Vec<Formula>,
        objective: NodeId,
        budget: &mut Budget,
    ) -> Result<Self, Status> {
        let entire = graph.between(Bounds::new(f64::NEG_INFINITY, f64::INFINITY));
        let level = graph.add_variable(entire);
        // As more than a plain inequality, it gives each proof the normal form, which drops what a point plainly meets.
        formulas.push(Formula::Junction(Mode::All, vec![Formula::at_most_zero(graph.apply(Sub, objective, level))]));
        let written = problem.derived(graph, formulas);
        let Compiled { graph, inequalities, clauses: other_clauses, readings } =
            compile(&written, Purpose::Optimizing, budget)?;
        // With no disjunction the objective stays universal, so the other clauses are free of the level.
        if other_clauses.iter().any(|other| other.0 + 1 == written.constraint_count()) {
            return Err(Status::Unsupported);
        }
        let graph = graph.into_owned();
        let mut tree =
            |clauses| Tree::new(&graph, &Clause::Junction(Mode::All, clauses), Strategy::default().switches, budget);
        let others = (!other_clauses.is_empty())
            .then(|| tree(other_clauses.iter().map(|other| other.1.clone()).collect()))
            .transpose()?;
        let universal = tree(inequalities.iter().map(|&(_, root)| Clause::for_all(&graph, root)).collect())?;
        let (objective, sources) =
            (Tape::compile(written.graph(), objective), inequalities.iter().map(|part| part.0).collect());
        Ok(Self { written, graph, readings, objective, universal, sources, other_clauses, others })
    }

    pub(in crate::question) fn prover(&self) -> Prover<'_> {
        Prover::new(&self.written, [&self.universal].into_iter().chain(&self.others))
    }

    /// The level's place among the variables.
    pub(in crate::question) fn level(&self) -> usize {
        self.written.variables().len() - 1
    }

    pub(in crate::question) fn bounds_level(&self, leaf: usize) -> bool {
        self.universal.leaves[leaf].tape.used_variables.contains(&self.level())
    }

    /// The values of a variable that are certain to be in its domain.
    pub(in crate::question) fn inside(&self, variable: usize) -> Bounds {
        let domain = self.written.variables()[variable].domain;
        if domain.is_point() { Bounds::point(domain.outer().mid()) } else { domain.inner() }
    }
}
