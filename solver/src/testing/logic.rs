//! Random formulas with connectives and quantifiers, against an oracle with three truth values.

use std::fmt;

use fastrand::Rng;

use crate::compile::{Purpose, compile};
use crate::evaluate::tape::{Evaluator, Tape};
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::operator::Operator::{self, *};
use crate::testing::formula::Formula;
use crate::testing::random::{self, EXTREME_UNITS, cases};
use crate::{Bounds, Checker, Location, Problem, Solver, Strategy, Verdict};

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Truth {
    False,
    Neither,
    True,
}

/// The least and the most that a formula's truth can be.
type Known = [Truth; 2];

pub(super) enum Logic {
    /// `formula <= 0`, or `< 0`.
    Compare(Formula, bool),
    Not(Box<Logic>),
    Join(&'static str, Box<[Logic; 2]>),
    /// It binds the input after those in scope.
    Quantify(&'static str, usize, [Formula; 2], Box<Logic>),
}

/// How the oracle can be sure of a quantifier from samples.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    /// Comparisons of differences with halves. Their truth is constant between the points of a
    /// grid, so a grid twice as fine for each quantifier sees every case.
    Differences,
    /// Slopes of at most 2 on fixed ranges, so that a margin covers what lies between samples.
    Gentle,
    /// Any operators. A sample can then only refute `forall` and confirm `exists`.
    Wild,
}

fn halves(rng: &mut Rng, most: i8) -> Formula {
    Formula::number(f64::from(rng.i8(-most..=most)) / 2.0)
}

impl Family {
    fn function(self, rng: &mut Rng, inputs: usize) -> Formula {
        let (last, other) = (
            Formula::Input(inputs - 1 - usize::from(inputs > 1 && rng.u8(..4) == 0)),
            Formula::Input(rng.usize(..inputs)),
        );
        match self {
            Self::Differences => {
                let difference =
                    if rng.u8(..3) == 0 { last } else { last.with(Sub, &other) }.with(Sub, &halves(rng, 1));
                let one = Formula::number(1.0);
                match rng.u8(..6) {
                    0 => difference.with(Sqrt, &one).with(Sub, &one),
                    1 => difference.with(Ln, &one),
                    2 => one.with(Div, &difference).with(Sub, &one),
                    3 => difference.with(Abs, &one).with(Sub, &halves(rng, 2)),
                    _ => difference,
                }
            }
            Self::Gentle => {
                let bend =
                    last.with(rng.choice([Mul, Add]).unwrap(), &other).with(Sin, &last).with(Mul, &halves(rng, 1));
                (0..inputs).fold(bend.with(Add, &halves(rng, 2)), |sum, input| {
                    sum.with(Add, &Formula::Input(input).with(Mul, &halves(rng, 2)))
                })
            }
            Self::Wild => Formula::random(rng, Operator::ALL, inputs, 2).with(Sub, &last),
        }
    }
}

impl Logic {
    pub(super) fn random(rng: &mut Rng, family: Family, inputs: usize, quantifiers: u8, depth: u8) -> Self {
        let inner = |rng: &mut Rng, bound: u8| {
            Self::random(rng, family, inputs + usize::from(bound), quantifiers - bound, depth - 1)
        };
        match if depth == 0 { 0 } else { rng.u8(..10) } {
            1 => Self::Not(Box::new(inner(rng, 0))),
            2..6 => Self::Join(rng.choice(["and", "or", "implies"]).unwrap(), Box::new([inner(rng, 0), inner(rng, 0)])),
            6.. if quantifiers > 0 => {
                let end = |rng: &mut Rng, fixed: f64| match rng.u8(..6) {
                    _ if family == Family::Gentle => Formula::number(fixed),
                    0 => Formula::Input(rng.usize(..inputs)),
                    1 if family == Family::Wild => Formula::random(rng, Operator::ALL, inputs, 1),
                    2 => halves(rng, 2),
                    _ => Formula::number(fixed),
                };
                let ends = [end(rng, -1.0), end(rng, 1.0)];
                Self::Quantify(rng.choice(["forall", "exists"]).unwrap(), inputs, ends, Box::new(inner(rng, 1)))
            }
            _ => Self::Compare(family.function(rng, inputs), rng.bool()),
        }
    }

