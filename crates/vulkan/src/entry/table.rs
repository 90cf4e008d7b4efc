//! Every function by name. Each is listed under its type from Vulkan's registry, so the compiler
//! checks its signature.

use std::ffi::CStr;
use std::mem::transmute;

use ash::vk;

use super::handle::destroy;
use super::{commands, descriptors, instance, passes, physical, pipelines};
use super::{recording, resources, sync, transfers};

/// A function, and the extension that it has its name from.
pub struct Found {
    pub function: vk::PFN_vkVoidFunction,
    pub extension: Option<&'static CStr>,
}

/// `[core or NAME]` after a type adds the name that the extension `VK_KHR_NAME` has for the function,
/// and `[only NAME]` replaces the core name by it.
macro_rules! functions {
    ($find:ident: $($type:ident $([$(core or $promoted:ident)? $(only $beyond:ident)?])? => $function:expr,)*) => {
        pub fn $find(name: &str) -> Option<Found> {
            $(
                if let Some(suffix) = name.strip_prefix(&stringify!($type)["PFN_".len()..]) {
                    let promoted: &[&CStr] = &[$($(ash::khr::$promoted::NAME)?)?];
                    let beyond: &[&CStr] = &[$($(ash::khr::$beyond::NAME)?)?];
                    let extension = promoted.iter().chain(beyond).next().copied().filter(|_| suffix == "KHR");
                    if extension.is_some() || (suffix.is_empty() && beyond.is_empty()) {
                        // SAFETY: the caller casts it back to the type that belongs to its name.
                        let function = unsafe { transmute::<vk::$type, vk::PFN_vkVoidFunction>($function) };
                        return Some(Found { function, extension });
                    }
                }
            )*
            None
        }
    };
}

functions! { instance_function:
    PFN_vkEnumerateInstanceVersion => instance::version,
    PFN_vkEnumerateInstanceLayerProperties => instance::layers,
    PFN_vkEnumerateInstanceExtensionProperties => instance::extensions,
    PFN_vkCreateInstance => instance::create,
    PFN_vkDestroyInstance => instance::destroy,
    PFN_vkGetInstanceProcAddr => super::vk_icdGetInstanceProcAddr,
    PFN_vkEnumeratePhysicalDevices => instance::physical_devices,
    PFN_vkEnumeratePhysicalDeviceGroups => instance::physical_device_groups,
    PFN_vkEnumerateDeviceLayerProperties => instance::device_layers,
    PFN_vkEnumerateDeviceExtensionProperties => instance::device_extensions,
    PFN_vkCreateDevice => instance::create_device,

    PFN_vkGetPhysicalDeviceFeatures => physical::features,
    PFN_vkGetPhysicalDeviceFeatures2 [core or get_physical_device_properties2] => physical::features2,
    PFN_vkGetPhysicalDeviceProperties => physical::properties,
    PFN_vkGetPhysicalDeviceProperties2 [core or get_physical_device_properties2] => physical::properties2,
    PFN_vkGetPhysicalDeviceQueueFamilyProperties => physical::queue_families,
    PFN_vkGetPhysicalDeviceQueueFamilyProperties2 [core or get_physical_device_properties2] => physical::queue_families2,
    PFN_vkGetPhysicalDeviceMemoryProperties => physical::memory,
    PFN_vkGetPhysicalDeviceMemoryProperties2 [core or get_physical_device_properties2] => physical::memory2,
    PFN_vkGetPhysicalDeviceFormatProperties => physical::format,
    PFN_vkGetPhysicalDeviceFormatProperties2 [core or get_physical_device_properties2] => physical::format2,
    PFN_vkGetPhysicalDeviceImageFormatProperties => physical::image_format,
    PFN_vkGetPhysicalDeviceImageFormatProperties2 [core or get_physical_device_properties2] => physical::image_format2,
    PFN_vkGetPhysicalDeviceSparseImageFormatProperties => physical::sparse_formats,
    PFN_vkGetPhysicalDeviceSparseImageFormatProperties2 [core or get_physical_device_properties2] => physical::sparse_formats2,
    PFN_vkGetPhysicalDeviceExternalBufferProperties => physical::external_buffer,
    PFN_vkGetPhysicalDeviceExternalFenceProperties => physical::external_fence,
    PFN_vkGetPhysicalDeviceExternalSemaphoreProperties => physical::external_semaphore,
}

