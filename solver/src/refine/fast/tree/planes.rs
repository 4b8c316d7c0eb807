//! Planes over a box, and the ways to derive one from others without losing a proof.
//!
//! A set of planes stands for the points where all of them are at most zero. An *inner* set holds only
//! points where a clause is true. An *outer* set holds all of them, with room to spare.

use smallvec::SmallVec;

use crate::Bounds;
use crate::evaluate::affine::rise;
use crate::margins::{FOUR_ROUNDINGS, LARGEST_WEIGHT, UNDERFLOW};
use crate::number::extend_hull;
use crate::refine::fast::linear::{Extent, cut, lead, total_rise};
use crate::refine::fast::tuning::*;

/// Where a plane's numbers start: its value at the origin, and then its slopes.
pub(crate) type Plane = usize;
pub(crate) type Set = SmallVec<[Plane; 4]>;

/// Which way a derived plane must err: an inner one upward, and an outer one downward.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Inner,
    Outer,
}

impl Role {
    fn sign(self) -> f64 {
        if self == Self::Inner { 1.0 } else { -1.0 }
    }
}

/// One side of the box.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub(crate) side: Bounds,
    pub(crate) origin: f64,
    pub(crate) radius: f64,
    /// Whether the planes will be needed at its worst value, and not near its middle.
    pub(crate) is_universal: bool,
}

impl Axis {
    pub(crate) fn new(side: Bounds, is_universal: bool) -> Self {
        // Wherever a form exists and slopes along the side, this is its origin too.
        let origin = side.mid();
        Self { side, origin, radius: (side.hi - origin).max(origin - side.lo), is_universal }
    }
}

impl Extent for Axis {
    #[inline(always)]
    fn rise(&self, slope: f64) -> f64 {
        slope.abs() * self.radius
    }
}

/// A sum as a bound from above. One that overflowed to NaN bounds nothing, and must not be lost in a maximum.
#[inline(always)]
fn upper_bound(sum: f64) -> f64 {
    if sum < f64::INFINITY { sum } else { f64::INFINITY }
}

/// The box, and the memory of its planes. A plane has a slope for each axis that there was when it was made.
#[derive(Default)]
pub(crate) struct Planes {
    pub(crate) axes: Vec<Axis>,
    pub(crate) numbers: Vec<f64>,
}

impl Planes {
    pub(crate) fn reset(&mut self, sides: &[Bounds]) {
        self.numbers.clear();
        self.axes.clear();
        self.axes.extend(sides.iter().map(|&side| Axis::new(side, false)));
    }

    /// A level plane, whose slopes may then be set.
    pub(crate) fn level(&mut self, constant: f64) -> Plane {
        let plane = self.numbers.len();
        self.numbers.resize(plane + 1 + self.axes.len(), 0.0);
        self.numbers[plane] = constant;
        plane
    }

    pub(crate) fn constant(&self, plane: Plane) -> f64 {
        self.numbers[plane]
    }

    pub(crate) fn slopes(&self, plane: Plane) -> &[f64] {
        &self.numbers[plane + 1..][..self.axes.len()]
    }

    pub(crate) fn slopes_mut(&mut self, plane: Plane) -> &mut [f64] {
        &mut self.numbers[plane + 1..][..self.axes.len()]
    }

    /// The most that it rises or falls from the origin.
    pub(crate) fn swing(&self, plane: Plane) -> f64 {
        total_rise(self.slopes(plane), &self.axes)
    }

    /// Bounds the rounding of any sum of its terms.
    fn slack(&self, plane: Plane) -> f64 {
        self.slack_at(self.constant(plane), self.swing(plane))
    }

    fn slack_at(&self, constant: f64, swing: f64) -> f64 {
        (constant.abs() + swing) * (FOUR_ROUNDINGS * (self.axes.len() + 8) as f64) + UNDERFLOW
    }

    /// Above its largest value.
    pub(crate) fn peak(&self, plane: Plane) -> f64 {
        let (constant, swing) = (self.constant(plane), self.swing(plane));
        upper_bound(constant + swing + self.slack_at(constant, swing))
    }

    /// Below its least value.
    pub(crate) fn trough(&self, plane: Plane) -> f64 {
        let (constant, swing) = (self.constant(plane), self.swing(plane));
        -upper_bound(swing - constant + self.slack_at(constant, swing))
    }

    /// Above the largest value of `plane - weight * other`.
    fn peak_over(&self, plane: Plane, weight: f64, other: Plane) -> f64 {
        let swing = lead(self.slopes(plane), weight, self.slopes(other), &self.axes);
        upper_bound(
            self.constant(plane) - weight * self.constant(other)
                + swing
                + self.slack(plane)
                + weight.abs() * self.slack(other),
        )
    }

