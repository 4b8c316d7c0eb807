//! Derivatives as expressions, and the narrowing of pieces by their forms.

use fastrand::Rng;
use pulp::Arch;

use super::forms::swept;
use super::formula::{self, Formula};
use super::oracle::Real;
use super::random::{cases, member, tame_bounds};
use crate::Bounds;
use crate::compile::gradient;
use crate::evaluate::affine::{Form, Forms, Program};
use crate::evaluate::tape::Tape;
use crate::model::Domain;
use crate::operator::Operator::{self, Add, Div, Mul, Neg, Sin, Sqr, Sub};
use crate::refine::fast::gradient::Narrower;
use crate::refine::fast::summit::{Summit, Tops, summit, tops};

/// The forms of a formula and its slopes over a box of one variable and some parameters, if it uses them all.
fn slopes(formula: &Formula, sides: &[Bounds]) -> Option<(Tape, Forms)> {
    let problem = formula::problem(std::slice::from_ref(formula), &vec![Bounds::new(-9.0, 9.0); sides.len()], 1).1;
    let (mut graph, root, tape) =
        (problem.graph().clone(), problem.inequalities()?[0], super::formula::tapes(&problem).remove(0));
    let slopes = gradient(&mut graph, root, &tape.parameter_nodes, &formula::unlimited());
    let program = Program::compile(&Tape::with_further(&graph, root, &slopes), true, false)?;
    (tape.input_count() == sides.len())
        .then(|| (tape, swept(&program, [sides], Arch::new())))
        .filter(|(_, forms)| forms.get(0).exists())
}

#[test]
fn each_slope_between_two_points_is_in_the_range_of_the_derivative() {
    let mut checked = 0;
    for seed in cases(2500) {
        let rng = &mut Rng::with_seed(seed);
        let formula = Formula::random(rng, Operator::ALL, 2, 3);
        let sides = [(); 2]
            .map(|()| tame_bounds(rng).lo)
            .map(|lo| Bounds::new(lo - 1.0 / 256.0, lo + rng.choice([1.0, 32.0]).unwrap() / 128.0));
        let Some((_, forms)) = slopes(&formula, &sides) else { continue };
        let (x, range) = (member(rng, sides[0]), forms.get_output(0, 1).range());
        let [low, high] = [sides[1].lo, sides[1].hi].map(|y| formula.at(&[x, y]).unwrap());
        let minus = |a: &Real, b: f64| Real::apply(Sub, a, &b.into()).unwrap();
        let slope = Real::apply(Div, &Real::apply(Sub, &high, &low).unwrap(), &minus(&sides[1].hi.into(), sides[1].lo))
            .unwrap();
        // The allowance for the oracle's own rounding would vanish if it were added to a double.
        let is_in = (range.lo.is_infinite() || minus(&slope, range.lo) >= -1e-40)
            && (range.hi.is_infinite() || minus(&slope, range.hi) <= 1e-40);
        assert!(is_in, "{formula} on {sides:?}: {range:?}");
        checked += 1;
    }
    assert!(checked > 1000, "only {checked} slopes");
}

/// A formula with a top near `y = x`, and a box and a piece around that.
fn hill(rng: &mut Rng, width: f64) -> (Formula, [Bounds; 2]) {
    let (bump, ridge) = (Formula::random(rng, Operator::ALL, 2, 2), Formula::Input(1).with(Sub, &Formula::Input(0)));
    let formula = bump.with(Mul, &Formula::number(0.1)).with(Sub, &ridge.with(Sqr, &ridge));
    let middle = 4.0 * rng.f64() - 2.0;
    (formula, [Bounds::new(middle, middle + width), Bounds::new(middle - 0.3 * rng.f64(), middle + 0.3 * rng.f64())])
}

/// Asserts that a summit stands for a top, at the top's own value of the variable.
fn assert_stands_for(summit: Summit, slope: Form, formula: &Formula, top: &[f64]) {
    let value = summit.value + summit.shears(slope, 1).sum::<f64>() * (top[0] - slope.origin(0));
    let excess = Real::apply(Sub, &formula.at(top).unwrap(), &formula.at(&[top[0], value]).unwrap()).unwrap();
    assert!(slope.side(1).contains(value) && excess <= summit.excess + 1e-25, "{top:?} for {formula}");
    assert!(summit.side.lo - 1e-4 < top[1] && top[1] < summit.side.hi + 1e-4, "{top:?} for {formula}");
}

#[test]
fn no_value_of_a_piece_is_higher_than_its_summit_or_ridge_by_more_than_the_excess() {
    let (mut inside, mut followed) = (0, 0);
    for seed in cases(800) {
        let (formula, sides) = hill(&mut Rng::with_seed(seed), 0.05);
        let Some((tape, forms)) = slopes(&formula, &sides) else { continue };
        let slope = forms.get_output(0, 1);
        let Some(summit) = summit(slope, 1, tape.parameters[0], seed % 2 == 0) else { continue };
        inside += usize::from(summit.excess > 0.0);
        followed += usize::from(summit.drift > 0.0);
        for x in [sides[0].lo, sides[0].hi] {
            assert_stands_for(summit, slope, &formula, &climbed(&formula, vec![x, summit.value], &sides[1..]));
        }
    }
    assert!(inside > 400 && followed > 200, "only {inside} summits were inside their pieces, and {followed} followed");
}

