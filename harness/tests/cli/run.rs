//! `run`: grids, limits, resuming and shards.

use std::collections::BTreeSet;

use crate::sandbox::{BAND, Record, Sandbox, table_rows};

const GRID: &str = "run --problem robust1 --problem robust6 --strategy 2b+ --set order=largest,depth --ratio 0.5 --ratio 0.9 --repeat 2";

fn columns(rows: &[Record], names: &[&str]) -> Vec<String> {
    rows.iter().map(|row| names.iter().map(|&name| row[name].as_str()).collect::<Vec<_>>().join("/")).collect()
}

/// Every row's cell and counters, sorted.
fn counters(rows: &[Record]) -> Vec<String> {
    let mut counters =
        columns(rows, &["problem", "strategy", "target_ratio", "repetition", "status", "nodes", "evaluations"]);
    counters.sort();
    counters
}

#[test]
fn a_grid_gives_one_interleaved_row_for_each_cell_and_repetition() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{GRID} --results r.csv"));
    let rows = sandbox.records("r.csv");
    assert_eq!((rows.len(), BTreeSet::from_iter(counters(&rows)).len()), (16, 16));
    assert_eq!(columns(&rows, &["repetition"]).concat(), "1111111122222222");
    assert_eq!(
        BTreeSet::from_iter(columns(&rows, &["strategy"])),
        BTreeSet::from(["2b+".to_owned(), "2b+ order=depth".to_owned()])
    );
    for row in &rows {
        assert!(
            row["seconds"].parse::<f64>().unwrap() > 0.0 && row["peak_memory_bytes"].parse::<u64>().unwrap() > 0,
            "{row:?}"
        );
        assert!(
            [
                "format",
                "problem_hash",
                "arithmetic",
                "commit",
                "dirty",
                "compiler",
                "cpu",
                "cpu_seconds",
                "operations",
                "time"
            ]
            .iter()
            .all(|&column| !row[column].is_empty()),
            "{row:?}"
        );
    }
    assert!(!rows[0]["batch"].is_empty() && rows.iter().all(|row| row["batch"] == rows[0]["batch"]));
    assert!(rows.iter().any(|row| row["samples"].parse::<u64>().unwrap() >= 3), "short runs are repeated");
}

#[test]
fn an_experiment_file_finds_problems_beside_it_and_yields_to_flags() {
    let sandbox = Sandbox::new();
    sandbox.write("study/band.mbx", BAND);
    let text = "repeat = 3\nproblems = ['band.mbx', 'robust2']\nratios = [0.8]\nproblem_ratios.robust2 = [0.5, 0.6]\n\
                [[grid]]\nstrategies = ['2b']\n[[grid]]\nproblems = ['robust1']\nstrategies = ['2b+']\nset.pruning = ['worst']\n";
    sandbox.write("study/plan.toml", text);
    assert_eq!(table_rows(&sandbox.ok("run study/plan.toml --dry-run"), &["robust2", "2b", "0.5 0.6", "3"]).len(), 1);
    sandbox.ok("run study/plan.toml --repeat 1 --results r.csv");
    let expected =
        ["plan/band/2b/0.8", "plan/robust2/2b/0.5", "plan/robust2/2b/0.6", "plan/robust1/2b+ pruning=worst/0.8"];
    assert_eq!(columns(&sandbox.records("r.csv"), &["experiment", "problem", "strategy", "target_ratio"]), expected);
}

#[test]
fn a_problem_from_a_flag_joins_only_the_grids_that_can_take_it() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("run track --problem robot --dry-run");
    assert!(table_rows(&printed, &["robot"]).len() == 2 && !printed.contains("optimize"), "{printed}");
    assert_eq!(table_rows(&sandbox.ok("run track --strategy optimize --dry-run"), &["optimize"]).len(), 2);
    sandbox.refuses("run --problem robot --strategy optimize --dry-run", &["no objective"]);
    sandbox.write("e.toml", "strategies = ['optimize']");
    sandbox.refuses("run e.toml --problem discs --problem robot --dry-run", &["robot", "no objective"]);
}

