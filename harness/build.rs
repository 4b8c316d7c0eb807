//! Records the commit and the compiler, which every row of results names.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// What the binary is built from, relative to this crate. Changes elsewhere do not make it dirty.
const SOURCES: [&str; 6] = [".", "../solver", "../problems", "../Cargo.toml", "../Cargo.lock", "../.cargo"];

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The commit that `cargo package` noted, and whether the tree was dirty.
fn packaged() -> Option<(String, bool)> {
    let note = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = note.split_once("\"sha1\"")?.1.split('"').nth(1)?;
    Some((commit.to_owned(), note.contains("\"dirty\": true")))
}

fn checked_out() -> Option<(String, bool)> {
    // A copy inside some other repository must not take that repository's commit.
    output("git", &["ls-files", "--error-unmatch", "build.rs"])?;
    let history =
        ["HEAD", "logs/HEAD"].map(|file| output("git", &["rev-parse", "--git-path", file]).unwrap_or_default());
    for path in history.iter().map(String::as_str).chain(SOURCES).filter(|path| Path::new(path).exists()) {
        println!("cargo::rerun-if-changed={path}");
    }
    let changes = output("git", &[&["--no-optional-locks", "status", "--porcelain", "--"], &SOURCES[..]].concat())?;
    Some((output("git", &["rev-parse", "HEAD"])?, !changes.is_empty()))
}

fn main() {
    let checkout = if packaged().is_none() { checked_out() } else { None };
    let depth = checkout.as_ref().and_then(|_| output("git", &["rev-list", "--count", "HEAD"]));
    let subject = checkout.as_ref().and_then(|_| output("git", &["log", "-1", "--format=%s"]));
    let (commit, dirty) = packaged().or(checkout).unwrap_or(("unknown".to_owned(), false));
    let compiler = output(&env::var("RUSTC").unwrap_or("rustc".to_owned()), &["--version"]);
    println!("cargo::rustc-env=PAVEALL_COMMIT={commit}");
    println!("cargo::rustc-env=PAVEALL_COMMIT_SUBJECT={}", subject.unwrap_or_default().replace(char::is_control, " "));
    println!("cargo::rustc-env=PAVEALL_DIRTY={dirty}");
    println!("cargo::rustc-env=PAVEALL_COMMIT_DEPTH={}", depth.unwrap_or("0".to_owned()));
    println!("cargo::rustc-env=PAVEALL_COMPILER={}", compiler.unwrap_or("unknown".to_owned()));
}
