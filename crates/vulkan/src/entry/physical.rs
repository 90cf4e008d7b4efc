//! Questions about the physical device.

use ash::vk;

use super::pointers::{answer, chain, enumerate, enumerate_with, find, overwrite};
use super::status;
use crate::capabilities::{features, formats, limits};

pub unsafe extern "system" fn features(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceFeatures) {
    out.write(features::core());
}

pub unsafe extern "system" fn features2(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceFeatures2) {
    (*out).features = features::core();
    for link in chain(out) {
        for flag in features::chained((*link).s_type) {
            link.byte_add(flag.offset).cast::<vk::Bool32>().write(flag.supported.into());
        }
    }
}

pub unsafe extern "system" fn properties(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties) {
    out.write(limits::properties());
}

pub unsafe extern "system" fn properties2(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties2) {
    (*out).properties = limits::properties();
    answer(out, limits::driver());
    answer(out, limits::subgroups());
    answer(out, limits::subgroup_sizes());
    answer(out, vk::PhysicalDeviceIDProperties::default().device_uuid(limits::UUID).driver_uuid(limits::UUID));
    let views = vk::PhysicalDeviceMultiviewProperties::default().max_multiview_view_count(u32::BITS);
    answer(out, views.max_multiview_instance_index(u32::MAX));
    let sets = vk::PhysicalDeviceMaintenance3Properties::default().max_per_set_descriptors(limits::MAX_DESCRIPTORS);
    answer(out, sets.max_memory_allocation_size(crate::memory::heap_size()));
    let clipping = vk::PointClippingBehavior::ALL_CLIP_PLANES;
    answer(out, vk::PhysicalDevicePointClippingProperties::default().point_clipping_behavior(clipping));
    answer(out, vk::PhysicalDeviceProtectedMemoryProperties::default());
    let timelines = vk::PhysicalDeviceTimelineSemaphoreProperties::default();
    answer(out, timelines.max_timeline_semaphore_value_difference(u64::MAX));
}

pub unsafe extern "system" fn queue_families(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    let _ = enumerate(&[limits::queue_family()], count, out);
}

pub unsafe extern "system" fn queue_families2(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties2,
) {
    let _ = enumerate_with(&[limits::queue_family()], count, out, |place, &family| {
        (*place).queue_family_properties = family;
    });
}

pub unsafe extern "system" fn memory(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceMemoryProperties) {
    out.write(limits::memory());
}

pub unsafe extern "system" fn memory2(_: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceMemoryProperties2) {
    (*out).memory_properties = limits::memory();
}

pub unsafe extern "system" fn format(_: vk::PhysicalDevice, format: vk::Format, out: *mut vk::FormatProperties) {
    out.write(formats::properties(format));
}

pub unsafe extern "system" fn format2(_: vk::PhysicalDevice, format: vk::Format, out: *mut vk::FormatProperties2) {
    (*out).format_properties = formats::properties(format);
}

pub unsafe extern "system" fn image_format(
    _: vk::PhysicalDevice,
    format: vk::Format,
    kind: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: vk::ImageUsageFlags,
    flags: vk::ImageCreateFlags,
    out: *mut vk::ImageFormatProperties,
) -> vk::Result {
    let properties = formats::image_properties(format, kind, tiling, usage, flags);
    out.write(properties.clone().unwrap_or_default());
    status(|| properties.map(drop))
}

pub unsafe extern "system" fn image_format2(
    device: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceImageFormatInfo2,
    out: *mut vk::ImageFormatProperties2,
) -> vk::Result {
    answer(out, vk::ExternalImageFormatProperties::default());
    let external = find::<vk::PhysicalDeviceExternalImageFormatInfo>(info);
    let external = external.is_some_and(|external| !external.handle_type.is_empty());
    let vk::PhysicalDeviceImageFormatInfo2 { format, ty, tiling, usage, flags, .. } = *info;
    // No format can be shared with other processes.
    let format = if external { vk::Format::UNDEFINED } else { format };
    image_format(device, format, ty, tiling, usage, flags, &raw mut (*out).image_format_properties)
}

pub unsafe extern "system" fn sparse_formats(
    _: vk::PhysicalDevice,
    _: vk::Format,
    _: vk::ImageType,
    _: vk::SampleCountFlags,
    _: vk::ImageUsageFlags,
    _: vk::ImageTiling,
    count: *mut u32,
    _: *mut vk::SparseImageFormatProperties,
) {
    count.write(0);
}

pub unsafe extern "system" fn sparse_formats2(
    _: vk::PhysicalDevice,
    _: *const vk::PhysicalDeviceSparseImageFormatInfo2,
    count: *mut u32,
    _: *mut vk::SparseImageFormatProperties2,
) {
    count.write(0);
}

pub unsafe extern "system" fn external_buffer(
    _: vk::PhysicalDevice,
    info: *const vk::PhysicalDeviceExternalBufferInfo,
    out: *mut vk::ExternalBufferProperties,
) {
    // Nothing can be imported or exported, but a handle type is always compatible with itself.
    let properties = vk::ExternalMemoryProperties::default().compatible_handle_types((*info).handle_type);
    (*out).external_memory_properties = properties;
}

pub unsafe extern "system" fn external_fence(
    _: vk::PhysicalDevice,
    _: *const vk::PhysicalDeviceExternalFenceInfo,
    out: *mut vk::ExternalFenceProperties,
) {
    overwrite(out, Default::default());
}

pub unsafe extern "system" fn external_semaphore(
    _: vk::PhysicalDevice,
    _: *const vk::PhysicalDeviceExternalSemaphoreInfo,
    out: *mut vk::ExternalSemaphoreProperties,
) {
    overwrite(out, Default::default());
}
