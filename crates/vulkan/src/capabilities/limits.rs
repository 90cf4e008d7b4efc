//! The limits of Vulkan 1.0, and the numbers that the rest of the driver keeps to.

use ash::vk;
use ulpine::draw::{DrawState, PipelineState};
use ulpine::{ImageLayout, MAX_BUFFER_BYTES, Sampler};

/// Of every resource's memory: a cache line, and the widest vector.
pub const ALIGNMENT: u64 = 64;
pub const SUBGROUP_SIZE: u32 = 16;
pub const PUSH_CONSTANT_BYTES: usize = 256;
pub const VERTEX_BINDINGS: usize = 32;
/// Its planes can be viewed as layers.
pub const MAX_3D_EXTENT: u32 = ImageLayout::MAX_LAYERS;
/// Of an array of uncompressed images. Shaders see it through views, each within `ImageLayout::MAX_SPAN`.
pub const MAX_ARRAY_BYTES: u64 = 1 << 36;
pub const COLOR_TARGETS: usize = PipelineState::MAX_COLOR_TARGETS as usize;
/// In a set, and in one array of a shader.
pub const MAX_DESCRIPTORS: u32 = 1 << 20;
/// Of each kind. A shader may declare 4096 resources.
pub const STAGE_DESCRIPTORS: u32 = 512;
pub const INLINE_BLOCK_BYTES: u32 = 4096;
pub const MAX_INVOCATIONS: u32 = 1024;
pub const TEXEL_BUFFER_ALIGNMENT: u64 = 16;
pub const SAMPLE_COUNTS: vk::SampleCountFlags = vk::SampleCountFlags::from_raw(1 | 4);

pub fn all() -> vk::PhysicalDeviceLimits {
    raster_limits(shader_limits(resource_limits()))
}

fn resource_limits() -> vk::PhysicalDeviceLimits {
    let (per_stage, per_layout) = (STAGE_DESCRIPTORS, 1 << 16);
    vk::PhysicalDeviceLimits {
        max_image_dimension1_d: ImageLayout::MAX_EXTENT,
        max_image_dimension2_d: ImageLayout::MAX_EXTENT,
        max_image_dimension3_d: MAX_3D_EXTENT,
        max_image_dimension_cube: ImageLayout::MAX_EXTENT,
        max_image_array_layers: ImageLayout::MAX_LAYERS,
        // Of the largest format, they must fit into one image's span.
        max_texel_buffer_elements: ImageLayout::MAX_BUFFER_TEXELS / 2,
        max_uniform_buffer_range: MAX_BUFFER_BYTES as u32,
        max_storage_buffer_range: MAX_BUFFER_BYTES as u32,
        max_push_constants_size: PUSH_CONSTANT_BYTES as u32,
        // Each is a mapping, of which Linux allows a process 65530.
        max_memory_allocation_count: 1 << 15,
        max_sampler_allocation_count: 1 << 20,
        buffer_image_granularity: 1,
        max_bound_descriptor_sets: 32,
        max_per_stage_descriptor_samplers: per_stage,
        max_per_stage_descriptor_uniform_buffers: per_stage,
        max_per_stage_descriptor_storage_buffers: per_stage,
        max_per_stage_descriptor_sampled_images: per_stage,
        max_per_stage_descriptor_storage_images: per_stage,
        max_per_stage_descriptor_input_attachments: per_stage,
        max_per_stage_resources: 6 * per_stage,
        max_descriptor_set_samplers: per_layout,
        max_descriptor_set_uniform_buffers: per_layout,
        max_descriptor_set_uniform_buffers_dynamic: per_layout,
        max_descriptor_set_storage_buffers: per_layout,
        max_descriptor_set_storage_buffers_dynamic: per_layout,
        max_descriptor_set_sampled_images: per_layout,
        max_descriptor_set_storage_images: per_layout,
        max_descriptor_set_input_attachments: per_layout,
        max_sampler_lod_bias: Sampler::MAX_LOD_BIAS,
        max_sampler_anisotropy: Sampler::MAX_ANISOTROPY,
        sub_texel_precision_bits: 8,
        mipmap_precision_bits: 4,
        min_memory_map_alignment: ALIGNMENT as usize,
        min_texel_buffer_offset_alignment: TEXEL_BUFFER_ALIGNMENT,
        min_uniform_buffer_offset_alignment: 16,
        min_storage_buffer_offset_alignment: 16,
        sampled_image_color_sample_counts: SAMPLE_COUNTS,
        sampled_image_integer_sample_counts: SAMPLE_COUNTS,
        sampled_image_depth_sample_counts: SAMPLE_COUNTS,
        sampled_image_stencil_sample_counts: SAMPLE_COUNTS,
        storage_image_sample_counts: SAMPLE_COUNTS,
        timestamp_compute_and_graphics: vk::TRUE,
        timestamp_period: 1.0,
        discrete_queue_priorities: 2,
        optimal_buffer_copy_offset_alignment: 1,
        optimal_buffer_copy_row_pitch_alignment: 1,
        non_coherent_atom_size: 1,
        ..Default::default()
    }
}

