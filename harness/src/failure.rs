//! The ways a command can fail, each with its exit code.

use std::fmt;
use std::path::Path;

pub type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The command worked and found a regression or a contradiction.
    Finding(String),
    /// Bad input or usage.
    Input(String),
    Other(String),
}

impl Failure {
    pub fn input(message: impl fmt::Display) -> Self {
        Self::Input(message.to_string())
    }

    pub fn other(message: impl fmt::Display) -> Self {
        Self::Other(message.to_string())
    }

    /// Bad input in a file, or a path that cannot be used.
    pub fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    pub fn at_line(path: &Path, line: usize, cause: impl fmt::Display) -> Self {
        Self::Input(format!("{}:{line}: {cause}", path.display()))
    }

    /// A write that failed although the path was usable, as on a full disk.
    pub fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        Self::Other(format!("cannot write {}: {cause}", path.display()))
    }

    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Finding(_) => 1,
            Self::Input(_) => 2,
            Self::Other(_) => 3,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Finding(message) | Self::Input(message) | Self::Other(message)) = self;
        formatter.write_str(message)
    }
}
