//! Pruning, identification and the narrowing of pieces, from the forms of one box.

use super::batch::{Batch, Swept};
use crate::evaluate::affine::{Form, Program, cut, rise, total_rise};
use crate::model::problem::Domain;
use crate::number::interval::Interval;
use crate::refine::paper::Constraint;
use crate::refine::{Budget, Hull, Ledger, Pieces};
use crate::strategy::{Dominance, Identification, Instantiation, ParamPruning, Pruning, Switches};
use crate::{Bounds, Status};

/// The constraint's largest value on one piece, as a function of the variables, is strictly
/// between `lower` and `upper` plus the form's plane over the variables.
#[derive(Clone, Copy)]
pub(crate) struct Bracket {
    pub(crate) constraint: usize,
    /// The piece's place among the constraint's forms.
    pub(crate) form: usize,
    /// Minus infinity where no value of the piece is known to be in the true domain.
    pub(crate) lower: f64,
    /// Infinity where the piece has no form.
    pub(crate) upper: f64,
}

impl Bracket {
    pub(crate) fn has_form(self) -> bool {
        self.upper < f64::INFINITY
    }
}

/// The plane's rise over a side at the value that pruning takes, which must be in the true domain.
#[inline(always)]
pub(crate) fn witness_rise(pruning: Pruning, slope: f64, origin: f64, side: Bounds, domain: Domain) -> f64 {
    let inside = domain.inner();
    let side = Bounds::new(
        if side.lo > inside.lo { side.lo } else { inside.lo },
        if side.hi < inside.hi { side.hi } else { inside.hi },
    );
    match pruning {
        _ if side.lo > side.hi => f64::NEG_INFINITY,
        Pruning::Worst => rise(slope, origin, side),
        Pruning::Midpoint => slope * (side.mid() - origin),
        Pruning::Interval => -rise(-slope, origin, side),
    }
}

/// Cuts off the part of a box where a lower plane is above zero, and returns whether any is left.
#[inline(always)]
fn prune(sides: &mut [Bounds], form: &Form, lower: f64) -> bool {
    let depth = total_rise(-1.0, form.slopes, form.origin, sides) - lower;
    let any_left = depth > 0.0 && form.range.lo <= 0.0;
    if any_left {
        cut(sides, -1.0, form.slopes, depth);
    }
    any_left
}

/// Whether the form's tilt, or its distance from zero, is well above the part of its error that no
/// splitting would remove. If not, rounding rules the form, and exact arithmetic does better.
#[inline(always)]
fn is_telling(form: &Form, inputs: &[Bounds]) -> bool {
    let blame: f64 = form.blame.iter().sum();
    let tilt = || form.slopes.iter().zip(inputs).map(|(slope, side)| slope.abs() * side.width()).sum::<f64>();
    form.error <= blame || 8.0 * (form.error - blame) < blame + tilt() + form.centre.abs()
}

/// What a contraction leaves: the pieces of each constraint, and their brackets in the same order.
#[derive(Default)]
pub(super) struct InPlay {
    pub(super) pieces: Vec<Pieces>,
    pub(super) brackets: Vec<Bracket>,
    /// Those of the witnesses, which have only a lower plane.
    pub(super) witness_brackets: Vec<Bracket>,
}

pub(super) struct Contraction<'a, I> {
    switches: Switches,
    /// The paper's steps, for pieces that have no form.
    fallbacks: Vec<Constraint<'a, I>>,
    /// For each constraint, the first form of the batch that is not yet used.
    cursors: Vec<usize>,
    pub(super) in_play: InPlay,
    hull: Hull,
    scratch: Vec<Bounds>,
    piece: Vec<Bounds>,
}

