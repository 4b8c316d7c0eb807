//! Building the commits of a git repository, away from the user's checkout.

mod git;
mod sources;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Build, process};
use crate::{console, interrupt};
use git::git;

/// The binary that each commit must build.
const BINARY: &str = "paveall";

pub struct Repository {
    root: PathBuf,
    /// Holds cargo's output and the finished binaries.
    workshop: PathBuf,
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
    pub fn open() -> Result<Self> {
        interrupt::catch();
        let found = git(Path::new("."), &["rev-parse", "--path-format=absolute", "--git-common-dir"]);
        let root = PathBuf::from(
            found.map_err(|cause| Failure::input(format!("run this inside a git checkout of paveall: {cause}")))?,
        );
        let workshop = root.join("paveall");
        output::folder(&workshop.join("binaries"))?;
        let lock = File::create(workshop.join("lock")).map_err(|error| Failure::writing(&workshop, error))?;
        lock.try_lock().map_err(|_| Failure::input("another `track` or `bisect` is running on this repository"))?;
        Ok(Self { root, workshop, _lock: lock })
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

    /// `first`, then each commit up to `last` along first parents, oldest first.
    pub fn range(&self, first: &str, last: &str) -> Result<Vec<String>> {
        let (start, end) = (self.resolve(first)?, self.resolve(last)?);
        git(&self.root, &["merge-base", "--is-ancestor", &start, &end])
            .map_err(|_| self.lacking(format!("`{first}` is not an ancestor of `{last}`")))?;
        let later = git(&self.root, &["rev-list", "--reverse", "--first-parent", &format!("{start}..{end}")])
            .map_err(Failure::other)?;
        Ok(std::iter::once(start.as_str()).chain(later.lines()).map(str::to_owned).collect())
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
        let recipe = format!("{}{compiler}{:?}", code.map_err(Failure::other)?, std::env::var_os("RUSTFLAGS"));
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
        };
        if executable.exists() {
            console::notice(format_args!("reusing a build of the same measured code for {name}"));
        } else {
            console::notice(format_args!("building {name}"));
            if let Source::Commit(commit) = source {
                self.check_out(commit, scratch.path()).map_err(Failure::other)?;
            }
            if let Err(cause) = self.compile(&tree, &executable)? {
                console::warn(format_args!("{name} does not build: {cause}"));
                return Ok(Attempt { build, failure: Some(cause) });
            }
        }
        Ok(Attempt { build: build.with_executable(executable)?, failure: None })
    }

    /// Makes `tree` in `scratch`, as a worktree of a private clone.
    fn check_out(&self, commit: &str, scratch: &Path) -> std::result::Result<String, String> {
        git(scratch, &["clone", "--quiet", "--shared", "--bare", "--", &self.root.to_string_lossy(), "clone"])?;
        git(&scratch.join("clone"), &["worktree", "add", "--quiet", "--detach", "../tree", commit])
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
