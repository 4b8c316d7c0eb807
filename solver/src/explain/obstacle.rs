//! Why a solve stopped short, judged from a sample of its undecided boxes. Nothing here is a proof.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use super::tuning::*;
use crate::check::{Effort, Function, Verifier};
use crate::model::{Domain, Mode, NodeId};
use crate::number::extend_hull;
use crate::number::interval::Interval;
use crate::number::sort_by_number;
use crate::operator::Regularity;
use crate::{Bounds, Paving, Problem};

/// What holds up most of the volume that a solve left undecided.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The constraint's place, counted from 0; `None` if the trouble is in a variable's domain.
    pub constraint: Option<usize>,
    /// Its line in the problem's text, if the problem was read from one.
    pub line: Option<usize>,
    /// Each parameter of that constraint, by its place in the problem, with the range in question.
    pub parameters: Vec<(usize, Bounds)>,
    /// The likely cause.
    pub cause: Cause,
    /// The constants known only to lie in an interval, if those are the cause.
    pub constants: Vec<String>,
}

/// Why boxes stay undecided. It prints as one word.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Cause {
    /// They are near the edge of the solutions, and only need more work.
    Boundary,
    /// They are within rounding of that edge.
    Rounding,
    /// The bounds on the constraint's worst value stay loose, as with many parameters.
    Looseness,
    /// The worst value is zero, or nearly, so no bound with any error decides it.
    Contact,
    /// Values are too large for a double.
    Overflow,
    /// The constraint may be undefined, at a pole or at the edge of a function's domain.
    Undefined,
    /// The answer depends on a constant that is known only to lie in an interval.
    Uncertainty,
}

impl fmt::Display for Cause {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One constraint at one point of the variables.
struct Survey {
    cause: Cause,
    /// The largest value that was found.
    height: f64,
    /// The hull of the inputs at which it may be larger still.
    region: Vec<Bounds>,
    /// The inputs of that value.
    top: Vec<Bounds>,
}

fn names_of(problem: &Problem, unknowns: Vec<NodeId>) -> Vec<String> {
    let name = |unknown| match problem.name_of_unknown(unknown) {
        Some(name) => Some(name.to_owned()),
        None => problem.graph().constant(unknown).map(|value| format!("[{}, {}]", value.lo, value.hi)),
    };
    unknowns.into_iter().filter_map(name).collect::<BTreeSet<_>>().into_iter().collect()
}

impl Verifier<'_> {
    pub(crate) fn obstacle(&mut self, paving: &Paving, effort: &mut Effort) -> Option<Obstacle> {
        let mut obstacle = match self.formulas {
            Some(_) => self.obstacle_in_formulas(paving, effort)?,
            None => self.obstacle_in_inequalities(paving, effort)?,
        };
        // An edge is thin, so it cannot be what keeps a whole domain undecided for long.
        let summary = paving.summary();
        if obstacle.cause == Cause::Boundary && summary.ratio < STALLED_RATIO && summary.evaluations >= STALLED_WORK {
            obstacle.cause = Cause::Looseness;
        }
        Some(obstacle)
    }

    fn obstacle_in_inequalities(&mut self, paving: &Paving, effort: &mut Effort) -> Option<Obstacle> {
        let work = self.functions.iter().map(Function::work).sum::<usize>() * paving.boundary_sample.len().max(1);
        let mut found = BTreeMap::new();
        for (share, sides) in &paving.boundary_sample {
            if !found.is_empty() && effort.budget.poll().is_err() {
                break;
            }
            let (constraint, Survey { cause, region, .. }) = self.hardest(sides, EFFORT.min(OPERATIONS / work));
            let (total, hull) = found.entry((constraint, cause)).or_insert((0.0, region.clone()));
            *total += share;
            extend_hull(hull, &region);
        }
        let ((constraint, cause), (_, region)) = found.into_iter().max_by(|a, b| f64::total_cmp(&a.1.0, &b.1.0))?;
        let (problem, count) = (self.problem, self.problem.variables().len());
        let unknowns = match constraint {
            _ if cause != Cause::Uncertainty => Vec::new(),
            Some(constraint) => problem.graph().unknowns_behind(self.functions[constraint].root),
            None => problem
                .variables()
                .iter()
                .flat_map(|variable| variable.ends)
                .flat_map(|end| problem.graph().unknowns_in(end))
                .collect(),
        };
        let constants = names_of(problem, unknowns);
        let inputs = constraint.iter().flat_map(|&constraint| &self.functions[constraint].inputs);
        let mut parameters: Vec<_> =
            inputs.filter_map(|&input| Some((input.checked_sub(count)?, region[input]))).collect();
        sort_by_number(&mut parameters, |parameter| parameter.0 as f64);
        let line = constraint.and_then(|constraint| problem.line(constraint));
        Some(Obstacle { constraint, line, parameters, cause, constants })
    }

