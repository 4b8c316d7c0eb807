//! Flags that several commands share.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use paveall_solver::Reader;
use toml::Spanned;

use super::assignments::{assignments, value_lists};
use crate::analysis::comparison::{Gate, Rule};
use crate::experiment::setting::{self, count_flag, flag, share_flag};
use crate::experiment::{Experiment, Grid, Plan};
use crate::failure::{Failure, Result};
use crate::files::instance::Instance;
use crate::files::output::Output;
use crate::measure::require_valgrind;

#[derive(Args)]
pub struct ProblemFlags {
    /// A built-in problem or a problem file
    #[arg(value_name = "NAME|FILE")]
    pub problem: PathBuf,
    /// Variables whose whole name matches become parameters
    #[arg(long, value_name = "REGEX")]
    universal: Option<String>,
    /// Give a constant of the problem another value; repeat for more
    #[arg(long, value_name = "NAME=VALUE")]
    define: Vec<String>,
}

impl ProblemFlags {
    /// The problem, for a question about its solutions.
    pub fn instance(&self, reader: impl Fn() -> Reader) -> Result<Instance> {
        self.unwarned(reader).inspect(|instance| instance.warn(false))
    }

    /// `reader` has what is left of the limits.
    pub fn unwarned(&self, reader: impl Fn() -> Reader) -> Result<Instance> {
        let instance = Instance::find(&self.problem, Path::new(""), self.universal.as_deref(), reader())?;
        let constants = assignments("--define", &self.define)?;
        if let Some((name, _)) =
            constants.iter().find(|(name, _)| constants.iter().filter(|(own, _)| own == name).count() > 1)
        {
            return Err(Failure::input(format!(
                "--define: `{name}` is given twice; `paveall run` takes several values"
            )));
        }
        if constants.is_empty() { Ok(instance) } else { instance.defined(&constants, reader()) }
    }

    /// A file to write, which must not be the problem's own.
    pub fn output(&self, path: &Path) -> Result<Output> {
        if path.canonicalize().is_ok_and(|path| self.problem.canonicalize().is_ok_and(|problem| problem == path)) {
            return Err(Failure::in_file(path, "this is the problem file, and will not be overwritten"));
        }
        Output::check(path)
    }
}

/// Each of these replaces the experiment's own setting.
#[derive(Args)]
pub struct GridFlags {
    /// A built-in problem or a problem file; repeat for more
    #[arg(long, value_name = "NAME|FILE")]
    problem: Vec<String>,
    /// Make a problem of each of these values of a constant; repeat for more constants
    #[arg(long, value_name = "NAME=V1,V2")]
    define: Vec<String>,
    /// A preset, alone or with switches as in "2b+ order=depth"; repeat for more
    #[arg(long)]
    strategy: Vec<String>,
    /// A target ratio in (0, 1]; repeat for more [default: each problem's own]
    #[arg(long, value_parser = share_flag(setting::ratio), allow_negative_numbers = true)]
    ratio: Vec<f64>,
    /// Try each strategy with each of these values of a switch; repeat for more switches
    #[arg(long, value_name = "KEY=V1,V2", value_parser = setting::switch_values)]
    set: Vec<(String, Vec<String>)>,
    /// Threads for each run; repeat to compare [default: 1]
    #[arg(long, value_name = "N", value_parser = flag(setting::threads))]
    threads: Vec<u64>,
    /// Variables of problem files whose whole name matches become parameters
    #[arg(long, value_name = "REGEX")]
    universal: Option<String>,
    #[command(flatten)]
    effort: EffortFlags,
}

#[derive(Args)]
pub struct EffortFlags {
    /// Repetitions of each run
    #[arg(long, value_name = "N", value_parser = flag(setting::repetitions))]
    repeat: Option<u64>,
    /// The time limit of each run
    #[arg(long, value_name = "SECONDS", value_parser = flag(setting::seconds), allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Stop each run after this many evaluations, which is the same place on every run
    #[arg(long, value_name = "N", value_parser = count_flag(setting::evaluations), allow_negative_numbers = true)]
    work_limit: Option<u64>,
    /// The memory limit of each run
    #[arg(long, value_name = "MIB", value_parser = flag(setting::mebibytes))]
    memory_limit: Option<u64>,
}

fn unplaced<T>(value: T) -> Spanned<T> {
    Spanned::new(0..0, value)
}

pub fn given<T: Clone>(values: &[T]) -> Option<Vec<Spanned<T>>> {
    (!values.is_empty()).then(|| values.iter().cloned().map(unplaced).collect())
}

impl EffortFlags {
    pub fn grid(&self) -> Grid {
        Grid {
            repeat: self.repeat.map(unplaced),
            time_limit: self.time_limit.map(unplaced),
            work_limit: self.work_limit.map(unplaced),
            memory_limit: self.memory_limit.map(unplaced),
            ..Grid::default()
        }
    }
}

