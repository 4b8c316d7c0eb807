//! The built-in problems: a file in `instances/` and an entry in `data/catalogue.toml` each.

use std::fmt;
use std::sync::LazyLock;

use paveall_solver::Problem;
use serde::Deserialize;

macro_rules! instances {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../instances/", $name, ".mbx")))),*] };
}

const INSTANCES: &[(&str, &str)] = instances![
    "circle",
    "pathpoint",
    "parabola",
    "robot",
    "satellite",
    "robust1",
    "robust2",
    "robust3",
    "robust4",
    "robust5",
    "robust6",
    "sensitivity",
    "platform",
    "chain",
    "ladder",
    "disturbance",
    "steps",
    "lyapunov",
    "decay",
    "minimax",
    "attraction",
    "braking",
    "recourse",
    "margin",
    "chebyshev",
    "surface",
    "discs",
    "enclosure",
    "actuators",
    "trim"
];

#[derive(Deserialize)]
struct Catalogue {
    problem: Vec<Benchmark>,
    field: Vec<Benchmark>,
    optimum: Vec<KnownOptimum>,
}

static CATALOGUE: LazyLock<Catalogue> =
    LazyLock::new(|| toml::from_str(include_str!("../data/catalogue.toml")).expect("the embedded catalogue is valid"));

/// A built-in problem with its provenance.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct Benchmark {
    /// Its name on the command line and in results.
    pub name: String,
    /// Its name as the paper prints it.
    pub title: String,
    /// The work that the paper cites for it, or what a field problem stands for.
    pub source: String,
    /// How near the original it is thought to be.
    pub fidelity: Fidelity,
    /// What about it is uncertain.
    #[serde(default)]
    pub uncertain: String,
    /// What an outside source has of it, if one is known.
    pub confirmation: Option<String>,
    /// The ratios at which it is measured, in rising order.
    pub ratios: Vec<f64>,
    /// The size of its solution set.
    pub volume: KnownVolume,
}

impl Benchmark {
    /// The paper's nine problems in its order, with Robust2 and Robust3, which it lacks, among them.
    pub fn all() -> &'static [Self] {
        &CATALOGUE.problem
    }

    /// The field problems: each stands for a kind that engineers bring.
    pub fn field() -> &'static [Self] {
        &CATALOGUE.field
    }

    /// The built-in problem of this name, in any case.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().chain(Self::field()).find(|benchmark| benchmark.name.eq_ignore_ascii_case(name))
    }

    /// The text of its problem file.
    pub fn text(&self) -> &'static str {
        instance(&self.name)
    }

    /// The problem, ready to solve.
    pub fn problem(&self) -> Problem {
        Problem::parse(self.text()).expect("each instance is valid")
    }
}

fn instance(name: &str) -> &'static str {
    INSTANCES.iter().find(|(own, _)| *own == name).expect("each entry has an instance").1
}

/// A built-in problem with an objective, whose optimum was found without this solver.
///
/// ```
/// let discs = paveall_problems::KnownOptimum::named("discs").unwrap();
/// assert!(discs.problem().has_objective() && discs.admits(Some(0.86), None) && !discs.admits(None, Some(0.86)));
/// ```
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct KnownOptimum {
    /// Its name on the command line and in results.
    pub name: String,
    /// What it stands for.
    pub source: String,
    /// The optimum, to the nearest double.
    pub value: f64,
    /// How that was found.
    pub method: String,
}

impl KnownOptimum {
    /// All of them. They were written for this project by a model.
    pub fn all() -> &'static [Self] {
        &CATALOGUE.optimum
    }

    /// The one of this name, in any case.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().find(|known| known.name.eq_ignore_ascii_case(name))
    }

    /// The text of its problem file.
    pub fn text(&self) -> &'static str {
        instance(&self.name)
    }

    /// The problem, ready to optimise.
    pub fn problem(&self) -> Problem {
        Problem::parse(self.text()).expect("each instance is valid")
    }

    /// Whether an enclosure holds the optimum, to within the rounding of a file's numbers. `None` is an end that is not known.
    pub fn admits(&self, lower: Option<f64>, upper: Option<f64>) -> bool {
        let rounding = 1e-14 * self.value.abs();
        lower.is_none_or(|lower| lower <= self.value + rounding)
            && upper.is_none_or(|upper| self.value - rounding <= upper)
    }
}

/// How near a built-in problem is to the one that the paper solved.
#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fidelity {
    /// Written from a model's recollection of the cited work.
    Reconstructed,
    /// A problem of the same kind, with parts derived or chosen here.
    StandIn,
    /// Written for this project by a model, and not in the paper.
    Original,
}

impl fmt::Display for Fidelity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Reconstructed => "reconstructed",
            Self::StandIn => "stand-in",
            Self::Original => "original",
        })
    }
}

/// The volume of a solution set, found without this solver.
#[derive(Clone, Debug, Deserialize)]
#[non_exhaustive]
pub struct KnownVolume {
    /// The solution set's share of the domain.
    pub share: f64,
    /// How far `share` may be from the truth.
    pub tolerance: f64,
    /// How it was found.
    pub method: String,
}

impl KnownVolume {
    /// Whether a paving with these shares of the domain agrees: inner <= true <= inner + boundary.
    pub fn admits(&self, inner_share: f64, boundary_share: f64) -> bool {
        inner_share <= self.share + self.tolerance && self.share - self.tolerance <= inner_share + boundary_share
    }
}
