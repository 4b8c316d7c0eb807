//! From an experiment's grids to its cells.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use paveall_problems::{Benchmark, KnownOptimum};
use paveall_solver::{OptimizeError, Solver, Strategy};

use super::roster::{self, Listed};
use super::run::{Run, Subject};
use super::setting;
use super::spec::{Experiment, Grid, Located};
use crate::console;
use crate::failure::{Failure, Result};
use crate::files::instance::{Instance, benchmark_with_hash, of_the_paper, optimum_with_hash};
use crate::results::OPTIMIZE;

const MOST_ROWS: u64 = 1_000_000;
const DEFAULT_REPEAT: u64 = 5;
const DEFAULT_SECONDS: f64 = 60.0;
const DEFAULT_MIB: u64 = 1024;
/// Tolerances of 1e-4 and 1e-6.
const OPTIMIZING_RATIOS: [f64; 2] = [0.9999, 0.999999];

/// The last repetition of each cell.
pub(super) fn cells(experiment: &Experiment) -> Result<Vec<Run>> {
    let problems = roster::problems(experiment)?;
    let mut builder = Builder {
        experiment,
        problems: &problems,
        places: HashMap::new(),
        cells: Vec::new(),
        rows: 0,
        warnings: BTreeSet::new(),
        warned: BTreeSet::new(),
        misfits: Vec::new(),
    };
    experiment.grids.iter().zip(&problems).try_for_each(|(grid, problems)| builder.add(grid, problems))?;
    let has_no_cell = |(name, _): &(String, Failure)| builder.cells.iter().all(|cell| cell.instance.name != *name);
    let (unmeasured, _): (Vec<_>, Vec<_>) = std::mem::take(&mut builder.misfits).into_iter().partition(has_no_cell);
    let were_asked_for = experiment.grids.iter().any(|grid| is_from_flags(&grid.problems));
    if let Some((_, failure)) = unmeasured.into_iter().next().filter(|_| were_asked_for || builder.cells.is_empty()) {
        return Err(failure);
    }
    builder.warnings.iter().for_each(console::warn);
    Ok(builder.cells)
}

fn is_from_flags(list: &Option<Vec<Located<String>>>) -> bool {
    list.iter().flatten().any(|item| item.span().is_empty())
}

struct Builder<'a> {
    experiment: &'a Experiment,
    /// For each grid.
    problems: &'a [Vec<Listed>],
    /// Where each problem, subject and thread count is in `cells`: once for each work limit.
    places: HashMap<(String, String, u64), Vec<usize>>,
    cells: Vec<Run>,
    rows: u64,
    warnings: BTreeSet<String>,
    /// The hashes of the problems whose own warnings have been given.
    warned: BTreeSet<String>,
    /// Each problem that was left out of a grid for not suiting its strategy, with the cause.
    misfits: Vec<(String, Failure)>,
}

