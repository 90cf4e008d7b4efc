//! Runs the workgroups of a compute routine.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::fibers;
use super::routine::Compiled;
use super::wrapper::Row;
use crate::bind::table::Table;
use crate::compile::Kernel;
use crate::run::{Stacks, Worker, address};
use crate::{Bindings, Cancellation, ComputeRoutine, Error, Result, Threads};

/// A routine with its bindings checked, and a grid of workgroups: a `vkCmdDispatch`.
///
/// [`run`](Self::run) it on ulpine's threads, or share it among your own and give each a
/// [range](Self::run_range).
#[derive(Debug)]
#[must_use = "a dispatch does nothing until it is run"]
pub struct Dispatch<'a> {
    routine: &'a Compiled,
    table: Table<'a>,
    groups: [u32; 3],
    base: [u32; 3],
    cancellation: Cancellation,
}

impl<'a> Dispatch<'a> {
    /// One more than the highest workgroup id along an axis.
    pub const MAX_GROUPS: u32 = 1 << 30;

    /// Prepares `groups` workgroups along x, y and z. Fails, naming the binding, if `bindings` lacks
    /// something that the shader uses.
    pub fn new(routine: &'a ComputeRoutine, bindings: &'a Bindings<'a>, groups: [u32; 3]) -> Result<Self> {
        let (routine, cancellation) = (routine.for_bindings(bindings)?, Cancellation::new());
        let table = routine.imports.bind(bindings)?;
        Self { routine, table, groups, base: [0; 3], cancellation }.base([0; 3])
    }

    /// Starts the workgroup ids here instead of at zero, as `vkCmdDispatchBase` does.
    pub fn base(self, base: [u32; 3]) -> Result<Self> {
        let groups = self.groups;
        let fits = |axis: usize| base[axis].saturating_add(groups[axis]) <= Self::MAX_GROUPS;
        let total: u128 = groups.map(u128::from).iter().product();
        if !(0..3).all(fits) || total > i64::MAX as u128 {
            return Err(Error::argument(format!(
                "too many workgroups: {groups:?} from {base:?}, where the most are 2^30 along an \
                 axis and 2^63 in all"
            )));
        }
        Ok(Self { base, ..self })
    }

    /// Lets another thread stop the run.
    pub fn cancellation(self, cancellation: &Cancellation) -> Self {
        Self { cancellation: cancellation.clone(), ..self }
    }

    /// The number of workgroups. They are numbered with x varying fastest.
    pub fn workgroups(&self) -> u64 {
        self.groups.map(u64::from).iter().product()
    }

    /// Runs every workgroup, and returns when all have ended.
    pub fn run(&self, threads: &Threads) -> Result<()> {
        let (total, packed) = (self.workgroups(), u64::from(self.routine.shape.packed));
        let helpers = total.div_ceil(packed).min(threads.count() as u64);
        if helpers <= 1 {
            return self.run_range(0..total);
        }
        // Shares shrink as the work runs out, so threads end together after few visits to `next`.
        let next = AtomicU64::new(0);
        let share = |start: u64| {
            let length = (total - start).div_ceil(4 * helpers).next_multiple_of(packed);
            (start < total).then(|| total.min(start + length))
        };
        let claim = || {
            let start = next.try_update(Relaxed, Relaxed, share).ok()?;
            Some(start..share(start)?)
        };
        let failure = OnceLock::new();
        threads.broadcast(helpers as usize, |_| {
            if let Err(error) = self.run_ranges(std::iter::from_fn(claim)) {
                _ = failure.set(error);
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Runs the workgroups with these [numbers](Self::workgroups) on the calling thread.
    pub fn run_range(&self, workgroups: Range<u64>) -> Result<()> {
        let total = self.workgroups();
        if workgroups.end > total {
            return Err(Error::argument(format!("a dispatch of {total} has no {workgroups:?}")));
        }
        self.run_ranges([workgroups].into_iter())
    }

    fn run_ranges(&self, mut ranges: impl Iterator<Item = Range<u64>>) -> Result<()> {
        let Compiled { kernel, imports, tailor, .. } = self.routine;
        let Some(tailor) = tailor else { return self.run_kernel(kernel, ranges) };
        ranges.try_for_each(|range| {
            tailor.choose((kernel, imports), &self.table, None, |kernel| self.run_kernel(kernel, [range].into_iter()))
        })
    }

    /// `kernel` is the routine's own, or tailored to the table.
    fn run_kernel(&self, kernel: &Kernel, ranges: impl Iterator<Item = Range<u64>>) -> Result<()> {
        let Compiled { shape, imports, .. } = self.routine;
        let interface = imports.shader().interface();
        let shared_bytes = interface.workgroup_bytes as usize;
        let (flag, table) = (self.cancellation.address(), self.table.address());
        // Each batch that is under way has its scratch memory, and workgroup memory follows.
        let batches = if shape.fibers { shape.batches as usize } else { 1 };
        let private_bytes = batches * kernel.scratch_size();
        let longest = if shape.fibers || interface.zero_workgroup_memory { 1 } else { u64::MAX };
        Worker::with(|worker| {
            let scratch = worker.scratch(private_bytes + shared_bytes)?;
            let shared = scratch.wrapping_add(private_bytes);
            let mut stacks = shape.fibers.then(|| Stacks::new(batches, kernel.stack_size())).transpose()?;
            for row in ranges.flat_map(|range| self.rows(range, longest, shared)) {
                self.cancellation.check()?;
                if interface.zero_workgroup_memory {
                    // SAFETY: these are the last bytes of the scratch memory.
                    unsafe { shared.write_bytes(0, shared_bytes) };
                }
                let batch = |batch: usize, fiber| {
                    let row = Row { batch: batch as u32, fiber, ..row };
                    let private = scratch.wrapping_add(batch * kernel.scratch_size());
                    // SAFETY: as below; each batch has its own part of the scratch memory.
                    unsafe { kernel.call(private, flag, table, address(&row)) }
                };
                match &mut stacks {
                    Some(stacks) => fibers::run(stacks, &batch),
                    // SAFETY: `wrapper` built the routine for a flag, this table and a row.
                    None => unsafe { worker.call(kernel, flag, table, address(&row))? },
                }
                worker.check()?;
            }
            self.cancellation.check()
        })
    }

    /// Cuts a range of workgroups where a row of the grid ends.
    fn rows(&self, range: Range<u64>, longest: u64, shared: *mut u8) -> impl Iterator<Item = Row> {
        let (groups, base, shared) = (self.groups, self.base, shared.expose_provenance() as u64);
        let [width, height, _] = groups.map(u64::from);
        let (mut next, batch) = (range.start, self.routine.shape.batches);
        std::iter::from_fn(move || {
            let left = range.end.checked_sub(next).filter(|&left| left > 0)?;
            let position = [next % width, next / width % height, next / width / height];
            let length = left.min(width - position[0]).min(longest);
            next += length;
            let first = [0, 1, 2].map(|axis| base[axis] + position[axis] as u32);
            Some(Row { groups, first, end: first[0] + length as u32, batch, fiber: 0, shared })
        })
    }
}
