//! The smallest box around some others.

use crate::Bounds;

/// Widens a box until it holds another.
#[inline]
pub(crate) fn extend_hull(hull: &mut [Bounds], sides: &[Bounds]) {
    hull.iter_mut().zip(sides).for_each(|(joined, &side)| *joined = joined.hull(side));
}

/// A hull that may be of no box yet.
#[derive(Default)]
pub(crate) struct Hull(Vec<Bounds>);

impl Hull {
    pub(crate) fn of<'a>(boxes: impl IntoIterator<Item = &'a [Bounds]>) -> Vec<Bounds> {
        let mut hull = Self::default();
        boxes.into_iter().for_each(|sides| hull.include(sides));
        hull.0
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(crate) fn include(&mut self, sides: &[Bounds]) {
        if self.0.is_empty() { self.0.extend_from_slice(sides) } else { extend_hull(&mut self.0, sides) }
    }

    pub(crate) fn sides(&self) -> Option<&[Bounds]> {
        Some(&self.0[..]).filter(|sides| !sides.is_empty())
    }
}
