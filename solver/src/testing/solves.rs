//! Whole solves of random problems under random switches, against multiprecision values.

use std::time::Duration;

use fastrand::Rng;

use crate::operator::Operator::{self, Add, Max, Mul, Sqr, Sub};
use crate::testing::formula::{self, Formula, TOTAL_OPERATORS};
use crate::testing::random::{self, cases, decimal_bounds, member, tame_bounds};
use crate::{Bounds, Checker, Finding, Location, Paving, Solver, Verdict};

/// Above the oracle's own rounding, and far below that of a double.
const NOISE: f64 = 1e-40;

struct Trial {
    rng: Rng,
    variables: usize,
    /// Those of the variables, then those of the parameters.
    domains: Vec<Bounds>,
    description: String,
}

impl Trial {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (variables, parameters) = (rng.usize(1..=3), rng.usize(1..=2));
        let domains = (0..variables + parameters).map(|_| tame_bounds(&mut rng)).collect();
        Self { rng, variables, domains, description: format!("seed {seed}") }
    }

    /// With decimal ends, wide scales and up to six parameters.
    fn wide(seed: u64) -> Self {
        let mut trial = Self::new(seed);
        trial.domains = (0..trial.variables + trial.rng.usize(1..=6)).map(|_| decimal_bounds(&mut trial.rng)).collect();
        trial
    }

    /// Solves, with a memory limit that often cuts the search short.
    fn solve(&mut self, formulas: &[Formula]) -> Paving {
        let (text, problem) = formula::problem(formulas, &self.domains, self.variables);
        let strategy = random::strategy(&mut self.rng);
        let threads = self.rng.choice([1, 1, 2, 3]).unwrap();
        self.description += &format!(", {strategy} on {threads} threads:\n{text}\n");
        let solver = Solver::new(&problem)
            .strategy(strategy)
            .threads(threads)
            .epsilon([1e-6, 0.01, 0.1][self.variables - 1] * self.domains[0].width());
        // The time limit only guards against a hang; any stop must leave a sound paving.
        let paving = solver.memory_limit(1 << self.rng.u8(10..18)).time_limit(Duration::from_secs(2)).solve().unwrap();
        self.check_volumes(&paving);
        paving
    }

    fn check_volumes(&self, paving: &Paving) {
        let summary = paving.summary();
        let volume = |sides: &[Bounds]| sides.iter().map(|side| side.width()).product::<f64>();
        let parts = summary.inner_volume + summary.boundary_volume + summary.excluded_volume;
        for (found, reported) in [
            (paving.inner_boxes().map(volume).sum(), summary.inner_volume),
            (paving.boundary_boxes().map(volume).sum(), summary.boundary_volume),
            (volume(&self.domains[..self.variables]), parts),
        ] {
            assert!(
                (found - reported).abs() < 1e-9 * summary.initial_volume,
                "{found} is not {reported} for {}",
                self.description
            );
        }
        let counts = (paving.inner_boxes().len() as u64, paving.boundary_boxes().len() as u64);
        assert_eq!(counts, (summary.inner_boxes, summary.boundary_boxes));
    }

    /// Returns the number of points tried.
    fn check_inner_boxes(&mut self, formulas: &[Formula], paving: &Paving) -> usize {
        let boxes: Vec<_> = paving.inner_boxes().collect();
        let samples = if boxes.is_empty() { 0 } else { 300 };
        let mut precise_checks = 0..20;
        for _ in 0..samples {
            // An end that is no double may lie just inside the one that prints as it.
            let inside = |end: f64, inward: f64| if (end * 4.0).fract() == 0.0 { end } else { inward };
            let parameters = self.domains[self.variables..]
                .iter()
                .map(|side| Bounds::new(inside(side.lo, side.lo.next_up()), inside(side.hi, side.hi.next_down())));
            let sides = self.rng.choice(&boxes).unwrap().iter().copied().chain(parameters);
            let point: Vec<_> = sides.map(|side| member(&mut self.rng, side)).collect();
            for formula in formulas {
                let rough = formula.roughly_at(&point);
                if rough < -1e-9 || (rough < 1e-9 && precise_checks.next().is_none()) {
                    continue;
                }
                assert!(
                    formula.at(&point).is_some_and(|value| value <= NOISE),
                    "{point:?} is inner for {}",
                    self.description
                );
            }
        }
        samples
    }

    fn check_kept(&self, solution: &[f64], paving: &Paving) {
        assert!(
            matches!(paving.locate(solution), Some(Location::Inner | Location::Boundary)),
            "{solution:?} is lost for {}",
            self.description
        );
    }
}

