//! Columns against their planes in multiprecision.

use std::iter::{empty, once};

use fastrand::Rng;

use super::forms::plane_at;
use crate::Bounds;
use crate::evaluate::affine::Form;
use crate::refine::fast::contraction::Bracket;
use crate::refine::fast::staircase::{Builder, Column, Heights, line};
use crate::testing::random::cases;

const COLUMNS: usize = 4;

/// Far from zero, the spacing of the doubles is much larger than a plane's error.
#[test]
fn columns_keep_to_their_side_of_a_plane_however_far_from_zero() {
    let mut checked = 0;
    for seed in cases(300) {
        let rng = &mut Rng::with_seed(seed);
        let origin = [(); 2].map(|()| (rng.f64() - 0.5) * 10f64.powi(rng.i32(0..13)));
        let sides = origin.map(|middle| Bounds::new(middle - 0.5, middle + 0.5));
        let slopes = [(); 2].map(|()| if rng.bool() { 0.5 + rng.f64() } else { -0.5 - rng.f64() });
        let (centre, error) = (0.2 * (rng.f64() - 0.5), 1e-14);
        let form =
            Form { range: Bounds::new(-2.0, 2.0), centre, error, origin: &origin, slopes: &slopes, blame: &[0.0; 2] };
        let bracket = Bracket { constraint: 0, form: 0, lower: centre - error, upper: centre + error };
        let mut staircase = Builder::default().build(&sides, once((bracket, form)), empty(), true).unwrap();
        let (height, across) = (staircase.height, 1 - staircase.height);
        staircase.numbers[sides.len() + across] = COLUMNS as f64;
        let mut heights = Heights::default();
        staircase.measure(&sides, &mut heights);

        for (index, Column { kept, inner }) in heights.columns().enumerate() {
            let at_both_edges = |level: f64| {
                [index, index + 1].map(|edge| {
                    let mut point = [level; 2];
                    point[across] = line(sides[across], edge, COLUMNS);
                    plane_at(&form, &point)
                })
            };
            for level in [inner.lo, inner.hi].into_iter().filter(|_| inner.lo < inner.hi) {
                assert!(at_both_edges(level).iter().all(|value| *value <= 0.0), "seed {seed}: {inner:?} is inner");
                checked += 1;
            }
            for level in
                [kept.lo, kept.hi].into_iter().filter(|&level| sides[height].lo < level && level < sides[height].hi)
            {
                assert!(at_both_edges(level).iter().all(|value| *value > 0.0), "seed {seed}: only {kept:?} is kept");
            }
        }
    }
    assert!(checked > 2000, "only {checked} ends of inner parts");
}
