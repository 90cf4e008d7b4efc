//! Many draws in one pass: order, clears, and the shortcuts that must not show.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ulpine::CompareOp;
use ulpine::draw::{Blend, BlendFactor, BlendOp, DepthStencil, IndexType, ProvokingVertex, Topology};

use super::*;

const BYTES: Format = Format::R8G8B8A8_UNORM;

fn over() -> ColorTarget {
    let over = Blend::new(BlendFactor::SrcAlpha, BlendOp::Add, BlendFactor::OneMinusSrcAlpha);
    ColorTarget::new(BYTES).blend(over, over)
}

fn tested(compare: CompareOp) -> DepthStencil {
    DepthStencil::new(Format::D16_UNORM).depth_test(compare, true)
}

/// Draws made alone start from memory, so they know of no coarse depth and of no later cover.
#[test]
fn a_pass_gives_the_bits_of_its_draws_made_one_by_one() {
    let mut backends = each_backend_in_turn();
    let mut compile =
        |state| GraphicsRoutine::compile(&PASS_ON, Some(&SHOW), &state, &backends.next().unwrap()).unwrap();
    let routines = [
        compile(pipeline(over()).depth_stencil(tested(CompareOp::Less))),
        compile(pipeline(ColorTarget::new(BYTES))),
        compile(pipeline(over()).depth_stencil(tested(CompareOp::GreaterOrEqual))),
        compile(pipeline(over()).depth_stencil(tested(CompareOp::Always))),
        compile(pipeline(over())),
    ];
    let walls = [0.7, 0.3, 0.5, 0.3].map(|depth| whole_frame(depth, [depth, 0.5, 1.0 - depth, 0.5])).concat();
    let panel = [[-0.9, -1.0], [0.97, -1.0], [-0.9, 1.0], [0.97, -1.0], [0.97, 1.0], [-0.9, 1.0]];
    let panel = panel.map(|[x, y]| [[x, y, 0.1, 1.0], [x, y, 0.5, 0.5]]);
    let vertices = [&clutter(150), &walls[..], &clutter(60), &panel].concat();
    let order = [0, 0, 2, 2, 0, 3, 0, 4, 0, 1, 0, 1, 4];
    let draws = order.iter().enumerate().map(|(index, &routine)| {
        let state = DrawState::new().scissor([index as i32 % 3 * 5, index as i32 % 2], [140 + 9 * index as u32, 99]);
        (&routines[routine], state, &vertices[if index == 11 { 480 } else { 30 * index }..])
    });
    let size = [261, 70];
    let mut alone = Scene::of(Picture::new(BYTES, size, [0.25; 4])).with_depth(Format::D16_UNORM, 0.625, 0.0);
    draws.clone().for_each(|(routine, state, vertices)| alone.draw(routine, state, vertices));
    for threads in [1, 3] {
        let mut together = Scene::of(Picture::new(BYTES, size, [1.0; 4])).with_depth(Format::D16_UNORM, 0.0, 0.0);
        let mut pass = Pass::new(&together.targets(), &Threads::new(threads).unwrap()).unwrap();
        pass.clear_color(0, [0; 2], size, [0.25; 4]).unwrap();
        pass.clear_depth_stencil([0; 2], size, Some(0.625), None).unwrap();
        draws.clone().for_each(|(routine, state, vertices)| add_draw(&mut pass, routine, state, vertices));
        pass.finish().unwrap();
        assert!(together.color == alone.color && together.depth == alone.depth);
    }
}

#[test]
fn a_clear_keeps_to_its_rectangle_its_aspect_and_the_area() {
    for format in [Format::D24_UNORM_S8_UINT, Format::D32_SFLOAT_S8_UINT] {
        let mut scene = Scene::of(Picture::new(Format::R8G8B8_UINT, [9, 3], [1.0; 4])).with_depth(format, 0.0, 1.0);
        let mut pass = Pass::new(&scene.targets().area([1, 0], [7, 9]), &Threads::caller()).unwrap();
        pass.clear_color(0, [-5, 1], [99, 99], [2.0; 4]).unwrap();
        pass.clear_color(0, [3, 0], [2, 2], [3.0; 4]).unwrap();
        pass.clear_depth_stencil([0; 2], [9, 3], Some(1.0), None).unwrap();
        pass.clear_depth_stencil([2, 1], [1, 1], None, Some(7)).unwrap();
        assert_eq!(
            pass.clear_color(1, [0; 2], [1; 2], [0.0; 4]).unwrap_err().to_string(),
            "colour target 1 has no image"
        );
        pass.finish().unwrap();
        assert_eq!(scene.color.digits(), ["111331111", "122332221", "122222221"]);
        let expected =
            |[x, y]: [u32; 2]| [f64::from((1..8).contains(&x)), if [x, y] == [2, 1] { 7.0 } else { 1.0 }, 0.0, 1.0];
        scene.depth.as_ref().unwrap().assert_near(0.0, expected);
        scene.color.assert_gaps_untouched();
    }
}

