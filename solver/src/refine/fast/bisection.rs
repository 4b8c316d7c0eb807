//! Which pieces and variables to split, by their blame for the forms' errors. Any choice is sound.

use std::ops::Range;

use super::batch::Batch;
use super::blame::{Fading, side_to_split};
use super::bracket::witness_rise;
use super::contraction::{InPlay, Piece};
use super::store::{Course, Memo, Store};
use super::swept::Swept;
use super::tuning::*;
use crate::Bounds;
use crate::evaluate::affine::{Form, rise};
use crate::evaluate::tape::Tape;
use crate::refine::{Space, halves, heaviest};
use crate::strategy::{ParamBisection, Pruning, Switches};

pub(super) struct Bisection {
    /// The side to halve, unless the box should stay whole.
    pub(super) side: Option<usize>,
    /// Whether a side or a piece could be split at all.
    pub(super) is_possible: bool,
    /// The work of evaluating one box on the new pieces.
    pub(super) cost: f64,
}

pub(super) struct Bisector<'a> {
    switches: Switches,
    space: &'a Space,
    scores: Vec<Score>,
    /// That of the new cell.
    pub(super) store: Store,
}

/// How much a variable wants splitting, and the weights of its blame and of its slope in that.
#[derive(Clone, Copy, Default)]
struct Score {
    total: f64,
    by_blame: f64,
    by_slope: f64,
}

/// The choice for one piece.
struct Choice {
    side: Option<usize>,
    /// How high the piece is for its size, and whether its parameters are far more to blame than the variables.
    level: f64,
    outweighs: bool,
}

/// The share of a side that narrowing has left.
#[inline(always)]
fn narrowing(side: Bounds, evaluated: Bounds) -> f64 {
    if side == evaluated { 1.0 } else { side.width() / evaluated.width() }
}

/// The parameter to split in a piece that has no form. As in the paper, one is split once it is as
/// wide as the `widest` variable, but the blame says which keeps the piece from having a form.
fn side_without_form(form: Form, tape: &Tape, piece: &[Bounds], widest: f64) -> Option<usize> {
    let (parameters, blame) = (tape.variable_count..tape.input_count(), |inputs: Range<usize>| {
        inputs.map(|input| form.blame(input)).sum::<f64>()
    });
    let patience = if blame(parameters.clone()) <= BLAMELESS * blame(0..parameters.start) { PATIENCE } else { 1.0 };
    let shares = piece.iter().zip(&tape.parameters).map(|(&side, domain)| domain.share(side));
    let widest = heaviest(shares.clone(), widest * patience)?;
    // The blame may be wrong, so it is followed for no more halvings than splitting all the others would take.
    let others = shares.clone().filter(|&share| share > 0.0).count().min(16) as i32 - 1;
    let least = tape.parameters[widest].share(piece[widest]) * 0.5_f64.powi(others);
    let blames = parameters.zip(shares).map(|(input, share)| if share > least { form.blame(input) } else { 0.0 });
    heaviest(blames, f64::MIN_POSITIVE).or(Some(widest))
}

impl<'a> Bisector<'a> {
    pub(super) fn new(space: &'a Space, switches: Switches) -> Self {
        Self { switches, space, scores: vec![Score::default(); space.dimensions()], store: Store::default() }
    }

