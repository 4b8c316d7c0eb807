//! The steps of Algorithm 1 with affine forms: the contractor of the `fast` strategy.
//!
//! One evaluation of a piece gives two planes over the box, between which the constraint's largest
//! value on that piece lies. The lower plane prunes, the upper one identifies solutions, and
//! together they narrow the piece and pave the box as a [`Staircase`](staircase::Staircase).

mod bisection;
mod cell;
pub(crate) mod contraction;
mod plan;
pub(crate) mod staircase;
mod witness;

use pulp::Arch;

use crate::evaluate::affine::{Forms, Program, Sweeper};
use crate::number::interval::Interval;
use crate::number::lanes;
use crate::refine::paper::Constraint;
use crate::refine::{Budget, Hull, Ledger, Pieces, Refiner, Space, Store, Tally, Waiting};
use crate::strategy::{Pruning, Simd, Switches, Witness};
use crate::{Bounds, Status};
use cell::{Cell, Next};
use contraction::Bracket;
use staircase::Builder;

/// One constraint, with the boxes of the current batch.
struct Batch<'a, I> {
    program: &'a Program<'a>,
    forms: Forms,
    /// The first form that is not yet used.
    cursor: usize,
    /// For each box, the form at its guessed worst value, if it has one.
    witnesses: Vec<Option<usize>>,
    /// The paper's steps, for pieces that have no form.
    fallback: Constraint<'a, I>,
}

pub(crate) struct FastRefiner<'a, I> {
    switches: Switches,
    space: &'a Space,
    constraints: Vec<Batch<'a, I>>,
    sweeper: Sweeper,
    /// The batch's new boxes: their sides, their numbers of pieces, and their parents' urgencies.
    child_sides: Vec<Bounds>,
    child_counts: Vec<usize>,
    child_prices: Vec<f64>,
    /// The rest is the working state of one box.
    pieces: Vec<Pieces>,
    brackets: Vec<Bracket>,
    /// Those of the witnesses, which have only a lower plane.
    witness_brackets: Vec<Bracket>,
    hull: Hull,
    scratch: Vec<Bounds>,
    piece: Vec<Bounds>,
    scores: Vec<f64>,
    stairs: Builder,
}

