//! Draws: that each piece of Vulkan's state reaches the rasteriser.

use ash::vk::{self, DynamicState as Dynamic};

use crate::gpu::{Gpu, RGBA8, Resource, bits};
use crate::scene::{COVER, Scene, State, output, reference, viewport};

const WORD: vk::Format = vk::Format::R32_UINT;

fn column(x: i32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent: vk::Extent2D { width: 1, height: 1 } }
}

#[test]
fn indices_instances_and_indirect_arguments_select_attributes() {
    unsafe {
        let gpu = &Gpu::new();
        let target = gpu.image(WORD, [4, 2, 1]);
        let scene = Scene::new(gpu, &[target]);
        let vertex =
            "layout(location = 0) in uint x; layout(location = 2) in uint y; layout(location = 0) flat out uint id;
            void main() {
                gl_Position = vec4((x + 0.5) / 2 - 1, y - 0.5, 0, 1);
                gl_PointSize = 1;
                id = 1000 + gl_DrawID * 100 + gl_InstanceIndex * 10 + gl_VertexIndex;
            }";
        let bindings = [(1, 8, vk::VertexInputRate::VERTEX), (2, 4, vk::VertexInputRate::INSTANCE)]
            .map(|(binding, stride, input_rate)| vk::VertexInputBindingDescription { binding, stride, input_rate });
        let attributes = [(0, 1, 4), (2, 2, 0)].map(|(location, binding, offset)| {
            vk::VertexInputAttributeDescription { location, binding, format: WORD, offset }
        });
        let input = vk::PipelineVertexInputStateCreateInfo::default().vertex_binding_descriptions(&bindings);
        let state = State {
            input: input.vertex_attribute_descriptions(&attributes),
            assembly: Some(Default::default()),
            ..State::default()
        };
        let stages = scene.stages(vertex, &output("uint", "layout(location = 0) flat in uint id;", "id"));
        let (columns, rows) = (gpu.buffer(&[9, 9, 0, 9, 1, 9, 2, 9, 3]), gpu.buffer(&[9, 0, 1]));
        let indices = gpu.buffer(&[9, 0x0003_0004]);
        let indexed = gpu.buffer(&[1, 1, 0, -1i32 as u32, 1, 9, 1, 1, 1, -1i32 as u32, 2]);
        let plain = gpu.buffer(&[1, 1, 1, 2]);
        scene.render(scene.pipeline(&stages, state), |c| {
            gpu.cmd_bind_vertex_buffers(c, 1, &[columns.handle, rows.handle], &[4, 0]);
            gpu.cmd_bind_index_buffer(c, indices.handle, 4, vk::IndexType::UINT16);
            gpu.cmd_draw(c, 1, 2, 0, 1);
            gpu.cmd_draw_indexed(c, 1, 1, 1, -2, 1);
            gpu.cmd_draw_indirect(c, plain.handle, 0, 1, 16);
            gpu.cmd_draw_indexed_indirect(c, indexed.handle, 0, 2, 24);
        });
        assert_eq!(gpu.texels(target), [1010, 1011, 0, 1013, 1020, 1021, 1122, 0]);
    }
}

