//! A problem with its name and text, built in or from a user's file.

use std::path::{Path, PathBuf};

use paveall_problems::{Benchmark, Family, KnownOptimum};
use paveall_solver::{Diagnostic, Problem, Reader};

use super::{fingerprint, text};
use crate::console;
use crate::failure::{Failure, Result};

/// UTF-16 takes twice the solver's own limit on the text.
const LIMIT_MIB: u64 = 8;

#[derive(Debug)]
pub struct Instance {
    pub name: String,
    pub text: String,
    pub universal: Option<String>,
    /// Of the text and of `universal`.
    pub hash: String,
    pub problem: Problem,
    /// As the user gave it.
    pub path: PathBuf,
}

impl Instance {
    /// A built-in problem's name, or else a path, relative to `folder`.
    pub fn find(name_or_path: &Path, folder: &Path, universal: Option<&str>, reader: Reader) -> Result<Self> {
        let path = folder.join(name_or_path);
        match built_in(name_or_path, folder) {
            Some((name, text)) => Self::parse(name, name_or_path, text.to_owned(), universal, reader),
            None if path.exists() || path.extension().is_some() => Self::read(&path, universal, reader),
            None => {
                Err(Failure::in_file(&path, "no such file or built-in problem; `paveall list` shows the built-in ones"))
            }
        }
    }

    pub fn read(path: &Path, universal: Option<&str>, reader: Reader) -> Result<Self> {
        let stem = console::printable(&path.file_stem().unwrap_or_default().to_string_lossy());
        let name = Some(stem.trim()).filter(|name| !name.is_empty()).unwrap_or("unnamed");
        Self::parse(name, path, text::read(path, LIMIT_MIB)?, universal, reader)
    }

    pub fn of_text(name: &str, text: String) -> Result<Self> {
        Self::parse(name, Path::new(name), text, None, Reader::new())
    }

    /// The same problem with other values of its constants, which its name then gives.
    pub fn defined(&self, constants: &[(&str, &str)], reader: Reader) -> Result<Self> {
        let (mut name, mut text) = (self.name.clone(), self.text.clone());
        for (constant, value) in constants {
            text = Problem::define(&text, constant, value).map_err(|error| {
                let help = error.help().map(|help| format!("; {help}")).unwrap_or_default();
                Failure::in_file(&self.path, format!("cannot define {constant}={value}: {}{help}", error.message()))
            })?;
            name += &console::printable(&format!(" {constant}={value}"));
        }
        Self::parse(&name, &self.path, text, self.universal.as_deref(), reader)
    }

    fn parse(name: &str, path: &Path, text: String, universal: Option<&str>, reader: Reader) -> Result<Self> {
        let problem = reader.read(&text, universal).map_err(|error| Failure::input(explain(path, &error)))?;
        let hash = fingerprint(format!("{text}{}", universal.unwrap_or_default()).as_bytes());
        Ok(Self {
            name: name.to_owned(),
            text,
            universal: universal.map(str::to_owned),
            hash,
            problem,
            path: path.to_owned(),
        })
    }

    pub fn warn(&self, is_optimizing: bool) {
        let warn = |warning| console::warn(format_args!("{}:{warning}", self.path.display()));
        if is_optimizing {
            self.problem.warnings_when_optimizing().for_each(warn)
        } else {
            self.problem.warnings().iter().for_each(warn)
        }
    }

    /// Fails unless it has something to pave.
    pub fn require_constraints(&self) -> Result {
        let cause =
            "it has an objective but no `Constraints`, so there is nothing to pave; `paveall optimize` takes it";
        if self.problem.constraint_count() == 0 { Err(Failure::in_file(&self.path, cause)) } else { Ok(()) }
    }
}

/// The name and the text of a built-in problem. A user's file takes the place of one that is not the paper's.
pub fn built_in(name: &Path, folder: &Path) -> Option<(&'static str, &'static str)> {
    let name = name.to_str()?;
    let benchmark = Benchmark::named(name).map(|benchmark| (benchmark.name.as_str(), benchmark.text()));
    let family =
        || Family::all().iter().find(|family| family.name == name).map(|family| (family.name.as_str(), family.text()));
    benchmark
        .or(KnownOptimum::named(name).map(|known| (known.name.as_str(), known.text())))
        .or_else(family)
        .filter(|_| of_the_paper(name).is_some() || !folder.join(name).is_file())
}

pub fn of_the_paper(name: &str) -> Option<&'static Benchmark> {
    Benchmark::all().iter().find(|benchmark| benchmark.name.eq_ignore_ascii_case(name))
}

/// The built-in problem with exactly this text, whatever the rows call it.
pub fn benchmark_with_hash(hash: &str) -> Option<&'static Benchmark> {
    Benchmark::all().iter().chain(Benchmark::field()).find(|benchmark| fingerprint(benchmark.text().as_bytes()) == hash)
}

pub fn optimum_with_hash(hash: &str) -> Option<&'static KnownOptimum> {
    KnownOptimum::all().iter().find(|known| fingerprint(known.text().as_bytes()) == hash)
}

pub fn explain(path: &Path, error: &Diagnostic) -> String {
    let excerpt: String = error.excerpt().lines().map(|line| format!("\n    {line}")).collect();
    let help = error.help().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
    format!("{}:{error}{excerpt}{help}", path.display())
}
