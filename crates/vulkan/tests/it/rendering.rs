//! Dynamic rendering, state that commands set, and pipelines in parts.

use ash::vk::{self, DynamicState as Dynamic, GraphicsPipelineLibraryFlagsEXT as Parts};

use crate::gpu::{GENERAL, Gpu, RGBA8, bits};
use crate::scene::{COVER, Scene, State, output, viewport};

const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

#[test]
fn a_rendering_clears_its_area_once_across_a_suspension() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [4, 1, 1]);
        gpu.write(image, image.level(0), &[1; 4]);
        let (scene, formats) = (Scene::new(gpu, &[image]), [image.format]);
        let rendering = Some(vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&formats));
        let state = State { rendering, dynamic: &[Dynamic::SCISSOR_WITH_COUNT], ..State::default() };
        let pipeline = scene.pipeline(&scene.stages(COVER, &output("uint", "", "7")), state);
        let columns =
            |x, width| vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent: vk::Extent2D { width, height: 1 } };
        let colors = [(vk::RenderingAttachmentInfo::default().image_view(gpu.view(image)).image_layout(GENERAL))
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .clear_value(vk::ClearValue { color: vk::ClearColorValue { uint32: [3; 4] } })];
        let info = vk::RenderingInfo::default().render_area(columns(1, 3)).layer_count(1).color_attachments(&colors);
        gpu.run(|c| {
            gpu.cmd_bind_pipeline(c, GRAPHICS, pipeline);
            gpu.push(c, scene.bound, 0, &[0]);
            for (x, flags) in [(1, vk::RenderingFlags::SUSPENDING), (3, vk::RenderingFlags::RESUMING)] {
                gpu.cmd_begin_rendering(c, &info.flags(flags));
                gpu.cmd_set_scissor_with_count(c, &[columns(x, 1)]);
                gpu.cmd_draw(c, 3, 1, 0, 0);
                gpu.cmd_end_rendering(c);
            }
        });
        assert_eq!(gpu.texels(image), [1, 7, 3, 7]);
    }
}

#[test]
fn commands_change_state_that_is_compiled_in() {
    unsafe {
        let gpu = &Gpu::new();
        let images = [RGBA8, vk::Format::D32_SFLOAT].map(|format| gpu.image(format, [1; 3]));
        let scene = Scene::new(gpu, &images);
        let dynamic = &[Dynamic::DEPTH_TEST_ENABLE, Dynamic::DEPTH_COMPARE_OP, Dynamic::COLOR_WRITE_MASK_EXT];
        let pipeline =
            scene.pipeline(&scene.stages(COVER, &output("vec4", "", "1")), State { dynamic, ..State::default() });
        let third = ash::ext::extended_dynamic_state3::Device::new(&gpu.instance, gpu);
        scene.render(pipeline, |c| {
            use vk::CompareOp as Op;
            for (channel, test, op) in [(0, true, Op::LESS), (1, true, Op::GREATER), (2, false, Op::GREATER)] {
                gpu.cmd_set_depth_test_enable(c, test);
                gpu.cmd_set_depth_compare_op(c, op);
                third.cmd_set_color_write_mask(c, 0, &[vk::ColorComponentFlags::from_raw(1 << channel)]);
                gpu.cmd_draw(c, 3, 1, 0, 0);
            }
        });
        assert_eq!(gpu.texels(images[0]), [0x00ff_00ff]);
    }
}

#[test]
fn commands_describe_the_vertices_and_count_the_draws() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [4, 1, 1]);
        let scene = Scene::new(gpu, &[image]);
        let vertex =
            "layout(location = 0) in float x; void main() { gl_Position = vec4(x, 0, 0, 1); gl_PointSize = 1; }";
        let dynamic = &[Dynamic::VERTEX_INPUT_EXT, Dynamic::PRIMITIVE_TOPOLOGY];
        let pipeline =
            scene.pipeline(&scene.stages(vertex, &output("uint", "", "7")), State { dynamic, ..State::default() });
        let vertices = gpu.buffer(&bits([9.0, -0.75, 9.0, 0.25, 9.0, 0.75])).handle;
        let draws = gpu.buffer(&[1, 1, 0, 0, 1, 1, 1, 0, 1, 1, 2, 0, 2]).handle;
        let binding = vk::VertexInputBindingDescription2EXT::default().binding(3).stride(8).divisor(1);
        let attribute = vk::VertexInputAttributeDescription2EXT::default().binding(3).offset(4);
        let input = ash::ext::vertex_input_dynamic_state::Device::new(&gpu.instance, gpu);
        scene.render(pipeline, |c| {
            input.cmd_set_vertex_input(c, &[binding], &[attribute.format(vk::Format::R32_SFLOAT)]);
            gpu.cmd_bind_vertex_buffers2(c, 3, &[vertices], &[0], None, None);
            gpu.cmd_set_primitive_topology(c, vk::PrimitiveTopology::POINT_LIST);
            gpu.cmd_draw_indirect_count(c, draws, 0, draws, 48, 3, 16);
        });
        assert_eq!(gpu.texels(image), [7, 0, 7, 0]);
    }
}