/// The domain is the hill's piece, and the piece is a part of that. Valleys have their tops at the ends.
#[test]
fn the_tops_of_a_piece_stand_for_each_top_of_the_domain_that_is_in_it() {
    let (mut at_ends, mut by_width, mut dropped) = (0, 0, 0);
    for seed in cases(1500) {
        let rng = &mut Rng::with_seed(seed);
        let (formula, [side, whole]) = hill(rng, 0.3);
        let formula = if seed % 4 == 0 { formula.with(Neg, &formula) } else { formula };
        let line = |share: u8| if share == 4 { whole.hi } else { whole.lo + whole.width() * f64::from(share) / 4.0 };
        let piece = rng.choice([0, 1, 2, 3].map(|share| Bounds::new(line(share), line(share + 1)))).unwrap();
        let Some((_, forms)) = slopes(&formula, &[side, piece]) else { continue };
        let (slope, domain) =
            (forms.get_output(0, 1), Domain { lower: Bounds::point(whole.lo), upper: Bounds::point(whole.hi) });
        let Tops { ends, level } = tops(slope, 1, domain).unwrap();
        dropped += usize::from(ends == [None; 2] && level.is_none());
        for x in (0..=12).map(|step| side.lo + side.width() * f64::from(step) / 12.5) {
            let top = climbed(&formula, vec![x, piece.mid()], &[piece]);
            if formula.roughly_at(&top).is_nan() {
                continue;
            } else if top[1] == whole.lo || top[1] == whole.hi {
                assert!(ends.iter().flatten().any(|end| end.contains(top[1])), "{top:?} for {formula}");
                at_ends += 1;
            } else if piece.lo + 1e-4 < top[1] && top[1] < piece.hi - 1e-4 {
                assert_stands_for(
                    level.unwrap_or_else(|| panic!("{top:?} is lost for {formula}")),
                    slope,
                    &formula,
                    &top,
                );
                by_width += usize::from(level.is_some_and(|level| level.is_by_width));
            }
        }
    }
    assert!(
        at_ends > 1000 && by_width > 1000 && dropped > 100,
        "{at_ends} at ends, {by_width} by width, {dropped} dropped"
    );
}

/// Climbs from a point to a top within the sides, moving only the parameters.
fn climbed(formula: &Formula, mut point: Vec<f64>, piece: &[Bounds]) -> Vec<f64> {
    point[1..].iter_mut().zip(piece).for_each(|(value, side)| *value = value.clamp(side.lo, side.hi));
    let (mut step, mut height) = (0.25, formula.roughly_at(&point));
    while step > 1e-5 {
        let before = height;
        for (index, direction) in (1..point.len()).flat_map(|index| [(index, step), (index, -step)]) {
            let known = point[index];
            point[index] = (known + direction).clamp(piece[index - 1].lo, piece[index - 1].hi);
            let found = formula.roughly_at(&point);
            if found > height { height = found } else { point[index] = known }
        }
        step *= if height > before { 1.0 } else { 0.25 };
    }
    point
}

#[test]
fn a_narrowed_piece_keeps_the_largest_value() {
    let (mut narrowed_well, mut narrower) = (0, Narrower::default());
    for seed in cases(150) {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(2..=4);
        let mut mixture = |weight: f64| {
            let term = |input| Formula::Input(input).with(Mul, &Formula::number(weight * (rng.f64() - 0.3)));
            (0..=count).map(term).reduce(|sum, term| sum.with(Add, &term)).unwrap()
        };
        // Mostly concave, with parameters that are coupled weakly or strongly.
        let squares = (1..=count).map(|input| Formula::Input(input).with(Add, &mixture([0.1, 1.0][seed as usize % 2])));
        let squares: Vec<_> = squares.map(|base| base.with(Sqr, &base)).collect();
        let (tilt, wave) = (mixture(3.0), mixture(0.5));
        let formula = squares.iter().fold(tilt.with(Add, &wave.with(Sin, &wave)), |sum, square| sum.with(Sub, square));
        let formula = if seed % 5 == 0 { Formula::random(rng, Operator::ALL, 1 + count, 4) } else { formula };
        let mut sides: Vec<_> = (0..=count).map(|_| Bounds::new(-rng.f64(), rng.f64())).collect();
        sides[0].hi = sides[0].lo + 0.02;
        let Some((tape, forms)) = slopes(&formula, &sides) else { continue };
        let piece = narrower.narrow(&forms, 0, 1, &tape.parameters).to_vec();
        narrowed_well +=
            usize::from(piece.iter().zip(&sides[1..]).all(|(side, whole)| side.width() < 0.7 * whole.width()));
        for x in [sides[0].lo, sides[0].hi] {
            let start = std::iter::once(x).chain(sides[1..].iter().map(|&side| member(rng, side))).collect();
            let top = climbed(&formula, start, &sides[1..]);
            let [best, kept] = [&top, &climbed(&formula, top.clone(), &piece)].map(|point| formula.at(point).unwrap());
            assert!(
                Real::apply(Sub, &best, &kept).unwrap() < 1e-8,
                "seed {seed}: {top:?} beats {piece:?} for {formula}"
            );
        }
    }
    assert!(narrowed_well > 60, "only {narrowed_well} pieces were narrowed on every side");
}
