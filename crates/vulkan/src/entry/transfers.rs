//! Commands that copy, blit, fill and clear.

use std::ffi::c_void;

use ash::vk;
use ulpine::Memory;

use super::handle::Handle;
use super::pointers::array;
use crate::error::{Error, Result};
use crate::execute::clear::{self, ClearValue};
use crate::execute::transfer;
use crate::memory;

/// Records a command that does the same for each of its regions.
unsafe fn for_regions<R: Copy + Send + 'static>(
    buffer: vk::CommandBuffer,
    regions: &[R],
    work: impl Fn(&R) -> Result + Send + 'static,
) {
    let regions = regions.to_vec();
    buffer.get().record(move |_| regions.iter().try_for_each(&work));
}

pub unsafe extern "system" fn copy_buffer(
    buffer: vk::CommandBuffer,
    from: vk::Buffer,
    to: vk::Buffer,
    count: u32,
    regions: *const vk::BufferCopy,
) {
    let (from, to) = (from.share(), to.share());
    for_regions(buffer, array(regions, count), move |region| {
        memory::copy(from.part(region.src_offset, region.size)?, to.from(region.dst_offset)?)
    });
}

pub unsafe extern "system" fn update_buffer(
    buffer: vk::CommandBuffer,
    to: vk::Buffer,
    offset: u64,
    size: u64,
    data: *const c_void,
) {
    let (to, bytes) = (to.share(), array(data.cast::<u8>(), size as u32).to_vec());
    buffer.get().record(move |_| memory::copy(Memory::read_only(&bytes), to.from(offset)?));
}

pub unsafe extern "system" fn fill_buffer(
    buffer: vk::CommandBuffer,
    to: vk::Buffer,
    offset: u64,
    size: u64,
    word: u32,
) {
    let to = to.share();
    buffer.get().record(move |_| {
        let bytes = to.part(offset, size)?;
        memory::fill(bytes.slice(..bytes.len() / 4 * 4)?, &word.to_ne_bytes())
    });
}

pub unsafe extern "system" fn copy_image(
    buffer: vk::CommandBuffer,
    from: vk::Image,
    _: vk::ImageLayout,
    to: vk::Image,
    _: vk::ImageLayout,
    count: u32,
    regions: *const vk::ImageCopy,
) {
    let (from, to) = (from.share(), to.share());
    for_regions(buffer, array(regions, count), move |region| {
        transfer::copy_image(&from.whole()?, &to.whole()?, region)
    });
}

pub unsafe extern "system" fn blit_image(
    buffer: vk::CommandBuffer,
    from: vk::Image,
    _: vk::ImageLayout,
    to: vk::Image,
    _: vk::ImageLayout,
    count: u32,
    regions: *const vk::ImageBlit,
    filter: vk::Filter,
) {
    let (from, to) = (from.share(), to.share());
    for_regions(buffer, array(regions, count), move |region| {
        transfer::blit(&from.whole()?, &to.whole()?, region, filter)
    });
}

pub unsafe extern "system" fn copy_buffer_to_image(
    buffer: vk::CommandBuffer,
    from: vk::Buffer,
    to: vk::Image,
    _: vk::ImageLayout,
    count: u32,
    regions: *const vk::BufferImageCopy,
) {
    let (from, to) = (from.share(), to.share());
    for_regions(buffer, array(regions, count), move |region| {
        let (in_buffer, in_image, extent) = transfer::pair(from.from(0)?, &to.whole()?, region)?;
        in_buffer.copy_to(&in_image, extent)
    });
}

pub unsafe extern "system" fn copy_image_to_buffer(
    buffer: vk::CommandBuffer,
    from: vk::Image,
    _: vk::ImageLayout,
    to: vk::Buffer,
    count: u32,
    regions: *const vk::BufferImageCopy,
) {
    let (from, to) = (from.share(), to.share());
    for_regions(buffer, array(regions, count), move |region| {
        let (in_buffer, in_image, extent) = transfer::pair(to.from(0)?, &from.whole()?, region)?;
        in_image.copy_to(&in_buffer, extent)
    });
}

pub unsafe extern "system" fn clear_color(
    buffer: vk::CommandBuffer,
    image: vk::Image,
    _: vk::ImageLayout,
    color: *const vk::ClearColorValue,
    count: u32,
    ranges: *const vk::ImageSubresourceRange,
) {
    let (image, value) = (image.share(), ClearValue((*color).uint32));
    for_regions(buffer, array(ranges, count), move |range| clear::range(&image.whole()?, range, value));
}

pub unsafe extern "system" fn clear_depth_stencil(
    buffer: vk::CommandBuffer,
    image: vk::Image,
    _: vk::ImageLayout,
    value: *const vk::ClearDepthStencilValue,
    count: u32,
    ranges: *const vk::ImageSubresourceRange,
) {
    let (image, value) = (image.share(), ClearValue::from(*value));
    for_regions(buffer, array(ranges, count), move |range| clear::range(&image.whole()?, range, value));
}

/// No image can be created that would be a valid source.
pub unsafe extern "system" fn resolve_image(
    buffer: vk::CommandBuffer,
    _: vk::Image,
    _: vk::ImageLayout,
    _: vk::Image,
    _: vk::ImageLayout,
    _: u32,
    _: *const vk::ImageResolve,
) {
    buffer.get().record(|_| Err(Error::lacking("multisampling")));
}
