//! Sine, cosine and tangent.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI, PI};
use std::ops::RangeInclusive;

use pulp::Simd;

use super::linear::Linear;
use super::rule::{Regularity, UnaryRule};
use crate::number::interval::Interval;
use crate::number::interval::elementary::{ASIN, ATAN, COS, Elementary, SIN, TAN};
use crate::number::lanes::{Doubles, Ranges};

pub(super) struct Sin;

impl UnaryRule for Sin {
    fn value<I: Interval>(a: I) -> I {
        wave(SIN, 1, a)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        wave_preimage(0, z, a)
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        Cos::value(a)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        let (mid, radius) = a.mid_radius();
        let (sin, cos) = sin_cos(mid);
        Some(wave_plane(mid, radius, sin, cos))
    }
}

pub(super) struct Cos;

impl UnaryRule for Cos {
    fn value<I: Interval>(a: I) -> I {
        wave(COS, 0, a)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        wave_preimage(-1, z, a)
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        -Sin::value(a)
    }

    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        let (mid, radius) = a.mid_radius();
        let (sin, cos) = sin_cos(mid);
        Some(wave_plane(mid, radius, cos, -sin))
    }
}

pub(super) struct Tan;

impl UnaryRule for Tan {
    fn value<I: Interval>(a: I) -> I {
        if may_hold_pole(a) { I::entire() } else { TAN.image(a) }
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(!may_hold_pole(a))
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        let angle = ATAN.image(z);
        periodic_preimage(0, a, |_| angle)
    }

    fn derivative<I: Interval>(z: I, _a: I) -> I {
        I::point(1.0) + z.sqr()
    }
}

/// The poles are the odd multiples of π/2, none of which is a double.
fn may_hold_pole<I: Interval>(a: I) -> bool {
    a.lo() != a.hi() && quarter_turns(a).is_none_or(|turns| holds(&turns, 1) || holds(&turns, 3))
}

/// A range of whole numbers with every `k` for which `k π/2` is in `a`; `None` for huge arguments.
/// It starts one above its end where there is no such `k`.
#[inline]
fn quarter_turns<I: Interval>(a: I) -> Option<RangeInclusive<i64>> {
    let turns = a * I::new(FRAC_2_PI.next_down(), FRAC_2_PI.next_up());
    (turns.magnitude() < 1e15).then(|| turns.lo().ceil() as i64..=turns.hi().floor() as i64)
}

/// Whether some number in `turns` is `residue` modulo 4.
#[inline]
fn holds(turns: &RangeInclusive<i64>, residue: i64) -> bool {
    turns.start() + (residue - turns.start()).rem_euclid(4) <= *turns.end()
}

/// The range of sine or cosine, whose crest is `crest` quarter turns from zero.
#[inline(always)]
fn wave<I: Interval>(function: Elementary, crest: i64, a: I) -> I {
    let side = a.bounds();
    let (has_crest, has_trough) = if side.is_point() {
        (false, false)
    } else {
        quarter_turns(a).map_or((true, true), |turns| (holds(&turns, crest), holds(&turns, crest + 2)))
    };
    if has_crest && has_trough {
        return I::new(-1.0, 1.0);
    }
    let ends = function.at_ends(side);
    I::new(if has_trough { -1.0 } else { ends.lo.max(-1.0) }, if has_crest { 1.0 } else { ends.hi.min(1.0) })
}

/// Narrows `a` for a sine that rises through zero at `origin` quarter turns.
fn wave_preimage<I: Interval>(origin: i64, z: I, a: I) -> I {
    let angle = ASIN.image(z.intersect(I::new(-1.0, 1.0)));
    periodic_preimage(origin, a, |branch| if branch % 2 == 0 { angle } else { -angle })
}

