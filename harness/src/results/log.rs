//! A results file that is being added to.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::read::{LIMIT_MIB, parse};
use super::row::{FORMAT, Row};
use crate::console;
use crate::failure::{Failure, Result};
use crate::files::output;
use crate::files::sheet::line;

/// Holds the file's lock until dropped. Only whole lines are ever left in the file, unless the
/// process dies in a write; the next opening then removes the torn one.
pub struct Log {
    path: PathBuf,
    file: File,
    length: u64,
    rows: Vec<Row>,
    /// Whether an earlier release wrote it, so that it lacks columns.
    is_outdated: bool,
}

impl Log {
    pub fn open(path: &Path) -> Result<Self> {
        if let Some(parent) = path.parent().filter(|parent| !parent.as_os_str().is_empty() && !parent.exists()) {
            output::folder(parent)?;
        }
        let unusable = |error: io::Error| Failure::in_file(path, format!("cannot write it: {error}"));
        let file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(unusable)?;
        if !file.metadata().map_err(unusable)?.is_file() {
            return Err(Failure::in_file(path, "results must go to a regular file, so that a run can resume"));
        }
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(Failure::in_file(path, "another paveall is writing to it; wait, or give another file"));
            }
            Err(TryLockError::Error(error)) => return Err(Failure::in_file(path, format!("cannot lock it: {error}"))),
        }
        let mut bytes = Vec::new();
        (&file).take((LIMIT_MIB << 20) + 1).read_to_end(&mut bytes).map_err(unusable)?;
        let mut log =
            Self { path: path.to_owned(), file, length: bytes.len() as u64, rows: Vec::new(), is_outdated: false };
        log.recover(&bytes)?;
        Ok(log)
    }

    fn recover(&mut self, bytes: &[u8]) -> Result {
        let header = header();
        if header.starts_with(bytes) {
            return self.add(&header[bytes.len()..]);
        }
        if self.length > LIMIT_MIB << 20 {
            return Err(Failure::in_file(&self.path, format!("it is larger than the limit of {LIMIT_MIB} MiB")));
        }
        self.is_outdated = !bytes.starts_with(&header);
        if self.is_outdated && !has_earlier_header(bytes) {
            let cause = "this is not a results header as paveall writes it, so no rows are added; give a new file, and pass both to `report`";
            return Err(Failure::at_line(&self.path, 1, cause));
        }
        let ended = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |newline| newline + 1);
        let read = |bytes| parse(&String::from_utf8_lossy(bytes));
        self.rows = read(&bytes[..ended]).map_err(|error| Failure::at_line(&self.path, error.line, error.cause))?.rows;
        if ended == bytes.len() {
            return Ok(());
        }
        if let Some(whole) = read(bytes).ok().filter(|parsed| parsed.rows.len() > self.rows.len()) {
            self.rows = whole.rows;
            return self.add(b"\n");
        }
        console::warn(format_args!("{}: the last line is cut short; it will be measured again", self.path.display()));
        self.length = ended as u64;
        self.file.set_len(self.length).map_err(|error| Failure::writing(&self.path, error))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Stamps the row with the format and the time, and writes it at once.
    pub fn append(&mut self, row: Row) -> Result {
        let row = Row { format: FORMAT, time: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(), ..row };
        if self.is_outdated {
            self.upgrade().map_err(|error| Failure::writing(&self.path, error))?;
        }
        self.add(&line(row.fields()))?;
        self.rows.push(row);
        Ok(())
    }

    /// Replaces the file, whole, by one with the same rows and every column.
    fn upgrade(&mut self) -> io::Result<()> {
        let path = self.path.canonicalize()?;
        let mut draft =
            tempfile::Builder::new().prefix(".paveall-").append(true).tempfile_in(path.with_file_name(""))?;
        let bytes: Vec<_> = header().into_iter().chain(self.rows.iter().flat_map(|row| line(row.fields()))).collect();
        draft.as_file().lock()?;
        draft.as_file().set_permissions(self.file.metadata()?.permissions())?;
        draft.write_all(&bytes)?;
        draft.as_file().sync_all()?;
        (self.file, self.length, self.is_outdated) = (draft.persist(path)?, bytes.len() as u64, false);
        Ok(())
    }

    fn add(&mut self, bytes: &[u8]) -> Result {
        if let Err(error) = self.file.write_all(bytes) {
            // If this fails too, the next opening removes the torn line.
            let _ = self.file.set_len(self.length);
            return Err(Failure::writing(
                &self.path,
                format!("{error}; the rows so far are safe, and the same command resumes"),
            ));
        }
        self.length += bytes.len() as u64;
        Ok(())
    }
}

fn header() -> Vec<u8> {
    line(Row::columns().iter().map(|(name, _)| name))
}

/// Whether the first line is today's header with some columns left out.
fn has_earlier_header(bytes: &[u8]) -> bool {
    let Some(end) = bytes.iter().position(|&byte| byte == b'\n') else { return false };
    let mut known = Row::columns().into_iter();
    bytes[..end].split(|&byte| byte == b',').all(|written| known.any(|(name, _)| name.as_bytes() == written))
}
