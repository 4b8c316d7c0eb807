//! The inverse trigonometric functions.

use super::rule::{BinaryRule, Regularity, UnaryRule, inverse_slope};
use super::trigonometric::{Cos, Sin};
use crate::Bounds;
use crate::number::interval::elementary::{ACOS, ASIN, ATAN, TAN, widen};
use crate::number::interval::{Interval, PI};

pub(super) struct Asin;

impl UnaryRule for Asin {
    fn value<I: Interval>(a: I) -> I {
        ASIN.image(a.intersect(I::new(-1.0, 1.0)))
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Regularity::continuous_if(a.magnitude() <= 1.0)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Sin::value(z))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        inverse_slope((I::point(1.0) - a.sqr()).sqrt())
    }
}

pub(super) struct Acos;

impl UnaryRule for Acos {
    fn value<I: Interval>(a: I) -> I {
        ACOS.image(a.intersect(I::new(-1.0, 1.0)))
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        Asin::regularity(a)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(Cos::value(z))
    }

    fn derivative<I: Interval>(z: I, a: I) -> I {
        -Asin::derivative(z, a)
    }
}

pub(super) struct Atan;

impl UnaryRule for Atan {
    fn value<I: Interval>(a: I) -> I {
        ATAN.image(a)
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        // An end of z beyond this may be past the tangent's pole, and bounds nothing.
        let below_pole = 0.5 * PI.lo;
        let lo = if z.lo() < -below_pole { f64::NEG_INFINITY } else { TAN.at(z.lo().min(below_pole)).lo };
        let hi = if z.hi() > below_pole { f64::INFINITY } else { TAN.at(z.hi().max(-below_pole)).hi };
        a.intersect(I::new(lo, hi))
    }

    fn derivative<I: Interval>(_z: I, a: I) -> I {
        I::point(1.0) / (I::point(1.0) + a.sqr())
    }
}

/// `atan2(y, x)`, the angle in `(-π, π]`. Undefined at the origin; jumps across the negative x axis.
pub(super) struct Atan2;

fn crosses_cut<I: Interval>(y: I, x: I) -> bool {
    x.lo() < 0.0 && y.lo() < 0.0 && y.hi() >= 0.0
}

impl BinaryRule for Atan2 {
    fn value<I: Interval>(y: I, x: I) -> I {
        let full_turn = I::new(-PI.hi, PI.hi);
        if crosses_cut(y, x) {
            return full_turn;
        }
        // Off the cut the origin is at most on the box's edge, so the extreme angles are at corners.
        let mut angles = I::empty();
        for (y, x) in [(y.lo(), x.lo()), (y.lo(), x.hi()), (y.hi(), x.lo()), (y.hi(), x.hi())] {
            if y != 0.0 {
                angles = angles.hull(I::from_bounds(widen(pxfm::f_atan2(y, x))));
            } else if x != 0.0 {
                angles = angles.hull(I::from_bounds(if x > 0.0 { Bounds::point(0.0) } else { PI }));
            }
        }
        angles.intersect(full_turn)
    }

    fn regularity<I: Interval>(y: I, x: I) -> Regularity {
        if y.contains_zero() && x.contains_zero() {
            Regularity::Partial
        } else if crosses_cut(y, x) {
            Regularity::Defined
        } else {
            Regularity::Continuous
        }
    }

    fn backward<I: Interval>(z: I, y: I, x: I) -> (I, I) {
        // (x, y) = radius (cos z, sin z)
        let (sin, cos) = (Sin::value(z), Cos::value(z));
        let radius = (x.sqr() + y.sqr()).sqrt().factor_of(x, cos).factor_of(y, sin);
        (y.intersect(radius * sin), x.intersect(radius * cos))
    }

    fn derivatives<I: Interval>(weight: I, _z: I, y: I, x: I) -> (I, I) {
        let squared_radius = x.sqr() + y.sqr();
        (weight * (x / squared_radius), weight * (-y / squared_radius))
    }
}
