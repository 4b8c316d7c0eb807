//! An experiment as it is written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::setting;
use crate::failure::{Failure, Result};
use crate::files::text::{self, UNREADABLE};

const LIMIT_MIB: u64 = 1;
const FORMAT: u64 = 1;

macro_rules! shipped {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../experiments/", $name, ".toml")))),*] };
}

/// The experiments in `experiments/`, which `run` takes by name.
const SHIPPED: &[(&str, &str)] = shipped![
    "reproduce",
    "reproduce-full",
    "ablate",
    "ablate-fast",
    "hard",
    "field",
    "optima",
    "scaling",
    "satellite",
    "peers",
    "track"
];

/// Problems x values of constants x strategies x switch values x threads x ratios x repetitions. What a grid leaves
/// out comes from the top of its file, and then from the defaults.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    pub problems: Option<Vec<Located<String>>>,
    pub universal: Option<String>,
    pub define: Option<BTreeMap<String, Located<Vec<Located<toml::Value>>>>>,
    pub strategies: Option<Vec<Located<String>>>,
    pub set: Option<BTreeMap<String, Located<Vec<String>>>>,
    pub threads: Option<Vec<Located<u64>>>,
    /// For the problems that `problem_ratios` does not name.
    pub ratios: Option<Vec<Located<f64>>>,
    pub problem_ratios: Option<BTreeMap<String, Located<Vec<f64>>>>,
    pub repeat: Option<Located<u64>>,
    pub time_limit: Option<Located<f64>>,
    pub work_limit: Option<Located<u64>>,
    pub memory_limit: Option<Located<u64>>,

    // These belong at the top of a file only.
    pub format: Option<Located<u64>>,
    pub name: Option<Located<String>>,
    pub solvers: Option<BTreeMap<String, Located<Peer>>>,
    pub grid: Option<Vec<Located<Grid>>>,
}

/// A value with its place in the file; one from a flag has an empty place.
pub type Located<T> = Spanned<T>;

/// An external solver that speaks the worker protocol.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Peer {
    /// The program and its arguments. It runs in the experiment's folder, without a shell.
    pub command: Vec<String>,
    /// A script in `runners/` for `command`, which is then a Python interpreter.
    #[serde(default)]
    runner: Option<String>,
    /// Whether our strategies are run to the ratio that this solver really reached.
    #[serde(default)]
    pub sets_ratio: bool,
}

impl Peer {
    /// The same, with its runner's script in the command.
    pub(super) fn with_runner(&self) -> std::result::Result<Self, String> {
        let script = match self.runner.as_deref() {
            None => return Ok(self.clone()),
            Some("codac") => include_str!("../../runners/codac_runner.py"),
            Some(other) => return Err(format!("unknown runner `{other}`; the only one is `codac`")),
        };
        Ok(Self { command: [&self.command[..], &["-c".to_owned(), script.to_owned()]].concat(), runner: None, ..*self })
    }
}

impl Grid {
    /// This grid, with what it leaves out taken from `other`.
    pub fn or(&self, other: &Self) -> Self {
        // Ratios and switch values are inherited together, so that a grid's own are the ones that count.
        let ratios = if self.ratios.is_some() { self } else { other };
        Self {
            problems: self.problems.clone().or(other.problems.clone()),
            universal: self.universal.clone().or(other.universal.clone()),
            define: other
                .define
                .iter()
                .chain(&self.define)
                .cloned()
                .reduce(|theirs, own| theirs.into_iter().chain(own).collect()),
            strategies: self.strategies.clone().or(other.strategies.clone()),
            set: self.set.clone().or(other.set.clone()),
            threads: self.threads.clone().or(other.threads.clone()),
            ratios: ratios.ratios.clone(),
            problem_ratios: self.problem_ratios.clone().or(ratios.problem_ratios.clone()),
            repeat: self.repeat.clone().or(other.repeat.clone()),
            time_limit: self.time_limit.clone().or(other.time_limit.clone()),
            work_limit: self.work_limit.clone().or(other.work_limit.clone()),
            memory_limit: self.memory_limit.clone().or(other.memory_limit.clone()),
            ..Self::default()
        }
    }
}

#[derive(Default)]
pub struct Experiment {
    pub name: String,
    /// What relative paths start from.
    pub folder: PathBuf,
    pub grids: Vec<Grid>,
    pub solvers: BTreeMap<String, Located<Peer>>,
    /// Problems to use in place of built-in ones of the same name, or beside them.
    pub substitutes: Vec<PathBuf>,
    path: PathBuf,
    text: String,
}

impl Experiment {
    /// An experiment that flags alone describe.
    pub fn unnamed() -> Self {
        Self { name: "run".to_owned(), grids: vec![Grid::default()], ..Self::default() }
    }

    /// A shipped experiment's name, or else a file.
    pub fn find(name_or_path: &Path) -> Result<Self> {
        match SHIPPED.iter().find(|(name, _)| Path::new(name) == name_or_path) {
            Some((_, text)) => Self::parse(name_or_path, (*text).to_owned()),
            None if name_or_path.exists() || name_or_path.extension().is_some() => {
                Self::parse(name_or_path, text::read(name_or_path, LIMIT_MIB)?)
            }
            None => Err(Failure::in_file(
                name_or_path,
                format!("no such file; the shipped experiments are {}", Self::shipped_names().join(", ")),
            )),
        }
    }

