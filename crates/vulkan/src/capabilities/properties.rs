//! The device's identity, its queue and memory, and the limits that came after Vulkan 1.0.

use std::ffi::c_char;

use ash::vk::{self, FALSE, TRUE, TaggedStructure};
use ulpine::draw::{DrawState, PipelineState};

use super::limits::{self, INLINE_BLOCK_BYTES, MAX_DESCRIPTORS, STAGE_DESCRIPTORS};
use crate::{memory, settings};

pub const API_VERSION: u32 = vk::make_api_version(0, 1, 3, vk::HEADER_VERSION);
/// Vulkan allows only registered ids, and we have none. This is `VK_VENDOR_ID_KHRONOS`, which names no vendor.
const VENDOR_ID: u32 = 0x10000;
/// No id stands for "other". This is a CPU driver's, and programs tell that driver by its vendor instead.
const DRIVER_ID: vk::DriverId = vk::DriverId::GOOGLE_SWIFTSHADER;
pub const UUID: [u8; vk::UUID_SIZE] = *b"ulpine CPU JIT 1";
const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw()
        | vk::ShaderStageFlags::FRAGMENT.as_raw()
        | vk::ShaderStageFlags::COMPUTE.as_raw(),
);

pub fn core() -> vk::PhysicalDeviceProperties {
    let [major, minor, patch] =
        [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")]
            .map(|part| part.parse().unwrap_or(0));
    vk::PhysicalDeviceProperties {
        api_version: API_VERSION,
        driver_version: vk::make_api_version(0, major, minor, patch),
        vendor_id: VENDOR_ID,
        device_type: vk::PhysicalDeviceType::CPU,
        device_name: text("ulpine"),
        pipeline_cache_uuid: UUID,
        limits: limits::all(),
        ..Default::default()
    }
}

pub fn queue_family() -> vk::QueueFamilyProperties {
    vk::QueueFamilyProperties {
        queue_flags: vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE | vk::QueueFlags::TRANSFER,
        queue_count: 1,
        timestamp_valid_bits: 64,
        min_image_transfer_granularity: vk::Extent3D { width: 1, height: 1, depth: 1 },
    }
}

/// Those that the host can copy from and to: all of Vulkan 1.3's that hold texels.
pub fn image_layouts() -> Vec<vk::ImageLayout> {
    let later = [1_000_117_000..=1_000_117_001, 1_000_241_000..=1_000_241_003, 1_000_314_000..=1_000_314_001];
    (1..=8).chain(later.into_iter().flatten()).map(vk::ImageLayout::from_raw).collect()
}

pub fn memory() -> vk::PhysicalDeviceMemoryProperties {
    use vk::MemoryPropertyFlags as Is;
    let flags = Is::DEVICE_LOCAL | Is::HOST_VISIBLE | Is::HOST_COHERENT | Is::HOST_CACHED;
    let heap = vk::MemoryHeap { size: memory::heap_size(), flags: vk::MemoryHeapFlags::DEVICE_LOCAL };
    vk::PhysicalDeviceMemoryProperties::default()
        .memory_types(&[vk::MemoryType { property_flags: flags, heap_index: 0 }])
        .memory_heaps(&[heap])
}

/// Zero is how Vulkan says "not certified".
fn conformance_version() -> vk::ConformanceVersion {
    let claimed = vk::ConformanceVersion { major: 1, minor: 3, subminor: 4, patch: 1 };
    if settings::report_conformance() { claimed } else { vk::ConformanceVersion::default() }
}

fn subgroup_operations() -> vk::SubgroupFeatureFlags {
    use vk::SubgroupFeatureFlags as Has;
    let exchanges = Has::SHUFFLE | Has::SHUFFLE_RELATIVE | Has::QUAD | Has::ROTATE_KHR | Has::ROTATE_CLUSTERED_KHR;
    Has::BASIC | exchanges | Has::VOTE | Has::BALLOT | Has::ARITHMETIC | Has::CLUSTERED
}

fn text<const N: usize>(text: &str) -> [c_char; N] {
    std::array::from_fn(|i| text.as_bytes().get(i).map_or(0, |&byte| byte as c_char))
}

/// Takes the structures that it was asked for.
pub trait Chain {
    fn answer<T: TaggedStructure>(&mut self, structure: T);
}

/// A property that is listed within a version of Vulkan is a member of that version's structure too, perhaps `as`
/// another name. Members that are left out are zero.
macro_rules! properties {
    (
        $(within $version:ident($($own:ident: $own_value:expr)?) {
            $($absorbed:ident { $($member:ident $(as $alias:ident)?: $value:expr),* $(,)? })*
        })*
        alone { $($structure:ident { $($other:ident: $other_value:expr),* $(,)? })* }
    ) => {
        /// Offers every structure that can be chained to `VkPhysicalDeviceProperties2`.
        pub fn chained(chain: &mut impl Chain) {
            $(
                let mut whole = vk::$version { $($own: $own_value,)? ..Default::default() };
                $(
                    let part = vk::$absorbed { $($member: $value,)* ..Default::default() };
                    $(properties!(@ whole, $($alias)? $member, part.$member);)*
                    chain.answer(part);
                )*
                chain.answer(whole);
            )*
            $(chain.answer(vk::$structure { $($other: $other_value,)* ..Default::default() });)*
        }
    };
    (@ $whole:ident, $name:ident $($_:ident)?, $value:expr) => { $whole.$name = $value };
}

properties! {
    within PhysicalDeviceVulkan11Properties() {
        PhysicalDeviceIDProperties { device_uuid: UUID, driver_uuid: UUID }
        PhysicalDeviceMaintenance3Properties {
            max_per_set_descriptors: MAX_DESCRIPTORS,
            max_memory_allocation_size: memory::heap_size(),
        }
        PhysicalDeviceMultiviewProperties { max_multiview_view_count: 32, max_multiview_instance_index: u32::MAX }
        PhysicalDevicePointClippingProperties { point_clipping_behavior: vk::PointClippingBehavior::ALL_CLIP_PLANES }
        PhysicalDeviceProtectedMemoryProperties {}
        PhysicalDeviceSubgroupProperties {
            subgroup_size: limits::SUBGROUP_SIZE,
            supported_stages as subgroup_supported_stages: STAGES,
            supported_operations as subgroup_supported_operations: subgroup_operations(),
        }
    }
    within PhysicalDeviceVulkan12Properties(framebuffer_integer_color_sample_counts: limits::SAMPLE_COUNTS) {
        PhysicalDeviceDepthStencilResolveProperties {
            supported_depth_resolve_modes: vk::ResolveModeFlags::SAMPLE_ZERO,
            supported_stencil_resolve_modes: vk::ResolveModeFlags::SAMPLE_ZERO,
            independent_resolve_none: TRUE,
            independent_resolve: TRUE,
        }
        PhysicalDeviceDescriptorIndexingProperties {
            max_update_after_bind_descriptors_in_all_pools: u32::MAX,
            robust_buffer_access_update_after_bind: TRUE,
            max_per_stage_descriptor_update_after_bind_samplers: MAX_DESCRIPTORS,
            max_per_stage_descriptor_update_after_bind_uniform_buffers: MAX_DESCRIPTORS,
            max_per_stage_descriptor_update_after_bind_storage_buffers: MAX_DESCRIPTORS,
            max_per_stage_descriptor_update_after_bind_sampled_images: MAX_DESCRIPTORS,
            max_per_stage_descriptor_update_after_bind_storage_images: MAX_DESCRIPTORS,
            max_per_stage_descriptor_update_after_bind_input_attachments: MAX_DESCRIPTORS,
            max_per_stage_update_after_bind_resources: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_samplers: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_uniform_buffers: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_uniform_buffers_dynamic: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_storage_buffers: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_storage_buffers_dynamic: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_sampled_images: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_storage_images: MAX_DESCRIPTORS,
            max_descriptor_set_update_after_bind_input_attachments: MAX_DESCRIPTORS,
        }
        PhysicalDeviceDriverProperties {
            driver_id: DRIVER_ID,
            driver_name: text("ulpine"),
            driver_info: text(concat!("version ", env!("CARGO_PKG_VERSION"), " (not certified by Khronos)")),
            conformance_version: conformance_version(),
        }
        PhysicalDeviceFloatControlsProperties {
            denorm_behavior_independence: vk::ShaderFloatControlsIndependence::ALL,
            rounding_mode_independence: vk::ShaderFloatControlsIndependence::ALL,
            shader_signed_zero_inf_nan_preserve_float16: TRUE,
            shader_signed_zero_inf_nan_preserve_float32: TRUE,
            shader_signed_zero_inf_nan_preserve_float64: TRUE,
            shader_denorm_preserve_float16: TRUE,
            shader_denorm_preserve_float32: TRUE,
            shader_denorm_preserve_float64: TRUE,
            shader_rounding_mode_rte_float16: TRUE,
            shader_rounding_mode_rte_float32: TRUE,
            shader_rounding_mode_rte_float64: TRUE,
        }
        PhysicalDeviceSamplerFilterMinmaxProperties {
            filter_minmax_single_component_formats: vk::TRUE,
            filter_minmax_image_component_mapping: vk::TRUE,
        }
        PhysicalDeviceTimelineSemaphoreProperties { max_timeline_semaphore_value_difference: u64::MAX }
    }
    within PhysicalDeviceVulkan13Properties(max_inline_uniform_total_size: STAGE_DESCRIPTORS * INLINE_BLOCK_BYTES) {
        PhysicalDeviceInlineUniformBlockProperties {
            max_inline_uniform_block_size: INLINE_BLOCK_BYTES,
            max_per_stage_descriptor_inline_uniform_blocks: STAGE_DESCRIPTORS,
            max_per_stage_descriptor_update_after_bind_inline_uniform_blocks: STAGE_DESCRIPTORS,
            max_descriptor_set_inline_uniform_blocks: STAGE_DESCRIPTORS,
            max_descriptor_set_update_after_bind_inline_uniform_blocks: STAGE_DESCRIPTORS,
        }
        PhysicalDeviceMaintenance4Properties { max_buffer_size: memory::heap_size() }
        PhysicalDeviceShaderIntegerDotProductProperties {}
        PhysicalDeviceSubgroupSizeControlProperties {
            min_subgroup_size: 4,
            max_subgroup_size: 32,
            max_compute_workgroup_subgroups: limits::MAX_INVOCATIONS / 4,
            required_subgroup_size_stages: vk::ShaderStageFlags::COMPUTE,
        }
        PhysicalDeviceTexelBufferAlignmentProperties {
            storage_texel_buffer_offset_alignment_bytes: limits::TEXEL_BUFFER_ALIGNMENT,
            storage_texel_buffer_offset_single_texel_alignment: TRUE,
            uniform_texel_buffer_offset_alignment_bytes: limits::TEXEL_BUFFER_ALIGNMENT,
            uniform_texel_buffer_offset_single_texel_alignment: TRUE,
        }
    }
    alone {
        PhysicalDeviceExtendedDynamicState3PropertiesEXT { dynamic_primitive_topology_unrestricted: TRUE }
        // Linking compiles.
        PhysicalDeviceGraphicsPipelineLibraryPropertiesEXT {
            graphics_pipeline_library_fast_linking: FALSE,
            graphics_pipeline_library_independent_interpolation_decoration: TRUE,
        }
        PhysicalDeviceLineRasterizationPropertiesKHR { line_sub_pixel_precision_bits: DrawState::SUBPIXEL_BITS }
        PhysicalDeviceMaintenance5PropertiesKHR {
            early_fragment_sample_mask_test_before_sample_counting: TRUE,
            depth_stencil_swizzle_one_support: TRUE,
            polygon_mode_point_size: TRUE,
        }
        PhysicalDeviceCustomBorderColorPropertiesEXT { max_custom_border_color_samplers: u32::MAX }
        PhysicalDevicePipelineRobustnessPropertiesEXT {
            default_robustness_storage_buffers: vk::PipelineRobustnessBufferBehaviorEXT::ROBUST_BUFFER_ACCESS,
            default_robustness_uniform_buffers: vk::PipelineRobustnessBufferBehaviorEXT::ROBUST_BUFFER_ACCESS,
            default_robustness_vertex_inputs: vk::PipelineRobustnessBufferBehaviorEXT::ROBUST_BUFFER_ACCESS,
            default_robustness_images: vk::PipelineRobustnessImageBehaviorEXT::ROBUST_IMAGE_ACCESS,
        }
        PhysicalDeviceBlendOperationAdvancedPropertiesEXT {
            advanced_blend_max_color_attachments: PipelineState::MAX_COLOR_TARGETS,
            advanced_blend_independent_blend: TRUE,
        }
        PhysicalDeviceProvokingVertexPropertiesEXT { provoking_vertex_mode_per_pipeline: TRUE }
        PhysicalDevicePushDescriptorPropertiesKHR { max_push_descriptors: 32 }
        PhysicalDeviceRobustness2PropertiesEXT {
            robust_storage_buffer_access_size_alignment: 1,
            robust_uniform_buffer_access_size_alignment: 1,
        }
        PhysicalDeviceVertexAttributeDivisorPropertiesEXT { max_vertex_attrib_divisor: u32::MAX }
        PhysicalDeviceVertexAttributeDivisorPropertiesKHR {
            max_vertex_attrib_divisor: u32::MAX,
            supports_non_zero_first_instance: TRUE,
        }
    }
}