#[test]
fn a_bad_experiment_is_refused_at_its_line() {
    let sandbox = Sandbox::new();
    let cases = [
        ("ratios = [0.5, 1.5]", "at most 1"),
        ("ratios = [nan]", "at most 1"),
        ("repeats = 3", "unknown field `repeats`"),
        ("repeat = 0", "from 1 to"),
        ("set.order = ['random']", "largest, breadth, depth"),
        ("strategies = ['qine']", "unknown strategy"),
        ("problems = ['missing.mbx']", "missing.mbx"),
        ("problem_ratios.cirlce = [0.5]", "`cirlce`"),
        ("time_limit = 1,5", "e.toml"),
        ("work_limit = 0", "from 1 to"),
        ("ratios = [99%]", "a fraction"),
        ("strategies = [“2b”]", "straight"),
        ("format = 2", "format 1"),
    ];
    for (line, cause) in cases {
        sandbox.write("e.toml", format!("# A study\n{line}\n"));
        sandbox.refuses("run e.toml --results r.csv", &["e.toml:2:", cause]);
    }
    sandbox.write("e.toml", "\n");
    sandbox.refuses("run e.toml --results r.csv", &["e.toml", "empty"]);
    sandbox.refuses("run --repeat 10000 --set pruning=midpoint,interval,worst --results r.csv", &["1000000 rows"]);
    assert!(!sandbox.path("r.csv").exists());
}

#[test]
fn limits_are_rows_and_the_grid_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --problem satellite --problem robust5 --strategy ipa-style --ratio 0.99 --repeat 1 --time-limit 0.05 --results t.csv");
    assert_eq!(columns(&sandbox.records("t.csv"), &["status"]), ["timeout", "unsupported"]);
    sandbox.ok(
        "run --problem parabola --strategy 2b --ratio 0.5 --ratio 0.9999 --repeat 1 --memory-limit 1 --results m.csv",
    );
    assert_eq!(columns(&sandbox.records("m.csv"), &["status"]), ["reached", "memory"]);
}

#[test]
fn a_work_limit_is_a_status_and_may_differ_between_grids() {
    let sandbox = Sandbox::new();
    let grids = "problems = ['circle']\nstrategies = ['2b']\nrepeat = 1\n[[grid]]\nratios = [0.9]\n[[grid]]\nwork_limit = 100\n";
    sandbox.write("e.toml", format!("{grids}ratios = [1]"));
    [(); 2].iter().for_each(|()| drop(sandbox.ok("run e.toml --results r.csv")));
    assert_eq!(columns(&sandbox.records("r.csv"), &["status", "work_limit"]), ["reached/0", "work/100"]);
    sandbox.refuses("run e.toml --work-limit 2e2 --results r.csv", &["other limits"]);
    sandbox.write("e.toml", format!("{grids}ratios = [0.9]"));
    sandbox.refuses("run e.toml --dry-run", &["different work limits"]);
}

#[test]
fn pasted_spaces_and_percentages_are_read() {
    let sandbox = Sandbox::new();
    sandbox.write("a\u{a0}b.mbx", BAND);
    sandbox.write("e.toml", "problems\u{a0}=\u{202f}['a\u{a0}b.mbx']\u{a0}\n");
    assert_eq!(table_rows(&sandbox.ok("run e.toml --ratio 99.9% --dry-run"), &["a\u{a0}b", "0.999"]).len(), 1);
}

#[test]
fn files_of_one_name_are_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("old/band.mbx", BAND);
    sandbox.write("new/band.mbx", BAND.replace(">= 1", ">= 2"));
    sandbox.write("robust1.mbx", BAND);
    let problems = "--problem old/band.mbx --problem new/band.mbx --problem robust1.mbx --problem robust1";
    sandbox.ok(&format!("run {problems} --ratio 0.5 --repeat 1 --results r.csv --report out"));
    assert_eq!(columns(&sandbox.records("r.csv"), &["problem"]), ["old/band", "new/band", "robust1.mbx", "robust1"]);
}

#[test]
fn a_file_cut_anywhere_resumes_with_no_row_lost_or_doubled() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{GRID} --results whole.csv"));
    let (whole, expected) = (sandbox.read("whole.csv"), counters(&sandbox.records("whole.csv")));
    let last_line = whole.trim_end().rfind('\n').unwrap();
    for length in [0, 20, whole.len() / 2, last_line + 1, last_line + 30, whole.len() - 4, whole.len() - 1, whole.len()]
    {
        sandbox.write("cut.csv", &whole[..length]);
        sandbox.ok(&format!("{GRID} --results cut.csv"));
        assert_eq!(counters(&sandbox.records("cut.csv")), expected, "cut at {length}");
        let kept = whole[..length].rfind('\n').unwrap_or(0);
        assert_eq!(sandbox.read("cut.csv")[..kept], whole[..kept], "finished rows stay as they are");
    }
}

