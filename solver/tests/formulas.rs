//! Formulas with known solutions, and what is said of wrong ones.

use paveall_solver::{Bounds, Checker, Finding, Location, Paving, Problem, ProblemBuilder, Solver, Status, Verdict};

fn problem(domain: &str, parameters: &str, constraint: &str) -> Problem {
    let text = format!("Variables x in {domain}; Forall {parameters} Constraints {constraint}; end");
    Problem::parse(&text).unwrap_or_else(|error| panic!("{constraint}: {error}"))
}

fn solve(problem: &Problem, strategy: &str) -> Paving {
    Solver::new(problem).strategy(strategy.parse().unwrap()).ratio(0.999).work_limit(400_000).solve().unwrap()
}

/// A domain for x, parameters, a constraint, and the solutions up to their ends.
type Case = (&'static str, &'static str, &'static str, &'static [(f64, f64)]);

fn check(cases: &[Case], strategies: &[&str]) {
    let mut stalls = Vec::new();
    for (&(domain, parameters, constraint, solutions), strategy) in
        cases.iter().flat_map(|case| strategies.iter().map(move |strategy| (case, strategy)))
    {
        let problem = problem(domain, parameters, constraint);
        let paving = solve(&problem, strategy);
        stalls.extend(
            (paving.status() != Status::Reached)
                .then(|| format!("{constraint} with {strategy}: {}", paving.summary().ratio)),
        );
        let is_solution = |sides: &[Bounds]| {
            solutions.iter().any(|&(lo, hi)| lo - 1e-9 <= sides[0].lo() && sides[0].hi() <= hi + 1e-9)
        };
        assert!(paving.inner_boxes().all(is_solution), "{constraint} with {strategy}");
        let (summary, volume) = (paving.summary(), solutions.iter().map(|(lo, hi)| hi - lo).sum::<f64>());
        assert!(
            summary.inner_volume + summary.boundary_volume >= volume - 1e-8,
            "{constraint} with {strategy}: {summary:?}"
        );
        let mut checker = Checker::new(&problem).effort(2000);
        assert!(
            paving.inner_boxes().take(5).all(|sides| !matches!(checker.holds(sides), Verdict::Refuted(_))),
            "{constraint}"
        );
    }
    assert!(stalls.is_empty(), "{stalls:#?}");
}

/// With no rewriting, every connective goes to the tree.
const BOTH: &[&str] = &["fast", "fast rewriting=off"];
const SQRT_2: f64 = std::f64::consts::SQRT_2;
const PI: f64 = std::f64::consts::PI;
const E: f64 = std::f64::consts::E;