#[test]
fn more_commands_than_can_wait_keep_their_order_and_their_counts() {
    let add = Blend::new(BlendFactor::One, BlendOp::Add, BlendFactor::One);
    let routine = compile(&PASS_ON, &SHOW, &pipeline(ColorTarget::new(FLOATS).blend(add, add)));
    let (mut scene, vertices, passed) = (Scene::new([2, 1]), whole_frame(0.0, [1.0; 4]), AtomicU64::new(0));
    let mut pass = Pass::new(&scene.targets(), &Threads::new(2).unwrap()).unwrap();
    for index in 0..17_000 {
        if index == 500 {
            pass.clear_color(0, [0; 2], [1; 2], [0.0; 4]).unwrap();
        }
        pass.draw(call(&routine, DrawState::new(), &vertices).count_passed(&passed), 0..3).unwrap();
    }
    pass.finish().unwrap();
    assert_eq!(
        (scene.color.at([0, 0])[0], scene.color.at([1, 0])[0], passed.load(Relaxed)),
        (16_500.0, 17_000.0, 34_000)
    );
}

#[test]
fn strips_that_restart_are_numbered_across_parts() {
    let shader = fragment_shader("", "color = vec4(gl_PrimitiveID);");
    let add = Blend::new(BlendFactor::One, BlendOp::Add, BlendFactor::One);
    let routine = compile(&PASS_ON, &shader, &pipeline(ColorTarget::new(FLOATS).blend(add, add)));
    let lengths = [2, 1500, 0, 3, 1026, 4];
    let indices: Vec<u16> = lengths.iter().flat_map(|&length| (0..length).map(|i| i % 3).chain([u16::MAX])).collect();
    let (mut scene, vertices) = (Scene::new([1, 1]), whole_frame(0.0, [0.0; 4]));
    let state = DrawState::new().topology(Topology::TriangleStrip).primitive_restart(true);
    scene.with_draw(&routine, state, &vertices, |draw, threads| {
        let draw = draw.indices(Memory::read_only(bytemuck::cast_slice(&indices)), IndexType::U16, 0).instances(0..2);
        draw.run(0..indices.len() as u32, threads).unwrap();
    });
    let count: u32 = lengths.iter().map(|length| u32::from(length.saturating_sub(2))).sum();
    assert_eq!(scene.color.at([0, 0])[0], f64::from(count * (count - 1)));
}

#[test]
fn the_last_vertex_can_provoke_without_turning_a_triangle_over() {
    let flat = "layout(location = 1) flat ";
    let vertex = vertex_shader(&format!("{flat} out int number;"), "number = gl_VertexIndex;");
    let fragment =
        fragment_shader(&format!("{flat} in int number;"), "color = vec4(number + 4 * int(gl_FrontFacing));");
    let routine = plain(&vertex, &fragment);
    let cases = [(Topology::TriangleStrip, [0, 1, 3, 2]), (Topology::TriangleFan, [0, 1, 2, 3])];
    for (topology, order) in cases {
        let mut scene = Scene::new([3, 2]);
        let corners = order.map(|i| scene.vertex([[0.0, 0.0], [3.0, 0.0], [3.0, 2.0], [0.0, 2.0]][i], 0.0, [0.0; 4]));
        scene.draw(&routine, DrawState::new().topology(topology).provoking_vertex(ProvokingVertex::Last), &corners);
        assert_eq!([[1, 0], [1, 1]].map(|pixel| scene.color.at(pixel)[0]), [2.0, 3.0]);
    }
}

#[test]
fn instances_share_an_attribute_by_its_divisor() {
    let routine =
        plain(&vertex_shader("", "gl_Position.x += 0.5 * (gl_InstanceIndex - 1); gl_PointSize = 1.0;"), &SHOW);
    for (divisor, expected) in [(0, "2222"), (1, "2345"), (3, "2223")] {
        let mut scene = Scene::new([4, 1]);
        let vertices = [1.0, 2.0, 3.0, 4.0, 5.0].map(|value| scene.vertex([0.5; 2], 0.0, [value; 4]));
        let values = Memory::read_only(&bytemuck::cast_slice(&vertices)[16..]);
        scene.with_draw(&routine, DrawState::new().topology(Topology::PointList), &vertices, |draw, threads| {
            let draw = draw.attribute(1, values, 32, InputRate::Instance).divisor(1, divisor);
            draw.instances(1..5).run(0..1, threads).unwrap();
        });
        assert_eq!(scene.color.digits(), [expected]);
    }
}

#[test]
fn the_near_plane_can_be_at_minus_one_and_clipping_can_be_off() {
    let routine = plain(&PASS_ON, &fragment_shader("", "color = vec4(8.0 * gl_FragCoord.z + 1.0);"));
    let drawn = |state: DrawState, depth| {
        let mut scene = Scene::new([1, 1]);
        scene.draw(&routine, state, &whole_frame(depth, [0.0; 4]));
        scene.color.at([0, 0])[0]
    };
    let (plain, gl) = (DrawState::new(), DrawState::new().depth_from_minus_one(true));
    assert_eq!([drawn(plain, -0.5), drawn(gl, -0.5), drawn(gl, -1.5)], [0.0, 3.0, 0.0]);
    assert_eq!(
        [drawn(plain.depth_clip(false), 2.0), drawn(plain.depth_clamp(true).depth_clip(true), 2.0)],
        [17.0, 0.0]
    );
}

