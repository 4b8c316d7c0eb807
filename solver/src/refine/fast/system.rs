//! The constraints as `fast` evaluates them.
//!
//! A short solve should not pay for analysis, so the system starts plain and is upgraded as the work grows.

use std::borrow::Cow;
use std::ops::Range;

use super::cell::Cell;
use super::store::{Memo, Store};
use super::tuning::*;
use crate::Status;
use crate::compile::{self, Compiled};
use crate::evaluate::affine::{Assembler, Program};
use crate::evaluate::tape::Tape;
use crate::limits::Budget;
use crate::model::{Graph, NodeId};
use crate::refine::Space;
use crate::strategy::{Gradients, Ridges, Switches, Tops};

pub(super) struct Inequality {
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
    graph: Cow<'p, Graph>,
    pub(super) switches: Switches,
    pub(crate) assembler: Assembler,
    pub(super) constraints: Vec<Inequality>,
    upgrades: &'static [u64],
}

impl<'p> System<'p> {
    /// Fails as [`Status::Unsupported`] if the forms would be too large.
    pub(crate) fn new(compiled: Compiled<'p>, switches: Switches, budget: &mut Budget) -> Result<Self, Status> {
        let (graph, assembler) = (compiled.graph, Assembler::new(switches));
        let mut system = Self { graph, switches, assembler, constraints: Vec::new(), upgrades: &UPGRADES };
        for (_, root) in compiled.inequalities {
            let inequality = system.inequality(root, root, budget)?;
            system.constraints.push(inequality);
        }
        Ok(system)
    }

    fn inequality(&mut self, root: NodeId, original: NodeId, budget: &mut Budget) -> Result<Inequality, Status> {
        let tape = Tape::compile(&self.graph, root);
        Ok(Inequality {
            root,
            may_have_tops: self.switches.tops == Tops::On
                && tape.parameters.len() == 1
                && !tape.instructions.iter().any(|step| step.operator.may_jump()),
            program: self.assembler.program(&tape, false, budget)?,
            tape,
            gradient: None,
            sheared: None,
            is_uncertain: !self.graph.unknowns_behind(original).is_empty(),
            successors: None,
        })
    }

    /// The whole domain.
    pub(crate) fn root(&self, space: &Space) -> Cell {
        let mut store = Store::default();
        store.restart(&space.root());
        (0..self.constraints.len()).for_each(|constraint| self.push_whole(&mut store, constraint));
        Cell::with_store(&store, None, space).into_root(space)
    }

    /// One piece: the whole domain of the constraint's parameters, rounded outward.
    fn push_whole(&self, store: &mut Store, constraint: usize) {
        let domains = &self.constraints[constraint].tape.parameters;
        store
            .push_group(constraint, Memo::default(), |sides| sides.extend(domains.iter().map(|domain| domain.outer())));
    }

    /// The evaluations after which [`System::upgrade`] is due.
    pub(crate) fn next_upgrade(&self) -> Option<u64> {
        self.upgrades.first().copied()
    }

    /// Does as much as the budget has room for. Returns whether constraints were replaced, so that each cell
    /// must be [renewed](System::renew).
    pub(crate) fn upgrade(&mut self, budget: &mut Budget) -> bool {
        self.upgrades = &self.upgrades[1..];
        let first = if self.upgrades.is_empty() { self.constraints.len() } else { 0 };
        if self.upgrades.is_empty() {
            self.replace_stalling(budget);
        }
        for constraint in first..self.constraints.len() {
            if self.switches.gradients == Gradients::On
                && self.assembler.has_room()
                && budget.admit(self.graph.bytes()).is_ok()
            {
                self.add_gradient(constraint, budget);
            }
        }
        self.constraints.iter().any(|inequality| inequality.successors.is_some())
    }

    fn add_gradient(&mut self, constraint: usize, budget: &mut Budget) {
        let Inequality { root, tape, gradient, sheared, .. } = &mut self.constraints[constraint];
        if !tape.parameters.is_empty() {
            let slopes = compile::gradient(self.graph.to_mut(), *root, &tape.parameter_nodes, budget);
            *gradient = self.assembler.program(&Tape::with_further(&self.graph, *root, &slopes), false, budget).ok();
            if tape.parameters.len() == 1 && self.switches.ridges == Ridges::On {
                *sheared = self.assembler.program(tape, true, budget).ok();
            }
        }
    }

    fn replace_stalling(&mut self, budget: &mut Budget) {
        let originals: Vec<_> = self.constraints.iter().map(|inequality| inequality.root).collect();
        let remedies = compile::remedies(self.graph.to_mut(), &originals, self.switches, budget);
        for (constraint, (original, roots)) in originals.into_iter().zip(remedies).enumerate() {
            let Some(roots) = roots else { continue };
            if let Ok(successors) =
                roots.iter().map(|&root| self.inequality(root, original, budget)).collect::<Result<Vec<_>, _>>()
            {
                let first = self.constraints.len();
                self.constraints[constraint].successors = Some(first..first + successors.len());
                self.constraints.extend(successors);
            }
        }
    }

    /// Gives a cell the successors of its replaced constraints. They hold on their whole domains
    /// exactly where the original does on its own, so the solutions in the cell stay the same.
    pub(crate) fn renew(&self, mut cell: Cell) -> Cell {
        let (mut store, mut any_replaced) = (Store::default(), false);
        store.restart(cell.sides());
        for (constraint, memo, pieces) in cell.groups() {
            match self.constraints[constraint].successors.clone() {
                Some(successors) => {
                    successors.for_each(|successor| self.push_whole(&mut store, successor));
                    any_replaced = true;
                }
                None => store.push_group(constraint, memo, |sides| sides.extend_from_slice(pieces)),
            }
        }
        cell.side_to_split.take_if(|_| any_replaced);
        cell.restocked(&store)
    }
}