impl GridFlags {
    /// The plan of an experiment, or of these flags alone.
    pub fn plan(&self, experiment: Option<&Path>) -> Result<Plan> {
        self.plan_with(experiment, &Grid::default())
    }

    /// `defaults` has settings that come after the flags, and before the experiment's.
    fn plan_with(&self, experiment: Option<&Path>, defaults: &Grid) -> Result<Plan> {
        let mut set: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (key, values) in &self.set {
            set.entry(key.clone()).or_default().extend(values.iter().cloned());
        }
        let constants = value_lists("--define", &self.define)?.into_iter().map(|(name, values)| {
            (name.to_owned(), unplaced(values.into_iter().map(|value| unplaced(value.into())).collect()))
        });
        let flags = Grid {
            problems: given(&self.problem),
            strategies: given(&self.strategy),
            ratios: given(&self.ratio),
            threads: given(&self.threads),
            set: (!set.is_empty()).then(|| set.into_iter().map(|(key, values)| (key, unplaced(values))).collect()),
            universal: self.universal.clone(),
            define: Some(constants.collect()),
            ..self.effort.grid()
        };
        Plan::new(&experiment.map_or(Ok(Experiment::unnamed()), Experiment::find)?.overridden(&flags.or(defaults)))
    }

    /// The same flags again, for another command line.
    pub fn arguments(&self) -> Vec<String> {
        fn each(flag: &str, values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
            values.into_iter().map(|value| format!("--{flag}={value}")).collect()
        }
        let Self {
            problem,
            define,
            strategy,
            ratio,
            set,
            threads,
            universal,
            effort: EffortFlags { repeat, time_limit, work_limit, memory_limit },
        } = self;
        let set = set.iter().map(|(key, values)| format!("{key}={}", values.join(",")));
        let lists = [
            each("problem", problem),
            each("define", define),
            each("strategy", strategy),
            each("ratio", ratio),
            each("set", set),
            each("threads", threads),
        ];
        [
            lists.concat(),
            each("universal", universal),
            each("repeat", repeat),
            each("time-limit", time_limit),
            each("work-limit", work_limit),
            each("memory-limit", memory_limit),
        ]
        .concat()
    }
}

/// Where a command that both measures and reports puts its files.
#[derive(Args)]
pub struct OutputFlags {
    /// The results file; rows already in it are not measured again [default: results.csv in the report's folder]
    #[arg(long, value_name = "FILE.csv")]
    pub results: Option<PathBuf>,
    /// The folder for the report [default: paveall-out/EXPERIMENT]
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
}

impl OutputFlags {
    pub fn report_folder(&self, plan: &Plan) -> PathBuf {
        self.report.clone().unwrap_or_else(|| Path::new("paveall-out").join(crate::report::document::slug(&plan.name)))
    }

    pub fn results_file(&self, plan: &Plan) -> PathBuf {
        self.results.clone().unwrap_or_else(|| self.report_folder(plan).join("results.csv"))
    }
}

/// A grid whose runs may be counted in instructions.
#[derive(Args)]
pub struct CountableGridFlags {
    #[command(flatten)]
    grid: GridFlags,
    /// Count each solve's instructions with valgrind, and judge by them in place of time; --repeat is then 1 unless given
    #[arg(long)]
    pub instructions: bool,
}

impl CountableGridFlags {
    pub fn plan(&self, experiment: Option<&Path>) -> Result<Plan> {
        let once = Grid { repeat: self.instructions.then(|| unplaced(1)), ..Grid::default() };
        let plan = Plan { counts_instructions: self.instructions, ..self.grid.plan_with(experiment, &once)? };
        if self.instructions {
            if plan.runs.iter().any(|run| run.threads > 1) {
                return Err(Failure::input(
                    "--instructions needs runs on one thread, since waiting threads spin; add --threads 1",
                ));
            }
            require_valgrind()?;
        }
        Ok(plan)
    }
}

#[derive(Args)]
pub struct RegressionFlags {
    /// The relative change that counts: 0.1 is 10% [default: 0.1, or 0.02 for instructions]
    #[arg(long, value_name = "FRACTION", value_parser = share_flag(setting::positive))]
    threshold: Option<f64>,
    /// What may count as a regression
    #[arg(long, value_enum, default_value_t = Gate::All)]
    pub gate: Gate,
}

impl RegressionFlags {
    /// Instructions that were asked for take the place of time.
    pub fn rule(&self, counts_instructions: bool) -> Rule {
        let rule = Rule::of(if counts_instructions && self.gate == Gate::All { Gate::Instructions } else { self.gate });
        Rule { threshold: self.threshold.unwrap_or(rule.threshold), ..rule }
    }
}
