//! From a box's planes to those of its staircase.

use super::cell::recycled;
use super::tuning::*;
use crate::Bounds;
use crate::evaluate::affine::rise;
use crate::margins::{FOUR_ROUNDINGS, MOST_HEIGHTS, UNDERFLOW};
use crate::paving::staircase::{INNER_CEILING, KEPT_CEILING, MOST_LEVEL_BITS, Staircase};
use crate::refine::heaviest;

/// One piece on the box in hand, or one witness, which has only a lower plane.
#[derive(Clone, Copy)]
pub(crate) struct PlanePair {
    /// The values at the origin of the planes that its largest value is between.
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// Where its slopes along the variables start.
    pub(crate) slopes: usize,
}

/// The planes over one box.
pub(crate) struct Scene<'a> {
    pub(crate) origin: &'a [f64],
    pub(crate) slopes: &'a [f64],
    pub(crate) excluding: &'a [PlanePair],
}

impl Scene<'_> {
    /// The least and the largest value over the box of a plane through the origin.
    #[inline(always)]
    fn span(&self, planes: PlanePair, sides: &[Bounds]) -> (f64, f64) {
        let (slopes, origin) = (&self.slopes[planes.slopes..][..sides.len()], &self.origin[..sides.len()]);
        let (mut least, mut most) = (0.0, 0.0);
        for index in 0..sides.len() {
            least -= rise(-slopes[index], origin[index], sides[index]);
            most += rise(slopes[index], origin[index], sides[index]);
        }
        (least, most)
    }

    /// Whether each upper plane is below zero somewhere in the box.
    #[inline(always)]
    pub(super) fn can_all_hold(&self, mut pieces: impl ExactSizeIterator<Item = PlanePair>, sides: &[Bounds]) -> bool {
        pieces.len() <= MOST_PLANES
            && pieces.all(
                #[inline(always)]
                |planes| planes.upper + self.span(planes, sides).0 < 0.0,
            )
    }
}

/// The buffers that staircases are made in: one for each role of a plane.
#[derive(Default)]
pub(crate) struct Builder([Vec<i32>; 4]);

impl Builder {
    /// A staircase of one column, unless the planes can decide no part of the box. `inner` has
    /// either all the pieces in play, or none.
    #[inline(always)]
    pub(crate) fn build(
        &mut self,
        scene: &Scene,
        inner: impl ExactSizeIterator<Item = PlanePair> + Clone,
        sides: &[Bounds],
        spare: &mut Box<[i32]>,
    ) -> Option<Staircase> {
        let (count, kept) = (sides.len(), &scene.excluding[..scene.excluding.len().min(MOST_PLANES)]);
        // The height is the steepest side of the plane that is highest for its tilt.
        let (mut highest, mut steepest) = (f64::NEG_INFINITY, None);
        let mut consider = |planes: PlanePair, constant: f64| {
            let (least, most) = scene.span(planes, sides);
            let level = (constant + most) / (most - least);
            if level > highest {
                (highest, steepest) = (level, Some(planes.slopes));
            }
        };
        for planes in inner.clone() {
            consider(planes, planes.upper);
        }
        for &planes in if inner.len() == 0 { kept } else { &[] } {
            consider(planes, planes.lower);
        }
        let tilts = sides.iter().zip(&scene.slopes[steepest?..]).map(|(side, slope)| slope.abs() * side.width());
        let height = heaviest(tilts, f64::MIN_POSITIVE)?;
        // Levels stay far enough apart for their doubles to differ.
        let side = sides[height];
        let room = side.width() / (FOUR_ROUNDINGS * side.hi.max(-side.lo) + UNDERFLOW);
        let level_bits = (room as u32).checked_ilog2()?.min(MOST_LEVEL_BITS);

        self.0.iter_mut().for_each(Vec::clear);
        let top = f64::from(1 << level_bits);
        for planes in inner {
            self.add(scene, INNER_CEILING, planes.upper, planes.slopes, sides, height, top)?;
        }
        for planes in kept {
            self.add(scene, KEPT_CEILING, planes.lower, planes.slopes, sides, height, top)?;
        }
        let ([planes, later @ ..], mut ends) = (&mut self.0, [0; 4]);
        for (role, end) in ends.iter_mut().enumerate() {
            planes.extend(role.checked_sub(1).map_or(&[][..], |index| &later[index]));
            *end = (planes.len() / (1 + count)) as u16;
        }
        Some(Staircase {
            planes: recycled(spare, planes),
            ends,
            height: height as u8,
            level_bits: level_bits as u8,
            doublings: 0,
        })
    }

    /// Solves `constant + Σ slope (x - origin) <= 0` for the height. `ceiling` is its role if it
    /// rises with the height; the role after that is the floor. `None` if its numbers overflow.
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn add(
        &mut self,
        scene: &Scene,
        ceiling: usize,
        constant: f64,
        start: usize,
        sides: &[Bounds],
        height: usize,
        top: f64,
    ) -> Option<()> {
        let (slopes, origin) = (&scene.slopes[start..][..sides.len()], &scene.origin[..sides.len()]);
        // An inner bound errs low, and a kept one high.
        let (is_inner, lift) = (ceiling == INNER_CEILING, slopes[height] * sides[height].width());
        let (mut corner, mut size, mut rounding) = (constant + if lift < 0.0 { lift } else { 0.0 }, 0.0, 0.0);
        for index in 0..sides.len() {
            let (slope, side) = (slopes[index], sides[index]);
            corner += slope * (side.lo - origin[index]);
            size += slope.abs() * side.width();
            // The form's error covers the rounding of these sums, but not that of the lines between columns and levels.
            rounding += slope.abs() * (side.lo.abs() + side.hi.abs()) * (0.5 * FOUR_ROUNDINGS);
        }
        // Tilting turns an inner plane about the bottom of the box, and a kept one about the top.
        let least_lift = (corner.abs() + size + rounding) * (1.0 / MOST_HEIGHTS) + UNDERFLOW;
        let steepness = if lift.abs() > least_lift { lift.abs() } else { least_lift };
        let corner = if is_inner { corner + rounding } else { corner - rounding + (lift.abs() - steepness) };
        // Each of the numbers is cut to a whole one.
        let (per_level, margin) = (-top / steepness, 2 + sides.len() as i32);
        // A cast would turn a NaN into a level.
        (corner + steepness + size).is_finite().then_some(())?;
        let numbers = &mut self.0[ceiling + usize::from(lift < 0.0)];
        numbers.push((corner * per_level) as i32 + if is_inner { -margin } else { margin });
        numbers.extend(
            (0..sides.len()).map(|index| {
                if index == height { 0 } else { (slopes[index] * sides[index].width() * per_level) as i32 }
            }),
        );
        Some(())
    }
}
