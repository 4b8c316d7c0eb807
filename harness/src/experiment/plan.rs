//! An experiment expanded to the runs that measure it, in the order that they are made.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::str::FromStr;

use paveall_problems::Benchmark;
use paveall_solver::{Solver, Strategy};

use super::setting;
use super::spec::{Experiment, Grid, Located, Peer};
use crate::failure::{Failure, Result};
use crate::files::instance::Instance;

const MOST_ROWS: u64 = 1_000_000;
const DEFAULT_REPEAT: u64 = 5;
const DEFAULT_SECONDS: f64 = 60.0;
const DEFAULT_MIB: u64 = 1024;

/// What is measured: one of our strategies, or an external solver.
#[derive(Clone, Debug)]
pub struct Subject {
    pub name: String,
    pub peer: Option<Peer>,
}

impl Subject {
    pub fn sets_ratio(&self) -> bool {
        self.peer.as_ref().is_some_and(|peer| peer.sets_ratio)
    }
}

/// One process. It passes each ratio on its way, and gives a row for each.
#[derive(Clone, Debug)]
pub struct Run {
    pub instance: Rc<Instance>,
    pub subject: Subject,
    pub threads: u64,
    /// In rising order.
    pub ratios: Vec<f64>,
    pub repetition: u64,
    pub time_limit: f64,
    pub memory_limit: u64,
}

pub struct Plan {
    pub name: String,
    pub folder: PathBuf,
    pub runs: Vec<Run>,
}

/// The `index`th of `count` parts of a plan, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected K/N with K from 1 to N, such as 2/8")
    }
}

impl Plan {
    pub fn new(experiment: &Experiment) -> Result<Self> {
        let mut builder =
            Builder { experiment, loaded: HashMap::new(), places: HashMap::new(), cells: Vec::new(), rows: 0 };
        experiment.grids.iter().try_for_each(|grid| builder.add(grid))?;
        if builder.cells.is_empty() {
            return Err(Failure::input("the experiment has no cell: one of its lists is empty"));
        }
        Ok(Self { name: experiment.name.clone(), folder: experiment.folder.clone(), runs: interleave(builder.cells) })
    }

    /// Deals the runs out in turn, so that each shard gets a like mix.
    pub fn shard(&self, shard: Shard) -> Result<Self> {
        if shard.count > 1 && self.runs.iter().any(|run| run.subject.sets_ratio()) {
            return Err(Failure::input(
                "an experiment in which a solver `sets_ratio` cannot be sharded; split it by --problem",
            ));
        }
        let runs = self.runs.iter().skip(shard.index - 1).step_by(shard.count).cloned().collect();
        Ok(Self { name: self.name.clone(), folder: self.folder.clone(), runs })
    }

    /// The runs, grouped by problem, subject and thread count, in order of first use.
    pub fn by_cell(&self) -> Vec<Vec<&Run>> {
        grouped(self.runs.iter(), |run| (&run.instance.name, &run.subject.name, run.threads))
    }

    /// The problems, in order of first use.
    pub fn instances(&self) -> Vec<&Instance> {
        grouped(self.runs.iter(), |run| &run.instance.name).iter().map(|runs| &*runs[0].instance).collect()
    }
}

/// Items with equal keys together, in order of first appearance.
fn grouped<T, K: Eq + Hash>(items: impl Iterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let (mut groups, mut places) = (Vec::<Vec<T>>::new(), HashMap::new());
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(item);
    }
    groups
}

/// Each repetition goes through every cell before the next starts, so that a slow spell of the
/// machine touches all cells alike. A problem's strategies run side by side, in rotating order.
fn interleave(cells: Vec<Run>) -> Vec<Run> {
    let mut problems = grouped(cells.into_iter(), |cell| cell.instance.name.clone());
    let mut runs = Vec::new();
    for repetition in 1.. {
        problems.iter_mut().for_each(|cells| cells.retain(|cell| cell.repetition >= repetition));
        problems.retain(|cells| !cells.is_empty());
        if problems.is_empty() {
            break;
        }
        for cells in &mut problems {
            let start = runs.len();
            runs.extend(cells.iter().map(|cell| Run { repetition, ..cell.clone() }));
            runs[start..].sort_by_key(|run| !run.subject.sets_ratio());
            cells.rotate_left(1);
        }
    }
    runs
}

