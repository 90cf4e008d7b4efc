//! Living inside another's process: its floating-point mode, its memory, and its wish to leave.

use std::alloc::{Layout, alloc, dealloc};
use std::collections::HashMap;
use std::ffi::c_void;

use ash::vk;

use crate::gpu::{Gpu, RGBA8};

#[cfg(target_arch = "x86_64")]
#[test]
fn the_queue_does_not_inherit_the_floating_point_mode() {
    unsafe {
        let set_mode = |mode: u32| std::arch::asm!("ldmxcsr [{}]", in(reg) &mode);
        // Subnormals are flushed and read as zero.
        set_mode(0x9fc0);
        let gpu = &Gpu::new();
        set_mode(0x1f80);
        let image = gpu.image(vk::Format::R32_SFLOAT, [1; 3]);
        let subnormal = vk::ClearColorValue { uint32: [5; 4] };
        gpu.run(|c| gpu.cmd_clear_color_image(c, image.handle, crate::gpu::GENERAL, &subnormal, &[image.range()]));
        assert_eq!(gpu.texels(image), [5]);
    }
}

#[test]
fn a_huge_query_pool_is_made_or_refused() {
    unsafe {
        let gpu = &Gpu::new();
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::OCCLUSION).query_count(u32::MAX);
        let outcome = gpu.create_query_pool(&info, None).map(|pool| gpu.destroy_query_pool(pool, None));
        assert!(matches!(outcome, Ok(()) | Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY)), "{outcome:?}");
        assert!(gpu.create_query_pool(&info.query_count(8), None).is_ok());
    }
}

#[test]
fn a_program_can_leave_behind_an_endless_shader() {
    unsafe {
        let gpu = &Gpu::new();
        let counter = gpu.buffer(&[0; 2]);
        let bound = gpu.bind(&[counter.whole()]);
        let glsl = "layout(binding = 0) buffer B { uint turns, stop; };
            void main() { while (atomicOr(stop, 0) == 0) atomicOr(turns, 1); }";
        let pipeline = gpu.compute(bound, gpu.stage(glsl)).unwrap();
        let commands = [gpu.record(vk::CommandBufferLevel::PRIMARY, |c| {
            gpu.use_compute(c, pipeline, bound, &[]);
            gpu.cmd_dispatch(c, 1, 1, 1);
        })];
        let fence = gpu.create_fence(&Default::default(), None).unwrap();
        gpu.queue_submit(gpu.queue, &[vk::SubmitInfo::default().command_buffers(&commands)], fence).unwrap();
        let wait = || assert_eq!(gpu.wait_for_fences(&[fence], true, 2_000_000), Err(vk::Result::TIMEOUT));
        while counter.words()[0] == 0 {
            wait();
        }
        gpu.free_memory(counter.memory, None);
        gpu.destroy_pipeline(pipeline, None);
        wait();
        gpu.destroy_command_pool(gpu.pool, None);
        gpu.destroy_device(None);
    }
}

#[test]
fn an_image_may_be_as_large_as_reported() {
    unsafe {
        let gpu = &Gpu::new();
        let (kind, usage) = (vk::ImageType::TYPE_2D, vk::ImageUsageFlags::SAMPLED);
        let (tiling, flags) = Default::default();
        let most =
            gpu.instance.get_physical_device_image_format_properties(gpu.physical, RGBA8, kind, tiling, usage, flags);
        let most = most.unwrap().max_resource_size;
        let info = (vk::ImageCreateInfo::default().image_type(kind).format(RGBA8).usage(usage).mip_levels(1))
            .extent(vk::Extent3D { width: 4096, height: 4096, depth: 1 })
            .array_layers((most >> 26) as u32)
            .samples(vk::SampleCountFlags::TYPE_1);
        assert_eq!(gpu.get_image_memory_requirements(gpu.create_image(&info, None).unwrap()).size, most);
        assert!(most >= 1 << 34);
        assert_eq!(gpu.create_image(&info.array_layers(2048), None), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
    }
}

/// The pages that it leaves alone take no memory.
#[test]
fn transfers_and_views_reach_the_far_end_of_an_array_that_no_view_can_span() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [1024, 1024, 513]);
        let mut corner = image.level(0).image_extent(vk::Extent3D { width: 2, height: 1, depth: 1 });
        corner.image_subresource = corner.image_subresource.base_array_layer(512).layer_count(1);
        gpu.write(image, corner, &[5, 6]);
        assert_eq!(gpu.read(image, corner, 2), [5, 6]);

        let (whole, last) = (gpu.view_info(image), image.range().base_array_layer(512).layer_count(1));
        assert_eq!(gpu.create_image_view(&whole, None), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
        assert!(gpu.create_image_view(&whole.subresource_range(last), None).is_ok());
    }
}

/// What is allocated, and how many more allocations succeed.
#[derive(Default)]
struct Heap(HashMap<*mut c_void, Layout>, usize);

unsafe extern "system" fn allocate(
    heap: *mut c_void,
    size: usize,
    align: usize,
    _: vk::SystemAllocationScope,
) -> *mut c_void {
    let (Heap(live, left), layout) = (&mut *heap.cast(), Layout::from_size_align(size, align).unwrap());
    let Some(fewer) = left.checked_sub(1) else { return std::ptr::null_mut() };
    *left = fewer;
    *live.entry(alloc(layout).cast()).insert_entry(layout).key()
}

unsafe extern "system" fn free(heap: *mut c_void, memory: *mut c_void) {
    if let Some(layout) = (*heap.cast::<Heap>()).0.remove(&memory) {
        dealloc(memory.cast(), layout);
    }
}

#[test]
fn allocation_callbacks_are_called_and_may_fail() {
    unsafe {
        let (gpu, heap) = (&Gpu::new(), &raw mut *Box::leak(Box::<Heap>::default()));
        let callbacks = vk::AllocationCallbacks::default().pfn_allocation(Some(allocate)).pfn_free(Some(free));
        let callbacks = callbacks.user_data(heap.cast());
        let create = || gpu.create_fence(&Default::default(), Some(&callbacks));
        assert_eq!(create(), Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY));
        (*heap).1 = 1;
        let fence = create().unwrap();
        assert_eq!((*heap).0.len(), 1);
        gpu.destroy_fence(fence, Some(&callbacks));
        assert_eq!((*heap).0.len(), 0);
    }
}

#[test]
fn private_data_belongs_to_one_object_and_one_slot() {
    unsafe {
        let gpu = &Gpu::new();
        let slot = || gpu.create_private_data_slot(&Default::default(), None).unwrap();
        let (first, second) = (slot(), slot());
        gpu.set_private_data(gpu.pool, first, 7).unwrap();
        gpu.set_private_data(gpu.queue, first, 8).unwrap();
        assert_eq!([first, second].map(|slot| gpu.get_private_data(gpu.pool, slot)), [7, 0]);
        assert_eq!(gpu.get_private_data(gpu.queue, first), 8);
        gpu.destroy_private_data_slot(first, None);
        assert_eq!(gpu.get_private_data(gpu.pool, slot()), 0);
    }
}