#[test]
fn libraries_link_into_a_pipeline() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [2, 1, 1]);
        let scene = Scene::new(gpu, &[image]);
        let stages = scene.stages(COVER, &output("uint", "", "gl_FragCoord.x + 5"));
        let libraries = [
            (Parts::FRAGMENT_SHADER, &stages[1..]),
            (Parts::VERTEX_INPUT_INTERFACE | Parts::FRAGMENT_OUTPUT_INTERFACE, &[]),
            (Parts::PRE_RASTERIZATION_SHADERS, &stages[..1]),
        ];
        let libraries = libraries.map(|(parts, stages)| scene.pipeline(stages, State { parts, ..State::default() }));
        let mut linked = vk::PipelineLibraryCreateInfoKHR::default().libraries(&libraries);
        let info = vk::GraphicsPipelineCreateInfo::default().layout(scene.bound.layout).push_next(&mut linked);
        let pipeline = gpu.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None).unwrap()[0];
        libraries.into_iter().for_each(|library| gpu.destroy_pipeline(library, None));
        scene.render(pipeline, |c| gpu.cmd_draw(c, 3, 1, 0, 0));
        assert_eq!(gpu.texels(image), [5, 6]);
    }
}

#[test]
fn four_samples_are_resolved_by_a_rendering_and_by_a_command() {
    unsafe {
        let (gpu, four) = (&Gpu::new(), vk::SampleCountFlags::TYPE_4);
        let sampled = gpu.image_with(vk::ImageType::TYPE_2D, RGBA8, [2, 1, 1], 1, four);
        let [by_rendering, by_command] = [(); 2].map(|()| gpu.image(RGBA8, [2, 1, 1]));
        let scene = Scene::new(gpu, &[by_rendering]);
        let state = State {
            rendering: Some(vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&[RGBA8])),
            samples: Some(
                vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(four).sample_mask(&[0b0111]),
            ),
            ..State::default()
        };
        let pipeline = scene.pipeline(&scene.stages(COVER, &output("vec4", "", "200 / 255.0, 0, 0, 0")), state);
        let colors = [(vk::RenderingAttachmentInfo::default().image_view(gpu.view(sampled)).image_layout(GENERAL))
            .load_op(vk::AttachmentLoadOp::CLEAR)
            .resolve_mode(vk::ResolveModeFlags::AVERAGE)
            .resolve_image_view(gpu.view(by_rendering))
            .resolve_image_layout(GENERAL)];
        let info = vk::RenderingInfo::default().render_area(scene.area).layer_count(1).color_attachments(&colors);
        let vk::BufferImageCopy { image_subresource: part, image_extent, .. } = sampled.level(0);
        let region = vk::ImageResolve::default().src_subresource(part).dst_subresource(part).extent(image_extent);
        gpu.run(|c| {
            gpu.cmd_begin_rendering(c, &info);
            gpu.cmd_bind_pipeline(c, GRAPHICS, pipeline);
            gpu.push(c, scene.bound, 0, &[0]);
            gpu.cmd_draw(c, 3, 1, 0, 0);
            gpu.cmd_end_rendering(c);
            gpu.cmd_resolve_image(c, sampled.handle, GENERAL, by_command.handle, GENERAL, &[region]);
        });
        assert_eq!([gpu.texels(by_rendering), gpu.texels(by_command)], [[150; 2]; 2]);
    }
}

