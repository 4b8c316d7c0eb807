//! What a problem is: its expressions, domains and formulas, and the ways to build and list it.

pub(crate) mod builder;
pub(crate) mod diagnostic;
mod domain;
mod draft;
mod enclosures;
mod formula;
mod graph;
mod inputs;
mod listing;
mod node;
mod problem;

pub use domain::Declaration;
pub(crate) use domain::{Domain, Members};
pub(crate) use draft::{Draft, MOST_NESTED_QUANTIFIERS};
pub(crate) use enclosures::Enclosures;
pub(crate) use formula::{Comparison, Formula, Mode, Relation};
pub(crate) use graph::{Graph, fold, images};
pub(crate) use node::{Node, NodeId};
pub(crate) use problem::Objective;
pub use problem::Problem;
