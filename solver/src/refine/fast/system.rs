//! The constraints as `fast` evaluates them.
//!
//! A short solve should not pay for analysis, so the system starts plain and is upgraded as the work grows.

use std::borrow::Cow;
use std::ops::Range;

use pulp::Arch;

use super::cell::{Cell, Memo, Next, push_group};
use crate::Problem;
use crate::evaluate::affine::Program;
use crate::evaluate::tape::Tape;
use crate::model::graph::NodeId;
use crate::model::rewrite;
use crate::refine::Space;
use crate::strategy::{Gradients, NoiseSymbols, Ridges, Simd, Switches, Tops};

/// With more numbers than this in all the programs, the forms would take too much memory to be of use.
pub(super) const MOST_SIZE: usize = 1 << 22;
/// The evaluations after which gradients are compiled, and after which constraints are searched for stalls.
const UPGRADES: [u64; 2] = [768, 16_384];

pub(super) fn instruction_set(switches: Switches) -> Arch {
    if switches.simd == Simd::On { Arch::new() } else { Arch::Scalar }
}

pub(super) struct Compiled {
    root: NodeId,
    pub(super) tape: Tape,
    pub(super) program: Program,
    /// Its outputs are the function, and then its slope along each parameter.
    pub(super) gradient: Option<Program>,
    /// The function along a ridge, if it has one parameter and a gradient.
    pub(super) sheared: Option<Program>,
    /// Whether it depends on a constant that is known only to lie in an interval.
    pub(super) is_uncertain: bool,
    /// Whether its pieces may be replaced by their tops.
    pub(super) may_have_tops: bool,
    /// The constraints that have taken its place.
    successors: Option<Range<usize>>,
}

pub(crate) struct System<'p> {
    problem: Cow<'p, Problem>,
    pub(super) switches: Switches,
    pub(crate) instruction_set: Arch,
    pub(super) constraints: Vec<Compiled>,
    upgrades: &'static [u64],
    size: usize,
}

impl<'p> System<'p> {
    /// `None` if the forms would be too large.
    pub(crate) fn new(problem: &'p Problem, switches: Switches) -> Option<Self> {
        let mut system = Self {
            problem: Cow::Borrowed(problem),
            switches,
            instruction_set: instruction_set(switches),
            constraints: Vec::new(),
            upgrades: &UPGRADES,
            size: 0,
        };
        for &root in &problem.constraints {
            let compiled = system.compile(root, root)?;
            system.constraints.push(compiled);
        }
        Some(system)
    }

    fn compile(&mut self, root: NodeId, original: NodeId) -> Option<Compiled> {
        let tape = Tape::compile(&self.problem, root);
        let program = self.afford(Program::compile(&tape, self.uses_symbols()))?;
        Some(Compiled {
            root,
            may_have_tops: self.switches.tops == Tops::On
                && tape.parameters.len() == 1
                && !tape.instructions.iter().any(|step| step.operator.may_jump()),
            tape,
            program,
            gradient: None,
            sheared: None,
            is_uncertain: !self.problem.unknowns_in(original).is_empty(),
            successors: None,
        })
    }

    fn uses_symbols(&self) -> bool {
        self.switches.noise_symbols == NoiseSymbols::On
    }

    fn afford(&mut self, program: Option<Program>) -> Option<Program> {
        self.size += program.as_ref()?.size();
        program.filter(|_| self.size <= MOST_SIZE)
    }

    /// The whole domain.
    pub(crate) fn root(&self, space: &Space) -> Cell {
        let mut contents = space.root().into_vec();
        let next = if space.is_small(&contents) { Next::Nothing } else { Next::Evaluate };
        (0..self.problem.constraints.len()).for_each(|constraint| self.push_whole(&mut contents, constraint));
        Cell { next, ..Cell::new(contents.into(), space.dimensions(), 1.0) }
    }

    /// One piece: the whole domain of the constraint's parameters, rounded outward.
    fn push_whole(&self, contents: &mut Vec<crate::Bounds>, constraint: usize) {
        let domains = &self.constraints[constraint].tape.parameters;
        push_group(contents, constraint, Memo::default(), |sides| {
            sides.extend(domains.iter().map(|domain| domain.outer()))
        });
    }

    /// The evaluations after which [`System::upgrade`] is due.
    pub(crate) fn next_upgrade(&self) -> Option<u64> {
        self.upgrades.first().copied()
    }

    /// Returns whether constraints were replaced, so that each cell must be [renewed](System::renew).
    pub(crate) fn upgrade(&mut self) -> bool {
        self.upgrades = &self.upgrades[1..];
        let known = self.constraints.len();
        if self.upgrades.is_empty() {
            self.replace_stalling();
        }
        if self.switches.gradients == Gradients::On {
            (if self.upgrades.is_empty() { known } else { 0 }..self.constraints.len())
                .for_each(|constraint| self.add_gradient(constraint));
        }
        self.constraints.iter().any(|compiled| compiled.successors.is_some())
    }

    fn add_gradient(&mut self, constraint: usize) {
        let Compiled { root, tape, .. } = &self.constraints[constraint];
        if !tape.parameters.is_empty() && self.size < MOST_SIZE {
            let slopes = rewrite::gradient(self.problem.to_mut(), *root, &tape.parameter_nodes);
            let tape = Tape::with_further(&self.problem, *root, &slopes);
            self.constraints[constraint].gradient = self.afford(Program::compile(&tape, self.uses_symbols()));
            if tape.parameters.len() == 1 && self.switches.ridges == Ridges::On {
                let sheared = Program::sheared(&self.constraints[constraint].tape, self.uses_symbols());
                self.constraints[constraint].sheared = self.afford(sheared);
            }
        }
    }

    fn replace_stalling(&mut self) {
        let originals = self.problem.constraints.clone();
        let remedies = rewrite::remedies(self.problem.to_mut(), &originals, self.switches.remedies());
        for (constraint, (original, roots)) in originals.into_iter().zip(remedies).enumerate() {
            let Some(roots) = roots else { continue };
            if let Some(compiled) = roots.iter().map(|&root| self.compile(root, original)).collect::<Option<Vec<_>>>() {
                let first = self.constraints.len();
                self.constraints[constraint].successors = Some(first..first + compiled.len());
                self.constraints.extend(compiled);
            }
        }
    }

    /// Gives a cell the successors of its replaced constraints. They hold on their whole domains
    /// exactly where the original does on its own, so the solutions in the cell stay the same.
    pub(crate) fn renew(&self, cell: Cell) -> Cell {
        let (mut contents, mut side_to_split) = (cell.sides().to_vec(), cell.side_to_split);
        for (constraint, memo, pieces) in cell.groups() {
            match self.constraints[constraint].successors.clone() {
                Some(successors) => {
                    successors.for_each(|successor| self.push_whole(&mut contents, successor));
                    side_to_split = None;
                }
                None => push_group(&mut contents, constraint, memo, |sides| sides.extend_from_slice(pieces)),
            }
        }
        Cell { contents: contents.into(), side_to_split, ..cell }
    }
}
