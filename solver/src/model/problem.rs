//! A quantified problem: variables, parameters and formulas. It never changes once it is made.

use super::diagnostic::{Diagnostic, IGNORED_OBJECTIVE};
use super::domain::Declaration;
use super::formula::{Comparison, Formula, Relation};
use super::graph::Graph;
use super::node::NodeId;
use crate::operator::Operator;

/// Find every `x` in a box at which each `f(x, y)` is defined and `<= 0` for all `y` in another.
///
/// A constraint may also be a formula of such comparisons, with quantifiers of its own.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(super) graph: Graph,
    /// One for each constraint, as it is written.
    pub(super) formulas: Vec<Formula>,
    /// A text's objective is read only for optimising, so a mistake in it waits until then.
    pub(super) objective: Option<Result<Objective, Diagnostic>>,
    pub(super) source: Source,
}

/// What messages need of a problem's text. It is empty for one that was built.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub(crate) constraint_lines: Vec<usize>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Each constant that is known only to lie in an interval and has a name.
    pub(crate) unknown_names: Vec<(NodeId, String)>,
}

/// What to optimise, at its worst over the parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    pub(crate) function: NodeId,
    pub(crate) is_maximised: bool,
}

impl Problem {
    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    pub(crate) fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    pub(crate) fn objective(&self) -> Option<Result<Objective, Diagnostic>> {
        self.objective.clone()
    }

    pub(crate) fn line(&self, constraint: usize) -> Option<usize> {
        self.source.constraint_lines.get(constraint).copied()
    }

    pub(crate) fn name_of_unknown(&self, unknown: NodeId) -> Option<&str> {
        self.source.unknown_names.iter().find(|(id, _)| *id == unknown).map(|(_, name)| name.as_str())
    }

    /// Another problem, with no objective, on a graph that extends this one's. Its constraints keep their lines.
    pub(crate) fn derived(&self, graph: Graph, formulas: Vec<Formula>) -> Self {
        Self { graph, formulas, objective: None, source: self.source.clone() }
    }

    /// The `f` of each constraint, if they are all plain inequalities `f <= 0` on bounded ranges.
    pub(crate) fn inequalities(&self) -> Option<Vec<NodeId>> {
        let plain = |formula: &Formula| match *formula {
            Formula::Comparison(Comparison { function, relation: Relation::AtMost }) => Some(function),
            _ => None,
        };
        self.formulas.iter().map(plain).collect::<Option<_>>().filter(|_| !self.graph.has_unbounded())
    }

    /// Whether it is more than plain inequalities, or has a function that switches at a value.
    pub(crate) fn has_cases(&self) -> bool {
        let switches = |id| matches!(self.graph.operation(id), Some((Operator::Sign | Operator::Step, ..)));
        self.inequalities().is_none() || self.graph.ids(0..self.graph.len()).any(switches)
    }

    /// The nodes of all the constraints.
    pub(crate) fn nodes(&self) -> Vec<NodeId> {
        self.graph.needed_by(&self.formulas.iter().flat_map(Formula::expressions).collect::<Vec<_>>())
    }

    /// The variables `x`, in the order of each box's sides.
    pub fn variables(&self) -> &[Declaration] {
        &self.graph.variables
    }

    /// The universally quantified parameters `y`, but not the names that a formula's own quantifiers bind.
    pub fn parameters(&self) -> &[Declaration] {
        &self.graph.parameters
    }

    /// The number of inequalities and formulas.
    pub fn constraint_count(&self) -> usize {
        self.formulas.len()
    }

    /// Whether it has something to minimise or maximise.
    pub fn has_objective(&self) -> bool {
        self.objective.is_some()
    }

    /// The volume of the variables' domains. A domain that is one point counts as width 1.
    pub fn initial_volume(&self) -> f64 {
        self.graph.volume(self.variables().iter().map(Declaration::bounds))
    }

    /// What was read differently from how it was written, such as `<` as `<=`.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.source.warnings
    }

    /// The same without the warning that the objective is ignored.
    pub fn warnings_when_optimizing(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings().iter().filter(|warning| !warning.message().ends_with(IGNORED_OBJECTIVE))
    }
}
