//! The files that a measurement can depend on, in a commit or in the working tree.

use std::fs;
use std::path::Path;

use super::git::git;
use crate::files::fingerprint;

/// Folders whose files never run during a measurement. Any other folder is taken to.
const UNMEASURED_FOLDERS: [&str; 16] = [
    ".ci/",
    ".github/",
    "docs/",
    "examples/",
    "fuzz/",
    "harness/experiments/",
    "harness/runners/",
    "harness/src/analysis/",
    "harness/src/plot/",
    "harness/src/report/",
    "problems/benches/",
    "problems/families/",
    "reports/",
    "results/",
    "solver/examples/",
    "solver/src/testing/",
];
/// What paveall writes. A file of these kinds that git does not track is no source.
const OUTPUT_EXTENSIONS: [&str; 9] = ["csv", "html", "log", "md", "pdf", "plan", "png", "svg", "tex"];

fn is_measured(path: &str) -> bool {
    if !path.contains('/') {
        return path.starts_with("Cargo.") || path.starts_with("rust-toolchain") || path.ends_with(".rs");
    }
    let is_test = path.split('/').take(2).any(|folder| folder == "tests");
    !is_test && !path.ends_with(".md") && !UNMEASURED_FOLDERS.iter().any(|folder| path.starts_with(folder))
}

/// From each file's path and git's hash of its content.
fn digest<'a>(files: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let mut lines: Vec<_> = files.map(|(path, hash)| format!("{path} {hash}")).collect();
    lines.sort();
    fingerprint(lines.join("\n").as_bytes())
}

/// A hash of the measured code of a commit.
pub(super) fn of_commit(repository: &Path, commit: &str) -> Result<String, String> {
    let listing = git(repository, &["ls-tree", "-r", "-z", "--full-tree", commit])?;
    let files = listing.split('\0').filter_map(|line| {
        let (details, path) = line.split_once('\t')?;
        Some((path, details.rsplit(' ').next()?)).filter(|_| is_measured(path))
    });
    Ok(digest(files))
}

/// Copies the working tree to `copy`, and returns the hash of the copy's measured code.
pub(super) fn snapshot(copy: &Path) -> Result<String, String> {
    let top = git(Path::new("."), &["rev-parse", "--show-toplevel"])?;
    let top = Path::new(&top);
    let (tracked, untracked) = (
        git(top, &["ls-files", "-z", "--deduplicate"])?,
        git(top, &["ls-files", "-z", "--others", "--exclude-standard"])?,
    );
    let is_output = |path: &&str| path.rsplit_once('.').is_some_and(|(_, kind)| OUTPUT_EXTENSIONS.contains(&kind));
    let paths = tracked.split('\0').chain(untracked.split('\0').filter(|path| !is_output(path)));
    let mut measured = Vec::new();
    for path in paths.filter(|path| top.join(path).is_file()) {
        let target = copy.join(path);
        fs::create_dir_all(target.parent().unwrap_or(copy))
            .and_then(|()| fs::copy(top.join(path), &target))
            .map_err(|error| format!("cannot copy {path}: {error}"))?;
        measured.extend(Some(path).filter(|path| is_measured(path)));
    }
    let hash = |paths: &[&str]| git(copy, &[&["hash-object", "--"], paths].concat());
    let hashes = measured.chunks(500).map(hash).collect::<Result<Vec<_>, _>>()?.join("\n");
    Ok(digest(measured.into_iter().zip(hashes.lines())))
}

#[cfg(test)]
mod tests {
    use super::is_measured;

    #[test]
    fn only_what_cannot_run_in_a_measurement_is_left_out() {
        let measured =
            ["Cargo.lock", ".cargo/config.toml", "solver/src/lib.rs", "harness/src/measure/worker.rs", "new/src/a.rs"];
        let others = ["README.md", "old.csv", "docs/robot.svg", "solver/tests/stopping.rs", "harness/src/plot/axis.rs"];
        assert!(measured.into_iter().all(is_measured) && !others.into_iter().any(is_measured));
    }
}
