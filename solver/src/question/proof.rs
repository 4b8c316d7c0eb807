//! Proving that a point or a box holds only solutions, whatever found it.

use std::ops::Deref;

use super::pave::Solver;
use super::tuning::*;
use crate::limits::{Budget, Limits};
use crate::model::Declaration;
use crate::model::Domain;
use crate::number::Hull;
use crate::refine::fast::tree::{Judge, Judgement, Tree};
use crate::{Bounds, Paving, Problem, Status};

/// A box in the domain that holds only solutions. Only this file can make one.
#[derive(Clone)]
pub(super) struct Proved(Vec<Bounds>);

impl Proved {
    pub(super) fn largest_inner(paving: &Paving) -> Option<Self> {
        paving.largest_inner_box().map(|sides| Self(sides.to_vec()))
    }

    /// The union with another, if that is a box.
    pub(super) fn joined(&self, other: &Self) -> Option<Self> {
        let mut differing = self.iter().zip(&other.0).filter(|(own, other)| own != other);
        let is_box =
            differing.next().is_none_or(|(own, &other)| own.overlap(other).is_some()) && differing.next().is_none();
        is_box.then(|| Self(Hull::of([&self[..], other])))
    }
}

impl Deref for Proved {
    type Target = [Bounds];

    fn deref(&self) -> &[Bounds] {
        &self.0
    }
}

pub(super) enum Proof {
    Holds(Proved),
    /// With a leaf of the first tree and values at which it seems to fail, if those are known.
    Fails(Option<(usize, Vec<f64>)>),
    Unknown,
}

/// Refines a tree's pieces on a box for at most so many rounds. The box itself stays whole.
pub(super) fn refined(
    judge: &mut Judge,
    sides: &[Bounds],
    mut rounds: usize,
    budget: &mut Budget,
) -> Result<Judgement, Status> {
    let mut state = judge.tree.whole.clone();
    loop {
        rounds -= 1;
        let judgement = judge.judge(sides, state.first(), budget)?;
        budget.count(0)?;
        let finer = match &judgement {
            Judgement::Open(open) if rounds > 0 && open.size <= PROOF_COMPARISONS => {
                judge.states.get(&open.state).to_state()
            }
            _ => return Ok(judgement),
        };
        if finer == state {
            return Ok(judgement);
        }
        state = finer;
    }
}

/// Whether the constraints hold on all of a box within the domain, by a solve. `None` if `work` evaluations show neither.
pub(super) fn constraints_hold(
    problem: &Problem,
    sides: &[Bounds],
    work: u64,
    budget: &mut Budget,
) -> Result<Option<bool>, Status> {
    let mut graph = problem.graph().clone();
    for (index, &side) in sides.iter().enumerate().filter(|(index, _)| !problem.variables()[*index].domain.is_point()) {
        graph.variables[index] = graph.between(side);
        // A solve gives up on a side that it cannot split. One unknown value there stands for all, as in an interval constant.
        if !side.is_point() && side.hi <= side.lo.next_up().next_up() {
            let value = graph.unknown(side);
            graph.variables[index].ends = [value; 2];
            graph.variables[index].domain = Domain { lower: side, upper: side };
        }
    }
    let (problem, limits) =
        (problem.derived(graph, problem.formulas().to_vec()), Limits { threads: 1, ..budget.rest(work) });
    let solver = Solver::new(&problem).ratio(1.0).stop_at_first_exclusion().keep_boxes(false).within(limits);
    let paving = solver.solve().map_err(|_| Status::Unsupported)?;
    budget.count(paving.summary().evaluations).map(|()| paving.is_full())
}

fn is_in_domain(problem: &Problem, sides: &[Bounds]) -> bool {
    let is_inside = |(&side, Declaration { domain, .. }): (&Bounds, &Declaration)| {
        Bounds::between(side.lo, side.hi).is_some()
            && if domain.is_point() { domain.outer() } else { domain.inner() }.encloses(side)
    };
    sides.len() == problem.variables().len() && sides.iter().zip(problem.variables()).all(is_inside)
}

/// The proof of a box by a solve of at most `work` evaluations.
pub(super) fn prove(problem: &Problem, sides: &[Bounds], work: u64, budget: &mut Budget) -> Result<Proof, Status> {
    Ok(match if is_in_domain(problem, sides) { constraints_hold(problem, sides, work, budget)? } else { Some(false) } {
        Some(true) => Proof::Holds(Proved(sides.to_vec())),
        Some(false) => Proof::Fails(None),
        None => Proof::Unknown,
    })
}

/// The same for many points of one problem. Its trees are compiled once, and mostly decide before a solve is needed.
pub(super) struct Prover<'a> {
    problem: &'a Problem,
    judges: Vec<Judge<'a>>,
    /// The evaluations that a solve may take.
    pub(super) work: u64,
}

impl<'a> Prover<'a> {
    /// The trees must together be all the problem's constraints.
    pub(super) fn new(problem: &'a Problem, trees: impl Iterator<Item = &'a Tree>) -> Self {
        Self { problem, judges: trees.map(Judge::new).collect(), work: SOLVE_EVALUATIONS }
    }

    /// `meaning` is another problem and a box of it that holds if `sides` does. The proof is then of that box.
    pub(super) fn prove(
        &mut self,
        sides: &[Bounds],
        meaning: Option<(&Problem, &[Bounds])>,
        budget: &mut Budget,
    ) -> Result<Proof, Status> {
        let ((problem, wanted), mut is_open) = (meaning.unwrap_or((self.problem, sides)), false);
        if !is_in_domain(self.problem, sides) {
            return Ok(Proof::Fails(None));
        }
        for (place, judge) in self.judges.iter_mut().enumerate() {
            judge.refutation = None;
            match refined(judge, sides, PROOF_ROUNDS, budget)? {
                Judgement::Decided(true) => {}
                Judgement::Decided(false) => {
                    let refutation = judge.refutation.take().filter(|_| place == 0);
                    return Ok(Proof::Fails(refutation.map(|(leaf, values)| (leaf, values.to_vec()))));
                }
                Judgement::Open(_) => is_open = true,
            }
        }
        // A solve has the gradients and the remedies that a tree lacks.
        match is_open || !is_in_domain(problem, wanted) {
            true => prove(problem, wanted, self.work.max(budget.evaluations / SOLVE_SHARE), budget),
            false => Ok(Proof::Holds(Proved(wanted.to_vec()))),
        }
    }
}
