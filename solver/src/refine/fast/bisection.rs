//! Which pieces and variables to split, by their blame for the forms' errors. Any choice is sound.

use super::batch::Batch;
use super::contraction::{InPlay, witness_rise};
use crate::Bounds;
use crate::evaluate::affine::{Form, rise};
use crate::model::problem::Domain;
use crate::refine::{Space, heaviest};
use crate::strategy::{ParamBisection, Pruning, Switches};

/// A piece is split if one parameter has this much blame, against the variables' total.
const SPLIT_PIECE: f64 = 0.7;
/// The box stays whole if the worst piece's parameters have this much blame, against the same.
const KEEP_BOX_WHOLE: f64 = 2.0;
/// How much of a plane's rise along a variable counts as blame. Columns take most of it away,
/// and all of it along the height.
const TILT_WITHOUT_STAIRS: f64 = 0.1;
const TILT_ACROSS_COLUMNS: f64 = 0.02;

pub(super) struct Bisection {
    pub(super) any_split: bool,
    pub(super) keep_box_whole: bool,
}

/// A form, and the box that it was evaluated on.
struct Evaluated<'a> {
    form: Form<'a>,
    inputs: &'a [Bounds],
}

impl Evaluated<'_> {
    /// An input's blame, less the part that narrowing it to `side` has taken away.
    #[inline(always)]
    fn blame(&self, input: usize, side: Bounds) -> f64 {
        let evaluated = self.inputs[input];
        if side == evaluated {
            self.form.blame[input]
        } else {
            self.form.blame[input] * (side.width() / evaluated.width())
        }
    }

    #[inline(always)]
    fn tilt(&self, input: usize, side: Bounds) -> f64 {
        self.form.slopes[input].abs() * side.width()
    }

    #[inline(always)]
    fn variable_blame(&self, input: usize, side: Bounds, height: Option<usize>) -> f64 {
        let weight =
            height.map_or(TILT_WITHOUT_STAIRS, |height| if height == input { 0.0 } else { TILT_ACROSS_COLUMNS });
        self.blame(input, side) + weight * self.tilt(input, side)
    }

    /// Pruning anywhere but at the worst corner adds the rise that it leaves unused.
    #[inline(always)]
    fn parameter_blame(&self, input: usize, side: Bounds, domain: Domain, pruning: Pruning) -> f64 {
        let (slope, origin) = (self.form.slopes[input], self.form.origin[input]);
        let unused = if pruning == Pruning::Worst {
            0.0
        } else {
            rise(slope, origin, side) - witness_rise(pruning, slope, origin, side, domain)
        };
        self.blame(input, side) + if unused.is_finite() { unused } else { 0.0 }
    }
}

pub(super) struct Bisector<'a> {
    pub(super) switches: Switches,
    pub(super) space: &'a Space,
    pub(super) scores: Vec<f64>,
}

impl Bisector<'_> {
    /// Splits each piece at most once, and leaves in `scores` how much each variable wants splitting.
    #[inline(always)]
    pub(super) fn parameter_domain_bisection(
        &mut self,
        batch: &Batch,
        in_play: &mut InPlay,
        sides: &[Bounds],
        height: Option<usize>,
    ) -> Bisection {
        let (Self { switches, space, scores }, InPlay { pieces, brackets, .. }) = (self, in_play);
        scores.clear();
        scores.resize(sides.len(), 0.0);
        let (mut outcome, mut worst) = (Bisection { any_split: false, keep_box_whole: false }, f64::NEG_INFINITY);
        for group in brackets.chunk_by(|first, second| first.constraint == second.constraint) {
            let (batch, pieces) = (&batch.constraints[group[0].constraint], &mut pieces[group[0].constraint]);
            let tape = batch.program.tape;
            let widest = || {
                tape.used_variables.iter().map(|&variable| space.relative_width(sides, variable)).fold(0.0, f64::max)
            };
            for (index, bracket) in group.iter().enumerate() {
                let piece = pieces.get(index);
                let shares = piece.iter().zip(&tape.parameters).map(|(&side, domain)| domain.share(side));
                let mut choice = match switches.param_bisection {
                    ParamBisection::Off => None,
                    ParamBisection::Always => heaviest(shares, 0.0),
                    ParamBisection::Adaptive if bracket.has_form() => None,
                    ParamBisection::Adaptive | ParamBisection::Relative => heaviest(shares, widest()),
                };
                if bracket.has_form() {
                    let evaluated =
                        Evaluated { form: batch.forms.get(bracket.form), inputs: batch.forms.inputs(bracket.form) };
                    let of_variables =
                        sides.iter().enumerate().map(|(input, &side)| evaluated.variable_blame(input, side, height));
                    let of_parameters = (sides.len()..).zip(piece).zip(&tape.parameters);
                    let of_parameters = of_parameters.map(|((input, &side), &domain)| {
                        evaluated.parameter_blame(input, side, domain, switches.pruning)
                    });
                    let (variables, parameters) =
                        (of_variables.clone().sum::<f64>(), of_parameters.clone().sum::<f64>());
                    let total = variables + parameters + evaluated.form.error;
                    let per_total = 1.0 / total;
                    scores.iter_mut().zip(of_variables).for_each(|(score, blame)| *score += blame * per_total);
                    if switches.param_bisection == ParamBisection::Adaptive {
                        choice = heaviest(of_parameters, SPLIT_PIECE * variables).filter(|_| parameters > 0.0);
                        let level = bracket.upper
                            / sides
                                .iter()
                                .enumerate()
                                .fold(total, |sum, (input, &side)| sum + evaluated.tilt(input, side));
                        if level > worst {
                            let can_split = choice.is_some_and(|side| piece[side].halves().is_some());
                            (worst, outcome.keep_box_whole) =
                                (level, can_split && parameters > KEEP_BOX_WHOLE * variables);
                        }
                    }
                } else {
                    let widest = widest().max(f64::MIN_POSITIVE);
                    tape.used_variables
                        .iter()
                        .for_each(|&variable| scores[variable] += space.relative_width(sides, variable) / widest);
                }
                if let Some((side, halves)) = choice.and_then(|side| Some((side, piece[side].halves()?))) {
                    pieces.split(index, side, halves);
                    outcome.any_split = true;
                }
            }
        }
        outcome
    }
}
