//! Fences, semaphores, events and timestamps.

use ash::vk::{self, PipelineStageFlags as Stages, QueryResultFlags as Flags};

use crate::gpu::Gpu;

#[test]
fn work_waits_for_a_timeline_that_the_host_signals_later() {
    unsafe {
        let gpu = &Gpu::new();
        let timelines = ash::khr::timeline_semaphore::Device::new(&gpu.instance, gpu);
        let mut kind =
            vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE).initial_value(1);
        let semaphores =
            [gpu.create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None).unwrap()];
        let [fence, signalled] = [vk::FenceCreateFlags::empty(), vk::FenceCreateFlags::SIGNALED]
            .map(|flags| gpu.create_fence(&vk::FenceCreateInfo::default().flags(flags), None).unwrap());
        let buffer = gpu.buffer(&[0]);
        let commands =
            [gpu.record(vk::CommandBufferLevel::PRIMARY, |c| gpu.cmd_fill_buffer(c, buffer.handle, 0, 4, 7))];
        let mut values =
            vk::TimelineSemaphoreSubmitInfo::default().wait_semaphore_values(&[5]).signal_semaphore_values(&[8]);
        let batch = vk::SubmitInfo::default().wait_semaphores(&semaphores).wait_dst_stage_mask(&[Stages::TRANSFER]);
        let batch = batch.command_buffers(&commands).signal_semaphores(&semaphores).push_next(&mut values);
        gpu.queue_submit(gpu.queue, &[batch], fence).unwrap();

        assert_eq!(gpu.wait_for_fences(&[fence, signalled], true, 1_000_000), Err(vk::Result::TIMEOUT));
        assert_eq!(gpu.wait_for_fences(&[fence, signalled], false, 0), Ok(()));
        assert_eq!((gpu.get_fence_status(fence), buffer.words()), (Ok(false), vec![0]));
        timelines.signal_semaphore(&vk::SemaphoreSignalInfo::default().semaphore(semaphores[0]).value(5)).unwrap();
        timelines
            .wait_semaphores(&vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&[8]), u64::MAX)
            .unwrap();
        assert_eq!((timelines.get_semaphore_counter_value(semaphores[0]), buffer.words()), (Ok(8), vec![7]));
        gpu.wait_for_fences(&[fence], true, u64::MAX).unwrap();
        gpu.reset_fences(&[fence]).unwrap();
        assert_eq!(gpu.get_fence_status(fence), Ok(false));
    }
}

#[test]
fn events_pass_between_host_and_queue() {
    unsafe {
        let gpu = &Gpu::new();
        let [from_host, from_queue] = [(); 2].map(|()| gpu.create_event(&Default::default(), None).unwrap());
        gpu.set_event(from_host).unwrap();
        gpu.run(|c| {
            gpu.cmd_wait_events(c, &[from_host], Stages::HOST, Stages::TRANSFER, &[], &[], &[]);
            gpu.cmd_set_event(c, from_queue, Stages::TRANSFER);
            gpu.cmd_reset_event(c, from_host, Stages::TRANSFER);
        });
        assert_eq!([from_host, from_queue].map(|event| gpu.get_event_status(event)), [Ok(false), Ok(true)]);
    }
}

#[test]
fn timestamps_rise_and_an_unwritten_one_is_not_ready() {
    unsafe {
        let gpu = &Gpu::new();
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(3);
        let (pool, copy) = (gpu.create_query_pool(&info, None).unwrap(), gpu.buffer(&[7; 4]));
        gpu.run(|c| {
            gpu.cmd_reset_query_pool(c, pool, 0, 3);
            (0..2).for_each(|query| gpu.cmd_write_timestamp(c, Stages::BOTTOM_OF_PIPE, pool, query));
        });
        gpu.run(|c| gpu.cmd_copy_query_pool_results(c, pool, 1, 2, copy.handle, 0, 8, Flags::WITH_AVAILABILITY));
        let mut times = [u64::MAX; 3];
        assert_eq!(gpu.get_query_pool_results(pool, 0, &mut times, Flags::TYPE_64), Err(vk::Result::NOT_READY));
        assert!(times[0] <= times[1] && times[1] < times[2]);
        assert_eq!(copy.words(), [times[1] as u32, 1, 7, 0]);
    }
}

#[test]
fn a_command_outside_its_memory_loses_the_device_and_writes_nothing() {
    unsafe {
        let gpu = &Gpu::new();
        let buffer = gpu.buffer(&[0; 2]);
        assert_eq!(gpu.try_run(|c| gpu.cmd_fill_buffer(c, buffer.handle, 4, 8, 1)), Err(vk::Result::ERROR_DEVICE_LOST));
        assert_eq!((gpu.device_wait_idle(), buffer.words()), (Err(vk::Result::ERROR_DEVICE_LOST), vec![0; 2]));
    }
}