#[test]
fn rows_that_do_not_belong_together_are_never_mixed() {
    let sandbox = Sandbox::new();
    let command = "run --problem band.mbx --ratio 0.5 --repeat 1 --results r.csv";
    sandbox.write("band.mbx", BAND);
    sandbox.ok(command);
    let original = sandbox.read("r.csv");
    sandbox.refuses(&format!("{command} --time-limit 5"), &["r.csv", "other limits"]);
    sandbox.write("band.mbx", BAND.replace(">= 1", ">= 2"));
    sandbox.refuses(command, &["r.csv", "another text", "band"]);
    assert_eq!(sandbox.read("r.csv"), original);
    sandbox.write("r.csv", original.replace(&sandbox.records("r.csv")[0]["build"], "sha256:0"));
    sandbox.refuses("run --problem robust1 --results r.csv", &["another build"]);
    sandbox.write("notes.csv", "my,own\nfile,here");
    sandbox.refuses("run --problem robust1 --results notes.csv", &["notes.csv:1"]);
    assert_eq!(sandbox.read("notes.csv"), "my,own\nfile,here");
}

#[test]
fn shards_together_equal_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{GRID} --results whole.csv"));
    let shard = |index| {
        sandbox.ok(&format!("{GRID} --shard {index}/3 --results {index}.csv"));
        sandbox.records(&format!("{index}.csv"))
    };
    assert_eq!(counters(&[1, 2, 3].map(shard).concat()), counters(&sandbox.records("whole.csv")));
    assert!(sandbox.ok("report 1.csv 2.csv 3.csv").contains("All 16 rows agree"));
    sandbox.refuses(&format!("{GRID} --shard 4/3 --results 4.csv"), &["K/N"]);
}

#[cfg(unix)]
mod processes {
    use std::process::{Command, Stdio};

    use nix::sys::signal::{SIGHUP, SIGINT, SIGKILL};

    use super::*;
    use crate::sandbox::{Outcome, signal, wait_until};

    /// An experiment whose first strategy is this shell script.
    fn with_script(sandbox: &Sandbox, script: &str, settings: &str) {
        sandbox.write("solver.sh", script);
        let grid = "problems = ['robust1']\nstrategies = ['script', '2b+']\nratios = [0.5, 0.9]\nrepeat = 1";
        sandbox.write("e.toml", format!("{grid}\n{settings}\nsolvers.script.command = ['sh', 'solver.sh']\n"));
    }

