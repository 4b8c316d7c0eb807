//! An optimisation as a problem with one more variable, the *level*: the objective must be at most the
//! level for all parameter values, and the least level of any solution is sought.

use crate::evaluate::tape::Tape;
use crate::model::formula::{Formula, Mode};
use crate::model::graph::NodeId;
use crate::model::problem::{Declaration, Domain};
use crate::model::rewrite::{Clause, Normal};
use crate::operator::Operator::Sub;
use crate::refine::fast::tree::Tree;
use crate::{Bounds, Problem, Strategy};

pub(super) struct Epigraph {
    /// The level is its last variable, and the objective's constraint its last.
    pub(super) written: Problem,
    pub(super) normal: Normal,
    pub(super) objective: Tape,
    /// The constraints that are plain inequalities for all their parameters, one to a leaf.
    pub(super) universal: Tree,
    /// For each leaf, the constraint that it comes from.
    pub(super) sources: Vec<usize>,
    /// The other clauses, each with its constraint, and all of them as one tree.
    pub(super) other_clauses: Vec<(usize, Clause)>,
    pub(super) others: Option<Tree>,
}

impl Epigraph {
    /// `None` if the forms would be too large.
    pub(super) fn new(problem: &Problem, objective: NodeId) -> Option<Self> {
        let mut written = Problem { constraints: Vec::new(), formulas: problem.statements(), ..problem.clone() };
        let (graph, entire) = (&mut written.graph, Bounds::new(f64::NEG_INFINITY, f64::INFINITY));
        let (level, ends) =
            (graph.variable(problem.variables.len()), [entire.lo, entire.hi].map(|end| graph.exact(end)));
        written.formulas.push(Formula::at_most_zero(graph.apply(Sub, objective, level)));
        written.variables.push(Declaration { name: String::new(), domain: Domain::exactly(entire), ends });
        // With no disjunction the objective stays universal, so the other clauses are free of the level.
        let mut normal = Normal::cutting(&written, problem.constraint_count());
        normal.simplify(problem.constraint_count());
        let [universal, other_clauses] = normal.parted();
        if other_clauses.iter().any(|other| other.0 == problem.constraint_count()) {
            return None;
        }
        let (sources, clauses): (_, Vec<_>) = universal.into_iter().unzip();
        let tree =
            |clauses| Tree::new(&normal.problem, &Clause::Junction(Mode::All, clauses), Strategy::default().switches);
        let others = if other_clauses.is_empty() {
            None
        } else {
            Some(tree(other_clauses.iter().map(|other| other.1.clone()).collect())?)
        };
        Some(Self {
            objective: Tape::compile(&written, objective),
            universal: tree(clauses)?,
            sources,
            other_clauses,
            others,
            written,
            normal,
        })
    }

    /// The level's place among the variables.
    pub(super) fn level(&self) -> usize {
        self.written.variables.len() - 1
    }

    pub(super) fn bounds_level(&self, leaf: usize) -> bool {
        self.universal.leaves[leaf].tape.used_variables.contains(&self.level())
    }

    /// The values of a variable that are certain to be in its domain.
    pub(super) fn inside(&self, variable: usize) -> Bounds {
        let domain = self.written.variables[variable].domain;
        if domain.is_point() { Bounds::point(domain.outer().mid()) } else { domain.inner() }
    }
}
