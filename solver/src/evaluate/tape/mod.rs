//! One constraint, compiled to a flat list of instructions over numbered slots.
//!
//! The slots are the problem's variables, the parameters that the constraint uses, its constants,
//! and then one for each instruction. An [`Evaluator`] owns the values, so no sweep allocates.

mod evaluator;
mod poles;

use rustc_hash::FxHashMap;

pub(crate) use evaluator::{Evaluator, Range, Wanted};

use crate::Bounds;
use crate::model::{Declaration, Domain, Graph, Node, NodeId};
use crate::operator::Operator;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub(crate) operator: Operator,
    pub(crate) a: u32,
    pub(crate) b: u32,
}

/// A slot that depends on a parameter and has no jump. Where it is zero, the constraint is undefined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pole {
    pub(crate) slot: usize,
    /// It is the slot's cosine that must not be zero, as under a tangent.
    pub(crate) of_cosine: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Tape {
    pub(crate) variable_count: usize,
    /// The variables that the value depends on.
    pub(crate) used_variables: Vec<usize>,
    /// The domains of the parameters that it depends on: the sides of its pieces.
    pub(crate) parameters: Vec<Domain>,
    /// Their nodes in the graph.
    pub(crate) parameter_nodes: Vec<NodeId>,
    pub(crate) constants: Vec<Bounds>,
    pub(crate) instructions: Vec<Instruction>,
    /// How many of the first instructions depend on no parameter.
    pub(crate) parameter_free: usize,
    /// The slot of the constraint's value.
    pub(crate) output: usize,
    /// The slots of any further values that it was compiled with.
    further: Vec<usize>,
    pub(crate) poles: Vec<Pole>,
}

/// The groups of slots, in order.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Section {
    Variable,
    Parameter,
    Constant,
    ParameterFree,
    Parametric,
}

impl Tape {
    pub(crate) fn compile(graph: &Graph, root: NodeId) -> Self {
        Self::with_further(graph, root, &[])
    }

    /// A tape that also computes `further`. If those use no new input, its inputs are those of `root` alone.
    pub(crate) fn with_further(graph: &Graph, root: NodeId, further: &[NodeId]) -> Self {
        let mut tape = Self {
            variable_count: graph.variables.len(),
            used_variables: Vec::new(),
            parameters: Vec::new(),
            parameter_nodes: Vec::new(),
            constants: Vec::new(),
            instructions: Vec::new(),
            parameter_free: 0,
            output: 0,
            further: Vec::new(),
            poles: Vec::new(),
        };
        let mut slots = FxHashMap::default();
        for (section, id) in sections(graph, &[&[root], further].concat()) {
            let mut slot = tape.slot_count();
            match (section, graph.node(id)) {
                (Section::Constant, _) => tape.constants.extend(constant(graph, id)),
                (_, &Node::Variable(index)) => {
                    tape.used_variables.push(index);
                    slot = index;
                }
                (_, &Node::Parameter(index)) => {
                    tape.parameters.push(graph.parameters[index].domain);
                    tape.parameter_nodes.push(id);
                }
                (_, &Node::Apply(operator, a, b)) => {
                    tape.instructions.push(Instruction { operator, a: slots[&a], b: slots[&b] });
                    tape.parameter_free += usize::from(section == Section::ParameterFree);
                }
                _ => unreachable!("every number is a constant"),
            }
            slots.insert(id, slot as u32);
        }
        tape.output = slots[&root] as usize;
        tape.further = further.iter().map(|id| slots[id] as usize).collect();
        tape.poles = tape.find_poles();
        tape
    }

    /// About its own memory, and that of an [`Evaluator`] of it.
    pub(crate) fn bytes(&self) -> [usize; 2] {
        let own = size_of::<Self>() + size_of_val(&*self.instructions) + size_of::<Domain>() * self.first_result();
        [2 * own, 256 + 2 * size_of::<Bounds>() * self.slot_count()]
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.output).chain(self.further.iter().copied())
    }

    pub(crate) fn input_count(&self) -> usize {
        self.variable_count + self.parameters.len()
    }

    /// The slot of the first instruction.
    pub(crate) fn first_result(&self) -> usize {
        self.input_count() + self.constants.len()
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.first_result() + self.instructions.len()
    }
}

/// A node's enclosure if it has one value, as a variable or parameter fixed to a point has.
fn constant(graph: &Graph, id: NodeId) -> Option<Bounds> {
    graph
        .constant(id)
        .or_else(|| graph.declaration(id).filter(|input| input.domain.is_point()).map(Declaration::bounds))
}

/// The nodes that `roots` need, in slot order.
fn sections(graph: &Graph, roots: &[NodeId]) -> Vec<(Section, NodeId)> {
    let mut sections = FxHashMap::default();
    for id in graph.needed_by(roots) {
        let parametric = |operand| matches!(sections[operand], Section::Parameter | Section::Parametric);
        let section = match graph.node(id) {
            _ if constant(graph, id).is_some() => Section::Constant,
            Node::Variable(_) => Section::Variable,
            Node::Parameter(_) => Section::Parameter,
            Node::Apply(_, a, b) if parametric(a) || parametric(b) => Section::Parametric,
            _ => Section::ParameterFree,
        };
        sections.insert(id, section);
    }
    let mut ordered: Vec<_> = sections.into_iter().map(|(id, section)| (section, id)).collect();
    ordered.sort_unstable();
    ordered
}
