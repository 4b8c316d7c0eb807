//! How a parameter's domain is sampled and stepped through: evenly, or by decades where it spans many.

use super::tuning::*;
use crate::Bounds;

#[derive(Clone, Copy)]
pub(super) struct Ruler {
    side: Bounds,
    /// Below this magnitude it is even. Infinite if it is so throughout.
    unit: f64,
    start: f64,
    length: f64,
}

impl Ruler {
    pub(super) fn new(side: Bounds) -> Self {
        let nearest = side.lo.max(-side.hi);
        let unit = if nearest > 0.0 { nearest.max(1e-6 * side.width().min(1.0)) } else { 1.0 };
        let unit = if side.hi.max(-side.lo) > WIDE * unit { unit } else { f64::INFINITY };
        let ruler = Self { side, unit, start: 0.0, length: 1.0 };
        Self { start: ruler.share(side.lo), length: ruler.share(side.hi) - ruler.share(side.lo), ..ruler }
    }

    /// From 0 to 1 over the domain.
    pub(super) fn share(self, value: f64) -> f64 {
        (if self.unit.is_finite() { (value / self.unit).asinh() } else { value } - self.start) / self.length
    }

    pub(super) fn value(self, share: f64) -> f64 {
        match (share, self.start + share * self.length) {
            (..=0.0, _) => self.side.lo,
            (1.0.., _) => self.side.hi,
            (_, place) if self.unit.is_finite() => self.unit * place.sinh(),
            (_, place) => place,
        }
    }

    /// How fast the value grows with the share there.
    pub(super) fn pace(self, value: f64) -> f64 {
        if self.unit.is_finite() { (self.length * value.hypot(self.unit)).min(f64::MAX) } else { self.length }
    }
}
