//! `track` and `bisect` on a real git repository, which cargo really builds.
//!
//! Its `paveall` is a stand-in that speaks the worker protocol and reports a planted time, so
//! that these tests neither build the whole solver six times nor depend on a clock.

use std::process::Command;

use crate::sandbox::{Sandbox, table_rows, unwrapped};

const FLAGS: &str = "--problem robust1 --strategy 2b+ --ratio 0.5 --repeat 5";

fn git(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let mut command = Command::new("git");
    let settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
    command.current_dir(sandbox.path("")).args(settings.iter().flat_map(|setting| ["-c", setting])).args(arguments);
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        command.env_remove(variable);
    }
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// One commit for each expression, which is the time that the commit reports.
fn repository(seconds: &[&str]) -> (Sandbox, Vec<String>) {
    let sandbox = Sandbox::new();
    git(&sandbox, &["init", "--quiet"]);
    sandbox.write(".gitignore", "paveall-out\n");
    sandbox
        .write("Cargo.toml", "[package]\nname = \"paveall\"\nversion = \"0.0.0\"\nedition = \"2021\"\n[workspace]\n");
    let commits = seconds.iter().map(|seconds| commit_main(&sandbox, seconds)).collect();
    (sandbox, commits)
}

/// The program's time is `seconds`, after it has run whatever statements come before that.
fn commit_main(sandbox: &Sandbox, seconds: &str) -> String {
    let answer = r##"r#"{{"status":"reached","ratio":0.5,"inner_volume":1,"boundary_volume":2,"excluded_volume":1,"seconds":{}}}"#"##;
    let noise = "(1.0 + f64::from(std::process::id() % 7) / 700.0)";
    commit(
        sandbox,
        "src/main.rs",
        &format!("fn main() {{ let seconds: f64 = {{ {seconds} }}; println!({answer}, seconds * {noise}); }}"),
    )
}

fn commit(sandbox: &Sandbox, path: &str, text: &str) -> String {
    sandbox.write(path, text);
    git(sandbox, &["add", "."]);
    git(sandbox, &["commit", "--quiet", "--allow-empty", "--message", "Change the solver"]);
    git(sandbox, &["rev-parse", "HEAD"])
}

#[test]
fn track_marks_the_step_records_a_broken_commit_and_leaves_the_checkout_alone() {
    let (sandbox, commits) = repository(&["1.0", "1.0", "broken", "1.5", "1.5"]);
    sandbox.write("src/main.rs", "work in progress");
    let state = || {
        [&["status", "--porcelain"][..], &["rev-parse", "HEAD"], &["worktree", "list"]]
            .map(|arguments| git(&sandbox, arguments))
    };
    let before = state();
    sandbox.ok(&format!("track {}..{} {FLAGS}", commits[0], commits[1]));
    let outcome = sandbox.exits(0, &format!("track {}..HEAD {FLAGS}", commits[0]));
    assert_eq!(["skipping", "again, to join", "building"].map(|word| outcome.errors.matches(word).count()), [1, 1, 2]);
    assert_eq!(sandbox.records("paveall-out/track/results.csv").len(), 30);
    // The commit that does not build may be the cause as well as the one after it.
    let steps = sandbox.records("paveall-out/track/tables/steps.csv");
    assert_eq!((steps.len(), &steps[0]["commit"]), (1, &format!("{:.8}..{:.8}", commits[1], commits[3])));
    assert!(table_rows(&outcome.output, &[&commits[2][..8]])[0][1].starts_with("does not build"));
    assert_eq!(sandbox.read("paveall-out/track/plots/history-robust1.svg").matches("<circle").count(), 1);
    assert!(
        outcome.output.contains("Yes. The last version") && outcome.output.contains("the same build"),
        "{}",
        outcome.output
    );
    for (first, last, code) in [(0, 4, 1), (0, 1, 0), (3, 4, 0), (1, 2, 1)] {
        sandbox.exits(code, &format!("track {}..{} {FLAGS} --strict", commits[first], commits[last]));
    }
    assert!(sandbox.read("paveall-out/track/plots/history.svg").contains("Change the solver"));
    assert_eq!((state(), sandbox.read("src/main.rs").as_str()), (before, "work in progress"));
}

#[test]
fn the_working_tree_is_measured_beside_head_each_time_it_changes() {
    let (sandbox, commits) = repository(&["1.0"]);
    let original = sandbox.read("src/main.rs");
    sandbox.write("docs/notes.md", "no code");
    let unchanged = sandbox.exits(0, &format!("track --working-tree {FLAGS}"));
    assert!(
        unchanged.errors.matches("building").count() == 1
            && unwrapped(&unchanged.output).contains("same measured code")
    );

    sandbox.write("src/cost.rs", "pub const SECONDS: f64 = 2.0;");
    sandbox.write("src/main.rs", original.replace("{ 1.0 }", "{ cost::SECONDS }") + " mod cost;");
    let before = git(&sandbox, &["status", "--porcelain"]);
    assert!(sandbox.ok(&format!("track --working-tree {FLAGS}")).contains("Yes. The last version"));
    let rows = sandbox.records("paveall-out/track/results.csv");
    assert!(rows.len() == 10 && rows.iter().all(|row| row["commit"] == commits[0]));
    assert!(rows.chunks(2).all(|pair| pair[0]["dirty"] != pair[1]["dirty"]), "they are interleaved");
    assert_eq!(git(&sandbox, &["status", "--porcelain"]), before);
}

