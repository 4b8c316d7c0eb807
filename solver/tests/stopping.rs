//! Each way for a solve to stop, and what it reports.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use paveall_solver::{Location, Paving, Problem, Solver, Status, Strategy, Summary};

/// Points at least 1 from every point of a segment of length 2: the square minus a stadium.
fn stadium() -> Problem {
    Problem::parse("Variables x in [-3, 3]; y in [-3, 3]; Forall t in [-1, 1]; Constraints (x - t)^2 + y^2 >= 1; end")
        .unwrap()
}

fn assert_encloses_stadium(paving: &Paving) {
    let (summary, volume) = (paving.summary(), 32.0 - PI);
    assert!(summary.inner_volume <= volume && volume <= summary.inner_volume + summary.boundary_volume, "{summary:?}");
    assert!((summary.inner_volume + summary.boundary_volume + summary.excluded_volume - 36.0).abs() < 1e-9);
}

fn untimed(summary: &Summary) -> Summary {
    let mut summary = *summary;
    summary.seconds = 0.0;
    summary
}

#[test]
fn every_value_of_every_switch_that_can_converge_does() {
    let problem = stadium();
    for (preset, switch) in
        ["2b+", "fast"].into_iter().flat_map(|preset| Strategy::switches().iter().map(move |switch| (preset, switch)))
    {
        for value in switch.values.iter().filter(|&&value| (switch.key, value) != ("param-bisection", "off")) {
            let strategy = format!("{preset} {}={value}", switch.key).parse().unwrap();
            let paving = Solver::new(&problem).strategy(strategy).ratio(0.98).solve().unwrap();
            assert_eq!(paving.status(), Status::Reached, "{}={value}", switch.key);
            assert!(paving.summary().ratio >= 0.98);
            assert_encloses_stadium(&paving);
        }
    }
}

#[test]
fn one_run_reports_each_ratio_as_a_run_to_that_ratio_would() {
    let problem = stadium();
    for (strategy, threads) in Strategy::presets().flat_map(|preset| [1, 2, 5].map(|threads| (preset.clone(), threads)))
    {
        let solver = || Solver::new(&problem).strategy(strategy.clone()).threads(threads);
        let mut passed = Vec::new();
        let whole_run =
            solver().ratios([0.99, 0.5, 0.995, 0.9]).on_ratio(|ratio, summary| passed.push((ratio, untimed(summary))));
        assert_encloses_stadium(&whole_run.solve().unwrap());
        let alone = [0.5, 0.9, 0.99, 0.995].map(|ratio| {
            let paving = solver().ratio(ratio).solve().unwrap();
            assert_encloses_stadium(&paving);
            (ratio, untimed(paving.summary()))
        });
        assert_eq!(passed, alone, "{strategy} on {threads}");
    }
}

#[test]
fn a_width_leaves_only_small_boundary_boxes() {
    let problem = stadium();
    for strategy in Strategy::presets() {
        let paving = Solver::new(&problem).strategy(strategy).epsilon(0.05).solve().unwrap();
        assert_eq!(paving.status(), Status::Exhausted);
        assert!(paving.boundary_boxes().flatten().all(|side| side.width() <= 0.05));
        assert_encloses_stadium(&paving);
    }
}

#[test]
fn limits_and_cancellation_leave_a_sound_paving() {
    let problem = stadium();
    for (strategy, threads) in Strategy::presets().flat_map(|preset| [(preset.clone(), 1), (preset, 3)]) {
        let solver = || Solver::new(&problem).strategy(strategy.clone()).threads(threads);
        let flag = AtomicBool::new(false);
        let stops = [
            (Status::Timeout, solver().ratio(1.0).time_limit(Duration::from_millis(20))),
            (Status::Timeout, solver().time_limit(Duration::ZERO)),
            (Status::Memory, solver().ratio(1.0).memory_limit(100_000)),
            (
                Status::Interrupted,
                solver().ratios([0.9, 1.0]).cancel_on(&flag).on_ratio(|_, _| flag.store(true, Ordering::Relaxed)),
            ),
        ];
        for (status, solver) in stops {
            let paving = solver.solve().unwrap();
            assert_eq!(paving.status(), status, "{strategy}");
            assert_encloses_stadium(&paving);
        }
    }
}

