//! Constraints with their contacts divided out, or their values scaled, against the sign of the original.

use fastrand::Rng;

use super::formula::{self, Formula};
use super::oracle::Real;
use super::random::{cases, tame_bounds};
use crate::Bounds;
use crate::compile::remedies;
use crate::evaluate::tape::{Evaluator, Tape};
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};

/// The parts that replace a constraint, whose last input is its one parameter.
fn parts(formula: &Formula, domains: &[Bounds], wanted: &str) -> Option<Vec<Tape>> {
    let problem = formula::problem(std::slice::from_ref(formula), domains, domains.len() - 1).1;
    let strategy: crate::Strategy = format!("fast periods=off scaling=off contacts=off {wanted}=on").parse().unwrap();
    let mut graph = problem.graph().clone();
    let parts = remedies(&mut graph, &problem.inequalities()?, strategy.switches, &formula::unlimited()).remove(0)?;
    Some(parts.into_iter().map(|root| Tape::compile(&graph, root)).collect())
}

/// Whether the part that ranges over the point's parameter holds there, fails, or cannot tell.
fn verdict(part: &Tape, point: &[f64]) -> Option<bool> {
    let sides: Vec<_> = point.iter().copied().map(Bounds::point).collect();
    let (variables, parameters) = sides.split_at(part.variable_count);
    let range = Evaluator::<Reference>::new(part).evaluate(variables, &parameters[..part.parameters.len()]);
    if range.satisfies_constraint() { Some(true) } else { (range.values.lo() > 0.0).then_some(false) }
}