#[test]
fn inner_boxes_hold_only_solutions() {
    let mut checked = 0;
    for seed in cases(1800) {
        let mut trial = if seed % 3 == 0 { Trial::wide(seed) } else { Trial::new(seed) };
        let formulas: Vec<_> = (0..trial.rng.u8(1..=2))
            .map(|_| {
                Formula::random(&mut trial.rng, Operator::ALL, trial.domains.len(), 3)
                    .centred(&mut trial.rng, &trial.domains)
            })
            .collect();
        let paving = trial.solve(&formulas);
        checked += trial.check_inner_boxes(&formulas, &paving);
    }
    assert!(checked > 100_000, "only {checked} points were in inner boxes");
}

/// `g(x, y) - g(s, y)` is zero at `x = s` for every `y`: a solution with no margin at all.
#[test]
fn a_planted_solution_is_never_excluded() {
    for seed in cases(800) {
        let mut trial = Trial::new(seed);
        if seed % 3 == 0 {
            trial.domains.extend((0..4).map(|_| decimal_bounds(&mut trial.rng)));
        }
        let sides = &trial.domains[..trial.variables];
        let solution: Vec<_> = sides.iter().map(|&side| (member(&mut trial.rng, side) * 64.0).round() / 64.0).collect();
        let mut shape = Formula::random(&mut trial.rng, TOTAL_OPERATORS, trial.domains.len(), 3);
        let partial = Formula::random(&mut trial.rng, Operator::ALL, trial.variables, 2);
        if partial.roughly_at(&solution).abs() < 1e6
            && partial.at(&solution).is_some()
            && !partial.to_string().contains("^ v")
        {
            shape = shape.with(trial.rng.choice([Add, Mul]).unwrap(), &partial);
        }
        let formulas = [shape.with(Sub, &shape.fixing(&solution))];
        let paving = trial.solve(&formulas);
        trial.check_kept(&solution, &paving);
        trial.check_inner_boxes(&formulas, &paving);
    }
}

/// In `a(x) - (y - b(x))^2` the worst `y` is the one nearest `b(x)`; in `c(x) z + max(z, d(x))`,
/// which is convex, the worst `z` is an end. So whether a point is a solution is known exactly.
#[test]
fn no_solution_with_a_known_worst_case_is_excluded() {
    let mut solutions = 0;
    for seed in cases(800) {
        let mut trial = Trial::new(seed);
        let (variables, last) = (trial.variables, trial.domains.len() - 1);
        let [a, b, c, d] = [(); 4].map(|()| Formula::random(&mut trial.rng, Operator::ALL, variables, 2));
        let (y, z) = (Formula::Input(variables), Formula::Input(last));
        let offset = y.with(Sub, &b);
        let concave = a.with(Sub, &offset.with(Sqr, &Formula::number(0.0)));
        let convex = c.with(Mul, &z).with(Add, &z.with(Max, &d)).with(Sub, &Formula::number(2.0));
        let formulas = [concave, convex];
        let paving = trial.solve(&formulas);
        trial.check_inner_boxes(&formulas, &paving);
        for _ in 0..60 {
            let mut point: Vec<_> =
                trial.domains.iter().map(|domain| domain.lo + domain.width() * trial.rng.f64()).collect();
            point[variables] = b.roughly_at(&point).clamp(trial.domains[variables].lo, trial.domains[variables].hi);
            let mut holds = formulas[0].roughly_at(&point) < -1e-6;
            for end in [trial.domains[last].lo, trial.domains[last].hi] {
                point[last] = end;
                holds &= formulas[1].roughly_at(&point) < -1e-6;
            }
            let kept = paving.locate(&point[..variables]) != Some(Location::Excluded);
            solutions += usize::from(holds);
            // Doubles can take an undefined point for a defined one, so a loss is confirmed first.
            if holds && !kept && formulas.iter().all(|formula| formula.at(&point).is_some_and(|value| value < 0.0)) {
                trial.check_kept(&point[..variables], &paving);
            }
        }
    }
    assert!(solutions > 3000, "only {solutions} solutions were sampled");
}

