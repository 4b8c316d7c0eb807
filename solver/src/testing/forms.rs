//! Affine forms on every instruction set, against multiprecision values.

use fastrand::Rng;
use pulp::Arch;

use super::formula::{self, Formula};
use super::oracle::Real;
use super::random::{awkward_bounds, cases, member, tame_bounds};
use crate::evaluate::affine::{Form, Forms, Program, Sweeper};
use crate::model::Domain;
use crate::number::lanes::instruction_sets;
use crate::operator::Operator::{self, Add, Mul, Sin, Sub};
use crate::refine::fast::bracket::witness_rise;
use crate::strategy::Pruning;
use crate::{Bounds, Problem, Solver};

pub(super) fn swept<'b>(
    program: &Program,
    boxes: impl IntoIterator<Item = &'b [Bounds]>,
    instruction_set: Arch,
) -> Forms {
    let mut forms = Forms::new(program);
    for sides in boxes {
        forms.push(sides, &[]);
    }
    let blocks = 0..forms.blocks();
    Sweeper::new(instruction_set).sweep(program, &mut forms, blocks);
    forms
}

fn compiled(formula: &Formula, use_symbols: bool) -> Program {
    let problem = formula::problem(std::slice::from_ref(formula), &[Bounds::new(0.0, 1.0); 3], 3).1;
    Program::compile(&super::formula::tapes(&problem)[0], use_symbols, false).unwrap()
}

/// Sweeps the boxes on each instruction set, and checks each form at `points` points. Returns the
/// number of forms that exist.
fn check(formula: &Formula, boxes: &[[Bounds; 3]], points: usize, rng: &mut Rng) -> usize {
    let program = compiled(formula, true);
    let swept: Vec<_> =
        instruction_sets().into_iter().map(|set| swept(&program, boxes.iter().map(|sides| &sides[..]), set)).collect();
    let mut existing = 0;
    for (index, sides) in boxes.iter().enumerate() {
        let forms: Vec<_> = swept.iter().map(|forms| forms.get(index)).filter(|form| form.exists()).collect();
        existing += usize::from(forms.len() == swept.len());
        for _ in 0..points * forms.len().min(1) {
            let point = sides.map(|side| member(rng, side));
            let value = formula
                .at(&point)
                .unwrap_or_else(|| panic!("{formula} has a form on {sides:?}, but no value at {point:?}"));
            forms.iter().for_each(|form| {
                assert!(holds(*form, &point, &value), "{formula} at {point:?} in {sides:?} escapes its form")
            });
        }
    }
    existing
}

/// `constant + Σ slope (coordinate - origin)` in multiprecision, from each coordinate, origin and slope.
pub(super) fn plane_at(constant: f64, terms: impl Iterator<Item = [f64; 3]>) -> Real {
    let apply = |operator, a: Real, b: Real| Real::apply(operator, &a, &b).unwrap();
    terms.fold(constant.into(), |sum, [coordinate, origin, slope]| {
        apply(Add, sum, apply(Mul, apply(Sub, coordinate.into(), origin.into()), slope.into()))
    })
}

fn holds(form: Form, point: &[f64], value: &Real) -> bool {
    let plane =
        plane_at(form.centre(), (0..point.len()).map(|input| [point[input], form.origin(input), form.slope(input)]));
    let rest = Real::apply(Sub, value, &plane).unwrap();
    rest > -form.error() && rest < form.error() && *value >= form.range().lo && *value <= form.range().hi
}

#[test]
fn noise_symbols_tighten_a_recurrence_and_still_hold() {
    let mut gain = 1.0;
    for seed in cases(12) {
        let rng = &mut Rng::with_seed(seed);
        let (mut position, mut speed) = (Formula::Input(0), Formula::Input(1));
        for _ in 0..5 {
            let force = position.with(Sin, &position).with(Sub, &Formula::Input(2).with(Mul, &position));
            (position, speed) = (
                position.with(Add, &speed),
                speed.with(Add, &force).with(Sub, &speed.with(Mul, &Formula::number(0.3))),
            );
        }
        let sides = [0.0, 0.0, 2.0].map(|lo| lo + rng.f64()).map(|lo| Bounds::new(lo, lo + 0.05));
        assert_eq!(check(&speed, &[sides], 12, rng), 1);
        // Here every path keeps its sign, so the error is met at the ends and has no room to spare.
        let (first, bent) = (Formula::Input(0), Formula::Input(0).with(Mul, &Formula::Input(0)));
        let doubled = (0..4).fold(bent, |value, _| value.with(Add, &first).with(Add, &value));
        assert_eq!(check(&doubled, &[sides], 12, rng), 1);
        let [without, with] = [false, true]
            .map(|use_symbols| swept(&compiled(&speed, use_symbols), [&sides[..]], Arch::new()).get(0).error());
        gain *= (without / with).powf(1.0 / cases(12).end as f64);
    }
    assert!(gain > 1.5, "errors fell only {gain} times");
}

