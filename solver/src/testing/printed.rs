//! Answers read back as the decimals that they print as, against ends that are known in multiprecision.

use fastrand::Rng;

use super::formula::Formula;
use super::oracle::Real;
use super::random::cases;
use crate::operator::Operator::{Add, Div, Floor, Mul, Sqrt, Sub};
use crate::{Bounds, Checker, Inscriber, Optimizer, Problem, Solver, Status, Verdict};

/// An expression from 1 to 4 times `unit`, which is mostly no double, and is sometimes enclosed only loosely.
fn end(rng: &mut Rng, unit: &Formula) -> Formula {
    let (tenths, ten) = (Formula::Number(format!("{}e-1", rng.u8(10..40))), Formula::number(10.0));
    let value = match rng.u8(..5) {
        0 => tenths.with(Mul, &tenths).with(Add, &Formula::number(0.1)).with(Sqrt, &ten),
        1 => tenths.with(Div, &Formula::number(0.1)).with(Add, &Formula::number(0.5)).with(Floor, &ten).with(Div, &ten),
        2 => tenths.with(Add, &Formula::number(1000.0)).with(Sub, &Formula::number(1000.0)),
        _ => tenths,
    };
    value.with(Mul, unit)
}

/// The solutions are from `ends[0]` to `ends[1]`, as the domain or the constraints say.
fn trial(seed: u64) -> (String, Problem, [Real; 2]) {
    let rng = &mut Rng::with_seed(seed);
    let unit = Formula::Number(rng.choice(["1", "1", "1e-7", "1e22", "1e-290", "1e290"]).unwrap().to_owned());
    let (lo, hi) = (end(rng, &unit), end(rng, &unit).with(Add, &unit.with(Mul, &Formula::number(4.0))));
    let domain = if rng.bool() { format!("[{lo}, {hi}]") } else { format!("[0, 9*{unit}]") };
    let constraints =
        if domain.starts_with("[0") { format!("x >= {lo}; x*t <= {hi}") } else { format!("x*t <= 9*{unit}") };
    let aim = rng.choice(["Minimize", "Maximize"]).unwrap();
    let text = format!("Variables x in {domain}; Forall t in [0, 1]; {aim} x; Constraints {constraints}; end");
    (text.clone(), Problem::parse(&text).unwrap(), [lo, hi].map(|end| end.at(&[]).unwrap()))
}

/// How far a decimal is above an end, for the size of that. The oracle's own rounding is far below 1e-100.
fn excess(decimal: &str, end: &Real) -> Real {
    Real::apply(Div, &Real::apply(Sub, &Real::decimal(decimal), end).unwrap(), end).unwrap()
}

fn is_between(decimal: &str, [lo, hi]: &[Real; 2]) -> bool {
    excess(decimal, lo) > -1e-100 && excess(decimal, hi) < 1e-100
}

#[test]
fn printed_points_boxes_and_bounds_are_proved() {
    let (mut points, mut boxes) = (0, 0);
    for seed in cases(150) {
        let (text, problem, ends) = trial(seed);
        let threads = 1 + usize::from(seed % 4 == 0);
        let optimum = Optimizer::new(&problem).threads(threads).tolerance(1e-14).work_limit(3000).optimize().unwrap();
        let best = &ends[usize::from(text.contains("Maximize"))];
        assert!(optimum.status != Status::Infeasible, "{text}");
        assert!(
            optimum.lower.is_none_or(|lower| excess(&format!("{lower:e}"), best) < 1e-100),
            "{optimum:?} for {text}"
        );
        assert!(
            optimum.upper.is_none_or(|upper| excess(&format!("{upper:e}"), best) > -1e-100),
            "{optimum:?} for {text}"
        );
        let paving = Solver::new(&problem).threads(threads).ratio(1.0).work_limit(2000).solve().unwrap();
        let design = Inscriber::new(&problem).threads(threads).work_limit(20_000).inscribe().unwrap();
        let sides = paving.inner_boxes().chain(design.sides.as_deref()).filter_map(|sides| sides[0].printable());
        let values: Vec<_> =
            sides.flat_map(|side| [side.lo, side.hi]).chain(optimum.point.iter().flatten().copied()).collect();
        for value in &values {
            assert!(is_between(&format!("{value:e}"), &ends), "{value:e} for {text}");
        }
        (points, boxes) = (points + usize::from(optimum.point.is_some()), boxes + usize::from(design.sides.is_some()));
    }
    assert!(points > 90 && boxes > 90, "only {points} points and {boxes} boxes");
}

#[test]
fn a_typed_value_next_to_an_end_is_judged_as_its_decimal() {
    let mut decided = [0; 2];
    for seed in cases(300) {
        let (text, problem, ends) = trial(seed);
        let (below, above) = ends[seed as usize % 2].neighbours();
        for value in [below.next_down(), below, above, above.next_up(), 1.000_000_1 * above] {
            for typed in [format!("{value:e}"), format!("{value:.25e}")] {
                let (verdict, is_solution) =
                    (Checker::new(&problem).effort(50).holds_at(&[&typed]).unwrap(), is_between(&typed, &ends));
                assert!(
                    verdict == Verdict::Undecided || (verdict == Verdict::Confirmed) == is_solution,
                    "{typed} for {text}"
                );
                decided[usize::from(is_solution)] += usize::from(verdict != Verdict::Undecided);
            }
            let verdict = Checker::new(&problem).effort(50).holds(&[Bounds::point(value)]);
            assert!(
                verdict == Verdict::Undecided
                    || (verdict == Verdict::Confirmed) == is_between(&format!("{value:.800e}"), &ends),
                "{value:e} for {text}"
            );
        }
    }
    assert!(decided.iter().all(|&count| count > 300), "{decided:?}");
}
