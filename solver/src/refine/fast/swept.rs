//! One constraint over the boxes of a batch: first its gradient where that may help, then its pieces.

use std::ops::Range;

use super::bracket::Brackets;
use super::cell::Memo;
use super::gradient::{self, Narrower, Summit};
use super::system::{Compiled, System};
use crate::evaluate::affine::{Forms, Program, Sweeper};
use crate::model::problem::Domain;
use crate::refine::Budget;
use crate::{Bounds, Status};

/// A sweep covers this many blocks between two looks at the budget.
const SWEEP_LENGTH: usize = 8;
/// A side that is narrowed to this share of its width has made headway.
const HEADWAY: f64 = 0.85;
/// A summit is tried on a run of pieces with at most this share of the domain. It is taken if its
/// excess is at most this share of the last thickness.
const WIDEST_RUN: f64 = 0.1;
const MOST_EXCESS: f64 = 0.4;

pub(super) struct Swept<'a> {
    pub(super) constraint: &'a Compiled,
    /// One for each piece of each box.
    pub(super) forms: Forms,
    pub(super) brackets: Brackets,
    /// At guessed worst values.
    pub(super) witnesses: Forms,
    gradients: Option<Forms>,
    /// The first of those that is not yet used.
    cursor: usize,
    /// The forms that are at summits, each with the place of its gradient.
    summits: Vec<(usize, usize, Summit)>,
    /// The forms of pieces on which the gradient has made headway, in order.
    narrowed: Vec<usize>,
}

pub(crate) fn sweep(
    sweeper: &mut Sweeper,
    program: &Program,
    forms: &mut Forms,
    budget: &mut Budget,
) -> Result<(), Status> {
    for first in (0..forms.blocks()).step_by(SWEEP_LENGTH) {
        let blocks = first..forms.blocks().min(first + SWEEP_LENGTH);
        budget.spend(blocks.len() * program.size() / 2)?;
        sweeper.sweep(program, forms, blocks);
    }
    Ok(())
}

/// The pieces of one parameter, which are in order, as runs with no wide gap. Each comes with its
/// hull if that may have a summit.
#[inline(always)]
fn runs(pieces: &[Bounds], domain: Domain) -> impl Iterator<Item = (&[Bounds], Option<Bounds>)> {
    pieces.chunk_by(|first, second| second.lo - first.hi <= first.width() + second.width()).map(move |run| {
        let hull = run.iter().fold(run[0], |hull, &piece| hull.hull(piece));
        (
            run,
            Some(hull)
                .filter(|&hull| gradient::is_free(hull, domain) && hull.width() <= WIDEST_RUN * domain.outer().width()),
        )
    })
}

impl<'a> Swept<'a> {
    pub(super) fn new(constraint: &'a Compiled) -> Self {
        Self {
            constraint,
            forms: Forms::new(&constraint.program),
            brackets: Brackets::default(),
            witnesses: Forms::new(&constraint.program),
            gradients: constraint.gradient.as_ref().map(Forms::new),
            cursor: 0,
            summits: Vec::new(),
            narrowed: Vec::new(),
        }
    }

    pub(super) fn clear(&mut self) {
        [&mut self.forms, &mut self.witnesses].into_iter().chain(&mut self.gradients).for_each(Forms::clear);
        self.cursor = 0;
        self.summits.clear();
        self.narrowed.clear();
    }

    pub(super) fn evaluations(&self) -> usize {
        self.forms.len() + self.witnesses.len() + self.gradients.as_ref().map_or(0, Forms::len)
    }

    /// The most that one piece can take.
    pub(super) fn bytes_per_piece(&self) -> usize {
        self.forms.bytes_per_box() + self.gradients.as_ref().map_or(0, Forms::bytes_per_box)
    }

    /// Whether the gradient is making headway on a piece, so that there is no need to split it.
    pub(super) fn has_narrowed(&self, form: usize) -> bool {
        self.narrowed.binary_search(&form).is_ok()
    }

