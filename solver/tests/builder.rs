//! Problems built with operators.

use paveall_solver::{Location, Problem, ProblemBuilder, Solver};

#[test]
fn every_operator_builds_what_its_text_reads_as() {
    let text = "Variables x in [0.5, 1]; Forall y in [0, 0.5]; Constraints
        sqr(x) + sqrt(x) - exp(x)*ln(x)/sin(x) + cos(x) + tan(x) + asin(y) + acos(y) + atan(y) <= 2*pi;
        -sinh(x) + cosh(x) + tanh(x) + abs(x) + atan2(y, x) + min(x, 1) + max(x, y) + x^-3 + x^y >= 2/x;
    end";
    let builder = ProblemBuilder::new();
    let (x, y) = (builder.variable("x", 0.5..=1.0), builder.parameter("y", 0.0..=0.5));
    (x.sqr() + x.sqrt() - x.exp() * x.ln() / x.sin() + x.cos() + x.tan() + y.asin() + y.acos() + y.atan())
        .at_most(2.0 * builder.pi());
    (-x.sinh() + x.cosh() + x.tanh() + x.abs() + y.atan2(x) + x.min(1.0) + x.max(y) + x.powi(-3) + x.pow(y))
        .at_least(2.0 / x);
    // The lines may come in another order, so each constraint is compared as a tree.
    let trees = |problem: Problem| {
        let mut trees: Vec<String> = Vec::new();
        for line in problem.listing().lines() {
            let words = line
                .split(' ')
                .map(|word| word.parse().map_or(word.to_owned(), |index: usize| format!("({})", trees[index])));
            trees.push(words.collect());
        }
        trees.split_off(trees.len() - 2)
    };
    assert_eq!(trees(builder.build().unwrap()), trees(Problem::parse(text).unwrap()));
}

#[test]
fn mistakes_are_reported_and_never_panic() {
    let (builder, other) = (ProblemBuilder::new(), ProblemBuilder::new());
    let x = builder.variable("x", 0.0..=1.0);
    (x * f64::NAN + builder.parameter("x", 0.0..=1.0) + builder.parameter("y", 2.0..=1.0) + other.pi())
        .pow(1e99)
        .at_most(0.0);
    let message = builder.build().unwrap_err().to_string();
    for cause in ["NaN", "declared twice", "rising order", "another builder", "too large"] {
        assert!(message.contains(cause), "{message}");
    }
    assert!(other.build().unwrap_err().to_string().contains("no variable"));
}

#[test]
fn a_point_is_located_only_if_that_can_be_told() {
    let builder = ProblemBuilder::new();
    builder.variable("x", 0.0..=4.0).sqr().at_most(2.0);
    let problem = builder.build().unwrap();
    let paving = Solver::new(&problem).solve().unwrap();
    let expected =
        [Some(Location::Inner), Some(Location::Boundary), Some(Location::Excluded), Some(Location::Excluded), None];
    assert_eq!(
        [1.0, 2f64.sqrt().next_down().midpoint(2f64.sqrt()), 3.0, -1.0, f64::NAN].map(|x| paving.locate(&[x])),
        expected
    );
    assert_eq!(
        (paving.locate(&[]), Solver::new(&problem).keep_boxes(false).solve().unwrap().locate(&[1.0])),
        (None, None)
    );
}
