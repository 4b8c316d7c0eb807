//! The refiner of `fast` for clauses that are no plain inequalities.
//!
//! Each box carries an and-or tree of pieces. One evaluation gives an inner and an outer set of planes
//! over the box, which then contract it and pave it as a staircase, just as those of plain inequalities do.

mod judge;
mod junction;
pub(crate) mod planes;
mod quantifier;
mod shape;

pub(crate) use judge::{Doubt, Judge, Verdict};
pub(crate) use shape::{Leaf, Tree};

use super::cell::{Cell, Next};
use super::columns::Columns;
use super::stairs::{self, Builder, Scene};
use crate::refine::{Budget, Ledger, Refiner, Space, Waiting};
use crate::strategy::{Identification, Staircase};
use crate::{Bounds, Status};
use planes::Plane;
use quantifier::{LARGE_STATE, WAIT};

/// The work for a box and for each comparison on it, in units of about a nanosecond.
const BOX_COST: f64 = 600.0;
const COMPARISON_COST: f64 = 400.0;
/// Among variables that are equally to blame, this lets the relatively widest be split.
const WIDTH_WEIGHT: f64 = 1e-3;

impl Tree {
    /// The whole domain.
    pub(crate) fn root(&self, space: &Space) -> Cell {
        let next = if space.is_small(&space.root()) { Next::Nothing } else { Next::Evaluate };
        Cell { next, ..Cell::new([&space.root()[..], &self.whole].concat().into(), space.dimensions(), 1.0) }
    }
}

impl Judge<'_> {
    /// How much each variable's width is to blame for a doubt, and whether it should wait for the pieces.
    pub(crate) fn blame_of_variables(&self, sides: &[Bounds], doubt: &Doubt) -> (impl Fn(usize) -> f64 + use<>, bool) {
        let blame = self.faded_blame(sides, doubt);
        let should_wait = doubt.size <= LARGE_STATE && blame.iter().all(|blame| WAIT * blame < doubt.pending);
        (move |index| blame[index], should_wait)
    }
}

/// A box with the cell that it is part of, and its ticket.
type Child<'c> = (&'c Cell, Vec<Bounds>, usize);

pub(crate) struct TreeRefiner<'a> {
    space: &'a Space,
    judge: Judge<'a>,
    builder: Builder,
    columns: Columns<'a>,
}

impl<'a> TreeRefiner<'a> {
    pub(crate) fn new(tree: &'a Tree, space: &'a Space) -> Self {
        Self {
            space,
            judge: Judge::new(tree),
            builder: Builder::default(),
            columns: Columns::new(space, tree.instruction_set),
        }
    }

    /// The halves of each cell, once they are swept.
    fn children<'c>(&mut self, cells: &'c [Cell], budget: &mut Budget) -> Result<Vec<Child<'c>>, Status> {
        let mut children = Vec::new();
        for cell in cells {
            let halves =
                cell.side_to_split.map(usize::from).and_then(|index| Some((index, cell.sides()[index].halves()?)));
            for half in 0..=usize::from(halves.is_some()) {
                let mut sides = cell.sides().to_vec();
                if let Some((index, halves)) = halves {
                    sides[index] = halves[half];
                }
                budget.spend(512 + 16 * cell.contents.len())?;
                let ticket = self.judge.list(&sides, &cell.contents[sides.len()..], budget)?;
                children.push((cell, sides, ticket));
            }
        }
        self.judge.sweep(budget).map(|()| children)
    }

    /// Enters what is decided of a box in the ledger, and returns the rest.
    fn settle(&mut self, parent: &Cell, mut sides: Vec<Bounds>, ticket: usize, ledger: &mut Ledger) -> Option<Cell> {
        let doubt = match self.judge.verdict(ticket, &sides, &parent.contents[sides.len()..]) {
            Verdict::Open(doubt) => doubt,
            Verdict::Decided(is_true) => {
                if is_true {
                    ledger.add_inner(&sides)
                } else {
                    ledger.exclude(&sides, None)
                }
                return None;
            }
        };
        let (planes, mut kept) = (&self.judge.planes, sides.clone());
        let any_left = doubt.outer.iter().all(|&plane| planes.narrow(plane, -1.0, &mut kept));
        ledger.exclude(&sides, any_left.then_some(&kept));
        if !any_left {
            return None;
        }
        sides.copy_from_slice(&kept);
        let inner =
            doubt.inner.as_ref().filter(|_| self.judge.tree.switches.identification == Identification::Contract);
        if let Some(inner) = inner {
            planes.narrow_to_doubt(inner, &mut kept);
            ledger.add_inner_difference(&mut sides, &kept);
            if !ledger.trim_overhang(&mut sides) {
                return None;
            }
        }
        let staircase = (self.judge.tree.switches.staircase == Staircase::On).then(|| {
            let of = |&plane: &Plane| stairs::Planes {
                lower: planes.constant(plane),
                upper: planes.constant(plane),
                slopes: plane + 1,
            };
            let (origin, excluding): (Vec<_>, Vec<_>) =
                (planes.axes.iter().map(|axis| axis.origin).collect(), doubt.outer.iter().map(of).collect());
            let (scene, inner) = (
                Scene { origin: &origin, slopes: &planes.numbers, excluding: &excluding },
                inner.map_or(&[][..], |inner| inner).iter().map(of),
            );
            let count = if scene.can_all_hold(inner.clone(), &sides) { usize::MAX } else { 0 };
            self.builder.build(&scene, inner.take(count), &sides, &mut Box::default())
        });
        let (blame, should_wait) = self.judge.blame_of_variables(&sides, &doubt);
        let split = self.space.split(&sides, |index, relative_width| blame(index) + WIDTH_WEIGHT * relative_width);
        let contents = [&sides[..], &self.judge.states[doubt.state.clone()]].concat().into();
        let mut cell = Cell {
            staircase: staircase.flatten(),
            calibration: parent.calibration,
            split_cost: (2.0 * (BOX_COST + COMPARISON_COST * doubt.size as f64)) as f32,
            side_to_split: split.filter(|_| !should_wait).map(|(index, _)| index as u8),
            ..Cell::new(contents, sides.len(), self.space.share(&sides))
        };
        self.columns.climb(&mut cell, sides.len(), parent.urgency);
        if (self.space.is_small(&sides) && !should_wait) || (split.is_none() && doubt.pending == 0.0) {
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
        self.columns.take_unevaluated(cells, undecided, ledger);
        let outcome = self.children(cells, budget).map(|children| {
            ledger.nodes += children.len() as u64;
            undecided.extend(
                children.into_iter().filter_map(|(parent, sides, ticket)| self.settle(parent, sides, ticket, ledger)),
            );
        });
        ledger.evaluations += self.judge.clear();
        if outcome.is_ok() {
            cells.clear()
        } else {
            undecided.append(cells)
        }
        outcome
    }
}
