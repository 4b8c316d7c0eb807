//! Building the commits of a git repository, away from the user's checkout.

mod git;
mod sources;

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Build, COUNTABLE_FLAGS, process};
use crate::{console, interrupt};
use git::git;

/// The binary that each commit must build.
const BINARY: &str = "paveall";

pub struct Repository {
    root: PathBuf,
    /// Holds cargo's output and the finished binaries.
    workshop: PathBuf,
    /// Whether builds must run under valgrind.
    is_counting: bool,
    _lock: File,
}

/// A commit, with its executable or why there is none.
pub struct Attempt {
    pub build: Build,
    pub failure: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Commit(&'a str),
    /// The checkout's files as they are, with those that git neither tracks nor ignores.
    WorkingTree,
}

impl Repository {
    /// The repository around the working folder. The workshop is inside its `.git`, where no
    /// status shows it and no checkout touches it.
    pub fn open(is_counting: bool) -> Result<Self> {
        interrupt::catch();
        let found = git(Path::new("."), &["rev-parse", "--path-format=absolute", "--git-common-dir"]);
        let root = PathBuf::from(
            found.map_err(|cause| Failure::input(format!("run this inside a git checkout of paveall: {cause}")))?,
        );
        let workshop = root.join("paveall");
        output::folder(&workshop.join("binaries"))?;
        let lock = File::create(workshop.join("lock")).map_err(|error| Failure::writing(&workshop, error))?;
        lock.try_lock().map_err(|_| Failure::input("another `track` or `bisect` is running on this repository"))?;
        Ok(Self { root, workshop, is_counting, _lock: lock })
    }

    pub fn resolve(&self, revision: &str) -> Result<String> {
        git(
            Path::new("."),
            &["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{revision}^{{commit}}")],
        )
        .map_err(|_| self.lacking(format!("`{revision}` is not a commit of this repository")))
    }

    /// Bad input that may only come from history that was never fetched.
    fn lacking(&self, cause: String) -> Failure {
        if git(&self.root, &["rev-parse", "--is-shallow-repository"]).is_ok_and(|answer| answer == "true") {
            return Failure::input(format!(
                "{cause}; it is a shallow clone, so fetch its history with `git fetch --unshallow` (`fetch-depth: 0` on GitHub Actions)"
            ));
        }
        Failure::Input(cause)
    }

    /// The line of descent from `first` to `last`, oldest first. It follows first parents, except
    /// where only another parent descends from `first`.
    pub fn range(&self, first: &str, last: &str) -> Result<Vec<String>> {
        let (start, end) = (self.resolve(first)?, self.resolve(last)?);
        git(&self.root, &["merge-base", "--is-ancestor", &start, &end])
            .map_err(|_| self.lacking(format!("`{first}` is not an ancestor of `{last}`")))?;
        let listing = git(&self.root, &["rev-list", "--ancestry-path", "--parents", &format!("{start}..{end}")])
            .map_err(Failure::other)?;
        let descendants: HashMap<_, _> = listing.lines().filter_map(|line| line.split_once(' ')).collect();
        let parent = |commit: &&str| {
            descendants.get(commit)?.split(' ').find(|parent| *parent == start || descendants.contains_key(parent))
        };
        let mut line: Vec<_> = std::iter::successors(Some(end.as_str()), parent).map(str::to_owned).collect();
        line.reverse();
        Ok(line)
    }

    /// For each other branch that `commit` merges with `parent`, the line from where they forked to its tip.
    pub fn merged_lines(&self, commit: &str, parent: &str) -> Result<Vec<Vec<String>>> {
        let tips = git(&self.root, &["rev-parse", &format!("{commit}^@")]).map_err(Failure::other)?;
        let forked = |tip| Some((git(&self.root, &["merge-base", parent, tip]).ok()?, tip));
        tips.lines().filter(|tip| *tip != parent).filter_map(forked).map(|(fork, tip)| self.range(&fork, tip)).collect()
    }

    /// The short hash and the subject.
    pub fn describe(&self, commit: &str) -> String {
        console::printable(&git(&self.root, &["log", "-1", "--format=%h %s", commit]).unwrap_or(commit.to_owned()))
    }

