//! One run of an experiment.

use std::rc::Rc;

use super::spec::Peer;
use crate::files::instance::Instance;

/// What is measured: one of our strategies, or an external solver.
#[derive(Clone, Debug)]
pub struct Subject {
    pub name: String,
    pub peer: Option<Peer>,
}

impl Subject {
    pub fn sets_ratio(&self) -> bool {
        self.peer.as_ref().is_some_and(|peer| peer.sets_ratio)
    }
}

/// One process. It passes each ratio on its way, and gives a row for each.
#[derive(Clone, Debug)]
pub struct Run {
    pub instance: Rc<Instance>,
    pub subject: Subject,
    pub threads: u64,
    /// In rising order.
    pub ratios: Vec<f64>,
    pub repetition: u64,
    pub time_limit: f64,
    pub work_limit: Option<u64>,
    pub memory_limit: u64,
}