#[test]
fn depth_and_stencil_tests_follow_dynamic_state_and_are_counted() {
    unsafe {
        let gpu = &Gpu::new();
        let (target, depth) = (gpu.image(WORD, [4, 1, 1]), gpu.image(vk::Format::D32_SFLOAT_S8_UINT, [4, 1, 1]));
        let scene = Scene::new(gpu, &[target, depth]);
        let face = vk::StencilOpState::default()
            .compare_op(vk::CompareOp::EQUAL)
            .compare_mask(1)
            .pass_op(vk::StencilOp::REPLACE);
        let tests = vk::PipelineDepthStencilStateCreateInfo::default().depth_test_enable(true).depth_write_enable(true);
        let state = State {
            depth_stencil: tests.depth_compare_op(vk::CompareOp::LESS).stencil_test_enable(true).back(face),
            dynamic: &[Dynamic::SCISSOR, Dynamic::STENCIL_REFERENCE, Dynamic::STENCIL_WRITE_MASK],
            ..State::default()
        };
        let pool = gpu.create_query_pool(&vk::QueryPoolCreateInfo::default().query_count(1), None).unwrap();
        gpu.run(|c| gpu.cmd_reset_query_pool(c, pool, 0, 1));
        scene.render(scene.pipeline(&scene.stages(COVER, &output("uint", "", "7")), state), |c| {
            gpu.cmd_set_stencil_write_mask(c, vk::StencilFaceFlags::FRONT_AND_BACK, 0x3f);
            gpu.cmd_begin_query(c, pool, 0, vk::QueryControlFlags::PRECISE);
            for (x, depth, stencil) in [(0, 0.25, 0xf1), (1, 0.75, 1), (2, 0.25, 2), (3, 0.125, 5)] {
                gpu.cmd_set_scissor(c, 0, &[column(x)]);
                gpu.cmd_set_stencil_reference(c, vk::StencilFaceFlags::BACK, stencil);
                gpu.cmd_set_stencil_reference(c, vk::StencilFaceFlags::FRONT, 0);
                gpu.push(c, scene.bound, 0, &bits([depth]));
                gpu.cmd_draw(c, 3, 1, 0, 0);
            }
            gpu.cmd_end_query(c, pool, 0);
        });
        let aspect = |aspect| depth.level(0).image_subresource(depth.level(0).image_subresource.aspect_mask(aspect));
        assert_eq!(gpu.texels(target), [7, 0, 0, 7]);
        assert_eq!(gpu.read(depth, aspect(vk::ImageAspectFlags::DEPTH), 4), bits([0.25, 0.5, 0.5, 0.125]));
        assert_eq!(gpu.read(depth, aspect(vk::ImageAspectFlags::STENCIL), 1), [0x0503_0331]);
        let mut samples = [0u32];
        gpu.get_query_pool_results(pool, 0, &mut samples, vk::QueryResultFlags::WAIT).unwrap();
        assert_eq!(samples, [2]);
    }
}

#[test]
fn a_flipped_viewport_turns_faces_and_blending_takes_its_constants() {
    unsafe {
        let gpu = &Gpu::new();
        let target = gpu.image(RGBA8, [2, 1, 1]);
        let scene = Scene::new(gpu, &[target]);
        let blend = vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(true)
            .src_color_blend_factor(vk::BlendFactor::CONSTANT_COLOR);
        let state = State {
            raster: vk::PipelineRasterizationStateCreateInfo::default().cull_mode(vk::CullModeFlags::BACK),
            blend: blend.dst_color_blend_factor(vk::BlendFactor::ONE).src_alpha_blend_factor(vk::BlendFactor::ONE),
            dynamic: &[Dynamic::VIEWPORT, Dynamic::BLEND_CONSTANTS],
            ..State::default()
        };
        scene.render(scene.pipeline(&scene.stages(COVER, &output("vec4", "", "1")), state), |c| {
            gpu.cmd_set_blend_constants(c, &[0.2, 0.4, 0.0, 0.0]);
            for viewport in [viewport(0.0, 1.0, 1.0), viewport(1.0, 1.0, -1.0).y(1.0)] {
                gpu.cmd_set_viewport(c, 0, &[viewport]);
                gpu.cmd_draw(c, 3, 2, 0, 0);
            }
        });
        assert_eq!(gpu.texels(target), [0, 0xff00_cc66]);
    }
}