#[test]
fn connectives() {
    let cases: &[Case] = &[
        ("[-3, 3]", "y in [0, 1];", "x <= y - 1 or x >= y + 1", &[(-3.0, -1.0), (2.0, 3.0)]),
        ("[0, 4]", "y in [0, 4];", "y >= x implies y^2 >= 2", &[(SQRT_2, 4.0)]),
        ("[0, 2]", "y in [0, 1];", "y < 0 implies x >= 5", &[(0.0, 2.0)]),
        ("[0, 2]", "y in [0, 1];", "y <= 0 implies x >= 5", &[]),
        ("[-2, 2]", "", "not (sqrt(x) >= 1)", &[(0.0, 1.0)]),
        ("[-2, 2]", "", "x <= 0 or ln(x) <= 0", &[(-2.0, 1.0)]),
        ("[-2, 2]", "", "not (x >= -1 and ln(x) <= 0)", &[(-2.0, -1.0), (1.0, 2.0)]),
        ("[0, 4]", "", "x >= 3 or x >= 1 and not x >= 2", &[(1.0, 2.0), (3.0, 4.0)]),
        ("[0, 4]", "", "x >= 1 implies x >= 2 implies x >= 3", &[(0.0, 2.0), (3.0, 4.0)]),
        ("[0, 4]", "", "¬(x in [1, 3]) ∧ (x ≥ 2 ⇒ x ≤ 3.5 ∨ x ≥ 5)", &[(0.0, 1.0), (3.0, 3.5)]),
        ("[1, 2]", "y in [0, 1];", "(x*y > 0)", &[]),
        ("[0, 3]", "y in [-1, 1];", "y^2 <= 0.25 or 1/y^2 <= x^2", &[(2.0, 3.0)]),
        ("[0, 3]", "y in [-1, 2];", "y < 0 or sqrt(y) <= x", &[(SQRT_2, 3.0)]),
        ("[0, 3]", "y in [-1, 2];", "y < 0.1 or sqrt(y - 0.1) <= x", &[(1.378_404_875_2, 3.0)]),
        ("[0, 3]", "y in [-1, 2];", "y <= 0 or ln(y) <= x", &[(std::f64::consts::LN_2, 3.0)]),
        ("[0, 2]", "t in [0, 1];", "2*t >= 1 implies sqrt(2*t - 1) <= x", &[(1.0, 2.0)]),
        ("[0, 2]", "t in [-1, 1];", "t^2 <= 0.25 implies sqrt(0.25 - t^2) <= x", &[(0.5, 2.0)]),
        ("[0, 2]", "t in [0, 2];", "chi(t - x, t, sqrt(t - x)) <= 1.2", &[(0.56, 1.2)]),
        ("[-1, 3]", "y in [0, 2];", "y >= x implies sqrt(y - x) <= 1.5", &[(-0.25, 3.0)]),
        ("[-1, 3]", "", "exists y in [0, 2]: y < x and ln(x - y) <= -1", &[(0.0, 2.0 + 1.0 / E)]),
        ("[0, 3]", "y in [0, 1];", "(y <= 0.3 and x >= 1) or (y >= 0.3 and x <= 2)", &[(1.0, 2.0)]),
    ];
    check(cases, BOTH);
}

#[test]
fn a_contact_under_an_implication() {
    let cases: &[Case] = &[
        ("[0, 3]", "y in [-2, 2];", "y^2 <= x implies y^4 <= y^2", &[(0.0, 1.0)]),
        ("[0, 3]", "a in [-2, 2]; b in [-2, 2];", "a^2 + b^2 <= x implies a^4 <= a^2 + b^2", &[(0.0, 1.0)]),
        ("[0, 3]", "y in [-2, 2];", "y^2 > 0 and y^2 <= x implies y^4 < y^2", &[(0.0, 1.0)]),
        ("[0, 3]", "y in [-2, 2];", "y^2 <= x implies y^4 < y^2", &[]),
    ];
    check(cases, &["fast"]);
}

#[test]
fn moving_ranges() {
    let cases: &[Case] = &[
        ("[0, 6]", "", "forall t in [0, x]: sin(t) >= -0.5", &[(0.0, 7.0 * PI / 6.0)]),
        ("[-1, 1]", "", "forall t in [0, x]: t <= -5", &[(-1.0, 0.0)]),
        ("[-1, 1]", "", "exists t in [0, x]: t >= -5", &[(0.0, 1.0)]),
        ("[-1, 4]", "", "forall t in [0, sqrt(x)]: t <= 1", &[(0.0, 1.0)]),
        ("[-1, 4]", "", "not exists t in [0, sqrt(x)]: t > 1", &[(0.0, 1.0)]),
        ("[0, 4]", "y in [0, 1];", "∀ t ∈ [y, y + x]: ∃ u ∈ [0, t]: t - u/2 <= 1", &[(0.0, 1.0)]),
        ("[0, 4]", "", "forall t in [2, 1]: t <= x", &[(0.0, 4.0)]),
        ("[0, 4]", "", "exists t in [0.1, 0.1]: 10*t <= x", &[(1.0, 4.0)]),
    ];
    check(cases, BOTH);
    check(&[("[-1, 4]", "", "forall t in [0.1, x]: t <= x", &[(-1.0, 4.0)])], &["fast"]);
}

