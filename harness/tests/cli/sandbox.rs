//! An empty folder to run the command in.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

pub const BAND: &str =
    "Variables x in [-2, 2]; y in [-2, 2]; Forall t in [0, 1]; Constraints (x - t)^2 + y^2 >= 1; end";

pub type Record = BTreeMap<String, String>;

pub struct Sandbox(tempfile::TempDir);

pub struct Outcome {
    pub output: String,
    pub errors: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn records(&self, name: &str) -> Vec<Record> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// `arguments` are split at spaces; `~` stands for a space within one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_paveall"));
        command.current_dir(self.0.path()).args(arguments.split(' ').map(|argument| argument.replace('~', " ")));
        command
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> Outcome {
        Outcome::of(self.start(arguments), code)
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.exits(0, arguments).output
    }

    /// The command exits with 2, and its message has each of `parts`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let errors = self.exits(2, arguments).errors;
        assert!(parts.iter().all(|part| errors.contains(part)), "`{arguments}` should mention {parts:?}:\n{errors}");
    }
}

impl Outcome {
    #[track_caller]
    pub fn of(child: Child, code: i32) -> Self {
        let result = child.wait_with_output().unwrap();
        let [output, errors] = [result.stdout, result.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(result.status.code(), Some(code), "{output}\n{errors}");
        Self { output, errors }
    }
}

/// The cells of each table row in `text` that has all of `keys` as cells.
pub fn table_rows(text: &str, keys: &[&str]) -> Vec<Vec<String>> {
    let cells = |line: &str| {
        line.split(['│', '|'])
            .map(|cell| cell.trim().replace('\\', ""))
            .filter(|cell| !cell.is_empty())
            .collect::<Vec<_>>()
    };
    text.lines().map(cells).filter(|cells| keys.iter().all(|key| cells.iter().any(|cell| cell == key))).collect()
}

/// The text on one line, however the terminal wrapped it.
pub fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The deadline only keeps a failure from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(120);
    while !condition() {
        assert!(Instant::now() < deadline, "the condition never held");
        thread::sleep(Duration::from_millis(10));
    }
}

#[cfg(unix)]
pub fn signal(process: u32, signal: impl Into<Option<nix::sys::signal::Signal>>) -> bool {
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(process as i32), signal).is_ok()
}
