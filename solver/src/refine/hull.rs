//! Where a box is still in doubt.

use crate::Bounds;

/// The smallest box around those that the pieces leave in doubt.
#[derive(Default)]
pub(crate) struct Hull(Vec<Bounds>);

impl Hull {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(crate) fn include(&mut self, sides: &[Bounds]) {
        if self.0.is_empty() {
            self.0.extend_from_slice(sides);
        } else {
            self.0.iter_mut().zip(sides).for_each(|(joined, &side)| *joined = joined.hull(side));
        }
    }

    pub(crate) fn sides(&self) -> Option<&[Bounds]> {
        Some(&self.0[..]).filter(|sides| !sides.is_empty())
    }
}
