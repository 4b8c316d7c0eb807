//! Seeded numbers, intervals and strategies that favour the awkward cases.

use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;

use crate::{Bounds, Strategy};

/// Origins and units that take `[-1, 1]` near the largest and the smallest doubles, or far from zero for its width.
pub(crate) const EXTREME_UNITS: [[&str; 2]; 9] = [
    ["0", "1"],
    ["1.25e308", "2.5e307"],
    ["-1.25e308", "2.5e307"],
    ["0", "8e307"],
    ["0", "1e101"],
    ["0", "1e-101"],
    ["3e-308", "1e-308"],
    ["0", "1e-321"],
    ["1e12", "1/3"],
];

/// How many cases a property test tries: `usual`, times `PAVEALL_TEST_EFFORT` for a longer hunt.
pub(crate) fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("PAVEALL_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

/// Often a domain's edge, a pole, a neighbour of one, or near overflow or underflow.
pub(crate) fn awkward_number(rng: &mut Rng) -> f64 {
    let magnitude = match rng.u8(..12) {
        0 => 0.0,
        1 => rng.choice([0.5, 1.0, 2.0, 3.0]).unwrap(),
        2 => f64::from(rng.u8(1..9)) * FRAC_PI_2,
        3 => rng.choice([f64::MAX, f64::MIN_POSITIVE, 5e-324, 709.78, 745.1, 1e10, 1e15, 1e154, 1e-162]).unwrap(),
        4 => rng.f64() * 10f64.powi(rng.i32(-320..308)),
        5 | 6 => rng.f64(),
        7 => rng.f64() * 100.0,
        _ => rng.f64() * 7.0,
    };
    let nudged = match rng.u8(..8) {
        0 => magnitude.next_up().min(f64::MAX),
        1 => magnitude.next_down(),
        _ => magnitude,
    };
    if rng.bool() { nudged } else { -nudged }
}

/// Sometimes a point, thin or unbounded.
pub(crate) fn awkward_bounds(rng: &mut Rng) -> Bounds {
    let (a, b) = (awkward_number(rng), awkward_number(rng));
    match rng.u8(..12) {
        0 => Bounds::point(a),
        1 => Bounds::new(a, f64::INFINITY),
        2 => Bounds::new(f64::NEG_INFINITY, a),
        3..6 => Bounds::new(a, (a + rng.f64() * 10f64.powi(rng.i32(-12..1))).min(f64::MAX)),
        _ => Bounds::new(a.min(b), a.max(b)),
    }
}

/// A finite member, often an end.
pub(crate) fn member(rng: &mut Rng, side: Bounds) -> f64 {
    let (lo, hi, share) = (side.lo.max(f64::MIN), side.hi.min(f64::MAX), rng.f64());
    let candidate = match rng.u8(..6) {
        0 => lo,
        1 => hi,
        2 => awkward_number(rng),
        _ => lo * (1.0 - share) + hi * share,
    };
    candidate.clamp(lo, hi)
}

/// A side within `[-3, 3]`, with ends on quarters, so that edges of domains are met exactly.
pub(crate) fn tame_bounds(rng: &mut Rng) -> Bounds {
    let lo = rng.i8(-12..12);
    Bounds::new(f64::from(lo) / 4.0, f64::from(rng.i8(lo + 1..=12)) / 4.0)
}

/// A side as users write them: its ends print as short decimals, at scales from a thousandth to a million.
pub(crate) fn decimal_bounds(rng: &mut Rng) -> Bounds {
    let (lo, exponent) =
        (if rng.u8(..3) == 0 { 0 } else { rng.i8(-30..30) }, rng.choice([-4, -2, -1, -1, -1, -1, 0, 2, 5]).unwrap());
    let [lo, hi] = [lo, rng.i8(lo + 1..=30)].map(|digits| format!("{digits}e{exponent}").parse().unwrap());
    Bounds::new(lo, hi)
}

/// A preset, or any setting of the switches.
pub(crate) fn strategy(rng: &mut Rng) -> Strategy {
    let mut strategy = Strategy::default();
    match rng.u8(..4) {
        0 => return rng.choice(Strategy::presets().collect::<Vec<_>>()).unwrap(),
        1 => return strategy,
        _ => Strategy::switches()
            .iter()
            .for_each(|switch| strategy.set(switch.key, rng.choice(switch.values).unwrap()).unwrap()),
    }
    strategy
}
