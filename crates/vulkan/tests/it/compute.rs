//! Dispatches, and every way of getting data to a shader.

use ash::vk::{self, DescriptorType as Kind};

use crate::gpu::{Buffer, GENERAL, Gpu, RGBA8, Resource, binding, bits};

const OUTPUT: &str = "layout(binding = 0) buffer Output { uint result[]; };";

fn part(buffer: Buffer, offset: u64, range: u64) -> vk::DescriptorBufferInfo {
    vk::DescriptorBufferInfo { buffer: buffer.handle, offset, range }
}

#[test]
fn constants_reach_direct_indirect_based_and_secondary_dispatches() {
    unsafe {
        let gpu = &Gpu::new();
        let (output, arguments) = (gpu.buffer(&[0; 8]), gpu.buffer(&[9, 2, 1, 1]));
        let bound = gpu.bind(&[output.whole()]);
        let glsl = format!(
            "{OUTPUT} layout(constant_id = 3) const uint SCALE = 1;
            layout(push_constant) uniform P {{ uint start, value; }};
            void main() {{ result[start + gl_WorkGroupID.x] = SCALE * value + gl_NumWorkGroups.x; }}"
        );
        let entries = [vk::SpecializationMapEntry { constant_id: 3, offset: 2, size: 4 }];
        let constants = vk::SpecializationInfo::default().map_entries(&entries).data(&[7, 7, 100, 0, 0, 0]);
        let stage = gpu.stage(&glsl).stage(vk::ShaderStageFlags::COMPUTE).name(c"main").specialization_info(&constants);
        let info = vk::ComputePipelineCreateInfo::default().flags(vk::PipelineCreateFlags::DISPATCH_BASE);
        let made = gpu.create_compute_pipelines(Default::default(), &[info.stage(stage).layout(bound.layout)], None);
        let pipeline = made.unwrap()[0];
        let secondary = gpu.record(vk::CommandBufferLevel::SECONDARY, |c| {
            gpu.use_compute(c, pipeline, bound, &[]);
            gpu.push(c, bound, 0, &[7, 4]);
            gpu.cmd_dispatch(c, 1, 1, 1);
        });
        gpu.run(|c| {
            gpu.use_compute(c, pipeline, bound, &[]);
            gpu.push(c, bound, 0, &[0, 1]);
            gpu.cmd_dispatch_indirect(c, arguments.handle, 4);
            gpu.push(c, bound, 4, &[2]);
            gpu.cmd_dispatch_base(c, 3, 0, 0, 3, 1, 1);
            gpu.cmd_dispatch(c, 8, 0, 1);
            gpu.cmd_execute_commands(c, &[secondary]);
        });
        assert_eq!(output.words(), [102, 102, 0, 203, 203, 203, 0, 401]);
    }
}

#[test]
fn a_dynamic_offset_moves_a_range_that_shaders_cannot_leave() {
    unsafe {
        let gpu = &Gpu::new();
        let (output, input) = (gpu.buffer(&[9; 16]), gpu.buffer(&(0..16).collect::<Vec<_>>()));
        let bound = gpu.bind(&[
            Resource::Buffer(Kind::STORAGE_BUFFER_DYNAMIC, part(output, 16, 16)),
            Resource::Buffer(Kind::UNIFORM_BUFFER_DYNAMIC, part(input, 0, 16)),
        ]);
        let glsl = format!(
            "layout(local_size_x = 8) in; {OUTPUT} layout(binding = 1) uniform U {{ uvec4 u; }};
            void main() {{ result[gl_LocalInvocationIndex] = u.y * 10 + result.length(); }}"
        );
        let pipeline = gpu.compute(bound, gpu.stage(&glsl)).unwrap();
        gpu.run(|c| {
            gpu.use_compute(c, pipeline, bound, &[16, 48]);
            gpu.cmd_dispatch(c, 1, 1, 1);
        });
        assert_eq!(output.words(), [[9; 4], [9; 4], [134; 4], [9; 4]].concat());
    }
}

