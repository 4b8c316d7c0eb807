//! `--define`, and the key `define`.

use crate::sandbox::{Sandbox, table_rows};

const CUBE: &str =
    "Constants n = 1; side = 0.5; Variables x[n] in [0, 1]; Constraints for i = 1:n; x(i) <= side; end end";

#[test]
fn a_question_takes_other_values_of_constants_and_sizes() {
    let sandbox = Sandbox::new();
    sandbox.write("cube.mbx", CUBE);
    let summary: serde_json::Value =
        serde_json::from_str(&sandbox.ok("solve cube.mbx --define n=3,side=1/4 --gap 0.001 --json")).unwrap();
    assert!((summary["inner_volume"].as_f64().unwrap() * 64.0 - 1.0).abs() < 0.002, "{summary}");
    assert!(sandbox.ok("check circle --define radius=4 --at x=2.5,y=0").contains("holds"));
    sandbox.refuses("solve cube.mbx --define m=3", &["cube.mbx", "no constant `m`", "n, side"]);
    sandbox.refuses("solve cube.mbx --define n=0", &["cube.mbx:1:", "at least 1"]);
    sandbox.refuses("solve cube.mbx --define side=0,5", &["a decimal needs a point"]);
    sandbox.refuses("solve cube.mbx --define n=2 --define n=3", &["twice"]);
    sandbox.refuses("solve cube.mbx --define side=1;n=2", &["not valid"]);
}

#[test]
fn each_value_is_a_problem_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.write("cube.mbx", CUBE);
    sandbox.write("e.toml", "problems = ['cube.mbx']\nrepeat = 1\nproblem_ratios.cube = [0.999]\ndefine.n = [1, 2]\ndefine.side = [0.1, 'pi/4']\n");
    sandbox.ok("run e.toml --results r.csv");
    let rows = sandbox.records("r.csv");
    let quarter = std::f64::consts::FRAC_PI_4;
    let expected =
        [("1 side=0.1", 0.1), ("1 side=pi/4", quarter), ("2 side=0.1", 0.01), ("2 side=pi/4", quarter * quarter)];
    assert_eq!(rows.len(), expected.len());
    for (row, (name, volume)) in rows.iter().zip(expected) {
        assert!(
            row["problem"] == format!("cube n={name}")
                && (row["inner_volume"].parse::<f64>().unwrap() - volume).abs() < 0.002,
            "{row:?}"
        );
    }
    assert_eq!(
        table_rows(&sandbox.ok("run e.toml --define n=3,4 --dry-run"), &["cube n=4 side=0.1", "0.999"]).len(),
        1
    );

    // The built-in problem's known volume must not be held against another text.
    sandbox.ok("run --problem circle --define radius=1 --ratio 0.99 --repeat 1 --results c.csv");
    for (line, cause) in [
        ("define.m = [1]", "no constant `m`"),
        ("define.n = [true]", "expected a number"),
        ("define.n = []", "from 1 to"),
    ] {
        sandbox.write("e.toml", format!("problems = ['cube.mbx']\n{line}\n"));
        sandbox.refuses("run e.toml --dry-run", &["e.toml:2:", cause]);
    }
}
