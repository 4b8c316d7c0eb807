//! Which executable does the solving, and what results say of it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::failure::{Failure, Result};
use crate::files::fingerprint;
use crate::results::Row;

#[derive(Clone, Debug)]
pub struct Build {
    pub executable: PathBuf,
    /// Of the executable; empty if the commit does not build.
    pub hash: String,
    pub commit: String,
    pub commit_subject: String,
    pub dirty: bool,
    pub commit_depth: u64,
    pub compiler: String,
    /// Whether it is measured again although it has rows, so that the new batch can be compared with theirs.
    pub is_bridge: bool,
}

impl Build {
    pub fn running() -> Result<Self> {
        let executable = own_executable()?;
        Ok(Self {
            hash: hash_of(&executable)?,
            executable,
            commit: env!("PAVEALL_COMMIT").to_owned(),
            commit_subject: env!("PAVEALL_COMMIT_SUBJECT").to_owned(),
            dirty: env!("PAVEALL_DIRTY") == "true",
            commit_depth: env!("PAVEALL_COMMIT_DEPTH").parse().unwrap_or(0),
            compiler: env!("PAVEALL_COMPILER").to_owned(),
            is_bridge: false,
        })
    }

    /// A path to the executable that holds in another process too.
    pub(super) fn path_for_others(&self) -> PathBuf {
        match self.executable.strip_prefix("/proc/self") {
            Ok(rest) => Path::new("/proc").join(std::process::id().to_string()).join(rest),
            Err(_) => self.executable.clone(),
        }
    }

    /// Whether a row measures this code. Uncommitted changes are known only by their executable.
    pub fn made(&self, row: &Row) -> bool {
        (&row.commit, row.dirty) == (&self.commit, self.dirty) && (!self.dirty || row.build == self.hash)
    }

    pub fn with_executable(self, executable: PathBuf) -> Result<Self> {
        Ok(Self { hash: hash_of(&executable)?, executable, ..self })
    }
}

/// On Linux this stays the running program even if it is rebuilt during a long experiment.
pub(super) fn own_executable() -> Result<PathBuf> {
    let link = Path::new("/proc/self/exe");
    if link.exists() {
        return Ok(link.to_owned());
    }
    env::current_exe().map_err(|error| Failure::other(format!("cannot find this program's executable: {error}")))
}

fn hash_of(executable: &Path) -> Result<String> {
    let bytes = fs::read(executable)
        .map_err(|error| Failure::other(format!("cannot read {}: {error}", executable.display())))?;
    Ok(fingerprint(&bytes))
}
