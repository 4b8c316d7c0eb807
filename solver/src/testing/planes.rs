//! Each way to derive a set of planes, against the sets' own values at points.

use fastrand::Rng;

use crate::Bounds;
use crate::refine::fast::tree::planes::{Axis, Planes, Role, Set};
use crate::testing::random::{cases, tame_bounds};

fn random_set(rng: &mut Rng, planes: &mut Planes, most: usize) -> Set {
    let plane = |planes: &mut Planes, rng: &mut Rng| {
        let plane = planes.level(2.0 * rng.f64() - 1.3);
        planes.slopes_mut(plane).fill_with(|| f64::from(rng.i8(-4..=4)) / 3.0);
        plane
    };
    (0..rng.usize(1..=most)).map(|_| plane(planes, rng)).collect()
}

/// The highest of the planes at a point, which may leave out the last axes.
fn height(planes: &Planes, set: &Set, point: &[f64]) -> f64 {
    let rise = |plane| {
        planes
            .slopes(plane)
            .iter()
            .zip(point)
            .zip(&planes.axes)
            .map(|((slope, at), axis)| slope * (at - axis.origin))
            .sum::<f64>()
    };
    set.iter().map(|&plane| planes.constant(plane) + rise(plane)).fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn an_inner_set_never_gains_a_point_and_an_outer_one_never_loses_one() {
    let mut seen = [0; 4];
    for seed in cases(3000) {
        let (rng, planes) = (&mut Rng::with_seed(seed), &mut Planes::default());
        planes.axes.extend((0..rng.usize(2..=4)).map(|_| Axis::new(tame_bounds(rng), rng.bool())));
        let (a, b, many) = (random_set(rng, planes, 3), random_set(rng, planes, 3), random_set(rng, planes, 9));
        let (union, hull) =
            (planes.inner_union(a.clone(), &b), Set::from_slice(&[planes.around(a[0], [&b].into_iter())]));
        let [mut fewer_inner, mut fewer_outer] = [many.clone(), many.clone()];
        planes.thin(Role::Inner, &mut fewer_inner, 2);
        planes.thin(Role::Outer, &mut fewer_outer, 2);
        let last = planes.axes[planes.axes.len() - 1].side;
        let part = Bounds::new(last.lo + 0.4 * rng.f64() * last.width(), last.hi);
        let [inner, outer] = [Role::Inner, Role::Outer].map(|role| planes.projected(role, &a, part));
        let mut undecided: Vec<_> = planes.axes.iter().map(|axis| axis.side).collect();
        planes.narrow_to_undecided(&a, &mut undecided);
        for _ in 0..20 {
            let point: Vec<_> = planes.axes.iter().map(|axis| axis.side.lo + axis.side.width() * rng.f64()).collect();
            let holds = |set: &Set| height(planes, set, &point) <= 0.0;
            assert!(!holds(&union) || holds(&a) || holds(&b), "seed {seed}");
            assert!(holds(&hull) || !(holds(&a) || holds(&b)), "seed {seed}");
            assert!(holds(&fewer_inner) <= holds(&many) && holds(&many) <= holds(&fewer_outer), "seed {seed}");
            assert!(planes.excess(&a, &b) > 0.0 || holds(&a) <= holds(&b), "seed {seed}");
            assert!(holds(&a) || undecided.iter().zip(&point).all(|(side, &at)| side.contains(at)), "seed {seed}");
            let others = &point[..point.len() - 1];
            let along = (0..=200).map(|step| {
                height(planes, &a, &[others, &[part.lo + part.width() * f64::from(step) / 200.0]].concat())
            });
            let (least, between_samples) = (along.fold(f64::INFINITY, f64::min), part.width() / 200.0);
            assert!(height(planes, &inner, others) > 0.0 || least <= between_samples, "seed {seed}");
            assert!(height(planes, &outer, others) <= 0.0 || least > 0.0, "seed {seed}");
            for (count, is_seen) in
                seen.iter_mut().zip([holds(&union), !holds(&hull), planes.excess(&a, &b) <= 0.0, least > 0.0])
            {
                *count += usize::from(is_seen);
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 2000), "{seen:?}");
}
