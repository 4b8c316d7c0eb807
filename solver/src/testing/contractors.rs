//! Both contractors, and the gradient, on random formulas against multiprecision values.

use fastrand::Rng;

use crate::Bounds;
use crate::evaluate::contractor::{Keep, Parameters};
use crate::evaluate::tape::{Evaluator, Wanted};
use crate::number::for_each_arithmetic;
use crate::number::interval::Interval;
use crate::operator::Operator;
use crate::strategy::Contractor;
use crate::testing::formula::{self, Formula};
use crate::testing::random::{cases, member, tame_bounds};

/// Calls `check` with a formula of three variables that has just been evaluated over their domains.
fn each_formula<I: Interval>(mut check: impl FnMut(&Formula, &[Bounds], &mut Evaluator<I>, &mut Rng)) {
    for seed in cases(1500) {
        let rng = &mut Rng::with_seed(seed);
        let formula = Formula::random(rng, Operator::ALL, 3, 3);
        let domains = [(); 3].map(|()| tame_bounds(rng));
        let tapes = super::formula::tapes(&formula::problem(std::slice::from_ref(&formula), &domains, 3).1);
        let mut evaluator = Evaluator::new(&tapes[0]);
        evaluator.evaluate(&domains, &[]);
        check(&formula, &domains, &mut evaluator, rng);
    }
}

fn keeps_every_wanted_point<I: Interval>(contractor: Contractor) {
    let mut removed = 0;
    each_formula::<I>(|formula, domains, evaluator, rng| {
        let (keep, sign) = rng.choice([(Keep::NonPositive, 1.0), (Keep::NonNegative, -1.0)]).unwrap();
        let mut sides = domains.to_vec();
        let any = contractor.contract(evaluator, keep, &mut sides, Parameters::Narrowed(&mut []));
        for _ in 0..40 {
            // The doubles just outside the contracted box are the likeliest to be wrongly lost.
            let near = |(&domain, side): (&Bounds, &Bounds)| match rng.u8(..4) {
                0 => side.lo.next_down().max(domain.lo),
                1 => side.hi.next_up().min(domain.hi),
                _ => member(rng, domain),
            };
            let point: Vec<_> = domains.iter().zip(&sides).map(near).collect();
            if any && sides.iter().zip(&point).all(|(side, &coordinate)| side.contains(coordinate)) {
                continue;
            }
            removed += 1;
            if sign * formula.roughly_at(&point) > 1e-6 {
                continue;
            }
            let wanted =
                formula.at(&point).is_some_and(|value| if sign > 0.0 { value < -1e-45 } else { value > 1e-45 });
            assert!(!wanted, "{formula} on {domains:?} with {keep:?} loses {point:?}");
        }
    });
    assert!(removed > 10_000, "only {removed} sampled points were removed");
}

fn forward_backward_keeps_every_wanted_point<I: Interval>() {
    keeps_every_wanted_point::<I>(Contractor::ForwardBackward);
}

fn box_consistency_keeps_every_wanted_point<I: Interval>() {
    keeps_every_wanted_point::<I>(Contractor::BoxConsistency);
}

fn gradients_enclose_every_slope<I: Interval>() {
    each_formula::<I>(|formula, domains, evaluator, rng| {
        let Some(gradient) = evaluator.gradient(Wanted::All) else { return };
        let [from, to] = [(); 2].map(|()| domains.iter().map(|&domain| member(rng, domain)).collect::<Vec<_>>());
        // Far past the doubles, the oracle's exponentials stop growing.
        if [&from, &to].iter().any(|point| formula.roughly_at(point).is_infinite()) {
            return;
        }
        let terms = (0..3).map(|index| gradient[index] * (I::point(to[index]) - I::point(from[index])));
        let predicted = terms.fold(I::new(-1e-40, 1e-40), |sum, term| sum + term);
        let change =
            crate::testing::oracle::Real::apply(Operator::Sub, &formula.at(&to).unwrap(), &formula.at(&from).unwrap())
                .unwrap();
        assert!(change >= predicted.lo() && change <= predicted.hi(), "{formula} from {from:?} to {to:?}");
    });
}

fn box_consistency_sees_through_a_repeated_variable<I: Interval>() {
    let problem = crate::Problem::parse("Variables x in [0, 4]; Constraints x*(4 - x) + x - x >= 3; end").unwrap();
    let tapes = super::formula::tapes(&problem);
    let [by_sweeps, by_shaving] = [Contractor::ForwardBackward, Contractor::BoxConsistency].map(|contractor| {
        let (mut evaluator, mut sides) = (Evaluator::<I>::new(&tapes[0]), [Bounds::new(0.0, 4.0)]);
        evaluator.evaluate(&sides, &[]);
        assert!(contractor.contract(&mut evaluator, Keep::NonPositive, &mut sides, Parameters::Fixed(&[])));
        sides[0]
    });
    assert_eq!(by_sweeps, Bounds::new(0.0, 4.0));
    assert!(
        by_shaving.lo > 0.8 && by_shaving.lo <= 1.0 && by_shaving.hi >= 3.0 && by_shaving.hi < 3.2,
        "{by_shaving:?}"
    );
}

for_each_arithmetic!(
    forward_backward_keeps_every_wanted_point,
    box_consistency_keeps_every_wanted_point,
    gradients_enclose_every_slope,
    box_consistency_sees_through_a_repeated_variable
);
