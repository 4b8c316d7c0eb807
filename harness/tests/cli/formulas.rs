//! Formulas through every command.

use crate::sandbox::Sandbox;

const ADJUSTED: &str = "Variables x in [0, 3]; y in [0, 3]; Forall d in [0, 1];
Constraints exists z in [0, 1]: (x - z - d)^2 + (y - z)^2 <= 1;
forall t in [0, x]: t*y <= 2 or t <= 1; end";

#[test]
fn a_paving_of_formulas_is_drawn_and_verified() {
    let sandbox = Sandbox::new();
    sandbox.write("adjusted.mbx", ADJUSTED);
    sandbox.ok("solve adjusted.mbx --gap 0.2 --boxes boxes.csv --plot paving.svg");
    assert!(sandbox.read("paving.svg").contains("<rect"));
    assert!(sandbox.ok("verify adjusted.mbx boxes.csv --strict").contains("whole paving is confirmed"));
    sandbox.write("wrong.mbx", ADJUSTED.replace("<= 1;\n", "<= 0.7;\n"));
    assert!(sandbox.exits(1, "verify wrong.mbx boxes.csv").output.contains("constraint 1 (line 2) does not hold"));
}

#[test]
fn check_gives_a_witness_or_a_counterexample() {
    let sandbox = Sandbox::new();
    sandbox.write("adjusted.mbx", ADJUSTED);
    assert!(sandbox.ok("check adjusted.mbx --at x=1,y=0.5").ends_with("with z = 0.5\n"));
    let failure = sandbox.ok("check adjusted.mbx --at x=1.6,y=1.5");
    assert!(failure.starts_with("fails: constraint 2 (line 3)") && failure.contains("t = 1."), "{failure}");
}

#[test]
fn a_preset_that_does_not_take_a_formula_says_why() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("solve recourse --strategy 2b+").contains("take no `exists`"));
    sandbox.ok("run --problem recourse --strategy 2b --strategy fast --ratio 0.9 --repeat 1 --results rows.csv");
    let rows = sandbox.records("rows.csv");
    assert!(rows[0]["status"] == "unsupported" && rows[0]["note"].contains("exists") && rows[1]["status"] == "reached");
}