#[test]
fn updates_run_on_into_later_bindings_also_from_templates_and_copies() {
    unsafe {
        let gpu = &Gpu::new();
        let (output, input) = (gpu.buffer(&[0]), gpu.buffer(&(0..16).map(|i| i / 4 + 1).collect::<Vec<_>>()));
        let bindings =
            [(0, 1), (1, 2), (2, 0), (3, 1)].map(|(number, count)| binding(number, Kind::STORAGE_BUFFER, count));
        let ((first, layout), (second, _)) = (gpu.set(&bindings), gpu.set(&bindings));
        let infos = [part(output, 0, 4), part(input, 0, 4), part(input, 16, 4), part(input, 32, 4)];
        let write = vk::WriteDescriptorSet::default().dst_set(first.set).descriptor_type(Kind::STORAGE_BUFFER);
        gpu.update_descriptor_sets(&[write.buffer_info(&infos)], &[]);

        let entry =
            vk::DescriptorUpdateTemplateEntry::default().dst_binding(1).dst_array_element(1).descriptor_count(2);
        let size = size_of::<vk::DescriptorBufferInfo>();
        let entries = [entry.descriptor_type(Kind::STORAGE_BUFFER).offset(size).stride(2 * size)];
        let info = vk::DescriptorUpdateTemplateCreateInfo::default().descriptor_update_entries(&entries);
        let template = gpu.create_descriptor_update_template(&info.descriptor_set_layout(layout), None).unwrap();
        let data = [0, 48, 0, 16].map(|offset| part(input, offset, 4));
        gpu.update_descriptor_set_with_template(first.set, template, data.as_ptr().cast());
        let copy = vk::CopyDescriptorSet::default().src_set(first.set).dst_set(second.set).descriptor_count(4);
        gpu.update_descriptor_sets(&[], &[copy]);

        let glsl = format!(
            "{OUTPUT} layout(binding = 1) buffer A {{ uint x; }} a[2]; layout(binding = 3) buffer B {{ uint x; }} b;
            void main() {{ result[0] = a[0].x * 100 + a[1].x * 10 + b.x; }}"
        );
        gpu.dispatch(second, gpu.stage(&glsl));
        assert_eq!(output.words(), [142]);
    }
}

#[test]
fn views_select_and_swizzle_and_immutable_samplers_hold() {
    unsafe {
        let gpu = &Gpu::new();
        let (output, image) = (gpu.buffer(&[0; 2]), gpu.image_of(vk::ImageType::TYPE_2D, RGBA8, [4, 2, 2], 2));
        gpu.write(image, image.level(1), &[0, 0, 0x0000_2010, 0x0000_6030]);
        let range = image.range().base_mip_level(1).base_array_layer(1);
        let swizzle = vk::ComponentMapping::default().r(vk::ComponentSwizzle::G).b(vk::ComponentSwizzle::ONE);
        let info = gpu.view_info(image).view_type(vk::ImageViewType::TYPE_2D).subresource_range(range);
        let view = gpu.create_image_view(&info.components(swizzle), None).unwrap();
        let sampler = vk::SamplerCreateInfo::default().mag_filter(vk::Filter::LINEAR);
        let sampler = sampler
            .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_BORDER)
            .border_color(vk::BorderColor::FLOAT_OPAQUE_WHITE);
        let samplers = [gpu.create_sampler(&sampler, None).unwrap()];
        let (bound, _) = gpu.set(&[
            binding(0, Kind::STORAGE_BUFFER, 1),
            binding(1, Kind::SAMPLED_IMAGE, 1),
            binding(2, Kind::SAMPLER, 1).immutable_samplers(&samplers),
            // Never written, which is allowed while no shader uses it.
            binding(3, Kind::COMBINED_IMAGE_SAMPLER, 1).immutable_samplers(&samplers),
        ]);
        let write = vk::WriteDescriptorSet::default().dst_set(bound.set);
        let images = [vk::DescriptorImageInfo::default().image_view(view).image_layout(GENERAL)];
        gpu.update_descriptor_sets(
            &[write.descriptor_type(Kind::STORAGE_BUFFER).buffer_info(&[part(output, 0, 8)])],
            &[],
        );
        gpu.update_descriptor_sets(
            &[write.dst_binding(1).descriptor_type(Kind::SAMPLED_IMAGE).image_info(&images)],
            &[],
        );
        let glsl = format!(
            "layout(local_size_x = 2) in; {OUTPUT} layout(binding = 1) uniform texture2D t; layout(binding = 2) uniform sampler s;
            void main() {{ uint i = gl_LocalInvocationIndex; result[i] = packUnorm4x8(textureLod(sampler2D(t, s), vec2(0.5 + 2 * i, 0.5), 0)); }}"
        );
        gpu.dispatch(bound, gpu.stage(&glsl));
        assert_eq!(output.words(), [0x00ff_4040, 0xffff_ffff]);
    }
}

