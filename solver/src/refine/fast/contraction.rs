//! Pruning, identification and the narrowing of pieces, from the forms of one box.

use super::batch::{Batch, Child, Group};
use super::bracket::Bracket;
use super::cell::Attempts;
use super::fallback::Fallback;
use super::swept::Swept;
use super::system::System;
use crate::evaluate::affine::{Form, rise};
use crate::number::interval::Interval;
use crate::refine::paper::Constraint;
use crate::refine::{Budget, Hull, Ledger};
use crate::strategy::{Dominance, Identification, ParamPruning, Pruning, Switches};
use crate::{Bounds, Status};

/// One piece on the box in hand, or one witness, which has only a lower plane.
#[derive(Clone, Copy)]
pub(crate) struct Planes {
    /// As in [`Bracket`].
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// Where its slopes along the variables start.
    pub(crate) slopes: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) planes: Planes,
    pub(super) constraint: usize,
    /// Those of its constraint's memo.
    pub(super) attempts: Attempts,
    /// Its place among the constraint's forms.
    pub(super) form: usize,
    /// Where its sides start.
    pub(super) sides: usize,
}

/// What a contraction leaves in doubt.
#[derive(Default)]
pub(super) struct InPlay {
    /// Those of one constraint are together.
    pub(super) pieces: Vec<Piece>,
    pub(super) sides: Vec<Bounds>,
    /// The lower planes that may still exclude part of the box.
    pub(super) excluding: Vec<Planes>,
    pub(super) slopes: Vec<f64>,
    /// That of all the planes.
    pub(super) origin: Vec<f64>,
}

pub(super) struct Contraction<'a> {
    switches: Switches,
    fallbacks: Vec<Box<dyn Fallback + 'a>>,
    pub(super) in_play: InPlay,
    /// The pieces that pruning has seen, each with its form's place, and for each group, where
    /// they end and which has the highest lower plane.
    seen: Vec<(usize, Bracket, usize)>,
    leaders: Vec<(usize, Planes)>,
    hull: Hull,
    /// The pruned box, from the origin.
    frame: Vec<(f64, f64)>,
    scratch: Vec<Bounds>,
    piece: Vec<Bounds>,
}

/// The largest value of a plane through the origin, over a box given by its middle and radius along each side.
#[inline(always)]
fn total_rise(slope: impl Fn(usize) -> f64, frame: &[(f64, f64)]) -> f64 {
    let mut sum = 0.0;
    for (index, (middle, radius)) in frame.iter().enumerate() {
        sum += slope(index) * middle + slope(index).abs() * radius;
    }
    sum
}

/// Shrinks a box to where a plane can be positive, given its `peak` over the box, which is positive.
#[inline(always)]
pub(super) fn cut(sides: &mut [Bounds], slope: impl Fn(usize) -> f64, peak: f64) {
    for (index, side) in sides.iter_mut().enumerate() {
        let slope = slope(index);
        if slope.abs() * side.width() > peak {
            // From the end where the plane peaks, it stays positive for this far at most.
            let reach = peak / slope.abs() * (1.0 + 4.0 * f64::EPSILON);
            if slope > 0.0 {
                side.lo = side.lo.max((side.hi - reach).next_down());
            } else {
                side.hi = side.hi.min((side.lo + reach).next_up());
            }
        }
    }
}

impl InPlay {
    /// Copies a form's slopes along the variables, and returns where they start.
    #[inline(always)]
    fn push_slopes(&mut self, form: Form, dimensions: usize) -> usize {
        self.slopes.extend((0..dimensions).map(|input| form.slope(input)));
        self.slopes.len() - dimensions
    }

    /// Cuts off the part of a box where a lower plane is above zero, and returns whether any is left.
    #[inline(always)]
    fn prune(&self, sides: &mut [Bounds], planes: Planes) -> bool {
        let slopes = &self.slopes[planes.slopes..][..sides.len()];
        let (origin, mut depth) = (&self.origin[..sides.len()], -planes.lower);
        for index in 0..sides.len() {
            depth += rise(-slopes[index], origin[index], sides[index]);
        }
        if depth > 0.0 {
            cut(sides, |index| -slopes[index], depth);
        }
        depth > 0.0
    }
}