fn shader_limits(others: vk::PhysicalDeviceLimits) -> vk::PhysicalDeviceLimits {
    vk::PhysicalDeviceLimits {
        max_vertex_input_attributes: 32,
        max_vertex_input_bindings: VERTEX_BINDINGS as u32,
        max_vertex_input_attribute_offset: u16::MAX.into(),
        max_vertex_input_binding_stride: u16::MAX.into(),
        max_vertex_output_components: 128,
        max_fragment_input_components: 128,
        max_fragment_output_attachments: PipelineState::MAX_COLOR_TARGETS,
        max_fragment_dual_src_attachments: 1,
        max_fragment_combined_output_resources: 2 * others.max_per_stage_descriptor_storage_buffers,
        max_compute_shared_memory_size: 1 << 16,
        max_compute_work_group_count: [u16::MAX.into(); 3],
        max_compute_work_group_invocations: MAX_INVOCATIONS,
        max_compute_work_group_size: [MAX_INVOCATIONS; 3],
        min_texel_offset: -8,
        max_texel_offset: 7,
        min_texel_gather_offset: -32,
        max_texel_gather_offset: 31,
        min_interpolation_offset: -0.5,
        max_interpolation_offset: 0.5,
        sub_pixel_interpolation_offset_bits: 4,
        max_clip_distances: 8,
        max_cull_distances: 8,
        max_combined_clip_and_cull_distances: 8,
        ..others
    }
}

fn raster_limits(others: vk::PhysicalDeviceLimits) -> vk::PhysicalDeviceLimits {
    let side = ImageLayout::MAX_EXTENT;
    let subpixel = 1.0 / (1 << DrawState::SUBPIXEL_BITS) as f32;
    vk::PhysicalDeviceLimits {
        sub_pixel_precision_bits: DrawState::SUBPIXEL_BITS,
        max_draw_indexed_index_value: u32::MAX,
        max_draw_indirect_count: u32::MAX,
        max_viewports: 1,
        max_viewport_dimensions: [side; 2],
        viewport_bounds_range: [-2.0 * side as f32, 2.0 * side as f32 - 1.0],
        max_framebuffer_width: side,
        max_framebuffer_height: side,
        max_framebuffer_layers: ImageLayout::MAX_LAYERS,
        framebuffer_color_sample_counts: SAMPLE_COUNTS,
        framebuffer_depth_sample_counts: SAMPLE_COUNTS,
        framebuffer_stencil_sample_counts: SAMPLE_COUNTS,
        framebuffer_no_attachments_sample_counts: SAMPLE_COUNTS,
        max_color_attachments: PipelineState::MAX_COLOR_TARGETS,
        max_sample_mask_words: 1,
        point_size_range: [1.0, DrawState::MAX_WIDTH],
        line_width_range: [1.0, DrawState::MAX_WIDTH],
        point_size_granularity: 2.0 * subpixel,
        line_width_granularity: 2.0 * subpixel,
        strict_lines: vk::TRUE,
        standard_sample_locations: vk::TRUE,
        ..others
    }
}