    /// Above its largest value where `sign * bound <= 0`. Any multiple of the bound gives such a
    /// value, and the best is one that cancels a slope.
    fn peak_where(&self, plane: Plane, sign: f64, bound: Plane) -> f64 {
        let ratios = self.slopes(plane).iter().zip(self.slopes(bound)).map(|(own, other)| own / other);
        let weights = ratios.filter(|ratio| sign * ratio > 0.0 && ratio.abs() < LARGEST_WEIGHT);
        weights.fold(f64::INFINITY, |least, ratio| least.min(self.peak_over(plane, ratio, bound)))
    }

    /// The sum of some planes with weights that are not negative.
    pub(crate) fn combined(&mut self, role: Role, terms: impl IntoIterator<Item = (f64, Plane)>) -> Plane {
        let sum = self.level(0.0);
        let (mut slack, mut count) = (UNDERFLOW, 0.0);
        for (weight, plane) in terms {
            (slack, count) = (slack + weight * self.slack(plane), count + 1.0);
            (0..=self.axes.len()).for_each(|index| self.numbers[sum + index] += weight * self.numbers[plane + index]);
        }
        self.numbers[sum] += role.sign() * slack * (1.0 + count / 16.0);
        sum
    }

    /// A copy that is higher by `shift`.
    fn shifted(&mut self, role: Role, plane: Plane, shift: f64) -> Plane {
        let (copy, slack) = (self.numbers.len(), self.slack(plane) + shift.abs() * (FOUR_ROUNDINGS));
        self.numbers.extend_from_within(plane..=plane + self.axes.len());
        self.numbers[copy] += shift + role.sign() * slack;
        copy
    }

    /// The plane in the other axes alone, with the last at its highest over `part`, or with `sign` -1 its lowest.
    pub(crate) fn at_extreme(&mut self, role: Role, plane: Plane, sign: f64, part: Bounds) -> Plane {
        let last = self.axes.len() - 1;
        self.shifted(role, plane, sign * rise(sign * self.slopes(plane)[last], self.axes[last].origin, part))
    }

    /// Where some value of the last axis in `part` satisfies all the planes: Fourier and Motzkin's elimination.
    pub(crate) fn projected(&mut self, role: Role, set: &Set, part: Bounds) -> Set {
        let last = self.axes.len() - 1;
        let mut projected: Set = set.iter().map(|&plane| self.at_extreme(role, plane, -1.0, part)).collect();
        for (&rising, &falling) in set.iter().flat_map(|first| set.iter().map(move |second| (first, second))) {
            let (up, down) = (self.slopes(rising)[last], -self.slopes(falling)[last]);
            if up > 0.0 && down > 0.0 {
                // What rounding leaves of the last slope is within the slack.
                projected.push(self.combined(role, [(down / (up + down), rising), (up / (up + down), falling)]));
            }
        }
        projected
    }

    /// How high a weighted sum of two planes is at the worst universal values and the middle of the others.
    fn height(&self, [(by_a, a), (by_b, b)]: [(f64, Plane); 2]) -> f64 {
        let slopes = self.slopes(a).iter().zip(self.slopes(b)).zip(&self.axes).filter(|(_, axis)| axis.is_universal);
        let swing: f64 = slopes.map(|((of_a, of_b), axis)| (by_a * of_a + by_b * of_b).abs() * axis.radius).sum();
        by_a * self.constant(a) + by_b * self.constant(b) + swing
    }

    /// An inner plane for "either is at most zero": the best mean of the two. `None` if that is so throughout.
    fn either(&mut self, a: Plane, b: Plane) -> Option<(f64, Plane)> {
        if self.peak_where(a, -1.0, b) <= 0.0 {
            return None;
        }
        let [per_a, per_b] = [a, b].map(|plane| 1.0 / (self.swing(plane) + 1e-100));
        let mean = |share: f64| [(share * per_a, a), ((1.0 - share) * per_b, b)];
        let slopes = self.slopes(a).iter().zip(self.slopes(b)).zip(&self.axes);
        let cancelling = slopes.filter(|((of_a, of_b), axis)| axis.is_universal && *of_a * *of_b < 0.0);
        let shares = cancelling.map(|((of_a, of_b), _)| of_b * per_b / (of_b * per_b - of_a * per_a)).chain([1.0, 0.0]);
        let (height, share) =
            shares.map(|share| (self.height(mean(share)), share)).min_by(|a, b| a.0.total_cmp(&b.0))?;
        // Scaled so that it compares with the planes that it comes from.
        let total = share * per_a + (1.0 - share) * per_b;
        let plane = match share {
            0.0 => b,
            1.0 => a,
            _ => self.combined(Role::Inner, mean(share).map(|(weight, plane)| (weight / total, plane))),
        };
        Some((height, plane))
    }

