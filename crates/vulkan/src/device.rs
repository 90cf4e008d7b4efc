//! Instances and devices, and the settings that they take from the environment.

use std::env;
use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use ash::vk;
use ulpine::{Backend, Options, Threads};

use crate::capabilities::limits;
use crate::error::{Error, Result};
use crate::queue::Queue;
use crate::sync::Monitor;

/// The first word of every dispatchable object. The loader checks it for a magic number, then
/// stores its own table there.
#[repr(transparent)]
pub struct LoaderData(AtomicUsize);

impl Default for LoaderData {
    fn default() -> Self {
        Self(AtomicUsize::new(0x01CD_C0DE))
    }
}

#[derive(Default)]
#[repr(C)]
pub struct Instance {
    loader: LoaderData,
    pub physical_device: Arc<PhysicalDevice>,
}

#[derive(Default)]
#[repr(C)]
pub struct PhysicalDevice(LoaderData);

#[repr(C)]
pub struct Device {
    loader: LoaderData,
    /// Those that the application has enabled.
    pub extensions: Vec<&'static CStr>,
    pub options: Options,
    pub context: Arc<Context>,
    pub queue: Arc<Queue>,
}

/// What a device shares with its queue's thread.
pub struct Context {
    pub threads: Threads,
    pub monitor: Monitor,
    /// Whether the application has enabled `bufferDeviceAddress`.
    pub device_addresses: bool,
}

impl Device {
    pub fn new(extensions: Vec<&'static CStr>, device_addresses: bool) -> Result<Self> {
        let backends = [Backend::Auto, Backend::Cranelift, Backend::Avx2, Backend::Avx512];
        let by_name = |name: &str| backends.into_iter().find(|backend| backend.to_string() == name);
        let backend = setting("ULPINE_BACKEND", "auto, cranelift, avx2 or avx512", by_name)?;
        let count = |text: &str| text.parse().ok().filter(|count| (1..=1024).contains(count));
        let threads = setting("ULPINE_THREADS", "from 1 to 1024", count)?;
        let options = Options::new()
            .backend(backend.unwrap_or_default())
            .subgroup_size(limits::SUBGROUP_SIZE)
            .perf_map(env::var_os("ULPINE_PERF_MAP").is_some_and(|value| value == "1"));

        let threads = threads.map_or_else(|| Ok(Threads::all()), Threads::new)?;
        let context = Arc::new(Context { threads, monitor: Monitor::default(), device_addresses });
        let queue = Arc::new(Queue::start(Arc::clone(&context))?);
        Ok(Self { loader: LoaderData::default(), extensions, options, context, queue })
    }

    pub fn monitor(&self) -> &Monitor {
        &self.context.monitor
    }
}

fn setting<T>(name: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
    let Some(text) = env::var_os(name).filter(|text| !text.is_empty()) else { return Ok(None) };
    let message = format!("{name} must be {expected}, but is {text:?}");
    let value = text.to_str().and_then(parse);
    value.map(Some).ok_or_else(|| Error::new(vk::Result::ERROR_INITIALIZATION_FAILED, message))
}
