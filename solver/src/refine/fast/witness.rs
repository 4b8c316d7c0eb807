//! The search for a worst parameter value, at which a constraint is evaluated a second time.
//!
//! With no width in its parameters, that form has less error than any piece's. So its lower plane
//! prunes more and dominates more, and the pieces can stay coarse.

use std::ops::Range;

use super::swept::Swept;
use super::tuning::*;
use crate::model::Members;

/// Puts in `values` a guess at the worst value in one of a box's `pieces`, or returns `false` if a
/// second evaluation would add little. Any guess is sound.
#[inline]
pub(super) fn guess(
    Swept { constraint, forms, brackets, .. }: &Swept,
    pieces: Range<usize>,
    values: &mut Members,
) -> bool {
    let (mut highest, mut best, count) = (f64::NEG_INFINITY, None, constraint.tape.variable_count);
    for index in pieces.clone() {
        let bracket = brackets.get(index);
        if bracket.lower - bracket.swing > 0.0 {
            return false;
        }
        if bracket.upper < f64::INFINITY && bracket.lower + bracket.upper > highest {
            (highest, best) = (bracket.lower + bracket.upper, Some(index));
        }
    }
    let Some(index) = best.filter(|&index| 0.5 * highest + brackets.get(index).swing > 0.0) else { return false };
    let leader = forms.get(index);
    if (count..constraint.tape.input_count()).map(|input| leader.blame(input)).sum::<f64>()
        <= WITNESS_BLAME * leader.error()
    {
        return false;
    }
    values.refill((count..).zip(&constraint.tape.parameters).map(|(input, domain)| {
        let (here, slope, side) = (leader.origin(input), leader.slope(input), leader.side(input));
        // The nearest piece ahead that slopes back says where the top is, by the secant rule.
        let (mut nearest, mut step) = (f64::INFINITY, slope.signum() * side.width());
        for rival in pieces.clone().map(|index| forms.get(index)) {
            let (distance, back) = (rival.origin(input) - here, rival.slope(input));
            if back * slope < 0.0 && distance * slope > 0.0 && distance.abs() < nearest && rival.exists() {
                (nearest, step) = (distance.abs(), distance * (slope / (slope - back)));
            }
        }
        domain.member_near((here + step).max(side.lo).min(side.hi))
    }));
    true
}
