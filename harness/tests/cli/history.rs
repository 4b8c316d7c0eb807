//! What a report says of several versions.

use crate::sandbox::{Sandbox, table_rows, unwrapped};
use crate::synthetic::{CELL, Cell, file_with};

/// Each version is its depth, its batch, its build, and the time of each of its problems.
fn report(versions: &[(u32, &str, &str, &[f64])]) -> (String, Sandbox) {
    let commits: Vec<_> = versions.iter().map(|(depth, ..)| format!("commit{depth:02}")).collect();
    let cells = versions.iter().zip(&commits).flat_map(|((depth, batch, build, times), commit)| {
        let cell =
            move |(&seconds, problem)| (Cell { problem, seconds, commit, ..CELL }, format!("{depth},{batch},{build}"));
        times.iter().zip(["band", "late"]).map(cell)
    });
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", file_with("commit_depth,batch,build", cells));
    sandbox.ok("report r.csv --report out");
    (unwrapped(&sandbox.ok("report r.csv --excerpt answer")), sandbox)
}

fn course(sandbox: &Sandbox) -> Vec<String> {
    let rows = sandbox.records("out/tables/history.csv");
    rows.iter().map(|row| row["2b+ wall time"].split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn the_answer_is_about_the_whole_range_and_names_only_what_still_stands() {
    let times = [1.0, 3.0, 1.0, 1.68, 1.68].map(|seconds| [seconds]);
    let versions: Vec<_> = (1..)
        .zip(["a", "b", "c", "d", "e"])
        .zip(&times)
        .map(|((depth, build), times)| (depth, "x", build, &times[..]))
        .collect();
    let (answer, _) = report(&versions);
    assert!(answer.starts_with("Yes. The last version, commit05, is worse than the first, commit01"), "{answer}");
    assert!(answer.contains("From commit04: 1.68×") && !answer.contains("commit02"), "{answer}");
}

#[test]
fn small_steps_that_add_up_and_a_loss_after_a_gain_are_both_told() {
    let (creep, _) = report(&[(1, "x", "a", &[1.0]), (2, "x", "b", &[1.07]), (3, "x", "c", &[1.14])]);
    assert!(creep.starts_with("Yes.") && creep.contains("no single commit is known"), "{creep}");
    let (loss, _) = report(&[(1, "x", "a", &[1.0]), (2, "x", "b", &[0.5]), (3, "x", "c", &[0.7])]);
    assert!(loss.starts_with("Not from end to end") && loss.contains("From commit03: 1.40×"), "{loss}");
}

#[test]
fn batches_are_compared_only_through_a_build_that_both_measured() {
    let (apart, sandbox) = report(&[(1, "x", "a", &[1.0]), (2, "y", "b", &[2.0])]);
    assert!(apart.starts_with("It cannot be told") && apart.contains("no build joins"), "{apart}");
    assert!(sandbox.read("out/report.md").contains("starts again"));

    // The machine is twice as slow in the second batch, and the last commit is slower by half.
    for bridge in [(2, "y", "b", &[2.0][..]), (3, "y", "b", &[2.0])] {
        let (joined, sandbox) =
            report(&[(1, "x", "a", &[1.0]), (2, "x", "b", &[1.0]), bridge, (bridge.0 + 1, "y", "c", &[3.0])]);
        assert!(joined.starts_with("Yes.") && joined.contains("(1.50×"), "{joined}");
        assert_eq!(course(&sandbox).last().unwrap(), "1.50×");
    }
}

#[test]
fn rows_with_no_batch_are_parted_at_a_pause() {
    let sandbox = Sandbox::new();
    let later = Cell { commit: "decade", seconds: 2.0, ..CELL }.rows();
    for (time, answer) in [("T03:04:09Z", "Yes."), ("T09:00:00Z", "It cannot be told.")] {
        sandbox.write("r.csv", crate::synthetic::file([CELL]) + &later.replace("T03:04:05Z", time));
        assert!(sandbox.ok("report r.csv --excerpt answer").starts_with(answer), "{time}");
    }
}

#[test]
fn a_change_across_unmeasured_commits_is_blamed_on_none_of_them() {
    let (answer, sandbox) = report(&[(1, "x", "a", &[1.0]), (2, "x", "b", &[1.0]), (6, "x", "c", &[2.0])]);
    assert!(
        answer.contains("one of the 4 commits in commit02..commit06") && !answer.contains("From commit06"),
        "{answer}"
    );
    assert_eq!(table_rows(&sandbox.read("out/report.md"), &["… 3 commits not measured"]).len(), 1);
    assert!(sandbox.read("out/plots/history.svg").contains("3 commits not measured"));
}

#[test]
fn a_problem_that_joins_late_keeps_the_overview_whole() {
    let (answer, sandbox) = report(&[(1, "x", "a", &[1.0]), (2, "x", "b", &[0.5, 30.0]), (3, "x", "c", &[0.5, 120.0])]);
    assert_eq!(course(&sandbox), ["1.00×", "0.500×", "1.00×"]);
    assert!(answer.contains("4.00×") && answer.contains("late with 2b+"), "{answer}");
}
