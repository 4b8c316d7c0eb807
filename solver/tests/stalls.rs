//! Constraints on which splitting alone stalls, each with its right answer, and near misses that must not be proved.

use std::f64::consts::{FRAC_PI_2, PI};

use paveall_solver::{Cause, Checker, Paving, Problem, Solver, Status};

const WORK: u64 = 400_000;

fn problem(x: &str, forall: &str, constraint: &str) -> Problem {
    Problem::parse(&format!("Variables x in {x}; Forall {forall};\nConstraints {constraint}; end")).unwrap()
}

fn solve(problem: &Problem, strategy: &str, threads: usize) -> Paving {
    Solver::new(problem)
        .strategy(strategy.parse().unwrap())
        .threads(threads)
        .ratio(0.999)
        .work_limit(WORK)
        .solve()
        .unwrap()
}

/// `fast` finds that the solutions in [0, 4] are those from `least` on, which it does not without `switch`.
fn assert_solved(switch: &str, rows: &[(&str, &str, f64)]) {
    for &(forall, constraint, least) in rows {
        let problem = problem("[0, 4]", forall, constraint);
        for threads in [1, 2] {
            let paving = solve(&problem, "fast", threads);
            let summary = paving.summary();
            assert_eq!(paving.status(), Status::Reached, "{constraint}: {summary:?}");
            assert!(paving.inner_boxes().all(|sides| sides[0].lo() >= least), "{constraint}");
            assert!(summary.excluded_volume <= least + 1e-12, "{constraint}: {summary:?}");
        }
    }
    let (forall, constraint, _) = rows[0];
    assert_eq!(
        solve(&problem("[0, 4]", forall, constraint), &format!("fast {switch}=off"), 1).status(),
        Status::Work,
        "{constraint}"
    );
}

#[test]
fn an_argument_may_touch_the_edge_of_its_domain() {
    assert_solved(
        "contacts",
        &[
            ("t in [0.1, 1]", "sqrt(t - 0.1) <= x", 0.9_f64.sqrt()),
            ("t in [0, 1]", "sqrt(t - t^2) <= x", 0.5),
            ("t in [0, 3]", "sqrt(t^2 - 2*t + 1) <= x", 2.0),
            ("t in [0, 1]", "sqrt(9*t^2 - 6*t + 1) <= x", 2.0),
            ("t in [0, 2]", "acos(t/sqrt(t^2 + (t - 2)^2)) <= x", FRAC_PI_2),
            ("t in [-0.3, 0.3]", "asin(t/0.3) <= x", FRAC_PI_2),
            ("t in [-0.7, 0.7]", "(0.49 - t^2)^1.5 <= x", 0.343),
            ("t in [0, pi]", "sqrt(sin(t)) <= x", 1.0),
            ("t in [-pi/2, pi/2]", "sqrt(cos(t)) <= x", 1.0),
            ("t in [0.1, 1]", "sqrt(ln(10*t)) <= x", 10_f64.ln().sqrt()),
            ("t in [0, sqrt(2)]", "sqrt(2 - t^2) <= x", 2_f64.sqrt()),
            ("a in [0.1, 1]; b in [0.2, 1]", "sqrt(a + b - 0.3) <= x", 1.7_f64.sqrt()),
        ],
    );
}

#[test]
fn a_largest_value_may_be_exactly_zero() {
    assert_solved(
        "contacts",
        &[
            ("s in [-1, 1]", "s^4 - x*s^2 <= 0", 1.0),
            ("t in [0.1, 1]", "x*(t - 0.1) >= 0", 0.0),
            ("s in [0, pi]", "x*sin(s) >= 0", 0.0),
            ("s in [-1, 0.7]", "ln(1 + s^2) <= x*s^2", 1.0),
            ("s in [-3, 9]", "1 - cos(s) <= x*s^2", 0.5),
            ("s in [-1, 0]", "exp(s) - 1 - s <= x*s^2", 0.5),
            ("s in [0, 2]", "s - sin(s) <= x*s^3", 1.0 / 6.0),
            ("s in [0, 3]", "atan(s) + tanh(s) <= x*s", 2.0),
            ("s in [0.2, 3]", "(s - 1)*ln(s) <= x*(s - 1)^2", 5_f64.ln() / 0.8),
            ("s in [0, 1]", "sin(pi*s) <= 2*x*s*(1 - s)", 2.0),
            ("s in [-1, 2]", "abs(sin(s)) <= x*abs(s)", 1.0),
            ("s in [0, 1]; m in [1, 1.2]", "sin(m*pi*s) <= x*s", 1.2 * PI),
            ("a in [-1, 1]; b in [-1, 1]", "a*b - x*(a^2 + b^2) <= 0", 0.5),
            ("a in [-1, 0.6]; b in [0, 2]", "(a - 0.3)*(1.1 - b) <= x*((a - 0.3)^2 + 4*(b - 1.1)^2)", 0.25),
            ("a in [-1, 1]; b in [-1, 1]", "a + sin(b) <= x*sqrt(a^2 + b^2)", 2_f64.sqrt()),
            ("a in [-1, 1]; b in [-1, 1]", "2*a^2*b - b^2 - x*a^4 <= 0", 1.0),
            ("a in [-1, 1]; b in [-1, 1]; c in [-1, 1]", "a*b + b*c - x*(a^2 + b^2 + c^2) <= 0", 0.5_f64.sqrt()),
            ("y in [0, 1]", "(x + y)^2 - x^2 - 2*x*y - y^2 <= 0", 0.0),
        ],
    );
}

