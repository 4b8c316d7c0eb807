//! The geometry of planes over a box, which plain inequalities and trees share.

use crate::Bounds;
use crate::margins::FOUR_ROUNDINGS;

/// One side of a box, as seen from the origin of its planes.
pub(super) trait Extent {
    /// The largest value of `slope (x - origin)` over it.
    fn rise(&self, slope: f64) -> f64;
}

/// The largest value over a box of a plane through the origin.
#[inline(always)]
pub(super) fn total_rise(slopes: &[f64], sides: &[impl Extent]) -> f64 {
    sides.iter().zip(slopes).map(|(side, &slope)| side.rise(slope)).sum()
}

/// The same for one such plane less `weight` times another. This is the test of *dominance*: where a piece's upper
/// plane is nowhere above a positive multiple of another's lower plane, the other fails wherever it does, and it may go.
#[inline(always)]
pub(super) fn lead(slopes: &[f64], weight: f64, others: &[f64], sides: &[impl Extent]) -> f64 {
    sides.iter().zip(slopes).zip(others).map(|((side, own), other)| side.rise(own - weight * other)).sum()
}

/// Shrinks a box to where a plane can be positive, given its `peak` over the box, which is positive.
#[inline(always)]
pub(super) fn cut(sides: &mut [Bounds], slope: impl Fn(usize) -> f64, peak: f64) {
    for (index, side) in sides.iter_mut().enumerate() {
        let slope = slope(index);
        if slope.abs() * side.width() > peak {
            // From the end where the plane peaks, it stays positive for this far at most.
            let reach = peak / slope.abs() * (1.0 + FOUR_ROUNDINGS);
            if slope > 0.0 {
                side.lo = side.lo.max((side.hi - reach).next_down());
            } else {
                side.hi = side.hi.min((side.lo + reach).next_up());
            }
        }
    }
}
