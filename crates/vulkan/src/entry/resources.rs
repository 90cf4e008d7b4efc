//! Memory, buffers, images and samplers.

use std::ffi::c_void;

use ash::vk;

use super::handle::{Handle, constructors};
use super::pointers::{answer, array};
use super::{Allocator, status};
use crate::error::Error;
use crate::memory::Allocation;
use crate::resource::{self, Buffer, Image};

constructors! {
    fn allocate(info: MemoryAllocateInfo) -> DeviceMemory { Allocation::new(info.allocation_size) }
    fn create_buffer(info: BufferCreateInfo) -> Buffer { Ok(Buffer::new(info.size)) }
    fn create_buffer_view(info: BufferViewCreateInfo) -> BufferView { info.buffer.get().view(info) }
    fn create_image(info: ImageCreateInfo) -> Image { Image::new(info) }
    fn create_image_view(info: ImageViewCreateInfo) -> ImageView { info.image.get().view(info) }
    fn create_sampler(info: SamplerCreateInfo) -> Sampler { resource::sampler(info) }
}

pub unsafe extern "system" fn map(
    _: vk::Device,
    memory: vk::DeviceMemory,
    offset: u64,
    size: u64,
    _: vk::MemoryMapFlags,
    out: *mut *mut c_void,
) -> vk::Result {
    status(|| memory.get().part(offset, size).map(|part| out.write(part.as_ptr().cast())))
}

/// Memory is always mapped.
pub extern "system" fn unmap(_: vk::Device, _: vk::DeviceMemory) {}

/// Memory is coherent, so flushing and invalidating have nothing to do.
pub extern "system" fn flush(_: vk::Device, _: u32, _: *const vk::MappedMemoryRange) -> vk::Result {
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn commitment(_: vk::Device, memory: vk::DeviceMemory, out: *mut u64) {
    out.write(memory.get().part(0, vk::WHOLE_SIZE).map_or(0, |all| all.len() as u64));
}

pub unsafe extern "system" fn buffer_requirements(_: vk::Device, buffer: vk::Buffer, out: *mut vk::MemoryRequirements) {
    out.write(buffer.get().requirements());
}

pub unsafe extern "system" fn image_requirements(_: vk::Device, image: vk::Image, out: *mut vk::MemoryRequirements) {
    out.write(image.get().storage.requirements());
}

pub unsafe extern "system" fn buffer_requirements2(
    _: vk::Device,
    info: *const vk::BufferMemoryRequirementsInfo2,
    out: *mut vk::MemoryRequirements2,
) {
    requirements2((*info).buffer.get(), out);
}

pub unsafe extern "system" fn image_requirements2(
    _: vk::Device,
    info: *const vk::ImageMemoryRequirementsInfo2,
    out: *mut vk::MemoryRequirements2,
) {
    requirements2(&(*info).image.get().storage, out);
}

unsafe fn requirements2(storage: &Buffer, out: *mut vk::MemoryRequirements2) {
    (*out).memory_requirements = storage.requirements();
    answer(out, vk::MemoryDedicatedRequirements::default());
}

pub unsafe extern "system" fn bind_buffer(
    _: vk::Device,
    buffer: vk::Buffer,
    memory: vk::DeviceMemory,
    offset: u64,
) -> vk::Result {
    status(|| buffer.get().bind(memory.get(), offset))
}

pub unsafe extern "system" fn bind_image(
    _: vk::Device,
    image: vk::Image,
    memory: vk::DeviceMemory,
    offset: u64,
) -> vk::Result {
    status(|| image.get().storage.bind(memory.get(), offset))
}

pub unsafe extern "system" fn bind_buffers(
    _: vk::Device,
    count: u32,
    infos: *const vk::BindBufferMemoryInfo,
) -> vk::Result {
    let bind = |info: &vk::BindBufferMemoryInfo| info.buffer.get().bind(info.memory.get(), info.memory_offset);
    status(|| array(infos, count).iter().try_for_each(bind))
}

pub unsafe extern "system" fn bind_images(
    _: vk::Device,
    count: u32,
    infos: *const vk::BindImageMemoryInfo,
) -> vk::Result {
    let bind = |info: &vk::BindImageMemoryInfo| info.image.get().storage.bind(info.memory.get(), info.memory_offset);
    status(|| array(infos, count).iter().try_for_each(bind))
}

pub unsafe extern "system" fn subresource_layout(
    _: vk::Device,
    image: vk::Image,
    which: *const vk::ImageSubresource,
    out: *mut vk::SubresourceLayout,
) {
    out.write(image.get().subresource_layout(&*which));
}

pub unsafe extern "system" fn buffer_address(_: vk::Device, info: *const vk::BufferDeviceAddressInfo) -> u64 {
    (*info).buffer.get().from(0).map_or(0, |memory| memory.as_ptr().expose_provenance() as u64)
}

// What follows belongs to features that are reported as absent, but Vulkan has it exist anyway.

pub extern "system" fn buffer_capture_address(_: vk::Device, _: *const vk::BufferDeviceAddressInfo) -> u64 {
    0
}

pub extern "system" fn memory_capture_address(
    _: vk::Device,
    _: *const vk::DeviceMemoryOpaqueCaptureAddressInfo,
) -> u64 {
    0
}

pub unsafe extern "system" fn sparse_requirements(
    _: vk::Device,
    _: vk::Image,
    count: *mut u32,
    _: *mut vk::SparseImageMemoryRequirements,
) {
    count.write(0);
}

pub unsafe extern "system" fn sparse_requirements2(
    _: vk::Device,
    _: *const vk::ImageSparseMemoryRequirementsInfo2,
    count: *mut u32,
    _: *mut vk::SparseImageMemoryRequirements2,
) {
    count.write(0);
}

pub extern "system" fn bind_sparse(_: vk::Queue, _: u32, _: *const vk::BindSparseInfo, _: vk::Fence) -> vk::Result {
    Error::lacking("sparse binding").report()
}

pub extern "system" fn create_ycbcr_conversion(
    _: vk::Device,
    _: *const vk::SamplerYcbcrConversionCreateInfo,
    _: Allocator,
    _: *mut vk::SamplerYcbcrConversion,
) -> vk::Result {
    Error::lacking("Y'CbCr conversion").report()
}

pub extern "system" fn destroy_ycbcr_conversion(_: vk::Device, _: vk::SamplerYcbcrConversion, _: Allocator) {}