impl<'a> Contraction<'a> {
    pub(super) fn new<I: Interval + 'a>(system: &'a System, dimensions: usize) -> Self {
        let switches = Switches { pruning: Pruning::Midpoint, ..system.switches };
        Self {
            switches: system.switches,
            fallbacks: system
                .constraints
                .iter()
                .map(|compiled| Box::new(Constraint::<I>::new(&compiled.tape, switches)) as _)
                .collect(),
            in_play: InPlay { origin: vec![0.0; dimensions], ..InPlay::default() },
            seen: Vec::new(),
            leaders: Vec::new(),
            hull: Hull::default(),
            frame: vec![(0.0, 0.0); dimensions],
            scratch: vec![Bounds::point(0.0); dimensions],
            piece: Vec::new(),
        }
    }

    /// The evaluations that the paper's steps have made since the last call.
    pub(super) fn take_evaluations(&mut self) -> u64 {
        self.fallbacks.iter_mut().map(|fallback| fallback.take_evaluations()).sum()
    }

    /// Lines 5 to 8 of Algorithm 1 on one evaluated box. Returns whether part of it is still
    /// undecided. Whatever the outcome, all that has left `sides` is in the ledger.
    #[inline(always)]
    pub(super) fn contract(
        &mut self,
        batch: &Batch,
        child: &Child,
        sides: &mut [Bounds],
        ledger: &mut Ledger,
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let groups = &batch.groups[child.groups.clone()];
        let any_left = self.pruning(&batch.swept, groups, sides, budget)?;
        let pruned = &self.scratch[..sides.len()];
        if !any_left || pruned != sides {
            ledger.exclude(sides, any_left.then_some(pruned));
            sides.copy_from_slice(pruned);
        }
        if !any_left {
            return Ok(false);
        }
        if !self.solution_identification(&batch.swept, groups, sides, budget)? {
            ledger.exclude(sides, None);
            return Ok(false);
        }
        match self.hull.sides() {
            Some(undecided) => ledger.add_inner_difference(sides, &undecided[..sides.len()]),
            None => ledger.add_inner(sides),
        }
        Ok(self.hull.sides().is_some())
    }

    /// Leaves in `scratch` the part of the box that no lower plane is above zero on, if there is any.
    #[inline(always)]
    fn pruning(
        &mut self,
        swept: &[Swept],
        groups: &[Group],
        evaluated: &[Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let Self { fallbacks, in_play, seen, leaders, piece, .. } = self;
        let (count, sides) = (evaluated.len(), &mut self.scratch[..evaluated.len()]);
        sides.copy_from_slice(evaluated);
        in_play.origin.iter_mut().zip(evaluated).for_each(|(origin, side)| *origin = (side.lo + side.hi) * 0.5);
        in_play.slopes.clear();
        seen.clear();
        leaders.clear();
        for group in groups {
            let Swept { constraint, forms, brackets, witnesses, .. } = &swept[group.constraint];
            let parameters = count..constraint.tape.input_count();
            let mut leader = Planes { lower: f64::NEG_INFINITY, upper: f64::INFINITY, slopes: 0 };
            if let Some(form) = group.witness.map(|index| witnesses.get(index)).filter(|form| form.exists()) {
                let sag: f64 = parameters
                    .clone()
                    .map(|input| rise(-form.slope(input), form.origin(input), form.side(input)))
                    .sum();
                (leader.lower, leader.slopes) = (form.centre() - form.error() - sag, in_play.push_slopes(form, count));
                if form.range().lo > 0.0 || !in_play.prune(sides, leader) {
                    return Ok(false);
                }
            }
            for index in group.forms.clone() {
                let bracket = brackets.get(index);
                if bracket.upper + bracket.swing <= 0.0 {
                    continue;
                }
                let form = forms.get(index);
                let planes =
                    Planes { lower: bracket.lower, upper: bracket.upper, slopes: in_play.push_slopes(form, count) };
                let any_left = if bracket.lower == f64::NEG_INFINITY {
                    piece.clear();
                    piece.extend(parameters.clone().map(|input| form.side(input)));
                    fallbacks[group.constraint].prune(sides, piece, budget)?
                } else {
                    bracket.lower + bracket.swing <= 0.0 || in_play.prune(sides, planes)
                };
                if !any_left {
                    return Ok(false);
                }
                if bracket.lower > leader.lower {
                    leader = planes;
                }
                seen.push((index, bracket, planes.slopes));
            }
            leaders.push((seen.len(), leader));
        }
        Ok(true)
    }

    /// Keeps in play what is needed of each piece, and in `hull` where those leave doubt. Returns
    /// `false` if it finds that a pole excludes the whole box.
    #[inline(always)]
    fn solution_identification(
        &mut self,
        swept: &[Swept],
        groups: &[Group],
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let Self { switches, fallbacks, hull, piece: copy, .. } = self;
        let InPlay { pieces, sides: piece_sides, excluding, slopes: all_slopes, origin } = &mut self.in_play;
        let (count, doubtful, mut first, mut is_all_doubtful) =
            (sides.len(), &mut self.scratch[..sides.len()], 0, false);
        let frame = &mut self.frame[..count];
        for ((frame, side), origin) in frame.iter_mut().zip(sides).zip(&*origin) {
            *frame = (0.5 * ((side.lo - origin) + (side.hi - origin)), 0.5 * side.width());
        }
        hull.clear();
        pieces.clear();
        piece_sides.clear();
        excluding.clear();
        for (group, &(end, leader)) in groups.iter().zip(&self.leaders) {
            let (Swept { constraint, forms, .. }, fallback) =
                (&swept[group.constraint], &mut fallbacks[group.constraint]);
            let (domains, first_side, mut any_formless) = (&constraint.tape.parameters, piece_sides.len(), false);
            let leading = (leader.lower > f64::NEG_INFINITY).then(|| &all_slopes[leader.slopes..][..count]);
            if leading.is_some_and(|slopes| leader.lower + total_rise(|index| slopes[index], frame) > 0.0) {
                excluding.push(leader);
            }
            for &(index, Bracket { lower, upper, may_touch_zero, .. }, start) in &self.seen[first..end] {
                let (planes, slopes) = (Planes { lower, upper, slopes: start }, &all_slopes[start..][..count]);
                let (mut top, mut lead) = (0.0, f64::INFINITY);
                if upper < f64::INFINITY {
                    top = total_rise(|index| slopes[index], frame);
                    if let Some(leading) = leading {
                        // The most by which this plane exceeds the leading lower plane. A parameter value at
                        // which it does not is less bad, at every point of the box, than the value behind that
                        // plane. So it may go: that value is never dropped for this reason.
                        let ahead = total_rise(|index| slopes[index] - leading[index], frame) - leader.lower;
                        if lower + top > 0.0 && lower + ahead > upper - lower {
                            excluding.push(planes);
                        }
                        lead = if switches.dominance == Dominance::On { upper + ahead } else { lead };
                    }
                }
                let peak = upper + top;
                if peak <= 0.0 || lead <= 0.0 {
                    continue;
                }
                let (form, start) = (forms.get(index), piece_sides.len());
                piece_sides.extend((count..count + domains.len()).map(|input| form.side(input)));
                let piece = &mut piece_sides[start..];
                let stays = if upper == f64::INFINITY {
                    any_formless = true;
                    let found = fallback.identify(sides, piece, budget)?.inspect(|doubtful| hull.include(doubtful));
                    // A piece fixed just past a bound that is no double would never get a lower plane.
                    piece
                        .iter_mut()
                        .zip(domains)
                        .for_each(|(side, domain)| *side = side.hull(domain.member_near(side.mid())));
                    found.is_some()
                } else if may_touch_zero && lower + top <= 0.0 && {
                    piece.clone_into(copy);
                    fallback.holds(sides, copy, budget)?
                } {
                    false
                } else {
                    if switches.param_pruning == ParamPruning::On {
                        cut(piece, |parameter| form.slope(count + parameter), if lead < peak { lead } else { peak });
                    }
                    if !is_all_doubtful {
                        doubtful.copy_from_slice(sides);
                        if switches.identification == Identification::Contract {
                            cut(doubtful, |index| slopes[index], peak);
                        }
                        hull.include(doubtful);
                        is_all_doubtful = doubtful == sides;
                    }
                    true
                };
                if stays {
                    pieces.push(Piece {
                        planes,
                        constraint: group.constraint,
                        attempts: group.memo.attempts,
                        form: index,
                        sides: start,
                    });
                } else {
                    piece_sides.truncate(start);
                }
            }
            if any_formless && fallback.crosses_pole(sides, &piece_sides[first_side..], budget)? {
                return Ok(false);
            }
            first = end;
        }
        Ok(true)
    }
}
