//! The caller's view of a running search.

use std::time::Duration;

use crate::Summary;

const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

type OnRatio<'a> = Box<dyn FnMut(f64, &Summary) + 'a>;
type OnProgress<'a> = Box<dyn FnMut(&Summary) + 'a>;

#[derive(Default)]
pub(crate) struct Observer<'a> {
    pub(crate) on_ratio: Option<OnRatio<'a>>,
    pub(crate) on_progress: Option<OnProgress<'a>>,
    last_progress: Duration,
}

impl Observer<'_> {
    pub(super) fn passed(&mut self, ratio: f64, summary: &Summary) {
        if let Some(observe) = &mut self.on_ratio {
            observe(ratio, summary);
        }
    }

    #[inline]
    pub(super) fn is_due(&self, elapsed: Duration) -> bool {
        self.on_progress.is_some() && elapsed >= self.last_progress + PROGRESS_PERIOD
    }

    pub(super) fn progressed(&mut self, summary: &Summary) {
        self.last_progress = Duration::from_secs_f64(summary.seconds);
        if let Some(observe) = &mut self.on_progress {
            observe(summary);
        }
    }
}