#[test]
fn each_operators_plane_holds_on_awkward_ranges() {
    for operator in crate::testing::formula::named_operators() {
        let mut existing = 0;
        for seed in cases(14) {
            let rng = &mut Rng::with_seed(seed);
            let second =
                if operator == Operator::Powi { Formula::number(seed as f64 % 14.0 + 1.0) } else { Formula::Input(1) };
            let boxes: Vec<_> =
                (0..45).map(|_| [awkward_bounds(rng), awkward_bounds(rng), Bounds::point(0.0)]).collect();
            existing += check(&Formula::Input(0).with(operator, &second), &boxes, 2, rng);
        }
        assert!(existing > 50, "{operator:?} has only {existing} forms");
    }
}

#[test]
fn forms_of_random_formulas_hold_from_wide_boxes_to_points() {
    let mut existing = 0;
    for seed in cases(500) {
        let rng = &mut Rng::with_seed(seed);
        let formula = Formula::random(rng, Operator::ALL, 3, 3);
        let mut side = |scale: f64| {
            let side = tame_bounds(rng);
            Bounds::new(side.lo + 0.1, side.lo + 0.1 + side.width() * scale)
        };
        let boxes = [1.0, 0.2, 0.01, 1e-8, 0.0].map(|scale| [(); 3].map(|()| side(scale)));
        existing += check(&formula, &boxes, 2, rng);
    }
    assert!(existing > 1500, "only {existing} forms");
}

/// The numbers are short in binary, so that the moved parameter is a double too.
#[test]
fn a_sheared_form_holds_where_its_parameter_has_moved_to() {
    let mut existing = 0;
    for seed in cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let formula = Formula::random(rng, Operator::ALL, 3, 3).with(Add, &Formula::Input(2));
        let problem = formula::problem(std::slice::from_ref(&formula), &[Bounds::new(-9.0, 9.0); 3], 2).1;
        let tape = super::formula::tapes(&problem).remove(0);
        let program = Program::compile(&tape, true, true).unwrap();
        let sides = [0.125, 0.125, 0.0]
            .map(|width| (tame_bounds(rng).lo, width))
            .map(|(lo, width)| Bounds::new(lo, lo + width));
        let shears =
            [0, 1].map(|input| f64::from(rng.i8(-4..=4) * i8::from(tape.used_variables.contains(&input))) / 2.0);
        for instruction_set in instruction_sets() {
            // The sheared box comes after a block of plain ones.
            let mut forms = Forms::new(&program);
            let last = (0..19).map(|_| forms.push(&sides, &[])).last().unwrap();
            forms.shear(last, shears.into_iter());
            Sweeper::new(instruction_set).sweep(&program, &mut forms, 0..2);
            for (form, shears) in [(forms.get(0), [0.0; 2]), (forms.get(last), shears)] {
                let point = sides.map(|side| side.lo + side.width() * f64::from(rng.u8(..=4)) / 4.0);
                let moved =
                    point[2] + (0..2).map(|input| shears[input] * (point[input] - form.origin(input))).sum::<f64>();
                let value = formula.at(&[point[0], point[1], moved]);
                assert!(
                    !form.exists() || value.is_some_and(|value| holds(form, &point, &value)),
                    "{formula} at {point:?}"
                );
                existing += usize::from(form.exists());
            }
        }
    }
    assert!(existing > 400, "only {existing} forms");
}

#[test]
fn a_lower_plane_takes_no_parameter_value_that_may_be_outside_the_domain() {
    let domain = Domain { lower: Bounds::new(0.0, 1.0), upper: Bounds::new(3.0, 4.0) };
    let rise = |slope, side| witness_rise(Pruning::Worst, slope, 0.0, side, domain);
    assert_eq!([rise(1.0, domain.outer()), rise(-1.0, domain.outer())], [3.0, -1.0]);
    assert_eq!(rise(1.0, Bounds::new(3.5, 4.0)), f64::NEG_INFINITY);
}

/// What makes `fast` fast, in counters rather than in time.
#[test]
fn pieces_stay_few_and_evaluations_grow_far_slower_than_boxes() {
    let text = "Variables x in [-5, 5]; y in [-5, 5]; Forall t in [0, 4]; Constraints sqrt((3*sin(t) - x)^2 + (2*cos(t) - y)^2) >= 0.5; end";
    let problem = Problem::parse(text).unwrap();
    let [coarse, fine] =
        [0.999, 0.99999].map(|ratio| *Solver::new(&problem).ratio(ratio).keep_boxes(false).solve().unwrap().summary());
    assert!(fine.evaluations < 8 * fine.nodes, "{fine:?}");
    assert!(
        fine.boundary_boxes > 20 * coarse.boundary_boxes && fine.evaluations < 12 * coarse.evaluations,
        "{coarse:?} {fine:?}"
    );
}
