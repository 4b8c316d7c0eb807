//! Tables 1 and 2 of the paper, from `data/published.csv`.

use std::sync::LazyLock;

use serde::Deserialize;

static TIMES: LazyLock<Vec<PublishedTime>> = LazyLock::new(|| {
    let mut reader = csv::Reader::from_reader(include_str!("../data/published.csv").as_bytes());
    reader.deserialize().collect::<Result<_, _>>().expect("the embedded tables are valid")
});

/// One cell of the paper's tables: a 2.4 GHz Core 2 Duo, with limits of 600 s and 1 GB.
///
/// ```
/// use paveall_problems::{PublishedOutcome, PublishedTime};
///
/// let mut table_1 = PublishedTime::all().iter().filter(|cell| cell.table == 1);
/// assert!(table_1.any(|cell| cell.problem == "robust4" && cell.outcome() == PublishedOutcome::Memory));
/// ```
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct PublishedTime {
    /// 1 or 2.
    pub table: u8,
    /// The [`name`](crate::Benchmark::name) of our reconstruction of the problem.
    pub problem: String,
    /// The ratio reached.
    pub ratio: f64,
    /// `Rsolver`, `Qine 2B`, `Qine 2B+`, `IPA` (scaled by the authors to their machine) or
    /// `IPA uncorrected` (on a 2 GHz Pentium M).
    pub solver: String,
    time: String,
}

/// What the paper reports for a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum PublishedOutcome {
    /// The time taken. Zero stands for less than 5 ms.
    Seconds(f64),
    /// It ran out of time.
    Timeout,
    /// It ran out of memory.
    Memory,
}

impl PublishedTime {
    /// Every cell, table by table and row by row.
    pub fn all() -> &'static [Self] {
        &TIMES
    }

    /// The time, or the limit that was hit.
    pub fn outcome(&self) -> PublishedOutcome {
        match self.time.as_str() {
            "timeout" => PublishedOutcome::Timeout,
            "memory" => PublishedOutcome::Memory,
            seconds => PublishedOutcome::Seconds(seconds.parse().expect("the embedded times are numbers")),
        }
    }

    /// The time with the paper's digits, or `timeout` or `memory`.
    pub fn as_printed(&self) -> &str {
        &self.time
    }
}
