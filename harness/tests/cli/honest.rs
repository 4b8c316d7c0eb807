//! What is printed is what was proved, a typed value is its decimal, and a message says no more than is known.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// The output of a command on a problem's text.
fn answer(text: &str, command: &str, flags: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("p.mbx", text);
    sandbox.ok(format!("{command} p.mbx {flags}").trim_end())
}

fn json(text: &str, command: &str, flags: &str) -> Value {
    serde_json::from_str(&answer(text, command, format!("{flags} --json").trim_start())).unwrap()
}

/// The box that a summary shows, as `--at` takes it.
fn shown_box(summary: &str) -> String {
    let sides = summary.lines().filter_map(|line| line.strip_prefix("  ")?.split_once(" in ["));
    sides.map(|(name, ends)| format!("{name}=[{}", ends.replace(' ', ""))).collect::<Vec<_>>().join(",")
}

#[test]
fn a_shown_box_holds_as_the_decimals_that_are_shown() {
    for text in [
        "Variables x in [1, 2]; y in [0, 1]; Constraints ceil(x) >= 2; y^2 + (x - 1)^2 <= 1; end",
        "Variables x in [0, 1]; y in [0, 1]; Constraints sqrt(x - 2^-70) >= y - 3; x^2 + y^2 <= 1; end",
        "Variables x in [0.1, 0.3]; y in [0, pi]; Constraints x + y <= 9; end",
    ] {
        for command in ["inscribe", "solve"] {
            let sides = shown_box(&answer(text, command, ""));
            assert!(answer(text, "check", &format!("--at {sides}")).starts_with("holds"), "{command}: {sides}");
        }
    }
}

#[test]
fn a_domain_that_holds_is_shown_as_it_was_written() {
    let summary = answer("Variables x in [0.1, 0.3]; Constraints x <= 9; end", "inscribe", "");
    assert_eq!(shown_box(&summary), "x=[0.1,0.3]");
    let design = json("Variables x in [0.1, 0.3]; Constraints x <= 9; end", "inscribe", "--around x=0.1");
    assert_eq!(design["box"]["x"], serde_json::json!([0.1, 0.3]));
}

#[test]
fn a_point_on_the_edge_is_not_called_infeasible() {
    let text = "Variables x in [0, 2]; y in [0, 2]; Constraints x + y <= 1; end";
    assert_ne!(json(text, "inscribe", "--around x=0.1,y=0.9")["status"], "infeasible");
    assert_eq!(json(text, "inscribe", "--around x=0.1,y=0.90001")["status"], "infeasible");
}

#[test]
fn a_slice_is_at_its_decimal() {
    let sandbox = Sandbox::new();
    sandbox.write("p.mbx", "Variables x in [0, 1]; y in [0, 1]; z in [0.1, 1]; Constraints x + y <= 1 + z; end");
    sandbox.refuses("solve p.mbx --plot p.svg --slice z=1.00000000000000000001", &["outside the domain"]);
    let errors = sandbox.exits(0, "solve p.mbx --plot p.svg --slice z=0.1").errors;
    assert!(errors.contains("the slice is at 0.1"), "{errors}");
}

#[test]
fn an_undecided_check_says_what_stopped_it() {
    let text = "Variables x in [0, 1]; Forall t in [0, 9]; Constraints sin(t)^2 + cos(t)^2 <= 1 + x; end";
    assert!(answer(text, "check", "--at x=0 --effort 100").contains("the evaluations ran out"));
    let flags = format!("--at x=0 --effort {} --time-limit 0.05", u64::MAX);
    assert!(answer(text, "check", &flags).contains("the time limit ran out"));
}

#[test]
fn a_text_too_large_for_the_limits_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("p.mbx", format!("Variables x in [0, 1];\nConstraints x{} <= 1; end", "+x".repeat(200_000)));
    sandbox.refuses("solve p.mbx --memory-limit 10", &["p.mbx:2:", "too large to read within the memory limit"]);
}

#[test]
fn integers_are_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("p.mbx", "Variables n in [0, 5];\nConstraints\ninteger(n);\nn <= 2; end");
    sandbox.refuses("solve p.mbx", &["p.mbx:3:", "integer"]);
}