#[test]
fn each_of_many_queries_in_a_pass_counts_its_own_draws() {
    unsafe {
        let gpu = &Gpu::new();
        let scene = Scene::new(gpu, &[gpu.image(RGBA8, [2, 1, 1])]);
        let pipeline = scene.pipeline(&scene.stages(COVER, &output("vec4", "", "1")), State::default());
        let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::OCCLUSION).query_count(600);
        let pool = gpu.create_query_pool(&info, None).unwrap();
        gpu.reset_query_pool(pool, 0, 600);
        scene.render(pipeline, |c| {
            for query in 0..600 {
                gpu.cmd_begin_query(c, pool, query, vk::QueryControlFlags::PRECISE);
                gpu.cmd_draw(c, 3, query % 3, 0, 0);
                gpu.cmd_end_query(c, pool, query);
                gpu.cmd_draw(c, 3, 1, 0, 0);
            }
        });
        let mut counts = [0u32; 600];
        gpu.get_query_pool_results(pool, 0, &mut counts, Default::default()).unwrap();
        assert_eq!(counts, std::array::from_fn(|query| query as u32 % 3 * 2));
    }
}

#[test]
fn an_attribute_that_is_partly_outside_its_buffer_is_all_zero() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [2, 1, 1]);
        let scene = Scene::new(gpu, &[image]);
        let vertex = "layout(location = 0) in uvec2 pair; layout(location = 0) out uint sum;
            void main() { gl_Position = vec4(gl_VertexIndex - 0.5, 0, 0, 1); gl_PointSize = 1; sum = 1 + pair.x + pair.y; }";
        let bindings = [vk::VertexInputBindingDescription::default().stride(8)];
        let attributes = [vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32_UINT)];
        let input = vk::PipelineVertexInputStateCreateInfo::default().vertex_binding_descriptions(&bindings);
        let state = State {
            input: input.vertex_attribute_descriptions(&attributes),
            assembly: Some(Default::default()),
            ..State::default()
        };
        let stages = scene.stages(vertex, &output("uint", "layout(location = 0) flat in uint sum;", "sum"));
        let vertices = gpu.buffer(&[10, 20, 40]).handle;
        scene.render(scene.pipeline(&stages, state), |c| {
            gpu.cmd_bind_vertex_buffers(c, 0, &[vertices], &[0]);
            gpu.cmd_draw(c, 2, 1, 0, 0);
        });
        assert_eq!(gpu.texels(image), [31, 1]);
    }
}

#[test]
fn a_wide_line_stays_within_the_viewport() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [4, 1, 1]);
        let scene = Scene::new(gpu, &[image]);
        let vertex = "void main() { gl_Position = vec4(0, gl_VertexIndex * 2 - 1, 0, 1); }";
        let lines = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::LINE_LIST);
        let state =
            State { assembly: Some(lines), dynamic: &[Dynamic::VIEWPORT, Dynamic::LINE_WIDTH], ..State::default() };
        scene.render(scene.pipeline(&scene.stages(vertex, &output("uint", "", "7")), state), |c| {
            gpu.cmd_set_viewport(c, 0, &[viewport(1.0, 2.0, 1.0)]);
            gpu.cmd_set_line_width(c, 16.0);
            gpu.cmd_draw(c, 2, 1, 0, 0);
        });
        assert_eq!(gpu.texels(image), [0, 7, 7, 0]);
    }
}

#[test]
fn a_line_is_a_rectangle_by_default() {
    unsafe {
        let gpu = &Gpu::new();
        let image = gpu.image(vk::Format::R32_UINT, [4, 4, 1]);
        let scene = Scene::new(gpu, &[image]);
        let vertex = "void main() { gl_Position = vec4(vec2(gl_VertexIndex * 2 - 1), 0, 1); }";
        let lines = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::LINE_LIST);
        let state = State { assembly: Some(lines), dynamic: &[Dynamic::LINE_WIDTH], ..State::default() };
        scene.render(scene.pipeline(&scene.stages(vertex, &output("uint", "", "1")), state), |c| {
            // The neighbours of the diagonal are 0.71 from it, but a whole pixel along an axis.
            gpu.cmd_set_line_width(c, 1.5);
            gpu.cmd_draw(c, 2, 1, 0, 0);
        });
        assert_eq!(gpu.texels(image), [1, 1, 0, 0, 1, 1, 1, 0, 0, 1, 1, 1, 0, 0, 1, 1]);
    }
}
