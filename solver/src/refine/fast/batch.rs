//! The boxes that are evaluated together, so that sweeps fill their registers.

use std::ops::Range;

use super::cell::Cell;
use super::gradient::Narrower;
use super::store::{Course, Memo};
use super::swept::Swept;
use super::system::System;
use super::witness;
use crate::evaluate::affine::Sweeper;
use crate::limits::Budget;
use crate::model::Members;
use crate::strategy::Witness;
use crate::{Bounds, Status};

/// One constraint on one box.
pub(super) struct Group {
    pub(super) constraint: usize,
    pub(super) forms: Range<usize>,
    pub(super) witness: Option<usize>,
    pub(super) memo: Memo,
}

/// A half of a cell's box, or all of it.
pub(super) struct Child {
    pub(super) groups: Range<usize>,
    /// The cell's place in the batch.
    pub(super) parent: usize,
}

pub(super) struct Batch<'a> {
    system: &'a System<'a>,
    dimensions: usize,
    pub(super) swept: Vec<Swept<'a>>,
    pub(super) children: Vec<Child>,
    /// Those of each child in turn.
    pub(super) sides: Vec<Bounds>,
    pub(super) groups: Vec<Group>,
    sweeper: Sweeper,
    narrower: Narrower,
    values: Members,
}

impl<'a> Batch<'a> {
    pub(super) fn new(system: &'a System, dimensions: usize) -> Self {
        Self {
            system,
            dimensions,
            swept: system.constraints.iter().map(Swept::new).collect(),
            children: Vec::new(),
            sides: Vec::new(),
            groups: Vec::new(),
            sweeper: Sweeper::new(system.assembler.instruction_set),
            narrower: Narrower::default(),
            values: Members::default(),
        }
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.swept.iter().map(Swept::evaluations).sum::<usize>() as u64
    }

    /// Evaluates the children of the cells on each of their pieces.
    pub(super) fn evaluate(&mut self, cells: &[Cell], budget: &mut Budget) -> Result<(), Status> {
        self.list_children(cells, budget)?;
        let Self { system, swept, children, groups, sweeper, .. } = self;
        swept.iter_mut().try_for_each(|swept| swept.sweep_gradients(sweeper, budget))?;
        groups.clear();
        for (child, sides) in children.iter_mut().zip(self.sides.chunks_exact(self.dimensions)) {
            let first = groups.len();
            for (constraint, mut memo, pieces) in cells[child.parent].groups() {
                let forms = swept[constraint].list_pieces(sides, pieces, &mut memo, &mut self.narrower);
                groups.push(Group { constraint, forms, witness: None, memo });
            }
            child.groups = first..groups.len();
        }
        swept.iter_mut().try_for_each(|swept| swept.sweep_pieces(system, sweeper, budget))?;
        if system.switches.witness == Witness::On {
            self.sweep_witnesses(budget)?;
        }
        for child in &self.children {
            let doublings = cells[child.parent].staircase.as_ref().map_or(0, |staircase| staircase.all_doublings());
            for group in &mut self.groups[child.groups.clone()] {
                if let Swept { slopes: Some(slopes), forms, witnesses, .. } = &self.swept[group.constraint] {
                    let witness = group.witness.map(|index| witnesses.get(index).error());
                    slopes.review(forms, group.forms.clone(), witness, doublings, &mut group.memo.attempts.course);
                }
            }
        }
        Ok(())
    }

    fn sweep_witnesses(&mut self, budget: &mut Budget) -> Result<(), Status> {
        let Self { swept, children, groups, sweeper, .. } = self;
        for (child, sides) in children.iter().zip(self.sides.chunks_exact(self.dimensions)) {
            // Tops are at single values already.
            for group in
                groups[child.groups.clone()].iter_mut().filter(|group| group.memo.attempts.course != Course::Tops)
            {
                let swept = &mut swept[group.constraint];
                if witness::guess(swept, group.forms.clone(), &mut self.values) {
                    group.witness = Some(swept.witnesses.push(sides, &self.values));
                }
            }
        }
        swept
            .iter_mut()
            .try_for_each(|swept| sweeper.sweep_all(&swept.constraint.program, &mut swept.witnesses, budget))
    }

    fn list_children(&mut self, cells: &[Cell], budget: &mut Budget) -> Result<(), Status> {
        // Asking for all the cells' memory at once lets the waits for it overlap.
        let first_numbers = |cell: &Cell| {
            cell.sides()[0].lo + cell.staircase.as_ref().map_or(0.0, |staircase| staircase.planes[0].into())
        };
        std::hint::black_box(cells.iter().map(first_numbers).sum::<f64>());
        self.children.clear();
        self.sides.clear();
        self.swept.iter_mut().for_each(Swept::clear);
        let mut bytes = 0;
        for (parent, cell) in cells.iter().enumerate() {
            for half in cell.halves() {
                let start = self.sides.len();
                self.sides.extend(cell.sides());
                half.inspect(|&(index, side)| self.sides[start + index] = side);
                for (constraint, memo, pieces) in cell.groups() {
                    let swept = &mut self.swept[constraint];
                    bytes += pieces.len() * swept.bytes_per_piece() / swept.constraint.tape.parameters.len().max(1);
                    budget.afford(bytes)?;
                    if let Some(slopes) = &mut swept.slopes {
                        slopes.list_gradients(&self.sides[start..], pieces, memo.attempts);
                    }
                }
                self.children.push(Child { groups: 0..0, parent });
            }
        }
        Ok(())
    }
}