/// `h(y) - h(c) - x (y - c)` has a contact at c, and changes sign where x is the slope from there.
/// With `(y - c)^2` in both places, that contact is of second order.
#[test]
fn a_quotient_has_the_sign_of_its_constraint_even_next_to_its_zero() {
    let (mut checked, operators) = (0, formula::named_operators());
    for seed in cases(600) {
        let rng = &mut Rng::with_seed(seed);
        let (operator, touch) = (operators[seed as usize % operators.len()], f64::from(rng.i8(-9..=9)) / 10.0);
        let [first, second] = [(); 2].map(|()| Formula::random(rng, Operator::ALL, 1, 1));
        let shape = match operator {
            Powi => first.with(Powi, &Formula::number(f64::from(rng.u8(..6)))),
            Pow => first.with(Pow, &Formula::Input(0)),
            _ => first.with(operator, &second),
        };
        let (offset, touch_text) = (Formula::Input(1).with(Sub, &Formula::number(touch)), Formula::number(touch));
        let step = if rng.u8(..3) == 0 { offset.with(Sqr, &offset) } else { offset };
        let rise = shape.with_input(&touch_text.with(Add, &step)).with(Sub, &shape.with_input(&touch_text));
        let formula = rise.with(Sub, &Formula::Input(0).with(Mul, &step));
        let Some(parts) = parts(&formula, &[Bounds::new(-1000.0, 1000.0), Bounds::new(-1.0, 1.0)], "contacts") else {
            continue;
        };
        for y in parts
            .iter()
            .flat_map(|part| part.parameters.first())
            .map(|domain| domain.inner().lo + domain.inner().width() * rng.f64())
        {
            let Some(slope) = rise
                .with(Div, &step)
                .at(&[0.0, y])
                .map(|slope| slope.neighbours().0)
                .filter(|slope| slope.abs() < 999.0)
            else {
                continue;
            };
            for x in [slope - 1e-6, slope + 1e-6] {
                let holds = formula.at(&[x, y]).is_some_and(|value| value <= 0.0);
                let covering =
                    parts.iter().filter(|part| part.parameters.iter().all(|domain| domain.outer().contains(y)));
                let verdicts: Option<Vec<_>> = covering.map(|part| verdict(part, &[x, y])).collect();
                // A part that has lost its parameter stands for a range that is not known here.
                if let Some(verdicts) = verdicts.filter(|_| parts.iter().all(|part| !part.parameters.is_empty())) {
                    assert_eq!(!verdicts.contains(&false), holds, "{formula} at {x}, {y}");
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 1000, "only {checked} points");
}

#[test]
fn a_mantissa_has_the_sign_of_its_constraint() {
    const OPERATORS: &[Operator] = &[Neg, Sqr, Sqrt, Ln, Abs, Atan, Div, Div, Powi, Pow, Min, Max, Atan2];
    let mut checked = 0;
    for seed in cases(600) {
        let rng = &mut Rng::with_seed(seed);
        let (shape, y) = (Formula::random(rng, OPERATORS, 1, 3), Formula::Input(1));
        let growth = y.with(Mul, &Formula::number(300.0));
        // The first part for a huge range is over the parameter's logarithm.
        let (written, meant, domain) = match rng.choice([Exp, Sinh, Cosh, Ln]).unwrap() {
            Ln => (y.clone(), y.with(Exp, &y), Bounds::new(0.0, 1e160)),
            operator => (growth.with(operator, &growth), growth.with(operator, &growth), tame_bounds(rng)),
        };
        let Some(parts) = parts(
            &shape.with_input(&written).with(Sub, &Formula::Input(0)),
            &[Bounds::new(-9.0, 9.0), domain],
            "scaling",
        ) else {
            continue;
        };
        let Some(side) = parts[0].parameters.first().map(|domain| domain.inner()) else { continue };
        let y = side.lo + side.width() * rng.f64();
        let value = shape.with_input(&meant).at(&[0.0, y]);
        let near = value.as_ref().map_or(0.0, |value| value.neighbours().0.clamp(-8.0, 8.0));
        for x in [near - 1e-6, near + 1e-6] {
            let holds = value.as_ref().is_some_and(|value| Real::apply(Sub, value, &x.into()).unwrap() <= 0.0);
            if let Some(verdict) = verdict(&parts[0], &[x, y]) {
                assert_eq!(verdict, holds, "seed {seed}: {shape} at {x}, {y}");
                checked += 1;
            }
        }
    }
    assert!(checked > 600, "only {checked} points");
}

/// Its inputs are waves of whole multiples of one rate. Now and then a wave is of another rate,
/// or has the other in its phase, or the angle is bare.
#[test]
fn a_constraint_repeats_with_the_period_that_its_angle_is_cut_to() {
    let (mut halved, mut whole) = (0, 0);
    for seed in cases(1500) {
        let rng = &mut Rng::with_seed(seed);
        let rate = rng.choice([1.0, -0.5, 3.0]).unwrap();
        let mut phase = Formula::Input(0);
        let inputs = [1.0, rng.choice([1.0, -1.0, 2.0, 2.0, 3.0, 1.5]).unwrap()].map(|multiple| {
            let angle = Formula::Input(1).with(Mul, &Formula::number(multiple * rate)).with(Sub, &phase);
            let wave = if rng.u8(..20) == 0 { angle } else { angle.with(rng.choice([Sin, Cos]).unwrap(), &angle) };
            if rng.u8(..3) == 0 {
                phase = wave.clone();
            }
            wave
        });
        let operators =
            if seed % 2 == 0 { Operator::ALL } else { &[Add, Sub, Mul, Div, Neg, Sqr, Powi, Sin, Cos, Abs] };
        let formula = Formula::random(rng, operators, 2, 3).with_inputs(&inputs);
        let wanted = "periods";
        let Some(parts) = parts(&formula, &[Bounds::new(-1.0, 1.0), Bounds::new(-20.0, 30.0)], wanted) else {
            continue;
        };
        let period = parts[0].parameters[0].outer().width();
        *if period * f64::abs(rate) < 4.0 { &mut halved } else { &mut whole } += 1;
        // A jump or a pole may lie between two values that differ by rounding, but hardly at most points.
        let mut differing = 0;
        for (x, y) in (0..12).map(|_| (rng.f64(), period * rng.f64())) {
            let [here, there] = [y, y - period].map(|y| formula.roughly_at(&[x, y]));
            let is_close = (here - there).abs() <= 1e-6 * (1.0 + here.abs());
            differing += usize::from(!is_close && here.is_finite() | there.is_finite());
            let verdict = verdict(&parts[0], &[x, y]).filter(|_| here.is_finite() && here.abs() > 1e-6);
            assert!(verdict.is_none_or(|verdict| verdict == (here < 0.0)), "{formula} at {x}, {y}");
        }
        assert!(differing <= 3, "seed {seed}: {formula} has no period {period}");
    }
    assert!(halved > 100 && whole > 300, "only {halved} half and {whole} whole turns");
}
