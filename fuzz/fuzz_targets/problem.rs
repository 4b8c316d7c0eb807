//! Any text is refused with a place, or solves without a panic.

#![no_main]

use std::time::Duration;

use paveall_solver::{Checker, Optimizer, Problem, Solver, Strategy};

libfuzzer_sys::fuzz_target!(|text: &str| match Problem::parse(text) {
    Ok(problem) => {
        let domain: Vec<_> = problem.variables().iter().map(|variable| variable.bounds()).collect();
        let _ = (problem.listing(), Checker::new(&problem).effort(50).holds(&domain));
        let _ = Optimizer::new(&problem).time_limit(Duration::from_millis(2)).optimize();
        let strategies = ["2b+", "fast", "fast rewriting=off"].map(|name| name.parse::<Strategy>().unwrap());
        for strategy in strategies.into_iter().filter(|_| problem.constraint_count() > 0) {
            let solver = Solver::new(&problem).strategy(strategy).memory_limit(1 << 14);
            let summary = *solver.time_limit(Duration::from_millis(2)).solve().unwrap().summary();
            let total = summary.inner_volume / summary.initial_volume
                + summary.boundary_volume / summary.initial_volume
                + summary.excluded_volume / summary.initial_volume;
            assert!((total - 1.0).abs() < 1e-6, "{summary:?}");
        }
    }
    Err(error) => assert!(error.excerpt().ends_with('^')),
});
