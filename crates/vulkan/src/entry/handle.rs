//! Handles. Each is the address of its object, in an `Arc`, so that commands can hold on to it.

use std::ptr::with_exposed_provenance;
use std::sync::Arc;

use ash::vk;

use super::Allocator;
use crate::{descriptor, device, error, execute, memory, pass, pipeline, pool, query, queue, resource, sync};

pub trait Handle: vk::Handle + Copy {
    type Object;

    /// A handle that owns the object, until `release`.
    fn new(object: Self::Object) -> Self {
        Self::from_raw(Arc::into_raw(Arc::new(object)).expose_provenance() as u64)
    }

    /// A handle for an object that another one owns.
    fn of(object: &Arc<Self::Object>) -> Self {
        Self::from_raw(Arc::as_ptr(object).expose_provenance() as u64)
    }

    unsafe fn get<'a>(self) -> &'a Self::Object {
        &*with_exposed_provenance(self.as_raw() as usize)
    }

    /// For where Vulkan allows a null handle.
    fn optional(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }

    unsafe fn share(self) -> Arc<Self::Object> {
        let object = with_exposed_provenance(self.as_raw() as usize);
        Arc::increment_strong_count(object);
        Arc::from_raw(object)
    }

    unsafe fn release(self) {
        if !self.is_null() {
            Arc::<Self::Object>::decrement_strong_count(with_exposed_provenance(self.as_raw() as usize));
        }
    }
}

macro_rules! handles {
    ($($handle:ident => $object:ty,)*) => {
        $(impl Handle for vk::$handle {
            type Object = $object;
        })*
    };
}

handles! {
    Instance => device::Instance,
    PhysicalDevice => device::PhysicalDevice,
    Device => device::Device,
    Queue => queue::Queue,
    CommandPool => pool::Pool<execute::CommandBuffer>,
    CommandBuffer => execute::CommandBuffer,
    DeviceMemory => memory::Allocation,
    Buffer => resource::Buffer,
    BufferView => resource::View,
    Image => resource::Image,
    ImageView => resource::View,
    Sampler => ulpine::Sampler,
    DescriptorSetLayout => descriptor::SetLayout,
    DescriptorPool => pool::Pool<descriptor::Set>,
    DescriptorSet => descriptor::Set,
    DescriptorUpdateTemplate => Vec<vk::DescriptorUpdateTemplateEntry>,
    // Shaders find their resources by set and binding, so a layout has nothing to tell.
    PipelineLayout => (),
    // Only creating a pipeline can report what is wrong with a module.
    ShaderModule => error::Result<ulpine::Module>,
    PipelineCache => ulpine::Cache,
    Pipeline => pipeline::Pipeline,
    RenderPass => pass::RenderPass,
    Framebuffer => pass::Framebuffer,
    Fence => sync::Signal,
    Event => sync::Signal,
    Semaphore => sync::Semaphore,
    QueryPool => query::QueryPool,
}

/// Every `vkDestroy*` of a device's object.
pub unsafe extern "system" fn destroy<H: Handle>(_: vk::Device, handle: H, _: Allocator) {
    handle.release();
}

/// Defines `vkCreate*` functions, each from an expression that makes the object.
macro_rules! constructors {
    ($(fn $name:ident($info:tt: $info_type:ident) -> $handle:ident $body:block)*) => {$(
        pub unsafe extern "system" fn $name(
            _: vk::Device,
            info: *const vk::$info_type,
            _: $crate::entry::Allocator,
            out: *mut vk::$handle,
        ) -> vk::Result {
            $crate::entry::status(|| {
                let $info = &*info;
                let object: $crate::error::Result<_> = $body;
                out.write($crate::entry::handle::Handle::new(object?));
                Ok(())
            })
        }
    )*};
}

pub(super) use constructors;