    /// `step` is that of the grid that the point is on.
    pub(super) fn at(&self, family: Family, point: &mut Vec<f64>, step: f64, margin: f64) -> Known {
        let not = |[least, most]: Known| {
            [most, least].map(|truth| [Truth::True, Truth::Neither, Truth::False][truth as usize])
        };
        let (unknown, join) = ([Truth::False, Truth::True], |is_all: bool, a: Known, b: Known| {
            [0, 1].map(|end| if is_all { a[end].min(b[end]) } else { a[end].max(b[end]) })
        });
        let value = |formula: &Formula, point: &[f64]| match formula.roughly_at(point) {
            rough if family != Family::Wild => Some(rough).filter(|rough| !rough.is_nan()),
            _ => formula.at(point).map(|value| value.neighbours().0),
        };
        match self {
            Self::Compare(formula, is_strict) => match value(formula, point) {
                None => [Truth::Neither; 2],
                Some(value) if value.abs() < margin => unknown,
                Some(value) => {
                    [if value < 0.0 || (value == 0.0 && !is_strict) { Truth::True } else { Truth::False }; 2]
                }
            },
            Self::Not(inner) => not(inner.at(family, point, step, margin)),
            Self::Join(word, sides) => {
                let [first, second] = [0, 1].map(|side| sides[side].at(family, point, step, margin));
                join(*word == "and", if *word == "implies" { not(first) } else { first }, second)
            }
            Self::Quantify(word, _, ends, body) => {
                let (Some(lo), Some(hi), is_all) = (value(&ends[0], point), value(&ends[1], point), *word == "forall")
                else {
                    return [Truth::Neither; 2];
                };
                let mut known = [if is_all { Truth::True } else { Truth::False }; 2];
                let (step, margin) = match family {
                    Family::Differences => (step / 2.0, 0.0),
                    Family::Gentle => (0.125, margin + 0.125),
                    Family::Wild if (hi - lo).abs() < 1e-6 || (hi - lo).abs() > 1e6 || lo.abs() > 1e6 => {
                        return unknown;
                    }
                    Family::Wild => ((hi - lo).abs() / 3.01, margin),
                };
                let first = if family == Family::Wild { lo + 1e-9 } else { lo };
                for value in (0..).map(|index| first + f64::from(index) * step).take_while(|&value| value <= hi) {
                    point.push(value);
                    known = join(is_all, known, body.at(family, point, step, margin));
                    point.pop();
                    if known == [if is_all { Truth::False } else { Truth::True }; 2] {
                        break;
                    }
                }
                if family == Family::Wild && lo < hi { join(is_all, known, unknown) } else { known }
            }
        }
    }

    /// The same formula with each bound name in other units. `inputs` gives the old value of each name in scope.
    fn in_units(&self, rng: &mut Rng, inputs: &mut Vec<Formula>) -> Self {
        match self {
            Self::Compare(formula, is_strict) => {
                let unit =
                    Formula::Number(rng.choice(["1", "1", "1e-300", "1e300", "1e-95", "1e95"]).unwrap().to_owned());
                Self::Compare(formula.with_inputs(inputs).with(Mul, &unit), *is_strict)
            }
            Self::Not(inner) => Self::Not(Box::new(inner.in_units(rng, inputs))),
            Self::Join(word, sides) => Self::Join(word, Box::new([0, 1].map(|side| sides[side].in_units(rng, inputs)))),
            Self::Quantify(word, input, ends, body) => {
                let [origin, unit] = rng.choice(EXTREME_UNITS).unwrap().map(|text| Formula::Number(text.to_owned()));
                let ends = [0, 1].map(|end| ends[end].with_inputs(inputs).with(Mul, &unit).with(Add, &origin));
                inputs.push(Formula::Input(*input).with(Sub, &origin).with(Div, &unit));
                let body = Box::new(body.in_units(rng, inputs));
                inputs.pop();
                Self::Quantify(word, *input, ends, body)
            }
        }
    }

