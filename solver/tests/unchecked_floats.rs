//! Inputs on which a guess, a NaN or a rounded figure could slip into a proof, and their near misses.

use paveall_solver::{Checker, Inscriber, Location, Optimizer, Problem, Solver, Status, Verdict};

fn problem(text: &str) -> Problem {
    Problem::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// `None` if it is undecided.
fn holds_at(text: &str, value: &str) -> Option<bool> {
    let verdict = Checker::new(&problem(text)).holds_at(&[value]).unwrap();
    (verdict != Verdict::Undecided).then_some(verdict == Verdict::Confirmed)
}

#[test]
fn a_step_that_overflows_is_no_parameter_value() {
    let text = "Variables x in [0, 2]; Forall w in [0, 1e308]; t in [0, 1]; Minimize x; Constraints sin(3*t)*tanh(w) <= x; end";
    for threads in [1, 3] {
        let optimum = Optimizer::new(&problem(text)).threads(threads).work_limit(3_000_000).optimize().unwrap();
        assert!(
            optimum.status == Status::Reached && optimum.lower <= Some(1.0) && Some(1.0) <= optimum.upper,
            "{optimum:?}"
        );
    }
}

#[test]
fn a_range_whose_ends_sum_past_the_doubles_has_a_middle() {
    let text = "Variables x in [0, 1]; Constraints exists t in [1e308, 1.5e308]:
                t/1e308 <= 1.4 and (t/1e308 >= 1.45 or (x <= 0.3 and t/1e308 >= 1.1)); end";
    let paving = Solver::new(&problem(text)).ratio(0.99).work_limit(1_000_000).solve().unwrap();
    assert_eq!(
        [0.1, 0.28, 0.32, 0.9].map(|x| paving.locate(&[x]).unwrap()),
        [Location::Inner, Location::Inner, Location::Excluded, Location::Excluded]
    );
}

#[test]
fn an_excluded_sliver_of_no_rounded_volume_refutes_a_box() {
    for sliver in ["2^-70", "1e-320"] {
        let text =
            format!("Variables x in [0, 1]; y in [0, 1]; Constraints sqrt(x - {sliver}) >= y - 3; x^2 + y^2 <= 1; end");
        let design = Inscriber::new(&problem(&text)).inscribe().unwrap();
        assert!(design.volume > 0.48 && design.sides.as_ref().unwrap()[0].lo() > 0.0, "{design:?}");
    }
}

#[test]
fn a_held_value_means_its_decimal() {
    let problem = problem("Variables x in [0, 2]; y in [0, 2]; Constraints x + y <= 1; end");
    let around = |y| {
        Inscriber::new(&problem).around_written(0, "0.1").around_written(1, y).work_limit(200_000).inscribe().unwrap()
    };
    assert_ne!(around("0.9").status, Status::Infeasible);
    assert_eq!(around("0.9001").status, Status::Infeasible);
    let sides = around("0.8").sides.unwrap();
    assert!(sides[0].lo() < 0.1 && 0.1 < sides[0].hi() && sides[1].lo() < 0.8 && 0.8 < sides[1].hi(), "{sides:?}");
    assert!(Inscriber::new(&problem).around_written(0, "2.00000000000000000001").inscribe().is_err());
}

#[test]
fn a_value_is_placed_in_its_domain_exactly_or_not_at_all() {
    let within = |domain: &str, value| holds_at(&format!("Variables x in {domain}; Constraints x <= 9; end"), value);
    assert_eq!(within("[0, pi/2]", "90*pi/180"), Some(true));
    assert_eq!(within("[0, pi/2]", "90.000001*pi/180"), Some(false));
    assert_ne!(within("[0, pi/2]", "1.57079632679489661924"), Some(true));
    assert_ne!(within("[floor(0.3/0.1), 5]", "2"), Some(true));
    assert_ne!(within("[0, floor(0.3/0.1)]", "3"), Some(false));
    assert_eq!(
        ["0.1", "0.09999999999999999999", "[1/10, 3/10]"].map(|value| within("[0.1, 0.3]", value)),
        [Some(true), Some(false), Some(true)]
    );
    assert_eq!(["0.1", "0.10000000000000000001"].map(|value| within("[0.1, 0.1]", value)), [Some(true), Some(false)]);
}

#[test]
fn the_only_solution_may_be_the_end_of_the_domain() {
    for (variables, objective, best) in [("", "y", 2.0), ("x in [-1, 1];", "y + (x - 0.3)^2 + 1", 3.0)] {
        let text = format!(
            "Variables y in [0, 2]; {variables} Forall z in [0, 2]; Minimize {objective}; Constraints -y <= -z; end"
        );
        let optimum = Optimizer::new(&problem(&text)).work_limit(1_000_000).optimize().unwrap();
        assert!(
            optimum.status == Status::Reached && optimum.lower <= Some(best) && Some(best) <= optimum.upper,
            "{optimum:?}"
        );
        assert_eq!(optimum.point.unwrap()[0], 2.0);
    }
}

#[test]
fn a_check_has_the_proofs_of_a_solve() {
    let text = "Variables x in [0, 1]; Forall a in [0, 2]; Constraints sin(a) <= a + 0*x; end";
    assert_eq!(holds_at(text, "0"), Some(true));
    assert_eq!(holds_at(&text.replace("0*x", "x - 1e-12"), "0"), Some(false));
}

#[test]
fn a_range_from_an_interval_constant_to_itself_is_not_its_whole_range() {
    let text = "Constants c in [1, 2]; Variables x in [0, 5]; Forall t in [c, c]; Constraints x <= t; end";
    assert_eq!(Problem::parse(text).unwrap_err().message(), "a domain must be one interval or one number");
    let text = "Constants c in [1, 2]; Variables x in [0, 5]; Constraints x <= [c, c]; end";
    assert_eq!(["0.5", "1.5", "2.5"].map(|value| holds_at(text, value)), [Some(true), None, Some(false)]);
}

#[test]
fn a_point_that_is_no_double_is_proved_at_a_contact() {
    let text = "Variables x in [0, 2]; Forall t in [0, 1]; Minimize 1 + x;
        Constraints t*(1 - t)*(exp(floor(t)) - x) + sin(t) - t <= 0; end";
    assert_eq!(Optimizer::new(&problem(text)).optimize().unwrap().status, Status::Reached);
}
