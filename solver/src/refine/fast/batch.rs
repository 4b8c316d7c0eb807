//! The boxes that are evaluated together, so that sweeps fill their registers.

use std::ops::Range;

use super::bracket::Brackets;
use super::cell::Cell;
use super::gradient::{self, Narrower};
use super::system::{Compiled, System};
use super::witness;
use crate::evaluate::affine::{Forms, Program, Sweeper};
use crate::refine::Budget;
use crate::strategy::Witness;
use crate::{Bounds, Status};

/// A sweep covers this many blocks between two looks at the budget.
const SWEEP_LENGTH: usize = 8;
/// A side that is narrowed to this share of its width has made headway.
const HEADWAY: f64 = 0.85;

/// One constraint over the boxes of a batch.
pub(super) struct Swept<'a> {
    pub(super) constraint: &'a Compiled,
    /// One for each piece of each box.
    pub(super) forms: Forms,
    pub(super) brackets: Brackets,
    /// At guessed worst values.
    pub(super) witnesses: Forms,
    /// The gradient's forms, and the piece that each is for.
    gradients: Option<(Forms, Vec<usize>)>,
    /// Each piece that those have narrowed, in order.
    narrowed: Vec<usize>,
}

impl Swept<'_> {
    /// Whether the gradient is making headway on a piece, so that there is no need to split it.
    pub(super) fn has_narrowed(&self, form: usize) -> bool {
        self.narrowed.binary_search(&form).is_ok()
    }
}

/// One constraint on one box.
pub(super) struct Group {
    pub(super) constraint: usize,
    pub(super) forms: Range<usize>,
    pub(super) witness: Option<usize>,
}

/// A half of a cell's box, or all of it.
pub(super) struct Child {
    pub(super) groups: Range<usize>,
    /// The urgency at which the cell was taken.
    pub(super) price: f64,
    pub(super) calibration: f32,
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
    values: Vec<Bounds>,
}

fn sweep(sweeper: &mut Sweeper, program: &Program, forms: &mut Forms, budget: &mut Budget) -> Result<(), Status> {
    for first in (0..forms.blocks()).step_by(SWEEP_LENGTH) {
        let blocks = first..forms.blocks().min(first + SWEEP_LENGTH);
        budget.spend(blocks.len() * program.size() / 2)?;
        sweeper.sweep(program, forms, blocks);
    }
    Ok(())
}

impl<'a> Batch<'a> {
    pub(super) fn new(system: &'a System, dimensions: usize) -> Self {
        let swept = |constraint: &'a Compiled| Swept {
            constraint,
            forms: Forms::new(&constraint.program),
            brackets: Brackets::default(),
            narrowed: Vec::new(),
            witnesses: Forms::new(&constraint.program),
            gradients: constraint.gradient.as_ref().map(|program| (Forms::new(program), Vec::new())),
        };
        Self {
            system,
            dimensions,
            swept: system.constraints.iter().map(swept).collect(),
            children: Vec::new(),
            sides: Vec::new(),
            groups: Vec::new(),
            sweeper: Sweeper::new(system.instruction_set),
            narrower: Narrower::default(),
            values: Vec::new(),
        }
    }

    pub(super) fn evaluations(&self) -> u64 {
        let count = |swept: &Swept| {
            swept.forms.len() + swept.witnesses.len() + swept.gradients.as_ref().map_or(0, |(forms, _)| forms.len())
        };
        self.swept.iter().map(count).sum::<usize>() as u64
    }

    /// Evaluates the children of the cells on each of their pieces.
    pub(super) fn evaluate(&mut self, cells: &[Cell], budget: &mut Budget) -> Result<(), Status> {
        self.list(cells, budget)?;
        let Self { system, dimensions, sweeper, .. } = self;
        for Swept { constraint, forms, brackets, gradients, narrowed, .. } in &mut self.swept {
            if let Some(((slopes, pieces), program)) = gradients.as_mut().zip(constraint.gradient.as_ref()) {
                sweep(sweeper, program, slopes, budget)?;
                for (index, &piece) in pieces.iter().enumerate() {
                    let sides = self.narrower.narrow(slopes, index, *dimensions, &constraint.tape.parameters);
                    for (parameter, &side) in sides.iter().enumerate() {
                        let input = *dimensions + parameter;
                        narrowed
                            .extend((side.width() < HEADWAY * forms.get(piece).side(input).width()).then_some(piece));
                        forms.set_side(piece, input, side);
                    }
                }
            }
            sweep(sweeper, &constraint.program, forms, budget)?;
            system.instruction_set.dispatch(
                #[inline(always)]
                || brackets.fill(forms, &constraint.tape.parameters, system.switches.pruning, constraint.is_uncertain),
            );
        }
        if system.switches.witness == Witness::On {
            for (child, sides) in self.children.iter().zip(self.sides.chunks_exact(*dimensions)) {
                for group in &mut self.groups[child.groups.clone()] {
                    let swept = &mut self.swept[group.constraint];
                    if witness::guess(swept, group.forms.clone(), &mut self.values) {
                        group.witness = Some(swept.witnesses.push(sides, &self.values));
                    }
                }
            }
            for swept in &mut self.swept {
                sweep(sweeper, &swept.constraint.program, &mut swept.witnesses, budget)?;
            }
        }
        Ok(())
    }

    fn list(&mut self, cells: &[Cell], budget: &mut Budget) -> Result<(), Status> {
        // Asking for all the cells' memory at once lets the waits for it overlap.
        let first_numbers = |cell: &Cell| {
            cell.contents[0].lo + cell.staircase.as_ref().map_or(0.0, |staircase| staircase.planes[0].into())
        };
        std::hint::black_box(cells.iter().map(first_numbers).sum::<f64>());
        self.children.clear();
        self.sides.clear();
        self.groups.clear();
        for swept in &mut self.swept {
            swept.forms.clear();
            swept.witnesses.clear();
            swept.narrowed.clear();
            if let Some((forms, pieces)) = &mut swept.gradients {
                forms.clear();
                pieces.clear();
            }
        }
        let mut bytes = 0;
        for cell in cells {
            let halves =
                cell.side_to_split.map(usize::from).and_then(|index| Some((index, cell.sides()[index].halves()?)));
            for half in 0..=usize::from(halves.is_some()) {
                let (start, first_group) = (self.sides.len(), self.groups.len());
                self.sides.extend(cell.sides());
                let sides = &mut self.sides[start..];
                if let Some((index, halves)) = halves {
                    sides[index] = halves[half];
                }
                for (constraint, pieces) in cell.groups() {
                    let Swept { constraint: compiled, forms, gradients, .. } = &mut self.swept[constraint];
                    let (domains, first) = (&compiled.tape.parameters, forms.len());
                    bytes += pieces.len() * forms.bytes_per_box();
                    budget.afford(bytes)?;
                    if domains.is_empty() {
                        forms.push(sides, &[]);
                    }
                    let mut rest = pieces;
                    while let Some((piece, later)) = rest.split_at_checked(domains.len().max(1)) {
                        let index = forms.push(sides, piece);
                        if let Some((slopes, targets)) = gradients
                            .as_mut()
                            .filter(|_| gradient::is_worthwhile(piece, domains, pieces.len() / domains.len()))
                        {
                            slopes.push(sides, piece);
                            targets.push(index);
                        }
                        rest = later;
                    }
                    self.groups.push(Group { constraint, forms: first..forms.len(), witness: None });
                }
                self.children.push(Child {
                    groups: first_group..self.groups.len(),
                    price: cell.urgency,
                    calibration: cell.calibration,
                });
            }
        }
        Ok(())
    }
}
