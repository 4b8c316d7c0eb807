//! Operators that jump. Over a jump they are not continuous, so they get no plane and no derivative there.

use pulp::Simd;

use super::linear::Linear;
use super::rule::{Regularity, UnaryRule};
use crate::number::interval::Interval;
use crate::number::lanes::Ranges;

/// A function that never falls, and is level between its jumps.
trait Stepped {
    fn at(argument: f64) -> f64;

    /// Holds every argument whose value is `value`.
    fn tread(value: f64) -> (f64, f64);
}

impl<T: Stepped> UnaryRule for T {
    fn value<I: Interval>(a: I) -> I {
        I::new(T::at(a.lo()), T::at(a.hi()))
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        if T::at(a.lo()) == T::at(a.hi()) { Regularity::Continuous } else { Regularity::Defined }
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(I::new(T::tread(z.lo().ceil()).0, T::tread(z.hi().floor()).1))
    }

    fn derivative<I: Interval>(_z: I, _a: I) -> I {
        I::point(0.0)
    }
}

pub(super) struct Floor;

impl Stepped for Floor {
    fn at(argument: f64) -> f64 {
        argument.floor()
    }

    fn tread(value: f64) -> (f64, f64) {
        (value, if value.abs() < 1e15 { value + 1.0 } else { value.next_up().next_up() + 1.0 })
    }
}

pub(super) struct Ceil;

impl Stepped for Ceil {
    fn at(argument: f64) -> f64 {
        argument.ceil()
    }

    fn tread(value: f64) -> (f64, f64) {
        (-Floor::tread(-value).1, value)
    }
}

pub(super) struct Sign;

impl Stepped for Sign {
    fn at(argument: f64) -> f64 {
        Step::at(argument) - Step::at(-argument)
    }

    fn tread(value: f64) -> (f64, f64) {
        (if value < 0.0 { f64::NEG_INFINITY } else { 0.0 }, if value > 0.0 { f64::INFINITY } else { 0.0 })
    }
}

/// One above zero, and zero elsewhere. `chi` is made of it.
pub(super) struct Step;

impl Stepped for Step {
    fn at(argument: f64) -> f64 {
        f64::from(u8::from(argument > 0.0))
    }

    fn tread(value: f64) -> (f64, f64) {
        if value > 0.0 { (0.0, f64::INFINITY) } else { (f64::NEG_INFINITY, 0.0) }
    }
}

/// Its argument, but the least normal double at zero. So `strict(a) <= 0` exactly where `a < 0`.
pub(super) struct Strict;

impl UnaryRule for Strict {
    fn value<I: Interval>(a: I) -> I {
        let least = f64::MIN_POSITIVE;
        match a.contains_zero() {
            true if a.magnitude() == 0.0 => I::point(least),
            true => a.hull(I::point(least)),
            false => a,
        }
    }

    fn regularity<I: Interval>(a: I) -> Regularity {
        if a.contains_zero() { Regularity::Defined } else { Regularity::Continuous }
    }

    fn backward<I: Interval>(z: I, a: I) -> I {
        a.intersect(if z.hi() > 0.0 { z.hull(I::point(0.0)) } else { z })
    }

    fn derivative<I: Interval>(_z: I, _a: I) -> I {
        I::point(1.0)
    }

    /// This jump is smaller than the rounding that every plane allows for.
    #[inline(always)]
    fn linear<S: Simd>(a: Ranges<S>) -> Option<Linear<S>> {
        let zero = a.hi.splat(0.0);
        let hi = a.hi.if_below(zero, a.hi, a.hi.max(zero.splat(f64::MIN_POSITIVE)));
        Some(Linear::exact(Ranges { hi, ..a }, 1.0, 0.0))
    }
}
