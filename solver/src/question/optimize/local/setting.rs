//! What one local search is asked.

use crate::Bounds;

/// Where and how finely to search.
pub(in crate::question) struct Setting {
    /// A side for each variable but the level, and the size of a fair step along it.
    pub(in crate::question) region: Vec<Bounds>,
    pub(in crate::question) scales: Vec<f64>,
    /// How far the level stays above the objective.
    pub(in crate::question) level_margin: f64,
    /// How far the point stays inside the other constraints.
    pub(in crate::question) clearance: Clearance,
    pub(in crate::question) rounds: usize,
}

#[derive(Clone, Copy)]
pub(in crate::question) enum Clearance {
    /// In units of the scales. A constraint without parameters needs next to none.
    Distance(f64),
    /// As much as costs this many times the level's margin.
    Cost(f64),
}