    pub fn shipped_names() -> Vec<&'static str> {
        SHIPPED.iter().map(|(name, _)| *name).collect()
    }

    fn parse(path: &Path, text: String) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut experiment = Self { name, folder, path: path.to_owned(), text, ..Self::default() };
        if experiment.text.trim().is_empty() {
            return Err(Failure::in_file(path, "this file is empty"));
        }
        let top = experiment.top_grid()?;
        if let Some(format) = top.format.as_ref().filter(|format| *format.get_ref() != FORMAT) {
            return Err(experiment.fault(format, format!("this paveall reads format {FORMAT}")));
        }
        if let Some(name) = &top.name {
            experiment.name = experiment.readable(name)?.to_owned();
        }
        for grid in top.grid.iter().flatten() {
            let inner = grid.get_ref();
            if inner.format.is_some() || inner.name.is_some() || inner.solvers.is_some() || inner.grid.is_some() {
                return Err(
                    experiment.fault(grid, "`format`, `name` and `solvers` belong at the top, before any [[grid]]")
                );
            }
            experiment.grids.push(inner.or(&top));
        }
        if experiment.grids.is_empty() {
            experiment.grids.push(top.or(&Grid::default()));
        }
        experiment.solvers = top.solvers.unwrap_or_default();
        Ok(experiment)
    }

    /// Lets the settings in `flags` replace those of every grid.
    pub fn overridden(mut self, flags: &Grid) -> Self {
        self.grids = self.grids.iter().map(|grid| flags.or(grid)).collect();
        self
    }

    fn top_grid(&mut self) -> Result<Grid> {
        toml::from_str(&self.text).or_else(|_| {
            self.text = self.text.split_inclusive('\n').map(with_plain_spaces).collect();
            toml::from_str(&self.text).map_err(|error| self.syntax_error(&error))
        })
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Failure {
        let span = error.span().unwrap_or(0..1);
        let start = self.text.get(..span.start).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
        let help = match self.text[start..].lines().next().unwrap_or_default() {
            line if line.contains(['“', '”', '‘', '’']) => "; quotation marks must be straight",
            line if line.contains('%') => "; a ratio is a fraction, such as 0.99",
            _ => "",
        };
        self.fault(&Spanned::new(span, ()), format!("{}{help}", error.message()))
    }

    /// Bad input at a value's place, with the line and a caret.
    pub(super) fn fault<T>(&self, value: &Located<T>, cause: impl std::fmt::Display) -> Failure {
        let Some(before) = self.text.get(..value.span().start).filter(|_| value.span() != (0..0)) else {
            return Failure::input(cause);
        };
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let (line, indent) = (self.text[start..].lines().next().unwrap_or_default(), before[start..].chars().count());
        let excerpt =
            if line.len() <= 200 { format!("\n    {line}\n    {}^", " ".repeat(indent)) } else { String::new() };
        Failure::at_line(&self.path, before.matches('\n').count() + 1, format!("{cause}{excerpt}"))
    }

    pub(super) fn checked<T: Copy>(
        &self,
        value: &Located<T>,
        check: fn(T) -> std::result::Result<T, String>,
    ) -> Result<T> {
        check(*value.get_ref()).map_err(|cause| self.fault(value, cause))
    }

    pub(super) fn readable<'a>(&self, text: &'a Located<String>) -> Result<&'a str> {
        if text.get_ref().contains(UNREADABLE) {
            return Err(self.fault(text, "this text is not valid UTF-8; save the file as UTF-8"));
        }
        Ok(text.get_ref())
    }

    /// A constant's value as a problem file would have it. A decimal keeps the digits that were written.
    pub(super) fn constant_value(&self, value: &Located<toml::Value>) -> Result<String> {
        match value.get_ref() {
            toml::Value::String(text) => Ok(text.trim().to_owned()),
            toml::Value::Integer(number) => Ok(number.to_string()),
            toml::Value::Float(_) => Ok(self.text[value.span()].replace('_', "")),
            _ => Err(self.fault(value, "expected a number, or an expression in quotes such as \"pi/4\"")),
        }
    }

    pub(super) fn checked_ratios(&self, ratios: &Located<Vec<f64>>) -> Result<Vec<f64>> {
        ratios.get_ref().iter().map(|&ratio| setting::ratio(ratio).map_err(|cause| self.fault(ratios, cause))).collect()
    }
}

/// Text pasted from a page or a word processor has spaces that TOML refuses. Those in strings stay.
fn with_plain_spaces(line: &str) -> String {
    let mut quote = None;
    let plain = |character: char| {
        if matches!(character, '"' | '\'') && quote.is_none_or(|open| open == character) {
            quote = quote.xor(Some(character));
        }
        let is_odd_space = !character.is_ascii() && (character.is_whitespace() || character == '\u{200b}');
        if is_odd_space && quote.is_none() { ' ' } else { character }
    };
    line.chars().map(plain).collect()
}
