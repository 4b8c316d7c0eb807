//! Staircases of random planes: their boxes against the planes in multiprecision, and against their census.

use std::convert::Infallible;

use fastrand::Rng;

use super::forms::plane_at;
use super::random::{cases, member};
use crate::number::lanes::instruction_sets;
use crate::paving::Census;
use crate::paving::staircase::Staircase;
use crate::refine::fast::stairs::{Builder, PlanePair, Scene};
use crate::{Bounds, Location};

struct Trial {
    rng: Rng,
    sides: Vec<Bounds>,
    origin: Vec<f64>,
    slopes: Vec<f64>,
    planes: Vec<PlanePair>,
    staircase: Staircase,
}

impl Trial {
    /// Far from zero, the spacing of the doubles is much larger than a plane's error. PlanePair come
    /// in fans of nearly equal ones, and some are all but parallel to the height.
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let dimensions = rng.usize(2..=5);
        let origin: Vec<_> = (0..dimensions).map(|_| (rng.f64() - 0.5) * 10f64.powi(rng.i32(0..9))).collect();
        let sides: Vec<_> = origin.iter().map(|middle| Bounds::new(middle - 0.5, middle + 0.5)).collect();
        let (mut slopes, mut planes) = (Vec::new(), Vec::new());
        for _ in 0..rng.u8(1..=3) {
            let leading: Vec<_> =
                (0..dimensions).map(|_| (rng.f64() - 0.5) * rng.choice([1.0, 1.0, 1e-4]).unwrap()).collect();
            let (level, spread) = (
                0.3 * (rng.f64() - 0.8) * leading.iter().map(|slope| slope.abs()).sum::<f64>(),
                0.1_f64.powi(rng.i32(1..5)),
            );
            for _ in 0..rng.choice([1, 1, 6]).unwrap() {
                let (centre, error) =
                    (level * (1.0 + spread * rng.f64()), 1e-14 + rng.choice([0.0, 0.01]).unwrap() * level.abs());
                planes.push(PlanePair { lower: centre - error, upper: centre + error, slopes: slopes.len() });
                slopes.extend(leading.iter().map(|slope| slope * (1.0 + spread * rng.f64())));
            }
        }
        let scene = Scene { origin: &origin, slopes: &slopes, excluding: &planes };
        let inner = planes.iter().copied().take(if rng.u8(..8) == 0 { 0 } else { usize::MAX });
        let mut staircase = Builder::default().build(&scene, inner, &sides, &mut Box::default()).unwrap();
        for _ in 0..rng.choice([0, 2, 4, 6, 9, 11, 12, 13, 14, 15]).unwrap() {
            let side = (usize::from(staircase.height) + rng.usize(1..dimensions)) % dimensions;
            staircase.doublings += u64::from(staircase.doublings >> (4 * side) & 15 < 12) << (4 * side);
        }
        Self { rng, sides, origin, slopes, planes, staircase }
    }

    /// The boxes that meet a region.
    fn boxes(&self, region: &[Bounds]) -> Vec<(Location, Vec<Bounds>)> {
        let mut boxes = Vec::new();
        let Ok(()) = self.staircase.try_for_each::<Infallible>(&self.sides, region, &mut |kind, sides| {
            let meets = sides.iter().zip(region).all(|(side, limit)| side.lo <= limit.hi && limit.lo <= side.hi);
            boxes.extend(meets.then(|| (kind, sides.to_vec())));
            Ok(())
        });
        boxes
    }

    /// Whether a plane is above zero at a point, once it is moved from its `level` to the middle of its error.
    fn is_above(&self, planes: PlanePair, level: f64, point: &[f64]) -> bool {
        let terms = (0..point.len()).map(|side| [point[side], self.origin[side], self.slopes[planes.slopes + side]]);
        plane_at(level + 0.9e-14_f64.copysign(planes.lower + planes.upper - 2.0 * level), terms) > 0.0
    }
}

#[test]
fn columns_keep_to_their_side_of_every_plane() {
    let (mut inner, mut excluded) = (0, 0);
    for seed in cases(150) {
        let mut trial = Trial::new(seed);
        let (boxes, height) = (trial.boxes(&trial.sides), usize::from(trial.staircase.height));
        for _ in 0..40 {
            // A corner of a box, or just beyond it, or anywhere.
            let sides =
                trial.rng.choice(&boxes).filter(|_| trial.rng.u8(..5) > 0).map_or(&trial.sides, |found| &found.1);
            let mut point: Vec<_> = sides
                .iter()
                .map(|&side| {
                    if trial.rng.u8(..5) > 0 {
                        [side.lo, side.hi][trial.rng.usize(..2)]
                    } else {
                        member(&mut trial.rng, side)
                    }
                })
                .collect();
            for (index, coordinate) in point.iter_mut().enumerate() {
                let is_outward = (*coordinate == sides[index].hi) == (index == height);
                let moved = if is_outward { coordinate.next_up() } else { coordinate.next_down() };
                *coordinate = if trial.rng.bool() {
                    moved.clamp(trial.sides[index].lo, trial.sides[index].hi)
                } else {
                    *coordinate
                };
            }
            let found = trial.boxes(&point.iter().copied().map(Bounds::point).collect::<Vec<_>>());
            let scanned =
                boxes.iter().filter(|(_, sides)| sides.iter().zip(&point).all(|(side, &at)| side.contains(at)));
            assert_eq!(found.len(), scanned.count(), "seed {seed}");
            if found.is_empty() {
                assert!(
                    trial.planes.iter().any(|&planes| trial.is_above(planes, planes.lower, &point)),
                    "seed {seed}: {point:?} is excluded"
                );
                excluded += 1;
            } else if found.iter().any(|found| found.0 == Location::Inner) {
                assert!(
                    !trial.planes.iter().any(|&planes| trial.is_above(planes, planes.upper, &point)),
                    "seed {seed}: {point:?} is inner"
                );
                inner += 1;
            }
        }
    }
    assert!(inner > 1000 && excluded > 500, "only {inner} inner and {excluded} excluded points");
}

#[test]
fn the_census_counts_the_boxes_that_are_listed_on_every_instruction_set() {
    for seed in cases(400) {
        let trial = Trial::new(seed);
        let boxes = trial.boxes(&trial.sides);
        let volumes = |kind| {
            boxes
                .iter()
                .filter(move |found| found.0 == kind)
                .map(|found| found.1.iter().map(|side| side.width()).product::<f64>())
        };
        for instruction_set in instruction_sets() {
            let tally = Census::new(instruction_set).tally(&trial.staircase, trial.sides.len(), 1.0);
            for (kind, count, share) in [
                (Location::Inner, tally.inner_boxes, tally.inner_share),
                (Location::Boundary, tally.boundary_boxes, tally.boundary_share),
            ] {
                assert_eq!(volumes(kind).count(), count as usize, "seed {seed}");
                assert!((volumes(kind).sum::<f64>() - share).abs() < 1e-6, "seed {seed}: {tally:?}");
            }
            let mut tallest: f64 = 0.0;
            trial.staircase.for_tall_inner(&trial.sides, |sides| {
                tallest = tallest.max(sides.iter().map(|side| side.width()).product())
            });
            assert!((tallest - tally.largest_share).abs() <= 1e-3 * tallest, "seed {seed}");
            assert!(
                (volumes(Location::Inner).fold(0.0, f64::max) - tally.largest_share).abs()
                    <= 1e-3 * tally.largest_share,
                "seed {seed}"
            );
        }
    }
}