    /// For a gentle formula: whether it is true at a point for all values of the next input from -1 to 1.
    pub(super) fn holds_for_all(&self, point: &[f64]) -> Option<bool> {
        let at = |step: i8| self.at(Family::Gentle, &mut [point, &[f64::from(step) / 8.0]].concat(), 0.25, 0.125);
        let [least, most] =
            (-8..=8).map(at).fold([Truth::True; 2], |all, one| [all[0].min(one[0]), all[1].min(one[1])]);
        (least == most).then_some(least == Truth::True)
    }

    /// Whether a point is a solution, if the oracle can tell.
    pub(super) fn holds(&self, family: Family, point: &[f64]) -> Option<bool> {
        let [least, most] =
            self.at(family, &mut point.to_vec(), 0.25, if family == Family::Differences { 0.0 } else { 1e-12 });
        (least == Truth::True || most < Truth::True).then_some(least == Truth::True)
    }
}

impl fmt::Display for Logic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Compare(formula, is_strict) => {
                write!(formatter, "({formula} {} 0)", if *is_strict { "<" } else { "<=" })
            }
            Self::Not(inner) => write!(formatter, "(not {inner})"),
            Self::Join(word, sides) => write!(formatter, "({} {word} {})", sides[0], sides[1]),
            Self::Quantify(word, input, [lo, hi], body) => {
                write!(formatter, "({word} v{input} in [{lo}, {hi}]: {body})")
            }
        }
    }
}

/// Returns how many points the paving and the oracle both decided, and how many the checker did too.
/// If `is_extreme`, the solver gets the problem in units that take it to the ends of the doubles.
fn compare_with_the_oracle(family: Family, seeds: u64, points: usize, is_extreme: bool) -> (usize, usize) {
    let (mut decided, mut checked) = (0, 0);
    for seed in cases(seeds) {
        let rng = &mut Rng::with_seed(seed);
        let variables = rng.usize(1..=2);
        let logic = Logic::random(rng, family, variables, 2 + u8::from(seed % 4 == 0), 4);
        // A power of two keeps the points exact, and the largest gives the largest volume that fits a double.
        let exponent =
            if is_extreme { rng.choice([0, 0, 0, 300, 1023 - variables as i32, -300, -1000]).unwrap() } else { 0 };
        let (unit, mut inputs) = (format!("2^({exponent})"), Vec::from_iter((0..variables).map(Formula::Input)));
        inputs[0] = inputs[0].with(Div, &Formula::Number(unit.clone()));
        let written = if is_extreme { logic.in_units(rng, &mut inputs).to_string() } else { logic.to_string() };
        let text = format!(
            "Variables v0 in [-{unit}, {unit}]; {} Constraints {written}; end",
            ["", "v1 in [-1, 1];"][variables - 1]
        );
        let problem = Problem::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let strategy = if rng.bool() { Strategy::default() } else { random::strategy(rng) };
        let solver = Solver::new(&problem).strategy(strategy.clone()).threads(1 + usize::from(seed % 7 == 0));
        let paving = solver.ratio(0.999).work_limit(1 << rng.u8(3..12)).solve().unwrap();
        let (summary, mut checker) = (paving.summary(), Checker::new(&problem).effort(200));
        assert!(
            (summary.initial_volume - summary.inner_volume - summary.boundary_volume - summary.excluded_volume).abs()
                < 1e-9 * summary.initial_volume,
            "{text}"
        );
        for _ in 0..points {
            let point: Vec<_> = (0..variables)
                .map(|_| {
                    if family == Family::Differences || rng.u8(..4) == 0 {
                        f64::from(rng.i8(-4..=4)) / 4.0
                    } else {
                        2.0 * rng.f64() - 1.0
                    }
                })
                .collect();
            let scaled = [&[point[0] * 2_f64.powi(exponent)], &point[1..]].concat();
            let (location, sides) =
                (paving.locate(&scaled).unwrap(), Vec::from_iter(scaled.iter().copied().map(Bounds::point)));
            let by_paving = (location != Location::Boundary).then_some(location == Location::Inner);
            let by_checker = Some(checker.holds(&sides))
                .filter(|verdict| *verdict != Verdict::Undecided)
                .map(|verdict| verdict == Verdict::Confirmed);
            let answers = [by_paving, by_checker, logic.holds(family, &point)];
            assert!(
                !(answers.contains(&Some(true)) && answers.contains(&Some(false))),
                "{answers:?} at {point:?} for seed {seed} with {strategy}:\n{text}"
            );
            decided += usize::from(answers[0].and(answers[2]).is_some());
            checked += usize::from(answers[1].and(answers[2]).is_some());
        }
    }
    (decided, checked)
}