    /// Splits each piece at most once, and chooses the variable to split. `columns` is about how many a side will have.
    #[inline(always)]
    pub(super) fn bisect(
        &mut self,
        batch: &Batch,
        in_play: &InPlay,
        sides: &[Bounds],
        height: Option<usize>,
        columns: u32,
    ) -> Bisection {
        let any_form = batch.swept[in_play.pieces[0].constraint].forms.get(in_play.pieces[0].form);
        let across = TILT_ACROSS_COLUMNS.min(TILT_OF_A_COLUMN / f64::from(columns));
        for (index, (score, &side)) in self.scores.iter_mut().zip(sides).enumerate() {
            let weight = height.map_or(TILT_WITHOUT_STAIRS, |height| if height == index { 0.0 } else { across });
            *score =
                Score { total: 0.0, by_blame: narrowing(side, any_form.side(index)), by_slope: weight * side.width() };
        }
        let mut store = std::mem::take(&mut self.store);
        store.restart(sides);
        let (mut any_split, mut keep_box_whole, mut worst, mut cost) = (false, false, f64::NEG_INFINITY, 0.0);
        for group in in_play.pieces.chunk_by(|first, second| first.constraint == second.constraint) {
            let swept = &batch.swept[group[0].constraint];
            let (mut top, mut lead) = (group[0].planes, f64::NEG_INFINITY);
            for piece in group {
                (top, lead) =
                    (if piece.planes.upper > top.upper { piece.planes } else { top }, piece.planes.lower.max(lead));
            }
            // Tops serve a large box, in which each is the worst somewhere.
            let floor = Some(lead + LEAST_THREAT * (top.upper - lead))
                .filter(|floor| floor.is_finite() && group[0].attempts.course != Course::Tops)
                .unwrap_or(f64::NEG_INFINITY);
            let piece_cost = PIECE_COST + NUMBER_COST * swept.constraint.program.size() as f64;
            store.push_group(
                group[0].constraint,
                Memo { thickness: top.upper - top.lower, attempts: group[0].attempts },
                #[inline(always)]
                |new_sides| {
                    for piece in group {
                        let own = &in_play.sides[piece.sides..][..swept.constraint.tape.parameters.len()];
                        let choice = self.choose(
                            floor,
                            swept,
                            piece,
                            own,
                            &in_play.slopes[piece.planes.slopes..][..sides.len()],
                            sides,
                        );
                        let mut is_split = false;
                        for half in halves(own, choice.side) {
                            let side = |(index, &side)| half.filter(|half| half.0 == index).map_or(side, |half| half.1);
                            new_sides.extend(own.iter().enumerate().map(side));
                            (cost, is_split) = (cost + piece_cost, half.is_some());
                        }
                        if choice.level > worst {
                            (worst, keep_box_whole) = (choice.level, choice.outweighs && is_split);
                        }
                        any_split |= is_split;
                    }
                },
            );
        }
        self.store = store;
        let blamed = (0..sides.len()).filter(|&index| self.scores[index].total > 0.0);
        let fading = Fading::new(MOST_ELONGATION, blamed.map(|index| self.space.relative_width(sides, index)));
        let split = side_to_split(self.space, sides, |index, share| fading.of(self.scores[index].total, share));
        Bisection {
            side: split.filter(|_| !keep_box_whole || in_play.pieces.len() > MOST_PIECES_OF_A_WHOLE_BOX),
            is_possible: any_split || split.is_some(),
            cost,
        }
    }

    /// Also adds the piece's blame to the variables' scores. A piece whose upper plane is below `floor` waits.
    #[inline(always)]
    fn choose(
        &mut self,
        floor: f64,
        swept: &Swept,
        piece: &Piece,
        own: &[Bounds],
        slopes: &[f64],
        sides: &[Bounds],
    ) -> Choice {
        let (tape, space, scores) = (&swept.constraint.tape, self.space, &mut self.scores[..sides.len()]);
        let widest =
            || tape.used_variables.iter().map(|&variable| space.relative_width(sides, variable)).fold(0.0, f64::max);
        let shares = own.iter().zip(&tape.parameters).map(|(&side, domain)| domain.share(side));
        let (has_form, rule) = (piece.planes.upper < f64::INFINITY, self.switches.param_bisection);
        let form = swept.forms.get(piece.form);
        let side = match rule {
            ParamBisection::Off => None,
            ParamBisection::Always => heaviest(shares, 0.0),
            ParamBisection::Adaptive if has_form => None,
            ParamBisection::Adaptive => side_without_form(form, tape, own, widest()),
            ParamBisection::Relative => heaviest(shares, widest()),
        };
        let by_rule = Choice { side, level: f64::NEG_INFINITY, outweighs: false };
        if !has_form {
            let widest = widest().max(f64::MIN_POSITIVE);
            tape.used_variables
                .iter()
                .for_each(|&variable| scores[variable].total += space.relative_width(sides, variable) / widest);
            return by_rule;
        }
        let blame = |input: usize, Score { by_blame, by_slope, .. }: Score| {
            form.blame(input) * by_blame + slopes[input].abs() * by_slope
        };
        let (mut variables, mut tilt, mut parameters, mut most, mut side) = (0.0, 0.0, 0.0, 0.0, 0);
        for input in 0..sides.len() {
            variables += blame(input, scores[input]);
            tilt += slopes[input].abs() * sides[input].width();
        }
        for (parameter, &own) in own.iter().enumerate() {
            let input = sides.len() + parameter;
            let mut blame = form.blame(input) * narrowing(own, form.side(input));
            if self.switches.pruning != Pruning::Worst {
                // Pruning anywhere but at the worst corner leaves some rise unused.
                let (slope, origin) = (form.slope(input), form.origin(input));
                let unused = rise(slope, origin, own)
                    - witness_rise(self.switches.pruning, slope, origin, own, tape.parameters[parameter]);
                blame += if unused.is_finite() { unused } else { 0.0 };
            }
            parameters += blame;
            if blame > most {
                (most, side) = (blame, parameter);
            }
        }
        let total = variables + parameters + form.error();
        let per_total = 1.0 / total;
        for (input, score) in scores.iter_mut().enumerate() {
            score.total += blame(input, *score) * per_total;
        }
        if rule != ParamBisection::Adaptive {
            return by_rule;
        }
        Choice {
            side: Some(side).filter(|_| {
                most > SPLIT_PIECE * variables && piece.planes.upper >= floor && !swept.has_narrowed(piece.form)
            }),
            level: piece.planes.upper / (total + tilt),
            outweighs: parameters > KEEP_BOX_WHOLE * variables,
        }
    }
}
