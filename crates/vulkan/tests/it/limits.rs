//! Shaders that go to the reported limits, and use the reported features.

use ash::vk;

use crate::gpu::Gpu;
use crate::scene::{Scene, State};

#[test]
fn the_largest_workgroup_fills_all_shared_memory() {
    unsafe {
        let gpu = &Gpu::new();
        let limits = gpu.instance.get_physical_device_properties(gpu.physical).limits;
        let (threads, words) = (limits.max_compute_work_group_invocations, limits.max_compute_shared_memory_size / 4);
        let output = gpu.buffer(&[0; 2]);
        let glsl = format!(
            "#extension GL_EXT_shader_explicit_arithmetic_types : require
            #extension GL_EXT_shader_atomic_int64 : require
            layout(local_size_x = {threads}) in; layout(binding = 0) buffer B {{ uint64_t sum; }};
            shared uint all[{words}];
            void main() {{
                uint own = gl_LocalInvocationIndex;
                for (uint i = own; i < {words}; i += {threads}) all[i] = i;
                barrier();
                atomicAdd(sum, uint64_t(double(all[{words} - 1 - own]) * 4294967296.0lf));
            }}"
        );
        gpu.dispatch(gpu.bind(&[output.whole()]), gpu.stage(&glsl));
        assert_eq!(output.words(), [0, (words - threads..words).sum()]);
    }
}

#[test]
fn every_attribute_varying_and_clip_distance_reaches_the_fragment_shader() {
    unsafe {
        let gpu = &Gpu::new();
        let limits = gpu.instance.get_physical_device_properties(gpu.physical).limits;
        let (inputs, clips) = (limits.max_vertex_input_attributes, limits.max_clip_distances);
        // Built-in outputs take four of the locations.
        let varyings = limits.max_vertex_output_components / 4 - 4;
        let header = "#extension GL_EXT_shader_explicit_arithmetic_types : require
            #extension GL_KHR_shader_subgroup_arithmetic : require";
        let vertex = format!(
            "{header}
            layout(location = 0) in uint given[{inputs}];
            layout(location = 0) out float16_t small; layout(location = 1) out float x;
            layout(location = 2) flat out uvec4 passed[{varyings} - 2];
            out float gl_ClipDistance[{clips}];
            void main() {{
                gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1);
                for (int i = 0; i < {clips}; i++) gl_ClipDistance[i] = i + 1 < {clips} ? 1 : -gl_Position.x;
                for (int i = 0; i < passed.length(); i++) passed[i] = uvec4(given[{inputs} - 1 - i]);
                small = 3.0hf;
                x = gl_Position.x + 1;
            }}"
        );
        let fragment = format!(
            "{header}
            layout(location = 0) in float16_t small; layout(location = 1) in float x;
            layout(location = 2) flat in uvec4 passed[{varyings} - 2];
            layout(location = 0) out uvec4 color;
            void main() {{
                float sum = float(small) + 4 * (gl_SampleID + gl_SamplePosition.x + interpolateAtOffset(x, vec2(0.25)));
                color = uvec4(passed[0].x, passed[passed.length() - 1].w, round(sum), subgroupMax(gl_SubgroupSize));
            }}"
        );

        let target = gpu.image(vk::Format::R8G8B8A8_UINT, [2, 1, 1]);
        let scene = Scene::new(gpu, &[target]);
        let binding = [vk::VertexInputBindingDescription::default().binding(limits.max_vertex_input_bindings - 1)];
        let attribute =
            vk::VertexInputAttributeDescription::default().binding(binding[0].binding).format(vk::Format::R32_UINT);
        let attributes: Vec<_> = (0..inputs).map(|i| attribute.location(i).offset(4 * i)).collect();
        let input = vk::PipelineVertexInputStateCreateInfo::default().vertex_binding_descriptions(&binding);
        let state = State { input: input.vertex_attribute_descriptions(&attributes), ..State::default() };
        let values = gpu.buffer(&(0..inputs).collect::<Vec<_>>());
        scene.render(scene.pipeline(&scene.stages(&vertex, &fragment), state), |c| {
            gpu.cmd_bind_vertex_buffers(c, binding[0].binding, &[values.handle], &[0]);
            gpu.cmd_draw(c, 3, 1, 0, 0);
        });
        let expected = [inputs - 1, inputs - varyings + 2, 8, 16].map(|value| value as u8);
        assert_eq!(gpu.texels(target), [u32::from_le_bytes(expected), 0]);
    }
}
