//! The caller's view of a running search.

use crate::Summary;

type OnRatio<'a> = Box<dyn FnMut(f64, &Summary) + 'a>;
type OnWork<'a> = Box<dyn FnMut(u64, &Summary) + 'a>;
type OnProgress<'a> = Box<dyn FnMut(&Summary) + 'a>;

#[derive(Default)]
pub(crate) struct Observer<'a> {
    pub(crate) on_ratio: Option<OnRatio<'a>>,
    pub(crate) on_work: Option<OnWork<'a>>,
    pub(crate) on_progress: Option<OnProgress<'a>>,
    /// The next number of evaluations to tell of is 2 to this power.
    doublings: u32,
}

impl Observer<'_> {
    pub(super) fn passed(&mut self, ratio: f64, summary: &Summary) {
        if let Some(observe) = &mut self.on_ratio {
            observe(ratio, summary);
        }
    }

    #[inline]
    pub(super) fn awaits_work(&self, evaluations: u64) -> bool {
        self.on_work.is_some() && evaluations >> self.doublings > 0
    }

    pub(super) fn worked(&mut self, summary: &Summary) {
        while let Some(observe) = self.on_work.as_mut().filter(|_| summary.evaluations >> self.doublings > 0) {
            observe(1 << self.doublings, summary);
            self.doublings += 1;
        }
    }

    pub(super) fn progressed(&mut self, summary: &Summary) {
        if let Some(observe) = &mut self.on_progress {
            observe(summary);
        }
    }
}
