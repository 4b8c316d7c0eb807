//! Flags that several commands share.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use toml::Spanned;

use crate::analysis::comparison::{DEFAULT_THRESHOLD, Gate};
use crate::experiment::setting::{self, count_flag, flag, share_flag};
use crate::experiment::{Experiment, Grid, Plan};
use crate::failure::{Failure, Result};
use crate::files::instance::Instance;

#[derive(Args)]
pub struct ProblemFlags {
    /// A built-in problem or a problem file
    #[arg(value_name = "NAME|FILE")]
    pub problem: PathBuf,
    /// Variables whose whole name matches become parameters
    #[arg(long, value_name = "REGEX")]
    universal: Option<String>,
}

impl ProblemFlags {
    pub fn instance(&self) -> Result<Instance> {
        Instance::find(&self.problem, Path::new(""), self.universal.as_deref())
    }
}

/// Each of these replaces the experiment's own setting.
#[derive(Args)]
pub struct GridFlags {
    /// A built-in problem or a problem file; repeat for more
    #[arg(long, value_name = "NAME|FILE")]
    problem: Vec<String>,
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
        let mut set: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (key, values) in &self.set {
            set.entry(key.clone()).or_default().extend(values.iter().cloned());
        }
        let flags = Grid {
            problems: given(&self.problem),
            strategies: given(&self.strategy),
            ratios: given(&self.ratio),
            threads: given(&self.threads),
            set: (!set.is_empty()).then(|| set.into_iter().map(|(key, values)| (key, unplaced(values))).collect()),
            universal: self.universal.clone(),
            ..self.effort.grid()
        };
        Plan::new(&experiment.map_or(Ok(Experiment::unnamed()), Experiment::find)?.overridden(&flags))
    }

    /// The same flags again, for another command line.
    pub fn arguments(&self) -> Vec<String> {
        fn each(flag: &str, values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
            values.into_iter().map(|value| format!("--{flag}={value}")).collect()
        }
        let Self {
            problem,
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

#[derive(Args)]
pub struct RegressionFlags {
    /// The relative change that counts: 0.1 is 10%
    #[arg(long, value_name = "FRACTION", default_value_t = DEFAULT_THRESHOLD, value_parser = share_flag(setting::positive))]
    pub threshold: f64,
    /// What may count as a regression
    #[arg(long, value_enum, default_value_t = Gate::All)]
    pub gate: Gate,
}

/// Splits `a=1,b(1,2)=[3,4]` at the commas that are outside brackets.
pub fn assignments<'a>(flag: &str, texts: &'a [String]) -> Result<Vec<(&'a str, &'a str)>> {
    let parts = texts.iter().flat_map(|text| {
        let mut depth = 0;
        text.split(move |character| {
            depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
            character == ',' && depth == 0
        })
    });
    let malformed =
        |part: &str| Failure::input(format!("{flag}: expected NAME=VALUE, found `{part}`; a decimal needs a point"));
    parts
        .map(|part| {
            part.split_once('=').map(|(name, value)| (name.trim(), value.trim())).ok_or_else(|| malformed(part))
        })
        .collect()
}
