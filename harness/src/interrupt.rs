//! Ctrl-C as a request to stop in good order.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::{Failure, Result};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C and termination signals set the returned flag instead of ending the process.
pub fn catch() -> &'static AtomicBool {
    // This fails only if the handler is in place already.
    let _ = ctrlc::set_handler(|| REQUESTED.store(true, Ordering::Relaxed));
    &REQUESTED
}

/// Treats any request so far as answered.
pub fn forget() {
    REQUESTED.store(false, Ordering::Relaxed);
}

pub fn check() -> Result {
    if REQUESTED.load(Ordering::Relaxed) {
        Err(Failure::other("interrupted; the same command resumes"))
    } else {
        Ok(())
    }
}