    /// Lists the gradients that [`Swept::list_pieces`] will read for the same box.
    #[inline(always)]
    pub(super) fn list_gradients(&mut self, sides: &[Bounds], pieces: &[Bounds], memo: Memo) {
        let Some(gradients) = &mut self.gradients else { return };
        match self.constraint.tape.parameters[..] {
            [_] if !memo.wants_summit() => {}
            [domain] => {
                runs(pieces, domain).filter_map(|(_, hull)| hull).for_each(|hull| _ = gradients.push(sides, &[hull]))
            }
            ref domains => {
                for piece in pieces
                    .chunks_exact(domains.len())
                    .filter(|piece| gradient::is_worthwhile(piece, domains, pieces.len() / domains.len()))
                {
                    gradients.push(sides, piece);
                }
            }
        }
    }

    pub(super) fn sweep_gradients(&mut self, sweeper: &mut Sweeper, budget: &mut Budget) -> Result<(), Status> {
        self.constraint
            .gradient
            .as_ref()
            .zip(self.gradients.as_mut())
            .map_or(Ok(()), |(program, forms)| sweep(sweeper, program, forms, budget))
    }

    /// Lists a box's pieces as the gradients leave them, and returns the places of their forms.
    #[inline(always)]
    pub(super) fn list_pieces(
        &mut self,
        sides: &[Bounds],
        pieces: &[Bounds],
        memo: &mut Memo,
        narrower: &mut Narrower,
    ) -> Range<usize> {
        let Self { constraint, forms, gradients, cursor, summits, narrowed, .. } = self;
        let first = forms.len();
        match (&constraint.tape.parameters[..], gradients.as_ref()) {
            ([], _) => _ = forms.push(sides, &[]),
            (&[domain], Some(gradients)) if memo.wants_summit() => {
                let misses = std::mem::take(&mut memo.misses);
                for (run, hull) in runs(pieces, domain) {
                    let summit =
                        hull.and_then(|_| gradient::summit(gradients.get_output(*cursor, 1), sides.len(), domain));
                    if let Some(summit) = summit.filter(|summit| summit.excess <= MOST_EXCESS * memo.thickness) {
                        summits.push((forms.push(sides, &[Bounds::point(summit.value)]), *cursor, summit));
                    } else {
                        run.iter().for_each(|&piece| _ = forms.push(sides, &[piece]));
                        memo.misses = if hull.is_some() { misses.wrapping_add(1) } else { memo.misses };
                    }
                    *cursor += usize::from(hull.is_some());
                }
            }
            (domains, gradients) => {
                memo.misses = memo.misses.wrapping_add(u8::from(memo.misses > 0));
                for piece in pieces.chunks_exact(domains.len()) {
                    let Some(gradients) = gradients.filter(|_| {
                        domains.len() > 1 && gradient::is_worthwhile(piece, domains, pieces.len() / domains.len())
                    }) else {
                        forms.push(sides, piece);
                        continue;
                    };
                    let sharper = narrower.narrow(gradients, *cursor, sides.len(), domains);
                    let index = forms.push(sides, sharper);
                    narrowed.extend(
                        sharper
                            .iter()
                            .zip(piece)
                            .any(|(side, whole)| side.width() < HEADWAY * whole.width())
                            .then_some(index),
                    );
                    *cursor += 1;
                }
            }
        }
        first..forms.len()
    }

    pub(super) fn sweep_pieces(
        &mut self,
        system: &System,
        sweeper: &mut Sweeper,
        budget: &mut Budget,
    ) -> Result<(), Status> {
        let Self { constraint, forms, brackets, gradients, summits, .. } = self;
        sweep(sweeper, &constraint.program, forms, budget)?;
        for (&(index, place, summit), gradients) in
            summits.iter().filter_map(|summit| Some((summit, gradients.as_ref()?)))
        {
            let (slope, per_doubt) = (gradients.get_output(place, 1), summit.excess / summit.doubt);
            let doubts =
                (0..constraint.tape.variable_count).map(|input| gradient::swing(slope, input)).chain([slope.error()]);
            forms.extend(index, summit.side, summit.excess, doubts.map(|doubt| doubt * per_doubt));
        }
        system.instruction_set.dispatch(
            #[inline(always)]
            || brackets.fill(forms, &constraint.tape.parameters, system.switches.pruning, constraint.is_uncertain),
        );
        Ok(())
    }
}
