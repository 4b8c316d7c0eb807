//! Rows from any number of files, sorted into versions of the code.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;

use super::batches;
use super::notation::significant;
use super::version::{Version, distinct, is_committed};
use crate::failure::{Failure, Result};
use crate::files::text::plainly_spaced;
use crate::results::manifest::{self, MissingCells};
use crate::results::{self, Row, WHOLE_PROCESS};

/// A solve has waited for a core if its wall time is this many times its CPU time, and this much longer in all.
const WAITING: (f64, f64) = (1.2, 0.005);
/// The machine was busy if this share of the rows waited.
const BUSY_SHARE: f64 = 0.05;

pub struct Dataset {
    /// Oldest first. There is at least one.
    pub versions: Vec<Version>,
    /// Those outside the range of interest, which serve only to join its batches.
    pub set_aside: Vec<Version>,
    /// What a reader should know before trusting a comparison.
    pub warnings: Vec<String>,
    /// What the plans of sharded runs list, and no file has.
    pub missing: MissingCells,
}

impl Dataset {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let rows = paths.iter().map(|path| results::read(path)).collect::<Result<Vec<_>>>()?.concat();
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let missing = manifest::missing(paths, &rows)?;
        let mut dataset = Self::new(rows)
            .ok_or_else(|| Failure::input(format!("{}: there are no rows of results", names.join(", "))))?;
        if !missing.is_empty() {
            dataset.warnings.push(format!(
                "{} pairs of problem and strategy lack rows that their experiment lists.",
                missing.len()
            ));
        }
        Ok(Self { missing, ..dataset })
    }

    pub fn new(mut rows: Vec<Row>) -> Option<Self> {
        let mut warnings = Vec::new();
        let (count, mut seen) = (rows.len(), HashSet::new());
        rows.retain(|row| seen.insert(row.fields().join("\n")));
        if rows.len() < count {
            warnings.push(format!("Rows given twice, which count once: {}.", count - rows.len()));
        }
        unify_names(&mut rows);
        batches::infer(&mut rows);
        warnings.extend(separate_texts(&mut rows).into_iter().chain(load(&rows)));
        if rows.iter().any(|row| row.note == WHOLE_PROCESS) {
            warnings.push(format!("In some rows {WHOLE_PROCESS}. Do not strip its symbols."));
        }
        let cpus = distinct(rows.iter().map(|row| row.cpu.as_str()));
        if cpus.len() > 1 {
            warnings.push(format!(
                "The rows come from different CPUs, so their times are not comparable: {}.",
                cpus.join("; ")
            ));
        }
        let mut groups: HashMap<_, Vec<Row>> = HashMap::new();
        for row in rows {
            let build = if is_committed(&row) { String::new() } else { row.build.clone() };
            groups.entry((row.commit.clone(), build)).or_default().push(row);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_cached_key(|(key, rows)| {
            (rows[0].commit_depth, rows[0].dirty, rows.iter().map(|row| row.time.clone()).min(), key.clone())
        });
        let versions: Vec<_> = groups.into_iter().map(|(_, rows)| Version::new(rows)).collect();
        for version in versions.iter().filter(|version| version.values(|row| row.build.clone()).len() > 1) {
            warnings.push(format!("The rows of commit {} come from several builds, and are pooled.", version.label));
        }
        (!versions.is_empty()).then_some(Self {
            versions,
            set_aside: Vec::new(),
            warnings,
            missing: MissingCells::new(),
        })
    }

    /// Sets aside the versions whose rows are not wanted, unless that is all of them.
    pub fn narrow(&mut self, is_wanted: impl Fn(&Row) -> bool) {
        if self.versions.iter().any(|version| version.rows().any(&is_wanted)) {
            (self.versions, self.set_aside) =
                self.versions.drain(..).partition(|version| version.rows().any(&is_wanted));
        }
    }

    /// The newest version that has any measurement.
    pub fn latest(&self) -> &Version {
        self.versions
            .iter()
            .rev()
            .find(|version| version.is_measured())
            .unwrap_or(&self.versions[self.versions.len() - 1])
    }
}

/// Gives different texts of one problem different names, and returns a warning for each such problem.
fn separate_texts(rows: &mut [Row]) -> Vec<String> {
    let texts = distinct(rows.iter().map(|row| (row.problem.clone(), row.problem_hash.clone())));
    let mut seen = HashSet::new();
    let ambiguous: BTreeSet<_> =
        texts.into_iter().map(|(name, _)| name).filter(|name| !seen.insert(name.clone())).collect();
    for row in rows.iter_mut().filter(|row| ambiguous.contains(&row.problem)) {
        row.problem = format!("{}@{:.6}", row.problem, row.problem_hash.trim_start_matches("sha256:"));
    }
    ambiguous
        .iter()
        .map(|name| format!("The rows have different texts of the problem {name}, which are kept apart."))
        .collect()
}

/// Gives one text of a problem one name, where its names differ only in the kind of their spaces.
fn unify_names(rows: &mut [Row]) {
    let key = |row: &Row| (plainly_spaced(&row.problem), row.problem_hash.clone());
    let mut names = HashMap::new();
    // Every other kind of space takes more bytes than the plain one.
    for row in rows.iter() {
        let name = names.entry(key(row)).or_insert_with(|| row.problem.clone());
        if row.problem.len() < name.len() {
            name.clone_from(&row.problem);
        }
    }
    rows.iter_mut().for_each(|row| row.problem = names[&key(row)].clone());
}

/// Says that the machine was busy, if it was.
fn load(rows: &[Row]) -> Option<String> {
    let timed: Vec<_> =
        rows.iter().filter_map(|row| Some((row.seconds, row.cpu_seconds?, row.samples.max(1) as f64))).collect();
    let has_waited =
        |&&(wall, cpu, samples): &&(f64, f64, f64)| wall > WAITING.0 * cpu && (wall - cpu) * samples > WAITING.1;
    let waits: Vec<_> = timed.iter().filter(has_waited).map(|(wall, cpu, _)| wall / cpu).collect();
    let longest =
        waits.iter().copied().reduce(f64::max).filter(|_| waits.len() as f64 >= BUSY_SHARE * timed.len() as f64)?;
    Some(format!(
        "The machine was busy: in {} of {} rows the solver waited for a core, and took up to {}× its CPU time. Counts are not \
         affected, and CPU times far less than wall times, time limits and runs on several threads.",
        waits.len(),
        timed.len(),
        significant(longest)
    ))
}
