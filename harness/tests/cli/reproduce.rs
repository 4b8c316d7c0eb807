//! `reproduce`, and the verdicts on the paper's claims.

use paveall_problems::Benchmark;

use crate::sandbox::{Record, Sandbox, table_rows};
use crate::synthetic::{CELL, Cell, file_with};

#[test]
fn a_short_reproduction_has_every_row_and_can_be_redrawn() {
    let sandbox = Sandbox::new();
    sandbox.write("mine/Robust1.mbx", "Variables q in [0, 1]; Forall p in [0, 1]; Constraints p*q <= 0.5; end");
    let printed = sandbox.ok("reproduce --repeat 1 --time-limit 0.02 --problems mine --report out");
    for benchmark in Benchmark::all() {
        let fidelity =
            if benchmark.name == "robust1" { "user's own".to_owned() } else { benchmark.fidelity.to_string() };
        assert_eq!(
            table_rows(&printed, &[&benchmark.title, &fidelity]).len(),
            benchmark.ratios.len(),
            "{}",
            benchmark.name
        );
    }
    assert_eq!(table_rows(&printed, &["Robust4", "0.5"])[0][3..6], ["timeout", "memory", "< 0.01"]);
    assert_eq!(table_rows(&printed, &["published", "measured"]).len(), 3);
    assert!(printed.contains("Qine 2B+ (s)") && printed.contains("fast (s)") && !printed.contains("(ms)"));
    assert_eq!(table_rows(&printed, &["4"])[0][2], "not testable");
    assert!(
        printed.find("Of the paper's 9 claims") < printed.find("Table 1:")
            && !printed.lines().next().unwrap().contains("reproduced")
    );

    let report = sandbox.read("out/report.md");
    assert!(report.matches("![Paving of").count() == 11 && report.contains("![Time against ratio: circle"));
    let picture = sandbox.read("out/plots/paving-of-parabola.svg");
    std::fs::remove_dir_all(sandbox.path("out/plots")).unwrap();
    sandbox.ok("report out/results.csv --report out");
    assert!(sandbox.read("out/report.md") == report && sandbox.read("out/plots/paving-of-parabola.svg") == picture);
}

#[test]
fn variants_and_readings_give_the_same_verdicts_twice() {
    let sandbox = Sandbox::new();
    let runs = ["one", "two"].map(|folder| {
        sandbox
            .start(&format!("reproduce --variants 1 --repeat 1 --work-limit 3000 --time-limit 0.5 --report {folder}"))
    });
    let [printed, _] = runs.map(|run| crate::sandbox::Outcome::of(run, 0).output);
    let variants = sandbox.records("one/tables/variants.csv");
    assert!(sandbox.read("one/tables/variants.csv").starts_with("claim,variant,verdict,evidence\n"));
    assert!(variants.len() == 9 * 5 && variants == sandbox.records("two/tables/variants.csv"));
    let evidence = |variant: &str| {
        &variants.iter().find(|row| row["claim"] == "5" && row["variant"] == variant).unwrap()["evidence"]
    };
    assert!(
        evidence("variant 1") != evidence("param-bisection=always") && evidence("variant 1").contains("In operations")
    );
    assert!(printed.contains("depend on our guesses") && table_rows(&printed, &["circle variant 1"]).is_empty());
    assert_eq!(sandbox.records("one/tables/variant-instances.csv").len(), 9);
}

