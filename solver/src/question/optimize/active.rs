//! Which constraints bind at a point. This is found numerically, and proves nothing.

use super::epigraph::Epigraph;
use super::incumbent::Incumbent;
use super::tuning::*;
use super::worst::{Climber, Scenario};
use crate::evaluate::tape::{Evaluator, Tape, Wanted};
use crate::limits::Budget;
use crate::number::Reference;
use crate::number::interval::Interval;
use crate::number::sort_by_number;
use crate::operator::Operator;
use crate::question::proof::refined;
use crate::refine::fast::tree::{Judge, Judgement, Tree};
use crate::{Bounds, Strategy};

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

/// Those that would fail near the point.
pub(super) fn at(
    model: &Epigraph,
    point: &[f64],
    incumbent: &Incumbent,
    tolerance: f64,
    budget: &mut Budget,
) -> Vec<Active> {
    let (mut climber, mut active) = (Climber::new(model), Vec::<Active>::new());
    let (known, reach) = (incumbent.landmarks(), (10.0 * tolerance).clamp(BINDING_REACH[0], BINDING_REACH[1]));
    let size = |index: usize| point[index].abs().max(1.0).min(model.written.variables()[index].bounds().width());
    let radius = |index: usize| reach * size(index);
    // With plain inequalities alone, the search ends right at its clearance from those that bind.
    let close_radius = |index: usize| match incumbent.clearances.get(index).filter(|_| model.others.is_none()) {
        Some(clearance) => (BINDING_CLEARANCES * clearance).max(BINDING_REACH[0] * size(index)).min(radius(index)),
        None => radius(index),
    };
    let of = |constraint: usize, parameters, is_strict| {
        let constraint = Some(constraint).filter(|&constraint| constraint + 1 < model.written.constraint_count());
        Active {
            constraint,
            line: constraint.and_then(|constraint| model.written.line(constraint)),
            parameters,
            is_strict,
        }
    };
    climber.stand_at(point);
    for (leaf, compiled) in model.universal.leaves.iter().enumerate() {
        if climber.charge(leaf.saturating_sub(1), active.len(), budget).is_err() {
            break;
        }
        let surveyed = climber.survey(leaf, MOST_WORST_CASES, budget).unwrap_or_default();
        let starts = surveyed.into_iter().chain(known.iter().filter(|scenario| scenario.leaf == leaf).cloned());
        let mut tops = Vec::new();
        for start in starts.chain(compiled.tape.parameters.is_empty().then(|| climber.scenario(leaf, []))) {
            let Ok((_, top)) = climber.climb(start, 0.0, budget) else { break };
            let height = climber.height(&top);
            let room: f64 = climber
                .slopes(leaf, Wanted::All)
                .zip(0..point.len())
                .map(|(slope, index)| {
                    slope.abs()
                        * if model.bounds_level(leaf) && index < model.level() {
                            radius(index)
                        } else {
                            close_radius(index)
                        }
                })
                .sum();
            tops.extend(
                (height >= -room && !tops.iter().any(|other| climber.are_near(other, &top, HIDING_DISTANCE)))
                    .then_some(top),
            );
        }
        let is_strict = matches!(model.graph.operation(compiled.function), Some((Operator::Strict, ..)));
        for top in tops.iter().take(MOST_WORST_CASES) {
            let found = of(model.sources[leaf], named(model, point, top), is_strict);
            active.extend(
                (!active.contains(&found) && (found.constraint.is_some() || !top.values.is_empty())).then_some(found),
            );
        }
    }
    let nearby: Vec<_> =
        (0..point.len()).map(|index| Bounds::new(point[index] - radius(index), point[index] + radius(index))).collect();
    for (constraint, clause) in &model.other_clauses {
        let Ok(tree) = Tree::new(&model.graph, clause, Strategy::default().switches, &mut budget.clone()) else {
            continue;
        };
        let found = of(*constraint, Vec::new(), false);
        let is_slack = matches!(
            refined(&mut Judge::new(&tree), &nearby, TREE_ROUNDS, budget),
            Ok(Judgement::Decided(true)) | Err(_)
        );
        active.extend((!is_slack && !active.contains(&found)).then_some(found));
    }
    sort_by_number(&mut active, |active| active.constraint.map_or(-1.0, |constraint| constraint as f64));
    active
}

/// A scenario in terms of the names that the user gave.
fn named(model: &Epigraph, point: &[f64], scenario: &Scenario) -> Vec<(String, f64)> {
    let nodes = &model.universal.leaves[scenario.leaf].tape.parameter_nodes;
    let point: Vec<_> = point.iter().copied().map(Bounds::point).collect();
    let reading = |node| {
        let &(name, value) = model.readings.get(node)?;
        let tape = Tape::compile(&model.graph, value);
        let own = |node| Some(scenario.values[nodes.iter().position(|other| other == node)?]);
        let values: Vec<_> = tape.parameter_nodes.iter().map(own).collect::<Option<_>>()?;
        let range = Evaluator::<Reference>::new(&tape).evaluate(&point, &values).values;
        let nearest =
            [0.5 * (range.lo() + range.hi()), range.lo(), range.hi()].into_iter().find(|value| value.is_finite())?;
        Some((model.graph.name(name).to_owned(), nearest))
    };
    nodes.iter().filter_map(reading).collect()
}