    /// Judged by whether the middle of each box can be decided, and by the last undecided comparison there.
    fn obstacle_in_formulas(&mut self, paving: &Paving, effort: &mut Effort) -> Option<Obstacle> {
        let (formulas, mut found) = (self.formulas.as_mut()?, BTreeMap::new());
        let most =
            FORMULA_EFFORT.min((OPERATIONS / (formulas.work() * paving.boundary_sample.len().max(1))) as u64).max(1);
        for (share, sides) in &paving.boundary_sample {
            let [whole, middle] = [|side| side, |side: Bounds| Bounds::point(side.mid())]
                .map(|part| sides.iter().map(|&side| Domain::exactly(part(side))).collect::<Vec<_>>());
            if !found.is_empty() && effort.budget.poll().is_err() {
                break;
            }
            effort.remaining = most;
            let is_decided = formulas.decide(Mode::All, &middle, effort).is_some();
            if is_decided {
                effort.remaining = most.min(EFFORT as u64);
                formulas.decide(Mode::All, &whole, effort);
            }
            let (constraint, unknowns, is_partial) =
                formulas.last_undecided.map_or((0, Vec::new(), false), |(constraint, root, is_partial)| {
                    (constraint, formulas.graph.unknowns_behind(root), is_partial)
                });
            let cause = match is_decided {
                true => Cause::Boundary,
                false if !unknowns.is_empty() => Cause::Uncertainty,
                false if is_partial => Cause::Undefined,
                false => Cause::Looseness,
            };
            found.entry((constraint, cause)).or_insert((0.0, unknowns)).0 += share;
        }
        let ((constraint, cause), (_, unknowns)) = found.into_iter().max_by(|a, b| f64::total_cmp(&a.1.0, &b.1.0))?;
        let constants = if cause == Cause::Uncertainty { names_of(self.problem, unknowns) } else { Vec::new() };
        let line = self.problem.line(constraint);
        Some(Obstacle { constraint: Some(constraint), line, parameters: Vec::new(), cause, constants })
    }

    /// The constraint that is hardest to decide at the middle of a box, or else the one nearest to failing.
    fn hardest(&mut self, sides: &[Bounds], effort: usize) -> (Option<usize>, Survey) {
        let (problem, mut is_thin) = (self.problem, false);
        let mut inputs: Vec<_> = sides.iter().map(|side| Bounds::point(side.mid())).collect();
        inputs.extend(problem.parameters().iter().map(|parameter| parameter.bounds()));
        for (side, variable) in
            sides.iter().zip(problem.variables()).filter(|(_, variable)| !variable.domain.is_point())
        {
            if variable.ends.iter().any(|&end| problem.graph().is_uncertain(end))
                && !variable.domain.inner().contains(side.mid())
            {
                return (None, Survey { cause: Cause::Uncertainty, height: 0.0, region: inputs, top: Vec::new() });
            }
            is_thin |= side.width() <= 64.0 * f64::EPSILON * side.hi.max(-side.lo) + 1e-100;
        }
        if effort < 2 {
            // In a problem too large to survey, the largest constraint is the likeliest.
            let largest = (0..self.functions.len()).max_by_key(|&constraint| self.functions[constraint].work());
            return (largest, Survey { cause: Cause::Looseness, height: 0.0, region: inputs, top: Vec::new() });
        }
        let surveys: Vec<_> =
            (0..self.functions.len()).map(|constraint| self.survey(constraint, &inputs, effort)).collect();
        let fails = surveys.iter().any(|survey| survey.height > 0.0);
        let mut deciding = surveys.iter().enumerate().filter(|(_, survey)| !fails || survey.height > 0.0);
        let is_near = |(constraint, survey): (usize, &Survey)| self.is_near_edge(constraint, survey, sides);
        let is_near_edge = if fails { deciding.all(is_near) } else { deciding.any(is_near) };
        let hardest = surveys
            .into_iter()
            .enumerate()
            .max_by(|a, b| a.1.cause.cmp(&b.1.cause).then(a.1.height.total_cmp(&b.1.height)));
        let (constraint, survey) = hardest.expect("a problem has a constraint");
        let cause = match survey.cause {
            cause if is_thin && cause <= Cause::Contact => Cause::Rounding,
            Cause::Boundary if !is_near_edge => Cause::Looseness,
            cause => cause,
        };
        (Some(constraint), Survey { cause, ..survey })
    }

