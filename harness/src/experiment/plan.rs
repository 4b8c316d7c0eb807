//! An experiment expanded to the runs that measure it, in the order that they are made.

use std::collections::HashMap;
use std::hash::Hash;
use std::path::PathBuf;
use std::str::FromStr;

use super::expansion;
use super::run::Run;
use super::spec::Experiment;
use crate::failure::{Failure, Result};
use crate::files::instance::Instance;

pub struct Plan {
    pub name: String,
    pub folder: PathBuf,
    pub runs: Vec<Run>,
    pub counts_instructions: bool,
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
        let cells = expansion::cells(experiment)?;
        if cells.is_empty() {
            return Err(Failure::input("the experiment has no cell: one of its lists is empty"));
        }
        Ok(Self {
            name: experiment.name.clone(),
            folder: experiment.folder.clone(),
            runs: interleave(cells),
            counts_instructions: false,
        })
    }

    /// Deals the runs out in turn, so that each shard gets a like mix.
    pub fn shard(&self, shard: Shard) -> Result<Self> {
        if shard.count > 1 && self.runs.iter().any(|run| run.subject.sets_ratio()) {
            return Err(Failure::input(
                "an experiment in which a solver `sets_ratio` cannot be sharded; split it by --problem",
            ));
        }
        let runs = self.runs.iter().skip(shard.index - 1).step_by(shard.count).cloned().collect();
        Ok(Self { name: self.name.clone(), folder: self.folder.clone(), runs, ..*self })
    }

    /// The runs, grouped by problem, subject, thread count and work limit, in order of first use.
    pub fn by_cell(&self) -> Vec<Vec<&Run>> {
        grouped(self.runs.iter(), |run| (&run.instance.name, &run.subject.name, run.threads, run.work_limit))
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