#[test]
fn a_work_limit_stops_at_the_same_place_on_every_run() {
    let problem = stadium();
    for (strategy, threads) in Strategy::presets().flat_map(|preset| [(preset.clone(), 1), (preset, 3)]) {
        let [(first, stages), (second, again)] = [(); 2].map(|()| {
            let mut stages = Vec::new();
            let solver = Solver::new(&problem).strategy(strategy.clone()).threads(threads).ratio(1.0);
            let solver = solver.work_limit(20_000).on_work(|work, figures| stages.push((work, untimed(figures))));
            (solver.solve().unwrap(), stages)
        });
        assert_eq!(first.status(), Status::Work);
        assert!((20_000..30_000).contains(&first.summary().evaluations), "{strategy}: {:?}", first.summary());
        assert_eq!((untimed(first.summary()), &stages), (untimed(second.summary()), &again), "{strategy}");
        assert!(stages.iter().map(|stage| stage.0).eq((0..15).map(|power| 1 << power)));
        assert_encloses_stadium(&first);
    }
}

#[test]
fn a_switch_that_is_not_heeded_changes_nothing() {
    let problem = stadium();
    let figures =
        |strategy: &Strategy| untimed(Solver::new(&problem).strategy(strategy.clone()).solve().unwrap().summary());
    let mut tried = 0;
    for strategy in ["2b", "2b+ identification=evaluate", "fast"].map(|text| text.parse::<Strategy>().unwrap()) {
        for switch in Strategy::switches().iter().filter(|switch| !strategy.heeds(switch.key)) {
            let mut changed = strategy.clone();
            changed.set(switch.key, switch.values[1]).unwrap();
            assert_eq!(figures(&changed), figures(&strategy), "{changed}");
            tried += 1;
        }
    }
    assert!(tried >= 9);
}

#[test]
fn volumes_need_no_boxes() {
    let problem = stadium();
    let [with, without] = [true, false].map(|keep| Solver::new(&problem).keep_boxes(keep).solve().unwrap());
    assert_eq!(with.summary().inner_volume, without.summary().inner_volume);
    assert!(without.summary().peak_bytes < with.summary().peak_bytes);
    assert_eq!(without.inner_boxes().len() + without.boundary_boxes().len(), 0);
}

#[test]
fn ipa_style_takes_one_parameter_only() {
    let problem =
        Problem::parse("Variables x in [0, 4]; Forall a in [0, 1]; b in [0, 1]; Constraints a + b <= x; end").unwrap();
    let paving = Solver::new(&problem).strategy("ipa-style".parse().unwrap()).solve().unwrap();
    assert_eq!((paving.status(), paving.summary().boundary_volume), (Status::Unsupported, 4.0));
}

#[test]
fn a_one_point_variable_counts_as_width_one() {
    let problem = Problem::parse("Variables x in [0, 4]; k in [0.1, 0.1]; Constraints x*k <= 0.1; end").unwrap();
    let paving = Solver::new(&problem).ratio(0.999).solve().unwrap();
    assert_eq!(paving.summary().initial_volume, 4.0);
    assert!((paving.summary().inner_volume - 1.0).abs() < 0.004);
}

#[test]
fn a_single_point_is_decided_by_splitting_parameters() {
    let problem =
        Problem::parse("Variables x in [0.3, 0.3]; Forall y in [0, 1]; Constraints y*(1 - y) <= x; end").unwrap();
    for strategy in Strategy::presets() {
        assert_eq!(Solver::new(&problem).strategy(strategy).solve().unwrap().summary().inner_volume, 1.0);
    }
}

#[test]
fn settings_out_of_range_are_refused() {
    let problem = stadium();
    for ratio in [0.0, -1.0, 1.5, f64::NAN] {
        assert!(Solver::new(&problem).ratio(ratio).solve().unwrap_err().to_string().contains("ratio"));
    }
    assert!(Solver::new(&problem).epsilon(0.0).solve().unwrap_err().to_string().contains("epsilon"));
    assert!("2b pruning=best".parse::<Strategy>().unwrap_err().to_string().contains("midpoint, interval, worst"));
}