    /// Whether steps along the variables, of a few times the box's sides, could together take the largest value to zero.
    fn is_near_edge(&mut self, constraint: usize, Survey { height, top, .. }: &Survey, sides: &[Bounds]) -> bool {
        let mut swing = 0.0;
        for (index, (side, variable)) in sides.iter().zip(self.problem.variables()).enumerate() {
            let changes = [-EDGE_REACH, -0.5, 0.5, EDGE_REACH].map(|step| {
                let mut inputs = top.clone();
                inputs[index] =
                    Bounds::point((side.mid() + step * side.width()).clamp(variable.bounds().lo, variable.bounds().hi));
                let value = self.functions[constraint].range(&inputs).0;
                if value.is_empty() { f64::INFINITY } else { (value.lo() - height).abs() }
            });
            swing += changes.into_iter().fold(0.0, f64::max);
        }
        !height.is_finite() || height.abs() <= swing
    }

    /// Looks for the constraint's largest value, by bisecting where it may be highest.
    fn survey(&mut self, constraint: usize, whole: &[Bounds], effort: usize) -> Survey {
        let (problem, function) = (self.problem, &mut self.functions[constraint]);
        let (mut height, mut lowest, mut width_at_top) = (f64::NEG_INFINITY, f64::INFINITY, 0.0);
        let (mut waiting, mut fresh, mut summit) = (Vec::new(), vec![whole.to_vec()], whole.to_vec());
        for round in (0..effort / 2).rev() {
            for mut part in fresh.drain(..) {
                let bound = function.bound(1.0, &mut part);
                let mut point = part.clone();
                for (side, parameter) in point[problem.variables().len()..].iter_mut().zip(problem.parameters()) {
                    *side = parameter.domain.member_near(side.mid()).side();
                }
                let value = function.range(&point).0;
                lowest = lowest.min(value.lo());
                if value.lo() >= height {
                    (height, width_at_top, summit) = (value.lo(), value.hi() - value.lo(), point);
                }
                waiting.push((
                    if bound.regularity == Regularity::Partial { f64::INFINITY } else { bound.highest },
                    bound,
                    part,
                ));
            }
            sort_by_number(&mut waiting, |(highest, ..)| *highest);
            let Some(halves) = waiting.last().and_then(|(_, bound, part)| function.halves(part, bound, whole)) else {
                break;
            };
            if round > 0 {
                fresh.extend(halves);
                waiting.pop();
            }
        }
        waiting.retain(|(highest, ..)| *highest >= height);
        let mut parts = waiting.iter().map(|(.., part)| part);
        let mut region = parts.next().map_or(whole, Vec::as_slice).to_vec();
        parts.for_each(|part| extend_hull(&mut region, part));
        let (highest, top) =
            waiting.last().map_or((height, Regularity::Continuous), |(highest, bound, _)| (*highest, bound.regularity));
        let cause = if height > 0.0 || highest < 0.0 {
            Cause::Boundary
        } else if top == Regularity::Partial {
            Cause::Undefined
        } else if !problem.graph().unknowns_behind(function.root).is_empty() && height + width_at_top >= 0.0 {
            Cause::Uncertainty
        } else if function.overflows(&region) {
            Cause::Overflow
        } else if height >= 1e-6 * lowest || height + width_at_top >= 0.0 {
            Cause::Contact
        } else {
            Cause::Looseness
        };
        Survey { cause, height, region, top: summit }
    }
}
