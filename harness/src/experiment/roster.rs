//! The problems of an experiment: each read once, and given a name that no other has.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use paveall_problems::Benchmark;
use paveall_solver::Reader;

use super::spec::{Experiment, Grid};
use crate::console::printable;
use crate::failure::{Failure, Result};
use crate::files::instance::{Instance, built_in, of_the_paper};

/// Of one grid, once the values of its constants are combined.
const MOST_PROBLEMS: usize = 10_000;

#[derive(Clone)]
pub(super) struct Listed {
    pub(super) instance: Rc<Instance>,
    /// The same before any constant was defined.
    pub(super) original: Rc<Instance>,
    /// Its name if it were alone.
    pub(super) stem: String,
}

impl Listed {
    /// What an experiment may call it, most exactly first.
    pub(super) fn names(&self) -> [&str; 3] {
        [&self.instance.name, &self.original.name, &self.stem]
    }
}

/// The problems of each grid.
pub(super) fn problems(experiment: &Experiment) -> Result<Vec<Vec<Listed>>> {
    let mut roster = Roster { experiment, places: HashMap::new(), read: Vec::new() };
    let grids = experiment.grids.iter().map(|grid| roster.of_grid(grid)).collect::<Result<Vec<_>>>()?;
    let stems: Vec<_> = roster.read.iter().map(|(_, instance)| instance.name.clone()).collect();
    tell_apart(&mut roster.read)?;
    let listed: Vec<_> = roster
        .read
        .into_iter()
        .zip(stems)
        .map(|((_, instance), stem)| {
            let instance = Rc::new(instance);
            Listed { original: Rc::clone(&instance), instance, stem }
        })
        .collect();
    let of_grid = |(places, grid): (&Vec<usize>, &Grid)| {
        with_constants(experiment, grid, places.iter().map(|&place| listed[place].clone()).collect())
    };
    grids.iter().zip(&experiment.grids).map(of_grid).collect()
}

/// Each problem with each combination of the values that the grid gives its constants.
fn with_constants(experiment: &Experiment, grid: &Grid, problems: Vec<Listed>) -> Result<Vec<Listed>> {
    let Some((_, first_list)) = grid.define.iter().flatten().next() else { return Ok(problems) };
    let mut combinations = vec![Vec::new()];
    for (name, values) in grid.define.iter().flatten() {
        if values.get_ref().is_empty() || problems.len() * combinations.len() * values.get_ref().len() > MOST_PROBLEMS {
            let cause = format!("the values of constants must give from 1 to {MOST_PROBLEMS} problems");
            return Err(experiment.fault(values, cause));
        }
        let mut longer = Vec::new();
        for (combination, value) in
            combinations.iter().flat_map(|own| values.get_ref().iter().map(move |value| (own, value)))
        {
            longer.push([&combination[..], &[(name.as_str(), experiment.constant_value(value)?)]].concat());
        }
        combinations = longer;
    }
    let define = |problem: &Listed, combination: &Vec<(&str, String)>| {
        let constants: Vec<_> = combination.iter().map(|(name, value)| (*name, value.as_str())).collect();
        let instance = problem
            .original
            .defined(&constants, Reader::new())
            .map_err(|failure| experiment.fault(first_list, failure))?;
        Ok(Listed { instance: Rc::new(instance), ..problem.clone() })
    };
    problems.iter().flat_map(|problem| combinations.iter().map(|combination| define(problem, combination))).collect()
}

struct Roster<'a> {
    experiment: &'a Experiment,
    /// Where each path and universal pattern is in `read`.
    places: HashMap<(PathBuf, Option<String>), usize>,
    read: Vec<(PathBuf, Instance)>,
}

impl Roster<'_> {
    fn of_grid(&mut self, grid: &Grid) -> Result<Vec<usize>> {
        let (experiment, universal) = (self.experiment, grid.universal.as_deref());
        let Some(problems) = &grid.problems else {
            let built_in = Benchmark::all().iter().map(|benchmark| Path::new(&benchmark.name));
            let extra = experiment.substitutes.iter().filter(|path| stands_for(path).is_none()).map(PathBuf::as_path);
            return built_in.chain(extra).map(|path| self.load(path, Path::new(""), universal)).collect();
        };
        let mut places = Vec::new();
        for written in problems {
            // A path from a flag starts from the working folder.
            let folder = if written.span().is_empty() { Path::new("") } else { &experiment.folder };
            let place = self.load(Path::new(experiment.readable(written)?), folder, universal);
            places.push(place.map_err(|failure| experiment.fault(written, failure))?);
        }
        Ok(places)
    }

    fn load(&mut self, name_or_path: &Path, folder: &Path, universal: Option<&str>) -> Result<usize> {
        let key = (folder.join(name_or_path), universal.map(str::to_owned));
        if let Some(&place) = self.places.get(&key) {
            return Ok(place);
        }
        let benchmark = built_in(name_or_path, folder).map(|(name, _)| name);
        let mut substitutes = self.experiment.substitutes.iter();
        let instance = match benchmark
            .and_then(|name| substitutes.find(|path| stands_for(path) == Some(name)).zip(benchmark))
        {
            Some((path, name)) => Instance { name: name.to_owned(), ..Instance::read(path, universal, Reader::new())? },
            // Built-in problems declare their own parameters.
            None => Instance::find(name_or_path, folder, universal.filter(|_| benchmark.is_none()), Reader::new())?,
        };
        self.places.insert(key, self.read.len());
        self.read.push((name_or_path.to_owned(), instance));
        Ok(self.read.len() - 1)
    }
}

/// Gives different problems of one name as many of their folders as tell them apart, or else their extensions.
fn tell_apart(read: &mut [(PathBuf, Instance)]) -> Result {
    let mut namesakes: BTreeMap<_, Vec<_>> = BTreeMap::new();
    read.iter_mut().for_each(|entry| namesakes.entry(entry.1.name.clone()).or_default().push(entry));
    for (stem, group) in &mut namesakes {
        let with_folders = |count: usize| {
            let name = |path: &Path| {
                let folders = path.parent().into_iter().flatten().rev().take(count);
                folders.fold(stem.clone(), |name, folder| {
                    format!("{}/{name}", folder.to_string_lossy().trim_end_matches('/'))
                })
            };
            group.iter().map(|(path, _)| name(path)).collect::<Vec<_>>()
        };
        let file_names =
            group.iter().map(|(path, _)| path.file_name().unwrap_or_default().to_string_lossy().into_owned());
        let deepest = group.iter().map(|(path, _)| path.iter().count()).max().unwrap_or(0);
        let are_apart = |names: &Vec<String>| {
            let mut hashes = HashMap::new();
            names
                .iter()
                .zip(group.iter())
                .all(|(name, (_, instance))| *hashes.entry(name).or_insert(&instance.hash) == &instance.hash)
        };
        let names = (0..deepest).map(with_folders).chain([file_names.collect()]).find(are_apart).ok_or_else(|| {
            Failure::input(format!(
                "`{stem}` is read with two universal patterns; copy the file to another name for one"
            ))
        })?;
        group.iter_mut().zip(names).for_each(|((_, instance), name)| instance.name = printable(&name));
    }
    Ok(())
}

/// The built-in problem that a file is named after.
fn stands_for(path: &Path) -> Option<&'static str> {
    of_the_paper(path.file_stem()?.to_str()?).map(|benchmark| benchmark.name.as_str())
}
