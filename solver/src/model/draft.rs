//! A problem while it is read or built: each step checks what a finished one must keep to.

use rustc_hash::FxHashMap;

use super::diagnostic::Diagnostic;
use super::domain::Declaration;
use super::enclosures::Enclosures;
use super::formula::{Comparison, Formula, Mode};
use super::graph::{Graph, images};
use super::node::{Node, NodeId};
use super::problem::{Objective, Problem, Source};
use crate::operator::Operator;

/// The most variables, and separately the most parameters.
const MOST_DIMENSIONS: usize = 256;
/// Quantifiers inside one another, and in all. The cost grows exponentially with the first.
pub(crate) const MOST_NESTED_QUANTIFIERS: usize = 8;
const MOST_QUANTIFIERS: usize = 1000;
/// Each unbounded range around a comparison doubles or triples it.
const MOST_UNBOUNDED: usize = 4;
/// So does each `chi` in it whose branches may be undefined.
const MOST_PARTIAL_CHOICES: usize = 5;
/// Operations times names, over all formulas.
const MOST_WORK: usize = 10_000_000;

/// One use of `chi`: its value is the first branch where the condition is at most zero, and the second elsewhere.
#[derive(Clone, Copy, Debug)]
struct Choice {
    value: NodeId,
    condition: NodeId,
    branches: [NodeId; 2],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub(crate) graph: Graph,
    pub(crate) formulas: Vec<Formula>,
    pub(crate) objective: Option<Result<Objective, Diagnostic>>,
    pub(crate) source: Source,
    /// By its value, each `chi` whose branches may be undefined.
    partial_choices: FxHashMap<NodeId, Choice>,
    enclosures: Enclosures,
}

fn is_unbounded_parameter(graph: &Graph, id: NodeId) -> bool {
    graph.parameter(id).is_some_and(|parameter| parameter.bounds().width().is_infinite())
}

impl Draft {
    /// Adds a variable, or with `universal` a parameter.
    pub(crate) fn declare(&mut self, input: Declaration, universal: bool) -> Result<NodeId, String> {
        let graph = &mut self.graph;
        let (inputs, kind) =
            if universal { (&graph.parameters, "parameters") } else { (&graph.variables, "variables") };
        if inputs.len() == MOST_DIMENSIONS {
            return Err(format!("more than {MOST_DIMENSIONS} {kind}"));
        }
        let id = if universal { graph.add_parameter(input) } else { graph.add_variable(input) };
        match graph.volume(graph.variables.iter().map(Declaration::bounds)).is_normal() {
            true => Ok(id),
            false => Err("the volume of the variables' domains does not fit a double; rescale them".to_owned()),
        }
    }

    /// The problem, unless its normal form would plainly take more than about a second to make.
    pub(crate) fn finish(self) -> Result<Problem, String> {
        let problem =
            Problem { graph: self.graph, formulas: self.formulas, objective: self.objective, source: self.source };
        let (graph, mut work) = (&problem.graph, 0_usize);
        for formula in if problem.has_cases() { &problem.formulas[..] } else { &[] } {
            let nodes = graph.needed_by(&formula.expressions());
            let names =
                nodes.iter().filter(|&&id| matches!(graph.node(id), Node::Parameter(_) | Node::Bound(_))).count();
            let unbounded =
                nodes.iter().filter(|&&id| graph.is_infinite(id) || is_unbounded_parameter(graph, id)).count();
            work = work.saturating_add(nodes.len() * (1 + names) * 6_usize.pow(unbounded as u32));
        }
        let refusal =
            || format!("the formulas are too large: their operations times their parameters pass {MOST_WORK}");
        if work <= MOST_WORK { Ok(problem) } else { Err(refusal()) }
    }

    fn is_defined(&mut self, root: NodeId) -> bool {
        self.enclosures.is_defined(&self.graph, root)
    }

    /// A new name for a quantifier to bind.
    pub(crate) fn bind(&mut self, name: &str) -> Result<NodeId, String> {
        if self.graph.bound_names.len() == MOST_QUANTIFIERS {
            return Err(format!("more than {MOST_QUANTIFIERS} quantifiers"));
        }
        self.graph.bound_names.push(name.to_owned());
        Ok(self.graph.input(Node::Bound(self.graph.bound_names.len() - 1)))
    }

    /// The value of `chi`. As an expression it needs both branches defined; [`Draft::comparison`] lifts that.
    pub(crate) fn choose(&mut self, condition: NodeId, branches: [NodeId; 2]) -> NodeId {
        let graph = &mut self.graph;
        let step = graph.unary(Operator::Step, condition);
        if let Some(step) = graph.constant(step).filter(|step| step.is_point()) {
            return branches[step.lo as usize];
        }
        // From a constant branch, the way to the other and back loses nothing.
        let (from, to, weight) = if graph.constant(branches[1]).is_some() {
            let one = graph.exact(1.0);
            (branches[1], branches[0], graph.binary(Operator::Sub, one, step))
        } else {
            (branches[0], branches[1], step)
        };
        let way = graph.binary(Operator::Sub, to, from);
        let part = graph.apply(Operator::Mul, weight, way);
        let value = graph.apply(Operator::Add, from, part);
        if !branches.iter().all(|&branch| self.is_defined(branch)) {
            self.partial_choices.insert(value, Choice { value, condition, branches });
        }
        value
    }