functions! { device_function:
    PFN_vkGetDeviceProcAddr => super::get_device_proc_addr,
    PFN_vkDestroyDevice => instance::destroy,
    PFN_vkGetDeviceQueue => instance::queue,
    PFN_vkGetDeviceQueue2 => instance::queue2,
    PFN_vkGetDeviceGroupPeerMemoryFeatures => instance::peer_memory_features,

    PFN_vkAllocateMemory => resources::allocate,
    PFN_vkFreeMemory => destroy,
    PFN_vkMapMemory => resources::map,
    PFN_vkUnmapMemory => resources::unmap,
    PFN_vkFlushMappedMemoryRanges => resources::flush,
    PFN_vkInvalidateMappedMemoryRanges => resources::flush,
    PFN_vkGetDeviceMemoryCommitment => resources::commitment,
    PFN_vkCreateBuffer => resources::create_buffer,
    PFN_vkDestroyBuffer => destroy,
    PFN_vkCreateBufferView => resources::create_buffer_view,
    PFN_vkDestroyBufferView => destroy,
    PFN_vkCreateImage => resources::create_image,
    PFN_vkDestroyImage => destroy,
    PFN_vkCreateImageView => resources::create_image_view,
    PFN_vkDestroyImageView => destroy,
    PFN_vkCreateSampler => resources::create_sampler,
    PFN_vkDestroySampler => destroy,
    PFN_vkGetBufferMemoryRequirements => resources::buffer_requirements,
    PFN_vkGetBufferMemoryRequirements2 [core or get_memory_requirements2] => resources::buffer_requirements2,
    PFN_vkGetImageMemoryRequirements => resources::image_requirements,
    PFN_vkGetImageMemoryRequirements2 [core or get_memory_requirements2] => resources::image_requirements2,
    PFN_vkBindBufferMemory => resources::bind_buffer,
    PFN_vkBindBufferMemory2 [core or bind_memory2] => resources::bind_buffers,
    PFN_vkBindImageMemory => resources::bind_image,
    PFN_vkBindImageMemory2 [core or bind_memory2] => resources::bind_images,
    PFN_vkGetImageSubresourceLayout => resources::subresource_layout,
    PFN_vkGetBufferDeviceAddress [only buffer_device_address] => resources::buffer_address,
    PFN_vkGetBufferOpaqueCaptureAddress [only buffer_device_address] => resources::buffer_capture_address,
    PFN_vkGetDeviceMemoryOpaqueCaptureAddress [only buffer_device_address] => resources::memory_capture_address,
    PFN_vkGetImageSparseMemoryRequirements => resources::sparse_requirements,
    PFN_vkGetImageSparseMemoryRequirements2 [core or get_memory_requirements2] => resources::sparse_requirements2,
    PFN_vkQueueBindSparse => resources::bind_sparse,
    PFN_vkCreateSamplerYcbcrConversion => resources::create_ycbcr_conversion,
    PFN_vkDestroySamplerYcbcrConversion => resources::destroy_ycbcr_conversion,

    PFN_vkCreateDescriptorSetLayout => descriptors::create_layout,
    PFN_vkDestroyDescriptorSetLayout => destroy,
    PFN_vkGetDescriptorSetLayoutSupport [core or maintenance3] => descriptors::layout_support,
    PFN_vkCreatePipelineLayout => descriptors::create_pipeline_layout,
    PFN_vkDestroyPipelineLayout => destroy,
    PFN_vkCreateDescriptorPool => descriptors::create_pool,
    PFN_vkDestroyDescriptorPool => destroy,
    PFN_vkResetDescriptorPool => descriptors::reset_pool,
    PFN_vkAllocateDescriptorSets => descriptors::allocate,
    PFN_vkFreeDescriptorSets => descriptors::free,
    PFN_vkUpdateDescriptorSets => descriptors::update,
    PFN_vkCreateDescriptorUpdateTemplate [core or descriptor_update_template] => descriptors::create_template,
    PFN_vkDestroyDescriptorUpdateTemplate [core or descriptor_update_template] => destroy,
    PFN_vkUpdateDescriptorSetWithTemplate [core or descriptor_update_template] => descriptors::update_with_template,

    PFN_vkCreateShaderModule => pipelines::create_module,
    PFN_vkDestroyShaderModule => destroy,
    PFN_vkCreatePipelineCache => pipelines::create_cache,
    PFN_vkDestroyPipelineCache => destroy,
    PFN_vkGetPipelineCacheData => pipelines::cache_data,
    PFN_vkMergePipelineCaches => pipelines::merge_caches,
    PFN_vkCreateComputePipelines => pipelines::create_compute,
    PFN_vkCreateGraphicsPipelines => pipelines::create_graphics,
    PFN_vkDestroyPipeline => destroy,

    PFN_vkCreateRenderPass => passes::create,
    PFN_vkDestroyRenderPass => destroy,
    PFN_vkCreateFramebuffer => passes::create_framebuffer,
    PFN_vkDestroyFramebuffer => destroy,
    PFN_vkGetRenderAreaGranularity => passes::granularity,
    PFN_vkCmdBeginRenderPass => passes::begin,
    PFN_vkCmdNextSubpass => passes::next_subpass,
    PFN_vkCmdEndRenderPass => passes::end,
    PFN_vkCmdClearAttachments => passes::clear_attachments,

    PFN_vkCreateCommandPool => recording::create_pool,
    PFN_vkDestroyCommandPool => destroy,
    PFN_vkResetCommandPool => recording::reset_pool,
    PFN_vkTrimCommandPool [core or maintenance1] => recording::trim_pool,
    PFN_vkAllocateCommandBuffers => recording::allocate,
    PFN_vkFreeCommandBuffers => recording::free,
    PFN_vkBeginCommandBuffer => recording::begin,
    PFN_vkEndCommandBuffer => recording::end,
    PFN_vkResetCommandBuffer => recording::reset,
    PFN_vkCmdExecuteCommands => recording::execute,
    PFN_vkCmdSetDeviceMask => recording::set_device_mask,

    PFN_vkCmdBindPipeline => commands::bind_pipeline,
    PFN_vkCmdBindDescriptorSets => commands::bind_descriptor_sets,
    PFN_vkCmdPushConstants => commands::push_constants,
    PFN_vkCmdBindIndexBuffer => commands::bind_index_buffer,
    PFN_vkCmdBindVertexBuffers => commands::bind_vertex_buffers,
    PFN_vkCmdSetViewport => commands::set_viewport,
    PFN_vkCmdSetScissor => commands::set_scissor,
    PFN_vkCmdSetLineWidth => commands::set_line_width,
    PFN_vkCmdSetDepthBias => commands::set_depth_bias,
    PFN_vkCmdSetBlendConstants => commands::set_blend_constants,
    PFN_vkCmdSetDepthBounds => commands::set_depth_bounds,
    PFN_vkCmdSetStencilCompareMask => commands::set_stencil_compare_mask,
    PFN_vkCmdSetStencilWriteMask => commands::set_stencil_write_mask,
    PFN_vkCmdSetStencilReference => commands::set_stencil_reference,
    PFN_vkCmdDispatch => commands::dispatch,
    PFN_vkCmdDispatchBase => commands::dispatch_base,
    PFN_vkCmdDispatchIndirect => commands::dispatch_indirect,
    PFN_vkCmdDraw => commands::draw,
    PFN_vkCmdDrawIndexed => commands::draw_indexed,
    PFN_vkCmdDrawIndirect => commands::draw_indirect::<false>,
    PFN_vkCmdDrawIndexedIndirect => commands::draw_indirect::<true>,

    PFN_vkCmdCopyBuffer => transfers::copy_buffer,
    PFN_vkCmdUpdateBuffer => transfers::update_buffer,
    PFN_vkCmdFillBuffer => transfers::fill_buffer,
    PFN_vkCmdCopyImage => transfers::copy_image,
    PFN_vkCmdBlitImage => transfers::blit_image,
    PFN_vkCmdCopyBufferToImage => transfers::copy_buffer_to_image,
    PFN_vkCmdCopyImageToBuffer => transfers::copy_image_to_buffer,
    PFN_vkCmdResolveImage => transfers::resolve_image,
    PFN_vkCmdClearColorImage => transfers::clear_color,
    PFN_vkCmdClearDepthStencilImage => transfers::clear_depth_stencil,

    PFN_vkQueueSubmit => sync::submit,
    PFN_vkQueueWaitIdle => sync::wait_for_queue,
    PFN_vkDeviceWaitIdle => sync::wait_for_device,
    PFN_vkCreateFence => sync::create_fence,
    PFN_vkDestroyFence => destroy,
    PFN_vkResetFences => sync::reset_fences,
    PFN_vkGetFenceStatus => sync::fence_status,
    PFN_vkWaitForFences => sync::wait_for_fences,
    PFN_vkCreateSemaphore => sync::create_semaphore,
    PFN_vkDestroySemaphore => destroy,
    PFN_vkGetSemaphoreCounterValue [only timeline_semaphore] => sync::semaphore_value,
    PFN_vkSignalSemaphore [only timeline_semaphore] => sync::signal_semaphore,
    PFN_vkWaitSemaphores [only timeline_semaphore] => sync::wait_for_semaphores,
    PFN_vkCreateEvent => sync::create_event,
    PFN_vkDestroyEvent => destroy,
    PFN_vkGetEventStatus => sync::event_status,
    PFN_vkSetEvent => sync::set_event::<1>,
    PFN_vkResetEvent => sync::set_event::<0>,
    PFN_vkCmdSetEvent => sync::record_set_event::<1>,
    PFN_vkCmdResetEvent => sync::record_set_event::<0>,
    PFN_vkCmdWaitEvents => sync::wait_for_events,
    PFN_vkCmdPipelineBarrier => sync::barrier,
    PFN_vkCreateQueryPool => sync::create_query_pool,
    PFN_vkDestroyQueryPool => destroy,
    PFN_vkGetQueryPoolResults => sync::query_results,
    PFN_vkCmdResetQueryPool => sync::reset_queries,
    PFN_vkCmdBeginQuery => sync::begin_query,
    PFN_vkCmdEndQuery => sync::end_query,
    PFN_vkCmdWriteTimestamp => sync::write_timestamp,
    PFN_vkCmdCopyQueryPoolResults => sync::copy_query_results,
}
