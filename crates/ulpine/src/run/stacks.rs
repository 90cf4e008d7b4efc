//! Stacks for routines that cannot run on their caller's.

use std::cell::Cell;
use std::mem;

use corosensei::stack::DefaultStack;

use crate::compile::Kernel;
use crate::{Error, Result};

/// The stack of a pool thread, and the least of any other. Half is for the routine, and half for
/// compiling the sampling routines that it calls.
pub(super) const STACK_SIZE: usize = 2 << 20;

thread_local! {
    /// Mapping a stack costs more than most workgroups, so a thread keeps those of the usual size.
    static SPARE: Cell<Vec<DefaultStack>> = const { Cell::new(Vec::new()) };
}

/// Stacks with guard pages, each large enough for one routine.
pub(crate) struct Stacks {
    stacks: Vec<DefaultStack>,
    count: usize,
    size: usize,
}

impl Stacks {
    pub(crate) fn new(count: usize, kernel: &Kernel) -> Result<Self> {
        let size = STACK_SIZE.max(kernel.stack_size() + STACK_SIZE / 2);
        let mut this = Self { stacks: Vec::new(), count, size };
        if size == STACK_SIZE {
            this.stacks = SPARE.try_with(Cell::take).unwrap_or_default();
        }
        while this.stacks.len() < count {
            let stack = DefaultStack::new(size).map_err(|error| Error::refused("a stack", error))?;
            this.stacks.push(stack);
        }
        Ok(this)
    }

    pub(crate) fn all(&mut self) -> &mut [DefaultStack] {
        &mut self.stacks[..self.count]
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        if self.size == STACK_SIZE {
            _ = SPARE.try_with(|spare| spare.set(mem::take(&mut self.stacks)));
        }
    }
}
