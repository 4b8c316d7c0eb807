//! Parameter domain bisection (§3.4.2).

use super::{Constraint, PaperRefiner, Pieces};
use crate::evaluate::tape::{Evaluator, Wanted};
use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::refine::heaviest;
use crate::strategy::ParamBisection;
use crate::{Bounds, Status};

impl<I: Interval> PaperRefiner<'_, I> {
    /// Splits each piece at most once, and returns whether any was split. The halves cover the
    /// piece, so the solutions stay the same whatever the rule.
    pub(crate) fn parameter_domain_bisection(&mut self, sides: &[Bounds], budget: &mut Budget) -> Result<bool, Status> {
        let rule = self.switches.param_bisection;
        if rule == ParamBisection::Off {
            return Ok(false);
        }
        // The pieces may double, and are then copied into the queue.
        budget.afford(4 * self.pieces.iter().map(Pieces::bytes).sum::<usize>())?;
        let least_share = if rule == ParamBisection::Always { 0.0 } else { self.space.widest(sides) };
        let mut any_split = false;
        for (Constraint { evaluator, .. }, pieces) in self.constraints.iter_mut().zip(&mut self.pieces) {
            let tape = evaluator.tape;
            for index in 0..pieces.len() {
                let piece = pieces.get(index);
                let mut choice = None;
                if rule == ParamBisection::Adaptive && piece.iter().any(|side| !side.is_point()) {
                    budget.spend(tape.slot_count())?;
                    choice = by_influence(evaluator, sides, piece);
                }
                let shares = piece.iter().zip(&tape.parameters).map(|(&side, domain)| domain.share(side));
                let side = choice.unwrap_or_else(|| heaviest(shares, least_share));
                if let Some((side, halves)) = side.and_then(|side| Some((side, piece[side].halves()?))) {
                    pieces.split(index, side, halves);
                    any_split = true;
                }
            }
        }
        Ok(any_split)
    }
}

/// The parameter with the largest slope times width, if the parameters' total outweighs the
/// variables'. The outer `None` means that the gradient cannot tell.
fn by_influence<I: Interval>(
    evaluator: &mut Evaluator<I>,
    sides: &[Bounds],
    piece: &[Bounds],
) -> Option<Option<usize>> {
    evaluator.evaluate(sides, piece);
    let gradient = evaluator.gradient(Wanted::All)?;
    let influences = sides.iter().chain(piece).zip(gradient).map(|(side, slope)| side.width() * slope.magnitude());
    let of_variables: f64 = influences.clone().take(sides.len()).sum();
    let of_parameters = influences.skip(sides.len());
    let total: f64 = of_parameters.clone().sum();
    (total + of_variables).is_finite().then(|| heaviest(of_parameters, 0.0).filter(|_| total > of_variables))
}
