//! Barriers: each batch of a workgroup runs on a stack of its own, and a barrier switches to the
//! next.
//!
//! A round resumes every unfinished batch once, so none passes a barrier before all others have
//! reached one or returned. A shader whose barriers do not match up still ends.
#![allow(unsafe_code)]

use std::ptr;

use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, Yielder};

use crate::run::{Stacks, address};

type Fiber = Yielder<(), ()>;

/// Runs `batch(number, fiber)` on each stack. `fiber` is the argument of [`barrier`].
pub(super) fn run(stacks: &mut Stacks, batch: &impl Fn(usize, u64)) {
    let start = |(number, stack)| {
        let body = move |fiber: &Fiber, ()| batch(number, address(fiber));
        // SAFETY: the coroutines finish, or are dropped, before this function returns, and so
        // within the borrow of `batch`.
        unsafe { Coroutine::with_stack_unchecked(staggered(stack, number), body) }
    };
    let mut running: Vec<_> = stacks.all().iter_mut().enumerate().map(start).collect();
    while !running.is_empty() {
        running.retain_mut(|batch| batch.resume(()).as_yield().is_some());
    }
}

/// Stacks end on page boundaries, so the frames of all batches would compete for the same few sets of the
/// cache. This gives up a different number of cache lines at the top of each.
#[cfg(unix)]
fn staggered(stack: &mut DefaultStack, number: usize) -> impl Stack {
    use corosensei::stack::StackPointer;

    struct Staggered<'a>(&'a mut DefaultStack, usize);

    // SAFETY: it is the same stack with the same guard page, less a few aligned bytes of its megabytes.
    unsafe impl Stack for Staggered<'_> {
        fn base(&self) -> StackPointer {
            StackPointer::new(self.0.base().get() - self.1).unwrap_or(self.0.base())
        }

        fn limit(&self) -> StackPointer {
            self.0.limit()
        }
    }

    Staggered(stack, number * 11 % 64 * 64)
}

/// Windows keeps track of a stack's bounds itself.
#[cfg(not(unix))]
fn staggered(stack: &mut DefaultStack, _: usize) -> impl Stack {
    stack
}

/// What generated code calls at a barrier.
///
/// # Safety
///
/// `fiber` must be what [`run`] gave to the batch that is running.
pub(super) unsafe extern "C" fn barrier(_frame: *mut u8, fiber: u64, _: u64, _: u64) {
    // SAFETY: the yielder lives as long as its batch runs.
    unsafe { &*ptr::with_exposed_provenance::<Fiber>(fiber as usize) }.suspend(());
}