#[test]
fn exact_ties_empty_ranges_and_undefined_points_are_respected() {
    let (decided, checked) = compare_with_the_oracle(Family::Differences, 2000, 8, false);
    assert!(decided > 5000 && checked > 5000, "only {decided} and {checked} points");
}

#[test]
fn alternating_quantifiers_over_curved_comparisons_are_sound() {
    let (decided, checked) = compare_with_the_oracle(Family::Gentle, 600, 12, false);
    assert!(decided > 4000 && checked > 4000, "only {decided} and {checked} points");
}

#[test]
fn formulas_of_any_operators_are_sound() {
    let (decided, checked) = compare_with_the_oracle(Family::Wild, 500, 4, false);
    assert!(decided > 800 && checked > 800, "only {decided} and {checked} points");
}

#[test]
fn formulas_in_extreme_units_are_sound() {
    for (family, seeds) in [(Family::Differences, 600), (Family::Gentle, 500)] {
        let (decided, checked) = compare_with_the_oracle(family, seeds, 8, true);
        assert!(decided > 1500 && checked > 1500, "only {decided} and {checked} points");
    }
}

#[test]
fn the_tail_of_an_unbounded_range_keeps_each_comparisons_truth() {
    let mut checked = 0;
    for seed in cases(3000) {
        let rng = &mut Rng::with_seed(seed);
        let operators =
            [Neg, Sqr, Sqrt, Exp, Exp, Ln, Ln, Div, Div, Powi, Pow, Abs, Min, Max, Atan2, Sinh, Cosh, Atan, Sin, Sign];
        let formula =
            Formula::random(rng, &operators, 2, 4).with(Sub, &Formula::Input(0).with(Mul, &Formula::Input(1)));
        let problem =
            Problem::parse(&format!("Variables v0 in [-2, 2]; Forall v1 in [0, oo]; Constraints {formula} <= 0; end"))
                .unwrap();
        let normal = compile(&problem, Purpose::Checking, &mut super::formula::unlimited()).unwrap();
        for function in normal.clauses[0].1.functions() {
            let (tape, x, share) =
                (Tape::compile(&normal.graph, function), 4.0 * rng.f64() - 2.0, 0.5_f64.powi(rng.i32(1..6)));
            if tape.parameters.first().is_none_or(|domain| domain.lower.is_point()) {
                continue;
            }
            let range = Evaluator::<Reference>::new(&tape).evaluate(&[Bounds::point(x)], &[Bounds::point(share)]);
            let (rough, truth) = (formula.roughly_at(&[x, 1.0 / share]), || {
                formula.at(&[x, 1.0 / share]).is_some_and(|value| value <= 0.0)
            });
            if (range.satisfies_constraint() || range.values.lo() > 0.0)
                && (rough.abs() > 1e-9 || formula.at(&[x, 1.0 / share]).is_none())
            {
                assert_eq!(range.satisfies_constraint(), truth(), "seed {seed}: {formula} at {x}, 1/{share}");
                checked += 1;
            }
        }
    }
    assert!(checked > 1500, "only {checked} points");
}
