//! `ablate`, and the effects that reports compute.

use std::collections::BTreeSet;

use crate::sandbox::{Sandbox, table_rows};
use crate::synthetic::{CELL, Cell, file};

#[test]
fn ablate_runs_the_factorial_and_each_other_switch() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("ablate --problem robust2 --repeat 1 --time-limit 0.02");
    let strategies: BTreeSet<_> =
        sandbox.records("paveall-out/ablate/results.csv").into_iter().map(|row| row["strategy"].clone()).collect();
    assert_eq!(strategies.len(), 2 * 4 * 2 * 3 + 4);
    assert_eq!(table_rows(&printed, &["2b+", "param-pruning: on → off"])[0][5], "24");
    assert!(sandbox.read("paveall-out/ablate/report.md").contains("## 2b+, order: largest → depth"));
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
    sandbox.write(
        "r.csv",
        file(costs.map(|(strategy, cost)| Cell {
            strategy,
            seconds: cost as f64,
            evaluations: 10 * cost * cost,
            ..CELL
        })),
    );
    let printed = sandbox.ok("report r.csv");
    // The median of the factors 2 and 8, on a logarithmic scale.
    assert_eq!(
        table_rows(&printed, &["2b+", "param-pruning: on → off"])[0][2..],
        ["4.00×", "16.0×", "1.00×", "2", "0"]
    );
    assert_eq!(
        table_rows(&printed, &["instantiation: on → off", "param-pruning: on → off"])[0][2..5],
        ["4.00×", "16.0×", "1.00×"]
    );
}

#[test]
fn a_run_that_hit_a_limit_is_a_bound() {
    let sandbox = Sandbox::new();
    let stuck = Cell { strategy: "2b+ param-bisection=off", ..CELL };
    sandbox.write(
        "r.csv",
        file([
            Cell { ratio: 0.5, ..CELL },
            Cell { ratio: 0.5, ..stuck },
            CELL,
            Cell { status: "timeout", seconds: 50.0, ..stuck },
        ]),
    );
    let row = &table_rows(&sandbox.ok("report r.csv"), &["param-bisection: relative → off"])[0];
    assert!(row[2].starts_with("≥ 50.0× [49.") && row[2].ends_with("∞]") && row[6] == "1", "{row:?}");
}
