//! Stacks for code that cannot run on its caller's.
//!
//! Linux allows a process 65,530 mappings, and a stack with a guard page takes two. With a stack for each batch
//! of a workgroup on each thread, a large machine would run out. So the stacks of a thread are cut from one
//! mapping. They need no guards between them, because nothing recurses and each routine's frame is known.
#![allow(unsafe_code)]

use std::cell::Cell;

use corosensei::stack::{DefaultStack, Stack};

use crate::{Error, Result};

/// What a stack has beyond its routine's frame: for what that calls, and for the host's signal handlers.
const MARGIN: usize = 256 << 10;
/// A thread keeps its stacks between runs, unless they take more addresses than this.
const KEPT: usize = 256 << 20;
/// Were all stacks aligned alike, their frames would compete for the same few sets of the cache.
const STAGGER: usize = 11 * 64;
/// Windows keeps track of a stack's bounds itself, and has no such limit.
const SHARE_A_MAPPING: bool = cfg!(unix);

thread_local! {
    /// Mapping a stack costs more than most workgroups.
    static SPARE: Cell<Vec<DefaultStack>> = const { Cell::new(Vec::new()) };
}

/// Stacks of one size.
pub(crate) struct Stacks {
    mappings: Vec<DefaultStack>,
    count: usize,
    #[cfg_attr(not(unix), expect(dead_code, reason = "each stack has a mapping of its own"))]
    size: usize,
}

impl Stacks {
    /// `count` stacks, each for a routine whose frame takes `frame` bytes.
    pub(crate) fn new(count: usize, frame: usize) -> Result<Self> {
        let size = (frame + MARGIN).next_multiple_of(4096) + STAGGER;
        let (wanted, bytes) = if SHARE_A_MAPPING { (1, size.saturating_mul(count)) } else { (count, size) };
        let mut this = Self { mappings: SPARE.try_with(Cell::take).unwrap_or_default(), count, size };
        this.mappings.retain(|mapping| extent(mapping) >= bytes + GUARD);
        while this.mappings.len() < wanted {
            let mapping = DefaultStack::new(bytes + GUARD).map_err(|error| Error::refused("a stack", error))?;
            this.mappings.push(mapping);
        }
        Ok(this)
    }

    #[cfg(unix)]
    pub(crate) fn all(&mut self) -> impl Iterator<Item = impl Stack> {
        let (mapping, size) = (&self.mappings[0], self.size);
        (0..self.count).map(move |number| Part { mapping, start: number * size, end: (number + 1) * size })
    }

    #[cfg(not(unix))]
    pub(crate) fn all(&mut self) -> impl Iterator<Item = impl Stack> {
        self.mappings.iter_mut().take(self.count)
    }

    /// Calls `work` on the first stack.
    pub(crate) fn call<R>(&mut self, work: impl FnOnce() -> R) -> R {
        corosensei::on_stack(&mut self.mappings[0], work)
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        if self.mappings.iter().map(extent).sum::<usize>() <= KEPT {
            _ = SPARE.try_with(|spare| spare.set(std::mem::take(&mut self.mappings)));
        }
    }
}

/// The largest page, which is what a guard may take of a mapping.
const GUARD: usize = 64 << 10;

/// The bytes of a mapping, its guard included.
fn extent(mapping: &DefaultStack) -> usize {
    mapping.base().get() - mapping.limit().get()
}

/// The bytes of a mapping from `start` to `end`, counted down from its top.
#[cfg(unix)]
struct Part<'a> {
    mapping: &'a DefaultStack,
    start: usize,
    end: usize,
}

#[cfg(unix)]
impl Part<'_> {
    fn below_top(&self, distance: usize) -> corosensei::stack::StackPointer {
        (self.mapping.base().get() - distance).try_into().unwrap_or(self.mapping.limit())
    }
}

// SAFETY: the parts of a mapping are aligned, do not overlap, and lie above its guard. The trait asks for a
// guard below each, against code of unknown depth; only a routine and its helpers run here, and they fit.
#[cfg(unix)]
unsafe impl Stack for Part<'_> {
    fn base(&self) -> corosensei::stack::StackPointer {
        self.below_top(self.start)
    }

    fn limit(&self) -> corosensei::stack::StackPointer {
        self.below_top(self.end)
    }
}
