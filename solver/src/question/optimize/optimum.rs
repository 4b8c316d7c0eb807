//! What an optimisation returns.

use std::fmt;

use super::active::Active;
use crate::{Diagnostic, Status};

/// What is proved of an optimum, whenever the search stops.
///
/// The optimum is the infimum of the objective over the solutions where that is defined, or for `Maximize` the supremum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// Why the search stopped.
    pub status: Status,
    /// The optimum is at least this.
    pub lower: Option<f64>,
    /// The optimum is at most this.
    pub upper: Option<f64>,
    /// A proved solution whose objective lies between the two, with a value for each variable. The decimals that all
    /// these print as are proved too.
    pub point: Option<Vec<f64>>,
    /// What binds at that point; found numerically, and not proved.
    pub active: Vec<Active>,
    /// If the tolerance was not reached: a point that seems to be a better solution, but was neither proved nor refuted.
    pub unproved: Option<Vec<f64>>,
    /// If the search is exhausted: a point of the box that holds the enclosure open, and is too small to split.
    pub unsplit: Option<Vec<f64>>,
    /// Members at which the objective is undefined, if a short search of the domains finds some.
    pub undefined_at: Option<Vec<(String, f64)>>,
    /// The boxes that were bounded.
    pub nodes: u64,
    /// The evaluations of one constraint over one box or at one point.
    pub evaluations: u64,
    /// The most memory that the waiting boxes have taken, by the solver's own count.
    pub peak_bytes: u64,
    /// The time spent compiling and searching.
    pub seconds: f64,
}

impl Optimum {
    pub(super) fn unknown(status: Status) -> Self {
        Self {
            status,
            lower: None,
            upper: None,
            point: None,
            active: Vec::new(),
            unproved: None,
            unsplit: None,
            undefined_at: None,
            nodes: 0,
            evaluations: 0,
            peak_bytes: 0,
            seconds: 0.0,
        }
    }
}

/// Why an optimisation cannot start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum OptimizeError {
    /// The problem has nothing to minimise or maximise.
    NoObjective,
    /// The objective in the problem's text is wrong.
    Objective(Diagnostic),
    /// A setting cannot be met.
    Setting(String),
}

impl fmt::Display for OptimizeError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoObjective => formatter.write_str("the problem has no objective; add `Minimize EXPRESSION;` or `Maximize EXPRESSION;` before `Constraints`"),
            Self::Objective(diagnostic) => diagnostic.fmt(formatter),
            Self::Setting(cause) => formatter.write_str(cause),
        }
    }
}

impl std::error::Error for OptimizeError {}