    /// Builds a copy of the source, unless a binary of the same measured code is at hand.
    pub fn build(&self, source: Source) -> Result<Attempt> {
        // Outside the user's checkout, so that cargo reads none of its configuration.
        let scratch = tempfile::Builder::new().prefix("paveall-").tempdir().map_err(Failure::other)?;
        let tree = scratch.path().join("tree");
        let (commit, code, name) = match source {
            Source::Commit(commit) => {
                (commit.to_owned(), sources::of_commit(&self.root, commit), self.describe(commit))
            }
            Source::WorkingTree => (self.resolve("HEAD")?, sources::snapshot(&tree), "the working tree".to_owned()),
        };
        let compiler = Command::new("rustc").arg("--version").output().map(|output| output.stdout).unwrap_or_default();
        let compiler = String::from_utf8_lossy(&compiler).trim().to_owned();
        // A binary is reused only with the compiler and flags that made it.
        let recipe = format!("{}{compiler}{:?}", code.map_err(Failure::other)?, self.flags());
        let executable = self
            .workshop
            .join("binaries")
            .join(crate::files::fingerprint(recipe.as_bytes()).trim_start_matches("sha256:"));
        let ask =
            |arguments: &[&str]| git(&self.root, &[arguments, &[commit.as_str()]].concat()).map_err(Failure::other);
        let build = Build {
            executable: executable.clone(),
            hash: String::new(),
            commit_subject: console::printable(&ask(&["log", "-1", "--format=%s"])?),
            dirty: matches!(source, Source::WorkingTree),
            commit_depth: ask(&["rev-list", "--count"])?.parse().map_err(Failure::other)?,
            commit,
            compiler,
            is_bridge: false,
        };
        if executable.exists() {
            console::notice(format_args!("reusing a build of the same measured code for {name}"));
        } else {
            console::notice(format_args!("building {name}"));
            if let Source::Commit(commit) = source {
                git::export(&self.root, commit, &tree)
                    .map_err(|cause| Failure::other(format!("cannot get the files of {name}: {cause}")))?;
            }
            if let Err(cause) = self.compile(&tree, &executable)? {
                console::warn(format_args!("{name} does not build: {cause}"));
                return Ok(Attempt { build, failure: Some(cause) });
            }
        }
        Ok(Attempt { build: build.with_executable(executable)?, failure: None })
    }

    /// The compiler flags that do not come from the commit.
    fn flags(&self) -> Option<String> {
        let own = std::env::var("RUSTFLAGS").ok();
        let is_needed = self.is_counting && !own.as_deref().unwrap_or_default().ends_with(COUNTABLE_FLAGS);
        own.into_iter().chain(is_needed.then(|| COUNTABLE_FLAGS.to_owned())).reduce(|own, ours| format!("{own} {ours}"))
    }

    fn compile(&self, tree: &Path, executable: &Path) -> Result<std::result::Result<(), String>> {
        let target = self.workshop.join("target");
        Command::new("cargo")
            .arg("--version")
            .output()
            .map_err(|error| Failure::other(format!("cannot run cargo: {error}")))?;
        let outcome = process::supervised(
            &["cargo", "build", "--release", "--quiet", "--color=never", "--bin", BINARY],
            |command| {
                command.current_dir(tree).env("CARGO_TARGET_DIR", &target);
                match self.flags() {
                    Some(flags) if std::env::var_os("RUSTFLAGS").is_some() => command.env("RUSTFLAGS", flags),
                    // The variable would replace the commit's own flags. These come after them, and so only override the CPU.
                    Some(flags) => {
                        let words: Vec<_> = flags.split(' ').collect();
                        command.arg(format!("--config=target.'cfg(target_arch = \"x86_64\")'.rustflags={words:?}"))
                    }
                    None => command,
                };
            },
        )?;
        if let Err(errors) = outcome {
            // Trouble with the machine or the network says nothing about the commit.
            if let Some(line) = errors
                .lines()
                .find(|line| ["No space left", "failed to download", "network"].iter().any(|sign| line.contains(sign)))
            {
                return Err(Failure::other(format!("cannot build: {line}")));
            }
            let line = errors.lines().find(|line| line.starts_with("error")).or(errors.lines().last());
            return Ok(Err(line.unwrap_or("cargo failed").to_owned()));
        }
        let built = target.join("release").join(BINARY).with_extension(std::env::consts::EXE_EXTENSION);
        let draft = executable.with_extension("part");
        fs::copy(built, &draft)
            .and_then(|_| fs::rename(&draft, executable))
            .map(Ok)
            .map_err(|error| Failure::writing(executable, error))
    }
}
