//! Files that a release wrote or read, kept in `tests/released/` under its commit. They must always open, whole.

use std::fs;
use std::path::Path;

use crate::sandbox::{Sandbox, table_rows};

fn released(commit: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(commit)).unwrap().flatten()
    {
        sandbox.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    sandbox
}

#[test]
fn every_row_of_results_is_read_with_its_figures() {
    let sandbox = released("fe8e801");
    let printed = sandbox.ok("report results.csv --report out");
    assert!(printed.contains("All 20 rows agree") && printed.contains("want of a paving: 4 rows"), "{printed}");
    let shown = sandbox.records("out/tables/furthest.csv");
    for row in sandbox.records("results.csv").iter().filter(|row| row["target_ratio"] == "0.9") {
        let columns = ["problem", "strategy", "status", "nodes", "evaluations"];
        assert!(shown.iter().any(|line| columns.iter().all(|&column| line[column] == row[column])), "{row:?}");
    }
    sandbox.ok("compare results.csv results.csv --gate counters");
}

#[test]
fn a_shards_plan_still_names_what_is_missing() {
    let printed = released("fe8e801").ok("report shard-1.csv");
    assert_eq!(table_rows(&printed, &["0.5 0.9"]).len(), 5, "{printed}");
}

#[test]
fn an_experiment_gives_the_cells_that_it_gave() {
    let sandbox = released("fe8e801");
    let printed = sandbox.ok("run experiment.toml --dry-run --results results.csv");
    assert!(printed.contains("12 runs give 24 rows. 0 runs are still to do"), "{printed}");
}

#[test]
fn a_problem_keeps_its_meaning_and_its_boxes_are_confirmed() {
    let sandbox = released("fe8e801");
    let problem = paveall_solver::Problem::parse(&sandbox.read("design.mbx")).unwrap();
    assert_eq!(problem.listing(), sandbox.read("design.listing"));
    let inner = sandbox.records("boxes.csv").iter().filter(|row| row["kind"] == "inner").count();
    let printed = sandbox.ok("verify design.mbx boxes.csv");
    assert_eq!(table_rows(&printed, &["inner boxes hold only solutions"])[0][1..], [&inner.to_string(), "0", "0"]);
}

#[test]
fn results_with_optima_formulas_and_work_limits_open_whole() {
    let sandbox = released("fded253");
    let printed = sandbox.ok("report results.csv --report out");
    assert!(printed.contains("All 10 rows agree") && printed.contains("All 2 enclosures"), "{printed}");
    let optimum = &sandbox.records("out/tables/optima.csv")[0];
    assert_eq!([&optimum["lower"], &optimum["upper"]], ["1.9906", "2.169754"]);
    assert!(sandbox.records("out/effects.csv").iter().any(|row| row["measure"] == "area" && row["kind"] == "measured"));
    assert!(
        sandbox
            .ok("run experiment.toml --dry-run --results results.csv")
            .contains("10 runs give 14 rows. 0 runs are still")
    );
    assert_eq!(table_rows(&sandbox.ok("report shard-1.csv"), &["robust6", "2b+", "0.5 1"]).len(), 1);
    assert!(sandbox.ok("verify trim.mbx boxes.csv").contains("The whole paving is confirmed"));
}
