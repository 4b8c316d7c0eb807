//! What the harness and a solver's process say to each other: one JSON object a line.
//!
//! `track` speaks this to older builds and users speak it from other solvers, so fields may be
//! added but never changed.

use serde::{Deserialize, Serialize};

use crate::results::{Status, Trace};

pub const VERSION: u64 = 1;

/// The one line on a worker's standard input. The input then stays open, and closes when the
/// harness ends for any reason, which tells the worker to end too.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Job {
    pub protocol: u64,
    /// The text of the problem file.
    pub problem: String,
    pub universal: Option<String>,
    pub strategy: String,
    /// In rising order.
    pub ratios: Vec<f64>,
    pub threads: u64,
    /// In seconds, for each solve.
    pub time_limit: f64,
    pub memory_limit_mib: u64,
    /// In evaluations.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub work_limit: Option<u64>,
    /// Whether to solve only once, however quick that is, because instructions are being counted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub once: bool,
    /// An external solver's command, for the worker to start and watch over in place of solving.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub command: Vec<String>,
    /// For an external solver: the problem as a flat list of operations.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub listing: String,
}

/// One line of standard output for each of the job's ratios, in their order.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Answer {
    pub status: Status,
    pub ratio: f64,
    pub inner_volume: f64,
    pub boundary_volume: f64,
    pub excluded_volume: f64,
    pub seconds: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operations: Option<u64>,
    #[serde(default)]
    pub inner_boxes: u64,
    #[serde(default)]
    pub boundary_boxes: u64,
    #[serde(default)]
    pub nodes: u64,
    #[serde(default)]
    pub evaluations: u64,
    #[serde(default)]
    pub samples: u64,
    #[serde(default)]
    pub peak_memory_bytes: u64,
    #[serde(default)]
    pub search_memory_bytes: u64,
    #[serde(default)]
    pub arithmetic: String,
    #[serde(default)]
    pub note: String,
    #[serde(default)]
    pub trace: Trace,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
}

impl Answer {
    pub fn parse(line: &str) -> Result<Self, String> {
        let answer: Self = serde_json::from_str(line).map_err(|error| error.to_string())?;
        let figures =
            [answer.ratio, answer.inner_volume, answer.boundary_volume, answer.excluded_volume, answer.seconds];
        if figures.iter().chain(&answer.cpu_seconds).any(|figure| *figure < 0.0)
            || answer.ratio > 1.0
            || answer.trace.0.iter().any(|(_, undecided)| *undecided < 0.0)
            || (answer.status == Status::Reached && answer.seconds == 0.0)
        {
            return Err("a figure is out of range".to_owned());
        }
        // A clock too coarse for the solve has measured nothing.
        Ok(Self { cpu_seconds: answer.cpu_seconds.filter(|&seconds| seconds > 0.0), ..answer })
    }
}