impl<'a, I: Interval> Contraction<'a, I> {
    pub(super) fn new(programs: &'a [Program<'a>], switches: Switches) -> Self {
        let fallback =
            |program: &Program<'a>| Constraint::new(program.tape, Switches { pruning: Pruning::Midpoint, ..switches });
        let pieces = programs.iter().map(|program| Pieces::new(program.tape.parameters.len())).collect();
        Self {
            switches,
            fallbacks: programs.iter().map(fallback).collect(),
            cursors: vec![0; programs.len()],
            in_play: InPlay { pieces, ..InPlay::default() },
            hull: Hull::default(),
            scratch: Vec::new(),
            piece: Vec::new(),
        }
    }

    /// Returns the evaluations that the paper's steps have made in it.
    pub(super) fn end_batch(&mut self) -> u64 {
        self.cursors.fill(0);
        self.fallbacks.iter_mut().map(Constraint::take_evaluations).sum()
    }

    /// Lines 5 to 8 of Algorithm 1 on one evaluated box. Returns whether part of it is still
    /// undecided.
    /// Whatever the outcome, all that has left `sides` is in the ledger.
    #[inline(always)]
    pub(super) fn contract(
        &mut self,
        batch: &Batch,
        child: usize,
        sides: &mut [Bounds],
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let mut pruned = std::mem::take(&mut self.scratch);
        pruned.clear();
        pruned.extend_from_slice(sides);
        let any_left = self.pruning(batch, child, &mut pruned[..sides.len()], budget)?;
        ledger.exclude(sides, any_left.then_some(&pruned));
        sides.copy_from_slice(&pruned);
        self.scratch = pruned;
        if !any_left {
            return Ok(false);
        }
        self.solution_identification(batch, sides, budget)?;
        for (fallback, pieces) in self.fallbacks.iter_mut().zip(&self.in_play.pieces) {
            if fallback.crosses_pole(sides, pieces, budget)? {
                ledger.exclude(sides, None);
                return Ok(false);
            }
        }
        match self.hull.sides() {
            Some(undecided) => ledger.add_inner_difference(sides, undecided),
            None => ledger.add_inner(sides),
        }
        Ok(self.hull.sides().is_some())
    }

    /// Brackets each piece, and cuts off what is above zero on its lower plane.
    #[inline(always)]
    fn pruning(
        &mut self,
        batch: &Batch,
        child: usize,
        sides: &mut [Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let (count, mut any_left) = (sides.len(), true);
        let counts = &batch.child_counts[child * batch.constraints.len()..];
        self.in_play.brackets.clear();
        self.in_play.witness_brackets.clear();
        for (constraint, (Swept { program, forms, witnesses }, &piece_count)) in
            batch.constraints.iter().zip(counts).enumerate()
        {
            let (cursor, fallback) = (&mut self.cursors[constraint], &mut self.fallbacks[constraint]);
            *cursor += piece_count;
            if let Some(index) = witnesses[child].filter(|&index| any_left && forms.get(index).error < f64::INFINITY) {
                let form = forms.get(index);
                let lower = form.centre
                    - form.error
                    - total_rise(-1.0, &form.slopes[count..], &form.origin[count..], &forms.inputs(index)[count..]);
                any_left = prune(sides, &form, lower);
                self.in_play.witness_brackets.push(Bracket { constraint, form: index, lower, upper: f64::INFINITY });
            }
            for index in *cursor - piece_count..*cursor {
                let (form, piece) = (forms.get(index), &forms.inputs(index)[count..]);
                if !any_left || (form.error < f64::INFINITY && form.range.hi <= 0.0) {
                    continue;
                }
                let mut bracket = Bracket { constraint, form: index, lower: f64::NEG_INFINITY, upper: f64::INFINITY };
                if form.error < f64::INFINITY && is_telling(&form, forms.inputs(index)) {
                    (bracket.lower, bracket.upper) = (form.centre - form.error, form.centre + form.error);
                    for (((&side, &slope), &origin), &domain) in
                        piece.iter().zip(&form.slopes[count..]).zip(&form.origin[count..]).zip(&program.tape.parameters)
                    {
                        bracket.lower += witness_rise(self.switches.pruning, slope, origin, side, domain);
                        bracket.upper += rise(slope, origin, side);
                    }
                }
                if bracket.lower > f64::NEG_INFINITY {
                    any_left = prune(sides, &form, bracket.lower);
                } else {
                    budget.spend(fallback.work())?;
                    any_left = fallback.prune(sides, piece);
                }
                self.in_play.brackets.push(bracket);
            }
        }
        Ok(any_left)
    }

    /// Keeps in `pieces` what is needed of each piece, and in `hull` where those leave doubt.
    #[inline(always)]
    fn solution_identification(&mut self, batch: &Batch, sides: &[Bounds], budget: &mut Budget) -> Result<(), Status> {
        let Self {
            switches,
            fallbacks,
            in_play: InPlay { brackets, witness_brackets, pieces },
            hull,
            scratch: doubtful,
            piece,
            ..
        } = self;
        hull.clear();
        pieces.iter_mut().for_each(|pieces| pieces.clear());
        let (count, mut kept, mut leader) = (sides.len(), 0, None);
        for index in 0..brackets.len() {
            let bracket = brackets[index];
            if leader.is_none_or(|leader: Bracket| leader.constraint != bracket.constraint) {
                let rivals = brackets[index..].iter().take_while(|rival| rival.constraint == bracket.constraint);
                let witness = witness_brackets.iter().find(|witness| witness.constraint == bracket.constraint);
                leader = rivals
                    .chain(witness)
                    .copied()
                    .reduce(|best, rival| if rival.lower > best.lower { rival } else { best });
            }
            let (Swept { program, forms, .. }, fallback) =
                (&batch.constraints[bracket.constraint], &mut fallbacks[bracket.constraint]);
            let form = forms.get(bracket.form);
            piece.clear();
            piece.extend_from_slice(&forms.inputs(bracket.form)[count..]);
            if bracket.has_form() {
                let peak = bracket.upper + total_rise(1.0, form.slopes, form.origin, sides);
                let lead =
                    leader.filter(|leader| switches.dominance == Dominance::On && leader.lower > f64::NEG_INFINITY);
                let lead = lead
                    .map_or(f64::INFINITY, |leader| lead_over(&form, bracket, &forms.get(leader.form), leader, sides));
                if peak <= 0.0 || lead <= 0.0 {
                    continue;
                }
                if may_touch_zero(&form, sides, piece) {
                    budget.spend(fallback.work())?;
                    if holds_exactly(fallback, *switches, sides, piece, doubtful) {
                        continue;
                    }
                }
                if switches.param_pruning == ParamPruning::On {
                    cut(piece, 1.0, &form.slopes[count..], peak.min(lead));
                }
                doubtful.clear();
                doubtful.extend_from_slice(sides);
                if switches.identification == Identification::Contract {
                    cut(doubtful, 1.0, form.slopes, peak);
                }
                hull.include(doubtful);
            } else {
                budget.spend(fallback.work())?;
                let in_play = switches.instantiation == Instantiation::Off || fallback.instantiate(sides, piece);
                let Some(doubtful) = in_play.then(|| fallback.identify(sides, piece)).flatten() else { continue };
                hull.include(doubtful);
                // A piece fixed just past a bound that is no double would never get a lower plane.
                for (side, domain) in piece.iter_mut().zip(&program.tape.parameters) {
                    *side = side.hull(domain.member_near(side.mid()));
                }
            }
            pieces[bracket.constraint].push(piece);
            brackets[kept] = bracket;
            kept += 1;
        }
        brackets.truncate(kept);
        Ok(())
    }
}

