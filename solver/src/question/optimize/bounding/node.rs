//! A box that waits to be bounded.

use std::sync::{Mutex, PoisonError};

use crate::Bounds;
use crate::paving::{BLOCK_OVERHEAD, Tally};
use crate::question::optimize::epigraph::Epigraph;
use crate::question::optimize::worst::Scenario;
use crate::refine::fast::state::States;
use crate::refine::{Ledger, Waiting};

#[derive(Clone)]
pub(in crate::question::optimize) struct Subproblem {
    /// The level is last, and its lower end is the bound.
    pub(in crate::question::optimize) sides: Vec<Bounds>,
    pub(in crate::question::optimize) scenarios: Vec<Scenario>,
    /// That of the constraints that are no plain inequalities, until they are proved.
    pub(super) state: Option<States>,
    pub(super) side_to_split: Option<usize>,
    pub(super) depth: u32,
    /// Where the best point may be, and an estimate of the level that can be had near it.
    pub(in crate::question::optimize) guess: Vec<f64>,
    pub(in crate::question::optimize) promise: f64,
}

impl Subproblem {
    pub(in crate::question::optimize) fn root(model: &Epigraph, scenarios: Vec<Scenario>) -> Self {
        let sides: Vec<_> = model.written.variables().iter().map(|variable| variable.bounds()).collect();
        let state = model.others.as_ref().map(|tree| tree.whole.clone());
        let guess = sides[..model.level()].iter().map(|side| side.mid()).chain([0.0]).collect();
        Self { sides, scenarios, state, side_to_split: None, depth: 0, guess, promise: f64::INFINITY }
    }

    pub(in crate::question::optimize) fn bound(&self) -> f64 {
        self.sides[self.sides.len() - 1].lo
    }
}

/// The lowest of the boxes that could not be split.
#[derive(Default)]
pub(in crate::question::optimize) struct Floor(Mutex<Option<Subproblem>>);

impl Floor {
    /// Ties go by the sides, so that threads leave the same one on every run.
    pub(super) fn offer(&self, node: Subproblem) {
        let ends = |node: &Subproblem| Vec::from_iter(node.sides.iter().rev().flat_map(|side| [side.lo, side.hi]));
        let mut lowest = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if lowest.as_ref().is_none_or(|lowest| ends(&node) < ends(lowest)) {
            *lowest = Some(node);
        }
    }

    pub(in crate::question::optimize) fn lowest(&self) -> Option<Subproblem> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Waiting for Subproblem {
    const IS_ROUGH: bool = false;

    fn boundary_box(&self) -> Vec<Bounds> {
        self.sides.clone()
    }

    fn tally(&self) -> Tally {
        Tally::default()
    }

    /// The lowest bound goes first, and among boxes with none the deepest.
    fn urgency(&self) -> f64 {
        let bits = self.bound().max(-1e300 * (1.0 + f64::from(self.depth))).to_bits();
        f64::from_bits(if bits >> 63 == 1 { bits } else { !bits & u64::MAX >> 1 } >> 2)
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.sides)
            + size_of_val(&*self.scenarios)
            + self.state.as_ref().map_or(0, |state| state.first().len() * size_of::<Bounds>())
            + size_of_val(&*self.guess)
            + 4 * BLOCK_OVERHEAD
    }

    fn close(self, _ledger: &mut Ledger) {}
}
