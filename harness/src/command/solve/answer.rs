//! What `solve` prints: one JSON object, or a summary in words.

use paveall_solver::{Bounds, Cause, Declaration, Obstacle, Paving, Problem, Status, Strategy, UndefinedPoint};
use serde_json::json;

use crate::analysis::notation::{duration, short};
use crate::command::limits::LimitFlags;
use crate::command::wording::{at, named_sides, named_values, place, printable};
use crate::files::instance::Instance;
use crate::report::figures::reached_ratio;

/// Above this gap, the summary says how to narrow it.
const WIDE_GAP: f64 = 0.1;

pub(super) struct Answer<'a> {
    instance: &'a Instance,
    strategy: &'a Strategy,
    paving: &'a Paving,
    obstacle: Option<Obstacle>,
    /// Looked for only where there is no solution.
    undefined: Option<UndefinedPoint>,
}

impl<'a> Answer<'a> {
    pub(super) fn new(instance: &'a Instance, strategy: &'a Strategy, paving: &'a Paving, limits: &LimitFlags) -> Self {
        let obstacle =
            (paving.status() != Status::Reached).then(|| limits.checker(&instance.problem).obstacle(paving)).flatten();
        Self {
            instance,
            strategy,
            paving,
            obstacle,
            undefined: paving.is_empty().then(|| limits.checker(&instance.problem).undefined_point()).flatten(),
        }
    }

    pub(super) fn json(&self) -> String {
        let (problem, summary) = (&self.instance.problem, self.paving.summary());
        let blocked_by = self.obstacle.as_ref().map(|obstacle| {
            json!({
                "constraint": obstacle.constraint.map(|constraint| constraint + 1),
                "line": obstacle.line,
                "parameters": named_sides(obstacle.parameters.iter().map(|(index, side)| (&problem.parameters()[*index], side))),
                "cause": obstacle.cause.to_string(),
                "constants": obstacle.constants,
                "message": explain(problem, obstacle),
            })
        });
        let undefined_at = self.undefined.as_ref().map(|point| {
            json!({ "constraint": point.constraint + 1, "line": point.line, "values": named_values(&point.values) })
        });
        let object = json!({
            "status": self.paving.status().to_string(),
            "ratio": summary.ratio,
            "gap": summary.gap,
            "initial_volume": summary.initial_volume,
            "inner_volume": summary.inner_volume,
            "boundary_volume": summary.boundary_volume,
            "excluded_volume": summary.excluded_volume,
            "inner_boxes": summary.inner_boxes,
            "boundary_boxes": summary.boundary_boxes,
            "nodes": summary.nodes,
            "evaluations": summary.evaluations,
            "seconds": summary.seconds,
            "arithmetic": self.paving.arithmetic(),
            "largest_inner_box": self.paving.largest_inner_box().map(|sides| named_sides(problem.variables().iter().zip(&printable(problem, sides).0))),
            "notes": Vec::from_iter(self.paving.largest_inner_box().and_then(|sides| printable(problem, sides).1)),
            "blocked_by": blocked_by,
            "undefined_at": undefined_at,
            "unsupported": self.refusal(),
        });
        object.to_string()
    }

    fn refusal(&self) -> Option<&'static str> {
        (self.paving.status() == Status::Unsupported).then(|| self.strategy.refusal_of(&self.instance.problem))
    }

    pub(super) fn summary(&self) -> String {
        let strategy = self.strategy;
        let (Instance { name, problem, .. }, paving, summary) = (self.instance, self.paving, self.paving.summary());
        let volume = |volume: f64| format!("{:>8.4}%  volume {volume:.6e}", 100.0 * (volume / summary.initial_volume));
        let mut lines = vec![
            format!("{name} with {strategy}: {} after {}", paving.status(), duration(summary.seconds)),
            format!("  ratio     {}", reached_ratio(summary.ratio).text),
            format!("  gap       {}", short(summary.gap, 3)),
            format!("  inner     {} in {} boxes", volume(summary.inner_volume), summary.inner_boxes),
            format!("  boundary  {} in {} boxes", volume(summary.boundary_volume), summary.boundary_boxes),
            format!("  excluded  {}", volume(summary.excluded_volume)),
            format!(
                "  work      {} nodes, {} evaluations, on {}",
                summary.nodes,
                summary.evaluations,
                paving.arithmetic()
            ),
        ];
        lines.extend(self.refusal().map(|reason| format!("The strategy does not take this problem: {reason}.")));
        lines.extend(self.obstacle.as_ref().map(|obstacle| explain(problem, obstacle)));
        if paving.status() == Status::Reached && summary.gap > WIDE_GAP {
            lines.push("Much of the answer is still in doubt; --gap asks for more of it.".to_owned());
        }
        match paving.largest_inner_box().map(|sides| printable(problem, sides)) {
            Some((sides, note)) => {
                let side = |(variable, side): (&Declaration, &Bounds)| {
                    format!("  {} in [{:?}, {:?}]", variable.name(), side.lo(), side.hi())
                };
                lines.push("largest inner box:".to_owned());
                lines.extend(problem.variables().iter().zip(&sides).map(side).chain(note));
                lines.push(
                    "That is one tile of the paving; `paveall inscribe` finds the widest box of solutions.".to_owned(),
                );
            }
            None if paving.is_empty() => lines.push("There is no solution.".to_owned()),
            None => lines.push("No inner box was found, so it is not known whether there is a solution.".to_owned()),
        }
        lines.extend(self.undefined.as_ref().map(|point| {
            format!(
                "A solution needs every constraint to be defined, but {} is undefined {}.",
                place(point.constraint, point.line),
                at(&point.values)
            )
        }));
        lines.join("\n")
    }
}

fn explain(problem: &Problem, obstacle: &Obstacle) -> String {
    let range = |&(index, side): &(usize, Bounds)| {
        format!("{} in [{}, {}]", problem.parameters()[index].name(), short(side.lo(), 5), short(side.hi(), 5))
    };
    let ranges: Vec<_> = obstacle.parameters.iter().map(range).collect();
    let ranges = if ranges.is_empty() { String::new() } else { format!(", for {}", ranges.join(", ")) };
    let cause = match obstacle.cause {
        Cause::Rounding => "What is left is within rounding of the edge of the solutions.".to_owned(),
        Cause::Looseness => {
            "The bounds on its worst value stay loose, as they do with many parameters or long computations.".to_owned()
        }
        Cause::Contact => {
            "Its worst value seems to be exactly zero there, which no bound can prove; a small margin would help."
                .to_owned()
        }
        Cause::Overflow => "Its values overflow there; rescaling would help.".to_owned(),
        Cause::Undefined => "It may be undefined there, at a pole or at the edge of a function's domain.".to_owned(),
        Cause::Uncertainty => format!(
            "The answer there depends on the value of the constant `{}`, which is known only to lie in an interval. To require all its values, declare it under `Forall`.",
            obstacle.constants.join("` and `")
        ),
        _ => "The undecided boxes seem to be near the edge of the solutions, and to need only more work.".to_owned(),
    };
    let place =
        obstacle.constraint.map_or("a variable's domain".to_owned(), |constraint| place(constraint, obstacle.line));
    format!("Blocked by {place}{ranges}. {cause}")
}
