//! `optimize` and `inscribe`, and experiments that optimise.

use serde_json::Value;

use crate::sandbox::{Sandbox, table_rows};

const ELLIPSE: &str =
    "Variables x in [-5, 5]; y in [-5, 0.3]; Forall s in [0.9, 1]; Constraints (x/2)^2 + y^2 <= s^2; end";

fn json(sandbox: &Sandbox, arguments: &str) -> Value {
    let outcome = sandbox.exits(0, &format!("{arguments} --json"));
    assert!(!outcome.errors.contains("warning"), "{}", outcome.errors);
    serde_json::from_str(&outcome.output).unwrap()
}

#[test]
fn the_optimum_is_enclosed_and_its_point_passes_check() {
    let sandbox = Sandbox::new();
    sandbox.write("reach.mbx", "Variables x in [0, 9]; y in [0, 9]; Forall t in [0, 2];\nMaximize x + y;\nConstraints\nx*cos(t) + y*sin(t) <= 1;\nx <= 5; end");
    let answer = json(&sandbox, "optimize reach.mbx");
    let [lower, upper] = ["lower", "upper"].map(|end| answer[end].as_f64().unwrap());
    assert!(
        answer["status"] == "reached"
            && lower <= 2_f64.sqrt()
            && 2_f64.sqrt() <= upper
            && upper - lower <= 1e-6 * upper
    );
    let [active] = &answer["active"].as_array().unwrap()[..] else { panic!("{answer}") };
    assert!(active["line"] == 4 && (active["parameters"]["t"].as_f64().unwrap() - 0.785).abs() < 0.01, "{answer}");
    assert!(
        sandbox
            .ok(&format!("check reach.mbx --at x={},y={}", answer["point"]["x"], answer["point"]["y"]))
            .starts_with("holds")
    );
    assert!(sandbox.ok("optimize reach.mbx").contains("constraint 1 on line 4, at t = 0.78"));
}

#[test]
fn a_limit_leaves_what_is_proved() {
    let answer = json(&Sandbox::new(), "optimize discs --work-limit 3000 --threads 1");
    assert!(answer["status"] == "work" && answer["upper"].as_f64().unwrap() >= 0.866, "{answer}");
}

#[test]
fn odd_objectives_get_a_clear_answer() {
    let sandbox = Sandbox::new();
    for (text, words) in [
        ("Minimize x; Constraints x >= 4; end", "There is no solution."),
        ("Minimize sqrt(x - 1);", "The objective is undefined at x ="),
        ("Minimize sqrt(x - 1); Constraints x <= 0.5; end", "no solution at which the objective is defined"),
        ("Minimize x; Constraints (x > 1); end", "not attained"),
        ("Minimize ln(x); end", "may be unbounded"),
    ] {
        sandbox.write("odd.mbx", format!("Variables x in [0, 3]; {text}"));
        let summary = sandbox.ok("optimize odd.mbx");
        assert!(summary.contains(words), "{text}: {summary}");
    }
    sandbox.refuses("solve odd.mbx", &["odd.mbx", "no `Constraints`", "optimize"]);
    sandbox.refuses("optimize circle", &["circle", "no objective"]);
    sandbox.refuses("optimize discs --tolerance 0", &["--tolerance"]);
    sandbox.write("typo.mbx", "Variables x in [0, 3];\nMinimize y;\nConstraints x <= 1; end");
    sandbox.refuses("optimize typo.mbx", &["typo.mbx:2:10", "unknown name `y`"]);
    sandbox.ok("solve typo.mbx");
}

#[test]
fn the_inscribed_box_is_drawn_and_its_rounded_form_passes_check() {
    let sandbox = Sandbox::new();
    sandbox.write("ellipse.mbx", ELLIPSE);
    let summary = sandbox.ok("inscribe ellipse.mbx --plot box.svg");
    let sides: Vec<_> = summary.lines().skip(2).map(|line| line.replace(" in ", "=").replace(' ', "")).collect();
    assert!(sides.iter().all(|side| side.len() <= 20) && sides[1].ends_with(",0.3]"), "{summary}");
    assert!(sandbox.ok(&format!("check ellipse.mbx --at {}", sides.join(","))).starts_with("holds"), "{summary}");
    assert!(
        sandbox.read("box.svg").contains("the box") && sandbox.ok("solve ellipse.mbx").contains("paveall inscribe")
    );
}

#[test]
fn a_box_holds_the_point_that_it_must_be_around() {
    let sandbox = Sandbox::new();
    sandbox.write("ellipse.mbx", ELLIPSE);
    let answer = json(&sandbox, "inscribe ellipse.mbx --around x=1.7,y=0");
    let best = 3.4 * 2.0 * (0.81_f64 - 0.85 * 0.85).sqrt();
    assert!(
        answer["box"]["x"][1].as_f64().unwrap() >= 1.7
            && (0.95 * best..=best).contains(&answer["volume"].as_f64().unwrap()),
        "{answer}"
    );
    let answer = json(&sandbox, "inscribe ellipse.mbx --around x=1.9,y=0");
    assert!(
        answer["status"] == "infeasible"
            && answer["box"].is_null()
            && answer["notes"][0].as_str().unwrap().contains("no solution: constraint 1"),
        "{answer}"
    );
    sandbox.refuses("inscribe ellipse.mbx --around x=7", &["outside the domain of `x`"]);
    sandbox.refuses("inscribe ellipse.mbx --around z=1", &["`z` is not a variable"]);
}

#[test]
fn an_experiment_checks_each_enclosure_against_the_known_optimum() {
    let sandbox = Sandbox::new();
    let report = sandbox.ok("run --problem chebyshev --problem trim --repeat 2 --results rows.csv");
    assert_eq!(table_rows(&report, &["chebyshev", "0.0625"]).len(), 2, "{report}");
    assert!(report.contains("the 8 that have a known optimum hold it"), "{report}");
    sandbox.ok("compare rows.csv rows.csv --gate counters --strict");
    let upper = &sandbox.records("rows.csv")[0]["upper"];
    sandbox.write("wrong.csv", sandbox.read("rows.csv").replace(upper, "0.0624"));
    assert!(sandbox.exits(1, "report wrong.csv").errors.contains("the known optimum is 0.0625"));
    sandbox.refuses("run --problem circle --strategy optimize --results other.csv", &["circle", "no objective"]);
}