#[test]
fn values_may_be_beyond_the_doubles() {
    assert_solved(
        "scaling",
        &[
            ("t in [709, 711]", "exp(t)/(1 + exp(t)) <= x", 1.0),
            ("t in [0, 1e160]", "t^2/(1 + t^2) <= x", 1.0),
            ("t in [-1e200, 1e200]", "(3*t^2 - t)/(2*t^2 + 1e9) <= x", 1.5),
            ("t in [-900, 900]", "sinh(t)/cosh(t) <= x", 1.0),
            ("t in [800, 801]", "exp(-t)/(exp(-t) + exp(-1 - t)) <= x", 0.731_058_578_630_004_8),
            ("t in [1, 1e300]", "t/sqrt(1 + 4*t^2) <= x", 0.5),
            ("t in [1000, 1100]", "2^t/(1 + 2^(t - 1)) <= x", 2.0),
            ("t in [0, 1000]", "ln(1 + exp(t)) - t <= x", 2_f64.ln()),
        ],
    );
}

#[test]
fn a_near_miss_is_never_proved() {
    for (forall, constraint) in [
        ("t in [0.1, 1]", "sqrt(t - 0.10000000000000000000001) <= x"),
        ("t in [0, 1.00000000000000000000001]", "sqrt(t - t^2) <= x"),
        ("t in [0, 3]", "sqrt(t^2 - 2*t + 0.99999999999999999999999) <= x"),
        ("t in [0.1, 1]", "1/sqrt(t - 0.1) >= -x"),
        ("t in [0.1, 1]", "(t - 0.1)^-0.5 >= -x"),
        ("t in [0.1, 1]", "x*(t - 0.1) >= 1e-300"),
        ("s in [0, 3.14159265358979323847]", "x*sin(s) >= 0"),
        ("s in [-1, 1]", "s^4 - x*s^2 + 1e-40 <= 0"),
        ("s in [-1, 1]", "s^4 - x*s^2 + 1e-40*s <= 0"),
        ("s in [-1, 1]", "s^4 - x*s^2 + 0*ln(abs(s - 0.3)) <= 0"),
        ("s in [-1, 1]", "s^4 - x*s^2*(s/s) <= 0"),
        ("a in [-1, 1]; b in [-1, 1]", "a*b - x*(a^2 + b^2) + 1e-30*b <= 0"),
        ("t in [709, 711]", "exp(t)/(1 + exp(t)) >= 1 + 0*x"),
        ("t in [0, 1e160]", "t*1e-159 <= x"),
    ] {
        let problem = problem("[1, 4]", forall, constraint);
        assert_eq!(
            Solver::new(&problem).ratio(0.99).work_limit(40_000).solve().unwrap().summary().inner_boxes,
            0,
            "{constraint}"
        );
    }
}

#[test]
fn a_term_that_cancels_at_a_contact_must_still_be_defined() {
    let problem = problem("[1, 4]", "s in [-1, 1]", "s^4 - x*s^2 + (sqrt(x - 2) - sqrt(x - 2)) <= 0");
    let paving = Solver::new(&problem).epsilon(0.001).solve().unwrap();
    assert!(paving.inner_boxes().all(|sides| sides[0].lo() >= 2.0) && paving.summary().inner_volume > 1.99);
}

#[test]
fn the_input_that_matters_is_split() {
    for (x, forall, constraint, volume) in [
        ("[0.5, 3]", "y in [0.25, 2]; z in [0.25, 2]", "x/(y + z) + (y + z)/4 >= 1.22", 3.0 - 1.4884),
        ("[1, 3]", "y in [0, 2]; z in [0, 2]", "x^(y - z) <= 4", 1.0),
        ("[0.5, 1.2]", "y in [0.05, 0.3]; z in [0, 2]", "atan2(z - y, y*y) + y/x <= 1.87", 0.3479),
    ] {
        let paving = solve(&problem(x, forall, constraint), "fast", 1);
        assert!(
            paving.status() == Status::Reached && (paving.summary().inner_volume - volume).abs() < 0.003,
            "{constraint}"
        );
    }
}

