//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};

/// A path that was found writable. Nothing is there until [`Output::write`].
pub struct Output {
    path: PathBuf,
}

impl Output {
    /// Fails now, before any long work, if `path` cannot be written.
    pub fn check(path: &Path) -> Result<Self> {
        let unwritable = |error: io::Error| Failure::in_file(path, format!("cannot write it: {}", error.kind()));
        if path.is_dir() {
            return Err(unwritable(io::ErrorKind::IsADirectory.into()));
        }
        // Replacing a link's target keeps the link.
        let output =
            Self { path: if path.is_file() { fs::canonicalize(path).map_err(unwritable)? } else { path.to_owned() } };
        if path.is_file() {
            OpenOptions::new().append(true).open(path).map_err(unwritable)?;
        }
        if !output.is_stream() {
            output.draft().map_err(unwritable)?;
        }
        Ok(output)
    }

    /// A device or a pipe, which must be written in place.
    fn is_stream(&self) -> bool {
        self.path.exists() && !self.path.is_file()
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Unlike a plain temporary file, this one gets the permissions of any new file.
        let draft = tempfile::Builder::new().prefix(".paveall-").make_in(folder, |path| File::create_new(path))?;
        if let Ok(existing) = fs::metadata(&self.path) {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        Ok(draft)
    }

    pub fn write(self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        let fill_file = |file: &File| {
            let mut writer = BufWriter::new(file);
            fill(&mut writer).and_then(|()| writer.flush())
        };
        let outcome = if self.is_stream() {
            File::create(&self.path).and_then(|file| fill_file(&file))
        } else {
            self.draft().and_then(|draft| {
                fill_file(draft.as_file())?;
                draft.as_file().sync_all()?;
                draft.persist(&self.path).map(drop).map_err(io::Error::from)
            })
        };
        outcome.or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(Failure::writing(&self.path, error)) }
        })
    }

    pub fn write_bytes(self, bytes: impl AsRef<[u8]>) -> Result {
        self.write(|writer| writer.write_all(bytes.as_ref()))
    }
}

/// Makes a folder with its parents, and fails if files cannot be written in it.
pub fn folder(path: &Path) -> Result {
    fs::create_dir_all(path)
        .and_then(|()| tempfile::tempfile_in(path).map(drop))
        .map_err(|error| Failure::in_file(path, format!("cannot write in this folder: {}", error.kind())))
}
