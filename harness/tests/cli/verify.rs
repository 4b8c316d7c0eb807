//! `check` and `verify`.

use crate::sandbox::{BAND, Sandbox, table_rows};

#[test]
fn check_answers_for_a_design_or_a_box() {
    let sandbox = Sandbox::new();
    sandbox.write("band.mbx", BAND.replace("Constraints", "Constraints x <= 1.9;\n"));
    let cases = [
        ("x=1.5,y=pi/2", "holds"),
        ("y=[1.1,2] --at x=[-2,1.5]", "holds"),
        ("x=0.5,y=1", "holds"),
        ("x=1.5,y=0", "fails: constraint 2 (line 2) does not hold at x = 1.5, y = 0.0, t = 1.0"),
        ("x=[-2,1.5],y=[0.99,2]", "fails: constraint 2"),
        ("x=3,y=0", "fails: x = 3.0, y = 0.0 is outside the domain"),
        // True, but only by the exact value of a decimal.
        ("x=-0.6,y=0.8", "undecided"),
    ];
    for (design, answer) in cases {
        let printed = sandbox.ok(&format!("check band.mbx --at {design}"));
        assert!(printed.starts_with(answer), "{design}: {printed}");
    }
    for (design, cause) in [
        ("x=1", "`y` has no value"),
        ("x=1,y=1,t=0", "not a variable"),
        ("x=1,x=1,y=1", "twice"),
        ("x=1,5,y=1", "point"),
        ("x=[2,1],y=0", "reversed"),
    ] {
        sandbox.refuses(&format!("check band.mbx --at {design}"), &[cause]);
    }
}

#[test]
fn check_counts_an_undefined_point_as_a_failure() {
    let sandbox = Sandbox::new();
    sandbox.write("root.mbx", "Variables x in [-1, 2]; Forall y in [0, 1]; Constraints sqrt(x - y) <= 10; end");
    assert!(sandbox.ok("check root.mbx --at x=0.999").starts_with("fails"));
    assert!(sandbox.ok("check root.mbx --at x=1").starts_with("holds"));
}

/// The counts confirmed, refuted and undecided, for inner boxes and then for gaps.
fn counts(printed: &str) -> [[u64; 3]; 2] {
    ["inner boxes hold only solutions", "uncovered boxes hold none"]
        .map(|claim| [1, 2, 3].map(|column| table_rows(printed, &[claim])[0][column].parse().unwrap()))
}

#[test]
fn sound_pavings_are_confirmed() {
    let sandbox = Sandbox::new();
    for (problem, ratio) in [("circle", 0.97), ("robust6", 0.95), ("parabola", 0.85)] {
        for strategy in ["2b", "fast"] {
            sandbox.ok(&format!("solve {problem} --ratio {ratio} --strategy {strategy} --boxes boxes.csv"));
            for [confirmed, refuted, undecided] in counts(&sandbox.ok(&format!("verify {problem} boxes.csv"))) {
                assert!(
                    refuted == 0 && confirmed > 10 * undecided,
                    "{problem} with {strategy}: {confirmed}, {refuted}, {undecided}"
                );
            }
        }
    }
}

#[test]
fn each_kind_of_corruption_is_refuted_with_a_point() {
    let sandbox = Sandbox::new();
    sandbox.write("band.mbx", BAND);
    sandbox.ok("solve band.mbx --ratio 0.95 --boxes boxes.csv");
    let sound = sandbox.read("boxes.csv");
    let without_an_inner_box: String =
        sound.split_inclusive('\n').enumerate().filter(|(index, _)| *index != 1).map(|(_, line)| line).collect();
    let cases = [
        (sound.replace("boundary", "inner"), 0, ", t = "),
        (without_an_inner_box, 1, "is a solution"),
        (format!("{sound}inner,1.9,2.5,1.9,2\n"), 0, "outside the domain"),
        (format!("{sound}inner,0.25,0.75,0.9999999,2\n"), 0, "constraint 1 (line 1) does not hold"),
    ];
    for (text, claim, finding) in cases {
        sandbox.write("corrupt.csv", text);
        let printed = sandbox.exits(1, "verify band.mbx corrupt.csv").output;
        assert!(
            counts(&printed)[claim][1] > 0 && counts(&printed)[1 - claim][1] == 0 && printed.contains(finding),
            "{printed}"
        );
    }
}

#[test]
fn a_lost_isolated_solution_is_found() {
    let sandbox = Sandbox::new();
    sandbox.write("sine.mbx", "Variables x in [0, 1]; Constraints sin(x) <= 0; end");
    sandbox.write("kept.csv", "kind,x_lo,x_hi\nboundary,0,0\n");
    sandbox.write("lost.csv", "kind,x_lo,x_hi\n");
    assert_eq!(counts(&sandbox.ok("verify sine.mbx kept.csv"))[1][1], 0);
    assert!(sandbox.exits(1, "verify sine.mbx lost.csv").output.contains("x = 0.0 is a solution"));
}

#[test]
fn confirming_nothing_is_said_and_fails_only_when_strict() {
    let sandbox = Sandbox::new();
    sandbox.write("band.mbx", BAND);
    sandbox.write("blank.csv", "kind,x_lo,x_hi,y_lo,y_hi\nboundary,-2,2,-2,2\n");
    sandbox.write("top.csv", "kind,x_lo,x_hi,y_lo,y_hi\nboundary,-2,2,-2,1.5\ninner,-2,2,1.5,2\n");
    sandbox.write("hard.mbx", BAND.replace("y^2", "y*y - y + y + 4*(t - t)"));
    for command in ["verify band.mbx blank.csv", "verify hard.mbx top.csv --effort 0"] {
        assert!(sandbox.ok(command).contains("Nothing was confirmed"), "{command}");
        sandbox.exits(1, &format!("{command} --strict"));
    }
    assert!(sandbox.ok("verify band.mbx top.csv --strict").contains("whole paving is confirmed"));
}

#[test]
fn a_paving_of_something_else_is_refused() {
    let sandbox = Sandbox::new();
    let cases = [
        ("kind,a_lo,a_hi\n", "b.csv:1: the column `q_lo` is missing"),
        ("kind,q_lo,q_hi,r_lo,r_hi\n", "`r_lo` belongs to no variable"),
        ("kind,q_lo,q_hi\ninner,1,2\nouter,0,1\n", "b.csv:3: `outer`"),
        ("kind,q_lo,q_hi\ninner,2,1\n", "below the lower bound"),
    ];
    for (text, cause) in cases {
        sandbox.write("b.csv", text);
        sandbox.refuses("verify robust1 b.csv", &[cause]);
    }
}

#[test]
fn a_point_that_an_interval_constant_may_put_outside_the_domain_is_undecided() {
    let sandbox = Sandbox::new();
    sandbox.write("c.mbx", "Constants c in [1, 2]; Variables x in [c, 5]; Constraints x <= 4; end");
    for (x, answer) in [("0.9", "fails"), ("1.1", "undecided"), ("2", "holds"), ("4.5", "fails")] {
        assert!(sandbox.ok(&format!("check c.mbx --at x={x}")).starts_with(answer), "{x}");
    }
}

#[test]
fn a_refuted_file_of_short_numbers_gets_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.write("p.mbx", "Variables x in [0, 2]; Constraints x^2 <= 2; end");
    for (end, has_hint) in [("1.41421356237310", true), ("1.4142135623730954", false)] {
        sandbox.write("b.csv", format!("kind,x_lo,x_hi\ninner,0,{end}\n"));
        assert_eq!(sandbox.exits(1, "verify p.mbx b.csv").errors.contains("spreadsheet"), has_hint);
    }
}
