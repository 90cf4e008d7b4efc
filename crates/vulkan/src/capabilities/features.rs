//! Optional features and extensions.

use std::ffi::CStr;
use std::mem::offset_of;

use ash::vk::{self, TaggedStructure};

pub fn core() -> vk::PhysicalDeviceFeatures {
    vk::PhysicalDeviceFeatures::default()
        .robust_buffer_access(true)
        .full_draw_index_uint32(true)
        .image_cube_array(true)
        .independent_blend(true)
        .sample_rate_shading(true)
        .dual_src_blend(true)
        .logic_op(true)
        .multi_draw_indirect(true)
        .draw_indirect_first_instance(true)
        .depth_clamp(true)
        .depth_bias_clamp(true)
        .fill_mode_non_solid(true)
        .depth_bounds(true)
        .wide_lines(true)
        .large_points(true)
        .alpha_to_one(true)
        .sampler_anisotropy(true)
        .occlusion_query_precise(true)
        .vertex_pipeline_stores_and_atomics(true)
        .fragment_stores_and_atomics(true)
        .shader_image_gather_extended(true)
        .shader_storage_image_extended_formats(true)
        .shader_storage_image_read_without_format(true)
        .shader_storage_image_write_without_format(true)
        .shader_uniform_buffer_array_dynamic_indexing(true)
        .shader_sampled_image_array_dynamic_indexing(true)
        .shader_storage_buffer_array_dynamic_indexing(true)
        .shader_storage_image_array_dynamic_indexing(true)
        .shader_clip_distance(true)
        .shader_cull_distance(true)
        .shader_float64(true)
        .shader_int64(true)
        .shader_int16(true)
        .shader_resource_min_lod(true)
        .inherited_queries(true)
}

/// A member of a structure of features.
pub struct Flag {
    pub name: &'static str,
    pub offset: usize,
    pub supported: bool,
}

macro_rules! chained_features {
    ($($structure:ident { $($member:ident: $supported:literal),* $(,)? })*) => {
        /// The members of a structure that can be chained to `VkPhysicalDeviceFeatures2`.
        pub fn chained(kind: vk::StructureType) -> &'static [Flag] {
            match kind {
                $(vk::$structure::STRUCTURE_TYPE => &[$(Flag {
                    name: stringify!($member),
                    offset: offset_of!(vk::$structure, $member),
                    supported: $supported,
                }),*],)*
                _ => &[],
            }
        }
    };
}

chained_features! {
    PhysicalDevice16BitStorageFeatures {
        storage_buffer16_bit_access: true,
        uniform_and_storage_buffer16_bit_access: true,
        storage_push_constant16: true,
        storage_input_output16: true,
    }
    PhysicalDevice8BitStorageFeatures {
        storage_buffer8_bit_access: true,
        uniform_and_storage_buffer8_bit_access: true,
        storage_push_constant8: true,
    }
    PhysicalDeviceBufferDeviceAddressFeatures {
        buffer_device_address: true,
        buffer_device_address_capture_replay: false,
        buffer_device_address_multi_device: false,
    }
    PhysicalDeviceMultiviewFeatures {
        multiview: true,
        multiview_geometry_shader: false,
        multiview_tessellation_shader: false,
    }
    PhysicalDeviceProtectedMemoryFeatures { protected_memory: false }
    PhysicalDeviceSamplerYcbcrConversionFeatures { sampler_ycbcr_conversion: false }
    PhysicalDeviceScalarBlockLayoutFeatures { scalar_block_layout: true }
    PhysicalDeviceShaderAtomicInt64Features {
        shader_buffer_int64_atomics: true,
        shader_shared_int64_atomics: true,
    }
    PhysicalDeviceShaderDemoteToHelperInvocationFeatures { shader_demote_to_helper_invocation: true }
    PhysicalDeviceShaderDrawParametersFeatures { shader_draw_parameters: true }
    PhysicalDeviceShaderFloat16Int8Features { shader_float16: true, shader_int8: true }
    PhysicalDeviceShaderSubgroupExtendedTypesFeatures { shader_subgroup_extended_types: true }
    PhysicalDeviceShaderTerminateInvocationFeatures { shader_terminate_invocation: true }
    PhysicalDeviceSubgroupSizeControlFeatures {
        subgroup_size_control: true,
        compute_full_subgroups: true,
    }
    PhysicalDeviceTimelineSemaphoreFeatures { timeline_semaphore: true }
    PhysicalDeviceUniformBufferStandardLayoutFeatures { uniform_buffer_standard_layout: true }
    PhysicalDeviceVariablePointersFeatures {
        variable_pointers_storage_buffer: true,
        variable_pointers: true,
    }
    PhysicalDeviceVulkanMemoryModelFeatures {
        vulkan_memory_model: true,
        vulkan_memory_model_device_scope: true,
        vulkan_memory_model_availability_visibility_chains: true,
    }
    PhysicalDeviceZeroInitializeWorkgroupMemoryFeatures {
        shader_zero_initialize_workgroup_memory: true,
    }
}

/// A name and a revision.
pub type Extension = (&'static CStr, u32);

macro_rules! extensions {
    ($($vendor:ident::$name:ident),* $(,)?) => {
        &[$((ash::$vendor::$name::NAME, ash::$vendor::$name::SPEC_VERSION)),*]
    };
}

pub const INSTANCE_EXTENSIONS: &[Extension] = extensions![khr::get_physical_device_properties2];

pub const DEVICE_EXTENSIONS: &[Extension] = extensions![
    // Part of Vulkan 1.1, for programs that still ask by name.
    khr::_16bit_storage,
    khr::bind_memory2,
    khr::dedicated_allocation,
    khr::descriptor_update_template,
    khr::get_memory_requirements2,
    khr::maintenance1,
    khr::maintenance2,
    khr::maintenance3,
    khr::multiview,
    khr::relaxed_block_layout,
    khr::shader_draw_parameters,
    khr::storage_buffer_storage_class,
    khr::variable_pointers,
    // Beyond it.
    khr::_8bit_storage,
    khr::buffer_device_address,
    khr::driver_properties,
    khr::image_format_list,
    khr::sampler_mirror_clamp_to_edge,
    khr::shader_atomic_int64,
    khr::shader_float16_int8,
    khr::shader_non_semantic_info,
    khr::shader_subgroup_extended_types,
    khr::shader_terminate_invocation,
    khr::timeline_semaphore,
    khr::uniform_buffer_standard_layout,
    khr::vulkan_memory_model,
    khr::zero_initialize_workgroup_memory,
    ext::scalar_block_layout,
    ext::shader_demote_to_helper_invocation,
    ext::subgroup_size_control,
];