#[test]
fn alternations() {
    let cases: &[Case] = &[
        ("[-3, 3]", "", "exists z in [0, 1]: (x - z)^2 <= 0.25", &[(-0.5, 1.5)]),
        ("[0, 3]", "y in [-1, 1];", "exists z in [-0.5, 0.5]: abs(y - z) <= x", &[(0.5, 3.0)]),
        ("[0, 3]", "", "exists z in [-0.5, 0.5]: forall y in [-1, 1]: abs(y - z) <= x", &[(1.0, 3.0)]),
        (
            "[0, 3]",
            "y in [-1, 1];",
            "exists z in [-0.5, 0.5]: forall w in [-0.25, 0.25]: abs(y + w - z) <= x",
            &[(0.75, 3.0)],
        ),
        (
            "[0, 3]",
            "",
            "exists a in [-1, 1]: forall y in [0, 2]: exists z in [-0.25, 0.25]: forall w in [0, 0.5]: (y + w - a - z)^2 <= x",
            &[(1.5625, 3.0)],
        ),
        (
            "[0, 2]",
            "",
            "exists a in [-2, 2], b in [-2, 2]: forall t in [0, 1]: abs(a + b*t - t^2) <= x",
            &[(0.125, 2.0)],
        ),
        ("[0, 2]", "", "exists z in [0, 1]: x*z <= 0", &[(0.0, 2.0)]),
        ("[1, 2]", "", "exists z in [0, 1]: x*z < 0", &[]),
        ("[0, 2]", "", "exists z in [-1, 1]: sqrt(z) + 1 <= x", &[(1.0, 2.0)]),
        ("[0, 2]", "", "(forall t in [0, 1]: t <= x) or (forall t in [0.5, 1]: t >= x)", &[(0.0, 0.5), (1.0, 2.0)]),
    ];
    check(cases, BOTH);
    check(
        &[("[0, 3]", "y in [0, 1];", "exists z in [0, 2]: abs(z^3 + z - x*y) <= 0.001 and z <= 1", &[(0.0, 2.001)])],
        &["fast"],
    );
}

#[test]
fn unbounded_ranges() {
    let cases: &[Case] = &[
        ("[0, 3]", "w in [0, oo];", "w/(1 + w^2) <= x", &[(0.5, 3.0)]),
        ("[-5, 5]", "t in [-oo, oo];", "t^2 + x*t + 1 >= 0", &[(-2.0, 2.0)]),
        ("[0, 3]", "t in [0, +∞];", "t*exp(-t) <= x", &[(1.0 / E, 3.0)]),
        ("[0, 3]", "t in [0, oo];", "atan(t) <= x", &[(PI / 2.0, 3.0)]),
        ("[0, 3]", "t in [1, oo];", "ln(t)/t <= x", &[(1.0 / E, 3.0)]),
        ("[0, 3]", "t in [-oo, oo];", "exp(t)/(1 + exp(t)) <= x", &[(1.0, 3.0)]),
        ("[0, 3]", "t in [0, oo];", "exp(-t)*cos(3*t) <= x", &[(1.0, 3.0)]),
        ("[0, 3]", "t in [0, oo];", "sqrt(t^2 + 1) - t <= x", &[(1.0, 3.0)]),
        ("[0, 3]", "t in [-oo, -2];", "x*t <= -4", &[(2.0, 3.0)]),
        ("[0, 3]", "t in [0, oo];", "t <= 1e20*x", &[]),
        ("[0, 3]", "t in [0, oo];", "(1/(1 + t) > 0) and x <= 1", &[(0.0, 1.0)]),
        ("[0, 3]", "", "forall t in [x, oo]: t^2 >= 2", &[(SQRT_2, 3.0)]),
        ("[0, 3]", "", "exists t in [0, oo]: t/(1 + t) >= x", &[(0.0, 1.0)]),
        ("[0, 3]", "a in [-oo, oo]; b in [0, oo];", "a/(1 + a^2) + b/(1 + b) <= x", &[(1.5, 3.0)]),
        ("[0, 3]", "t in [0, oo];", "t <= 2 or sin(t)/t <= x", &[(0.454_648_713_4, 3.0)]),
    ];
    check(cases, &["fast"]);
}

