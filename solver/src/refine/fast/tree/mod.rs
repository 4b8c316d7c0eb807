//! The refiner of `fast` for clauses that are no plain inequalities.
//!
//! Each box carries an and-or tree of pieces. One evaluation gives an inner and an outer set of planes
//! over the box, which then contract it and pave it as a staircase, just as those of plain inequalities do.

mod judge;
mod junction;
pub(crate) mod planes;
mod quantifier;
mod shape;

pub(crate) use judge::{Judge, Judgement, Relaxation};
pub(crate) use shape::{Leaf, Tree};

use super::blame::side_to_split;
use super::cell::Cell;
use super::paver::Paver;
use super::stairs::{PlanePair, Scene};
use crate::limits::Budget;
use crate::refine::fast::tuning::*;
use crate::refine::{Ledger, Refiner, Space, Waiting};
use crate::strategy::Identification;
use crate::{Bounds, Status};
use planes::Plane;

impl Tree {
    /// The whole domain.
    pub(crate) fn root(&self, space: &Space) -> Cell {
        Cell::with_state(&space.root(), self.whole.first(), space).into_root(space)
    }
}

impl Judge<'_> {
    /// How much each variable's width is to blame for what is undecided, and whether it should wait for the pieces.
    pub(crate) fn blame_of_variables(
        &self,
        sides: &[Bounds],
        open: &Relaxation,
    ) -> (impl Fn(usize) -> f64 + use<>, bool) {
        let blame = self.faded_blame(sides, open);
        let should_wait = open.size <= LARGE_STATE && blame.iter().all(|blame| WAIT * blame < open.pending);
        (move |index| blame[index], should_wait)
    }
}

/// A box with the cell that it is part of, and its ticket.
type Child<'c> = (&'c Cell, Vec<Bounds>, usize);

pub(crate) struct TreeRefiner<'a> {
    space: &'a Space,
    judge: Judge<'a>,
    paver: Paver<'a>,
}

impl<'a> TreeRefiner<'a> {
    pub(crate) fn new(tree: &'a Tree, space: &'a Space) -> Self {
        Self { space, judge: Judge::new(tree), paver: Paver::new(tree.switches, space, tree.assembler.instruction_set) }
    }

    /// The halves of each cell, once they are swept.
    fn children<'c>(&mut self, cells: &'c [Cell], budget: &mut Budget) -> Result<Vec<Child<'c>>, Status> {
        let mut children = Vec::new();
        for cell in cells {
            for half in cell.halves() {
                let mut sides = cell.sides().to_vec();
                half.inspect(|&(index, side)| sides[index] = side);
                budget.spend(512 + 16 * cell.state().len())?;
                let ticket = self.judge.list(&sides, cell.state(), budget)?;
                children.push((cell, sides, ticket));
            }
        }
        self.judge.sweep(budget).map(|()| children)
    }

    /// Enters what is decided of a box in the ledger, and returns the rest.
    fn settle(&mut self, parent: &Cell, mut sides: Vec<Bounds>, ticket: usize, ledger: &mut Ledger) -> Option<Cell> {
        let open = match self.judge.verdict(ticket, &sides, parent.state()) {
            Judgement::Open(open) => open,
            Judgement::Decided(is_true) => {
                if is_true {
                    ledger.add_inner(&sides)
                } else {
                    ledger.exclude(&sides, None)
                }
                return None;
            }
        };
        let (planes, mut kept) = (&self.judge.planes, sides.clone());
        let any_left = open.outer.iter().all(|&plane| planes.narrow(plane, -1.0, &mut kept));
        ledger.exclude(&sides, any_left.then_some(&kept));
        if !any_left {
            return None;
        }
        sides.copy_from_slice(&kept);
        let inner = open.inner.as_ref().filter(|_| self.judge.tree.switches.identification == Identification::Contract);
        if let Some(inner) = inner {
            planes.narrow_to_undecided(inner, &mut kept);
            ledger.add_inner_difference(&mut sides, &kept);
            if !ledger.trim_overhang(&mut sides) {
                return None;
            }
        }
        let pair = |&plane: &Plane| PlanePair {
            lower: planes.constant(plane),
            upper: planes.constant(plane),
            slopes: plane + 1,
        };
        let (origin, excluding): (Vec<_>, Vec<_>) =
            (planes.axes.iter().map(|axis| axis.origin).collect(), open.outer.iter().map(pair).collect());
        let scene = Scene { origin: &origin, slopes: &planes.numbers, excluding: &excluding };
        let staircase = self.paver.staircase(
            &scene,
            inner.map_or(&[][..], |inner| inner).iter().map(pair),
            &mut sides,
            None,
            ledger,
        )?;
        let (blame, should_wait) = self.judge.blame_of_variables(&sides, &open);
        let split = side_to_split(self.space, &sides, |index, _| blame(index));
        let mut cell = Cell::with_state(&sides, self.judge.states.get(&open.state), self.space);
        cell.staircase = staircase;
        let cost = TREE_BOX_COST + COMPARISON_COST * open.size as f64;
        self.paver.schedule(&mut cell, sides.len(), split.filter(|_| !should_wait), cost, parent);
        if (self.space.is_small(&sides) && !should_wait) || (split.is_none() && open.pending == 0.0) {
            cell.close(ledger);
            return None;
        }
        Some(cell)
    }
}

impl Refiner for TreeRefiner<'_> {
    type Node = Cell;

    const BATCH: usize = 8;
    const PORTION: usize = 24;

    fn refine(
        &mut self,
        cells: &mut Vec<Cell>,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        self.paver.columns.take_unevaluated(cells, undecided, ledger);
        let mut outcome = Ok(());
        let swept = self.children(cells, budget).map(|children| {
            ledger.nodes += children.len() as u64;
            for (parent, sides, ticket) in children {
                outcome = outcome.and_then(|()| budget.spend(16 * parent.state().len()));
                match outcome {
                    Ok(()) => undecided.extend(self.settle(parent, sides, ticket, ledger)),
                    Err(_) => ledger.add_boundary(&sides),
                }
            }
        });
        ledger.evaluations += self.judge.clear();
        if swept.is_ok() {
            cells.clear()
        } else {
            undecided.append(cells)
        }
        swept.and(outcome)
    }
}
