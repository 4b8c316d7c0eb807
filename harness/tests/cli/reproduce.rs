//! `reproduce`, and the verdicts on the paper's claims.

use paveall_problems::Benchmark;

use crate::sandbox::{Sandbox, table_rows};
use crate::synthetic::{CELL, Cell, file};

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

/// The verdicts on a reproduction in which each cell ends as `outcome` says.
fn verdicts(outcome: impl Fn(&str, &str, f64) -> (&'static str, f64)) -> Vec<String> {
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
            let (status, seconds) = outcome(problem, strategy, ratio);
            let trace = match (status, strategy) {
                ("timeout", "2b") => "",
                ("timeout", _) => "64:0.5",
                _ => "64:0.1",
            };
            Cell { problem, strategy, ratio, status, seconds, trace, experiment: "reproduce", ..CELL }
        },
    );
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", file(cells));
    let printed = sandbox.ok("report r.csv");
    ["1a", "1b", "2", "3", "4", "5", "6a", "6b", "7"].map(|number| table_rows(&printed, &[number])[0][2].clone()).into()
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
    assert_eq!(verdicts, [weaker, weaker, yes, yes, yes, weaker, yes, yes, yes]);
}

#[test]
fn rows_to_the_contrary_reproduce_none() {
    let verdicts = verdicts(|problem, strategy, _| match (problem, strategy) {
        ("satellite", "2b+") | (_, "2b pruning=worst") => ("reached", 0.5),
        (_, "2b+" | "2b contractor=box") => ("reached", 4.0),
        _ => ("reached", 1.0),
    });
    assert_eq!(verdicts, [&["not supported"; 2][..], &["not reproduced"; 7]].concat());
}

#[test]
fn time_outs_on_both_sides_prove_nothing() {
    assert_eq!(verdicts(|_, _, _| ("timeout", 1.0)), ["inconclusive"; 9]);
}
