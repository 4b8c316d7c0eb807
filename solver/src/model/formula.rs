//! Formulas as they are written: comparisons under connectives and quantifiers.
//!
//! A comparison with an undefined side is neither true nor false, and so is a quantifier with an
//! undefined bound. A solution is a point where each formula is true.

use crate::Problem;
use crate::model::graph::{Node, NodeId};
use crate::model::rewrite::{self, Normal};
use crate::operator::Operator;

/// Quantifiers inside one another, and in all. The cost grows exponentially with the first.
pub(crate) const MOST_NESTED_QUANTIFIERS: usize = 8;
pub(crate) const MOST_QUANTIFIERS: usize = 1000;
/// Each unbounded range around a comparison doubles or triples it.
const MOST_UNBOUNDED: usize = 4;
/// So does each `chi` in it whose branches may be undefined.
const MOST_PARTIAL_CHOICES: usize = 5;

const MOST_WORK: usize = 10_000_000;

/// `and` and `forall`, or `or` and `exists`.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub(crate) enum Mode {
    All,
    Any,
}

impl Mode {
    /// Itself, or under a negation the other.
    pub(crate) fn unless(self, is_negated: bool) -> Self {
        if (self == Self::All) == is_negated { Self::Any } else { Self::All }
    }
}

/// `function <= 0`, or `< 0` if it is strict.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) function: NodeId,
    pub(crate) is_strict: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Comparison(Comparison),
    Not(Box<Formula>),
    Junction(Mode, Vec<Formula>),
    /// `name` is a [`Node::Bound`]. An end may be any expression, or an infinite number.
    Quantified {
        mode: Mode,
        name: NodeId,
        ends: [NodeId; 2],
        body: Box<Formula>,
    },
}

/// One use of `chi`: its value is the first branch where the condition is at most zero, and the second elsewhere.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    value: NodeId,
    condition: NodeId,
    branches: [NodeId; 2],
}

impl Formula {
    pub(crate) fn at_most_zero(function: NodeId) -> Self {
        Self::Comparison(Comparison { function, is_strict: false })
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    /// Calls `visit` with each expression in it, and the quantifiers around that.
    pub(crate) fn for_each_expression<'f>(
        &'f self,
        around: &mut Vec<&'f Self>,
        visit: &mut impl FnMut(NodeId, &[&Self]),
    ) {
        match self {
            Self::Comparison(comparison) => visit(comparison.function, around),
            Self::Not(inner) => inner.for_each_expression(around, visit),
            Self::Junction(_, parts) => parts.iter().for_each(|part| part.for_each_expression(around, visit)),
            Self::Quantified { ends, body, .. } => {
                ends.iter().for_each(|&end| visit(end, around));
                around.push(self);
                body.for_each_expression(around, visit);
                around.pop();
            }
        }
    }

    /// With each expression changed.
    pub(crate) fn mapped(self, change: &mut impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Comparison(comparison) => {
                Self::Comparison(Comparison { function: change(comparison.function), ..comparison })
            }
            Self::Not(inner) => Self::Not(Box::new(inner.mapped(change))),
            Self::Junction(mode, parts) => {
                Self::Junction(mode, parts.into_iter().map(|part| part.mapped(change)).collect())
            }
            Self::Quantified { mode, name, ends, body } => {
                Self::Quantified { mode, name, ends: ends.map(&mut *change), body: Box::new(body.mapped(change)) }
            }
        }
    }

    pub(crate) fn expressions(&self) -> Vec<NodeId> {
        let mut roots = Vec::new();
        self.for_each_expression(&mut Vec::new(), &mut |root, _| roots.push(root));
        roots
    }
}

impl Problem {
    /// A new name for a quantifier to bind.
    pub(crate) fn bind(&mut self, name: &str) -> Result<NodeId, String> {
        if self.bound_names.len() == MOST_QUANTIFIERS {
            return Err(format!("more than {MOST_QUANTIFIERS} quantifiers"));
        }
        self.bound_names.push(name.to_owned());
        Ok(self.graph.bound(self.bound_names.len() - 1))
    }

