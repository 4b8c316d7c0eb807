//! The work that is done outside the search's own loop, under the same limits.

use crate::Status;
use crate::refine::Budget;

/// An evaluation takes about this many instructions, for the sake of looking at the clock.
const INSTRUCTIONS: u64 = 64;

pub(super) struct Effort<'a> {
    pub(super) budget: Budget<'a>,
    pub(super) evaluations: u64,
}

impl Effort<'_> {
    pub(super) fn spend(&mut self, evaluations: u64) -> Result<(), Status> {
        self.evaluations += evaluations;
        self.budget.hold(0, self.evaluations)?;
        self.budget.spend((evaluations * INSTRUCTIONS) as usize)
    }
}
