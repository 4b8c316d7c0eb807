//! Proving that a point is a solution, whatever found it.

use super::effort::Effort;
use super::epigraph::Epigraph;
use crate::model::problem::Domain;
use crate::refine::fast::tree::{Judge, Tree, Verdict};
use crate::{Bounds, Problem, Solver, Status};

/// A tree is refined this often, and until it has this many comparisons.
const MOST_ROUNDS: usize = 120;
const MOST_COMPARISONS: usize = 1000;
/// After that, a whole solve may take this many evaluations, or this share of all so far.
const SOLVE_EVALUATIONS: u64 = 100_000;
const SOLVE_SHARE: u64 = 4;

pub(super) enum Proof {
    Holds,
    /// With a leaf of the universal constraints and values at which it seems to fail, if it was one of those.
    Fails(Option<(usize, Vec<f64>)>),
    Unknown,
}

/// Refines a tree's pieces on a box for at most so many rounds. The box itself stays whole.
pub(super) fn refined(
    judge: &mut Judge,
    tree: &Tree,
    sides: &[Bounds],
    mut rounds: usize,
    effort: &mut Effort,
) -> Result<Verdict, Status> {
    let mut state = tree.whole.clone();
    loop {
        rounds -= 1;
        let verdict = judge.judge(sides, &state, &mut effort.evaluations, &mut effort.budget)?;
        effort.spend(0)?;
        match &verdict {
            Verdict::Open(doubt)
                if rounds > 0 && doubt.size <= MOST_COMPARISONS && judge.states[doubt.state.clone()] != state =>
            {
                judge.states[doubt.state.clone()].clone_into(&mut state)
            }
            _ => return Ok(verdict),
        }
    }
}

/// Whether a solve shows that a whole box holds only solutions. `None` if it shows neither within the work.
pub(super) fn by_solving(
    problem: &Problem,
    sides: &[Bounds],
    work: u64,
    effort: &mut Effort,
) -> Result<Option<bool>, Status> {
    let problem = restricted(problem, sides.iter().copied().map(Some));
    let solver = Solver::new(&problem)
        .ratio(1.0)
        .stop_at_first_exclusion()
        .keep_boxes(false)
        .within(effort.budget.rest(effort.evaluations, work));
    let summary = *solver.solve().map_err(|_| Status::Unsupported)?.summary();
    effort.spend(summary.evaluations)?;
    Ok(if summary.excluded_volume > 0.0 || summary.inner_boxes + summary.boundary_boxes == 0 {
        Some(false)
    } else {
        (summary.boundary_boxes == 0 && summary.inner_boxes > 0).then_some(true)
    })
}

/// The problem with other domains for some variables. One that is fixed to a point keeps that.
pub(super) fn restricted(problem: &Problem, sides: impl Iterator<Item = Option<Bounds>>) -> Problem {
    let mut problem = problem.clone();
    for (variable, side) in problem.variables.iter_mut().zip(sides).filter(|(variable, _)| !variable.domain.is_point())
    {
        if let Some(side) = side {
            (variable.domain, variable.ends) =
                (Domain::exactly(side), [side.lo, side.hi].map(|end| problem.graph.exact(end)));
        }
    }
    problem
}

pub(super) struct Prover<'a> {
    model: &'a Epigraph,
    trees: Vec<(&'a Tree, Judge<'a>)>,
    /// The evaluations that a solve may take.
    pub(super) work: u64,
}

impl<'a> Prover<'a> {
    pub(super) fn new(model: &'a Epigraph) -> Self {
        Self {
            model,
            work: SOLVE_EVALUATIONS,
            trees: [&model.universal].into_iter().chain(&model.others).map(|tree| (tree, Judge::new(tree))).collect(),
        }
    }

    /// The point's last coordinate is its level. `twin` is a problem and a box that hold if the point does,
    /// and that serve the caller as well.
    pub(super) fn prove(
        &mut self,
        point: &[f64],
        twin: Option<(&Problem, &[Bounds])>,
        effort: &mut Effort,
    ) -> Result<Proof, Status> {
        if !point
            .iter()
            .enumerate()
            .all(|(index, &value)| value.is_finite() && self.model.inside(index).contains(value))
        {
            return Ok(Proof::Fails(None));
        }
        let (sides, mut is_open) = (Vec::from_iter(point.iter().copied().map(Bounds::point)), false);
        for (place, (tree, judge)) in self.trees.iter_mut().enumerate() {
            judge.refutation = None;
            match refined(judge, tree, &sides, MOST_ROUNDS, effort)? {
                Verdict::Decided(true) => {}
                Verdict::Decided(false) => {
                    let refutation = judge.refutation.take().filter(|_| place == 0);
                    return Ok(Proof::Fails(refutation.map(|(leaf, values)| (leaf, values.to_vec()))));
                }
                Verdict::Open(_) => is_open = true,
            }
        }
        if !is_open {
            return Ok(Proof::Holds);
        }
        // A solve has the gradients and the remedies that a tree lacks.
        let (problem, sides) = twin.unwrap_or((&self.model.written, &sides));
        Ok(match by_solving(problem, sides, self.work.max(effort.evaluations / SOLVE_SHARE), effort)? {
            Some(true) => Proof::Holds,
            Some(false) => Proof::Fails(None),
            None => Proof::Unknown,
        })
    }
}
