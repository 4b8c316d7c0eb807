//! Ctrl-C as a request to stop in good order.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::{Failure, Result};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C and termination signals set the returned flag instead of ending the process.
/// A hang-up that was being ignored, as under `nohup`, stays ignored.
pub fn catch() -> &'static AtomicBool {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let was_ignored = ignore_hang_ups();
        // This fails only if a handler is in place already.
        let _ = ctrlc::set_handler(|| REQUESTED.store(true, Ordering::Relaxed));
        if was_ignored {
            ignore_hang_ups();
        }
    });
    &REQUESTED
}

/// Returns whether they were ignored already.
#[cfg(unix)]
#[allow(unsafe_code)]
fn ignore_hang_ups() -> bool {
    use nix::sys::signal::{SIGHUP, SigHandler, signal};
    // SAFETY: ignoring a signal installs no code, and the handler that it replaces is never called.
    matches!(unsafe { signal(SIGHUP, SigHandler::SigIgn) }, Ok(SigHandler::SigIgn))
}

#[cfg(not(unix))]
fn ignore_hang_ups() -> bool {
    false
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
