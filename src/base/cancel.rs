//! Asking work on another thread to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::error::{Error, Result};

/// How long a thread that waits for a lock sleeps before it looks again.
const PATIENCE: Duration = Duration::from_millis(10);

/// Lets one thread stop the work of another. A query then returns its best so far, and a write fails with
/// [`Error::Cancelled`] and changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops all work that was given this handle or a clone of it.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Fails once the handle is cancelled. It is cheap enough to call for every record.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Repeats `attempt` until it gives something. This is how to wait for a lock, since a blocking wait cannot be
    /// stopped.
    pub(crate) fn wait_for<T>(&self, mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
        loop {
            if let Some(got) = attempt()? {
                return Ok(got);
            }
            self.check()?;
            std::thread::sleep(PATIENCE);
        }
    }
}
