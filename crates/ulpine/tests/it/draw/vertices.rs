//! Attributes, indices, instances and primitive assembly.

use ulpine::draw::{CullMode, FrontFace, IndexType, Topology};

use super::*;

/// Draws vertex `i` as a point at pixel `i` of a row, with the value that `body` gives it.
fn points(declarations: &str, body: &str) -> Shader {
    let source = format!(
        "#version 460
        #extension GL_EXT_multiview : enable
        {declarations}
        layout(location = 0) out vec4 value;
        void main() {{
            gl_Position = vec4((gl_VertexIndex + 0.5) / 2 - 1, gl_InstanceIndex % 2 - 0.5, 0, 1);
            gl_PointSize = 1;
            {body}
        }}"
    );
    glsl(Stage::Vertex, &source)
}

fn as_points() -> DrawState {
    DrawState::new().topology(Topology::PointList)
}

#[test]
fn attributes_are_decoded_at_any_offset_and_end_in_zeros() {
    let vertex = points("layout(location = 5) in vec4 given;", "value = given;");
    let formats = [
        Format::R8_SNORM,
        Format::R8G8B8_UNORM,
        Format::R16G16B16_SSCALED,
        Format::A2B10G10R10_UNORM_PACK32,
        Format::R32G32B32_SFLOAT,
    ];
    for format in formats {
        let (size, stride) = (format.size(), format.size() + 1);
        let bytes: Vec<_> = (0..1 + 3 * stride).map(|i| (i * 7 % 64) as u8).collect();
        let state = PipelineState::new().attribute(5, format).color(0, ColorTarget::new(FLOATS));
        let mut scene = Scene::new([4, 2]);
        let routine = compile(&vertex, &SHOW, &state);
        scene.with_draw(&routine, as_points(), &[], |draw, threads| {
            let draw = draw.attribute(5, Memory::read_only(&bytes[1..]), stride as u32, InputRate::Vertex);
            draw.run(0..4, threads).unwrap();
        });
        scene.color.assert_near(1e-6, |[x, y]| match (x, y) {
            (_, 1) => [0.0; 4],
            (3, _) => format.decode(&vec![0; size]),
            _ => format.decode(&bytes[1 + x as usize * stride..][..size]),
        });
    }
}

#[test]
fn instances_step_their_own_attributes_and_see_the_draw_parameters() {
    let body = "value = vec4(given, gl_BaseVertex, gl_BaseInstance, gl_DrawID + 10 * gl_ViewIndex);";
    let state = PipelineState::new().attribute(5, Format::R8_UINT).color(0, ColorTarget::new(FLOATS));
    let routine = compile(&points("layout(location = 5) in uint given;", body), &SHOW, &state);
    let mut scene = Scene::new([4, 2]);
    scene.with_draw(&routine, as_points().view_index(4), &[], |draw, threads| {
        let draw = draw.attribute(5, Memory::read_only(&[0, 0, 20, 30]), 1, InputRate::Instance);
        draw.instances(2..4).draw_index(3).run(1..4, threads).unwrap();
    });
    scene.color.assert_near(0.0, |[x, y]| if x == 0 { [0.0; 4] } else { [f64::from(20 + 10 * y), 1.0, 2.0, 43.0] });
}

/// Draws from the corners of four squares in a row, numbered top, bottom, top, ... from the left.
/// Each square's upper left and lower right half gives its provoking vertex and its primitive, or -1.
fn assemble(topology: Topology, kind: IndexType, indices: &[i32]) -> Vec<[i32; 2]> {
    static ROUTINE: LazyLock<GraphicsRoutine> = LazyLock::new(|| {
        let vertex = vertex_shader("layout(location = 1) flat out int index;", "index = gl_VertexIndex;");
        let fragment =
            fragment_shader("layout(location = 1) flat in int index;", "color = vec4(index, gl_PrimitiveID, 0, 0);");
        plain(&vertex, &fragment)
    });
    let mut scene = Scene::of(Picture::new(FLOATS, [16, 4], [-1.0; 4]));
    let vertices: Vec<_> =
        (0..10_u8).map(|i| scene.vertex([i / 2, i % 2].map(|at| 4.0 * f32::from(at)), 0.0, [0.0; 4])).collect();
    let size = match kind {
        IndexType::U8 => 1,
        IndexType::U16 => 2,
        _ => 4,
    };
    let stored = |&index: &i32| if index < 0 { index } else { index + 7 }.to_le_bytes().into_iter().take(size);
    let bytes: Vec<_> = [99].iter().chain(indices).flat_map(stored).collect();
    let state = DrawState::new().topology(topology).primitive_restart(true);
    let state = state.front_face(FrontFace::CounterClockwise).cull_mode(CullMode::Back);
    scene.with_draw(&ROUTINE, state, &vertices, |draw, threads| {
        let draw = draw.indices(Memory::read_only(&bytes), kind, -7).instances(0..2);
        draw.run(1..1 + indices.len() as u32, threads).unwrap();
    });
    let half = |i: u32| scene.color.at([i / 2 * 4 + i % 2 * 3, i % 2 * 3]);
    (0..8).map(half).map(|[vertex, primitive, ..]| [vertex as i32, primitive as i32]).collect()
}

#[test]
fn strips_keep_their_winding_and_restart() {
    for kind in [IndexType::U8, IndexType::U16, IndexType::U32] {
        let halves = assemble(Topology::TriangleStrip, kind, &[0, 1, 2, 3, 4, -1, 9, -1, -1, 6, 7, 8, 9]);
        assert_eq!(halves, [[0, 0], [1, 1], [2, 2], [-1; 2], [-1; 2], [-1; 2], [6, 3], [7, 4]]);
    }
}

#[test]
fn fans_and_lists_have_their_provoking_vertices() {
    let fan = assemble(Topology::TriangleFan, IndexType::U16, &[1, 3, 2, 0, -1, 4, 2, 3]);
    assert_eq!(fan[..4], [[2, 1], [3, 0], [2, 2], [-1; 2]]);
    let list = assemble(Topology::TriangleList, IndexType::U32, &[2, 0, 1, 3, 2, 1, 2, 3]);
    assert_eq!(list[..3], [[2, 0], [3, 1], [-1; 2]]);
}

#[test]
fn a_vertex_shader_runs_once_for_each_vertex() {
    let counter = "layout(binding = 0) buffer Counts { uint counts[]; };";
    let routine = plain(&vertex_shader(counter, "atomicAdd(counts[gl_VertexIndex], 1);"), &SHOW);
    let mut counts = [0_u32; 200];
    let mut scene = Scene::new([2, 2]);
    scene.bindings.bind(0, 0, Memory::new(bytemuck::cast_slice_mut(&mut counts)));
    scene.draw(&routine, as_points().rasterizer_discard(true), &[[[0.0; 4]; 2]; 131]);
    drop(scene);
    assert_eq!(counts, std::array::from_fn(|vertex| u32::from(vertex < 131)));
}

#[test]
fn a_subgroup_holds_only_real_vertices() {
    let vertex = points("#extension GL_KHR_shader_subgroup_arithmetic : enable", "value = vec4(subgroupAdd(1));");
    for options in crate::support::backends() {
        let (state, options) = (pipeline(ColorTarget::new(FLOATS)), options.subgroup_size(4));
        let routine = GraphicsRoutine::compile(&vertex, Some(&SHOW), &state, &options).unwrap();
        let mut scene = Scene::new([4, 2]);
        scene.with_draw(&routine, as_points(), &[], |draw, threads| draw.instances(0..2).run(0..3, threads).unwrap());
        assert_eq!(scene.color.digits(), ["444.", "422."]);
    }
}
