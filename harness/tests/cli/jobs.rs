//! `jobs`. Its scripts are run here by a plain shell, as Slurm and GNU parallel would run them.

#![cfg(unix)]

use std::process::Command;

use crate::sandbox::{BAND, Sandbox, table_rows};

/// A name that would do harm if a shell expanded it.
const FILE: &str = "it's~$(touch~harm);~`x`.mbx";

#[test]
fn shards_fill_what_is_missing_and_merge_to_the_counters_of_a_plain_run() {
    let sandbox = Sandbox::new();
    sandbox.write(&FILE.replace('~', " "), BAND);
    let grid = format!(
        "--problem {FILE} --problem robust1 --strategy 2b+~order=depth --set pruning=midpoint,worst --ratio 0.9 --repeat 2 --time-limit 1"
    );
    let jobs = format!("jobs {grid} --shards 3 --dir my~jobs");
    let shell = |arguments: &[&str], task: &str| {
        assert!(Command::new("sh").args(arguments).env("SLURM_ARRAY_TASK_ID", task).status().unwrap().success())
    };
    let (script, commands) = (sandbox.path("my jobs/job.sbatch"), sandbox.path("my jobs/commands.txt"));

    sandbox.ok(&jobs);
    assert!(sandbox.read("my jobs/job.sbatch").contains("#SBATCH --array=1-3\n"));
    let folder = sandbox.path("my jobs").canonicalize().unwrap();
    assert!(
        sandbox.read("my jobs/job.sbatch").contains(&format!("--output=\"{}/slurm-%A_%a.log\"\n", folder.display()))
    );
    shell(&[script.to_str().unwrap()], "2");
    let partial = sandbox.exits(0, "report my~jobs/shard-2.csv");
    assert_eq!(
        table_rows(&partial.output, &["robust1", "2b+ order=depth", "0.9"])[0][4..],
        ["1", "3"],
        "{}",
        partial.output
    );
    assert!(partial.errors.contains("lack rows"));

    assert!(sandbox.ok(&jobs).starts_with("2 of 3 shards"));
    assert!(sandbox.read("my jobs/job.sbatch").contains("#SBATCH --array=1-1,3-3\n"));
    shell(&[commands.to_str().unwrap()], "");
    assert!(sandbox.ok(&jobs).starts_with("Every shard is finished"));
    assert!(!sandbox.ok("report my~jobs/shard-1.csv my~jobs/shard-2.csv my~jobs/shard-3.csv").contains("Missing"));

    sandbox.ok(&format!("run {grid} --results plain.csv"));
    let counters = |files: &[&str]| {
        let rows = files.iter().flat_map(|file| sandbox.records(file));
        let mut counters: Vec<_> = rows
            .map(|row| ["problem", "strategy", "repetition", "nodes", "evaluations"].map(|column| row[column].clone()))
            .collect();
        counters.sort();
        counters
    };
    assert_eq!(
        counters(&["my jobs/shard-1.csv", "my jobs/shard-2.csv", "my jobs/shard-3.csv"]),
        counters(&["plain.csv"])
    );
    assert!(!sandbox.path("harm").exists());
}

#[test]
fn many_shards_fit_the_default_size_of_an_array() {
    let sandbox = Sandbox::new();
    sandbox.ok("jobs --problem robust1 --ratio 0.5 --repeat 2100 --time-limit 1 --shards 2100 --dir many");
    assert!(sandbox.read("many/job.sbatch").contains("#SBATCH --array=1-1000\n"));
    assert!(
        Command::new("sh")
            .arg(sandbox.path("many/job.sbatch"))
            .env("SLURM_ARRAY_TASK_ID", "7")
            .status()
            .unwrap()
            .success()
    );
    assert_eq!([7, 1007, 2007].map(|shard| sandbox.records(&format!("many/shard-{shard}.csv")).len()), [1; 3]);
}