#[test]
fn a_small_optimum_with_no_known_digit_gets_a_note_with_a_flag_that_helps() {
    let text = "Variables a in [-2, 2]; Forall t in [0, 1]; Minimize 1e-9*abs(a - t);";
    let note = json(text, "optimize", "")["notes"][0].as_str().unwrap().to_owned();
    let flag = note.split_once("--tolerance ").unwrap().1.split(' ').next().unwrap();
    let finer = json(text, "optimize", &format!("--tolerance {flag}"));
    assert!((5e-10..5.2e-10).contains(&finer["upper"].as_f64().unwrap()), "{finer}");
}

#[test]
fn an_open_enclosure_names_what_holds_it_open() {
    let no_room = "Variables x in [0, 2]; Minimize x; Constraints x^2 <= 2; x^2 >= 2; end";
    let summary = answer(no_room, "optimize", "");
    assert!(summary.contains("a box at x = 1.41421") && summary.contains("cause is not known"), "{summary}");
    let wide = json("Variables x in [-1e100, 1e100]; Minimize (x - 3)^2 - x;", "optimize", "");
    assert!(wide["status"] == "reached" && (wide["upper"].as_f64().unwrap() + 3.25).abs() < 1e-5, "{wide}");
}

#[test]
fn only_constraints_near_their_limit_are_said_to_bind() {
    let error = |i: f64, rate: f64, size: f64| size * (-i / rate).exp() - (-i / 40.0).exp() - 0.007 * (i * i).sin();
    let text = "Variables size in [0, 2]; rate in [10, 100]; Maximize rate;
        Constraints for i = 1:100; abs(size*exp(-i/rate) - exp(-i/40) - 0.007*sin(i^2)) <= 0.01; end end";
    let optimum = json(text, "optimize", "--tolerance 1e-3");
    let [rate, size] = ["rate", "size"].map(|name| optimum["point"][name].as_f64().unwrap());
    let active = optimum["active"].as_array().unwrap();
    let is_near = |active: &Value| error(active["constraint"].as_f64().unwrap(), rate, size).abs() > 0.0097;
    assert!(active.len() >= 2 && active.iter().all(is_near), "{optimum}");
}

#[test]
fn boxes_far_from_any_edge_are_blamed_on_loose_bounds() {
    let terms = "sum(i = 1:7, sin(9*p(i)*p(i + 1) + x)^2 + cos(9*p(i)*p(i + 1) + x)^2)";
    let text = format!("Variables x in [0, 1]; Forall p[8] in [-1, 1]; Constraints {terms} <= 7.5 + x; end");
    assert_eq!(json(&text, "solve", "--work-limit 20000")["blocked_by"]["cause"], "looseness");
}

#[test]
fn a_held_value_that_the_shown_box_may_miss_gets_a_note() {
    let notes = |domain: &str, value: &str| {
        let text = format!("Variables x in {domain}; Constraints x <= 2; end");
        json(&text, "inscribe", &format!("--around x={value}"))["notes"].as_array().unwrap().len()
    };
    assert_eq!([notes("[0, pi/2]", "pi/2"), notes("[0, 1]", "1+1e-500")], [1, 1]);
    assert_eq!([notes("[0, pi/2]", "pi/4"), notes("[0, 1]", "1")], [0, 0]);
}

#[test]
fn json_and_the_summary_may_round_a_tie_either_way() {
    let optimum = json("Variables x in [0, 2^-25]; Maximize x;", "optimize", "--tolerance 1e-30");
    assert!(optimum["upper"].as_f64().unwrap() > 2_f64.powi(-25), "{optimum}");
}

#[test]
fn a_failure_names_a_value_that_fails() {
    for (range, constraint, value) in [
        ("[0, 1]", "x >= 0.5 or t <= 0.5", "t = 1.0"),
        ("[0, 2]", "(t < 1 or t > 1)", "t = 1.0"),
        ("[0, 1]", "t <= 0.3 or t >= 0.4", "t = 0.375"),
        ("[-oo, oo]", "t^2*1e-30 <= x", "e99"),
    ] {
        let text = format!("Variables x in [0, 1]; Forall t in {range}; Constraints {constraint}; end");
        let failure = answer(&text, "check", "--at x=0.25");
        assert!(failure.starts_with("fails") && failure.trim_end().ends_with(value), "{constraint}: {failure}");
    }
    let failure = answer("Variables x in [0, 1]; Constraints x <= 2; end", "check", "--at x=1+1e-30");
    assert_eq!(failure, "fails: x = 1+1e-30 is not within the domain\n");
}