/// Points a hair inside and outside `y <= slope x + offset - t`, where rounding alone decides.
#[test]
fn staircases_respect_a_plane_far_from_the_origin() {
    for seed in cases(60) {
        let mut trial = Trial::new(seed);
        let (offset, slope) = (2f64.powi(trial.rng.i32(0..40)), f64::from(trial.rng.i8(-8..=8)) / 8.0);
        trial.variables = 2;
        trial.domains = vec![Bounds::new(0.0, 1.0), Bounds::new(offset - 1.0, offset + 1.0), Bounds::new(0.0, 0.25)];
        let line = Formula::Input(0).with(Mul, &Formula::number(slope)).with(Add, &Formula::number(offset));
        let formulas = [Formula::Input(1).with(Sub, &line).with(Add, &Formula::Input(2))];
        let paving = Solver::new(&formula::problem(&formulas, &trial.domains, 2).1).ratio(0.997).solve().unwrap();
        let corners =
            |sides: &[Bounds]| [sides[0].lo, sides[0].hi].map(|x| formulas[0].at(&[x, sides[1].hi, 0.25]).unwrap());
        assert!(paving.inner_boxes().flat_map(corners).all(|value| value <= 0.0), "seed {seed}");
        for x in (0..=64).map(|step| f64::from(step) / 64.0).filter(|x| slope * x - 0.25 >= -1.0) {
            trial.check_kept(&[x, offset + slope * x - 0.25], &paving);
        }
    }
}

/// The worst `t` is the direction of `(x, y)`, so the solutions are a disc. At this ratio, summits decide nearly all of its edge.
#[test]
fn a_fine_paving_keeps_to_the_edge_of_a_disc() {
    let text = "Variables x in [0.1, 2]; y in [0.1, 2]; Forall t in [0, 2]; Constraints x*cos(t) + y*sin(t) <= 1; end";
    let paving = Solver::new(&crate::Problem::parse(text).unwrap()).ratio(0.99999).solve().unwrap();
    assert!(paving.inner_boxes().all(|sides| sides[0].hi.hypot(sides[1].hi) <= 1.0));
    let mut rng = Rng::with_seed(0);
    for angle in (0..20_000).map(|_| 0.2 + rng.f64()) {
        let point = [angle.cos(), angle.sin()].map(|coordinate| coordinate * (1.0 - 1e-15));
        assert_ne!(paving.locate(&point), Some(Location::Excluded), "{point:?}");
    }
}

/// `a + b t + c t²` must stay within a band around a random curve. Tops decide most of the edge.
#[test]
fn a_fine_paving_keeps_to_the_edge_of_a_band() {
    for seed in cases(12) {
        let rng = &mut Rng::with_seed(seed);
        let (rate, phase, end) = (1.0 + rng.f64(), 3.0 * rng.f64(), f64::from(rng.u8(9..14)) / 10.0);
        let text = format!(
            "Variables a in [-4, 4]; b in [-4, 4]; c in [-4, 4]; Forall t in [0.1, {end}];
             Constraints abs(a + b*t + c*t^2 - sin({rate}*t + {phase})) <= 0.1; end"
        );
        let paving = Solver::new(&crate::Problem::parse(&text).unwrap()).gap(0.01).solve().unwrap();
        let samples: Vec<_> = (0..=2000).map(|step| 0.1 + (end - 0.1) * f64::from(step) / 2000.0).collect();
        let largest = paving.largest_inner_box().unwrap();
        let (mut b, mut c, mut solutions) = (largest[1].mid(), largest[2].mid(), 0);
        for _ in 0..300 {
            let (next_b, next_c) = (b + 0.1 * (rng.f64() - 0.5), c + 0.1 * (rng.f64() - 0.5));
            let misses = samples.iter().map(|t| (rate * t + phase).sin() - next_b * t - next_c * t * t);
            let (lo, hi) = misses.fold((f64::MIN, f64::MAX), |(lo, hi), miss| (lo.max(miss - 0.1), hi.min(miss + 0.1)));
            // Between two samples the curve strays by less than 1e-6.
            if lo + 2e-6 < hi {
                (b, c, solutions) = (next_b, next_c, solutions + 1);
                for (end, outward) in [(lo, -1.0), (hi, 1.0)] {
                    assert_ne!(paving.locate(&[end - 1e-6 * outward, b, c]), Some(Location::Excluded), "{text}");
                    assert_ne!(paving.locate(&[end + 1e-12 * outward, b, c]), Some(Location::Inner), "{text}");
                }
            }
        }
        assert!(solutions > 100, "only {solutions} solutions of {text}");
    }
}

