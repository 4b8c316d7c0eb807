//! What a problem is: its expressions and domains, and the ways to build, list and rewrite it.

pub(crate) mod builder;
pub(crate) mod diagnostic;
pub(crate) mod formula;
pub(crate) mod graph;
mod listing;
pub(crate) mod problem;
pub(crate) mod rewrite;
