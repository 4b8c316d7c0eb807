//! Benchmarks of the solver on the built-in problems: its three sweeps, and whole solves.

use criterion::Criterion;
use paveall_problems::Benchmark;
use paveall_solver::kernels::Kernels;
use paveall_solver::{Problem, Solver, Strategy};

fn problem(name: &str) -> Problem {
    Benchmark::named(name).expect("a built-in problem").problem()
}

fn sweeps(criterion: &mut Criterion) {
    for name in ["circle", "parabola", "robot", "satellite", "robust6"] {
        Kernels::with(&problem(name), |kernels| {
            criterion.bench_function(&format!("evaluate/{name}"), |bencher| bencher.iter(|| kernels.evaluate()));
            criterion.bench_function(&format!("contract/{name}"), |bencher| bencher.iter(|| kernels.contract()));
            criterion.bench_function(&format!("gradient/{name}"), |bencher| bencher.iter(|| kernels.gradient()));
        });
    }
}

fn solves(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("solve");
    group.sample_size(20);
    let goals = [
        ("circle", 0.992),
        ("pathpoint", 0.8172),
        ("parabola", 0.964),
        ("robot", 0.992),
        ("satellite", 0.2813),
        ("robust6", 0.99),
    ];
    for (name, ratio) in goals {
        let problem = problem(name);
        for strategy in Strategy::presets().filter(|strategy| !strategy.preset().ends_with("-style")) {
            group.bench_function(format!("{name}/{ratio}/{strategy}"), |bencher| {
                bencher
                    .iter(|| Solver::new(&problem).strategy(strategy.clone()).ratio(ratio).keep_boxes(false).solve());
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    sweeps(&mut criterion);
    solves(&mut criterion);
    criterion.final_summary();
}
