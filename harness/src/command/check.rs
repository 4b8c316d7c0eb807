//! `paveall check`

use clap::Args;
use paveall_solver::{Checker, Counterexample, Declaration, Finding, Problem, Verdict};

use super::flags::{ProblemFlags, assignments};
use crate::console;
use crate::failure::{Failure, Result};

/// Say of one design, or one box of designs, whether it holds, fails or is undecided
#[derive(Args)]
#[command(after_help = "Examples:
  paveall check circle --at x=1,y=0.5
  paveall check design.mbx --at 'kp=[1.9,2.1],ki=pi/8'

The answer is the first word of the output. The exit code is 0 for all three.")]
pub struct Check {
    #[command(flatten)]
    problem: ProblemFlags,
    /// A number or an interval for every variable
    #[arg(long, value_name = "NAME=VALUE,...", required = true)]
    at: Vec<String>,
    /// Give up after this many evaluations
    #[arg(long, value_name = "N", default_value_t = 1_000_000)]
    effort: u64,
}

impl Check {
    pub fn execute(self) -> Result {
        let problem = self.problem.instance()?.problem;
        let given = assignments("--at", &self.at)?;
        let names: Vec<_> = problem.variables().iter().map(Declaration::name).collect();
        if let Some((name, _)) = given.iter().find(|(name, _)| !names.contains(name)) {
            return Err(Failure::input(format!("--at: `{name}` is not a variable; they are {}", names.join(", "))));
        }
        let value_of = |name: &&str| match given.iter().filter(|(given, _)| given == name).collect::<Vec<_>>()[..] {
            [(_, value)] => Ok(*value),
            [] => Err(Failure::input(format!("--at: `{name}` has no value"))),
            _ => Err(Failure::input(format!("--at: `{name}` is given twice"))),
        };
        let sides = names.iter().map(value_of).collect::<Result<Vec<_>>>()?;
        let verdict = Checker::new(&problem).effort(self.effort).holds_at(&sides);
        console::print(
            match verdict.map_err(|error| Failure::input(format!("--at: {}\n{}", error.message(), error.excerpt())))? {
                Verdict::Confirmed => "holds: every constraint is proved for all parameter values".to_owned(),
                Verdict::Refuted(counterexample) => format!("fails: {}", describe(&problem, &counterexample)),
                _ => "undecided: it is within rounding of the boundary, depends on an interval constant, or needs more --effort".to_owned(),
            },
        )
    }
}

pub(super) fn describe(problem: &Problem, counterexample: &Counterexample) -> String {
    let list = |names: &[Declaration], values: &[f64]| {
        names.iter().zip(values).map(|(name, value)| format!("{} = {value:?}", name.name())).collect::<Vec<_>>()
    };
    let point = list(problem.variables(), &counterexample.variables).join(", ");
    match &counterexample.finding {
        Finding::Violation { constraint, line, parameters, .. } => {
            let line = line.map(|line| format!(" (line {line})")).unwrap_or_default();
            let values =
                list(problem.parameters(), parameters).iter().fold(point, |text, value| format!("{text}, {value}"));
            format!("constraint {}{line} does not hold at {values}", constraint + 1)
        }
        Finding::OutsideDomain => format!("{point} is outside the domain"),
        _ => format!("{point} is a solution"),
    }
}
