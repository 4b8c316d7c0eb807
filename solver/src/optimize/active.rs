//! Which constraints bind at a point. This is found numerically, and proves nothing.

use super::effort::Effort;
use super::epigraph::Epigraph;
use super::proof::refined;
use super::worst::{Climber, Witness};
use crate::evaluate::tape::{Evaluator, Tape, Wanted};
use crate::number::interval::{Interval, Reference};
use crate::operator::Operator;
use crate::refine::fast::tree::{Judge, Tree, Verdict};
use crate::{Bounds, Strategy};

const MOST_TOPS: usize = 16;

/// A constraint that binds at an optimum. One with several worst cases comes once for each.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Active {
    /// Its place, counted from 0; `None` for a worst case of the objective.
    pub constraint: Option<usize>,
    /// Its line in the problem's text, if the problem was read from one.
    pub line: Option<usize>,
    /// The name and value of each parameter that the worst case depends on.
    pub parameters: Vec<(String, f64)>,
    /// Whether it is a strict comparison, so that the optimum may be approached but never attained.
    pub is_strict: bool,
}

/// Those that would fail within `reach` of the point, relative to its coordinates.
pub(super) fn at(model: &Epigraph, point: &[f64], known: &[Witness], reach: f64, effort: &mut Effort) -> Vec<Active> {
    let (mut climber, mut active) = (Climber::new(model), Vec::<Active>::new());
    let radius =
        |index: usize| reach * point[index].abs().max(1.0).min(model.written.variables[index].bounds().width());
    let of = |constraint: usize, parameters, is_strict| {
        let constraint = Some(constraint).filter(|&constraint| constraint + 1 < model.written.formulas.len());
        Active {
            constraint,
            line: constraint.and_then(|constraint| model.written.constraint_lines.get(constraint).copied()),
            parameters,
            is_strict,
        }
    };
    climber.stand_at(point);
    for (leaf, compiled) in model.universal.leaves.iter().enumerate() {
        let surveyed = climber.survey(leaf, MOST_TOPS).into_iter();
        let starts = surveyed.chain(known.iter().filter(|witness| witness.leaf == leaf).cloned());
        let mut tops = Vec::new();
        for start in starts.chain(compiled.tape.parameters.is_empty().then(|| climber.witness(leaf, []))) {
            let (_, top) = climber.climb(start, 0.0);
            let height = climber.height(&top);
            let room: f64 = climber
                .slopes(leaf, Wanted::All)
                .zip(0..point.len())
                .map(|(slope, index)| slope.abs() * radius(index))
                .sum();
            tops.extend(
                (height >= -room && !tops.iter().any(|other| climber.are_near(other, &top, 1e-2))).then_some(top),
            );
        }
        let is_strict = matches!(model.normal.problem.graph.operation(compiled.function), Some((Operator::Strict, ..)));
        for top in tops.iter().take(MOST_TOPS) {
            let found = of(model.sources[leaf], named(model, point, top), is_strict);
            active.extend(
                (!active.contains(&found) && (found.constraint.is_some() || !top.values.is_empty())).then_some(found),
            );
        }
    }
    let nearby: Vec<_> =
        (0..point.len()).map(|index| Bounds::new(point[index] - radius(index), point[index] + radius(index))).collect();
    for (constraint, clause) in &model.other_clauses {
        let Some(tree) = Tree::new(&model.normal.problem, clause, Strategy::default().switches) else { continue };
        let found = of(*constraint, Vec::new(), false);
        let is_slack =
            matches!(refined(&mut Judge::new(&tree), &tree, &nearby, 24, effort), Ok(Verdict::Decided(true)) | Err(_));
        active.extend((!is_slack && !active.contains(&found)).then_some(found));
    }
    active.sort_by_key(|active| active.constraint);
    active
}

/// A witness in terms of the names that the user gave.
fn named(model: &Epigraph, point: &[f64], witness: &Witness) -> Vec<(String, f64)> {
    let (normal, nodes) = (&model.normal, &model.universal.leaves[witness.leaf].tape.parameter_nodes);
    let point: Vec<_> = point.iter().copied().map(Bounds::point).collect();
    let reading = |node| {
        let &(name, value) = normal.readings.get(node)?;
        let tape = Tape::compile(&normal.problem, value);
        let own = |node| Some(witness.values[nodes.iter().position(|other| other == node)?]);
        let values: Vec<_> = tape.parameter_nodes.iter().map(own).collect::<Option<_>>()?;
        let range = Evaluator::<Reference>::new(&tape).evaluate(&point, &values).values;
        let nearest =
            [0.5 * (range.lo() + range.hi()), range.lo(), range.hi()].into_iter().find(|value| value.is_finite())?;
        Some((normal.name(name).to_owned(), nearest))
    };
    nodes.iter().filter_map(reading).collect()
}
