//! Building the commits of a git repository, away from the user's checkout.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::failure::{Failure, Result};
use crate::files::output;
use crate::measure::{Build, process};
use crate::{console, interrupt};

/// The binary that each commit must build.
const BINARY: &str = "paveall";

pub struct Repository {
    root: PathBuf,
    /// Holds a private clone, its worktree of the moment, cargo's output and the finished binaries.
    workshop: PathBuf,
    _lock: File,
}

/// A commit, with its executable or why there is none.
pub struct Attempt {
    pub build: Build,
    pub failure: Option<String>,
}

fn git(folder: &Path, arguments: &[&str]) -> std::result::Result<String, String> {
    let mut command = Command::new("git");
    // Inside a git hook these would point every command at the user's checkout.
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        command.env_remove(variable);
    }
    let output =
        command.current_dir(folder).args(arguments).output().map_err(|error| format!("cannot run git: {error}"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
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
        .map_err(|_| Failure::input(format!("`{revision}` is not a commit of this repository")))
    }

    /// `first`, then each commit up to `last` along first parents, oldest first.
    pub fn range(&self, first: &str, last: &str) -> Result<Vec<String>> {
        let (start, end) = (self.resolve(first)?, self.resolve(last)?);
        git(&self.root, &["merge-base", "--is-ancestor", &start, &end])
            .map_err(|_| Failure::input(format!("`{first}` is not an ancestor of `{last}`")))?;
        let later = git(&self.root, &["rev-list", "--reverse", "--first-parent", &format!("{start}..{end}")])
            .map_err(Failure::other)?;
        Ok(std::iter::once(start.as_str()).chain(later.lines()).map(str::to_owned).collect())
    }

    /// The short hash and the subject.
    pub fn describe(&self, commit: &str) -> String {
        console::printable(&git(&self.root, &["log", "-1", "--format=%h %s", commit]).unwrap_or(commit.to_owned()))
    }

    /// Builds a commit in a worktree of its own, unless its binary is at hand.
    pub fn build(&self, commit: &str) -> Result<Attempt> {
        let compiler = Command::new("rustc").arg("--version").output().map(|output| output.stdout).unwrap_or_default();
        let compiler = String::from_utf8_lossy(&compiler).trim().to_owned();
        // A binary is reused only with the compiler and flags that made it.
        let recipe = crate::files::fingerprint(format!("{compiler}{:?}", std::env::var_os("RUSTFLAGS")).as_bytes());
        let executable =
            self.workshop.join("binaries").join(format!("{commit}-{}", recipe.trim_start_matches("sha256:")));
        let depth = git(&self.root, &["rev-list", "--count", commit]).map_err(Failure::other)?;
        let build = Build {
            executable: executable.clone(),
            hash: String::new(),
            commit: commit.to_owned(),
            dirty: false,
            commit_depth: depth.parse().map_err(Failure::other)?,
            compiler,
        };
        if !executable.exists() {
            console::notice(format_args!("building {}", self.describe(commit)));
            if let Err(cause) = self.compile(commit, &executable)? {
                console::warn(format_args!("{commit:.10} does not build: {cause}"));
                return Ok(Attempt { build, failure: Some(cause) });
            }
        }
        Ok(Attempt { build: build.with_executable(executable)?, failure: None })
    }

    fn compile(&self, commit: &str, executable: &Path) -> Result<std::result::Result<(), String>> {
        // Outside the user's checkout, so that cargo reads none of its configuration.
        let scratch = tempfile::Builder::new().prefix("paveall-").tempdir().map_err(Failure::other)?;
        let (root, tree, target) =
            (self.root.to_string_lossy(), scratch.path().join("tree"), self.workshop.join("target"));
        git(scratch.path(), &["clone", "--quiet", "--shared", "--bare", "--", &root, "clone"])
            .and_then(|_| {
                git(&scratch.path().join("clone"), &["worktree", "add", "--quiet", "--detach", "../tree", commit])
            })
            .map_err(Failure::other)?;
        Command::new("cargo")
            .arg("--version")
            .output()
            .map_err(|error| Failure::other(format!("cannot run cargo: {error}")))?;
        let outcome = process::supervised(
            &["cargo", "build", "--release", "--quiet", "--color=never", "--bin", BINARY],
            |command| {
                command.current_dir(&tree).env("CARGO_TARGET_DIR", &target);
            },
        )?;
        if let Err(errors) = outcome {
            // Trouble with the machine or the network says nothing about the commit.
            if let Some(line) = errors
                .lines()
                .find(|line| ["No space left", "failed to download", "network"].iter().any(|sign| line.contains(sign)))
            {
                return Err(Failure::other(format!("cannot build {commit:.10}: {line}")));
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