#[test]
fn texel_buffers_and_storage_images_are_read_and_written() {
    unsafe {
        let gpu = &Gpu::new();
        let (source, counters) = (gpu.buffer(&bits([0.0, 0.0, 0.0, 0.0, 5.0, 6.0, 7.0])), gpu.buffer(&[10, 20]));
        let view = |buffer: Buffer, format, offset| {
            let info = vk::BufferViewCreateInfo::default().buffer(buffer.handle).format(format).offset(offset);
            gpu.create_buffer_view(&info.range(vk::WHOLE_SIZE), None).unwrap()
        };
        let image = gpu.image(vk::Format::R32_SFLOAT, [3, 1, 1]);
        let bound = gpu.bind(&[
            Resource::Texels(Kind::UNIFORM_TEXEL_BUFFER, view(source, vk::Format::R32_SFLOAT, 16)),
            Resource::Texels(Kind::STORAGE_TEXEL_BUFFER, view(counters, vk::Format::R32_UINT, 0)),
            Resource::Image(Kind::STORAGE_IMAGE, gpu.view(image), vk::Sampler::null()),
        ]);
        let glsl = "layout(local_size_x = 3) in; layout(binding = 0) uniform samplerBuffer source;
            layout(binding = 1, r32ui) uniform uimageBuffer counters; layout(binding = 2) writeonly uniform image2D image;
            void main() {
                int i = int(gl_LocalInvocationIndex);
                imageStore(image, ivec2(i, 0), texelFetch(source, i) * textureSize(source));
                imageAtomicAdd(counters, i % 2, 1);
            }";
        gpu.dispatch(bound, gpu.stage(glsl));
        assert_eq!((gpu.texels(image), counters.words()), (bits([15.0, 18.0, 21.0]).into(), vec![12, 21]));
    }
}

#[test]
fn small_types_are_reached_through_a_device_address() {
    unsafe {
        let gpu = &Gpu::new();
        let target = gpu.buffer(&[0x0000_4200, 0]);
        let addresses = ash::khr::buffer_device_address::Device::new(&gpu.instance, gpu);
        let address =
            addresses.get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(target.handle));
        let bound = gpu.bind(&[gpu.buffer(&[address as u32, (address >> 32) as u32]).whole()]);
        let glsl = "#extension GL_EXT_buffer_reference : require
            #extension GL_EXT_shader_explicit_arithmetic_types : require
            layout(buffer_reference) buffer Target { float16_t three, square; uint8_t bytes[4]; };
            layout(binding = 0) buffer Root { Target target; };
            void main() { target.square = target.three * target.three; target.bytes[1] = uint8_t(target.three); }";
        gpu.dispatch(bound, gpu.stage(glsl));
        assert_eq!(target.words(), [0x4880_4200, 0x0300]);
    }
}

#[test]
fn a_pipeline_gets_the_subgroup_size_that_it_requires() {
    unsafe {
        let gpu = &Gpu::new();
        let output = gpu.buffer(&[0; 2]);
        let stage = gpu.stage(&format!(
            "#extension GL_KHR_shader_subgroup_arithmetic : require
            layout(local_size_x = 32) in; {OUTPUT}
            void main() {{ result[0] = gl_SubgroupSize; result[1] = subgroupAdd(1); }}"
        ));
        for size in [4, 32] {
            let mut required =
                vk::PipelineShaderStageRequiredSubgroupSizeCreateInfo::default().required_subgroup_size(size);
            gpu.dispatch(gpu.bind(&[output.whole()]), stage.push_next(&mut required));
            assert_eq!(output.words(), [size; 2]);
        }
    }
}
