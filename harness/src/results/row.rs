//! One row of results, and how each of its columns is written and read.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::files::sheet;

pub const FORMAT: u64 = 1;

/// The strategy of a run that optimises. Its ratio is 1 minus the enclosure's relative width.
pub const OPTIMIZE: &str = "optimize";

/// The note of a row whose instructions could not be narrowed to the solve.
pub const WHOLE_PROCESS: &str =
    "the instructions are of the whole process, since the build has no symbol for the solve";

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Reached,
    Exhausted,
    Timeout,
    Work,
    Memory,
    Interrupted,
    Unsupported,
    #[default]
    Crashed,
}

impl Status {
    /// Whether the run was still going when it was stopped, so that its figures are lower bounds.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::Timeout | Self::Work | Self::Memory | Self::Interrupted)
    }

    /// Whether the run stops at the same place every time, whatever the machine does.
    pub fn is_repeatable(self) -> bool {
        matches!(self, Self::Reached | Self::Exhausted | Self::Work | Self::Memory)
    }

    fn parse(name: &str) -> Option<Self> {
        serde_json::from_value(name.to_lowercase().into()).ok()
    }
}

impl From<paveall_solver::Status> for Status {
    fn from(status: paveall_solver::Status) -> Self {
        if status == paveall_solver::Status::Infeasible {
            return Self::Reached;
        }
        Self::parse(&status.to_string()).expect("each status of the solver has a name in results")
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// How a run converged: numbers of evaluations, rising, each with the share of the domain then undecided.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Trace(pub Vec<(u64, f64)>);

impl Trace {
    /// Five digits are kept, so that rows stay short.
    pub fn push(&mut self, work: u64, undecided: f64) {
        self.0.push((work, format!("{undecided:.4e}").parse().unwrap_or(undecided)));
    }
}

/// A type that a column can have.
trait Field: Sized {
    fn write(&self) -> String;
    /// `mark` is the file's decimal mark.
    fn read(text: &str, mark: char) -> Result<Self, String>;
}

impl Field for String {
    fn write(&self) -> String {
        sheet::guard_text(self)
    }

    fn read(text: &str, _mark: char) -> Result<Self, String> {
        sheet::read_text(text)
    }
}

impl Field for f64 {
    fn write(&self) -> String {
        format!("{self:?}")
    }

    fn read(text: &str, mark: char) -> Result<Self, String> {
        sheet::read_number(text, mark)
            .and_then(|number| if number < 0.0 { Err("it is negative".to_owned()) } else { Ok(number) })
    }
}

/// A number of either sign, or nothing.
impl Field for Option<f64> {
    fn write(&self) -> String {
        self.map_or(String::new(), |number| format!("{number:?}"))
    }

    fn read(text: &str, mark: char) -> Result<Self, String> {
        sheet::read_number(text, mark).map(Some)
    }
}

impl Field for u64 {
    fn write(&self) -> String {
        self.to_string()
    }

    fn read(text: &str, mark: char) -> Result<Self, String> {
        sheet::read_count(text, mark)
    }
}

/// A count, or nothing.
impl Field for Option<u64> {
    fn write(&self) -> String {
        self.map_or(String::new(), |count| count.to_string())
    }

    fn read(text: &str, mark: char) -> Result<Self, String> {
        sheet::read_count(text, mark).map(Some)
    }
}

impl Field for bool {
    fn write(&self) -> String {
        self.to_string()
    }

    fn read(text: &str, _mark: char) -> Result<Self, String> {
        match text.to_lowercase().as_str() {
            "true" | "1" | "yes" | "wahr" | "vrai" | "verdadero" => Ok(true),
            "false" | "0" | "no" | "falsch" | "faux" | "falso" => Ok(false),
            _ => Err("it is neither `true` nor `false`".to_owned()),
        }
    }
}

impl Field for Status {
    fn write(&self) -> String {
        self.to_string()
    }

    fn read(text: &str, _mark: char) -> Result<Self, String> {
        Self::parse(text).ok_or_else(|| "it is not a known status".to_owned())
    }
}

impl Field for Trace {
    fn write(&self) -> String {
        self.0.iter().map(|(work, undecided)| format!("{work}:{undecided:?}")).collect::<Vec<_>>().join(" ")
    }

    fn read(text: &str, mark: char) -> Result<Self, String> {
        let stage = |word: &str| {
            let (work, undecided) = word.split_once(':').ok_or("expected EVALUATIONS:SHARE")?;
            Ok((Field::read(work, mark)?, Field::read(undecided, mark)?))
        };
        text.split_whitespace().map(stage).collect::<Result<_, String>>().map(Self)
    }
}

/// Declares the row and its columns, in file order. A file may lack the `optional` ones.
macro_rules! row {
    ($($(#[$doc:meta])* $need:ident $name:ident: $kind:ty,)*) => {
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Row { $($(#[$doc])* pub $name: $kind,)* }

        impl Row {
            /// Each column's name, and whether a file must have it.
            pub(super) fn columns() -> Vec<(&'static str, bool)> {
                vec![$((stringify!($name), stringify!($need) == "required")),*]
            }

            pub fn fields(&self) -> Vec<String> {
                vec![$(self.$name.write()),*]
            }

            pub(super) fn set(&mut self, column: &str, text: &str, mark: char) -> Result<(), String> {
                match column {
                    $(stringify!($name) => self.$name = Field::read(text, mark)?,)*
                    _ => unreachable!("only known columns are set"),
                }
                Ok(())
            }
        }
    };
}

row! {
    required format: u64,
    required problem: String,
    /// A preset and its changed switches, or an external solver's name.
    required strategy: String,
    required target_ratio: f64,
    /// Counted from 1.
    required repetition: u64,
    required threads: u64,
    required status: Status,
    required ratio: f64,
    required initial_volume: f64,
    required inner_volume: f64,
    required boundary_volume: f64,
    required excluded_volume: f64,
    required inner_boxes: u64,
    required boundary_boxes: u64,
    required nodes: u64,
    required evaluations: u64,
    required seconds: f64,
    /// How many solves `seconds` is taken from.
    optional samples: u64,
    /// Of the whole process.
    optional peak_memory_bytes: u64,
    /// Of boxes and pieces, by the solver's own count.
    optional search_memory_bytes: u64,
    optional time_limit: f64,
    optional memory_limit_mib: u64,
    /// In evaluations; 0 is none.
    optional work_limit: u64,
    /// Only a run's last row has it.
    optional trace: Trace,
    optional experiment: String,
    /// Why a run crashed, or what an external solver chose.
    optional note: String,
    optional problem_hash: String,
    optional arithmetic: String,
    optional commit: String,
    /// The first line of the commit's message.
    optional commit_subject: String,
    optional dirty: bool,
    /// The number of commits up to this one, which orders a history.
    optional commit_depth: u64,
    /// A hash of the executable.
    optional build: String,
    optional compiler: String,
    optional cpu: String,
    /// The enclosure of the optimum, in a run that optimises.
    optional lower: Option<f64>,
    optional upper: Option<f64>,
    /// Over the same span as `seconds`, summed over the threads.
    optional cpu_seconds: Option<f64>,
    /// Of the paper's contractors, with gradients and backward sweeps.
    optional operations: Option<u64>,
    optional instructions: Option<u64>,
    /// Names the one command that measured the row.
    optional batch: String,
    /// When the row was written. It is last, and its final `Z` shows that the line is whole.
    optional time: String,
}

impl Row {
    /// An external solver of that name paves, and so decides some volume.
    pub fn is_optimization(&self) -> bool {
        self.strategy == OPTIMIZE && self.inner_volume == 0.0 && self.excluded_volume == 0.0
    }

    /// Whether paveall's own solver made it. An external one is no part of the build that the row names.
    pub fn is_own(&self) -> bool {
        self.is_optimization() || self.strategy.parse::<paveall_solver::Strategy>().is_ok()
    }

    /// Whether a solver gave it a paving, so that its figures mean something.
    pub fn has_paving(&self) -> bool {
        let was_killed = self.status != Status::Reached && self.ratio == 0.0 && self.evaluations == 0;
        !matches!(self.status, Status::Crashed | Status::Unsupported) && !was_killed
    }
}
