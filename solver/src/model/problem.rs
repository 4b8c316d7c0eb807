//! A quantified problem: variables, parameters and inequalities.

use rustc_hash::FxHashMap;

use crate::Bounds;
use crate::model::diagnostic::{Diagnostic, IGNORED_OBJECTIVE};
use crate::model::formula::{Choice, Formula};
use crate::model::graph::{Graph, Node, NodeId};

/// Find every `x` in a box at which each `f(x, y)` is defined and `<= 0` for all `y` in another.
///
/// A constraint may also be a formula of such comparisons, with quantifiers of its own.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) graph: Graph,
    pub(crate) variables: Vec<Declaration>,
    pub(crate) parameters: Vec<Declaration>,
    /// Each is the `f` of one inequality `f <= 0`. If any constraint is more than that, all are in `formulas`.
    pub(crate) constraints: Vec<NodeId>,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) bound_names: Vec<String>,
    /// By its value, each `chi` whose branches may be undefined.
    pub(crate) partial_choices: FxHashMap<NodeId, Choice>,
    /// A text's objective is read only for optimising, so a mistake in it waits until then.
    pub(crate) objective: Option<Result<Objective, Diagnostic>>,
    /// The line of each constraint, if the problem was read from text.
    pub(crate) constraint_lines: Vec<usize>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Each constant that is known only to lie in an interval, with its name if it has one.
    pub(crate) unknown_names: Vec<(NodeId, String)>,
}

/// What to optimise, at its worst over the parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    pub(crate) function: NodeId,
    pub(crate) is_maximised: bool,
}

/// The most variables, and separately the most parameters.
const MOST_DIMENSIONS: usize = 256;

impl Problem {
    /// A start for reading or building one; with no variable, it cannot be solved.
    pub(crate) fn blank() -> Self {
        Self {
            graph: Graph::default(),
            variables: Vec::new(),
            parameters: Vec::new(),
            constraints: Vec::new(),
            formulas: Vec::new(),
            bound_names: Vec::new(),
            partial_choices: FxHashMap::default(),
            objective: None,
            constraint_lines: Vec::new(),
            warnings: Vec::new(),
            unknown_names: Vec::new(),
        }
    }

    /// Adds a variable, or with `universal` a parameter.
    pub(crate) fn declare(&mut self, input: Declaration, universal: bool) -> Result<NodeId, String> {
        let (inputs, kind) =
            if universal { (&mut self.parameters, "parameters") } else { (&mut self.variables, "variables") };
        let index = inputs.len();
        if index == MOST_DIMENSIONS {
            return Err(format!("more than {MOST_DIMENSIONS} {kind}"));
        }
        inputs.push(input);
        if !self.initial_volume().is_normal() {
            return Err("the volume of the variables' domains does not fit a double; rescale them".to_owned());
        }
        Ok(if universal { self.graph.parameter(index) } else { self.graph.variable(index) })
    }

    /// The declaration of a parameter's node.
    pub(crate) fn parameter(&self, id: NodeId) -> &Declaration {
        let Node::Parameter(index) = *self.graph.node(id) else { unreachable!("it is a parameter") };
        &self.parameters[index]
    }

    /// The interval constants that an expression depends on, also through its parameters' domains.
    pub(crate) fn unknowns_in(&self, root: NodeId) -> Vec<NodeId> {
        let mut unknowns = self.graph.unknowns_in(root);
        let is_uncertain = |parameter: &Declaration| parameter.ends.iter().any(|&end| self.graph.is_uncertain(end));
        if self.parameters.iter().any(is_uncertain) {
            for id in self.graph.subexpressions(root) {
                if let Node::Parameter(index) = *self.graph.node(id) {
                    unknowns.extend(self.parameters[index].ends.iter().flat_map(|&end| self.graph.unknowns_in(end)));
                }
            }
        }
        unknowns
    }

    /// The variables `x`, in the order of each box's sides.
    pub fn variables(&self) -> &[Declaration] {
        &self.variables
    }

    /// The universally quantified parameters `y`, but not the names that a formula's own quantifiers bind.
    pub fn parameters(&self) -> &[Declaration] {
        &self.parameters
    }

    /// The number of inequalities and formulas.
    pub fn constraint_count(&self) -> usize {
        self.constraints.len() + self.formulas.len()
    }

    /// Whether it has something to minimise or maximise.
    pub fn has_objective(&self) -> bool {
        self.objective.is_some()
    }

    /// The volume of the variables' domains. A domain that is one point counts as width 1.
    pub fn initial_volume(&self) -> f64 {
        self.variables
            .iter()
            .filter(|variable| !variable.domain.is_point())
            .map(|variable| variable.bounds().width())
            .product()
    }

    /// What was read differently from how it was written, such as `<` as `<=`.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The same without the warning that the objective is ignored.
    pub fn warnings_when_optimizing(&self) -> impl Iterator<Item = &Diagnostic> {
        self.warnings.iter().filter(|warning| !warning.message().ends_with(IGNORED_OBJECTIVE))
    }
}

/// A variable or parameter with its domain.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub(crate) name: String,
    pub(crate) domain: Domain,
    /// The constants that the domain's ends are exactly.
    pub(crate) ends: [NodeId; 2],
}

impl Declaration {
    /// Its name; `v(2)` for a component of a vector.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its domain, rounded outward to doubles. That of a parameter may have an infinite end.
    pub fn bounds(&self) -> Bounds {
        self.domain.outer()
    }
}

/// A range of reals whose ends need not be doubles, so each is known by an enclosure.
/// The two enclosures are the same if the range is one point; else the lower is not above the upper.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub(crate) lower: Bounds,
    pub(crate) upper: Bounds,
}

impl Domain {
    pub(crate) fn exactly(bounds: Bounds) -> Self {
        Self { lower: Bounds::point(bounds.lo), upper: Bounds::point(bounds.hi) }
    }

    pub(crate) fn is_point(self) -> bool {
        self.lower == self.upper
    }

    /// Holds the whole domain.
    pub(crate) fn outer(self) -> Bounds {
        Bounds::new(self.lower.lo, self.upper.hi)
    }

    /// Holds nothing outside a domain that is more than a point.
    pub(crate) fn inner(self) -> Bounds {
        Bounds::new(self.lower.hi, self.upper.lo)
    }

    /// The part of a side that is certain to be in the domain.
    #[inline]
    pub(crate) fn members_in(self, side: Bounds) -> Option<Bounds> {
        Some(Bounds::new(side.lo.max(self.lower.hi), side.hi.min(self.upper.lo))).filter(|part| part.lo <= part.hi)
    }

    /// A thin interval at or next to `value` that is certain to hold a member of the domain.
    #[inline]
    pub(crate) fn member_near(self, value: f64) -> Bounds {
        if value < self.lower.hi {
            self.lower
        } else if value > self.upper.lo {
            self.upper
        } else {
            Bounds::point(value)
        }
    }

    /// The width of `part` as a share of the domain's. A one-point domain has no width to share.
    #[inline]
    pub(crate) fn share(self, part: Bounds) -> f64 {
        if self.is_point() { 0.0 } else { part.width() / self.outer().width() }
    }
}
