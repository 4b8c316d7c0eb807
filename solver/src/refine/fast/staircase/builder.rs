//! From a box's brackets to the planes of its staircase.

use super::{Heights, INNER_CEILING, KEPT_CEILING, Staircase};
use crate::Bounds;
use crate::evaluate::affine::{Form, total_rise};
use crate::refine::fast::contraction::Bracket;
use crate::refine::heaviest;

/// With more pieces than this, a box is far from decided, and its columns would cost too much.
const MOST_PIECES: usize = 24;
/// A plane is tilted until its slope along the height is at least this share of its size.
const LEAST_TILT: f64 = 1e-12;

/// The buffers that staircases are made in.
#[derive(Default)]
pub(crate) struct Builder {
    pub(super) heights: Heights,
    pub(super) numbers: Vec<f64>,
}

impl Builder {
    /// A staircase of one column, unless the planes can decide no part of the box.
    #[inline(always)]
    pub(crate) fn build<'a>(
        &mut self,
        sides: &[Bounds],
        pieces: impl ExactSizeIterator<Item = (Bracket, Form<'a>)> + Clone,
        witnesses: impl Iterator<Item = (Bracket, Form<'a>)> + Clone,
        identify: bool,
    ) -> Option<Staircase> {
        if pieces.len() > MOST_PIECES {
            return None;
        }
        let can_hold = |(bracket, form): (Bracket, Form)| {
            bracket.has_form() && bracket.upper < total_rise(-1.0, form.slopes, form.origin, sides)
        };
        let has_inner_planes = identify && pieces.clone().all(can_hold);
        // The height is the steepest side of the plane that is highest for its tilt.
        let (mut highest, mut steepest) = (f64::NEG_INFINITY, None);
        let with_forms = pieces.filter(|(bracket, _)| bracket.has_form());
        let lower_planes = witnesses.chain(with_forms.clone());
        for (bracket, form) in lower_planes.clone().filter(|(bracket, _)| bracket.has_form() || !has_inner_planes) {
            let (up, down) =
                (total_rise(1.0, form.slopes, form.origin, sides), total_rise(-1.0, form.slopes, form.origin, sides));
            let level = (if has_inner_planes { bracket.upper } else { bracket.lower } + up) / (up + down);
            if level > highest && (has_inner_planes || level > 0.0) {
                (highest, steepest) = (level, Some(form));
            }
        }
        let steepest = steepest?;
        let tilts = sides.iter().zip(steepest.slopes).map(|(side, slope)| slope.abs() * side.width());
        let height = heaviest(tilts, f64::MIN_POSITIVE).filter(|&height| sides[height].width() > 1e-100)?;

        self.numbers.clear();
        self.numbers.extend_from_slice(&steepest.origin[..sides.len()]);
        self.numbers.resize(2 * sides.len(), 1.0);
        for (bracket, form) in with_forms.filter(|_| has_inner_planes) {
            self.add_plane(INNER_CEILING, bracket.upper, &form, sides, height);
        }
        // One lower plane for each constraint does nearly all the excluding.
        let best_of_constraint = |bracket: Bracket| {
            lower_planes
                .clone()
                .all(|(rival, _)| rival.constraint != bracket.constraint || rival.lower <= bracket.lower)
        };
        for (bracket, form) in lower_planes.clone() {
            if bracket.lower + total_rise(1.0, form.slopes, form.origin, sides) > 0.0 && best_of_constraint(bracket) {
                self.add_plane(KEPT_CEILING, bracket.lower, &form, sides, height);
            }
        }
        Some(Staircase { height, numbers: self.numbers[..].into(), has_inner_planes })
    }

    /// Solves `constant + Σ slope (x - origin) <= 0` for the height. `ceiling` is its role if it
    /// rises with the height; the role after that is the floor.
    #[inline(always)]
    fn add_plane(&mut self, ceiling: usize, constant: f64, form: &Form, sides: &[Bounds], height: usize) {
        // An inner bound errs low, and a kept one high.
        let safe = if ceiling == INNER_CEILING { -1.0 } else { 1.0 };
        let (origin, slope, side) = (form.origin[height], form.slopes[height], sides[height]);
        let reach = (side.hi - origin).max(origin - side.lo);
        let least_tilt = LEAST_TILT * (form.centre.abs() + form.range.width() + form.error + constant.abs());
        let (steepness, constant) = if slope.abs() * reach > least_tilt {
            (slope.abs(), constant)
        } else {
            (least_tilt / reach, constant - safe * 2.0 * least_tilt)
        };
        let (is_floor, per_height) = (slope < 0.0, -1.0 / steepness);
        // The form's error covers the rounding of its terms, but not that of sums with the origin.
        let rounding = origin.abs() * (sides.len() + 4) as f64 * f64::EPSILON;
        let level = if is_floor { -origin } else { origin } + constant * per_height + safe * rounding;
        self.numbers.extend([(ceiling + usize::from(is_floor)) as f64, level]);
        self.numbers
            .extend((0..sides.len()).map(|index| if index == height { 0.0 } else { form.slopes[index] * per_height }));
    }
}
