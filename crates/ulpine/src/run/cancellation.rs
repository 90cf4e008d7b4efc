//! The flag that stops a run from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::{Error, ErrorKind, Result};

/// Stops the dispatches and draws that it was given to, even in an endless loop.
///
/// Clones share one flag, and once set it stays set. A cancelled run returns
/// [`ErrorKind::Cancelled`] and leaves its outputs partly written.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Flag>);

/// Every loop of every thread polls the flag, so nothing else shares its cache line.
#[derive(Debug, Default)]
#[repr(align(64))]
struct Flag(AtomicU32);

impl Cancellation {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `work` with a flag that another thread sets once `limit` has passed.
    pub fn within<T>(limit: Duration, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let flag = &Self::new();
        let result = thread::scope(|scope| {
            let (_working, watched) = mpsc::channel::<()>();
            let watch = move || {
                if watched.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                    flag.cancel();
                }
            };
            let watcher = thread::Builder::new().spawn_scoped(scope, watch);
            watcher.map_err(|error| Error::new(ErrorKind::OutOfResources, error))?;
            work(flag)
        });
        result.map_err(|error| match error.kind() {
            ErrorKind::Cancelled => Error::new(ErrorKind::Cancelled, format!("timed out: {error} after {limit:?}")),
            _ => error,
        })
    }

    /// Sets the flag. It returns at once; the runs return soon after.
    pub fn cancel(&self) {
        self.0.0.store(1, Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.0.load(Relaxed) != 0
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "the run was cancelled"));
        }
        Ok(())
    }

    /// The first argument of a cancellable routine.
    pub(crate) fn address(&self) -> u64 {
        super::address(&self.0.0)
    }
}
