//! The steps of Algorithm 1, each on one box and the pieces of parameter domain in play on it.
//!
//! Invariant: a point of the box is a solution exactly if each constraint holds there on all of
//! that constraint's pieces. Every step keeps it, also when a limit cuts the step short.

mod bisection;
mod identification;
mod instantiation;
mod pruning;
mod store;

#[cfg(test)]
mod paper_examples;

pub(crate) use store::Store;

use crate::Bounds;
use crate::interval::Interval;
use crate::search::Space;
use crate::strategy::Switches;
use crate::tape::{Evaluator, Tape};
use store::Pieces;

struct Constraint<'a, I> {
    evaluator: Evaluator<'a, I>,
    pieces: Pieces,
}

pub(crate) struct Steps<'a, I> {
    switches: Switches,
    space: &'a Space,
    constraints: Vec<Constraint<'a, I>>,
    /// Buffers for boxes of variables and of parameters.
    variables: Vec<Bounds>,
    hull: Vec<Bounds>,
    parameters: Vec<Bounds>,
}

impl<'a, I: Interval> Steps<'a, I> {
    pub(crate) fn new(tapes: &'a [Tape], space: &'a Space, switches: Switches) -> Self {
        let constraint =
            |tape| Constraint { evaluator: Evaluator::new(tape), pieces: Pieces::new(tape.parameters.len()) };
        let root = space.root().into_vec();
        let constraints = tapes.iter().map(constraint).collect();
        Self { switches, space, constraints, variables: root.clone(), hull: root, parameters: Vec::new() }
    }

    pub(crate) fn load(&mut self, store: &Store) {
        store.unpack(self.constraints.iter_mut().map(|constraint| &mut constraint.pieces));
    }

    pub(crate) fn save(&self) -> Store {
        Store::pack(self.constraints.iter().map(|constraint| &constraint.pieces))
    }

    pub(crate) fn evaluations(&self) -> u64 {
        self.constraints.iter().map(|constraint| constraint.evaluator.evaluations).sum()
    }
}
