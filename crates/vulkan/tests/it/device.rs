//! The loader's interface, what the device reports, and how it refuses what it lacks.

use ash::vk;
use vulkan_ulpine::{vk_icdGetInstanceProcAddr, vk_icdNegotiateLoaderICDInterfaceVersion};

use crate::gpu::{self, Gpu, RGBA8};

#[test]
fn the_loader_gets_version_five_or_a_refusal() {
    unsafe {
        let mut version = 7;
        assert_eq!(vk_icdNegotiateLoaderICDInterfaceVersion(&mut version), vk::Result::SUCCESS);
        assert_eq!(version, 5);
        assert_eq!(vk_icdNegotiateLoaderICDInterfaceVersion(&mut 4), vk::Result::ERROR_INCOMPATIBLE_DRIVER);
    }
}

#[test]
fn functions_are_found_under_the_names_that_they_have() {
    unsafe {
        let known = |name: &std::ffi::CStr| vk_icdGetInstanceProcAddr(vk::Instance::null(), name.as_ptr()).is_some();
        assert!(
            [c"vkCreateInstance", c"vkTrimCommandPool", c"vkTrimCommandPoolKHR", c"vkWaitSemaphoresKHR"]
                .into_iter()
                .all(known)
        );
        assert!(![c"", c"vkCmdDrawKHR", c"vkWaitSemaphoresEXT", c"vkCmdTraceRaysKHR"].into_iter().any(known));
    }
}

#[test]
fn a_device_has_the_functions_of_its_enabled_extensions_only() {
    unsafe {
        let gpu = &Gpu::new();
        let known = |name: &std::ffi::CStr| gpu.instance.get_device_proc_addr(gpu.handle(), name.as_ptr()).is_some();
        assert!([c"vkCmdDraw", c"vkTrimCommandPool", c"vkWaitSemaphoresKHR"].into_iter().all(known));
        assert!(![c"vkCreateDevice", c"vkTrimCommandPoolKHR", c"vkCmdSetColorWriteEnableEXT"].into_iter().any(known));
    }
}

#[test]
fn it_is_an_uncertified_cpu_that_the_manifest_describes() {
    unsafe {
        let gpu = &Gpu::new();
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut subgroups = vk::PhysicalDeviceSubgroupProperties::default();
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut subgroups).push_next(&mut driver);
        gpu.instance.get_physical_device_properties2(gpu.physical, &mut all);
        assert_eq!(all.properties.device_type, vk::PhysicalDeviceType::CPU);
        assert!(all.properties.vendor_id <= 0x10006, "the id is a registered one");
        let version = format!("\"1.3.{}\"", vk::api_version_patch(all.properties.api_version));
        assert!(include_str!("../../ulpine_icd.json").contains(&version));
        assert_eq!((driver.conformance_version.major, subgroups.subgroup_size), (0, 16));
        assert!(!format!("{:?}", driver.driver_id).starts_with(char::is_numeric), "the id is a registered one");
        assert!(driver.driver_info_as_c_str().unwrap().to_str().unwrap().contains("not certified"));
    }
}

#[test]
fn a_short_array_is_filled_and_called_incomplete() {
    unsafe {
        let gpu = &Gpu::new();
        let (mut count, mut some) = (2, [vk::ExtensionProperties::default(); 3]);
        let enumerate = gpu.instance.fp_v1_0().enumerate_device_extension_properties;
        assert_eq!(enumerate(gpu.physical, std::ptr::null(), &mut count, some.as_mut_ptr()), vk::Result::INCOMPLETE);
        assert_eq!((count, some.map(|extension| extension.spec_version > 0)), (2, [true, true, false]));
    }
}

#[test]
fn a_device_is_refused_what_it_lacks_and_otherwise_destroyed() {
    unsafe {
        let (instance, physical) = gpu::instance();
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let plain = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        let create = |info| instance.create_device(physical, &info, None).map(|device| device.destroy_device(None));
        let rays = [ash::khr::ray_query::NAME.as_ptr()];
        let geometry = vk::PhysicalDeviceFeatures::default().geometry_shader(true);
        let mut protected = vk::PhysicalDeviceProtectedMemoryFeatures::default().protected_memory(true);
        assert_eq!(create(plain), Ok(()));
        assert_eq!(create(plain.enabled_extension_names(&rays)), Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT));
        assert_eq!(create(plain.enabled_features(&geometry)), Err(vk::Result::ERROR_FEATURE_NOT_PRESENT));
        assert_eq!(create(plain.push_next(&mut protected)), Err(vk::Result::ERROR_FEATURE_NOT_PRESENT));
        instance.destroy_instance(None);
    }
}

#[test]
fn resources_that_cannot_exist_get_error_codes() {
    unsafe {
        let gpu = &Gpu::new();
        let image = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(RGBA8)
            .extent(vk::Extent3D { width: 16384, height: 16384, depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(vk::ImageUsageFlags::SAMPLED);
        let create = |info| gpu.create_image(&info, None).map(|image| gpu.destroy_image(image, None));
        assert_eq!(create(image), Ok(()));
        assert_eq!(create(image.array_layers(65)), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
        assert_eq!(create(image.samples(vk::SampleCountFlags::TYPE_64)), Err(vk::Result::ERROR_FEATURE_NOT_PRESENT));
        assert_eq!(
            create(image.format(vk::Format::G8_B8R8_2PLANE_420_UNORM)),
            Err(vk::Result::ERROR_FORMAT_NOT_SUPPORTED)
        );
        let huge = vk::MemoryAllocateInfo::default().allocation_size(1 << 60);
        assert_eq!(gpu.allocate_memory(&huge, None), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
    }
}

#[test]
fn a_damaged_or_unsupported_shader_fails_its_pipeline() {
    unsafe {
        let gpu = &Gpu::new();
        let bound = gpu.bind(&[]);
        let damaged = vk::ShaderModuleCreateInfo::default().code(&[0x0723_0203, 0x10000, 0, 9, 0, !0]);
        let stage =
            vk::PipelineShaderStageCreateInfo::default().module(gpu.create_shader_module(&damaged, None).unwrap());
        assert_eq!(gpu.compute(bound, stage), Err(vk::Result::ERROR_UNKNOWN));
        let clock = "#extension GL_ARB_shader_clock : require
            layout(binding = 0) buffer B { uvec2 time; }; void main() { time = clock2x32ARB(); }";
        assert_eq!(gpu.compute(bound, gpu.stage(clock)), Err(vk::Result::ERROR_FEATURE_NOT_PRESENT));
    }
}

#[test]
fn a_pipeline_cache_saves_a_header_that_it_takes_back() {
    unsafe {
        let gpu = &Gpu::new();
        let cache = gpu.create_pipeline_cache(&Default::default(), None).unwrap();
        let data = gpu.get_pipeline_cache_data(cache).unwrap();
        assert_eq!(data[..8], [32, 0, 0, 0, 1, 0, 0, 0]);
        assert_eq!(data[16..], gpu.instance.get_physical_device_properties(gpu.physical).pipeline_cache_uuid);
        assert!(gpu.create_pipeline_cache(&vk::PipelineCacheCreateInfo::default().initial_data(&data), None).is_ok());
    }
}