    /// The value of `chi`. As an expression it needs both branches defined; [`Problem::comparison`] lifts that.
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
        if !branches.iter().all(|&branch| rewrite::is_defined(self, branch)) {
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
        let is_first = self.by_cases(Comparison { function: condition, is_strict: false }, room)?;
        let [first, second] = branches.map(|branch| {
            let function = self.replaced(comparison.function, value, branch);
            self.by_cases(Comparison { function, ..comparison }, room)
        });
        let (is_second, any) =
            (is_first.clone().negated(), |parts: [Formula; 2]| Formula::Junction(Mode::Any, parts.into()));
        let mut cases = vec![any([is_second, first?]), any([is_first, second?])];
        if !rewrite::is_defined(self, condition) {
            let function = self.graph.minus_one_if_defined(condition);
            cases.push(self.by_cases(Comparison { function, is_strict: false }, room)?);
        }
        Ok(Formula::Junction(Mode::All, cases))
    }

    /// `root` with one node in place of another. A `chi` that this changes stays one.
    fn replaced(&mut self, root: NodeId, old: NodeId, new: NodeId) -> NodeId {
        let images = self.graph.images(root, &[(old, new)]);
        let image = |id: NodeId| *images.get(&id).unwrap_or(&id);
        for (id, &value) in images.iter().filter(|(id, _)| **id != old) {
            if let Some(&Choice { condition, branches, .. }) = self.partial_choices.get(id) {
                let choice = Choice { value, condition: image(condition), branches: branches.map(image) };
                self.partial_choices.insert(value, choice);
            }
        }
        image(root)
    }

    /// Adds a constraint.
    pub(crate) fn require(&mut self, formula: Formula) -> Result<(), String> {
        let is_plain =
            matches!(formula, Formula::Comparison(_)) && self.bound_names.is_empty() && !self.has_unbounded();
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
        let is_unbounded_parameter = |id: &&NodeId| matches!(*self.graph.node(**id), Node::Parameter(index) if is_unbounded(&self.parameters[index].ends));
        let (outermost, mut fault) = (inputs.iter().filter(is_unbounded_parameter).count(), None);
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
                    fault = Some(format!("`{}` is used outside its quantifier", self.bound_names[index]));
                }
            }
        });
        fault.map_or(Ok(()), Err)
    }

    pub(crate) fn has_unbounded(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.bounds().width().is_infinite())
    }

    /// Ends the building. A problem of nothing but plain inequalities on bounded ranges is kept as those.
    pub(crate) fn finish(mut self) -> Self {
        let plain = |formula: &Formula| match *formula {
            Formula::Comparison(Comparison { function, is_strict: false }) => Some(function),
            _ => None,
        };
        if let Some(functions) =
            self.formulas.iter().map(plain).collect::<Option<_>>().filter(|_| !self.has_unbounded())
        {
            (self.constraints, self.formulas) = (functions, Vec::new());
        }
        self
    }

    /// Refuses a finished problem whose normal form would take more than about a second to make.
    pub(crate) fn check_size(&self) -> Result<(), String> {
        let mut work = 0_usize;
        for formula in if Normal::suits(self) { self.statements() } else { Vec::new() } {
            let nodes = self.graph.needed_by(&formula.expressions());
            let count = |is_counted: &dyn Fn(NodeId) -> bool| nodes.iter().filter(|&&id| is_counted(id)).count();
            let is_unbounded = |id| {
                matches!(self.graph.node(id), Node::Parameter(_)) && self.parameter(id).bounds().width().is_infinite()
            };
            let names = count(&|id| matches!(self.graph.node(id), Node::Parameter(_) | Node::Bound(_)));
            let copies = 6_usize.pow((count(&is_unbounded) + count(&|id| self.graph.is_infinite(id))) as u32);
            work = work.saturating_add(nodes.len() * (1 + names) * copies);
        }
        let refusal =
            || format!("the formulas are too large: their operations times their parameters pass {MOST_WORK}");
        if work <= MOST_WORK { Ok(()) } else { Err(refusal()) }
    }

    /// Each constraint as a formula.
    pub(crate) fn statements(&self) -> Vec<Formula> {
        self.constraints.iter().copied().map(Formula::at_most_zero).chain(self.formulas.iter().cloned()).collect()
    }
}
