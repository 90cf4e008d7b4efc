//! Instances, devices and their extensions.

use std::ffi::{CStr, c_char};

use ash::vk;

use super::handle::Handle;
use super::pointers::{array, chain, enumerate, enumerate_with, find, overwrite};
use super::{Allocator, status};
use crate::capabilities::features::{self, DEVICE_EXTENSIONS, Extension, INSTANCE_EXTENSIONS};
use crate::capabilities::limits::API_VERSION;
use crate::device::{Device, Instance};
use crate::error::{Error, Result};

pub unsafe extern "system" fn version(out: *mut u32) -> vk::Result {
    out.write(API_VERSION);
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn layers(count: *mut u32, out: *mut vk::LayerProperties) -> vk::Result {
    enumerate(&[], count, out)
}

pub unsafe extern "system" fn device_layers(
    _: vk::PhysicalDevice,
    count: *mut u32,
    out: *mut vk::LayerProperties,
) -> vk::Result {
    layers(count, out)
}

pub unsafe extern "system" fn extensions(
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    list(INSTANCE_EXTENSIONS, layer, count, out)
}

pub unsafe extern "system" fn device_extensions(
    _: vk::PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    list(DEVICE_EXTENSIONS, layer, count, out)
}

unsafe fn list(
    all: &[Extension],
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    if !layer.is_null() {
        return vk::Result::ERROR_LAYER_NOT_PRESENT;
    }
    enumerate_with(all, count, out, |place, &(name, revision)| {
        let properties = vk::ExtensionProperties::default().spec_version(revision);
        place.write(properties.extension_name(name).unwrap_or(properties));
    })
}

unsafe fn require_extensions(wanted: &[*const c_char], all: &[Extension]) -> Result<Vec<&'static CStr>> {
    let ours = |&name: &*const c_char| all.iter().map(|&(ours, _)| ours).find(|&ours| ours == CStr::from_ptr(name));
    wanted.iter().map(ours).collect::<Option<_>>().ok_or_else(|| vk::Result::ERROR_EXTENSION_NOT_PRESENT.into())
}

pub unsafe extern "system" fn create(
    info: *const vk::InstanceCreateInfo,
    _: Allocator,
    out: *mut vk::Instance,
) -> vk::Result {
    status(|| {
        let wanted = array((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
        require_extensions(wanted, INSTANCE_EXTENSIONS)?;
        out.write(Handle::new(Instance::default()));
        Ok(())
    })
}

/// Of an instance or a device.
pub unsafe extern "system" fn destroy<H: Handle>(handle: H, _: Allocator) {
    handle.release();
}

pub unsafe extern "system" fn physical_devices(
    instance: vk::Instance,
    count: *mut u32,
    out: *mut vk::PhysicalDevice,
) -> vk::Result {
    enumerate(&[Handle::of(&instance.get().physical_device)], count, out)
}

pub unsafe extern "system" fn physical_device_groups(
    instance: vk::Instance,
    count: *mut u32,
    out: *mut vk::PhysicalDeviceGroupProperties,
) -> vk::Result {
    let device = Handle::of(&instance.get().physical_device);
    let group = vk::PhysicalDeviceGroupProperties::default().physical_devices(&[device]);
    enumerate_with(&[group], count, out, |place, &group| overwrite(place, group))
}

pub unsafe extern "system" fn create_device(
    _: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    _: Allocator,
    out: *mut vk::Device,
) -> vk::Result {
    status(|| {
        let wanted = array((*info).pp_enabled_extension_names, (*info).enabled_extension_count);
        let extensions = require_extensions(wanted, DEVICE_EXTENSIONS)?;
        require_features(&*info)?;
        let addresses = find::<vk::PhysicalDeviceBufferDeviceAddressFeatures>(info);
        let addresses = addresses.is_some_and(|features| features.buffer_device_address != 0);
        out.write(Handle::new(Device::new(extensions, addresses)?));
        Ok(())
    })
}

unsafe fn require_features(info: &vk::DeviceCreateInfo) -> Result {
    type Flags = [vk::Bool32; size_of::<vk::PhysicalDeviceFeatures>() / 4];
    let flags = |features| std::mem::transmute::<vk::PhysicalDeviceFeatures, Flags>(features);
    let chained = find::<vk::PhysicalDeviceFeatures2>(info).map(|all| &all.features);
    let wanted = flags(info.p_enabled_features.as_ref().or(chained).copied().unwrap_or_default());
    if wanted.into_iter().zip(flags(features::core())).any(|(wanted, have)| wanted > have) {
        return Err(vk::Result::ERROR_FEATURE_NOT_PRESENT.into());
    }
    for link in chain(info) {
        let wanted = |offset| *link.byte_add(offset).cast::<vk::Bool32>() != 0;
        let mut flags = features::chained((*link).s_type).iter();
        if let Some(flag) = flags.find(|flag| !flag.supported && wanted(flag.offset)) {
            return Err(Error::lacking(flag.name));
        }
    }
    Ok(())
}

pub unsafe extern "system" fn queue(device: vk::Device, _family: u32, _index: u32, out: *mut vk::Queue) {
    out.write(Handle::of(&device.get().queue));
}

pub unsafe extern "system" fn queue2(device: vk::Device, info: *const vk::DeviceQueueInfo2, out: *mut vk::Queue) {
    let exists = (*info).flags.is_empty();
    out.write(if exists { Handle::of(&device.get().queue) } else { vk::Queue::null() });
}

pub unsafe extern "system" fn peer_memory_features(
    _: vk::Device,
    _heap: u32,
    _local: u32,
    _remote: u32,
    out: *mut vk::PeerMemoryFeatureFlags,
) {
    use vk::PeerMemoryFeatureFlags as Can;
    out.write(Can::COPY_SRC | Can::COPY_DST | Can::GENERIC_SRC | Can::GENERIC_DST);
}