#[test]
fn sums_and_jumps() {
    let cases: &[Case] = &[
        ("[-2, 2]", "v in [-1, 1];", "x + 0.5*sign(v) <= 1", &[(-2.0, 0.5)]),
        ("[0, 3]", "y in [0, 0.5];", "floor(x + y) <= 1", &[(0.0, 1.5)]),
        ("[0, 3]", "y in [0, 1];", "floor(y) <= x", &[(1.0, 3.0)]),
        ("[0, 3]", "y in [0, 0.5];", "ceil(x + y) >= 2", &[(1.0, 3.0)]),
        ("[0, 3]", "v in [-1, 2];", "abs(sign(v - 0.1)) >= x - 1", &[(0.0, 1.0)]),
        ("[0, 3]", "y in [-1, 1];", "chi(y, 1, 2) <= x", &[(2.0, 3.0)]),
        ("[0, 3]", "y in [-1, 1];", "chi(y, 2, 1) <= x", &[(2.0, 3.0)]),
        ("[0, 3]", "y in [-1, 4];", "chi(y, 0, sqrt(y)) <= x", &[(2.0, 3.0)]),
        ("[-2, 2]", "", "chi(ln(x), 1, sqrt(x - 1)) <= 1", &[(0.0, 2.0)]),
        ("[0, 3]", "", "sum(i = 1:3, x^i) <= 14", &[(0.0, 2.0)]),
        ("[0, 3]", "", "sum(i = 1:2, sum(j = 1:i, j*x)) + sum(i = 1:0, x) <= 4", &[(0.0, 1.0)]),
        (
            "[-3, 3]",
            "",
            "asinh(x) >= asinh(-0.5) and (acosh(x) <= acosh(2) or atanh(x) <= 0)",
            &[(-0.5, 0.0), (1.0, 2.0)],
        ),
    ];
    check(cases, BOTH);
}

#[test]
fn a_strict_comparison_keeps_inner_boxes_off_its_edge() {
    for (strategy, constraint) in ["fast", "fast rewriting=off", "2b", "2b+"].into_iter().flat_map(|strategy| {
        ["not (sqrt(x) >= 1)", "(x < 1)", "floor(x) <= 0"].map(|constraint| (strategy, constraint))
    }) {
        let paving = solve(&problem("[-2, 2]", "", constraint), strategy);
        assert!(
            paving.status() == Status::Reached && paving.locate(&[1.0]) != Some(Location::Inner),
            "{constraint} with {strategy}"
        );
    }
}

#[test]
fn the_papers_presets_take_a_formula_or_say_why_not() {
    check(
        &[("[-3, 3]", "y in [0, 1];", "x <= y - 1 or x >= y + 1", &[(-3.0, -1.0), (2.0, 3.0)])],
        &["2b", "2b+", "rsolver-style", "ipa-style"],
    );
    let paving = solve(&problem("[0, 2]", "", "exists z in [0, 1]: x <= z"), "2b+");
    assert_eq!((paving.status(), paving.summary().boundary_volume), (Status::Unsupported, 2.0));
}

#[test]
fn a_range_with_an_uncertain_end_excludes_only_what_fails_for_all_its_values() {
    let text = "Constants c in [0, 1]; Variables x in [0, 2]; Forall y in [c, 2]; Constraints y*y >= 0.5 or floor(x + y/100) >= 1; end";
    let paving = Solver::new(&Problem::parse(text).unwrap()).work_limit(2000).solve().unwrap();
    assert_eq!(paving.summary().excluded_volume, 0.0);
}

#[test]
fn formulas_that_would_take_long_to_prepare_are_refused() {
    let text = "Variables x in [0, 1]; Forall y[256] in [-1, 1]; Constraints for j = 1:300; sum(i = 1:256, y(i)) <= x*j or x >= 0.5; end end";
    assert!(Problem::parse(text).unwrap_err().message().contains("too large"));
}

#[test]
fn the_new_words_are_not_reserved() {
    let text = "Constants or = 1; and = 2; oo = 3; maximize = 0; Variables exists in [0, oo]; not in [0, 1]; implies in [0, 1];
        function sum(a, b) return a + b; end function sign(a) return 2*a; end function chi(a) return a; end
        Constraints floor = sum(or, and); not - 1 <= maximize; exists in [0, 5]; sign(exists) <= chi(floor) or implies >= and; end";
    let summary = *solve(&Problem::parse(text).unwrap(), "fast").summary();
    assert!((summary.inner_volume - 1.5).abs() < 0.01, "{summary:?}");
}

