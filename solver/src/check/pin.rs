//! Parameter values at which a refuted formula fails. Its normal form may have lost them, as in `x >= 1 or t <= 0`.

use super::effort::Effort;
use super::{Verdict, Verifier};
use crate::model::{Domain, Node};
use crate::{Bounds, Problem};

/// A range is halved at most this often, which takes an ordinary one down to two doubles.
const MOST_HALVINGS: usize = 64;
/// Each try may take as many evaluations as the refutation did, and this many more.
const EXTRA_EFFORT: u64 = 500;

/// Replaces the `guesses` by values at which the constraint is refuted on `sides` again, or by NaN where none is found.
/// Returns whether the guesses were right, up to the rounding of the domains' ends.
pub(super) fn parameters(
    problem: &Problem,
    constraint: usize,
    sides: &[Domain],
    guesses: &mut [f64],
    effort: &mut Effort,
) -> bool {
    let formula = &problem.formulas()[constraint];
    let is_free = |&index: &usize| !problem.parameters()[index].is_fixed();
    let index_of = |id| if let Node::Parameter(index) = *problem.graph().node(id) { Some(index) } else { None };
    let used: Vec<_> =
        problem.graph().needed_by(&formula.expressions()).into_iter().filter_map(index_of).filter(is_free).collect();
    let allowance = effort.budget.evaluations + EXTRA_EFFORT;
    let mut fails = |ranges: &[(usize, Bounds)]| {
        effort.remaining = allowance;
        let mut graph = problem.graph().clone();
        ranges.iter().for_each(|&(index, range)| graph.parameters[index] = graph.between(range));
        let narrowed = problem.derived(graph, vec![formula.clone()]);
        let verifier = Verifier::new(&narrowed, &mut effort.budget.clone());
        verifier.is_ok_and(|mut verifier| matches!(verifier.verdict_as_found(sides, effort), Verdict::Refuted(_)))
    };
    let inside = |index: usize| problem.parameters()[index].domain.members_in(Bounds::new(f64::MIN, f64::MAX));
    let guessed =
        |&index: &usize| inside(index).map(|side| (index, Bounds::point(guesses[index].max(side.lo).min(side.hi))));
    if let Some(all) = used.iter().map(guessed).collect::<Option<Vec<_>>>().filter(|all| all.is_empty() || fails(all)) {
        all.into_iter().for_each(|(index, value)| guesses[index] = value.lo);
        return true;
    }
    let mut pinned = Vec::new();
    for index in used {
        let range =
            inside(index).and_then(|whole| narrowed(whole, |range| fails(&[&pinned[..], &[(index, range)]].concat())));
        guesses[index] = range.map_or(f64::NAN, Bounds::simplest);
        pinned.extend(range.map(|range| (index, range)));
    }
    false
}

/// One double of the range that fails, or else two neighbours between which some value does.
fn narrowed(mut range: Bounds, mut fails: impl FnMut(Bounds) -> bool) -> Option<Bounds> {
    let mut ends = vec![range.lo, range.hi];
    for _ in 0..MOST_HALVINGS {
        let mut points = std::iter::once(range.mid()).chain(ends.drain(..)).map(Bounds::point);
        if let Some(point) = points.find(|&point| fails(point)) {
            return Some(point);
        }
        let Some(halves) = range.halves() else { return fails(range).then_some(range) };
        range = halves.into_iter().find(|&half| fails(half))?;
    }
    None
}
