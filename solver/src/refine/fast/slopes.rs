//! The gradient of one constraint over the boxes of a batch: where it is swept, and what then stands for the pieces.

use std::ops::Range;

use super::gradient::{self, Narrower};
use super::store::{Attempts, Course, Memo};
use super::summit::{Summit, summit, tops};
use super::system::Inequality;
use super::tuning::*;
use crate::Bounds;
use crate::evaluate::affine::{Forms, Program};
use crate::model::Domain;

/// What the gradient is swept on.
#[derive(Clone, Copy)]
enum Tactic {
    /// Nothing, since it has failed of late.
    Wait,
    /// Each piece of many parameters that is worth it, to narrow it.
    Narrow,
    /// Each run of pieces of one parameter, for its summit.
    Summits(Domain),
    /// Each piece of one parameter, for its tops.
    Tops(Domain),
}

/// A form that is at a summit.
#[derive(Clone, Copy)]
struct StandIn {
    form: usize,
    gradient: usize,
    summit: Summit,
}

pub(super) struct Slopes<'a> {
    constraint: &'a Inequality,
    pub(super) program: &'a Program,
    pub(super) gradients: Forms,
    /// The first of those that is not yet used.
    cursor: usize,
    /// These three are in the order of their forms.
    stand_ins: Vec<StandIn>,
    /// The forms of ridges that are followed by a fixed summit of the same piece.
    trials: Vec<usize>,
    /// The forms of pieces on which the gradient has made headway.
    narrowed: Vec<usize>,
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

/// Than the fixed summit after it.
fn is_ridge_thinner(forms: &Forms, ridge: usize) -> bool {
    forms.get(ridge).error() < forms.get(ridge + 1).error()
}

impl<'a> Slopes<'a> {
    /// `None` if the constraint has no gradient.
    pub(super) fn new(constraint: &'a Inequality) -> Option<Self> {
        let program = constraint.gradient.as_ref()?;
        Some(Self {
            constraint,
            program,
            gradients: Forms::new(program),
            cursor: 0,
            stand_ins: Vec::new(),
            trials: Vec::new(),
            narrowed: Vec::new(),
        })
    }

    pub(super) fn clear(&mut self) {
        self.gradients.clear();
        self.cursor = 0;
        self.stand_ins.clear();
        self.trials.clear();
        self.narrowed.clear();
    }

    pub(super) fn has_narrowed(&self, form: usize) -> bool {
        self.narrowed.binary_search(&form).is_ok()
    }

    #[inline(always)]
    fn tactic(&self, attempts: Attempts) -> Tactic {
        match self.constraint.tape.parameters[..] {
            [domain] if attempts.course == Course::Tops => Tactic::Tops(domain),
            [domain] if attempts.is_due() => Tactic::Summits(domain),
            [_] => Tactic::Wait,
            _ => Tactic::Narrow,
        }
    }

    /// Lists the gradients that [`Slopes::list_pieces`] will read for the same box.
    #[inline(always)]
    pub(super) fn list_gradients(&mut self, sides: &[Bounds], pieces: &[Bounds], attempts: Attempts) {
        let (tactic, domains) = (self.tactic(attempts), &self.constraint.tape.parameters);
        let mut list = |piece: &[Bounds]| _ = self.gradients.push(sides, piece);
        match tactic {
            Tactic::Wait => {}
            Tactic::Narrow => pieces
                .chunks_exact(domains.len())
                .filter(|piece| gradient::is_worthwhile(piece, domains, pieces.len() / domains.len()))
                .for_each(list),
            Tactic::Summits(domain) => runs(pieces, domain).filter_map(|(_, hull)| hull).for_each(|hull| list(&[hull])),
            Tactic::Tops(domain) => {
                pieces.chunks_exact(1).filter(|piece| gradient::is_free(piece[0], domain)).for_each(list)
            }
        }
    }

    /// Adds to `forms` a box's pieces as the swept gradients leave them.
    #[inline(always)]
    pub(super) fn list_pieces(
        &mut self,
        forms: &mut Forms,
        sides: &[Bounds],
        pieces: &[Bounds],
        memo: &mut Memo,
        narrower: &mut Narrower,
    ) {
        match self.tactic(memo.attempts) {
            Tactic::Wait => {
                memo.attempts.misses = memo.attempts.misses.wrapping_add(1);
                pieces.iter().for_each(|&piece| _ = forms.push(sides, &[piece]));
            }
            Tactic::Narrow => self.list_narrowed(forms, sides, pieces, narrower),
            Tactic::Summits(domain) => self.list_summits(forms, sides, pieces, domain, memo),
            Tactic::Tops(domain) => self.list_tops(forms, sides, pieces, domain),
        }
    }

    #[inline(always)]
    fn list_narrowed(&mut self, forms: &mut Forms, sides: &[Bounds], pieces: &[Bounds], narrower: &mut Narrower) {
        let domains = &self.constraint.tape.parameters;
        for piece in pieces.chunks_exact(domains.len()) {
            if !gradient::is_worthwhile(piece, domains, pieces.len() / domains.len()) {
                forms.push(sides, piece);
                continue;
            }
            let sharper = narrower.narrow(&self.gradients, self.cursor, sides.len(), domains);
            let index = forms.push(sides, sharper);
            if sharper.iter().zip(piece).any(|(side, whole)| side.width() < HEADWAY * whole.width()) {
                self.narrowed.push(index);
            }
            self.cursor += 1;
        }
    }

