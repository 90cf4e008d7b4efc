//! The threads that runs use, and the flag that stops them.

use ulpine::{Cancellation, Threads};

use crate::boundary::{In, Out};
use crate::result::UlpineResult;

/// A pool of threads, which any number of runs may use at once.
pub struct UlpineThreads(Threads);

/// A flag that stops runs, even in an endless loop. Once set it stays set.
pub struct UlpineCancellation(pub(crate) Cancellation);

/// Makes a pool of `count` threads, or with 0 of one a core. The thread that calls a run is one of them.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_threads_create(count: usize, threads: Out<*mut UlpineThreads>) -> UlpineResult {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    threads.create(|| Ok(UlpineThreads(Threads::new(if count == 0 { cores() } else { count })?)))
}

/// Frees a pool. Its threads end soon after.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_threads_destroy(threads: Out<UlpineThreads>) {
    threads.destroy();
}

/// Makes a flag that is not set.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_cancellation_create(cancellation: Out<*mut UlpineCancellation>) -> UlpineResult {
    cancellation.create(|| Ok(UlpineCancellation(Cancellation::new())))
}

/// Sets the flag, unless it is null. Runs that have it soon return `ULPINE_ERROR_CANCELLED`.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_cancel(cancellation: In<UlpineCancellation>) {
    if let Some(cancellation) = cancellation.optional() {
        cancellation.0.cancel();
    }
}

/// Frees a flag.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_cancellation_destroy(cancellation: Out<UlpineCancellation>) {
    cancellation.destroy();
}

impl In<UlpineThreads> {
    pub(crate) fn or_caller(&self) -> Threads {
        self.optional().map_or(Threads::caller(), |threads| threads.0.clone())
    }
}

impl In<UlpineCancellation> {
    pub(crate) fn or_never(&self) -> Cancellation {
        self.optional().map_or_else(Cancellation::new, |cancellation| cancellation.0.clone())
    }
}