impl<'a, I: Interval> FastRefiner<'a, I> {
    pub(crate) fn new(programs: &'a [Program<'a>], space: &'a Space, switches: Switches) -> Self {
        let batch = |program: &'a Program<'a>| Batch {
            program,
            forms: Forms::new(program.tape.input_count()),
            cursor: 0,
            witnesses: Vec::new(),
            fallback: Constraint::new(program.tape, Switches { pruning: Pruning::Midpoint, ..switches }),
        };
        Self {
            switches,
            space,
            constraints: programs.iter().map(batch).collect(),
            sweeper: Sweeper::new(if switches.simd == Simd::On { Arch::new() } else { Arch::Scalar }, programs),
            child_sides: Vec::new(),
            child_counts: Vec::new(),
            child_prices: Vec::new(),
            pieces: programs.iter().map(|program| Pieces::new(program.tape.parameters.len())).collect(),
            brackets: Vec::new(),
            witness_brackets: Vec::new(),
            hull: Hull::default(),
            scratch: Vec::new(),
            piece: Vec::new(),
            scores: Vec::new(),
            stairs: Builder::default(),
        }
    }

    /// Lists the halves of each cell's box with each of its pieces, and evaluates them all.
    fn evaluate_children(&mut self, cells: &[Cell], budget: &mut Budget) -> Result<(), Status> {
        self.child_sides.clear();
        self.child_counts.clear();
        self.child_prices.clear();
        for constraint in &mut self.constraints {
            constraint.forms.clear();
            constraint.cursor = 0;
        }
        let mut bytes = 0;
        for cell in cells {
            cell.store.unpack(&mut self.pieces);
            bytes += self
                .constraints
                .iter()
                .zip(&self.pieces)
                .map(|(constraint, pieces)| 2 * pieces.len() * constraint.forms.bytes_per_box())
                .sum::<usize>();
            budget.afford(bytes)?;
            let halves = if let Next::Split(index) = cell.next {
                cell.sides[index].halves().map(|halves| (index, halves))
            } else {
                None
            };
            for half in 0..if halves.is_some() { 2 } else { 1 } {
                let start = self.child_sides.len();
                self.child_sides.extend_from_slice(&cell.sides);
                if let Some((index, halves)) = halves {
                    self.child_sides[start + index] = halves[half];
                }
                for (constraint, pieces) in self.constraints.iter_mut().zip(&self.pieces) {
                    pieces.iter().for_each(|piece| constraint.forms.push(&self.child_sides[start..], piece));
                    self.child_counts.push(pieces.len());
                }
                self.child_prices.push(cell.urgency);
            }
        }
        let constraint_count = self.constraints.len();
        for (constraint, Batch { program, forms, witnesses, .. }) in self.constraints.iter_mut().enumerate() {
            while forms.swept() < forms.len() {
                budget.spend(self.sweeper.sweep_more(program, forms))?;
            }
            witnesses.clear();
            let mut first = 0;
            for (sides, counts) in self
                .child_sides
                .chunks_exact(self.space.dimensions())
                .zip(self.child_counts.chunks_exact(constraint_count))
            {
                let pieces = first..first + counts[constraint];
                first = pieces.end;
                let found = self.switches.witness == Witness::On
                    && witness::guess(forms, pieces, &program.tape.parameters, &mut self.piece);
                witnesses.push(found.then(|| forms.len()));
                if found {
                    forms.push(sides, &self.piece);
                }
            }
            while forms.swept() < forms.len() {
                budget.spend(self.sweeper.sweep_more(program, forms))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn settle(
        &mut self,
        child: usize,
        sides: &mut [Bounds],
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<Option<Cell>, Status> {
        Ok(if self.contract(child, sides, ledger, budget)? {
            self.plan(sides, self.child_prices[child], ledger)
        } else {
            None
        })
    }

    /// Works on each evaluated half in turn.
    fn settle_children(
        &mut self,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let (mut all_sides, mut outcome) = (std::mem::take(&mut self.child_sides), Ok(()));
        for (child, sides) in all_sides.chunks_exact_mut(self.space.dimensions()).enumerate() {
            ledger.nodes += 1;
            // With the length in sight, the compiler unrolls the many short loops over the sides.
            let settled = outcome.and_then(|()| match sides.len() {
                2 => self.settle(child, &mut sides[..2], ledger, budget),
                3 => self.settle(child, &mut sides[..3], ledger, budget),
                4 => self.settle(child, &mut sides[..4], ledger, budget),
                _ => self.settle(child, sides, ledger, budget),
            });
            match settled {
                Ok(cell) => undecided.extend(cell),
                Err(status) => {
                    ledger.add_boundary(sides);
                    outcome = Err(status);
                }
            }
        }
        self.child_sides = all_sides;
        ledger.evaluations += self
            .constraints
            .iter_mut()
            .map(|batch| batch.forms.len() as u64 + batch.fallback.take_evaluations())
            .sum::<u64>();
        outcome
    }
}

impl<I: Interval> Refiner for FastRefiner<'_, I> {
    type Node = Cell;

    const BATCH: usize = 16;
    const PORTION: usize = 16;

    fn arithmetic(&self) -> &'static str {
        lanes::name(self.sweeper.instruction_set)
    }

    fn root(&self) -> Cell {
        let sides = self.space.root();
        Cell {
            next: if self.space.is_small(&sides) { Next::Nothing } else { Next::Evaluate },
            sides,
            store: Store::initial(self.constraints.iter().map(|batch| batch.program.tape)),
            staircase: None,
            tally: Tally::boundary(1.0),
            urgency: 1.0,
            split_cost: 0.0,
            side_to_split: None,
        }
    }

    fn refine(
        &mut self,
        cells: &mut Vec<Cell>,
        undecided: &mut Vec<Cell>,
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        for mut cell in cells.extract_if(.., |cell| matches!(cell.next, Next::Nothing | Next::MoreColumns)) {
            if cell.next == Next::Nothing {
                cell.close(ledger);
            } else {
                let price = cell.urgency;
                self.stairs.climb(&mut cell, price, self.space);
                undecided.push(cell);
            }
        }
        if let Err(status) = budget.spend(1024).and_then(|()| self.evaluate_children(cells, budget)) {
            undecided.append(cells);
            return Err(status);
        }
        cells.clear();
        self.settle_children(undecided, ledger, budget)
    }
}
