//! Command pools, and the life of command buffers.

use ash::vk::{self, Handle as _};

use super::handle::{Handle, constructors};
use super::pointers::array;
use crate::execute::CommandBuffer;
use crate::pool::Pool;

constructors! {
    fn create_pool(_: CommandPoolCreateInfo) -> CommandPool { Ok(Pool::new()) }
}

pub unsafe extern "system" fn reset_pool(
    _: vk::Device,
    pool: vk::CommandPool,
    _: vk::CommandPoolResetFlags,
) -> vk::Result {
    pool.get().for_each(CommandBuffer::reset);
    vk::Result::SUCCESS
}

/// A pool keeps no spare memory.
pub extern "system" fn trim_pool(_: vk::Device, _: vk::CommandPool, _: vk::CommandPoolTrimFlags) {}

pub unsafe extern "system" fn allocate(
    _: vk::Device,
    info: *const vk::CommandBufferAllocateInfo,
    out: *mut vk::CommandBuffer,
) -> vk::Result {
    let pool = (*info).command_pool.get();
    for i in 0..(*info).command_buffer_count as usize {
        out.add(i).write(vk::CommandBuffer::from_raw(pool.add(CommandBuffer::default())));
    }
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn free(
    _: vk::Device,
    pool: vk::CommandPool,
    count: u32,
    buffers: *const vk::CommandBuffer,
) {
    array(buffers, count).iter().for_each(|buffer| pool.get().remove(buffer.as_raw()));
}

pub unsafe extern "system" fn begin(buffer: vk::CommandBuffer, _: *const vk::CommandBufferBeginInfo) -> vk::Result {
    reset(buffer, vk::CommandBufferResetFlags::empty())
}

pub extern "system" fn end(_: vk::CommandBuffer) -> vk::Result {
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn reset(buffer: vk::CommandBuffer, _: vk::CommandBufferResetFlags) -> vk::Result {
    buffer.get().reset();
    vk::Result::SUCCESS
}

/// A secondary buffer runs in its primary's state, which Vulkan leaves undefined around it.
pub unsafe extern "system" fn execute(buffer: vk::CommandBuffer, count: u32, secondaries: *const vk::CommandBuffer) {
    for secondary in array(secondaries, count) {
        let secondary = secondary.share();
        buffer.get().record(move |state| secondary.execute(state));
    }
}

/// There is one device.
pub extern "system" fn set_device_mask(_: vk::CommandBuffer, _: u32) {}
