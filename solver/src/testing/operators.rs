//! Every rule of every operator against multiprecision values, on each arithmetic.

use fastrand::Rng;

use crate::Bounds;
use crate::number::for_each_arithmetic;
use crate::number::interval::Interval;
use crate::operator::{Operator, Regularity};
use crate::testing::oracle::Real;
use crate::testing::random::{awkward_bounds, cases, member};

/// Operand intervals with one point in them, and the true value there.
#[derive(Debug)]
struct Case {
    operator: Operator,
    sides: [Bounds; 2],
    point: [f64; 2],
    value: Option<Real>,
}

impl Case {
    fn each(mut check: impl FnMut(&Self, &mut Rng)) {
        for (&operator, seed) in Operator::ALL.iter().flat_map(|operator| cases(600).map(move |seed| (operator, seed)))
        {
            let rng = &mut Rng::with_seed(seed);
            let first = awkward_bounds(rng);
            let second =
                if operator == Operator::Powi { Bounds::point(f64::from(rng.u8(..12))) } else { awkward_bounds(rng) };
            check(&Self::within(operator, [first, second], rng), rng);
        }
    }

    fn within(operator: Operator, sides: [Bounds; 2], rng: &mut Rng) -> Self {
        let point = sides.map(|side| member(rng, side));
        Self { operator, sides, point, value: Real::apply(operator, &point[0].into(), &point[1].into()) }
    }

    fn operands<I: Interval>(&self) -> [I; 2] {
        self.sides.map(I::from_bounds)
    }
}

fn encloses<I: Interval>(interval: I, value: &Real) -> bool {
    !interval.is_empty() && *value >= interval.lo() && *value <= interval.hi()
}

fn values_are_enclosed_and_undefined_points_noticed<I: Interval>() {
    Case::each(|case, _| {
        let [a, b] = case.operands::<I>();
        let (range, regularity) = case.operator.apply(a, b);
        match &case.value {
            Some(value) => assert!(encloses(range, value), "{case:?} gives {range:?}"),
            None => assert_eq!(regularity, Regularity::Partial, "{case:?}"),
        }
        assert!(!range.is_empty() || regularity == Regularity::Partial, "{case:?}");
    });
}

fn values_at_points_are_tight<I: Interval>() {
    Case::each(|case, _| {
        let (range, _) = case.operator.apply(I::point(case.point[0]), I::point(case.point[1]));
        let Some((below, above)) = case.value.as_ref().map(Real::neighbours) else {
            return assert!(range.is_empty(), "{case:?} gives {range:?}");
        };
        if below.abs().max(above.abs()) < 1e300 {
            assert!(range.hi() - range.lo() <= 1e-11 * above.abs() + 1e-300, "{case:?} gives {range:?}");
        }
    });
}

fn backward_rules_keep_every_point<I: Interval>() {
    Case::each(|case, rng| {
        let Some((below, above)) = case.value.as_ref().map(Real::neighbours) else { return };
        // One double more on each side covers the oracle's own rounding; exact operators need none.
        let exact = case.operator.name().len() == 1 && case.operator != Operator::Pow;
        let tight = if exact { Bounds::new(below, above) } else { Bounds::new(below.next_down(), above.next_up()) };
        let [a, b] = case.operands::<I>();
        for wanted in [tight, tight.hull(awkward_bounds(rng))] {
            let z = I::from_bounds(wanted).intersect(case.operator.apply(a, b).0);
            let narrowed = <[I; 2]>::from(case.operator.backward(z, a, b));
            for ((kept, side), coordinate) in narrowed.into_iter().zip([a, b]).zip(case.point) {
                assert!(encloses(kept, &coordinate.into()), "{case:?} with {z:?} gives {narrowed:?}");
                assert_eq!(kept.intersect(side), kept, "{case:?} grows an operand");
            }
        }
    });
}

fn derivatives_enclose_every_slope<I: Interval>() {
    Case::each(|case, rng| {
        let [a, b] = case.operands::<I>();
        let (z, regularity) = case.operator.apply(a, b);
        if regularity != Regularity::Continuous {
            return;
        }
        let other = Case::within(case.operator, case.sides, rng);
        let (by_a, by_b) = case.operator.derivatives(I::point(1.0), z, a, b);
        assert!(!by_a.is_empty() && !by_b.is_empty(), "{case:?}");
        let step = |index: usize| I::point(other.point[index]) - I::point(case.point[index]);
        let predicted = by_a * step(0) + by_b * step(1);
        let around = |case: &Case| {
            let (below, above) = case.value.as_ref().unwrap().neighbours();
            I::new(below.next_down(), above.next_up())
        };
        let change = around(&other) - around(case);
        assert!(!predicted.intersect(change).is_empty(), "{case:?} to {other:?}: {predicted:?} misses {change:?}");
    });
}

fn backward_rules_narrow<I: Interval>() {
    for &operator in Operator::ALL.iter().filter(|operator| !matches!(operator, Operator::Far | Operator::Entropy)) {
        let (wide, inside) = match operator {
            Operator::Acosh => (I::new(1.125, 1.875), 1.5),
            Operator::Floor => (I::new(0.75, 1.875), 0.875),
            Operator::Ceil | Operator::Sign | Operator::Step => (I::new(-0.875, 0.25), 0.125),
            _ => (I::new(0.125, 0.875), 0.5),
        };
        let b = I::point(match operator {
            Operator::Max => 0.0,
            _ => 3.0,
        });
        let z = operator.apply(I::point(inside), b).0;
        let (narrowed, _) = operator.backward(z, wide, b);
        assert!(
            narrowed.hi() - narrowed.lo() < 0.4 && encloses(narrowed, &inside.into()),
            "{operator:?} gives {narrowed:?}"
        );
    }
}

fn poles_and_jumps_are_not_continuous<I: Interval>() {
    let regularity =
        |operator: Operator, a: (f64, f64), b: (f64, f64)| operator.apply(I::new(a.0, a.1), I::new(b.0, b.1)).1;
    assert_eq!(regularity(Operator::Tan, (1.5, 1.6), (0.0, 0.0)), Regularity::Partial);
    assert_eq!(regularity(Operator::Tan, (-1.6, -1.5), (0.0, 0.0)), Regularity::Partial);
    assert_eq!(regularity(Operator::Tan, (1.6, 4.7), (0.0, 0.0)), Regularity::Continuous);
    assert_eq!(regularity(Operator::Atan2, (-1.0, 0.0), (-2.0, -1.0)), Regularity::Defined);
    for operator in [Operator::Sign, Operator::Floor, Operator::Ceil, Operator::Step, Operator::Strict, Operator::Far] {
        assert_eq!(regularity(operator, (-0.5, 0.5), (0.0, 0.0)), Regularity::Defined);
        assert_eq!(regularity(operator, (0.25, 0.5), (0.0, 0.0)), Regularity::Continuous);
    }
    assert_eq!(regularity(Operator::Atan2, (0.0, 1.0), (-2.0, -1.0)), Regularity::Continuous);
}

for_each_arithmetic!(
    values_are_enclosed_and_undefined_points_noticed,
    values_at_points_are_tight,
    backward_rules_keep_every_point,
    derivatives_enclose_every_slope,
    backward_rules_narrow,
    poles_and_jumps_are_not_continuous
);