struct Builder<'a> {
    experiment: &'a Experiment,
    loaded: HashMap<(PathBuf, Option<String>), Rc<Instance>>,
    /// Where each problem, subject and thread count is in `cells`.
    places: HashMap<(String, String, u64), usize>,
    /// The last repetition of each.
    cells: Vec<Run>,
    rows: u64,
}

impl Builder<'_> {
    fn add(&mut self, grid: &Grid) -> Result {
        let experiment = self.experiment;
        let repetition =
            grid.repeat.as_ref().map_or(Ok(DEFAULT_REPEAT), |value| experiment.checked(value, setting::repetitions))?;
        let time_limit = grid
            .time_limit
            .as_ref()
            .map_or(Ok(DEFAULT_SECONDS), |value| experiment.checked(value, setting::seconds))?;
        let memory_limit = grid
            .memory_limit
            .as_ref()
            .map_or(Ok(DEFAULT_MIB), |value| experiment.checked(value, setting::mebibytes))?;
        let thread_counts = match &grid.threads {
            Some(counts) => {
                counts.iter().map(|count| experiment.checked(count, setting::threads)).collect::<Result<_>>()?
            }
            None => vec![1],
        };
        let subjects = self.subjects(grid)?;
        let instances = self.instances(grid)?;
        for (name, ratios) in grid.problem_ratios.iter().flatten() {
            if Benchmark::named(name).is_none()
                && self.loaded.values().all(|instance| instance.name != *name)
                && !self.is_overridden(grid)
            {
                return Err(experiment.fault(ratios, format!("`{name}` is not one of the experiment's problems")));
            }
        }
        for instance in instances {
            let ratios = self.ratios(grid, &instance)?;
            for (subject, &threads) in
                subjects.iter().flat_map(|subject| thread_counts.iter().map(move |threads| (subject, threads)))
            {
                let (instance, subject, ratios) = (Rc::clone(&instance), subject.clone(), ratios.clone());
                self.merge(Run { instance, subject, threads, ratios, repetition, time_limit, memory_limit })?;
            }
        }
        Ok(())
    }

    /// Whether the grid's problems come from flags, so that the file may name others.
    fn is_overridden(&self, grid: &Grid) -> bool {
        grid.problems.iter().flatten().any(|problem| problem.span().is_empty())
    }

    /// A cell that two grids share is measured once, with all their ratios and the larger limits.
    fn merge(&mut self, run: Run) -> Result {
        self.rows += run.repetition * run.ratios.len() as u64;
        if self.rows > MOST_ROWS {
            return Err(Failure::input(format!("the experiment has more than the limit of {MOST_ROWS} rows")));
        }
        if run.ratios.is_empty() {
            return Ok(());
        }
        let place = *self
            .places
            .entry((run.instance.name.clone(), run.subject.name.clone(), run.threads))
            .or_insert(self.cells.len());
        if place == self.cells.len() {
            self.cells.push(run.clone());
        }
        let cell = &mut self.cells[place];
        cell.ratios.extend(run.ratios);
        cell.ratios.sort_by(f64::total_cmp);
        cell.ratios.dedup();
        cell.repetition = cell.repetition.max(run.repetition);
        cell.time_limit = cell.time_limit.max(run.time_limit);
        cell.memory_limit = cell.memory_limit.max(run.memory_limit);
        Ok(())
    }

    fn subjects(&self, grid: &Grid) -> Result<Vec<Subject>> {
        let default = vec![Located::new(0..0, Strategy::default().to_string())];
        let mut subjects = Vec::new();
        for written in grid.strategies.as_ref().unwrap_or(&default) {
            let name = self.experiment.readable(written)?;
            let Some(peer) = self.experiment.solvers.get(name) else {
                let strategy = name.parse().map_err(|error| self.experiment.fault(written, error))?;
                subjects.extend(
                    self.variants(grid, strategy)?
                        .iter()
                        .map(|variant| Subject { name: variant.to_string(), peer: None }),
                );
                continue;
            };
            let is_word = !name.is_empty()
                && !name.contains(|character: char| character.is_whitespace() || character.is_control());
            if name.parse::<Strategy>().is_ok() || !is_word || peer.get_ref().command.is_empty() {
                return Err(self
                    .experiment
                    .fault(peer, "an external solver needs a command, and a one-word name that is not a preset's"));
            }
            let resolved = peer.get_ref().with_runner().map_err(|cause| self.experiment.fault(peer, cause))?;
            subjects.push(Subject { name: name.to_owned(), peer: Some(resolved) });
        }
        Ok(subjects)
    }

    /// `strategy` with each combination of the grid's switch values.
    fn variants(&self, grid: &Grid, strategy: Strategy) -> Result<Vec<Strategy>> {
        let mut variants = vec![strategy];
        for (key, values) in grid.set.iter().flatten() {
            let mut combined = Vec::new();
            for (mut variant, value) in
                variants.iter().flat_map(|variant| values.get_ref().iter().map(move |value| (variant.clone(), value)))
            {
                variant.set(key, value).map_err(|error| self.experiment.fault(values, error))?;
                combined.push(variant);
            }
            // Repeated values would multiply without bound.
            let mut seen = std::collections::HashSet::new();
            combined.retain(|variant| seen.insert(variant.clone()));
            variants = combined;
        }
        Ok(variants)
    }

    fn instances(&mut self, grid: &Grid) -> Result<Vec<Rc<Instance>>> {
        let experiment = self.experiment;
        let universal = grid.universal.as_deref();
        let Some(problems) = &grid.problems else {
            let built_in = Benchmark::all().iter().map(|benchmark| Path::new(&benchmark.name));
            let extra = experiment.substitutes.iter().filter(|path| stands_for(path).is_none()).map(PathBuf::as_path);
            return built_in.chain(extra).map(|path| self.load(path, Path::new(""), universal)).collect();
        };
        let mut instances = Vec::new();
        for written in problems {
            // A path from a flag starts from the working folder.
            let folder = if written.span().is_empty() { Path::new("") } else { &experiment.folder };
            let instance = self.load(Path::new(experiment.readable(written)?), folder, universal);
            instances.push(instance.map_err(|failure| experiment.fault(written, failure))?);
        }
        Ok(instances)
    }

    fn load(&mut self, name_or_path: &Path, folder: &Path, universal: Option<&str>) -> Result<Rc<Instance>> {
        let key = (folder.join(name_or_path), universal.map(str::to_owned));
        if let Some(instance) = self.loaded.get(&key) {
            return Ok(Rc::clone(instance));
        }
        let benchmark = name_or_path.to_str().and_then(Benchmark::named).map(|benchmark| benchmark.name.as_str());
        let instance = match self
            .experiment
            .substitutes
            .iter()
            .zip(benchmark.iter().cycle())
            .find(|(path, name)| stands_for(path) == Some(name))
        {
            Some((path, name)) => Instance { name: (*name).to_owned(), ..Instance::read(path, universal)? },
            // Built-in problems declare their own parameters.
            None => Instance::find(name_or_path, folder, universal.filter(|_| benchmark.is_none()))?,
        };
        if self.loaded.values().any(|other| other.name == instance.name && other.hash != instance.hash) {
            return Err(Failure::input(format!(
                "two different problems are both named `{}`; rename one file",
                instance.name
            )));
        }
        Ok(Rc::clone(self.loaded.entry(key).or_insert(Rc::new(instance))))
    }

    fn ratios(&self, grid: &Grid, instance: &Instance) -> Result<Vec<f64>> {
        if let Some(ratios) = grid.problem_ratios.as_ref().and_then(|named| named.get(&instance.name)) {
            return self.experiment.checked_ratios(ratios);
        }
        match (&grid.ratios, Benchmark::named(&instance.name)) {
            (Some(ratios), _) => ratios.iter().map(|ratio| self.experiment.checked(ratio, setting::ratio)).collect(),
            (None, Some(benchmark)) => Ok(benchmark.ratios.clone()),
            (None, None) => Ok(vec![0.5, 0.9, Solver::DEFAULT_RATIO]),
        }
    }
}

/// The built-in problem that a file is named after.
fn stands_for(path: &Path) -> Option<&'static str> {
    Benchmark::named(path.file_stem()?.to_str()?).map(|benchmark| benchmark.name.as_str())
}
