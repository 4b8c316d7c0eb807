//! `fast` against `2b+` on random problems, by counted work.

use fastrand::Rng;

use super::formula::{self, Formula};
use super::random::{cases, decimal_bounds, tame_bounds};
use crate::operator::Operator;
use crate::{Solver, Status};

/// `fast` gets this many times the evaluations within which `2b+` must finish for a problem to count.
const ALLOWANCE: u64 = 50;
const EVALUATIONS: u64 = 4000;

#[test]
fn fast_does_not_stall_where_2b_plus_finishes() {
    let (mut finished, mut stalled) = (0, Vec::new());
    for seed in cases(1500) {
        let rng = &mut Rng::with_seed(seed);
        let (variables, parameters) = (rng.usize(1..=2), rng.choice([1, 2, 2, 3, 6]).unwrap());
        let domains: Vec<_> = (0..variables + parameters)
            .map(|_| if seed % 3 == 0 { tame_bounds(rng) } else { decimal_bounds(rng) })
            .collect();
        let [first, second] = [3, 2].map(|depth| Formula::random(rng, Operator::ALL, domains.len(), depth));
        let operator = rng.choice([Operator::Add, Operator::Mul]).unwrap();
        let formula = first.with(Operator::Add, &second.with(operator, &Formula::Input(0)));
        let formula = if seed % 8 == 0 { formula } else { formula.centred(rng, &domains) };
        let (text, problem) = formula::problem(&[formula], &domains, variables);
        let [paper, fast] = [("2b+", EVALUATIONS), ("fast", ALLOWANCE * EVALUATIONS)].map(|(strategy, work)| {
            Solver::new(&problem)
                .strategy(strategy.parse().unwrap())
                .ratio([0.99, 0.999][seed as usize % 2])
                .work_limit(work)
                .keep_boxes(false)
        });
        let paper = paper.solve().unwrap();
        if paper.status() == Status::Reached {
            let fast = fast.solve().unwrap();
            let (paper, summary) = (paper.summary(), fast.summary());
            for (a, b) in [(paper, summary), (summary, paper)] {
                assert!(a.inner_volume <= b.inner_volume + b.boundary_volume + 1e-9 * a.initial_volume, "{text}");
            }
            finished += 1;
            stalled.extend((fast.status() != Status::Reached).then(|| {
                format!(
                    "{} {} at {} after {} nodes",
                    text.replace('\n', " "),
                    fast.status(),
                    summary.ratio,
                    summary.nodes
                )
            }));
        }
    }
    assert!(stalled.is_empty() && finished > 1000, "{} of {finished} stalled:\n{}", stalled.len(), stalled.join("\n"));
}
