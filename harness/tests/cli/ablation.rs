//! `ablate`, and the effects that reports compute.

use std::collections::BTreeSet;

use crate::sandbox::{BAND, Record, Sandbox, table_rows, unwrapped};
use crate::synthetic::{CELL, Cell, file};

fn effect<'a>(effects: &'a [Record], problem: &str, switch: &str, measure: &str) -> [&'a str; 4] {
    let row =
        effects.iter().find(|row| [&row["problem"], &row["switch"], &row["measure"]] == [problem, switch, measure]);
    ["factor", "low", "high", "kind"].map(|column| row.unwrap()[column].as_str())
}

#[test]
fn ablate_measures_every_single_change_on_a_users_file_alike_on_every_run() {
    let sandbox = Sandbox::new();
    sandbox.write("band.mbx", BAND);
    let [(printed, first), (_, second)] = ["one", "two"].map(|folder| {
        let flags = "--problem band.mbx --repeat 1 --work-limit 3000 --time-limit 0.3";
        let printed = sandbox.ok(&format!("ablate {flags} --report {folder}"));
        let mut effects = sandbox.records(&format!("{folder}/effects.csv"));
        assert_eq!(effects.len(), 11 * 5 * 2);
        effects.retain(|row| row["measure"] == "undecided" || row["measure"] == "area");
        (printed, effects)
    });
    assert!(first == second && first.iter().all(|row| row["kind"] == "measured"), "{first:?}");
    let strategies: BTreeSet<_> =
        sandbox.records("one/results.csv").into_iter().map(|row| row["strategy"].clone()).collect();
    assert_eq!(strategies.len(), 2 * 4 * 2 * 3 + 4);
    assert!(
        sandbox.read("one/effects.csv").starts_with("problem,preset,switch,from,to,measure,factor,low,high,kind\n")
    );
    let places =
        ["Ablation of 2b+ on band", "pruning and bisection together", "Parameter pruning in", "Instantiation in"];
    assert!(places.map(|part| printed.find(part).unwrap()).is_sorted());
    assert!(sandbox.read("one/plots/pruning-and-bisection.svg").contains("pruning alone"));
    let curves = sandbox.read("one/plots/undecided-volume-against-work-band.svg");
    assert!(first.iter().all(|row| curves.contains(&format!("2b+ {}={}", row["switch"], row["to"]))));
}

#[test]
fn planted_effects_and_their_interaction_are_recovered() {
    // Alone, the changes cost 2 and 3 times; together 24 times, which is 4 times their product.
    let costs = [
        ("2b+", 1),
        ("2b+ param-pruning=off", 2),
        ("2b+ instantiation=off", 3),
        ("2b+ param-pruning=off instantiation=off", 24),
    ];
    let sandbox = Sandbox::new();
    let cell =
        |(strategy, cost): (_, u64)| Cell { strategy, seconds: cost as f64, evaluations: 10 * cost * cost, ..CELL };
    sandbox.write("r.csv", file(costs.map(cell)));
    let printed = sandbox.ok("report r.csv --report out");
    // Under all settings it is the median of the factors 2 and 8, on a logarithmic scale.
    assert_eq!(
        table_rows(&printed, &["param-pruning: on → off"])[0][1..],
        ["unknown", "unknown", "2.00×", "4.00×", "1.00×", "2.00×", "2.00×", "4.00×"]
    );
    assert_eq!(
        table_rows(&sandbox.read("out/report.md"), &["instantiation: on → off", "param-pruning: on → off"])[0][4..],
        ["4.00×", "16.0×", "1.00×"]
    );
    assert_eq!(
        effect(&sandbox.records("out/effects.csv"), "band", "instantiation", "evaluations"),
        ["9.0", "9.0", "9.0", "measured"]
    );
}

