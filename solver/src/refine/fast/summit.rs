//! A piece of one parameter replaced by a single value of it, from the form of the slope along it.
//!
//! A sweep at one value has no error from the piece's width. A *summit* is one value for all of a
//! concave piece. *Tops* are for a box over which the worst value wanders far: where the function is
//! linear in the variables, a few dozen of them give thin planes over however large a box.

use super::gradient::{deviation, gain};
use super::tuning::*;
use crate::Bounds;
use crate::evaluate::affine::Form;
use crate::margins::{FEW_ROUNDINGS, LEAST_CURVATURE, RIDGE_RESERVE};
use crate::model::Domain;

/// One value that stands for the worst values of a piece.
#[derive(Clone, Copy)]
pub(crate) struct Summit {
    /// The part of the piece that has them.
    pub(crate) side: Bounds,
    /// That value at the box's origin. At every point of the box it is in the piece and in the true domain.
    pub(crate) value: f64,
    /// It moves by this much for each unit that the variables add to the slope's plane.
    pub(crate) drift: f64,
    /// At every point of the box, the function is higher at them than at that value by no more than this.
    pub(crate) excess: f64,
    /// Whether the excess comes from the width of `side`, and not from a bound on the slope at the value.
    pub(crate) is_by_width: bool,
}

impl Summit {
    /// How fast the value moves with each variable.
    #[inline(always)]
    pub(crate) fn shears(self, slope: Form, variables: usize) -> impl Iterator<Item = f64> {
        (0..variables).map(move |input| self.drift * slope.slope(input))
    }
}

/// The parts of a piece in which a continuous function can be largest over its whole domain.
pub(crate) struct Tops {
    /// The domain's ends, unless the function rises away from them.
    pub(crate) ends: [Option<Bounds>; 2],
    /// The values at which the slope may be zero.
    pub(crate) level: Option<Summit>,
}

/// The values at which the slope's plane is within `deviation` of zero. Its curvature must not be zero.
#[inline(always)]
fn zeros(slope: Form, variables: usize, deviation: f64) -> Bounds {
    let [first, second] = [-deviation, deviation]
        .map(|offset| slope.origin(variables) - (slope.centre() + offset) / slope.slope(variables));
    Bounds::new(first.min(second).next_down(), first.max(second).next_up())
}

/// The summit of a piece on which the function is concave. It stands for the piece's own worst values.
/// With `follows`, it is a *ridge*: its value moves with the slope's zero, as far as the piece lets it.
#[inline]
pub(crate) fn summit(slope: Form, variables: usize, domain: Domain, follows: bool) -> Option<Summit> {
    let (piece, origin, curvature) = (slope.side(variables), slope.origin(variables), slope.slope(variables));
    if !slope.exists() || curvature > -LEAST_CURVATURE {
        return None;
    }
    let (deviation, inside) = (deviation(slope, variables), domain.inner());
    let zeros = zeros(slope, variables, deviation);
    let side = Bounds::new(zeros.lo.clamp(piece.lo, piece.hi), zeros.hi.clamp(piece.lo, piece.hi));
    let allowed = Bounds::new(side.lo.max(inside.lo), side.hi.min(inside.hi));
    let value = (origin - slope.centre() / curvature).max(allowed.lo).min(allowed.hi);
    // The value takes up a share of the variables' swing of the slope, and so moves by `reach` at most.
    let (swing, room) =
        (deviation - slope.error(), (value - allowed.lo).min(allowed.hi - value) * (1.0 - FEW_ROUNDINGS));
    let share = if follows && swing > FEW_ROUNDINGS / RIDGE_RESERVE * deviation {
        (-curvature * room / swing * (1.0 - RIDGE_RESERVE)).min(1.0)
    } else {
        0.0
    };
    let (reach, deviation) = (share * swing / -curvature, deviation - share * swing * (1.0 - RIDGE_RESERVE));
    let (there, bend) = (slope.centre() + curvature * (value - origin), -0.5 * curvature);
    let excess = gain(deviation + there, bend, side.hi - value + 2.0 * reach).max(gain(
        deviation - there,
        bend,
        value - side.lo + 2.0 * reach,
    )) * (1.0 + FEW_ROUNDINGS);
    allowed.contains(value).then_some(Summit { side, value, drift: share / -curvature, excess, is_by_width: false })
}

/// The tops of a piece, if the slope has a form. Unlike a [`summit`], they say nothing of the piece's
/// other values, so the function must have no jump anywhere in the domain.
#[inline]
pub(crate) fn tops(slope: Form, variables: usize, domain: Domain) -> Option<Tops> {
    let (piece, curvature, range, inside) =
        (slope.side(variables), slope.slope(variables), slope.range(), domain.inner());
    let core =
        Bounds::new((inside.lo + RIM * inside.width()).next_up(), (inside.hi - RIM * inside.width()).next_down());
    if !slope.exists() || core.lo >= core.hi {
        return None;
    }
    let deviation = deviation(slope, variables);
    let may_rise_outward = |end: Bounds, outward: f64| {
        let at = |value: f64| outward * (slope.centre() + curvature * (value - slope.origin(variables)));
        end.lo < end.hi && at(end.lo).max(at(end.hi)) > -deviation
    };
    let ends =
        [(Bounds::new(piece.lo, piece.hi.min(core.lo)), -1.0), (Bounds::new(piece.lo.max(core.hi), piece.hi), 1.0)]
            .map(|(end, outward)| may_rise_outward(end, outward).then_some(end));
    let zeros = if curvature.abs() > LEAST_CURVATURE { zeros(slope, variables, deviation) } else { piece };
    let side = Bounds::new(piece.lo.max(core.lo).max(zeros.lo), piece.hi.min(core.hi).min(zeros.hi));
    let level = (side.lo < side.hi && range.contains(0.0)).then(|| {
        // The variables move the slope's plane by the same amount all along the piece. So at a distance d
        // from a zero of the slope, it is within twice the error of `curvature d`.
        let (value, bend) = (side.mid(), 0.5 * curvature);
        let (room, spread) = ((side.hi - value).max(value - side.lo), 2.0 * slope.error());
        let rise = if bend > LEAST_CURVATURE { gain(spread, bend, room) } else { room * (spread + bend.abs() * room) };
        let level = Summit { side, value, drift: 0.0, excess: rise * (1.0 + FEW_ROUNDINGS), is_by_width: true };
        let is_better =
            |summit: &Summit| summit.excess < level.excess && core.lo <= summit.side.lo && summit.side.hi <= core.hi;
        summit(slope, variables, domain, false).filter(is_better).unwrap_or(level)
    });
    Some(Tops { ends, level })
}
