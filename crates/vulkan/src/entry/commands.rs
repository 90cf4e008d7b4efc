//! Commands that bind, set state, draw and dispatch.

use std::ffi::c_void;

use ash::vk;
use ulpine::draw::IndexType;

use super::handle::Handle;
use super::pointers::array;
use crate::execute::{Elements, read_words};
use crate::pipeline::{Pipeline, supported};

pub unsafe extern "system" fn bind_pipeline(
    buffer: vk::CommandBuffer,
    _: vk::PipelineBindPoint,
    pipeline: vk::Pipeline,
) {
    let pipeline = pipeline.get().clone();
    buffer.get().set(move |state| match &pipeline {
        Pipeline::Compute(routine) => state.compute_pipeline = Some(routine.clone()),
        Pipeline::Graphics(graphics) => state.graphics_pipeline = Some(graphics.clone()),
    });
}

pub unsafe extern "system" fn bind_descriptor_sets(
    buffer: vk::CommandBuffer,
    point: vk::PipelineBindPoint,
    _: vk::PipelineLayout,
    first: u32,
    count: u32,
    sets: *const vk::DescriptorSet,
    offset_count: u32,
    offsets: *const u32,
) {
    let sets: Vec<_> = array(sets, count).iter().map(|set| set.share()).collect();
    let offsets = array(offsets, offset_count).to_vec();
    buffer.get().record(move |state| {
        let (bindings, mut offsets) = (&mut state.bind_point(point).bindings, offsets.iter().copied());
        (first..).zip(&sets).try_for_each(|(number, set)| set.bind(bindings, number, &mut offsets))
    });
}

pub unsafe extern "system" fn push_constants(
    buffer: vk::CommandBuffer,
    _: vk::PipelineLayout,
    stages: vk::ShaderStageFlags,
    offset: u32,
    size: u32,
    values: *const c_void,
) {
    let bytes = array(values.cast::<u8>(), size).to_vec();
    buffer.get().record(move |state| {
        if stages.intersects(vk::ShaderStageFlags::COMPUTE) {
            state.compute.push(offset, &bytes)?;
        }
        if stages.intersects(vk::ShaderStageFlags::ALL_GRAPHICS) {
            state.graphics.push(offset, &bytes)?;
        }
        Ok(())
    });
}

pub unsafe extern "system" fn bind_index_buffer(
    buffer: vk::CommandBuffer,
    indices: vk::Buffer,
    offset: u64,
    kind: vk::IndexType,
) {
    let indices = indices.share();
    buffer.get().record(move |state| {
        state.index_buffer = (indices.from(offset)?, supported(IndexType::from_vk, kind.as_raw(), kind)?);
        Ok(())
    });
}

pub unsafe extern "system" fn bind_vertex_buffers(
    buffer: vk::CommandBuffer,
    first: u32,
    count: u32,
    buffers: *const vk::Buffer,
    offsets: *const u64,
) {
    let given = array(buffers, count).iter().zip(array(offsets, count));
    let given: Vec<_> = given.map(|(vertices, &offset)| (vertices.share(), offset)).collect();
    buffer.get().record(move |state| {
        for (place, (vertices, offset)) in state.vertex_buffers.iter_mut().skip(first as usize).zip(&given) {
            *place = vertices.from(*offset)?;
        }
        Ok(())
    });
}

pub unsafe extern "system" fn set_viewport(
    buffer: vk::CommandBuffer,
    _first: u32,
    _count: u32,
    viewports: *const vk::Viewport,
) {
    let viewport = *viewports;
    buffer.get().set(move |state| state.dynamic.viewport = viewport);
}

pub unsafe extern "system" fn set_scissor(
    buffer: vk::CommandBuffer,
    _first: u32,
    _count: u32,
    scissors: *const vk::Rect2D,
) {
    let scissor = *scissors;
    buffer.get().set(move |state| state.dynamic.scissor = scissor);
}

pub unsafe extern "system" fn set_line_width(buffer: vk::CommandBuffer, width: f32) {
    buffer.get().set(move |state| state.dynamic.line_width = width);
}

