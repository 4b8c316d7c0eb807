//! Reading and writing users' files, other than results.

pub mod boxes;
pub mod gaps;
pub mod instance;
pub mod output;
pub mod sheet;
pub mod text;

use sha2::{Digest, Sha256};

/// A short content hash. The prefix keeps spreadsheets from taking it for a number.
pub fn fingerprint(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..8].iter().fold("sha256:".to_owned(), |text, byte| format!("{text}{byte:02x}"))
}