#[test]
fn mistakes_in_formulas_are_named_with_their_line() {
    let deep = (0..9).map(|level| format!("forall t{level} in [0, 1]: ")).collect::<String>() + "x <= 1";
    let cases = [
        ("forall t in [0, 1]: u <= x", "unknown name `u`"),
        ("(forall t in [0, 1]: t <= x) and t <= 1", "unknown name `t`"),
        ("forall t in [0, t]: t <= x", "unknown name `t`"),
        ("forall x in [0, 1]: x <= 1", "declared twice"),
        ("forall t in [0, 1]: exists t in [0, 1]: t <= x", "declared twice"),
        ("(x <= 1) + 1 <= 2", "formula is used as a number"),
        ("abs(x <= 1) <= 2", "formula is used as a number"),
        ("x or x <= 1", "number is used as a formula"),
        ("exists z in [0, 1]: z = x", "tolerance"),
        ("x = 0 or x >= 1", "equalities"),
        ("forall t in [oo, 1]: t <= x", "wrong end"),
        ("x <= oo", "infinity"),
        ("forall t in [0, 1] t <= x", "missing operator"),
        ("x <= 1 => x >= 0", "found `=`"),
        ("chi(x, 1) <= 0", "3 arguments"),
        (&deep, "more than 8 quantifiers"),
    ];
    for (constraint, words) in cases {
        let error = Problem::parse(&format!("Variables x in [0, 1];\nConstraints\n{constraint};\nend")).unwrap_err();
        assert!(error.line() == 3 && format!("{error} {:?}", error.help()).contains(words), "{constraint}: {error:?}");
    }
    for declaration in ["integer n in [0, 5];", "n in [0, 5] integer;", "Integer\nn in [0, 5];"] {
        let error =
            Problem::parse(&format!("Variables x in [0, 1];\n{declaration} Constraints x <= 1; end")).unwrap_err();
        assert!(error.line() == 2 && error.message().contains("integer variables"), "{error:?}");
    }
}

#[test]
fn a_failure_comes_with_the_values_that_show_it() {
    let problem = problem("[0, 9]", "w in [0, oo];", "x <= 8; forall t in [0, x]: t*w/(1 + w) <= 4");
    let Ok(Verdict::Refuted(found)) = Checker::new(&problem).holds_at(&["5"]) else { panic!("it fails") };
    let Finding::Violation { constraint, parameters, bound, .. } = found.finding else { panic!("{found:?}") };
    let (w, t) = (parameters[0], bound[0].1);
    assert!(constraint == 1 && bound[0].0 == "t" && t <= 5.0 && t * w / (1.0 + w) > 4.0, "{w} {bound:?}");
    assert_eq!(Checker::new(&problem).holds_at(&["[0, 3.9]"]).unwrap(), Verdict::Confirmed);
    assert_eq!(Checker::new(&problem).excludes(&[Bounds::between(4.1, 9.0).unwrap()]), Verdict::Confirmed);
}

#[test]
fn a_listing_has_the_formula_as_it_is_written() {
    let listing = problem("[0, 2]", "", "not exists z in [x, oo]: z < 1").listing();
    let lines = [
        "variable 0.0 2.0",
        "constant inf inf",
        "bound",
        "constant 1.0 1.0",
        "sub 2 3",
        "lt 4",
        "exists 2 0 1 5",
        "not 6",
        "formula 7",
    ];
    assert!(listing.lines().eq(lines), "{listing}");
}

#[test]
fn the_builder_reports_a_name_that_leaves_its_quantifier() {
    let (builder, mut leaked) = (ProblemBuilder::new(), None);
    let x = builder.variable("x", 0.0..=3.0);
    builder.require(builder.forall("w", 0.0, f64::INFINITY, |w| (*leaked.insert(w) / (1.0 + w.sqr())).is_at_most(x)));
    assert!((solve(&builder.build().unwrap(), "fast").summary().inner_volume - 2.5).abs() < 0.01);
    leaked.unwrap().at_most(x);
    assert!(builder.build().unwrap_err().to_string().contains("`w` is used outside"));
}
