//! When a search has done what was asked.

use super::tuning::*;
use crate::refine::Ledger;

#[derive(Default)]
pub(crate) struct Goal {
    /// In rising order; the last is the goal.
    pub(crate) ratios: Vec<f64>,
    pub(crate) gap: Option<f64>,
    pub(crate) first_inner: bool,
    pub(crate) first_exclusion: bool,
    pub(crate) extra: Option<Extra>,
}

/// A gap to go on towards once the goal is met, for a bounded effort.
#[derive(Clone, Copy)]
pub(crate) struct Extra {
    pub(crate) gap: f64,
    pub(crate) evaluations: u64,
    /// What the kept boxes may take once they are expanded.
    pub(crate) bytes: usize,
}

impl Goal {
    pub(crate) fn is_set(&self) -> bool {
        !self.ratios.is_empty() || self.gap.is_some() || self.first_inner
    }

    #[inline]
    pub(super) fn is_met(&self, ledger: &Ledger) -> bool {
        (self.first_inner && ledger.has_inner())
            || (self.first_exclusion && ledger.has_excluded)
            || ((!self.ratios.is_empty() || self.gap.is_some())
                && self.ratios.last().is_none_or(|&ratio| ledger.ratio() >= ratio)
                && self.gap.is_none_or(|gap| ledger.gap() <= gap))
    }

    /// Whether to go on, although the goal was met after `met_at` evaluations.
    pub(super) fn wants_more(&self, ledger: &Ledger, met_at: u64) -> bool {
        self.extra.is_some_and(|extra| {
            ledger.gap() > extra.gap
                && ledger.evaluations - met_at < extra.evaluations
                && ledger.expanded_bytes() < extra.bytes
        })
    }

    /// Whether the boundary that can never be decided keeps the goal out of reach, and little else is left.
    #[inline]
    pub(super) fn is_hopeless(&self, ledger: &Ledger) -> bool {
        let (stuck, boundary) = ledger.stuck_and_boundary();
        stuck > 0.0 && boundary - stuck < NEGLIGIBLE * stuck && {
            let gap = self.gap.or(self.extra.filter(|_| self.is_met(ledger)).map(|extra| extra.gap));
            self.ratios.last().is_some_and(|&ratio| 1.0 - stuck < ratio)
                || gap.is_some_and(|gap| ledger.gap() * stuck > gap * boundary)
        }
    }
}