#[test]
fn each_view_of_a_second_subpass_reads_what_the_first_drew() {
    unsafe {
        let gpu = &Gpu::new();
        let [first, second] = [(); 2].map(|()| gpu.image(WORD, [2, 1, 3]));
        gpu.write(second, second.level(0), &[9; 6]);
        let (to_first, to_second) = ([reference(0)], [reference(1)]);
        let subpass = vk::SubpassDescription::default();
        let subpasses =
            [subpass.color_attachments(&to_first), subpass.input_attachments(&to_first).color_attachments(&to_second)];
        let order = [vk::SubpassDependency::default()
            .dst_subpass(1)
            .src_stage_mask(vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT)
            .dst_stage_mask(vk::PipelineStageFlags::FRAGMENT_SHADER)];
        let mut views = vk::RenderPassMultiviewCreateInfo::default().view_masks(&[0b101; 2]);
        let info = vk::RenderPassCreateInfo::default().subpasses(&subpasses).dependencies(&order).push_next(&mut views);
        let mut scene = Scene::with_pass(gpu, &[first, second], info);
        scene.bound =
            gpu.bind(&[Resource::Image(vk::DescriptorType::INPUT_ATTACHMENT, gpu.view(first), vk::Sampler::null())]);

        let write = output("uint", "#extension GL_EXT_multiview : require", "gl_ViewIndex + 1");
        let read = output(
            "uint",
            "layout(input_attachment_index = 0, binding = 0) uniform usubpassInput first;",
            "10 * subpassLoad(first).x",
        );
        let reader = scene.pipeline(&scene.stages(COVER, &read), State { subpass: 1, ..State::default() });
        scene.render(scene.pipeline(&scene.stages(COVER, &write), State::default()), |c| {
            gpu.cmd_draw(c, 3, 1, 0, 0);
            let clear_value = vk::ClearValue { color: vk::ClearColorValue { uint32: [7; 4] } };
            let clear =
                vk::ClearAttachment { aspect_mask: vk::ImageAspectFlags::COLOR, color_attachment: 0, clear_value };
            gpu.cmd_clear_attachments(c, &[clear], &[vk::ClearRect::default().rect(column(1)).layer_count(1)]);
            gpu.cmd_next_subpass(c, vk::SubpassContents::INLINE);
            gpu.cmd_bind_pipeline(c, vk::PipelineBindPoint::GRAPHICS, reader);
            gpu.cmd_bind_descriptor_sets(
                c,
                vk::PipelineBindPoint::GRAPHICS,
                scene.bound.layout,
                0,
                &[scene.bound.set],
                &[],
            );
            gpu.push(c, scene.bound, 0, &[0]);
            gpu.cmd_draw(c, 3, 1, 0, 0);
        });
        assert_eq!(gpu.texels(second), [10, 70, 9, 9, 30, 70]);
    }
}

#[test]
fn an_attachment_is_cleared_when_its_subpass_comes_so_it_may_alias_another() {
    unsafe {
        let gpu = &Gpu::new();
        let target = gpu.image(WORD, [2, 1, 1]);
        let uses = [[reference(0)], [reference(1)]];
        let subpasses = uses.each_ref().map(|colors| vk::SubpassDescription::default().color_attachments(colors));
        let output_stage = vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT;
        let order = vk::SubpassDependency::default().dst_subpass(1);
        let order = [order.src_stage_mask(output_stage).dst_stage_mask(output_stage)];
        let info = vk::RenderPassCreateInfo::default().subpasses(&subpasses).dependencies(&order);
        let scene = Scene::with_pass(gpu, &[target; 2], info);
        scene.render(scene.pipeline(&scene.stages(COVER, &output("uint", "", "7")), State::default()), |c| {
            gpu.cmd_draw(c, 3, 1, 0, 0);
            gpu.cmd_next_subpass(c, vk::SubpassContents::INLINE);
        });
        assert_eq!(gpu.texels(target), [0.5f32.to_bits(); 2]);
    }
}

#[test]
fn without_fragments_a_pass_only_clears_its_area_and_vertices_still_store() {
    unsafe {
        let gpu = &Gpu::new();
        let (target, counter) = (gpu.image(WORD, [3, 1, 1]), gpu.buffer(&[0]));
        gpu.write(target, target.level(0), &[9; 3]);
        let mut scene = Scene::new(gpu, &[target]);
        (scene.area, scene.bound) = (column(1), gpu.bind(&[counter.whole()]));
        let vertex =
            "layout(binding = 0) buffer B { uint seen; }; void main() { atomicOr(seen, 1 << gl_VertexIndex); }";
        let raster = vk::PipelineRasterizationStateCreateInfo::default().rasterizer_discard_enable(true);
        let stages = scene.stages(vertex, "void main() {}");
        scene.render(scene.pipeline(&stages[..1], State { raster, ..State::default() }), |c| {
            gpu.cmd_draw(c, 3, 1, 2, 0)
        });
        assert_eq!((gpu.texels(target), counter.words()), (vec![9, 0, 9], vec![0b11100]));
    }
}