/// Narrows `a` to the solutions on its branches. Branch `k` is the half turn centred on
/// `origin + 2k` quarter turns, and `offset(k)` encloses its solutions relative to that centre.
fn periodic_preimage<I: Interval>(origin: i64, a: I, offset: impl Fn(i64) -> I) -> I {
    if offset(0).is_empty() {
        return I::empty();
    }
    let Some(turns) = quarter_turns(a) else { return a };
    let first = (turns.start() - origin).div_euclid(2);
    let last = (turns.end() + 1 - origin).div_euclid(2);
    let solutions = |branch: i64| {
        let centre = I::pi() * I::point(0.5 * (origin + 2 * branch) as f64);
        Some(a.intersect(centre + offset(branch))).filter(|part| !part.is_empty())
    };
    // A branch wholly inside `a` has a solution, so each search ends within a few steps.
    let mut branches = first..=last;
    let Some(lowest) = branches.find_map(solutions) else { return I::empty() };
    branches.rev().find_map(solutions).map_or(lowest, |highest| lowest.hull(highest))
}

/// The Taylor coefficients `±1/n!` for `n = first, first + 2, ...`, the highest first.
const fn taylor<const N: usize>(first: usize) -> [f64; N] {
    let (mut coefficients, mut coefficient, mut index) = ([0.0; N], 1.0, 0);
    while index < N {
        coefficients[N - 1 - index] = coefficient;
        index += 1;
        coefficient /= -(((first + 2 * index - 1) * (first + 2 * index)) as f64);
    }
    coefficients
}

/// Sine and cosine of an angle below 1e9, each within `2e-14 + 4e-16 |angle|`.
///
/// Taking off whole half turns errs by under `3e-16 |angle|`. On the rest, at most π/2 and a
/// little, the series stop with terms under 4e-15, and their 30 roundings add under 1e-14.
#[inline(always)]
fn sin_cos<S: Simd>(angle: Doubles<S>) -> (Doubles<S>, Doubles<S>) {
    let half_turns = (angle * FRAC_1_PI).round();
    let rest = half_turns.mul_add(angle.splat(-PI), angle);
    let is_odd = (half_turns - (half_turns * 0.5).round() * 2.0).abs();
    let (sign, square) = (is_odd.mul_add(angle.splat(-2.0), angle.splat(1.0)), rest * rest);
    (sign * rest * square.polynomial(const { taylor::<10>(1) }), sign * square.polynomial(const { taylor::<10>(0) }))
}

/// Sine or cosine within `radius` of `mid`, where it has this `value` and `slope`.
#[inline(always)]
fn wave_plane<S: Simd>(mid: Doubles<S>, radius: Doubles<S>, value: Doubles<S>, slope: Doubles<S>) -> Linear<S> {
    // g(mid + d) = value cos d + slope sin d. Here cos d is in [1 - sag, 1]; sin d is d - d^3/6
    // within |d|^5/120; and d^3 is 3/4 radius^2 d within radius^3/4.
    let (one, square) = (mid.splat(1.0), radius * radius);
    let (sag, doubt) = (square * 0.5, mid.abs().mul_add(mid.splat(4e-16), mid.splat(2e-14)) * (one + radius + square));
    let cubic = slope.abs() * radius * square * square.mul_add(mid.splat(1.0 / 120.0), mid.splat(1.0 / 24.0));
    let (sunk, swing) = (value - value * sag.min(mid.splat(2.0)), slope.abs().mul_add(radius.min(one), doubt * 2.0));
    let range = Ranges { lo: (value.min(sunk) - swing).max(-one), hi: (value.max(sunk) + swing).min(one) };
    let (by_a, dip) = (slope * square.mul_add(mid.splat(-0.125), one), value * sag * 0.5);
    let linear = Linear {
        range,
        by_a,
        by_b: mid.splat(0.0),
        offset: value - dip - by_a * mid,
        error: dip.abs() + cubic + doubt * 2.0,
        // Over many turns, halving the argument does next to nothing.
        share_of_a: (mid.splat(16.0) / radius).min(mid.splat(2.0)),
    };
    linear.or_level().requiring(mid.abs(), mid.splat(1e9))
}
