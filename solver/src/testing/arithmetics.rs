//! Lanes held to inari. The operators' suite covers the rest against multiprecision values.

#![cfg(has_inari)]

use fastrand::Rng;
use pulp::{Simd, WithSimd};

use crate::Bounds;
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::number::lanes::{Doubles, Lane, Ranges, instruction_sets};
use crate::testing::random::{awkward_bounds, cases};

fn each_operation<I: Interval>(a: Bounds, b: Bounds) -> [I; 9] {
    let (a, b) = (I::from_bounds(a), I::from_bounds(b));
    [a + b, a - b, a * b, a.sqr(), a.abs(), a.sqrt(), a / b, a.intersect(b), a.intersect(b).hull(-a)]
}

#[test]
fn one_lane_rounds_as_inari_does_except_near_underflow() {
    for seed in cases(100_000) {
        let rng = &mut Rng::with_seed(seed);
        let (a, b) = (awkward_bounds(rng), awkward_bounds(rng));
        let is_extreme = |end: f64| end != 0.0 && (end.abs() < 1e-140 || end.abs() > 1e307) && end.is_finite();
        for (index, (ours, theirs)) in
            each_operation::<Lane>(a, b).into_iter().zip(each_operation::<Reference>(a, b)).enumerate()
        {
            let steps = usize::from([a.lo, a.hi, b.lo, b.hi, theirs.lo(), theirs.hi()].into_iter().any(is_extreme));
            let [lowest, highest] =
                [[theirs.lo(), theirs.lo().next_down()][steps], [theirs.hi(), theirs.hi().next_up()][steps]];
            let is_close = (lowest..=theirs.lo()).contains(&ours.lo()) && (theirs.hi()..=highest).contains(&ours.hi());
            assert!(is_close, "operation {index} on {a:?} and {b:?} gives {ours:?}, not {theirs:?}");
        }
    }
}

struct HoldToInari;

impl WithSimd for HoldToInari {
    type Output = ();

    fn with_simd<S: Simd>(self, simd: S) {
        let (zero, lanes) = (Doubles::zero(simd), Doubles::<S>::LANES);
        for seed in cases(4000) {
            let rng = &mut Rng::with_seed(seed);
            let mut bounded = std::iter::repeat_with(|| awkward_bounds(rng))
                .filter(|side| side.hi.max(-side.lo) < Ranges::<S>::LARGEST);
            let sides: [Vec<_>; 2] = [(); 2].map(|()| bounded.by_ref().take(lanes).collect());
            let [a, b] = sides.each_ref().map(|sides| {
                let mut ranges = Ranges { lo: zero, hi: zero };
                for (lane, side) in sides.iter().enumerate() {
                    (ranges.lo.lanes_mut()[lane], ranges.hi.lanes_mut()[lane]) = (side.lo, side.hi);
                }
                ranges
            });
            let results = [a + b, a - b, a * b, a.sqr(), a.abs(), a.sqrt(), a * b.reciprocal()];
            for (lane, (&a, &b)) in sides[0].iter().zip(&sides[1]).enumerate() {
                let in_domain =
                    [true, true, true, true, true, a.lo >= 0.0, b.lo.max(-b.hi) > 1.0 / Ranges::<S>::LARGEST];
                for (index, theirs) in each_operation::<Reference>(a, b)
                    .into_iter()
                    .take(7)
                    .enumerate()
                    .filter(|(index, _)| in_domain[*index])
                {
                    let (lo, hi) = (results[index].lo.lanes()[lane], results[index].hi.lanes()[lane]);
                    let is_close = |excess: f64| (0.0..=1e-14 * theirs.magnitude() + 1e-139).contains(&excess);
                    assert!(
                        is_close(theirs.lo() - lo) && is_close(hi - theirs.hi()),
                        "operation {index} on {a:?} and {b:?} gives [{lo}, {hi}], not {theirs:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn every_instruction_set_encloses_inaris_results_closely() {
    instruction_sets().into_iter().for_each(|instruction_set| instruction_set.dispatch(HoldToInari));
}
