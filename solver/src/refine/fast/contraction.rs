//! Pruning, identification and the narrowing of pieces, from the forms of one box.

use std::ops::Range;

use super::batch::{Batch, Child, Group};
use super::bracket::Bracket;
use super::fallback::Fallback;
use super::linear::{Extent, cut, lead, total_rise};
use super::stairs::PlanePair;
use super::store::Attempts;
use super::swept::Swept;
use super::system::System;
use crate::evaluate::affine::{Form, rise};
use crate::limits::Budget;
use crate::model::Domain;
use crate::number::Hull;
use crate::number::interval::Interval;
use crate::refine::Ledger;
use crate::refine::paper::Constraint;
use crate::strategy::{Dominance, Identification, ParamPruning, Pruning, Switches};
use crate::{Bounds, Status};

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) planes: PlanePair,
    pub(super) constraint: usize,
    /// Those of its constraint's memo.
    pub(super) attempts: Attempts,
    /// Its place among the constraint's forms.
    pub(super) form: usize,
    /// Where its sides start.
    pub(super) sides: usize,
}

/// What a contraction leaves undecided.
#[derive(Default)]
pub(super) struct InPlay {
    /// Those of one constraint are together.
    pub(super) pieces: Vec<Piece>,
    pub(super) sides: Vec<Bounds>,
    /// The lower planes that may still exclude part of the box.
    pub(super) excluding: Vec<PlanePair>,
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
    leaders: Vec<(usize, PlanePair)>,
    /// Where the pieces so far may fail, and whether that is the whole box.
    hull: Hull,
    is_all_undecided: bool,
    /// The pruned box, from the origin.
    frame: Vec<Offset>,
    scratch: Vec<Bounds>,
    piece: Vec<Bounds>,
}

/// A side by its middle, from the origin, and its radius.
#[derive(Clone, Copy, Default)]
struct Offset(f64, f64);

