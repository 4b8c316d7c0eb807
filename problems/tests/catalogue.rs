//! The embedded data agree with each other, and the solver with the known volumes.

use paveall_problems::{Benchmark, Family, KnownOptimum, PublishedOutcome, PublishedTime};
use paveall_solver::{Inscriber, Optimizer, Problem, Solver, Status, Strategy};

#[test]
fn the_tables_are_whole() {
    let count = |table| PublishedTime::all().iter().filter(|cell| cell.table == table).count();
    assert_eq!((count(1), count(2)), (27 * 3, 12 * 4));
    let with = |outcome| PublishedTime::all().iter().filter(move |cell| cell.outcome() == outcome);
    assert_eq!(with(PublishedOutcome::Timeout).count(), 13);
    let memory: Vec<_> =
        with(PublishedOutcome::Memory).map(|cell| (&*cell.problem, cell.ratio, &*cell.solver)).collect();
    assert_eq!(memory, [("robust4", 0.5, "Qine 2B")]);
}

#[test]
fn each_grid_has_every_published_ratio() {
    assert_eq!(Benchmark::all().len(), 11);
    for cell in PublishedTime::all() {
        assert!(Benchmark::named(&cell.problem).unwrap().ratios.contains(&cell.ratio), "{cell:?}");
    }
}

#[test]
fn the_papers_strategies_reach_every_ratio_and_agree_with_the_known_volumes() {
    for benchmark in Benchmark::all() {
        let problem = benchmark.problem();
        for strategy in Strategy::presets().filter(|strategy| !strategy.preset().ends_with("-style")) {
            let solver = Solver::new(&problem).strategy(strategy.clone()).ratios(benchmark.ratios.clone());
            let paving = solver.keep_boxes(false).solve().unwrap();
            let summary = paving.summary();
            let share = |volume| volume / summary.initial_volume;
            assert_eq!(paving.status(), Status::Reached, "{} with {strategy}", benchmark.name);
            assert!(
                benchmark.volume.admits(share(summary.inner_volume), share(summary.boundary_volume)),
                "{summary:?}"
            );
        }
    }
}

#[test]
fn a_short_solve_finds_solutions_of_each_field_problem_and_agrees_with_its_known_volume() {
    for benchmark in Benchmark::field() {
        let (problem, gap) = (benchmark.problem(), if benchmark.volume.share < 1e-3 { 0.4 } else { 0.01 });
        let paving = Solver::new(&problem).gap(gap).work_limit(1_000_000).keep_boxes(false).solve().unwrap();
        let summary = paving.summary();
        let [inner, boundary] =
            [summary.inner_volume, summary.boundary_volume].map(|volume| volume / summary.initial_volume);
        assert_eq!(paving.status(), Status::Reached, "{}", benchmark.name);
        assert!(summary.gap <= gap && benchmark.volume.admits(inner, boundary), "{}: {summary:?}", benchmark.name);
    }
}

#[test]
fn each_known_optimum_is_enclosed() {
    for known in KnownOptimum::all() {
        let optimum = Optimizer::new(&known.problem()).work_limit(2_000_000).optimize().unwrap();
        assert!(
            optimum.status == Status::Reached && known.admits(optimum.lower, optimum.upper),
            "{}: {optimum:?}",
            known.name
        );
    }
}

/// A resonance makes its worst cases narrow ridges in five dimensions.
#[test]
fn the_box_inscribed_in_sensitivity_fills_most_of_its_solutions() {
    let sensitivity = Benchmark::named("sensitivity").unwrap();
    let design = Inscriber::new(&sensitivity.problem()).inscribe().unwrap();
    assert!(design.volume > 0.57 * sensitivity.volume.share, "{design:?}");
}

#[test]
fn a_known_volume_refuses_too_much_inner_and_too_little_kept() {
    let volume = &Benchmark::named("robust1").unwrap().volume;
    assert!(volume.admits(0.42, 0.01));
    assert!(!volume.admits(0.43, 0.0));
    assert!(!volume.admits(0.40, 0.02));
}

#[test]
fn each_problem_of_the_paper_has_a_family_that_starts_from_it() {
    let mut published: Vec<_> =
        PublishedTime::all().iter().filter(|cell| cell.table == 1).map(|cell| &cell.problem).collect();
    published.dedup();
    assert_eq!(Family::all().iter().map(|family| &family.problem).collect::<Vec<_>>(), published);
    let counters = |text: &str| {
        let problem = Problem::parse(text).unwrap();
        let paving =
            Solver::new(&problem).strategy("2b+".parse().unwrap()).ratio(1.0).work_limit(20_000).solve().unwrap();
        (paving.summary().nodes, paving.summary().evaluations, paving.summary().ratio)
    };
    for family in Family::all() {
        let own = counters(Benchmark::named(&family.problem).unwrap().text());
        assert_eq!(counters(family.text()), own, "{}", family.name);
        assert!((1..=8).filter(|&variant| counters(&family.variant(variant)) != own).count() >= 5, "{}", family.name);
    }
}

#[test]
fn the_written_forms_of_a_family_have_the_same_solutions() {
    for (name, forms) in [("pathpoint", 3), ("parabola", 3), ("robust5", 2), ("robust6", 3)] {
        for form in 2..=forms {
            let text = Problem::define(Family::of(name).unwrap().text(), "form", &form.to_string()).unwrap();
            let summary =
                *Solver::new(&Problem::parse(&text).unwrap()).ratio(0.995).keep_boxes(false).solve().unwrap().summary();
            let [inner, boundary] =
                [summary.inner_volume, summary.boundary_volume].map(|volume| volume / summary.initial_volume);
            assert!(Benchmark::named(name).unwrap().volume.admits(inner, boundary), "{name}, form {form}: {summary:?}");
        }
    }
}
