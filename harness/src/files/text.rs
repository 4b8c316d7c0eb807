//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::failure::{Failure, Result};

/// Stands for bytes that are not valid in the file's encoding, as those of a legacy code page.
/// Which page it is cannot be known, so they are allowed only where they mean nothing.
pub const UNREADABLE: char = '\u{fffd}';

/// Reads at most `limit_mib` of UTF-8 or UTF-16, without its byte-order mark, with `\n` line ends.
pub fn read(path: &Path, limit_mib: u64) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take((limit_mib << 20) + 1).read_to_end(&mut bytes))
        .map_err(|error| Failure::in_file(path, format!("cannot read it: {error}")))?;
    if bytes.len() as u64 > limit_mib << 20 {
        return Err(Failure::in_file(path, format!("it is larger than the limit of {limit_mib} MiB")));
    }
    decode(&bytes).map_err(|cause| Failure::in_file(path, cause))
}

pub fn decode(bytes: &[u8]) -> std::result::Result<String, &'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("it is not UTF-8 or UTF-16 text; save it as plain text or CSV in UTF-8");
    }
    // A byte-order mark overrides the guess.
    let text = unmarked_encoding(bytes).decode(bytes).0;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// UTF-16 shows by the zero halves of its ASCII characters.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let units = bytes.chunks_exact(2).take(256);
    let mostly_zero =
        |half: usize| 2 * units.clone().filter(|unit| unit[half] == 0 && unit[1 - half] != 0).count() > units.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, _) => UTF_16BE,
        (_, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// The words of `text` with one ordinary space between them, and without the invisible characters that pasting brings.
pub fn plainly_spaced(text: &str) -> String {
    let visible = text.replace(['\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'], "");
    visible.split_whitespace().collect::<Vec<_>>().join(" ")
}