impl Extent for Offset {
    #[inline(always)]
    fn rise(&self, slope: f64) -> f64 {
        slope * self.0 + slope.abs() * self.1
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
    fn prune(&self, sides: &mut [Bounds], planes: PlanePair) -> bool {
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
            is_all_undecided: false,
            frame: vec![Offset::default(); dimensions],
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
            let mut leader = PlanePair { lower: f64::NEG_INFINITY, upper: f64::INFINITY, slopes: 0 };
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
                    PlanePair { lower: bracket.lower, upper: bracket.upper, slopes: in_play.push_slopes(form, count) };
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

    /// Keeps in play what is needed of each piece, and in `hull` where those may fail. Returns
    /// `false` if it finds that a pole excludes the whole box.
    #[inline(always)]
    fn solution_identification(
        &mut self,
        swept: &[Swept],
        groups: &[Group],
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        for ((offset, side), origin) in self.frame.iter_mut().zip(sides).zip(&self.in_play.origin) {
            *offset = Offset(0.5 * ((side.lo - origin) + (side.hi - origin)), 0.5 * side.width());
        }
        self.hull.clear();
        self.is_all_undecided = false;
        self.in_play.pieces.clear();
        self.in_play.sides.clear();
        self.in_play.excluding.clear();
        let mut first = 0;
        for (place, group) in groups.iter().enumerate() {
            let ((end, leader), first_side) = (self.leaders[place], self.in_play.sides.len());
            let any_formless =
                self.identify_group(&swept[group.constraint], group, first..end, leader, sides, budget)?;
            if any_formless
                && self.fallbacks[group.constraint].crosses_pole(sides, &self.in_play.sides[first_side..], budget)?
            {
                return Ok(false);
            }
            first = end;
        }
        Ok(true)
    }

    /// The same for the `seen` pieces of one constraint. Returns whether any has no form.
    #[inline(always)]
    fn identify_group(
        &mut self,
        swept: &Swept,
        group: &Group,
        seen: Range<usize>,
        leader: PlanePair,
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let (count, domains, mut any_formless) = (sides.len(), &swept.constraint.tape.parameters, false);
        let leader = Some(leader).filter(|leader| leader.lower > f64::NEG_INFINITY);
        if let Some(leader) = leader.filter(|leader| leader.lower + self.rise_of(*leader, count) > 0.0) {
            self.in_play.excluding.push(leader);
        }
        for place in seen {
            let (index, Bracket { lower, upper, may_touch_zero, .. }, slopes) = self.seen[place];
            let (planes, has_form) = (PlanePair { lower, upper, slopes }, upper < f64::INFINITY);
            let top = if has_form { self.rise_of(planes, count) } else { 0.0 };
            let lead =
                leader.filter(|_| has_form).map_or(f64::INFINITY, |leader| self.lead_over(leader, planes, top, count));
            if upper + top <= 0.0 || lead <= 0.0 {
                continue;
            }
            let (form, start) = (swept.forms.get(index), self.in_play.sides.len());
            self.in_play.sides.extend((count..count + domains.len()).map(|input| form.side(input)));
            any_formless |= !has_form;
            let stays = if !has_form {
                self.identify_by_intervals(group.constraint, domains, start, sides, budget)?
            } else if may_touch_zero
                && lower + top <= 0.0
                && self.holds_by_intervals(group.constraint, start, sides, budget)?
            {
                false
            } else {
                self.identify_by_plane(form, planes, [upper + top, lead], start, sides);
                true
            };
            if stays {
                let (constraint, attempts) = (group.constraint, group.memo.attempts);
                self.in_play.pieces.push(Piece { planes, constraint, attempts, form: index, sides: start });
            } else {
                self.in_play.sides.truncate(start);
            }
        }
        Ok(any_formless)
    }

    /// The most that planes rise over the pruned box.
    #[inline(always)]
    fn rise_of(&self, planes: PlanePair, count: usize) -> f64 {
        total_rise(&self.in_play.slopes[planes.slopes..][..count], &self.frame[..count])
    }

    /// The most by which a piece's upper plane exceeds the leading lower plane. A parameter value at which it does
    /// not is less bad, at every point of the box, than the value behind that plane, which is never dropped for this
    /// reason. A lower plane that excludes much that the leader's does not is kept for the staircase.
    #[inline(always)]
    fn lead_over(&mut self, leader: PlanePair, planes: PlanePair, top: f64, count: usize) -> f64 {
        let [own, leading] = [planes, leader].map(|planes| &self.in_play.slopes[planes.slopes..][..count]);
        let ahead = lead(own, 1.0, leading, &self.frame[..count]) - leader.lower;
        if planes.lower + top > 0.0 && planes.lower + ahead > planes.upper - planes.lower {
            self.in_play.excluding.push(planes);
        }
        if self.switches.dominance == Dominance::On { planes.upper + ahead } else { f64::INFINITY }
    }

    /// Cuts the last piece, whose sides begin at `start`, to where its upper plane can be positive and ahead of
    /// the leader, and adds to the hull where on the box it can be positive. It is at most `peak`, and `lead` ahead.
    #[inline(always)]
    fn identify_by_plane(
        &mut self,
        form: Form,
        planes: PlanePair,
        [peak, lead]: [f64; 2],
        start: usize,
        sides: &[Bounds],
    ) {
        let count = sides.len();
        if self.switches.param_pruning == ParamPruning::On {
            cut(
                &mut self.in_play.sides[start..],
                |parameter| form.slope(count + parameter),
                if lead < peak { lead } else { peak },
            );
        }
        if !self.is_all_undecided {
            let (undecided, slopes) = (&mut self.scratch[..count], &self.in_play.slopes[planes.slopes..][..count]);
            undecided.copy_from_slice(sides);
            if self.switches.identification == Identification::Contract {
                cut(undecided, |index| slopes[index], peak);
            }
            self.hull.include(undecided);
            self.is_all_undecided = undecided == sides;
        }
    }

    /// The same by the paper's steps, for a piece with no form. Returns whether it stays in play.
    fn identify_by_intervals(
        &mut self,
        constraint: usize,
        domains: &[Domain],
        start: usize,
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        let piece = &mut self.in_play.sides[start..];
        let undecided =
            self.fallbacks[constraint].identify(sides, piece, budget)?.inspect(|part| self.hull.include(part));
        piece.iter_mut().zip(domains).for_each(|(side, domain)| *side = domain.with_member(*side).side());
        Ok(undecided.is_some())
    }

    /// Whether exact rounding proves the last piece on the whole box.
    fn holds_by_intervals(
        &mut self,
        constraint: usize,
        start: usize,
        sides: &[Bounds],
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        self.in_play.sides[start..].clone_into(&mut self.piece);
        self.fallbacks[constraint].holds(sides, &mut self.piece, budget)
    }
}
