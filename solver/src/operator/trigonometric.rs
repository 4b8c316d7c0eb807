//! Sine, cosine and tangent.

use std::f64::consts::FRAC_2_PI;
use std::ops::RangeInclusive;

use super::{Regularity, UnaryRule};
use crate::interval::Interval;
use crate::interval::elementary::{ASIN, ATAN, COS, Elementary, SIN, TAN};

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
