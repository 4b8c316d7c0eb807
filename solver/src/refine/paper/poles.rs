//! Excluding boxes on which some parameter value meets a pole.
//!
//! No one value does so for a whole box, as with `1/(x - y)`, so pruning cannot find these.

use super::Constraint;
use crate::limits::Budget;
use crate::number::interval::Interval;
use crate::operator::{Operator, Regularity};
use crate::{Bounds, Status};

impl<I: Interval> Constraint<'_, I> {
    /// Whether, for every point of the box, the constraint is undefined at some parameter value.
    ///
    /// It looks for a divisor that is `<= 0` throughout the box at one value and `>= 0` at another.
    /// Sound because between the two values, the divisor is either undefined somewhere, or
    /// continuous and so zero somewhere.
    pub(crate) fn crosses_pole<'p>(
        &mut self,
        sides: &[Bounds],
        pieces: impl Iterator<Item = &'p [Bounds]>,
        budget: &mut Budget,
    ) -> Result<bool, Status> {
        if !std::mem::take(&mut self.met_undefined) || self.evaluator.tape.poles.is_empty() {
            return Ok(false);
        }
        let Self { evaluator, parameters, .. } = self;
        let tape = evaluator.tape;
        // For each pole, whether it was found to be at most zero, and at least zero.
        let mut signs = vec![[false; 2]; tape.poles.len()];
        for piece in pieces {
            budget.spend(tape.slot_count())?;
            if evaluator.evaluate(sides, piece).regularity > Regularity::Partial {
                continue;
            }
            // The middle of each face of the piece.
            for (face, is_upper) in (0..piece.len()).flat_map(|face| [(face, false), (face, true)]) {
                parameters
                    .refill(piece.iter().zip(&tape.parameters).map(|(side, domain)| domain.member_near(side.mid())));
                parameters.set(
                    face,
                    tape.parameters[face].member_near(if is_upper { piece[face].hi } else { piece[face].lo }),
                );
                if evaluator.evaluate(sides, parameters).values.is_empty() {
                    return Ok(true);
                }
                for (pole, [below, above]) in tape.poles.iter().zip(&mut signs) {
                    let value = evaluator.value(pole.slot);
                    let divisor = if pole.of_cosine { Operator::Cos.apply(value, value).0 } else { value };
                    *below |= divisor.hi() <= 0.0;
                    *above |= divisor.lo() >= 0.0;
                    if *below && *above {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }
}