#[test]
fn threads_give_the_same_paving_on_every_run() {
    let problem = stadium();
    for (strategy, threads) in Strategy::presets().flat_map(|preset| [(preset.clone(), 2), (preset, 5)]) {
        let ratio = if strategy.preset() == "fast" { 0.99999 } else { 0.995 };
        let [first, second] = [(); 2]
            .map(|()| Solver::new(&problem).strategy(strategy.clone()).threads(threads).ratio(ratio).solve().unwrap());
        assert_encloses_stadium(&first);
        assert_eq!(untimed(first.summary()), untimed(second.summary()), "{strategy} on {threads}");
        assert!(first.inner_boxes().eq(second.inner_boxes()) && first.boundary_boxes().eq(second.boundary_boxes()));
    }
}

#[test]
fn the_largest_inner_box_is_known_without_the_others() {
    // A thin band, so that even the largest box may be a column of a staircase.
    let problem = Problem::parse(
        "Variables x in [0, 1]; y in [0, 1]; Forall t in [0, 0.01]; Constraints x - y + t in [0, 0.03]; end",
    )
    .unwrap();
    let volume = |sides: &[paveall_solver::Bounds]| sides[0].width() * sides[1].width();
    for (strategy, threads) in Strategy::presets().flat_map(|preset| [(preset.clone(), 1), (preset, 2)]) {
        let [with, without] = [true, false].map(|keep| {
            Solver::new(&problem).strategy(strategy.clone()).threads(threads).keep_boxes(keep).solve().unwrap()
        });
        let largest = with.inner_boxes().map(volume).fold(0.0, f64::max);
        assert_eq!(
            [&with, &without].map(|paving| volume(paving.largest_inner_box().unwrap())),
            [largest; 2],
            "{strategy}"
        );
    }
}

#[test]
fn the_decision_problem_stops_at_the_first_inner_box() {
    let text = |bound: f64| {
        format!(
            "Variables x in [-3, 3]; y in [-3, 3]; Forall t in [-1, 1]; Constraints (x - t)^2 + y^2 <= {bound}; end"
        )
    };
    for strategy in Strategy::presets() {
        let decide = |bound| {
            Solver::new(&Problem::parse(&text(bound)).unwrap())
                .strategy(strategy.clone())
                .stop_at_first_inner(true)
                .solve()
                .unwrap()
        };
        let (yes, no) = (decide(1.01), decide(0.99));
        assert!(
            yes.status() == Status::Reached && yes.largest_inner_box().is_some() && yes.summary().boundary_boxes > 0,
            "{strategy}"
        );
        assert!(
            no.status() == Status::Exhausted && no.summary().inner_boxes + no.summary().boundary_boxes == 0,
            "{strategy}"
        );
    }
}

#[test]
fn a_paving_far_larger_than_its_memory_limit_still_locates_points() {
    let text =
        "Variables a in [0, 1]; b in [0, 1]; c in [0, 1]; Forall t in [0, 1]; Constraints a*t + b + c <= 1.5; end";
    let paving = Solver::new(&Problem::parse(text).unwrap()).ratio(0.9999).memory_limit(4 << 20).solve().unwrap();
    assert!(paving.status() == Status::Reached && paving.summary().inner_boxes > 10_000_000, "{:?}", paving.summary());
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let (a, b) = (0.3 + 0.4 * rng.f64(), 0.3 + 0.4 * rng.f64());
        let found = [-0.002, 0.0, 0.002].map(|offset| paving.locate(&[a, b, 1.5 - a - b + offset]).unwrap());
        assert_eq!(found, [Location::Inner, Location::Boundary, Location::Excluded]);
    }
}

#[test]
fn operations_charge_for_each_sweep() {
    // Two operators: the product, and the difference of the two sides.
    let problem = Problem::parse("Variables x in [0, 4]; Forall y in [1, 2]; Constraints x*y <= 3; end").unwrap();
    let first_box = |strategy: &str| {
        let paving =
            Solver::new(&problem).strategy(strategy.parse().unwrap()).ratio(1.0).work_limit(1).solve().unwrap();
        (paving.summary().evaluations, paving.summary().operations)
    };
    // Each evaluation takes 2, and each contraction or gradient 4.
    assert_eq!(first_box("2b identification=evaluate"), (2, 2 * 2 + 4));
    assert_eq!(first_box("2b"), (2, 2 * 2 + 2 * 4));
    // At y = 2 pruning leaves only solutions, so identification needs no contraction.
    assert_eq!(first_box("2b+"), (3, 3 * 2 + 2 * 4));
}