#[test]
fn a_shallow_clone_is_named_as_the_cause() {
    let (origin, _) = repository(&["1.0", "2.0"]);
    let sandbox = Sandbox::new();
    git(&sandbox, &["clone", "--quiet", "--depth=1", &format!("file://{}", origin.path("").display()), "."]);
    sandbox.refuses("track HEAD^..HEAD", &["shallow clone", "--unshallow"]);
}

#[test]
fn a_released_results_file_gains_rows_and_keeps_its_own() {
    let (sandbox, _) = repository(&["1.0"]);
    sandbox.write("r.csv", include_str!("../released/fe8e801/results.csv"));
    let before = sandbox.records("r.csv");
    sandbox.ok("track HEAD..HEAD --problem robust1 --strategy 2b --ratio 0.5 --repeat 1 --results r.csv");
    let after = sandbox.records("r.csv");
    assert_eq!(after.len(), before.len() + 1);
    assert!(before.iter().zip(&after).all(|(old, new)| old.iter().all(|(column, field)| new[column] == *field)));
}

#[test]
fn bisect_finds_the_planted_slowdown_past_a_broken_commit() {
    let (sandbox, commits) = repository(&["1.0", "1.0", "1.0", "broken", "1.0", "1.3", "1.3"]);
    let bisect = |good: usize, bad: usize| format!("bisect {} {} {FLAGS}", commits[good], commits[bad]);
    assert!(sandbox.ok(&bisect(0, 6)).contains(&format!("First bad commit: {}", commits[5])));
    assert!(sandbox.ok(&bisect(0, 4)).contains("nothing to bisect"));
    sandbox.refuses(&bisect(6, 0), &["not an ancestor"]);
    sandbox.refuses(&bisect(3, 6), &["must build"]);
    sandbox.refuses("track nowhere..HEAD", &["`nowhere` is not a commit"]);
}

#[test]
fn bisect_names_every_suspect_when_one_cannot_be_built() {
    let (sandbox, commits) = repository(&["1.0", "broken", "2.0"]);
    let printed = sandbox.ok(&format!("bisect {} HEAD {FLAGS}", commits[0]));
    assert!(
        printed.contains("is one of") && printed.contains(&commits[1]) && printed.contains(&commits[2]),
        "{printed}"
    );
}

#[test]
fn a_machine_that_slows_between_two_commands_is_no_regression() {
    let speed = "std::env::var(\"SLOWNESS\").unwrap().parse::<f64>().unwrap()";
    let (sandbox, commits) = repository(&[speed, &format!("1.001 * {speed}"), &format!("1.002 * {speed}")]);
    for (last, slowness) in [(1, "1"), (2, "2")] {
        let mut track = sandbox.command(&format!("track {}..{} {FLAGS} --strict", commits[0], commits[last]));
        let result = track.env("SLOWNESS", slowness).output().unwrap();
        assert!(
            result.status.success() && String::from_utf8_lossy(&result.stdout).contains("No. The last version"),
            "{result:?}"
        );
    }
}

#[test]
fn a_partial_clone_fetches_what_it_builds() {
    let (origin, _) = repository(&["1.0", "2.0"]);
    git(&origin, &["config", "uploadpack.allowFilter", "true"]);
    let sandbox = Sandbox::new();
    git(&sandbox, &["clone", "--quiet", "--filter=blob:none", &format!("file://{}", origin.path("").display()), "."]);
    assert!(git(&sandbox, &["rev-list", "--objects", "--missing=print", "HEAD"]).contains('?'));
    assert!(sandbox.ok(&format!("track HEAD^..HEAD {FLAGS}")).contains("Yes. The last version"));
    assert_eq!(git(&sandbox, &["status", "--porcelain"]), "");
}

#[test]
fn bisect_follows_merges_and_blames_no_commit_for_lacking_a_gain() {
    let (sandbox, _) = repository(&["include!(\"side.rs\") * include!(\"trunk.rs\")"]);
    commit(&sandbox, "src/side.rs", "1.0");
    let fork = commit(&sandbox, "src/trunk.rs", "1.0");
    let [_innocent, culprit, trunk] = ["1.001", "1.4", "1.401"].map(|factor| commit(&sandbox, "src/trunk.rs", factor));
    git(&sandbox, &["checkout", "--quiet", "--detach", &fork]);
    let good = commit(&sandbox, "src/side.rs", "0.5");
    git(&sandbox, &["checkout", "--quiet", "--detach", &trunk]);
    git(&sandbox, &["merge", "--quiet", "--no-edit", &good]);
    let printed = sandbox.ok(&format!("bisect {good} HEAD {FLAGS}"));
    assert!(
        printed.contains(&format!("First bad commit: {culprit}")) && printed.contains("came in with the merge"),
        "{printed}"
    );
}

#[test]
#[ignore = "needs valgrind"]
fn instructions_show_what_time_and_counters_hide() {
    let spin = |count: u32| format!("for turn in 0..{count}_u32 {{ std::hint::black_box(turn); }} 1.0");
    let (sandbox, commits) = repository(&[&spin(10_000_000), &spin(10_050_000), &spin(10_400_000), &spin(10_400_001)]);
    let flags = "--problem robust1 --strategy 2b+ --ratio 0.5 --instructions";
    sandbox.ok(&format!("track {}..{} {flags} --strict", commits[0], commits[1]));
    let printed = unwrapped(&sandbox.exits(1, &format!("track {}..HEAD {flags} --strict", commits[0])).output);
    assert!(
        printed.contains(&format!("From {:.8} Change the solver: 1.03× the instructions", commits[2])),
        "{printed}"
    );
    assert!(
        sandbox
            .ok(&format!("bisect {} HEAD {flags}", commits[0]))
            .contains(&format!("First bad commit: {}", commits[2]))
    );
}