/// The most by which a piece's upper plane exceeds the leading piece's lower plane on the box.
///
/// A parameter value at which it does not is less bad, at every point of the box, than the value
/// behind that lower plane. So it may go: that value is never dropped for this reason, and the
/// constraint there implies the constraint here.
#[inline(always)]
fn lead_over(form: &Form, bracket: Bracket, leading_form: &Form, leader: Bracket, sides: &[Bounds]) -> f64 {
    let slopes =
        form.slopes[..sides.len()].iter().zip(&leading_form.slopes[..sides.len()]).map(|(own, leading)| own - leading);
    sides
        .iter()
        .zip(slopes)
        .zip(&form.origin[..sides.len()])
        .fold(bracket.upper - leader.lower, |sum, ((&side, slope), &origin)| sum + rise(slope, origin, side))
}

/// Whether the largest value may be zero throughout the box, as for `x*y` at `y = 0`. No plane with
/// an error can prove that. It shows as a range that ends at zero, or as a plane that the
/// parameters tilt far more than the variables do.
#[inline(always)]
fn may_touch_zero(form: &Form, sides: &[Bounds], piece: &[Bounds]) -> bool {
    let swing = |slopes: &[f64], sides: &[Bounds]| {
        slopes.iter().zip(sides).fold(0.0, |sum, (slope, side)| sum + slope.abs() * side.width())
    };
    form.range.hi <= -1e-12 * form.range.lo
        || swing(&form.slopes[sides.len()..], piece) > 4.0 * swing(form.slopes, sides) + 8.0 * form.error
}

/// Whether the paper's steps, which round exactly, prove the constraint on the whole piece.
fn holds_exactly<I: Interval>(
    steps: &mut Constraint<I>,
    switches: Switches,
    sides: &[Bounds],
    piece: &[Bounds],
    copy: &mut Vec<Bounds>,
) -> bool {
    copy.clear();
    copy.extend_from_slice(piece);
    (switches.instantiation == Instantiation::On && !steps.instantiate(sides, copy))
        || steps.evaluator.evaluate(sides, copy).satisfies_constraint()
}
