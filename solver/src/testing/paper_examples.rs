//! Examples 1 to 5 of the paper: `10 y - x - y^2 <= 0` for `x` in `[0, 15]` and all `y` in `[0, 1]`.

use crate::evaluate::tape::Wanted;
use crate::limits::Budget;
use crate::number::Reference;
use crate::refine::Space;
use crate::refine::paper::{PaperRefiner, Store};
use crate::{Bounds, Problem, Solver, Strategy};

const TEXT: &str = "Variables x in [0, 15]; Forall y in [0, 1]; Constraints 10*y - x - y^2 <= 0; end";

fn with_steps(strategy: &str, check: impl FnOnce(&mut PaperRefiner<Reference>, &mut [Bounds], &mut Budget)) {
    let problem = Problem::parse(TEXT).unwrap();
    let (tapes, space) = (super::formula::tapes(&problem), Space::new(&problem, None));
    let mut steps = PaperRefiner::new(&tapes, &space, strategy.parse::<Strategy>().unwrap().switches);
    Store::initial(tapes.iter()).unpack(&mut steps.pieces);
    check(&mut steps, &mut space.root(), &mut super::formula::unlimited());
}

fn pieces(steps: &PaperRefiner<Reference>) -> Vec<Bounds> {
    steps.pieces[0].iter().map(|piece| piece[0]).collect()
}

#[test]
fn example_1_prunes_at_the_midpoint_but_not_with_an_interval() {
    for (strategy, lo) in [("2b", 4.75), ("2b pruning=interval", 0.0), ("2b pruning=worst", 9.0)] {
        with_steps(strategy, |steps, x, budget| {
            assert!(steps.pruning(x, budget).unwrap());
            assert_eq!(x, [Bounds::new(lo, 15.0)], "{strategy}");
        });
    }
}

#[test]
fn examples_2_and_3_identify_solutions_and_prune_the_parameter() {
    // The double 0.475 is just below that decimal, so it is the outward-rounded bound.
    for (strategy, x_hi, y_lo) in
        [("2b", 10.0, 0.475), ("2b param-pruning=off", 10.0, 0.0), ("2b identification=evaluate", 15.0, 0.0)]
    {
        with_steps(strategy, |steps, x, budget| {
            steps.pruning(x, budget).unwrap();
            assert_eq!(
                steps.solution_identification(x, budget).unwrap().unwrap(),
                [Bounds::new(4.75, x_hi)],
                "{strategy}"
            );
            assert_eq!(pieces(steps), [Bounds::new(y_lo, 1.0)], "{strategy}");
        });
    }
}

#[test]
fn example_4_is_sharper_after_one_bisection() {
    with_steps("2b", |steps, x, budget| {
        assert!(steps.parameter_domain_bisection(x, budget).unwrap());
        assert_eq!(pieces(steps), [Bounds::new(0.0, 0.5), Bounds::new(0.5, 1.0)]);
        steps.pruning(x, budget).unwrap();
        assert_eq!(x, [Bounds::new(6.9375, 15.0)]);
        // What is left undecided makes [9.75, 15] inner.
        assert_eq!(steps.solution_identification(x, budget).unwrap().unwrap(), [Bounds::new(6.9375, 9.75)]);
        assert_eq!(pieces(steps), [Bounds::new(0.71875, 1.0)]);
    });
}

#[test]
fn example_5_instantiates_the_parameter() {
    with_steps("2b+", |steps, x, budget| {
        let evaluator = &mut steps.constraints[0].evaluator;
        evaluator.evaluate(x, &[Bounds::new(0.0, 1.0)]);
        assert_eq!(
            crate::number::interval::Interval::bounds(evaluator.gradient(Wanted::Parameters).unwrap()[1]),
            Bounds::new(8.0, 10.0)
        );
        steps.parameter_instantiation(x, budget).unwrap();
        assert_eq!(pieces(steps), [Bounds::point(1.0)]);
        steps.pruning(x, budget).unwrap();
        assert_eq!(x, [Bounds::new(9.0, 15.0)]);
        assert_eq!(steps.solution_identification(x, budget).unwrap(), None);
    });
}

#[test]
fn example_5_is_solved_exactly_in_one_node() {
    let problem = Problem::parse(TEXT).unwrap();
    let paving = Solver::new(&problem).strategy("2b+".parse().unwrap()).ratio(1.0).solve().unwrap();
    assert_eq!(paving.inner_boxes().collect::<Vec<_>>(), [[Bounds::new(9.0, 15.0)]]);
    assert_eq!((paving.boundary_boxes().len(), paving.summary().nodes), (0, 1));
}
