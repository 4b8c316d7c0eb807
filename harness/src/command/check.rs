//! `paveall check`

use clap::Args;
use paveall_solver::{Checker, Counterexample, Declaration, Finding, Problem, Status, Verdict};

use super::assignments::by_variable;
use super::flags::ProblemFlags;
use super::limits::TimeFlag;
use super::wording::{equations, with_names};
use crate::console::{self, Ticker};
use crate::failure::{Failure, Result};
use crate::interrupt;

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
    #[command(flatten)]
    time: TimeFlag,
}

impl Check {
    pub fn execute(self) -> Result {
        let problem = self.problem.instance(|| self.time.reader())?.problem;
        let given = by_variable("--at", &self.at, &problem)?;
        let missing = |variable: &Declaration| Failure::input(format!("--at: `{}` has no value", variable.name()));
        let sides = given.iter().zip(problem.variables()).map(|(side, variable)| side.ok_or_else(|| missing(variable)));
        let ticker = Ticker::new(0);
        let show =
            |evaluations| ticker.show(|| format!("{evaluations} of {} evaluations; Ctrl-C gives up", self.effort));
        let mut checker = Checker::new(&problem)
            .effort(self.effort)
            .time_limit(self.time.left())
            .cancel_on(interrupt::catch())
            .on_progress(&show);
        let verdict = checker.holds_at(&sides.collect::<Result<Vec<_>>>()?);
        ticker.clear();
        console::print(
            match verdict.map_err(|error| Failure::input(format!("--at: {}\n{}", error.message(), error.excerpt())))? {
                Verdict::Confirmed if checker.witnesses().is_empty() => {
                    "holds: every constraint is proved for all parameter values".to_owned()
                }
                Verdict::Confirmed => format!(
                    "holds: every constraint is proved for all parameter values, with {}{}",
                    equations(checker.witnesses()),
                    if checker.are_witnesses_exact() { "" } else { " up to rounding" }
                ),
                Verdict::Refuted(Counterexample { finding: Finding::OutsideDomain, variables, .. })
                    if problem
                        .variables()
                        .iter()
                        .zip(&variables)
                        .all(|(variable, &value)| variable.bounds().contains(value)) =>
                {
                    // No double is outside, so the values are named as they were typed.
                    let typed = problem
                        .variables()
                        .iter()
                        .zip(given.iter().flatten())
                        .map(|(variable, text)| format!("{} = {text}", variable.name()));
                    format!("fails: {} is not within the domain", typed.collect::<Vec<_>>().join(", "))
                }
                Verdict::Refuted(counterexample) => format!("fails: {}", describe(&problem, &counterexample)),
                _ => format!("undecided: {}", why_undecided(checker.stopped_by())),
            },
        )
    }
}

fn why_undecided(stop: Option<Status>) -> &'static str {
    match stop {
        Some(Status::Work) => {
            "the evaluations ran out. More --effort may decide it, unless it is on the boundary or depends on an interval constant"
        }
        Some(Status::Timeout) => "the time limit ran out",
        Some(Status::Interrupted) => "it was interrupted",
        Some(_) => "the problem is too large to check",
        None => {
            "more effort would not help. It may be within rounding of the boundary or of the domain's end, or depend on an interval constant"
        }
    }
}

pub(super) fn describe(problem: &Problem, counterexample: &Counterexample) -> String {
    let point = with_names(problem.variables(), &counterexample.variables);
    match &counterexample.finding {
        Finding::Violation { constraint, line, parameters, bound, .. } => {
            let line = line.map(|line| format!(" (line {line})")).unwrap_or_default();
            let (unknown, known): (Vec<_>, _) =
                with_names(problem.parameters(), parameters).into_iter().partition(|(_, value)| value.is_nan());
            let unknown: String = unknown.iter().map(|(name, _)| format!(", for some {name}")).collect();
            format!(
                "constraint {}{line} does not hold at {}{unknown}",
                constraint + 1,
                equations(&[point, known, bound.clone()].concat())
            )
        }
        Finding::OutsideDomain => format!("{} is outside the domain", equations(&point)),
        _ => format!("{} is a solution", equations(&point)),
    }
}
