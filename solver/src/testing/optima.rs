//! Optima and inscribed boxes of random problems, against the oracle and the checker.

use fastrand::Rng;

use crate::operator::Operator::{self, Add, Mul, Sqr, Sub};
use crate::testing::formula::{Formula, TOTAL_OPERATORS};
use crate::testing::logic::{Family, Logic};
use crate::testing::random::{EXTREME_UNITS, cases, member, tame_bounds};
use crate::{Bounds, Checker, Inscriber, Optimizer, Problem, Status, Verdict};

/// A problem in which the oracle can tell that a point is a solution, and what its objective is.
struct Trial {
    rng: Rng,
    domains: Vec<Bounds>,
    /// Convex in the parameter, which is the last input, so its worst value is at an end.
    objective: Formula,
    /// `a(x) - (y - b(x))^2` with its `b`, whose worst y is the one nearest to that; or else a formula.
    constraint: Result<(Formula, Formula), Logic>,
    text: String,
}

impl Trial {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(1..=3);
        let (is_formula, y) = (seed.is_multiple_of(4), Formula::Input(count));
        let domains: Vec<_> =
            (0..=count).map(|_| if is_formula { Bounds::new(-1.0, 1.0) } else { tame_bounds(&mut rng) }).collect();
        let operators = if rng.bool() { TOTAL_OPERATORS } else { Operator::ALL };
        let [a, b, level, tilt] = [2, 2, 3, 1].map(|depth| Formula::random(&mut rng, operators, count, depth));
        let constraint = match is_formula {
            true => Err(Logic::random(&mut rng, Family::Gentle, count + 1, 1, 3)),
            false => Ok((a.with(Sub, &y.with(Sub, &b).with(Sqr, &y)).centred(&mut rng, &domains), b)),
        };
        let objective = if rng.bool() { level } else { level.with(Add, &tilt.with(Mul, &y)) };
        let declared: Vec<_> = domains
            .iter()
            .enumerate()
            .map(|(index, side)| format!("v{index} in [{}, {}];", side.lo, side.hi))
            .collect();
        let written = constraint.as_ref().map_or_else(Logic::to_string, |(function, _)| format!("{function} <= 0"));
        let text = format!(
            "Variables {} Forall {} Minimize {objective}; Constraints {written}; end",
            declared[..count].concat(),
            declared[count]
        );
        Self { rng, domains, objective, constraint, text }
    }

    /// The same problem, for every third seed with its parameter in extreme units.
    fn problem(&mut self, seed: u64) -> Problem {
        if seed % 3 == 1 {
            let (name, range) = (format!("v{}", self.domains.len() - 1), self.domains[self.domains.len() - 1]);
            // The ranges are within [-3, 3].
            let [origin, unit] = self.rng.choice(EXTREME_UNITS).unwrap();
            let [lo, hi] = [range.lo, range.hi].map(|end| format!("{origin} + {end}/3*({unit})"));
            let declared =
                self.text.replace(&format!("{name} in [{}, {}]", range.lo, range.hi), &format!("w in [{lo}, {hi}]"));
            self.text = declared.replace(&name, &format!("((w - ({origin}))/({unit})*3)"));
        }
        Problem::parse(&self.text).unwrap_or_else(|error| panic!("{error}\n{}", self.text))
    }

    fn sample(&mut self, sides: &[Bounds]) -> Vec<f64> {
        sides.iter().map(|&side| member(&mut self.rng, side)).collect()
    }

    /// `None` where it cannot tell.
    fn holds(&self, point: &[f64]) -> Option<bool> {
        let range = self.domains[point.len()];
        match &self.constraint {
            Ok((function, nearest)) => {
                let worst = nearest.at(point).map_or(range.lo, |value| value.neighbours().0.clamp(range.lo, range.hi));
                let value = function.at(&[point, &[worst]].concat());
                value
                    .as_ref()
                    .is_none_or(|value| *value > 1e-40 || *value < -1e-12)
                    .then(|| value.is_some_and(|value| value < 0.0))
            }
            Err(logic) => logic.holds_for_all(point),
        }
    }

    /// The doubles around its objective, unless that is undefined.
    fn level(&self, point: &[f64]) -> Option<(f64, f64)> {
        let range = self.domains[point.len()];
        let [first, second] = [range.lo, range.hi]
            .map(|end| self.objective.at(&[point, &[end]].concat()).map(|value| value.neighbours()));
        first.zip(second).map(|(first, second)| (first.0.max(second.0), first.1.max(second.1)))
    }
}

fn is_refuted(problem: &Problem, sides: &[Bounds]) -> bool {
    matches!(Checker::new(problem).effort(500).holds(sides), Verdict::Refuted(_))
}

#[test]
fn the_enclosure_holds_every_sampled_solution_and_the_point_is_one() {
    let (mut answered, mut sampled) = (0, 0);
    for seed in cases(500) {
        let mut trial = Trial::new(seed);
        let (problem, text) = (trial.problem(seed), trial.text.clone());
        let optimizer = Optimizer::new(&problem)
            .tolerance(trial.rng.choice([1e-2, 1e-4, 1e-7]).unwrap())
            .threads(1 + usize::from(seed % 5 == 0));
        let optimum = optimizer.work_limit(trial.rng.choice([300, 20_000, 20_000]).unwrap()).optimize().unwrap();
        answered += usize::from(matches!(optimum.status, Status::Reached | Status::Infeasible));
        let mut sides = trial.domains[..problem.variables().len()].to_vec();
        if let Some(point) = &optimum.point {
            let (level, _) = trial.level(point).unwrap_or_else(|| panic!("{optimum:?} for {text}"));
            assert!(trial.holds(point) != Some(false) && Some(level) <= optimum.upper, "{optimum:?} for {text}");
            assert!(
                !is_refuted(&problem, &Vec::from_iter(point.iter().copied().map(Bounds::point))),
                "{optimum:?} for {text}"
            );
        }
        // The samples close in on the best that they have found.
        let mut best = (f64::INFINITY, Vec::new());
        for _ in 0..60 {
            let point = trial.sample(&sides);
            if trial.objective.roughly_at(&[&point[..], &[trial.domains[point.len()].lo]].concat()) < best.0
                && let Some((_, level)) =
                    trial.level(&point).filter(|(_, level)| *level < best.0 && trial.holds(&point) == Some(true))
            {
                assert!(
                    optimum.status != Status::Infeasible && optimum.lower <= Some(level),
                    "{point:?} beats {optimum:?} for {text}"
                );
                (best, sampled) = ((level, point), sampled + 1);
            }
            for (side, &at) in sides.iter_mut().zip(&best.1) {
                *side = Bounds::new(at - 0.9 * (at - side.lo), at + 0.9 * (side.hi - at));
            }
        }
    }
    assert!(answered > 330 && sampled > 1000, "only {answered} answers and {sampled} samples");
}

#[test]
fn an_inscribed_box_holds_only_solutions() {
    let mut found = 0;
    for seed in cases(150) {
        let mut trial = Trial::new(seed);
        let problem = trial.problem(seed);
        let Some(sides) = Inscriber::new(&problem)
            .threads(1 + usize::from(seed % 5 == 0))
            .work_limit(75_000)
            .inscribe()
            .unwrap()
            .sides
        else {
            continue;
        };
        found += 1;
        assert!(!is_refuted(&problem, &sides), "{sides:?} for {}", trial.text);
        for _ in 0..10 {
            let point = trial.sample(&sides);
            assert_ne!(trial.holds(&point), Some(false), "{point:?} in {sides:?} for {}", trial.text);
        }
    }
    assert!(found > 60, "only {found} boxes");
}
