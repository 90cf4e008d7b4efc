//! A Vulkan 1.3 driver: a thin layer over the public API of [`ulpine`].
//!
//! The Khronos loader finds `libvulkan_ulpine.so` through `ulpine_icd.json`, and asks
//! [`vk_icdGetInstanceProcAddr`] for everything else. The module `entry` turns the application's
//! pointers and handles into Rust values; `capabilities` says what the device can do; `execute`
//! runs command buffers on the queue's thread; the other modules are Vulkan's objects.

mod capabilities;
mod compiler;
mod context;
mod decoded;
mod descriptor;
mod device;
mod entry;
mod error;
mod execute;
mod findings;
mod graphics;
mod memory;
mod pass;
mod pipeline;
mod query;
mod queue;
mod rendering;
mod resource;
mod settings;
mod sync;
mod window;

pub use entry::{vk_icdGetInstanceProcAddr, vk_icdNegotiateLoaderICDInterfaceVersion};