type Outcome = (&'static str, f64);

fn verdicts(outcome: impl Fn(&str, &str, f64) -> Outcome) -> Vec<String> {
    judged(|problem, strategy, ratio| (outcome(problem, strategy, ratio), 1.0))
        .iter()
        .map(|row| row["verdict"].clone())
        .collect()
}

/// The table of verdicts on a reproduction in which each cell has the given status, thousands of operations and seconds.
fn judged(outcome: impl Fn(&str, &str, f64) -> (Outcome, f64)) -> Vec<Record> {
    let strategies = [
        "2b",
        "2b+",
        "rsolver-style",
        "ipa-style",
        "2b pruning=worst",
        "2b param-pruning=off",
        "2b param-bisection=off",
        "2b contractor=box",
    ];
    let places = Benchmark::all()
        .iter()
        .flat_map(|benchmark| benchmark.ratios.iter().map(|&ratio| (benchmark.name.as_str(), ratio)));
    let cells = places.flat_map(|(problem, ratio)| strategies.map(|strategy| (problem, strategy, ratio))).map(
        |(problem, strategy, ratio)| {
            let ((status, work), seconds) = outcome(problem, strategy, ratio);
            let trace = match (status, strategy) {
                ("timeout", "2b") => "",
                ("timeout", _) => "64:0.5",
                _ => "64:0.1",
            };
            let cell = Cell { problem, strategy, ratio, status, seconds, trace, experiment: "reproduce", ..CELL };
            (cell, (1000.0 * work).to_string())
        },
    );
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", file_with("operations", cells));
    sandbox.ok("report r.csv --report out");
    sandbox.records("out/tables/verdicts.csv")
}

#[test]
fn rows_as_the_paper_describes_bear_out_every_claim() {
    let verdicts = verdicts(|problem, strategy, ratio| match (problem, strategy) {
        ("robust4", "2b") if ratio == 0.5 => ("memory", 100.0),
        (_, "rsolver-style" | "ipa-style" | "2b param-bisection=off") => ("timeout", 600.0),
        ("satellite", "2b+") => ("reached", 1.6),
        ("satellite", "2b contractor=box") => ("reached", if ratio < 0.4 { 0.2 } else { 2.0 }),
        (_, "2b+") => ("reached", 0.005),
        (_, "2b pruning=worst" | "2b param-pruning=off") => ("reached", 2.0),
        _ => ("reached", 1.0),
    });
    let (yes, weaker) = ("reproduced", "consistent with");
    assert_eq!(verdicts, [weaker, weaker, yes, yes, yes, weaker, yes, yes, weaker]);
}

#[test]
fn rows_to_the_contrary_reproduce_none() {
    let verdicts = verdicts(|problem, strategy, _| match (problem, strategy) {
        ("satellite", "2b+") | (_, "2b pruning=worst") => ("reached", 0.5),
        (_, "2b+" | "2b contractor=box") => ("reached", 4.0),
        _ => ("reached", 1.0),
    });
    assert_eq!(verdicts, [&["not supported"; 2][..], &["not reproduced"; 6], &["not supported"]].concat());
}

#[test]
fn time_outs_on_both_sides_prove_nothing() {
    assert_eq!(verdicts(|_, _, _| ("timeout", 1.0)), ["inconclusive"; 9]);
}

#[test]
fn a_split_is_mixed_whatever_its_average_and_the_clock_changes_no_verdict() {
    let table = judged(|problem, strategy, _| match (problem, strategy) {
        ("pathpoint", "2b pruning=worst") => (("reached", 0.25), 0.25),
        ("robot", "2b pruning=worst") => (("reached", 2.0), 0.5),
        (_, "2b pruning=worst") => (("reached", 2.0), 2.0),
        _ => (("reached", 1.0), 1.0),
    });
    let claim = table.iter().find(|row| row[""] == "5").unwrap();
    assert!(
        claim["verdict"] == "mixed" && claim["evidence"].contains("fails on 1 of 9 (pathpoint 0.250×)"),
        "{claim:?}"
    );
    assert!(claim["wall time"].contains("disagrees with the count on robot 0.500×"), "{claim:?}");
}

#[test]
fn a_work_limit_moves_a_claim_to_a_lower_ratio_and_a_time_limit_does_not() {
    for (limit, verdict) in [("work", "reproduced"), ("timeout", "inconclusive")] {
        let verdicts = verdicts(|problem, strategy, ratio| match (problem, strategy) {
            ("circle", _) if ratio > 0.99 => (limit, 5.0),
            (_, "2b param-pruning=off") => ("reached", 2.0),
            _ => ("reached", 1.0),
        });
        assert_eq!(verdicts[6], verdict);
    }
}