    /// An orphan that has ended may stay a zombie where nothing reaps it.
    fn is_running(process: u32) -> bool {
        signal(process, None)
            && !std::fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|stat| stat.contains(") Z"))
    }

    #[test]
    fn an_external_solver_that_fails_is_a_row_with_the_cause() {
        let answer = r#"{"status":"reached","ratio":0.5,"inner_volume":1,"boundary_volume":2,"excluded_volume":1,"seconds":0.25}"#;
        let cases = [
            (format!("echo '{answer}'; echo =boom >&2; exit 7"), ["reached", "crashed"], "=boom"),
            ("echo hello".to_owned(), ["crashed", "crashed"], "not valid"),
            ("sleep 600".to_owned(), ["timeout", "timeout"], "killed"),
            ("echo MemoryError >&2; exit 1".to_owned(), ["memory", "memory"], "MemoryError"),
        ];
        for (script, statuses, note) in cases {
            let sandbox = Sandbox::new();
            with_script(&sandbox, &script, "time_limit = 1");
            sandbox.ok("run e.toml --results r.csv");
            let rows = sandbox.records("r.csv");
            assert_eq!(columns(&rows, &["status"]), [statuses, ["reached"; 2]].concat(), "{script}");
            assert!(rows[1]["note"].contains(note), "{:?}", rows[1]);
        }
    }

    #[test]
    fn crashes_are_named_and_never_counted_as_agreeing() {
        let sandbox = Sandbox::new();
        with_script(&sandbox, "exit 7", "");
        let printed = sandbox.ok("run e.toml --results r.csv");
        assert!(
            printed.contains("Runs crashed, which leaves 2 rows") && printed.contains("All 2 rows agree"),
            "{printed}"
        );
        assert!(sandbox.exits(1, "run e.toml --results r.csv --strict").errors.contains("2 rows crashed"));
        sandbox.ok("run e.toml --strategy 2b --results sound.csv --strict");
    }

    #[test]
    fn a_solver_that_sets_the_ratio_is_met_where_it_really_got() {
        let sandbox = Sandbox::new();
        let answer = r#"{"status":"reached","ratio":0.9999,"inner_volume":1.6873,"boundary_volume":0.0004,"excluded_volume":2.3123,"seconds":1}"#;
        with_script(
            &sandbox,
            &format!("cat > job.json; echo '{answer}'; echo '{answer}'"),
            "solvers.script.sets_ratio = true",
        );
        sandbox.ok("run e.toml --repeat 2 --results r.csv");
        assert!(sandbox.records("r.csv").iter().all(|row| row["ratio"].parse::<f64>().unwrap() >= 0.9999));
        let job: serde_json::Value = serde_json::from_str(&sandbox.read("job.json")).unwrap();
        assert!(
            job["listing"].as_str().unwrap().starts_with("variable -2.0 2.0\nparameter 0.0 1.0\n")
                && job["ratios"][1] == 0.9
        );
        sandbox.refuses("run e.toml --shard 1/2 --results s.csv", &["sets_ratio"]);
    }

    #[test]
    fn a_stopped_harness_leaves_no_process_and_no_false_row() {
        for stop in [SIGINT, SIGKILL] {
            let sandbox = Sandbox::new();
            with_script(&sandbox, "sleep 600 & echo $! > draft; mv draft grandchild; wait", "");
            let mut harness = sandbox.start("run e.toml --results r.csv");
            wait_until(|| sandbox.path("grandchild").exists());
            sandbox.refuses("run e.toml --results r.csv", &["another paveall is writing"]);
            signal(harness.id(), stop);
            assert!(!harness.wait().unwrap().success());
            wait_until(|| !is_running(sandbox.read("grandchild").trim().parse().unwrap()));
            assert!(sandbox.records("r.csv").is_empty());
            sandbox.write("solver.sh", "exit 1");
            sandbox.ok("run e.toml --results r.csv");
            assert_eq!(sandbox.records("r.csv").len(), 4);
        }
    }

    #[test]
    fn a_hang_up_does_not_end_a_run_under_nohup() {
        let sandbox = Sandbox::new();
        with_script(&sandbox, "touch started; until [ -e signalled ]; do sleep 0.05; done; sleep 0.3", "");
        let mut nohup = Command::new("nohup");
        nohup
            .args([env!("CARGO_BIN_EXE_paveall"), "run", "e.toml", "--results", "r.csv"])
            .current_dir(sandbox.path(""));
        let harness = nohup.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        wait_until(|| sandbox.path("started").exists());
        assert!(signal(harness.id(), SIGHUP));
        sandbox.write("signalled", "");
        Outcome::of(harness, 0);
        assert_eq!(sandbox.records("r.csv").len(), 4);
    }

    #[test]
    fn a_write_that_fails_loses_nothing() {
        let sandbox = Sandbox::new();
        // A cap on file size fails a write part-way, as a full disk does.
        let mut capped = Command::new("sh");
        capped.args([
            "-c",
            &format!("trap '' XFSZ; ulimit -f 4; exec \"$0\" {GRID} --results r.csv"),
            env!("CARGO_BIN_EXE_paveall"),
        ]);
        let child = capped.current_dir(sandbox.path("")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        assert!(Outcome::of(child, 3).errors.contains("the same command resumes"));
        let before = sandbox.read("r.csv");
        assert!(before.ends_with('\n') && before.lines().count() > 1);
        sandbox.ok(&format!("{GRID} --results r.csv"));
        assert!(sandbox.read("r.csv").starts_with(&before));
        assert_eq!(BTreeSet::from_iter(counters(&sandbox.records("r.csv"))).len(), 16);
    }
}