#[test]
fn a_run_that_hit_a_limit_is_a_bound_at_an_equal_ratio_but_measured_at_equal_work() {
    let sandbox = Sandbox::new();
    let stuck = Cell { strategy: "2b+ param-bisection=off", ..CELL };
    sandbox.write(
        "r.csv",
        file([
            Cell { ratio: 0.5, ..CELL },
            Cell { ratio: 0.5, ..stuck },
            Cell { trace: "4:0.8 8:0.4 16:0.2 32:0.1", ..CELL },
            Cell { status: "timeout", seconds: 50.0, trace: "4:0.5 8:0.5 16:0.5 32:0.5 64:0.5", ..stuck },
        ]),
    );
    let printed = sandbox.ok("report r.csv --report out");
    let effects = sandbox.records("out/effects.csv");
    let [factor, _, high, kind] = effect(&effects, "band", "param-bisection", "seconds");
    assert_eq!([factor, high, kind], ["50.0", "inf", "bound"]);
    assert_eq!(effect(&effects, "all", "param-bisection", "undecided"), ["5.0", "5.0", "5.0", "measured"]);
    assert_eq!(table_rows(&printed, &["band", "1.00", "0.00"]).len(), 1, "the orders of convergence:\n{printed}");
}

#[test]
fn a_switch_that_does_nothing_earns_a_warning() {
    let sandbox = Sandbox::new();
    for (command, warns) in [
        ("solve robust1 --strategy 2b --set staircase=off", true),
        ("solve robust1 --set staircase=off", false),
        ("run --strategy 2b~staircase=off --dry-run", true),
        ("run --strategy 2b --set staircase=on,off --set contractor=2b,affine --dry-run", false),
    ] {
        assert_eq!(
            sandbox.exits(0, command).errors.contains("`staircase` has no effect under `2b`"),
            warns,
            "{command}"
        );
    }
    assert_eq!(table_rows(&sandbox.ok("list"), &["staircase"])[0][2..], ["-", "-", "-", "-", "on"]);
}

#[test]
fn techniques_that_stand_in_for_each_other_and_curves_that_cross_are_shown() {
    // The first stage is before the budgets that count.
    let cells = [
        ("2b+", "512:0.9 1024:0.04 2048:0.02 4096:0.01", 1.0),
        ("2b+ param-pruning=off", "512:0.1 1024:0.02 2048:0.02 4096:0.02", 1.0),
        ("2b+ param-bisection=off", "512:0.9 1024:0.08 2048:0.04 4096:0.02", 0.069),
        ("2b+ param-pruning=off param-bisection=off", "512:0.9 1024:0.32 2048:0.32 4096:0.32", 1.0),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("r.csv", file(cells.map(|(strategy, trace, seconds)| Cell { strategy, trace, seconds, ..CELL })));
    let printed = sandbox.ok("report r.csv --report out");
    assert_eq!(
        effect(&sandbox.records("out/effects.csv"), "band", "param-pruning", "area"),
        ["1.0", "0.5", "2.0", "measured"]
    );
    let mut conditional = sandbox.records("out/conditional-effects.csv");
    conditional.retain(|row| row["given"] == "param-bisection=off" && row["preset"] == "2b+");
    assert_eq!(effect(&conditional, "band", "param-pruning", "area"), ["8.0", "4.0", "16.0", "measured"]);

    let rows = table_rows(&printed, &["band"]);
    assert_eq!(rows[0][1..], ["8.00× [4.00, 16.0]", "† 1.00× [0.500, 2.00]", "16.0×", "2.00×"]);
    assert_eq!(rows[1][1..], ["4096", "3.20e-1", "2.00e-2", "2.00e-2", "1.00e-2"]);
    let words = unwrapped(&printed);
    for part in [
        "Without bisection, pruning pays on 1 of 1",
        "pays on 0 of 1 problem; the curves cross on band",
        "above 1.1×",
        "costs on 1 (band 0.0690× [",
    ] {
        assert!(words.contains(part), "{part}:\n{printed}");
    }
}