/// The nearest point of the arc is in the direction of `(x, y)`. At this ratio, ridges decide nearly all of the edge.
#[test]
fn a_fine_paving_keeps_its_distance_from_an_arc() {
    let text = "Variables x in [0.5, 3]; y in [0.5, 3]; Forall t in [0, 2];
                Constraints (x - 2*cos(t))^2 + (y - 2*sin(t))^2 >= 0.25; end";
    let paving = Solver::new(&crate::Problem::parse(text).unwrap()).ratio(0.99999).solve().unwrap();
    let is_clear = |sides: &[Bounds]| sides[0].hi.hypot(sides[1].hi) <= 1.5 || sides[0].lo.hypot(sides[1].lo) >= 2.5;
    assert!(paving.inner_boxes().all(is_clear));
    let mut rng = Rng::with_seed(0);
    for (angle, radius) in (0..20_000).map(|index| (0.4 + 0.7 * rng.f64(), [1.5 - 1e-14, 2.5 + 1e-14][index % 2])) {
        let point = [radius * angle.cos(), radius * angle.sin()];
        assert_ne!(paving.locate(&point), Some(Location::Excluded), "{point:?}");
    }
}

/// The checker and the search share no contractor, so each tests the other; the oracle settles
/// what the checker finds.
#[test]
fn the_checker_agrees_with_pavings_and_its_counterexamples_are_real() {
    let (mut confirmed, mut refuted) = (0, 0);
    for seed in cases(400) {
        let mut trial = Trial::new(seed);
        let formulas =
            [Formula::random(&mut trial.rng, Operator::ALL, trial.domains.len(), 3).with(Sub, &Formula::number(0.5))];
        let (paving, problem) =
            (trial.solve(&formulas), formula::problem(&formulas, &trial.domains, trial.variables).1);
        let mut checker = Checker::new(&problem).effort(300);
        for sides in paving.inner_boxes().step_by(1 + paving.inner_boxes().len() / 10) {
            let (holds, excludes) = (checker.holds(sides), checker.excludes(sides));
            assert!(
                !matches!(holds, Verdict::Refuted(_)) && excludes != Verdict::Confirmed,
                "{sides:?} for {}",
                trial.description
            );
            confirmed += usize::from(holds == Verdict::Confirmed);
        }
        let whole = &trial.domains[..trial.variables];
        match checker.holds(whole) {
            Verdict::Confirmed => assert_eq!(paving.summary().excluded_volume, 0.0, "{}", trial.description),
            Verdict::Refuted(crate::Counterexample { variables, finding: Finding::Violation { parameters, .. } }) => {
                assert!(
                    formulas[0].at(&[variables, parameters].concat()).is_none_or(|value| value > -NOISE),
                    "{}",
                    trial.description
                );
                refuted += 1;
            }
            _ => {}
        }
        if let Verdict::Refuted(solution) = checker.excludes(whole) {
            trial.check_kept(&solution.variables, &paving);
        }
    }
    assert!(confirmed > 400 && refuted > 100, "{confirmed} confirmed, {refuted} refuted");
}
