//! The steps of Algorithm 1 with the paper's contractors, on one box and the pieces of parameter
//! domain in play on it.

mod bisection;
mod identification;
mod instantiation;
mod poles;
mod pruning;
mod store;

use std::sync::Arc;

pub(crate) use store::{Pieces, Store};

use crate::evaluate::tape::{Evaluator, Tape};
use crate::limits::Budget;
use crate::model::Members;
use crate::number::Hull;
use crate::number::interval::Interval;
use crate::paving::{BLOCK_OVERHEAD, Tally};
use crate::refine::{Ledger, Refiner, Space, Waiting};
use crate::strategy::Switches;
use crate::{Bounds, Status};

/// The steps on one piece at a time, for one constraint.
pub(crate) struct Constraint<'a, I> {
    pub(crate) evaluator: Evaluator<'a, I>,
    pub(crate) switches: Switches,
    /// Whether identification has met a piece that may be undefined, since poles were last looked for.
    met_undefined: bool,
    /// Buffers for a box of variables and a value of the parameters.
    variables: Vec<Bounds>,
    parameters: Members,
}

impl<'a, I: Interval> Constraint<'a, I> {
    pub(crate) fn new(tape: &'a Tape, switches: Switches) -> Self {
        Self {
            evaluator: Evaluator::new(tape),
            switches,
            met_undefined: false,
            variables: Vec::new(),
            parameters: Members::default(),
        }
    }

    /// The evaluations since the last call.
    pub(crate) fn take_evaluations(&mut self) -> u64 {
        std::mem::take(&mut self.evaluator.evaluations)
    }

    /// The work of one evaluation, for the budget.
    pub(crate) fn work(&self) -> usize {
        self.evaluator.tape.slot_count()
    }
}

/// A box with the pieces that are still in play on it.
#[derive(Clone)]
pub(crate) struct Branch {
    sides: Box<[Bounds]>,
    share: f64,
    /// The two halves of a box share this.
    store: Arc<Store>,
}

impl Branch {
    /// The whole domain.
    pub(crate) fn root(space: &Space, tapes: &[Tape]) -> Self {
        let sides = space.root();
        Self { share: space.share(&sides), sides, store: Arc::new(Store::initial(tapes.iter())) }
    }
}

impl Waiting for Branch {
    const IS_ROUGH: bool = false;

    fn boundary_box(&self) -> Vec<Bounds> {
        self.sides.to_vec()
    }

    fn tally(&self) -> Tally {
        Tally::boundary(self.share)
    }

    fn urgency(&self) -> f64 {
        self.share
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.sides)
            + BLOCK_OVERHEAD
            + (size_of::<Store>() + 2 * BLOCK_OVERHEAD + self.store.heap_bytes()) / 2
    }

    fn close(self, ledger: &mut Ledger) {
        ledger.add_boundary(&self.sides);
    }
}

pub(crate) struct PaperRefiner<'a, I> {
    switches: Switches,
    space: &'a Space,
    pub(crate) constraints: Vec<Constraint<'a, I>>,
    /// For each constraint.
    pub(crate) pieces: Vec<Pieces>,
    hull: Hull,
    /// The current box between pruning and identification.
    pruned: Vec<Bounds>,
}

impl<'a, I: Interval> PaperRefiner<'a, I> {
    pub(crate) fn new(tapes: &'a [Tape], space: &'a Space, switches: Switches) -> Self {
        let constraints = tapes.iter().map(|tape| Constraint::new(tape, switches)).collect();
        let pieces = tapes.iter().map(|tape| Pieces::new(tape.parameters.len())).collect();
        Self { switches, space, constraints, pieces, hull: Hull::default(), pruned: Vec::new() }
    }

    /// Lines 5 to 9 of Algorithm 1. Returns `None` if the box is decided, and otherwise whether a
    /// piece was split. Whatever the outcome, all that has left `sides` is in the ledger.
    fn narrow(
        &mut self,
        sides: &mut [Bounds],
        pruned: &mut Vec<Bounds>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<Option<bool>, Status> {
        self.parameter_instantiation(sides, budget)?;

        pruned.clear();
        pruned.extend_from_slice(sides);
        let any_left = self.pruning(pruned, budget)?;
        ledger.exclude(sides, any_left.then_some(pruned));
        if !any_left {
            return Ok(None);
        }
        sides.copy_from_slice(pruned);

        let Some(undecided) = self.solution_identification(pruned, budget)? else {
            ledger.add_inner(pruned);
            return Ok(None);
        };
        ledger.add_inner_difference(sides, undecided);
        for (constraint, pieces) in self.constraints.iter_mut().zip(&self.pieces) {
            if constraint.crosses_pole(sides, pieces.iter(), budget)? {
                ledger.exclude(sides, None);
                return Ok(None);
            }
        }

        self.parameter_domain_bisection(sides, budget).map(Some)
    }

    /// Line 10: the box is halved across its relatively widest side.
    fn branching(
        &self,
        mut sides: Box<[Bounds]>,
        pieces_split: bool,
        undecided: &mut Vec<Branch>,
        ledger: &mut Ledger,
    ) {
        let split = self.space.split(&sides, |_, relative_width| relative_width);
        // A box too thin to split can still be decided by finer pieces.
        if split.is_none() && !pieces_split {
            return ledger.add_boundary(&sides);
        }
        let store = Arc::new(Store::pack(&self.pieces));
        if let Some((index, [lower, upper])) = split {
            sides[index] = lower;
            undecided.push(self.node(sides.clone(), Arc::clone(&store)));
            sides[index] = upper;
        }
        undecided.push(self.node(sides, store));
    }

    fn node(&self, sides: Box<[Bounds]>, store: Arc<Store>) -> Branch {
        Branch { share: self.space.share(&sides), sides, store }
    }
}

impl<I: Interval> Refiner for PaperRefiner<'_, I> {
    type Node = Branch;

    const BATCH: usize = 1;
    const PORTION: usize = 64;

    fn refine(
        &mut self,
        nodes: &mut Vec<Branch>,
        undecided: &mut Vec<Branch>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let (mut outcome, mut pruned) = (Ok(()), std::mem::take(&mut self.pruned));
        for Branch { mut sides, store, .. } in nodes.drain(..) {
            outcome = outcome.and_then(|()| budget.spend(sides.len() + self.pieces.len()));
            if outcome.is_err() || self.space.is_small(&sides) {
                ledger.add_boundary(&sides);
                continue;
            }
            ledger.nodes += 1;
            store.unpack(&mut self.pieces);
            match self.narrow(&mut sides, &mut pruned, ledger, budget) {
                Ok(None) => {}
                Ok(Some(pieces_split)) => self.branching(sides, pieces_split, undecided, ledger),
                Err(status) => {
                    undecided.push(self.node(sides, store));
                    outcome = Err(status);
                }
            }
        }
        self.pruned = pruned;
        for constraint in &mut self.constraints {
            ledger.evaluations += constraint.take_evaluations();
            ledger.operations += std::mem::take(&mut constraint.evaluator.operations);
        }
        outcome
    }
}
