//! Submission, fences, semaphores, events, barriers and queries.

use std::ffi::c_void;
use std::ops::Range;

use ash::vk::{self, PipelineStageFlags as Stages};
use ulpine::Memory;

use super::handle::{Handle, constructors};
use super::pointers::{array, find};
use super::status;
use crate::error::Result;
use crate::query::{self, QueryPool};
use crate::queue::Step;
use crate::sync::{Semaphore, Signal};

constructors! {
    fn create_fence(info: FenceCreateInfo) -> Fence {
        Ok(Signal::new(info.flags.contains(vk::FenceCreateFlags::SIGNALED).into()))
    }
    fn create_semaphore(info: SemaphoreCreateInfo) -> Semaphore {
        let kind = find::<vk::SemaphoreTypeCreateInfo>(info);
        let timeline = kind.filter(|kind| kind.semaphore_type == vk::SemaphoreType::TIMELINE);
        Ok(Semaphore(timeline.map(|timeline| Signal::new(timeline.initial_value))))
    }
    fn create_event(_: EventCreateInfo) -> Event { Ok(Signal::default()) }
    fn create_query_pool(info: QueryPoolCreateInfo) -> QueryPool { QueryPool::new(info) }
}

pub unsafe extern "system" fn submit(
    queue: vk::Queue,
    count: u32,
    batches: *const vk::SubmitInfo,
    fence: vk::Fence,
) -> vk::Result {
    let mut steps = Vec::new();
    for batch in array(batches, count) {
        let values = find::<vk::TimelineSemaphoreSubmitInfo>(batch).copied().unwrap_or_default();
        let waits = array(batch.p_wait_semaphores, batch.wait_semaphore_count);
        steps.extend(timeline_steps(waits, values.p_wait_semaphore_values, Step::Wait));
        let buffers = array(batch.p_command_buffers, batch.command_buffer_count);
        steps.extend(buffers.iter().map(|buffer| Step::Execute(buffer.share())));
        let signals = array(batch.p_signal_semaphores, batch.signal_semaphore_count);
        steps.extend(timeline_steps(signals, values.p_signal_semaphore_values, Step::Signal));
    }
    steps.extend(fence.optional().map(|fence| Step::Fence(fence.share())));
    status(|| queue.get().submit(steps))
}

/// `values` is valid only if one of the semaphores is a timeline.
unsafe fn timeline_steps(
    semaphores: &[vk::Semaphore],
    values: *const u64,
    step: fn(std::sync::Arc<Semaphore>, u64) -> Step,
) -> impl Iterator<Item = Step> {
    let timelines = semaphores.iter().enumerate().filter(|(_, semaphore)| semaphore.get().0.is_some());
    timelines.map(move |(i, semaphore)| step(semaphore.share(), *values.add(i)))
}

pub unsafe extern "system" fn wait_for_queue(queue: vk::Queue) -> vk::Result {
    status(|| queue.get().wait_idle())
}

pub unsafe extern "system" fn wait_for_device(device: vk::Device) -> vk::Result {
    status(|| device.get().queue.wait_idle())
}