impl Builder<'_> {
    fn add(&mut self, grid: &Grid, problems: &[Listed]) -> Result {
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
        let work_limit =
            grid.work_limit.as_ref().map(|value| experiment.checked(value, setting::evaluations)).transpose()?;
        let thread_counts = match &grid.threads {
            Some(counts) => {
                counts.iter().map(|count| experiment.checked(count, setting::threads)).collect::<Result<_>>()?
            }
            None => vec![1],
        };
        let (subjects, optimizer) = (self.subjects(grid)?, [Subject { name: OPTIMIZE.to_owned(), peer: None }]);
        for (name, ratios) in grid.problem_ratios.iter().flatten() {
            if Benchmark::named(name).is_none()
                && KnownOptimum::named(name).is_none()
                && self.problems.iter().flatten().all(|problem| !problem.names().contains(&name.as_str()))
                && !is_from_flags(&grid.problems)
            {
                return Err(experiment.fault(ratios, format!("`{name}` is not one of the experiment's problems")));
            }
        }
        for problem in problems {
            let Instance { hash, problem: parsed, .. } = &*problem.instance;
            let is_for_optimizing =
                optimum_with_hash(&problem.original.hash).is_some() || parsed.constraint_count() == 0;
            let subjects = if grid.strategies.is_none() && is_for_optimizing { &optimizer[..] } else { &subjects };
            if self.warned.insert(hash.clone()) {
                problem.instance.warn(subjects.iter().all(|subject| subject.name == OPTIMIZE));
            }
            for (subject, &threads) in
                subjects.iter().flat_map(|subject| thread_counts.iter().map(move |threads| (subject, threads)))
            {
                let is_optimizing = subject.name == OPTIMIZE && subject.peer.is_none();
                let fit = match (is_optimizing, parsed.has_objective()) {
                    (true, true) => Ok(()),
                    (true, false) => Err(Failure::in_file(&problem.instance.path, OptimizeError::NoObjective)),
                    (false, _) => problem.instance.require_constraints(),
                };
                match fit {
                    // A flag goes into every grid, so nobody chose this pair.
                    Err(failure) if is_from_flags(&grid.problems) != is_from_flags(&grid.strategies) => {
                        self.misfits.push((problem.instance.name.clone(), failure));
                        continue;
                    }
                    fit => fit?,
                }
                let ratios = self.ratios(grid, problem, is_optimizing)?;
                let (instance, subject) = (Rc::clone(&problem.instance), subject.clone());
                self.merge(Run {
                    instance,
                    subject,
                    threads,
                    ratios,
                    repetition,
                    time_limit,
                    work_limit,
                    memory_limit,
                })?;
            }
        }
        Ok(())
    }

    /// A cell that two grids share is measured once, with all their ratios and the larger limits of time
    /// and memory. Another work limit asks another question, and so makes another run.
    fn merge(&mut self, run: Run) -> Result {
        self.rows += run.repetition * run.ratios.len() as u64;
        if self.rows > MOST_ROWS {
            return Err(Failure::input(format!("the experiment has more than the limit of {MOST_ROWS} rows")));
        }
        if run.ratios.is_empty() {
            return Ok(());
        }
        let places = self.places.entry((run.instance.name.clone(), run.subject.name.clone(), run.threads)).or_default();
        let (same, others): (Vec<usize>, Vec<usize>) =
            places.iter().partition(|&&place| self.cells[place].work_limit == run.work_limit);
        if let Some(ratio) =
            run.ratios.iter().find(|ratio| others.iter().any(|&other| self.cells[other].ratios.contains(ratio)))
        {
            return Err(Failure::input(format!(
                "{} with {} at {ratio} is in two grids with different work limits; give it one",
                run.instance.name, run.subject.name
            )));
        }
        let place = same.first().copied().unwrap_or_else(|| {
            places.push(self.cells.len());
            self.cells.push(run.clone());
            self.cells.len() - 1
        });
        let cell = &mut self.cells[place];
        cell.ratios.extend(run.ratios);
        cell.ratios.sort_by(f64::total_cmp);
        cell.ratios.dedup();
        cell.repetition = cell.repetition.max(run.repetition);
        cell.time_limit = cell.time_limit.max(run.time_limit);
        cell.memory_limit = cell.memory_limit.max(run.memory_limit);
        Ok(())
    }

    fn subjects(&mut self, grid: &Grid) -> Result<Vec<Subject>> {
        let default = vec![Located::new(0..0, Strategy::default().to_string())];
        let mut subjects = Vec::new();
        for written in grid.strategies.as_ref().unwrap_or(&default) {
            let name = self.experiment.readable(written)?;
            let Some(peer) = self.experiment.solvers.get(name) else {
                if name == OPTIMIZE {
                    subjects.push(Subject { name: name.to_owned(), peer: None });
                    continue;
                }
                let strategy = name.parse().map_err(|error| self.experiment.fault(written, error))?;
                let variants = self.variants(grid, strategy)?;
                let keys =
                    grid.set.iter().flatten().map(|(key, _)| key.as_str()).chain(setting::written_switches(name));
                self.warnings.extend(keys.filter_map(|key| setting::idle_switch(key, &variants)));
                subjects.extend(variants.iter().map(|variant| Subject { name: variant.to_string(), peer: None }));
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

    fn ratios(&self, grid: &Grid, problem: &Listed, is_optimizing: bool) -> Result<Vec<f64>> {
        if let Some(ratios) = problem.names().iter().find_map(|&name| grid.problem_ratios.as_ref()?.get(name)) {
            return self.experiment.checked_ratios(ratios);
        }
        match (&grid.ratios, of_the_paper(&problem.stem).or_else(|| benchmark_with_hash(&problem.original.hash))) {
            (Some(ratios), _) => ratios.iter().map(|ratio| self.experiment.checked(ratio, setting::ratio)).collect(),
            (None, _) if is_optimizing => Ok(OPTIMIZING_RATIOS.into()),
            (None, Some(benchmark)) => Ok(benchmark.ratios.clone()),
            (None, None) => Ok(vec![0.5, 0.9, Solver::DEFAULT_RATIO]),
        }
    }
}
