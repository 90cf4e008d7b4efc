//! Descriptor sets: layouts, pools, writes, copies and templates.

use std::ffi::c_void;

use ash::vk::{self, DescriptorType as Kind, Handle as _};

use super::handle::{Handle, constructors};
use super::pointers::array;
use crate::capabilities::limits::MAX_DESCRIPTORS;
use crate::descriptor::{Binding, Element, Set, SetLayout};
use crate::pool::Pool;

constructors! {
    fn create_layout(info: DescriptorSetLayoutCreateInfo) -> DescriptorSetLayout { set_layout(info) }
    fn create_pipeline_layout(_: PipelineLayoutCreateInfo) -> PipelineLayout { Ok(()) }
    fn create_pool(_: DescriptorPoolCreateInfo) -> DescriptorPool { Ok(Pool::new()) }
    fn create_template(info: DescriptorUpdateTemplateCreateInfo) -> DescriptorUpdateTemplate {
        Ok(array(info.p_descriptor_update_entries, info.descriptor_update_entry_count).to_vec())
    }
}

unsafe fn set_layout(info: &vk::DescriptorSetLayoutCreateInfo) -> crate::error::Result<SetLayout> {
    if !fits(info) {
        return Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY.into());
    }
    let binding = |given: &vk::DescriptorSetLayoutBinding| {
        let (kind, samplers) = (given.descriptor_type, given.p_immutable_samplers);
        let immutable_samplers = has_sampler(kind) && !samplers.is_null();
        let element =
            |i| Element { sampler: immutable_samplers.then(|| *(*samplers.add(i)).get()), ..Element::default() };
        let elements = (0..given.descriptor_count as usize).map(element).collect();
        (given.binding, Binding { kind, elements, immutable_samplers })
    };
    Ok(SetLayout(array(info.p_bindings, info.binding_count).iter().map(binding).collect()))
}

unsafe fn fits(info: &vk::DescriptorSetLayoutCreateInfo) -> bool {
    let bindings = array(info.p_bindings, info.binding_count);
    bindings.iter().map(|binding| u64::from(binding.descriptor_count)).sum::<u64>() <= MAX_DESCRIPTORS.into()
}

fn has_sampler(kind: Kind) -> bool {
    matches!(kind, Kind::SAMPLER | Kind::COMBINED_IMAGE_SAMPLER)
}

pub unsafe extern "system" fn layout_support(
    _: vk::Device,
    info: *const vk::DescriptorSetLayoutCreateInfo,
    out: *mut vk::DescriptorSetLayoutSupport,
) {
    (*out).supported = fits(&*info).into();
}

pub unsafe extern "system" fn reset_pool(
    _: vk::Device,
    pool: vk::DescriptorPool,
    _: vk::DescriptorPoolResetFlags,
) -> vk::Result {
    pool.get().clear();
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn allocate(
    _: vk::Device,
    info: *const vk::DescriptorSetAllocateInfo,
    out: *mut vk::DescriptorSet,
) -> vk::Result {
    let pool = (*info).descriptor_pool.get();
    for (i, layout) in array((*info).p_set_layouts, (*info).descriptor_set_count).iter().enumerate() {
        out.add(i).write(vk::DescriptorSet::from_raw(pool.add(Set::new(layout.get()))));
    }
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn free(
    _: vk::Device,
    pool: vk::DescriptorPool,
    count: u32,
    sets: *const vk::DescriptorSet,
) -> vk::Result {
    array(sets, count).iter().for_each(|set| pool.get().remove(set.as_raw()));
    vk::Result::SUCCESS
}

pub unsafe extern "system" fn update(
    _: vk::Device,
    write_count: u32,
    writes: *const vk::WriteDescriptorSet,
    copy_count: u32,
    copies: *const vk::CopyDescriptorSet,
) {
    for write in array(writes, write_count) {
        let at = (write.dst_binding, write.dst_array_element);
        write.dst_set.get().write(at, write.descriptor_count, |i, fixed_sampler| {
            let (images, buffers) = (write.p_image_info.wrapping_add(i), write.p_buffer_info.wrapping_add(i));
            let views = write.p_texel_buffer_view.wrapping_add(i);
            element(write.descriptor_type, (images, buffers, views), fixed_sampler)
        });
    }
    for copy in array(copies, copy_count) {
        let elements = copy.src_set.get().read((copy.src_binding, copy.src_array_element), copy.descriptor_count);
        let at = (copy.dst_binding, copy.dst_array_element);
        copy.dst_set.get().write(at, elements.len() as u32, |i, _| elements[i].clone());
    }
}

pub unsafe extern "system" fn update_with_template(
    _: vk::Device,
    set: vk::DescriptorSet,
    template: vk::DescriptorUpdateTemplate,
    data: *const c_void,
) {
    for entry in template.get() {
        let at = (entry.dst_binding, entry.dst_array_element);
        set.get().write(at, entry.descriptor_count, |i, fixed_sampler| {
            let info = data.byte_add(entry.offset + i * entry.stride);
            element(entry.descriptor_type, (info.cast(), info.cast(), info.cast()), fixed_sampler)
        });
    }
}

/// Of the three pointers, and of the handles behind them, only those that `kind` uses are valid.
unsafe fn element(
    kind: Kind,
    (image, buffer, view): (*const vk::DescriptorImageInfo, *const vk::DescriptorBufferInfo, *const vk::BufferView),
    fixed_sampler: bool,
) -> Element {
    match kind {
        Kind::UNIFORM_BUFFER | Kind::STORAGE_BUFFER | Kind::UNIFORM_BUFFER_DYNAMIC | Kind::STORAGE_BUFFER_DYNAMIC => {
            let info = buffer.read_unaligned();
            Element::buffer(info.buffer.get().from(info.offset).unwrap_or_default(), info.range)
        }
        Kind::UNIFORM_TEXEL_BUFFER | Kind::STORAGE_TEXEL_BUFFER => {
            Element { view: Some(view.read_unaligned().get().clone()), ..Element::default() }
        }
        _ => {
            let info = image.read_unaligned();
            Element {
                buffer: None,
                view: (kind != Kind::SAMPLER).then(|| info.image_view.get().clone()),
                sampler: (has_sampler(kind) && !fixed_sampler).then(|| *info.sampler.get()),
            }
        }
    }
}