pub unsafe extern "system" fn reset_fences(device: vk::Device, count: u32, fences: *const vk::Fence) -> vk::Result {
    array(fences, count).iter().for_each(|fence| device.get().monitor().set(fence.get(), 0));
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn fence_status(device: vk::Device, fence: vk::Fence) -> vk::Result {
    poll(device, fence.get(), [vk::Result::NOT_READY, vk::Result::SUCCESS])
}

unsafe fn poll(device: vk::Device, signal: &Signal, codes: [vk::Result; 2]) -> vk::Result {
    device.get().monitor().check().map_or_else(|lost| lost.report(), |()| codes[usize::from(signal.is_set())])
}

pub unsafe extern "system" fn wait_for_fences(
    device: vk::Device,
    count: u32,
    fences: *const vk::Fence,
    all: vk::Bool32,
    timeout: u64,
) -> vk::Result {
    let reached = |i: usize| array(fences, count)[i].get().is_set();
    status(|| wait(device, count, all != 0, timeout, reached))
}

unsafe fn wait(device: vk::Device, count: u32, all: bool, timeout: u64, reached: impl Fn(usize) -> bool) -> Result {
    let each = || (0..count as usize).map(&reached);
    let ready = || if all { each().all(|done| done) } else { each().any(|done| done) };
    device.get().monitor().wait(timeout, ready)
}

unsafe fn counter(semaphore: vk::Semaphore) -> u64 {
    semaphore.get().0.as_ref().map_or(0, Signal::value)
}

pub unsafe extern "system" fn semaphore_value(
    device: vk::Device,
    semaphore: vk::Semaphore,
    out: *mut u64,
) -> vk::Result {
    out.write(counter(semaphore));
    status(|| device.get().monitor().check())
}

pub unsafe extern "system" fn signal_semaphore(device: vk::Device, info: *const vk::SemaphoreSignalInfo) -> vk::Result {
    if let Some(timeline) = &(*info).semaphore.get().0 {
        device.get().monitor().set(timeline, (*info).value);
    }
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn wait_for_semaphores(
    device: vk::Device,
    info: *const vk::SemaphoreWaitInfo,
    timeout: u64,
) -> vk::Result {
    let vk::SemaphoreWaitInfo { flags, semaphore_count, p_semaphores, p_values, .. } = *info;
    let reached = |i| counter(*p_semaphores.add(i)) >= *p_values.add(i);
    status(|| wait(device, semaphore_count, !flags.contains(vk::SemaphoreWaitFlags::ANY), timeout, reached))
}

pub unsafe extern "system" fn event_status(device: vk::Device, event: vk::Event) -> vk::Result {
    poll(device, event.get(), [vk::Result::EVENT_RESET, vk::Result::EVENT_SET])
}

pub unsafe extern "system" fn set_event<const VALUE: u64>(device: vk::Device, event: vk::Event) -> vk::Result {
    device.get().monitor().set(event.get(), VALUE);
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn record_set_event<const VALUE: u64>(
    buffer: vk::CommandBuffer,
    event: vk::Event,
    _: Stages,
) {
    let event = event.share();
    buffer.get().set(move |state| state.monitor().set(&event, VALUE));
}

pub unsafe extern "system" fn wait_for_events(
    buffer: vk::CommandBuffer,
    count: u32,
    events: *const vk::Event,
    _: Stages,
    _: Stages,
    _: u32,
    _: *const vk::MemoryBarrier,
    _: u32,
    _: *const vk::BufferMemoryBarrier,
    _: u32,
    _: *const vk::ImageMemoryBarrier,
) {
    for event in array(events, count) {
        let event = event.share();
        buffer.get().record(move |state| state.monitor().wait(u64::MAX, || event.is_set()));
    }
}

/// Each command has finished before the next starts.
pub extern "system" fn barrier(
    _: vk::CommandBuffer,
    _: Stages,
    _: Stages,
    _: vk::DependencyFlags,
    _: u32,
    _: *const vk::MemoryBarrier,
    _: u32,
    _: *const vk::BufferMemoryBarrier,
    _: u32,
    _: *const vk::ImageMemoryBarrier,
) {
}

fn queries(first: u32, count: u32) -> Range<u32> {
    first..first.saturating_add(count)
}

pub unsafe extern "system" fn reset_queries(buffer: vk::CommandBuffer, pool: vk::QueryPool, first: u32, count: u32) {
    let pool = pool.share();
    buffer.get().record(move |state| pool.reset(state.monitor(), queries(first, count)));
}

pub unsafe extern "system" fn begin_query(
    buffer: vk::CommandBuffer,
    _: vk::QueryPool,
    _: u32,
    _: vk::QueryControlFlags,
) {
    buffer.get().set(|state| state.samples = 0);
}

pub unsafe extern "system" fn end_query(buffer: vk::CommandBuffer, pool: vk::QueryPool, query: u32) {
    let pool = pool.share();
    buffer.get().record(move |state| pool.finish(state.monitor(), query, state.view_count(), state.samples));
}

pub unsafe extern "system" fn write_timestamp(buffer: vk::CommandBuffer, _: Stages, pool: vk::QueryPool, query: u32) {
    let pool = pool.share();
    buffer.get().record(move |state| pool.finish(state.monitor(), query, state.view_count(), query::timestamp()));
}

pub unsafe extern "system" fn copy_query_results(
    buffer: vk::CommandBuffer,
    pool: vk::QueryPool,
    first: u32,
    count: u32,
    to: vk::Buffer,
    offset: u64,
    stride: u64,
    flags: vk::QueryResultFlags,
) {
    let (pool, to) = (pool.share(), to.share());
    buffer.get().record(move |state| {
        pool.copy_results(state.monitor(), queries(first, count), (to.from(offset)?, stride), flags).map(drop)
    });
}

pub unsafe extern "system" fn query_results(
    device: vk::Device,
    pool: vk::QueryPool,
    first: u32,
    count: u32,
    size: usize,
    data: *mut c_void,
    stride: u64,
    flags: vk::QueryResultFlags,
) -> vk::Result {
    let (monitor, to) = (device.get().monitor(), Memory::from_raw_parts(data.cast(), size));
    status(|| {
        monitor.check()?;
        let complete = pool.get().copy_results(monitor, queries(first, count), (to, stride), flags)?;
        if complete { Ok(()) } else { Err(vk::Result::NOT_READY.into()) }
    })
}
