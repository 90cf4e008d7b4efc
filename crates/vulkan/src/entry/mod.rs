//! The functions that the loader and the application call.
//!
//! # Safety
//!
//! Every function below this module has one contract: its arguments obey the valid usage of the
//! Vulkan specification. Pointers that Vulkan does not ignore are valid for their counts, chains end,
//! and handles are live objects of this driver. Reading those is all that is unsafe here, so the
//! functions do not mark each read; the rest of the crate gets only owned values and references.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

mod commands;
mod descriptors;
mod handle;
mod instance;
mod passes;
mod physical;
mod pipelines;
mod pointers;
mod recording;
mod resources;
mod sync;
mod table;
mod transfers;

use std::ffi::{CStr, c_char};

use ash::vk;

use self::handle::Handle;
use crate::error::{Result, contain};

/// Version 5 leaves checking the application's Vulkan version to the loader, as 1.1 needs.
const LOADER_INTERFACE: u32 = 5;

/// Agrees on a version of the interface between loader and driver.
///
/// # Safety
/// `version` must point to the newest version that the loader knows.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdNegotiateLoaderICDInterfaceVersion(version: *mut u32) -> vk::Result {
    if *version < LOADER_INTERFACE {
        return vk::Result::ERROR_INCOMPATIBLE_DRIVER;
    }
    *version = LOADER_INTERFACE;
    vk::Result::SUCCESS
}

/// Finds a function of the driver by its Vulkan name. It has the type of `vkGetInstanceProcAddr`, so
/// a program that links this crate can do without the loader.
///
/// # Safety
/// `name` must be a C string.
#[unsafe(no_mangle)]
pub unsafe extern "system" fn vk_icdGetInstanceProcAddr(
    _: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    let name = CStr::from_ptr(name).to_str().ok()?;
    table::instance_function(name).or_else(|| table::device_function(name))?.function
}

unsafe extern "system" fn get_device_proc_addr(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let found = table::device_function(CStr::from_ptr(name).to_str().ok()?)?;
    found.function.filter(|_| found.extension.is_none_or(|name| device.get().extensions.contains(&name)))
}

/// Host allocations come from Rust's allocator, whatever the application offers.
type Allocator<'a> = *const vk::AllocationCallbacks<'a>;

/// Runs the body of a function that returns a `VkResult`.
fn status(body: impl FnOnce() -> Result) -> vk::Result {
    contain(body).map_or_else(|error| error.report(), |()| vk::Result::SUCCESS)
}
