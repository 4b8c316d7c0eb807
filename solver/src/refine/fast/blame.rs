//! From the error that is attributed to each side of a box, its *blame*, to the side that is split. Any choice is sound.

use super::tuning::*;
use crate::Bounds;
use crate::refine::Space;

/// Blame is only an estimate, so that of a side fades once another with blame is far wider.
#[derive(Clone, Copy)]
pub(crate) struct Fading(f64);

impl Fading {
    /// `shares` are the relative widths of the sides with blame. Fading starts at a side `elongation` times narrower than the widest.
    #[inline(always)]
    pub(crate) fn new(elongation: f64, shares: impl Iterator<Item = f64>) -> Self {
        Self(elongation / shares.fold(f64::MIN_POSITIVE, f64::max))
    }

    #[inline(always)]
    pub(crate) fn of(self, blame: f64, share: f64) -> f64 {
        let fade = (share * self.0).min(1.0);
        blame * fade * fade
    }
}

/// The side with the most `blame`, which is given its index and its relative width.
#[inline(always)]
pub(super) fn side_to_split(space: &Space, sides: &[Bounds], blame: impl Fn(usize, f64) -> f64) -> Option<usize> {
    space.split(sides, |index, share| blame(index, share) + WIDTH_WEIGHT * share).map(|(index, _)| index)
}
