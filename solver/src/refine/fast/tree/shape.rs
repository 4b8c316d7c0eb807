//! A clause compiled for evaluation. Each item of a [state](crate::refine::fast::state) names one of its shapes.

use crate::Status;
use crate::compile::Clause;
use crate::evaluate::affine::{Assembler, Program};
use crate::evaluate::tape::Tape;
use crate::limits::Budget;
use crate::model::{Comparison, Domain, Graph, Mode, NodeId, Relation};
use crate::refine::fast::state::States;
use crate::strategy::Switches;

pub(crate) struct Leaf {
    pub(crate) function: NodeId,
    pub(crate) tape: Tape,
    pub(crate) program: Program,
    pub(super) relation: Relation,
    /// The axis of each of the tape's parameters.
    pub(super) axes: Vec<usize>,
}

pub(super) enum Shape {
    Comparison(usize),
    Junction(Mode),
    Quantified(Mode, Vec<Domain>),
}

pub(crate) struct Tree {
    pub(super) shapes: Vec<Shape>,
    pub(crate) leaves: Vec<Leaf>,
    /// The state of the whole domain.
    pub(crate) whole: States,
    pub(super) variables: Vec<Domain>,
    pub(super) switches: Switches,
    pub(crate) assembler: Assembler,
}

impl Tree {
    /// Fails as [`Status::Unsupported`] if the forms would be too large.
    pub(crate) fn new(graph: &Graph, clause: &Clause, switches: Switches, budget: &mut Budget) -> Result<Self, Status> {
        let (shapes, leaves, whole) = Default::default();
        let variables = graph.variables.iter().map(|variable| variable.domain).collect();
        let mut tree = Self { shapes, leaves, whole, variables, switches, assembler: Assembler::new(switches) };
        let mut whole = States::default();
        tree.add(graph, clause, &mut Vec::new(), &mut whole, budget).map(|()| Self { whole, ..tree })
    }

    fn add(
        &mut self,
        graph: &Graph,
        clause: &Clause,
        scope: &mut Vec<NodeId>,
        whole: &mut States,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let mut outcome = Ok(());
        whole.push_item(self.shapes.len(), |whole| match clause {
            &Clause::Comparison(comparison) => outcome = self.add_leaf(graph, comparison, scope, budget),
            Clause::Junction(mode, parts) => {
                self.shapes.push(Shape::Junction(*mode));
                outcome = parts.iter().try_for_each(|part| self.add(graph, part, scope, whole, budget));
            }
            Clause::Quantified(mode, parameters, body) => {
                let domains: Vec<_> = parameters.iter().map(|&parameter| graph.domain(parameter)).collect();
                whole.push_sides(&domains.iter().map(|domain| domain.outer()).collect::<Vec<_>>());
                self.shapes.push(Shape::Quantified(*mode, domains));
                scope.extend(parameters);
                outcome = self.add(graph, body, scope, whole, budget);
                scope.truncate(scope.len() - parameters.len());
            }
        });
        outcome
    }

    fn add_leaf(
        &mut self,
        graph: &Graph,
        Comparison { function, relation }: Comparison,
        scope: &[NodeId],
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let tape = Tape::compile(graph, function);
        let program = self.assembler.program(&tape, false, budget)?;
        let axis =
            |node| tape.variable_count + scope.iter().position(|bound| bound == node).expect("a clause is closed");
        let axes = tape.parameter_nodes.iter().map(axis).collect();
        self.shapes.push(Shape::Comparison(self.leaves.len()));
        self.leaves.push(Leaf { function, tape, program, relation, axes });
        Ok(())
    }
}
