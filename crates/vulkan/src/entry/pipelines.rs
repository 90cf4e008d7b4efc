//! Shader modules, pipeline caches and pipelines.

use std::ffi::{CStr, c_void};
use std::sync::Arc;

use ash::vk;
use ulpine::draw::{GraphicsRoutine, LogicOp, PipelineState};
use ulpine::{Cache, ComputeRoutine, Module, Shader, Specialization, Stage};

use super::handle::{Handle, constructors};
use super::pointers::{array, find};
use super::{Allocator, status};
use crate::capabilities::limits;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::pipeline::{self, DynamicState, GraphicsPipeline, Pipeline, supported};
use crate::resource;

/// How many routines a pipeline cache keeps.
const CACHED_ROUTINES: usize = 1024;

constructors! {
    fn create_module(info: ShaderModuleCreateInfo) -> ShaderModule {
        let bytes = array(info.p_code.cast(), info.code_size.try_into().unwrap_or(u32::MAX));
        Ok(Module::from_bytes(bytes).map_err(Error::from))
    }
    fn create_cache(_: PipelineCacheCreateInfo) -> PipelineCache { Ok(Cache::new(CACHED_ROUTINES)) }
}

/// Machine code is not saved, so the data is only the header.
pub unsafe extern "system" fn cache_data(
    _: vk::Device,
    _: vk::PipelineCache,
    size: *mut usize,
    out: *mut c_void,
) -> vk::Result {
    let device = limits::properties();
    let version = vk::PipelineCacheHeaderVersion::ONE.as_raw() as u32;
    let words = [32, version, device.vendor_id, device.device_id].map(u32::to_le_bytes);
    let header = [words.as_flattened(), &device.pipeline_cache_uuid].concat();
    if !out.is_null() {
        if *size < header.len() {
            size.write(0);
            return vk::Result::INCOMPLETE;
        }
        out.cast::<u8>().copy_from(header.as_ptr(), header.len());
    }
    size.write(header.len());
    vk::Result::SUCCESS
}