    /// A comparison, in which a branch of `chi` need only be defined where it is taken.
    pub(crate) fn comparison(&mut self, comparison: Comparison) -> Result<Formula, String> {
        self.by_cases(comparison, MOST_PARTIAL_CHOICES)
    }

    /// Whether an expression may be an objective, or an end of a quantifier's range.
    pub(crate) fn check_uncompared(&self, root: NodeId) -> Result<(), String> {
        let refusal = "an objective or a quantifier's bound may not use a `chi` whose branch may be undefined";
        self.partial_choice_in(root).map_or(Ok(()), |_| Err(refusal.to_owned()))
    }

    /// The outermost `chi` in an expression whose branches may be undefined.
    fn partial_choice_in(&self, root: NodeId) -> Option<Choice> {
        let nodes = (!self.partial_choices.is_empty()).then(|| self.graph.subexpressions(root))?;
        nodes.iter().rev().find_map(|id| self.partial_choices.get(id).copied())
    }

    fn by_cases(&mut self, comparison: Comparison, room: usize) -> Result<Formula, String> {
        let Some(Choice { value, condition, branches }) = self.partial_choice_in(comparison.function) else {
            return Ok(Formula::Comparison(comparison));
        };
        let room = room.checked_sub(1).ok_or_else(|| {
            format!(
                "more than {MOST_PARTIAL_CHOICES} uses of `chi` in one comparison have a branch that may be undefined"
            )
        })?;
        let is_first = self.by_cases(Comparison::at_most_zero(condition), room)?;
        let [first, second] = branches.map(|branch| {
            let function = self.replaced(comparison.function, value, branch);
            self.by_cases(Comparison { function, ..comparison }, room)
        });
        let (is_second, any) =
            (is_first.clone().negated(), |parts: [Formula; 2]| Formula::Junction(Mode::Any, parts.into()));
        let mut cases = vec![any([is_second, first?]), any([is_first, second?])];
        if !self.is_defined(condition) {
            let function = self.graph.minus_one_if_defined(condition);
            cases.push(self.by_cases(Comparison::at_most_zero(function), room)?);
        }
        Ok(Formula::Junction(Mode::All, cases))
    }

    /// `root` with one node in place of another. A `chi` that this changes stays one.
    fn replaced(&mut self, root: NodeId, old: NodeId, new: NodeId) -> NodeId {
        let images = images(&mut self.graph, root, &[(old, new)], Graph::apply);
        let image = |id: NodeId| *images.get(&id).unwrap_or(&id);
        for (id, &value) in images.iter().filter(|(id, value)| **id != old && id != value) {
            if let Some(&Choice { condition, branches, .. }) = self.partial_choices.get(id) {
                let choice = Choice { value, condition: image(condition), branches: branches.map(image) };
                self.partial_choices.insert(value, choice);
            }
        }
        image(root)
    }

    /// Adds a constraint.
    pub(crate) fn require(&mut self, formula: Formula) -> Result<(), String> {
        let is_plain = matches!(formula, Formula::Comparison(_))
            && self.graph.bound_names.is_empty()
            && !self.graph.has_unbounded();
        if !is_plain {
            self.check_scopes(&formula)?;
        }
        self.formulas.push(formula);
        Ok(())
    }

    pub(crate) fn check_objective(&self, function: NodeId) -> Result<(), String> {
        self.check_uncompared(function).and_then(|()| self.check_scopes(&Formula::at_most_zero(function)))
    }

    fn check_scopes(&self, formula: &Formula) -> Result<(), String> {
        let inputs = self.graph.needed_by(&formula.expressions());
        let is_unbounded = |ends: &[NodeId; 2]| ends.iter().any(|&end| self.graph.is_infinite(end));
        let (outermost, mut fault) =
            (inputs.iter().filter(|&&id| is_unbounded_parameter(&self.graph, id)).count(), None);
        formula.for_each_expression(&mut Vec::new(), &mut |root, around| {
            let ranges = around.iter().filter_map(|quantifier| match quantifier {
                Formula::Quantified { name, ends, .. } => Some((name, ends)),
                _ => None,
            });
            if around.len() > MOST_NESTED_QUANTIFIERS {
                fault = Some(format!("more than {MOST_NESTED_QUANTIFIERS} quantifiers inside one another"));
            } else if outermost + ranges.clone().filter(|(_, ends)| is_unbounded(ends)).count() > MOST_UNBOUNDED {
                fault = Some(format!("more than {MOST_UNBOUNDED} unbounded ranges in one constraint"));
            }
            for id in self.graph.subexpressions(root) {
                if let Node::Bound(index) = *self.graph.node(id)
                    && ranges.clone().all(|(name, _)| *name != id)
                {
                    fault = Some(format!("`{}` is used outside its quantifier", self.graph.bound_names[index]));
                }
            }
        });
        fault.map_or(Ok(()), Err)
    }
}
