//! Why a question was left, or could not be asked.

use std::fmt;

/// Why a solve stopped. The paving is sound whatever the reason.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// The ratio or gap asked for was reached.
    Reached,
    /// No box is left that splitting could decide.
    Exhausted,
    /// The time limit ran out.
    Timeout,
    /// The memory limit was hit.
    Memory,
    /// The caller cancelled.
    Interrupted,
    /// The strategy does not take this problem, so all of it is boundary.
    Unsupported,
    /// The limit on evaluations was reached.
    Work,
    /// It is proved that there is no solution. Only optimising and inscribing end so.
    Infeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Reached => "reached",
            Self::Exhausted => "exhausted",
            Self::Timeout => "timeout",
            Self::Memory => "memory",
            Self::Interrupted => "interrupted",
            Self::Unsupported => "unsupported",
            Self::Work => "work",
            Self::Infeasible => "infeasible",
        })
    }
}

/// A setting that cannot be met.
#[derive(Clone, Debug)]
pub struct SettingError(pub(crate) String);

impl fmt::Display for SettingError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for SettingError {}
