//! Pruning (§3.2).

use super::{Constraint, PaperRefiner};
use crate::evaluate::contractor::{Keep, Parameters};
use crate::evaluate::tape::Evaluator;
use crate::limits::Budget;
use crate::model::Members;
use crate::number::interval::Interval;
use crate::strategy::Pruning;
use crate::{Bounds, Status};

impl<I: Interval> PaperRefiner<'_, I> {
    /// Contracts the box with each piece in turn, and returns whether anything is left.
    pub(crate) fn pruning(&mut self, sides: &mut [Bounds], budget: &mut Budget) -> Result<bool, Status> {
        for (constraint, pieces) in self.constraints.iter_mut().zip(&self.pieces) {
            for piece in pieces.iter() {
                budget.spend(constraint.work())?;
                if !constraint.prune(sides, piece) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

impl<I: Interval> Constraint<'_, I> {
    /// Contracts the box at a value of the piece, and returns whether anything is left.
    ///
    /// Sound because the parameter box used always holds a value of the true domain, and a point
    /// where a constraint fails or is undefined for that value is no solution.
    #[inline]
    pub(crate) fn prune(&mut self, sides: &mut [Bounds], piece: &[Bounds]) -> bool {
        let Self { evaluator, switches, variables: centre, parameters, .. } = self;
        let sides_of_piece = piece.iter().zip(&evaluator.tape.parameters);
        match switches.pruning {
            Pruning::Interval => parameters.refill(sides_of_piece.map(|(&side, domain)| domain.with_member(side))),
            _ => parameters.refill(sides_of_piece.map(|(side, domain)| domain.member_near(side.mid()))),
        }
        if switches.pruning == Pruning::Worst {
            centre.clear();
            centre.extend(sides.iter().map(|side| Bounds::point(side.mid())));
            climb(evaluator, centre, piece, parameters);
        }
        evaluator.evaluate(sides, parameters).satisfies_constraint()
            || switches.contractor.contract(evaluator, Keep::NonPositive, sides, Parameters::Fixed(parameters))
    }
}

/// Moves `values` from the piece's midpoint to where the function is larger at the box's `centre`.
/// For each parameter in turn it tries both ends, and the top of the parabola through those three.
fn climb<I: Interval>(evaluator: &mut Evaluator<I>, centre: &[Bounds], piece: &[Bounds], values: &mut Members) {
    let domains = &evaluator.tape.parameters;
    // An undefined point has an empty range, whose lower end is infinity: the worst of all.
    let mut height = |values: &[Bounds]| evaluator.evaluate(centre, values).values.lo();
    let mut known_height = None;
    for (index, side) in piece.iter().enumerate().filter(|(_, side)| !side.is_point()) {
        let middle = known_height.unwrap_or_else(|| height(values));
        let mut best = (middle, values.member(index));
        let mut try_value = |value: f64| {
            values.set(index, domains[index].member_near(value));
            let found = height(values);
            if found > best.0 {
                best = (found, values.member(index));
            }
            found
        };
        let (low, high) = (try_value(side.lo), try_value(side.hi));
        let bend = 2.0 * middle - low - high;
        let top = side.mid() + 0.25 * side.width() * (high - low) / bend;
        if bend > 0.0 && side.contains(top) {
            try_value(top);
        }
        known_height = Some(best.0);
        values.set(index, best.1);
    }
}
