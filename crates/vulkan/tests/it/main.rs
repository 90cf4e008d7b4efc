//! Uses the driver as an application does.
//!
//! The tests link it directly. With `ULPINE_TEST_LOADER=1` they go through the Khronos loader
//! instead, so that the validation layer can check them, or another driver can.
//!
//! They are unsafe throughout, for one reason: Vulkan's valid usage is the caller's duty.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks)]

mod compressed;
mod compute;
mod descriptors;
mod device;
mod draw;
mod formats;
mod gpu;
mod host;
mod limits;
mod pipelines;
mod rendering;
mod scene;
mod sync;
mod transfer;
mod window;