/// Caches are merged in order to save them as one, and nothing is saved.
pub extern "system" fn merge_caches(
    _: vk::Device,
    _: vk::PipelineCache,
    _: u32,
    _: *const vk::PipelineCache,
) -> vk::Result {
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn create_compute(
    device: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::ComputePipelineCreateInfo,
    _: Allocator,
    out: *mut vk::Pipeline,
) -> vk::Result {
    let cache = cache.optional().map(|cache| cache.get());
    create_each(array(infos, count), out, |info| compute(device.get(), cache, info))
}

pub unsafe extern "system" fn create_graphics(
    device: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    _: Allocator,
    out: *mut vk::Pipeline,
) -> vk::Result {
    let cache = cache.optional().map(|cache| cache.get());
    create_each(array(infos, count), out, |info| graphics(device.get(), cache, info))
}

/// One failure leaves a null handle, and does not stop the others.
unsafe fn create_each<I>(infos: &[I], out: *mut vk::Pipeline, create: impl Fn(&I) -> Result<Pipeline>) -> vk::Result {
    let mut outcome = vk::Result::SUCCESS;
    for (i, info) in infos.iter().enumerate() {
        out.add(i).write(vk::Pipeline::null());
        let code = status(|| create(info).map(|pipeline| out.add(i).write(Handle::new(pipeline))));
        if code != vk::Result::SUCCESS {
            outcome = code;
        }
    }
    outcome
}

unsafe fn shader(info: &vk::PipelineShaderStageCreateInfo) -> Result<Shader> {
    let stage = match info.stage {
        vk::ShaderStageFlags::VERTEX => Stage::Vertex,
        vk::ShaderStageFlags::FRAGMENT => Stage::Fragment,
        vk::ShaderStageFlags::COMPUTE => Stage::Compute,
        other => return Err(Error::lacking(format!("the stage {other:?}"))),
    };
    let mut specialization = Specialization::new();
    if let Some(given) = info.p_specialization_info.as_ref() {
        for entry in array(given.p_map_entries, given.map_entry_count) {
            let bytes = array(given.p_data.cast::<u8>().wrapping_add(entry.offset as usize), entry.size as u32);
            let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
            specialization = specialization.set(entry.constant_id, bits);
        }
    }
    let name = CStr::from_ptr(info.p_name).to_string_lossy();
    Ok(info.module.get().clone()?.shader(stage, &*name, &specialization)?)
}

unsafe fn compute(device: &Device, cache: Option<&Cache>, info: &vk::ComputePipelineCreateInfo) -> Result<Pipeline> {
    let (shader, mut options) = (shader(&info.stage)?, device.options.clone());
    if let Some(size) = find::<vk::PipelineShaderStageRequiredSubgroupSizeCreateInfo>(&info.stage) {
        options = options.subgroup_size(size.required_subgroup_size);
    }
    Ok(Pipeline::Compute(match cache {
        Some(cache) => cache.compute(&shader, &options)?,
        None => ComputeRoutine::compile(&shader, &options)?,
    }))
}

unsafe fn graphics(device: &Device, cache: Option<&Cache>, info: &vk::GraphicsPipelineCreateInfo) -> Result<Pipeline> {
    let (input, raster) = (&*info.p_vertex_input_state, &*info.p_rasterization_state);
    let bindings = array(input.p_vertex_binding_descriptions, input.vertex_binding_description_count);
    let (mut state, mut attributes) = (PipelineState::new(), Vec::new());
    for given in array(input.p_vertex_attribute_descriptions, input.vertex_attribute_description_count) {
        state = state.attribute(given.location, resource::format(given.format)?);
        attributes.push(pipeline::attribute(given, bindings)?);
    }

    let dynamic = info.p_dynamic_state.as_ref();
    let dynamic = dynamic.map_or(&[][..], |given| array(given.p_dynamic_states, given.dynamic_state_count));
    let mut own_values = DynamicState {
        line_width: raster.line_width,
        depth_bias: [raster.depth_bias_constant_factor, raster.depth_bias_clamp, raster.depth_bias_slope_factor],
        ..DynamicState::default()
    };
    // Without fragments, the pointers to their state may dangle.
    let has_fragments = raster.rasterizer_discard_enable == 0;
    if has_fragments {
        read_viewport(&*info.p_viewport_state, dynamic, &mut own_values);
        state = with_targets(with_samples(state, &*info.p_multisample_state)?, info, &mut own_values)?;
    }

    let shaders = array(info.p_stages, info.stage_count).iter().map(|stage| shader(stage));
    let shaders: Vec<Shader> = shaders.collect::<Result<_>>()?;
    let of_stage = |stage| shaders.iter().find(|shader| shader.stage() == stage);
    let vertex = of_stage(Stage::Vertex).ok_or_else(|| Error::misuse("a pipeline has no vertex shader"))?;
    let fragment = of_stage(Stage::Fragment).filter(|_| has_fragments);
    Ok(Pipeline::Graphics(Arc::new(GraphicsPipeline {
        routine: match cache {
            Some(cache) => cache.graphics(vertex, fragment, &state, &device.options)?,
            None => GraphicsRoutine::compile(vertex, fragment, &state, &device.options)?,
        },
        attributes,
        state: pipeline::primitive_state(&*info.p_input_assembly_state, raster)?,
        depth_bias: raster.depth_bias_enable != 0,
        own_values,
        dynamic: dynamic.to_vec(),
    })))
}

unsafe fn read_viewport(
    given: &vk::PipelineViewportStateCreateInfo,
    dynamic: &[vk::DynamicState],
    values: &mut DynamicState,
) {
    if !dynamic.contains(&vk::DynamicState::VIEWPORT) {
        values.viewport = *given.p_viewports;
    }
    if !dynamic.contains(&vk::DynamicState::SCISSOR) {
        values.scissor = *given.p_scissors;
    }
}

unsafe fn with_samples(state: PipelineState, given: &vk::PipelineMultisampleStateCreateInfo) -> Result<PipelineState> {
    if given.rasterization_samples != vk::SampleCountFlags::TYPE_1 {
        return Err(Error::lacking("multisampling"));
    }
    Ok(state
        .sample_mask(given.p_sample_mask.as_ref().copied().unwrap_or(u32::MAX))
        .alpha_to_coverage(given.alpha_to_coverage_enable != 0)
        .alpha_to_one(given.alpha_to_one_enable != 0))
}

/// The state of a kind of attachment is read only if the subpass has one.
unsafe fn with_targets(
    mut state: PipelineState,
    info: &vk::GraphicsPipelineCreateInfo,
    values: &mut DynamicState,
) -> Result<PipelineState> {
    let pass = info.render_pass.get();
    let subpass = pass.subpass(info.subpass as usize)?;
    for (location, index) in subpass.color_targets() {
        let blend = &*info.p_color_blend_state;
        let given = &*blend.p_attachments.add(location as usize);
        state = state.color(location, pipeline::color_target(pass.attachments[index].format, given)?);
        if blend.logic_op_enable != 0 {
            state = state.logic_op(supported(LogicOp::from_vk, blend.logic_op.as_raw(), blend.logic_op)?);
        }
        values.blend_constants = blend.blend_constants;
    }
    if let Some(index) = subpass.depth_stencil {
        let given = &*info.p_depth_stencil_state;
        state = state.depth_stencil(pipeline::depth_stencil(pass.attachments[index].format, given)?);
        let faces = [given.front, given.back];
        values.depth_bounds = [given.min_depth_bounds, given.max_depth_bounds];
        values.compare_masks = faces.map(|face| face.compare_mask);
        values.write_masks = faces.map(|face| face.write_mask);
        values.references = faces.map(|face| face.reference);
    }
    Ok(state)
}
