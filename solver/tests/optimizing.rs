//! Optima and boxes that are known exactly.

use paveall_solver::{Inscriber, Optimizer, Problem, Status};

#[test]
fn known_optima_are_enclosed_to_the_tolerance() {
    let cases = [
        ("x in [1, 3]; Minimize min(floor(x), 4 - x/2);", 1.0),
        ("x in [-1, 1]; Forall a in [0, 1]; b in [0, 1]; Minimize min(x + a + 5, b - x + 5);", 5.0),
        ("x in [0, 1]; Forall t in [0, oo]; Minimize min(x + 1 + exp(-t), 3 - x);", 2.0),
        ("x in [0, 4]; Minimize min(floor(x) - 3, 5) + 2*x; Constraints x >= 0.5; end", -2.0),
        ("x in [0, 3]; Forall y in [1, 2]; Maximize y*x - x^2;", 0.25),
        ("x in [-9, 9]; Forall t in [0, 1]; Minimize x; Constraints exp(-1e8*(t - 0.31416)^2) <= x; end", 1.0),
        ("x in [0, 3]; Minimize x; Constraints x >= 2.5 or (exists z in [0, 1]: x + z^2 >= 2); end", 1.0),
    ];
    for (text, value) in cases {
        let optimum = Optimizer::new(&Problem::parse(&format!("Variables {text}")).unwrap())
            .work_limit(1_000_000)
            .optimize()
            .unwrap();
        let (lower, upper) = optimum.lower.zip(optimum.upper).unwrap_or_else(|| panic!("{text}: {optimum:?}"));
        assert!(
            optimum.status == Status::Reached
                && lower <= value
                && value <= upper
                && upper - lower <= 1e-6 * upper.abs().max(1.0),
            "{text}: {optimum:?}"
        );
    }
}

#[test]
fn an_interval_constant_leaves_an_enclosure_of_all_its_optima() {
    let problem =
        Problem::parse("Constants c in [1, 2]; Variables x in [0, 3]; Minimize x; Constraints x >= c; end").unwrap();
    let optimum = Optimizer::new(&problem).work_limit(20_000).optimize().unwrap();
    assert!(
        optimum.lower <= Some(1.0) && optimum.upper.is_some_and(|upper| (2.0..2.001).contains(&upper)),
        "{optimum:?}"
    );
}

#[test]
fn threads_give_the_same_answer_on_every_run() {
    let text = "Variables x[4] in [-9, 9]; Forall t in [0, 1]; Minimize x(1)*x(2) + x(2)*x(3) + x(3)*x(4); Constraints x'*x + sin(3*t - x(1)) <= 7; end";
    let problem = Problem::parse(text).unwrap();
    let [first, second] = [(); 2].map(|()| Optimizer::new(&problem).threads(3).optimize().unwrap());
    assert!(first.nodes > 100 && (first.evaluations, first.point) == (second.evaluations, second.point));
}

#[test]
fn an_inscribed_box_is_nearly_the_largest() {
    let cases = [
        ("x in [-5, 5]; y in [-5, 5]; Forall s in [0.9, 1]; Constraints (x/2)^2 + y^2 <= s^2", 3.24),
        ("x in [-5, 5]; y in [-5, 5]; Constraints abs(x^2 + y^2 - 16) <= 1 or (x - 0.5)^2 + y^2 <= 0.4", 0.8),
        ("x in [0, 1]; y in [0, 1]; Constraints (x - 0.3)^2 + (y - 0.6)^2 >= 1e-4", 0.69),
        ("x[3] in [-1000, 1000]; Constraints sum(i = 1:3, (x(i) - 3)^2) <= 3e-6", 8e-9),
        ("x in [0, 4]; y in [0, 4]; Constraints floor(x) + floor(y) <= 2", 4.0),
    ];
    for (text, best) in cases {
        let design = Inscriber::new(&Problem::parse(&format!("Variables {text}; end")).unwrap()).inscribe().unwrap();
        assert!((0.95 * best..=best).contains(&design.volume), "{text}: {design:?}");
    }
}

#[test]
fn a_box_keeps_to_what_is_certainly_in_the_domain() {
    let text = "Constants c in [0, 1]; d in [1, 2]; Variables x in [c, d]; z in [0, 1]; Constraints abs(x - 1) <= 0.1; z >= 0.5; end";
    let design = Inscriber::new(&Problem::parse(text).unwrap()).work_limit(100_000).inscribe().unwrap();
    assert!(design.sides.as_ref().is_none_or(|sides| sides[0].width() == 0.0), "{design:?}");
}
