//! Running git.

use std::path::Path;
use std::process::Command;

/// Its output, or its errors.
pub(super) fn git(folder: &Path, arguments: &[&str]) -> std::result::Result<String, String> {
    run(command(folder).args(arguments))
}

/// Writes a commit's files to the new folder `tree`, through an index of its own. It runs in the user's
/// repository, and changes nothing there, so that a partial clone can fetch what it lacks.
pub(super) fn export(repository: &Path, commit: &str, tree: &Path) -> std::result::Result<String, String> {
    std::fs::create_dir(tree).map_err(|error| error.to_string())?;
    let settings = ["core.sparseCheckout", "core.splitIndex", "core.fsmonitor", "index.sparse", "submodule.recurse"];
    let mut command = command(tree);
    command.env("GIT_DIR", repository).env("GIT_WORK_TREE", tree).env("GIT_INDEX_FILE", tree.with_extension("index"));
    command.args(settings.iter().flat_map(|setting| ["-c".to_owned(), format!("{setting}=false")]));
    run(command.args(["read-tree", "--reset", "-u", commit]))
}

fn command(folder: &Path) -> Command {
    let mut command = Command::new("git");
    // Inside a git hook these would point every command at the user's checkout.
    for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        command.env_remove(variable);
    }
    command.current_dir(folder);
    command
}

fn run(command: &mut Command) -> std::result::Result<String, String> {
    let output = command.output().map_err(|error| format!("cannot run git: {error}"))?;
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}