#[test]
fn a_solve_that_stops_short_knows_why() {
    for (forall, constraint, cause, at) in [
        ("t in [0.1, 1]", "sqrt(t - 0.1) <= x", Cause::Undefined, 0.1),
        ("t in [-1, 2]", "t^4 - 2*t^3 + t^2 - x*(t - 1)^2 <= 0", Cause::Contact, 1.0),
        ("t in [709, 711]", "exp(t)/(1 + exp(t)) <= x", Cause::Overflow, 710.0),
    ] {
        let problem = problem("[4, 5]", forall, &format!("x >= 0;\n{constraint}"));
        let paving = Solver::new(&problem).strategy("2b+".parse().unwrap()).work_limit(20_000).solve().unwrap();
        let obstacle = Checker::new(&problem).obstacle(&paving).unwrap();
        assert_eq!((obstacle.constraint, obstacle.line, obstacle.cause), (Some(1), Some(3), cause));
        assert!(obstacle.parameters[0].1.contains(at), "{obstacle:?}");
        assert_eq!(Checker::new(&problem).obstacle(&solve(&problem, "fast", 1)), None);
    }
}

#[test]
fn an_interval_constant_ends_a_solve_by_itself() {
    for (rest, best_ratio) in [
        ("x in [0, 3]; Constraints x <= c", 2.0 / 3.0),
        ("x in [0, 3]; Constraints exp(c) >= 3*x", 0.4810),
        ("x in [-2, 2]; y in [-2, 2]; Constraints x^2 + y^2 <= c", 1.0 - PI / 16.0),
        ("x in [0, 4]; y in [0, 1]; Forall t in [0, 1]; Constraints x + y*t*(1 - t) <= c", 0.75),
        ("x in [0, 4]; Forall t in [0, c]; Constraints x >= t", 0.75),
        ("x in [c, 5]; y in [0, 1]; Constraints x*y <= 3", 0.75),
    ] {
        let problem = Problem::parse(&format!("Constants c in [1, 2]; Variables {rest}; end")).unwrap();
        let paving = Solver::new(&problem).work_limit(WORK).solve().unwrap();
        let (obstacle, ratio) = (Checker::new(&problem).obstacle(&paving).unwrap(), paving.summary().ratio);
        assert_eq!(
            (paving.status(), obstacle.cause, &obstacle.constants[..]),
            (Status::Exhausted, Cause::Uncertainty, &["c".to_owned()][..]),
            "{rest}"
        );
        assert!(best_ratio - 0.03 < ratio && ratio < best_ratio + 1e-4, "{rest}: {ratio}");
    }
}

/// The evaluations that it takes to reach a gap, without a switch and with it.
fn work_without_and_with(switch: &str, text: &str, gap: f64) -> [u64; 2] {
    ["off", "on"].map(|value| {
        let (problem, strategy) = (Problem::parse(text).unwrap(), format!("fast {switch}={value}").parse().unwrap());
        let solver = Solver::new(&problem).strategy(strategy).gap(gap).work_limit(WORK).keep_boxes(false);
        solver.solve().unwrap().summary().evaluations
    })
}

#[test]
fn tops_ridges_and_periods_each_save_work_on_their_kind() {
    for (switch, text, gap, gain) in [
        (
            "tops",
            "Variables a in [-2, 2]; b in [-2, 2]; c in [-2, 2]; Forall t in [0, 1];
             Constraints abs(a + b*t + c*t^2 - ln(1 + t)) <= 0.01; end",
            0.02,
            3.0,
        ),
        (
            "ridges",
            "Variables x in [-4, 4]; y in [-4, 4]; Forall t in [0, 4];
             Constraints (x - 3*cos(t))^2 + (y - 2*sin(t))^2 >= 0.25; end",
            1e-6,
            1.15,
        ),
        (
            "periods",
            "Variables x in [0, 2]; y in [0, 2]; Forall t in [0, 1e6]; Constraints x*sin(t) + y*cos(3*t + 1) <= 1; end",
            0.001,
            10.0,
        ),
    ] {
        let [without, with] = work_without_and_with(switch, text, gap);
        assert!(without as f64 > gain * with as f64, "{switch}: {without} evaluations fell only to {with}");
    }
}