#[test]
fn a_fragment_reads_what_those_before_it_have_left() {
    let declare = |index, prefix, name| {
        format!("layout(input_attachment_index = {index}, binding = {index}) uniform {prefix}subpassInput {name};")
    };
    let declarations = [declare(0, "", "before"), declare(1, "", "depth"), declare(2, "u", "stencil")].concat();
    let body =
        "color = vec4(2.0 * subpassLoad(before).r + value.r, subpassLoad(depth).r, subpassLoad(stencil).r, 0.0);";
    let format = Format::D32_SFLOAT_S8_UINT;
    let state =
        pipeline(ColorTarget::new(FLOATS)).depth_stencil(DepthStencil::new(format).depth_test(CompareOp::Always, true));
    let state = state.input_attachment(0, Some(0)).input_attachment(1, None).input_attachment(2, None);
    let routine = compile(&PASS_ON, &fragment_shader(&declarations, body), &state);
    let mut scene = Scene::new([21, 17]).with_depth(format, 0.0, 7.0);
    (0..3).for_each(|binding| _ = scene.bindings.bind(0, binding, ulpine::Descriptor::null()));
    let vertices = [1.0, 2.0, 3.0].map(|value| whole_frame(value / 4.0, [value; 4])).concat();
    scene.draw(&routine, DrawState::new(), &vertices);
    scene.color.assert_near(0.0, |_| [11.0, 0.5, 7.0, 0.0]);
}

#[test]
fn unrestricted_depth_is_stored_as_it_is() {
    let depth = DepthStencil::new(Format::D32_SFLOAT).depth_test(CompareOp::Greater, true);
    let routine = compile(&PASS_ON, &SHOW, &pipeline(ColorTarget::new(FLOATS)).depth_stencil(depth));
    for (unrestricted, expected) in [(false, 1.0), (true, 3.0)] {
        let mut scene = Scene::new([1, 1]).with_depth(Format::D32_SFLOAT, 0.0, 0.0);
        let viewport = ulpine::draw::Viewport::new([0.0; 2], [1.0; 2]).depth_range(-2.0, 8.0);
        scene.draw(
            &routine,
            DrawState::new().viewport(viewport).unrestricted_depth(unrestricted),
            &whole_frame(0.5, [0.0; 4]),
        );
        assert_eq!(scene.depth.unwrap().at([0, 0])[0], expected);
    }
}

/// A shader that reads the primitive's number gets every triangle by itself.
#[test]
fn a_rectangle_is_drawn_like_its_two_triangles() {
    let (flat, mut random) = ("layout(location = 1) flat", fastrand::Rng::with_seed(9));
    let vertex = vertex_shader(&format!("{flat} out float first;"), "first = given.z;");
    let add = Blend::new(BlendFactor::One, BlendOp::Add, BlendFactor::One);
    let [joined, apart] = ["1.0", "float(gl_PrimitiveID >= 0)"].map(|one| {
        fragment_shader(&format!("{flat} in float first;"), &format!("color = vec4(value.xy, first, {one});"))
    });
    // It has parts of four tiles.
    let (state, size) = (pipeline(ColorTarget::new(FLOATS).blend(add, add)), [256, 128]);
    let mut expected = Scene::new(size);
    let rectangle = |index: usize| {
        let [left, right, top, bottom] = [128, 128, 64, 64].map(|edge| edge as f32 + random.i32(-90..90) as f32 / 2.0);
        let order = [[0, 1, 2, 2, 1, 3], [0, 1, 3, 3, 2, 0], [1, 3, 0, 0, 3, 2], [0, 1, 2, 1, 3, 0]][index % 4];
        order.map(|corner: usize| {
            let ([x, y], bent) = ([corner % 2, corner / 2], f32::from(index.is_multiple_of(5) && corner == 3));
            let value = [x as f32 + bent, y as f32, if index.is_multiple_of(3) { x as f32 } else { 1.0 }, 0.0];
            expected.vertex([[left, right][x], [top, bottom][y]], 0.5, value)
        })
    };
    let vertices: Vec<_> = (0..60).flat_map(rectangle).collect();
    expected.draw(&compile(&vertex, &apart, &state), DrawState::new(), &vertices);
    for (lanes, options) in [4, 8, 16, 32, 64].into_iter().zip(each_backend_in_turn()) {
        let routine = GraphicsRoutine::compile(&vertex, Some(&joined), &state, &options.lanes(lanes)).unwrap();
        let mut scene = Scene::new(size);
        scene.draw(&routine, DrawState::new(), &vertices);
        scene.color.assert_near(1e-4, |pixel| expected.color.at(pixel));
    }
}
