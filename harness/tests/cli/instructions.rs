//! `--instructions`, and the gate on them.

use std::process::Stdio;

use crate::sandbox::{Outcome, Sandbox, table_rows};
use crate::synthetic::{CELL, Cell, file, file_with};

const RUN: &str = "run --problem robust1 --strategy 2b+ --ratio 0.9 --instructions --results r.csv";

#[test]
fn the_gate_reads_instructions_and_neither_time_nor_counters() {
    let sandbox = Sandbox::new();
    sandbox.write("old.csv", file_with("instructions", [(CELL, "1000000")]));
    let other = Cell { seconds: 3.0, evaluations: 2000, repetitions: 1, ..CELL };
    for (count, flags, verdict, code) in [
        ("1030000", "", "slower", 1),
        ("1010000", "", "same", 0),
        ("900000", "", "faster", 0),
        ("1030000", " --threshold 5%", "same", 0),
    ] {
        sandbox.write("new.csv", file_with("instructions", [(other, count)]));
        let outcome = sandbox.exits(code, &format!("compare old.csv new.csv --gate instructions{flags}"));
        let row = &table_rows(&outcome.output, &["band"])[0];
        assert!(
            row[4] == count && row[6] == verdict && outcome.errors.contains("regression") == (code == 1),
            "{row:?}"
        );
    }
    sandbox.write("new.csv", file([CELL]));
    sandbox.refuses("compare old.csv new.csv --gate instructions", &["new.csv", "--instructions"]);
}

#[test]
fn a_report_judges_by_instructions_where_it_has_them() {
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", file_with("instructions", [(CELL, "6000"), (Cell { strategy: "fast", ..CELL }, "2000")]));
    assert!(
        sandbox
            .ok("report r.csv --excerpt answer")
            .starts_with("In instructions, fast is 3.00× as fast as 2b+ on band.")
    );
}

#[cfg(unix)]
#[test]
fn a_valgrind_that_is_missing_or_cannot_run_the_build_is_explained() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    let errors = || {
        let mut command = sandbox.command(RUN);
        command.env("PATH", sandbox.path("bin")).stdout(Stdio::piped()).stderr(Stdio::piped());
        Outcome::of(command.spawn().unwrap(), 3).errors
    };
    assert!(errors().contains("install it") && !sandbox.path("r.csv").exists());

    sandbox.write(
        "bin/valgrind",
        "#!/bin/sh\n[ \"$1\" = --version ] || { echo 'unhandled instruction bytes' >&2; exit 132; }\n",
    );
    std::fs::set_permissions(sandbox.path("bin/valgrind"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let errors = errors();
    assert!(
        errors.contains("valgrind lacks") && errors.contains("RUSTFLAGS") && sandbox.records("r.csv").is_empty(),
        "{errors}"
    );
    sandbox.refuses(&format!("{RUN} --threads 2"), &["one thread"]);
}
