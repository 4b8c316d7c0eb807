//! Finding a place where a constraint is undefined, which can be why a problem has no solution.

use super::tuning::*;
use crate::check::Function;
use crate::limits::Budget;
use crate::model::{Declaration, Graph, NodeId};
use crate::number::interval::Interval;
use crate::operator::Regularity;
use crate::{Bounds, Problem};

/// Where a constraint is undefined: exactly, or within rounding of a pole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UndefinedPoint {
    /// The constraint's place, counted from 0.
    pub constraint: usize,
    /// Its line in the problem's text, if the problem was read from one.
    pub line: Option<usize>,
    /// The name and value of each variable and parameter that the undefined operation depends on.
    pub values: Vec<(String, f64)>,
}

/// A place where a plain inequality is undefined, at one of a few points of the variables.
pub(crate) fn undefined_point(problem: &Problem, budget: &mut Budget) -> Option<UndefinedPoint> {
    let (roots, mut hunt) =
        (problem.inequalities()?, Hunt { graph: problem.graph(), remaining: UNDEFINED_OPERATIONS, budget });
    (0..POINTS).flat_map(|point| roots.iter().enumerate().map(move |root| (point, root))).find_map(
        |(point, (constraint, &root))| {
            Some(UndefinedPoint { constraint, line: problem.line(constraint), values: hunt.fault(root, Some(point))? })
        },
    )
}

/// Values at which a function is undefined, where the variables too are searched and not sampled.
pub(crate) fn undefined_anywhere(graph: &Graph, root: NodeId, budget: &mut Budget) -> Option<Vec<(String, f64)>> {
    Hunt { graph, remaining: UNDEFINED_OPERATIONS, budget }.fault(root, None)
}

struct Hunt<'h, 'a> {
    graph: &'h Graph,
    remaining: u64,
    budget: &'h mut Budget<'a>,
}

impl Hunt<'_, '_> {
    /// With a `point`, the variables have the values of that number.
    fn fault(&mut self, root: NodeId, point: Option<u32>) -> Option<Vec<(String, f64)>> {
        let (graph, mut function) = (self.graph, (self.remaining > 0).then(|| Function::new(self.graph, root))?);
        let inputs: Vec<_> = graph.variables.iter().chain(&graph.parameters).collect();
        let side = |(index, input): (u32, &&Declaration)| match (
            input.bounds(),
            point.filter(|_| index as usize <= graph.variables.len()),
        ) {
            (side, Some(point)) => {
                Bounds::point(side.lo + side.width() * (0.5 + 0.381_966 * f64::from(point * index)).fract())
            }
            (side, None) => Bounds::new(side.lo.max(-1e100).min(side.hi), side.hi.min(1e100).max(side.lo)),
        };
        let part = self.undefined_part(&mut function, &(1..).zip(&inputs).map(side).collect::<Vec<_>>())?;
        let value = |input: usize| (inputs[input].name.clone(), part[input].simplest());
        Some(function.inputs_of_first_fault(&part).into_iter().map(value).collect())
    }

    fn undefined_part(&mut self, function: &mut Function, whole: &[Bounds]) -> Option<Vec<Bounds>> {
        let mut waiting = vec![whole.to_vec()];
        let domains = self.graph.variables.iter().chain(&self.graph.parameters).map(|input| input.domain);
        for _ in 0..UNDEFINED_EFFORT {
            let (part, work) = (waiting.pop()?, function.work() + whole.len());
            self.remaining = self.budget.spend(work).map_or(0, |()| self.remaining.saturating_sub(work as u64));
            (self.remaining > 0).then_some(())?;
            let (values, regularity) = function.range(&part);
            if regularity > Regularity::Partial {
                continue;
            }
            for place in [Bounds::simplest, Bounds::lo, Bounds::hi] {
                let point: Vec<_> = part
                    .iter()
                    .zip(domains.clone())
                    .map(|(&side, domain)| domain.member_near(place(side)).side())
                    .collect();
                if function.range(&point).0.is_empty() {
                    return Some(point);
                }
            }
            let share = |input: &usize| part[*input].width() / whole[*input].width();
            let inputs = function.inputs_of_first_fault(&part).into_iter().filter(|input| share(input) > 1e-13);
            match inputs
                .max_by(|a, b| share(a).total_cmp(&share(b)))
                .and_then(|input| Some((input, part[input].halves()?)))
            {
                Some((input, halves)) => {
                    waiting.extend(halves.map(|half| [&part[..input], &[half], &part[input + 1..]].concat()))
                }
                None if values.magnitude() == f64::INFINITY => return Some(part),
                None => {}
            }
        }
        None
    }
}
