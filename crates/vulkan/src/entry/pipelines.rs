//! Pipelines and their caches.

use std::ffi::c_void;
use std::sync::Arc;
use std::time::Instant;

use ash::vk::{self, PipelineCreateFlags2KHR as Flags};
use ulpine::Cache;

use super::graphics;
use super::handle::{Allocator, Handle, Heap, constructors};
use super::pointers::{array, find, notice_unknown};
use super::shaders::shader;
use crate::capabilities::properties;
use crate::compiler::Compiler;
use crate::error::{Result, status};
use crate::graphics::GraphicsPipeline;
use crate::pipeline::Pipeline;

/// How many routines a pipeline cache keeps.
const CACHED_ROUTINES: usize = 1024;

constructors! {
    fn create_cache(_: PipelineCacheCreateInfo) -> PipelineCache { Ok(Cache::new(CACHED_ROUTINES)) }
}

/// Machine code is not saved, so the data is only the header.
pub unsafe extern "system" fn cache_data(
    _: vk::Device,
    _: vk::PipelineCache,
    size: *mut usize,
    out: *mut c_void,
) -> vk::Result {
    let device = properties::core();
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
    allocator: Allocator,
    out: *mut vk::Pipeline,
) -> vk::Result {
    let create = |info: &vk::ComputePipelineCreateInfo, _, compiler: &mut Compiler| {
        let (shader, mut options) = (shader(&info.stage)?, device.get().options.clone());
        if let Some(size) = find::<vk::PipelineShaderStageRequiredSubgroupSizeCreateInfo>(&info.stage) {
            options = options.subgroup_size(size.required_subgroup_size);
        }
        Ok(Pipeline::Compute(compiler.compute(&shader, &options)?))
    };
    create_each(device.heap(allocator), cache, array(infos, count), out, |info| info.flags, create)
}

pub unsafe extern "system" fn create_graphics(
    device: vk::Device,
    cache: vk::PipelineCache,
    count: u32,
    infos: *const vk::GraphicsPipelineCreateInfo,
    allocator: Allocator,
    out: *mut vk::Pipeline,
) -> vk::Result {
    let create = |info: &vk::GraphicsPipelineCreateInfo, flags: Flags, compiler: &mut Compiler| {
        let is_library = flags.contains(Flags::LIBRARY);
        let library = graphics::read(info, is_library)?;
        if is_library {
            return Ok(Pipeline::Library(Arc::new(library)));
        }
        Ok(Pipeline::Graphics(Arc::new(GraphicsPipeline::compile(library, &device.get().options, compiler)?)))
    };
    create_each(device.heap(allocator), cache, array(infos, count), out, |info| info.flags, create)
}

/// A failure leaves a null handle, and stops the others only on request.
unsafe fn create_each<I: vk::TaggedStructure>(
    heap: Heap,
    cache: vk::PipelineCache,
    infos: &[I],
    out: *mut vk::Pipeline,
    older_flags: impl Fn(&I) -> vk::PipelineCreateFlags,
    create: impl Fn(&I, Flags, &mut Compiler) -> Result<Pipeline>,
) -> vk::Result {
    (0..infos.len()).for_each(|i| out.add(i).write(vk::Pipeline::null()));
    let mut outcome = vk::Result::SUCCESS;
    for (i, info) in infos.iter().enumerate() {
        notice_unknown(info);
        let flags = find::<vk::PipelineCreateFlags2CreateInfoKHR>(info).map(|given| given.flags);
        let (flags, start) = (flags.unwrap_or(Flags::from_raw(older_flags(info).as_raw().into())), Instant::now());
        let may_compile = !flags.contains(Flags::FAIL_ON_PIPELINE_COMPILE_REQUIRED);
        let mut compiler = Compiler::new(cache.optional().map(|cache| cache.get()), may_compile);
        let code = status(|| {
            out.add(i).write(heap.handle(create(info, flags, &mut compiler)?)?.leak());
            Ok(())
        });
        if let Some(feedback) = find(info) {
            give_feedback(feedback, start, compiler.was_cached);
        }
        // An error counts for more than "compile required".
        if code != vk::Result::SUCCESS && outcome.as_raw() >= 0 {
            outcome = code;
        }
        if code != vk::Result::SUCCESS && flags.contains(Flags::EARLY_RETURN_ON_FAILURE) {
            break;
        }
    }
    outcome
}

/// Stages are compiled together, so only the whole has a time.
unsafe fn give_feedback(info: &vk::PipelineCreationFeedbackCreateInfo, start: Instant, was_cached: bool) {
    use vk::PipelineCreationFeedbackFlags as Is;
    let flags = if was_cached { Is::VALID | Is::APPLICATION_PIPELINE_CACHE_HIT } else { Is::VALID };
    let duration = start.elapsed().as_nanos() as u64;
    info.p_pipeline_creation_feedback.write(vk::PipelineCreationFeedback { flags, duration });
    for stage in 0..info.pipeline_stage_creation_feedback_count as usize {
        info.p_pipeline_stage_creation_feedbacks.add(stage).write(Default::default());
    }
}
