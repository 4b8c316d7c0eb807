//! The boxes that are evaluated together, so that sweeps fill their registers.

use pulp::Arch;

use super::cell::{Cell, Next};
use super::witness;
use crate::evaluate::affine::{Forms, Program, Sweeper};
use crate::refine::{Budget, Pieces};
use crate::strategy::{Simd, Switches, Witness};
use crate::{Bounds, Status};

/// One constraint over the boxes of a batch.
pub(super) struct Swept<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) forms: Forms,
    /// For each box, the form at its guessed worst value, if it has one.
    pub(super) witnesses: Vec<Option<usize>>,
}

pub(super) struct Batch<'a> {
    switches: Switches,
    pub(super) constraints: Vec<Swept<'a>>,
    pub(super) sweeper: Sweeper,
    /// The new boxes: their sides, their numbers of pieces, and their parents' urgencies.
    pub(super) child_sides: Vec<Bounds>,
    pub(super) child_counts: Vec<usize>,
    pub(super) child_prices: Vec<f64>,
    pieces: Vec<Pieces>,
    piece: Vec<Bounds>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(programs: &'a [Program<'a>], switches: Switches) -> Self {
        let swept = |program: &'a Program<'a>| Swept {
            program,
            forms: Forms::new(program.tape.input_count()),
            witnesses: Vec::new(),
        };
        Self {
            switches,
            constraints: programs.iter().map(swept).collect(),
            sweeper: Sweeper::new(if switches.simd == Simd::On { Arch::new() } else { Arch::Scalar }, programs),
            child_sides: Vec::new(),
            child_counts: Vec::new(),
            child_prices: Vec::new(),
            pieces: programs.iter().map(|program| Pieces::new(program.tape.parameters.len())).collect(),
            piece: Vec::new(),
        }
    }

    /// Lists the halves of each cell's box with each of its pieces, and evaluates them all.
    pub(super) fn evaluate(&mut self, cells: &[Cell], budget: &mut Budget) -> Result<(), Status> {
        self.child_sides.clear();
        self.child_counts.clear();
        self.child_prices.clear();
        for constraint in &mut self.constraints {
            constraint.forms.clear();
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
        for (constraint, Swept { program, forms, witnesses, .. }) in self.constraints.iter_mut().enumerate() {
            while forms.swept() < forms.len() {
                budget.spend(self.sweeper.sweep_more(program, forms))?;
            }
            witnesses.clear();
            let mut first = 0;
            for (sides, counts) in self
                .child_sides
                .chunks_exact(program.tape.variable_count)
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
}
