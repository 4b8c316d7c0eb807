//! `compare`.

use crate::sandbox::{Outcome, Sandbox, table_rows};
use crate::synthetic::{CELL, Cell, HEADER, file, file_with};

fn compare(new: Cell, flags: &str, code: i32) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("old.csv", file([CELL]));
    sandbox.write("new.csv", file([new]));
    sandbox.exits(code, format!("compare old.csv new.csv {flags}").trim())
}

#[test]
fn each_verdict_has_its_exit_code() {
    let cases = [
        (1.03, "", "same", 0),
        (0.8, "", "faster", 0),
        (1.2, "", "slower", 1),
        (1.2, "--gate counters", "slower", 0),
        (1.2, "--threshold 0.3", "same", 0),
        (1.097, "", "inconclusive", 0),
    ];
    for (seconds, flags, verdict, code) in cases {
        assert_eq!(
            table_rows(&compare(Cell { seconds, ..CELL }, flags, code).output, &["band"])[0][6],
            verdict,
            "{seconds} {flags}"
        );
    }
}

#[test]
fn counters_and_status_gate_on_their_own() {
    let more_work = compare(Cell { evaluations: 1500, ..CELL }, "--gate counters", 1).output;
    assert_eq!(table_rows(&more_work, &["evaluations"])[0][4..], ["1000", "1500", "1.50×"]);
    assert_eq!(table_rows(&compare(Cell { evaluations: 1001, ..CELL }, "", 0).output, &["evaluations"]).len(), 1);
    for (status, seconds, code) in [("timeout", 60.0, 1), ("timeout", 1.02, 0), ("memory", 0.1, 1), ("crashed", 0.1, 1)]
    {
        let printed = compare(Cell { status, seconds, ..CELL }, "--gate counters", code).output;
        assert_eq!(table_rows(&printed, &["reached", status]).len(), 1, "{printed}");
    }
}

#[test]
fn what_could_not_be_told_is_said_and_fails_only_when_strict() {
    assert!(compare(CELL, "--strict", 0).output.ends_with("No regression.\n"));
    let vague = Cell { seconds: 1.097, ..CELL };
    let printed = compare(vague, "", 0).output;
    assert!(printed.contains("Nothing could be told") && !printed.contains("No regression"), "{printed}");
    compare(vague, "--strict", 1);
    compare(vague, "--strict --gate counters", 0);
    compare(Cell { problem: "other", ..CELL }, "--strict", 1);

    let sandbox = Sandbox::new();
    sandbox.write("old.csv", file([CELL, Cell { problem: "lost", ..CELL }]));
    sandbox.write("new.csv", file([CELL]));
    let printed = sandbox.ok("compare old.csv new.csv");
    assert!(
        printed.contains("missing from the new file: lost with 2b+") && !printed.contains("No regression"),
        "{printed}"
    );
    sandbox.exits(1, "compare old.csv new.csv --strict");
    sandbox.ok("compare new.csv old.csv --strict");
}

#[test]
fn another_machine_or_problem_text_earns_a_warning() {
    assert!(compare(CELL, "", 0).errors.is_empty());
    let errors = compare(Cell { cpu: "Other CPU", hash: "sha256:bb", ..CELL }, "", 0).errors;
    assert!(errors.contains("CPU differs") && errors.contains("problem text differs for band"), "{errors}");
    assert!(compare(Cell { problem: "other", ..CELL }, "", 2).errors.contains("in common"));
}

/// Ten cells of ten repetitions, each time off by up to 8%.
#[test]
fn seeded_noise_raises_few_alarms_and_hides_few_slowdowns() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut write = |name: &str, slowdown: f64| {
        let cell = |index: u8| Cell {
            ratio: f64::from(index) / 10.0,
            seconds: if index == 3 { slowdown } else { 1.0 },
            repetitions: 10,
            ..CELL
        };
        sandbox.write(
            name,
            (1..=10).fold(HEADER.to_owned(), |text, index| text + &cell(index).rows_with(|_| 0.92 + 0.16 * rng.f64())),
        );
    };
    let [false_alarms, caught] = [1.0, 1.2].map(|slowdown| {
        let alarms = (0..40).filter(|_| {
            write("old.csv", 1.0);
            write("new.csv", slowdown);
            sandbox.command("compare old.csv new.csv").output().unwrap().status.code() == Some(1)
        });
        alarms.count()
    });
    assert!(false_alarms <= 2 && caught >= 36, "{false_alarms} false alarms, {caught} caught");
}

#[test]
fn one_thread_is_compared_by_cpu_time_and_a_busy_machine_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("old.csv", file_with("cpu_seconds", [(CELL, "0.99")]));
    let waiting = file_with("cpu_seconds", [(Cell { seconds: 3.0, ..CELL }, "0.99")]);
    sandbox.write("new.csv", &waiting);
    let outcome = sandbox.exits(0, "compare old.csv new.csv");
    assert!(
        outcome.errors.contains("new.csv: The machine was busy") && !outcome.errors.contains("old.csv"),
        "{}",
        outcome.errors
    );
    assert!(sandbox.ok("report new.csv").contains("machine was busy"));

    // A file with no CPU times is compared by the wall on both sides, and so are two threads.
    sandbox.write("wall.csv", file([CELL]));
    sandbox.exits(1, "compare wall.csv new.csv");
    for name in ["old.csv", "new.csv"] {
        sandbox.write(name, sandbox.read(name).replace(",1,reached", ",2,reached"));
    }
    sandbox.exits(1, "compare old.csv new.csv");
}

#[test]
fn one_executable_is_never_slower_than_itself() {
    let sandbox = Sandbox::new();
    for (strategy, build, code) in [("2b+", "sha256:1", 0), ("2b+", "sha256:2", 1), ("external", "sha256:1", 1)] {
        let cell = Cell { strategy, ..CELL };
        sandbox.write("old.csv", file_with("build,batch", [(cell, "sha256:1,monday")]));
        sandbox
            .write("new.csv", file_with("build,batch", [(Cell { seconds: 1.22, ..cell }, format!("{build},friday"))]));
        assert_eq!(sandbox.exits(code, "compare old.csv new.csv").output.contains("the same build"), code == 0);
    }
}