pub unsafe extern "system" fn set_depth_bias(buffer: vk::CommandBuffer, constant: f32, clamp: f32, slope: f32) {
    buffer.get().set(move |state| state.dynamic.depth_bias = [constant, clamp, slope]);
}

pub unsafe extern "system" fn set_blend_constants(buffer: vk::CommandBuffer, constants: *const [f32; 4]) {
    let constants = *constants;
    buffer.get().set(move |state| state.dynamic.blend_constants = constants);
}

pub unsafe extern "system" fn set_depth_bounds(buffer: vk::CommandBuffer, min: f32, max: f32) {
    buffer.get().set(move |state| state.dynamic.depth_bounds = [min, max]);
}

pub unsafe extern "system" fn set_stencil_compare_mask(
    buffer: vk::CommandBuffer,
    faces: vk::StencilFaceFlags,
    mask: u32,
) {
    buffer.get().set(move |state| set_faces(&mut state.dynamic.compare_masks, faces, mask));
}

pub unsafe extern "system" fn set_stencil_write_mask(
    buffer: vk::CommandBuffer,
    faces: vk::StencilFaceFlags,
    mask: u32,
) {
    buffer.get().set(move |state| set_faces(&mut state.dynamic.write_masks, faces, mask));
}

pub unsafe extern "system" fn set_stencil_reference(
    buffer: vk::CommandBuffer,
    faces: vk::StencilFaceFlags,
    value: u32,
) {
    buffer.get().set(move |state| set_faces(&mut state.dynamic.references, faces, value));
}

fn set_faces(places: &mut [u32; 2], faces: vk::StencilFaceFlags, value: u32) {
    for (place, face) in places.iter_mut().zip([vk::StencilFaceFlags::FRONT, vk::StencilFaceFlags::BACK]) {
        if faces.contains(face) {
            *place = value;
        }
    }
}

pub unsafe extern "system" fn dispatch(buffer: vk::CommandBuffer, x: u32, y: u32, z: u32) {
    dispatch_base(buffer, 0, 0, 0, x, y, z);
}

pub unsafe extern "system" fn dispatch_base(
    buffer: vk::CommandBuffer,
    base_x: u32,
    base_y: u32,
    base_z: u32,
    x: u32,
    y: u32,
    z: u32,
) {
    buffer.get().record(move |state| state.dispatch([base_x, base_y, base_z], [x, y, z]));
}

pub unsafe extern "system" fn dispatch_indirect(buffer: vk::CommandBuffer, arguments: vk::Buffer, offset: u64) {
    let arguments = arguments.share();
    buffer.get().record(move |state| state.dispatch([0; 3], read_words(arguments.from(offset)?, 0)?));
}

pub unsafe extern "system" fn draw(
    buffer: vk::CommandBuffer,
    count: u32,
    instances: u32,
    first: u32,
    first_instance: u32,
) {
    let elements = Elements { first, count, vertex_offset: None, first_instance, instances };
    buffer.get().record(move |state| state.draw(elements, 0));
}

pub unsafe extern "system" fn draw_indexed(
    buffer: vk::CommandBuffer,
    count: u32,
    instances: u32,
    first: u32,
    vertex_offset: i32,
    first_instance: u32,
) {
    let elements = Elements { first, count, vertex_offset: Some(vertex_offset), first_instance, instances };
    buffer.get().record(move |state| state.draw(elements, 0));
}

pub unsafe extern "system" fn draw_indirect<const INDEXED: bool>(
    buffer: vk::CommandBuffer,
    arguments: vk::Buffer,
    offset: u64,
    draws: u32,
    stride: u32,
) {
    let arguments = arguments.share();
    buffer.get().record(move |state| {
        (0..draws).try_for_each(|draw| {
            let (memory, at) = (arguments.from(offset)?, draw as usize * stride as usize);
            let [count, instances, first, fourth] = read_words(memory, at)?;
            let [first_instance] = read_words(memory, at + if INDEXED { 16 } else { 12 })?;
            let vertex_offset = INDEXED.then_some(fourth as i32);
            state.draw(Elements { first, count, vertex_offset, first_instance, instances }, draw)
        })
    });
}