    /// An inner set for the union of two.
    pub(crate) fn inner_union(&mut self, a: Set, b: &Set) -> Set {
        let height = |planes: &Self, set: &Set| {
            let heights =
                set.iter().map(|&plane| planes.height([(1.0 / (planes.swing(plane) + 1e-100), plane), (0.0, plane)]));
            heights.fold(f64::NEG_INFINITY, f64::max)
        };
        let (mut means, mut highest) = (Set::new(), f64::NEG_INFINITY);
        for (&first, &second) in a.iter().flat_map(|first| b.iter().map(move |second| (first, second))) {
            if let Some((height, plane)) = self.either(first, second) {
                highest = highest.max(height);
                means.extend(Some(plane).filter(|plane| !means.contains(plane)));
            }
        }
        let (of_a, of_b) = (height(self, &a), height(self, b));
        match highest < of_a.min(of_b) - MEAN_ADVANTAGE {
            true => means,
            false if of_a <= of_b => a,
            false => b.clone(),
        }
    }

    /// `plane`, lowered until it is an outer plane of each of the sets too.
    pub(crate) fn around<'s>(&mut self, plane: Plane, sets: impl Iterator<Item = &'s Set>) -> Plane {
        let own = Set::from_slice(&[plane]);
        let shift = sets.map(|set| self.excess(set, &own)).fold(0.0, f64::max);
        self.shifted(Role::Outer, plane, -shift)
    }

    /// How high an inner set's planes can be on an outer set. At zero or below, the outer set is within the inner one.
    pub(crate) fn excess(&self, outer: &Set, inner: &Set) -> f64 {
        let highest = |&plane: &Plane| {
            outer.iter().fold(self.peak(plane), |least, &bound| least.min(self.peak_where(plane, 1.0, bound)))
        };
        inner.iter().map(highest).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Leaves the `most` highest planes. Those of an inner set rise until they imply the rest.
    pub(crate) fn thin(&mut self, role: Role, set: &mut Set, most: usize) {
        if set.len() <= most {
            return;
        }
        let mut ranked: Vec<_> = set.iter().map(|&plane| (self.peak(plane), plane)).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (kept, rest) = ranked.split_at(most);
        let mut shifts = vec![0.0_f64; most];
        for &(_, plane) in rest.iter().filter(|_| role == Role::Inner) {
            let excesses = kept.iter().map(|&(_, other)| self.peak_over(plane, 1.0, other)).zip(0..);
            let (excess, nearest) = excesses.min_by(|a, b| a.0.total_cmp(&b.0)).expect("some are kept");
            shifts[nearest] = shifts[nearest].max(excess);
        }
        *set = kept.iter().zip(shifts).map(|(&(_, plane), shift)| self.shifted(role, plane, shift)).collect();
    }

    /// Shrinks the last few sides to where `sign * plane` can be positive, and returns whether it can anywhere.
    /// They must lie within their axes.
    pub(crate) fn narrow(&self, plane: Plane, sign: f64, sides: &mut [Bounds]) -> bool {
        let (slopes, first) = (self.slopes(plane), self.axes.len() - sides.len());
        let side = |index: usize| index.checked_sub(first).map_or(self.axes[index].side, |own| sides[own]);
        let rises =
            self.axes.iter().enumerate().map(|(index, axis)| rise(sign * slopes[index], axis.origin, side(index)));
        let peak = upper_bound(sign * self.constant(plane) + rises.sum::<f64>() + self.slack(plane));
        if peak > 0.0 {
            cut(sides, |own| sign * slopes[first + own], peak);
        }
        peak > 0.0
    }

    /// Shrinks the last few sides to where a clause with this inner set may fail.
    pub(crate) fn narrow_to_undecided(&self, inner: &Set, sides: &mut [Bounds]) {
        let narrowed = |&plane: &Plane| {
            let mut part = SmallVec::<[Bounds; 8]>::from_slice(sides);
            self.narrow(plane, 1.0, &mut part).then_some(part)
        };
        let mut parts = inner.iter().filter_map(narrowed);
        if let Some(mut hull) = parts.next() {
            parts.for_each(|part| extend_hull(&mut hull, &part));
            sides.copy_from_slice(&hull);
        }
    }
}