    #[inline(always)]
    fn list_summits(
        &mut self,
        forms: &mut Forms,
        sides: &[Bounds],
        pieces: &[Bounds],
        domain: Domain,
        memo: &mut Memo,
    ) {
        let misses = std::mem::take(&mut memo.attempts.misses);
        let follows = self.constraint.sheared.is_some() && memo.attempts.course != Course::Fixed;
        for (run, hull) in runs(pieces, domain) {
            let (gradient, slope) = (self.cursor, hull.map(|_| self.gradients.get_output(self.cursor, 1)));
            self.cursor += usize::from(hull.is_some());
            let found = slope.and_then(|slope| Some((slope, summit(slope, sides.len(), domain, follows)?)));
            let Some((slope, best)) = found.filter(|found| found.1.excess <= MOST_EXCESS * memo.thickness) else {
                run.iter().for_each(|&piece| _ = forms.push(sides, &[piece]));
                if hull.is_some() {
                    memo.attempts.misses = misses.wrapping_add(1);
                }
                continue;
            };
            let stand_in = StandIn::listed(forms, sides, gradient, best);
            self.stand_ins.push(stand_in);
            if best.drift > 0.0 {
                forms.shear(stand_in.form, best.shears(slope, sides.len()));
                if memo.attempts.course == Course::Untried
                    && let Some(fixed) = summit(slope, sides.len(), domain, false)
                {
                    self.trials.push(stand_in.form);
                    self.stand_ins.push(StandIn::listed(forms, sides, gradient, fixed));
                }
            }
        }
    }

    fn list_tops(&mut self, forms: &mut Forms, sides: &[Bounds], pieces: &[Bounds], domain: Domain) {
        for &piece in pieces {
            let (gradient, is_listed) = (self.cursor, gradient::is_free(piece, domain));
            self.cursor += usize::from(is_listed);
            let found = is_listed.then(|| tops(self.gradients.get_output(gradient, 1), sides.len(), domain));
            let Some(tops) = found.flatten() else {
                forms.push(sides, &[piece]);
                continue;
            };
            tops.ends[0].into_iter().for_each(|end| _ = forms.push(sides, &[end]));
            match tops.level {
                Some(summit) if summit.excess < self.gradients.get(gradient).error() => {
                    self.stand_ins.push(StandIn::listed(forms, sides, gradient, summit));
                }
                Some(summit) => _ = forms.push(sides, &[summit.side]),
                None => {}
            }
            tops.ends[1].into_iter().for_each(|end| _ = forms.push(sides, &[end]));
        }
    }

    /// Makes each swept form at a summit stand for its piece, and keeps the thinner of each trial.
    pub(super) fn extend(&self, forms: &mut Forms) {
        let variables = self.constraint.tape.variable_count;
        for &StandIn { form, gradient, summit } in &self.stand_ins {
            // The excess is blamed on the piece's width, or else on what makes up the slope's deviation.
            let slope = self.gradients.get_output(gradient, 1);
            let per_deviation =
                if summit.is_by_width { 0.0 } else { summit.excess / gradient::deviation(slope, variables) };
            let own = if summit.is_by_width { summit.excess } else { slope.error() * per_deviation };
            let blames = (0..variables).map(|input| gradient::swing(slope, input) * per_deviation).chain([own]);
            forms.extend(form, summit.side, summit.excess, blames);
        }
        for &ridge in &self.trials {
            forms.discard(ridge + usize::from(is_ridge_thinner(forms, ridge)));
        }
    }

    /// Sets the course of a box from how its `own` forms came out, the error of its witness if it has one,
    /// and how often its parent's columns were doubled.
    #[inline(always)]
    pub(super) fn review(
        &self,
        forms: &Forms,
        own: Range<usize>,
        witness: Option<f64>,
        doublings: u32,
        course: &mut Course,
    ) {
        let error = |form: usize| forms.get(form).error();
        if *course == Course::Tops {
            let from = &self.stand_ins[self.stand_ins.partition_point(|stand_in| stand_in.form < own.start)..];
            let (mut at_values, mut on_pieces) = (0.0, 0.0);
            for stand_in in from.iter().take_while(|stand_in| stand_in.form < own.end) {
                at_values += error(stand_in.form) - 0.5 * stand_in.summit.excess;
                on_pieces += self.gradients.get(stand_in.gradient).error();
            }
            *course = if at_values < THIN_TOPS * on_pieces { Course::Tops } else { Course::Untried };
        } else if let Some(witness) = witness
            .filter(|_| self.constraint.may_have_tops && own.len() >= PIECES_FOR_TOPS && doublings >= MANY_DOUBLINGS)
            && witness * (own.len() as f64) < THIN_WITNESS * own.clone().map(error).sum::<f64>()
        {
            *course = Course::Tops;
        } else if *course == Course::Untried
            && let Some(&ridge) = self.trials.get(self.trials.partition_point(|&ridge| ridge < own.start))
            && ridge < own.end
        {
            *course = if is_ridge_thinner(forms, ridge) { Course::Ridge } else { Course::Fixed };
        }
    }
}

impl StandIn {
    #[inline(always)]
    fn listed(forms: &mut Forms, sides: &[Bounds], gradient: usize, summit: Summit) -> Self {
        Self { form: forms.push(sides, &[Bounds::point(summit.value)]), gradient, summit }
    }
}
