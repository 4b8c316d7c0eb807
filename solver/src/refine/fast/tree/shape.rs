//! A clause compiled for evaluation, and the layout of what each box keeps of it.
//!
//! A box's *state* is the part of the clause that is still in doubt there. Each item in it is a header, with
//! its shape and its length, and then its parts. A quantifier's parts are pieces of its range: each is its
//! sides, and then an item for the body. Invariant: on the box, the state is true exactly where the clause is.

use std::ops::Range;

use pulp::Arch;

use crate::evaluate::affine::Program;
use crate::evaluate::tape::Tape;
use crate::model::formula::Mode;
use crate::model::graph::NodeId;
use crate::model::problem::Domain;
use crate::model::rewrite::Clause;
use crate::refine::fast::system::{MOST_SIZE, instruction_set};
use crate::strategy::{NoiseSymbols, Switches};
use crate::{Bounds, Problem};

pub(crate) struct Leaf {
    pub(crate) function: NodeId,
    pub(crate) tape: Tape,
    pub(crate) program: Program,
    pub(super) is_strict: bool,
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
    pub(crate) whole: Vec<Bounds>,
    pub(super) variables: Vec<Domain>,
    pub(super) switches: Switches,
    pub(crate) instruction_set: Arch,
    size: usize,
}

/// Appends an item whose parts `write` appends, and returns its place.
pub(super) fn push_item(state: &mut Vec<Bounds>, shape: usize, write: impl FnOnce(&mut Vec<Bounds>)) -> Range<usize> {
    let start = state.len();
    state.push(Bounds::point(shape as f64));
    write(state);
    state[start].hi = (state.len() - start) as f64;
    start..state.len()
}

/// For each part of the item at `place`, the place of its `sides` sides, which its own item follows.
pub(super) fn parts(state: &[Bounds], place: usize, sides: usize) -> impl Iterator<Item = usize> {
    let end = place + state[place].hi as usize;
    let inside = move |next: usize| Some(next).filter(|&next| next < end);
    std::iter::successors(inside(place + 1), move |&part| inside(part + sides + state[part + sides].hi as usize))
}

impl Tree {
    /// `None` if the forms would be too large.
    pub(crate) fn new(problem: &Problem, clause: &Clause, switches: Switches) -> Option<Self> {
        let mut tree = Self {
            shapes: Vec::new(),
            leaves: Vec::new(),
            whole: Vec::new(),
            variables: problem.variables.iter().map(|variable| variable.domain).collect(),
            switches,
            instruction_set: instruction_set(switches),
            size: 0,
        };
        tree.add(problem, clause, &mut Vec::new())?;
        Some(tree)
    }

    fn add(&mut self, problem: &Problem, clause: &Clause, scope: &mut Vec<NodeId>) -> Option<()> {
        let start = self.whole.len();
        self.whole.push(Bounds::point(self.shapes.len() as f64));
        match clause {
            Clause::Comparison(comparison) => {
                let tape = Tape::compile(problem, comparison.function);
                let program = Program::compile(&tape, self.switches.noise_symbols == NoiseSymbols::On)?;
                self.size = Some(self.size + program.size()).filter(|&size| size <= MOST_SIZE)?;
                let axis = |node| {
                    tape.variable_count + scope.iter().position(|bound| bound == node).expect("a clause is closed")
                };
                let axes = tape.parameter_nodes.iter().map(axis).collect();
                self.shapes.push(Shape::Comparison(self.leaves.len()));
                self.leaves.push(Leaf {
                    function: comparison.function,
                    tape,
                    program,
                    is_strict: comparison.is_strict,
                    axes,
                });
            }
            Clause::Junction(mode, parts) => {
                self.shapes.push(Shape::Junction(*mode));
                parts.iter().try_for_each(|part| self.add(problem, part, scope))?;
            }
            Clause::Quantified(mode, parameters, body) => {
                let domains: Vec<_> = parameters.iter().map(|&parameter| problem.parameter(parameter).domain).collect();
                self.whole.extend(domains.iter().map(|domain| domain.outer()));
                self.shapes.push(Shape::Quantified(*mode, domains));
                scope.extend(parameters);
                self.add(problem, body, scope)?;
                scope.truncate(scope.len() - parameters.len());
            }
        }
        self.whole[start].hi = (self.whole.len() - start) as f64;
        Some(())
    }
}
