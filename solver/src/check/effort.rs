//! What one question to the checker may still spend.

use crate::Status;
use crate::limits::Budget;

pub(crate) type OnProgress<'a> = &'a (dyn Fn(u64) + Sync);

pub(crate) struct Effort<'a> {
    pub(crate) budget: Budget<'a>,
    /// The evaluations that are left.
    pub(crate) remaining: u64,
    /// The limit that has left none, if one has.
    pub(crate) stop: Option<Status>,
    pub(crate) on_progress: Option<OnProgress<'a>>,
}

impl Effort<'_> {
    /// Takes one evaluation of `work` operations, if any is left and there is room for what waits, which is `bytes`.
    pub(crate) fn spend(&mut self, work: usize, bytes: usize) -> bool {
        let outcome = if self.remaining == 0 { Err(Status::Work) } else { self.budget.afford(bytes) };
        if let Err(status) = outcome.and_then(|()| self.budget.spend(work)) {
            (self.remaining, self.stop) = (0, self.stop.or(Some(status)));
            return false;
        }
        (self.remaining, self.budget.evaluations) = (self.remaining - 1, self.budget.evaluations + 1);
        self.on_progress.filter(|_| self.budget.is_progress_due()).inspect(|observe| observe(self.budget.evaluations));
        true
    }
}
