//! Which fragments survive: the tests, their timing, and what the shader drops.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ulpine::CompareOp;
use ulpine::draw::{DepthStencil, StencilOp, StencilTest, StencilValues, Viewport};

use super::*;

const SIZE: [u32; 2] = [43, 9];
const PIXELS: u64 = 43 * 9;
const ONE: [f32; 4] = [1.0; 4];
const BOTH: Format = Format::D24_UNORM_S8_UINT;

fn tested(fragment: &Shader, tests: DepthStencil) -> GraphicsRoutine {
    compile(&PASS_ON, fragment, &pipeline(ColorTarget::new(FLOATS)).depth_stencil(tests))
}

fn less(format: Format) -> DepthStencil {
    DepthStencil::new(format).depth_test(CompareOp::Less, true)
}

impl Scene<'_> {
    /// Draws, and returns how many fragments passed.
    fn count(&mut self, routine: &GraphicsRoutine, state: DrawState, vertices: &[Vertex]) -> u64 {
        let passed = AtomicU64::new(0);
        self.with_draw(routine, state, vertices, |draw, threads| {
            draw.count_passed(&passed).run(0..vertices.len() as u32, threads).unwrap();
        });
        passed.load(Relaxed)
    }

    /// Depth and stencil of one pixel.
    fn stored(&self, pixel: [u32; 2]) -> [f64; 2] {
        let [depth, stencil, ..] = self.depth.as_ref().unwrap().at(pixel);
        [depth, stencil]
    }
}

/// Has depth x / 86.
fn ramp() -> [Vertex; 3] {
    let mut triangle = whole_frame(0.0, ONE);
    triangle[1][0][2] = 1.0;
    triangle
}

#[test]
fn every_depth_format_tests_and_writes_and_keeps_stencil() {
    for format in Format::all().filter(|format| format.has_depth()) {
        let routine = GraphicsRoutine::compile(
            &PASS_ON,
            None,
            &pipeline(ColorTarget::new(FLOATS)).depth_stencil(less(format)),
            &Options::new(),
        );
        let (routine, mut scene) = (routine.unwrap(), Scene::new(SIZE).with_depth(format, 0.2, 77.0));
        assert_eq!(scene.count(&routine, DrawState::new(), &ramp()), 17 * 9, "{format}");
        assert_eq!(scene.count(&routine, DrawState::new(), &ramp()), 0, "{format}");
        let stencil = if format.has_stencil() { 77.0 } else { 0.0 };
        let expected = |[x, _]: [u32; 2]| [((f64::from(x) + 0.5) / 86.0).min(0.2), stencil, 0.0, 1.0];
        scene.depth.unwrap().assert_near(1e-5, expected);
        scene.color.assert_near(0.0, |_| [0.0; 4]);
    }
}

#[test]
fn depth_is_clipped_or_clamped_and_biased() {
    let format = Format::D16_UNORM;
    let routine = tested(&SHOW, DepthStencil::new(format).depth_test(CompareOp::Always, true));
    let depth = |state: DrawState, triangle: [Vertex; 3]| {
        let mut scene = Scene::new(SIZE).with_depth(format, 0.0, 0.0);
        scene.draw(&routine, state, &triangle);
        (scene.stored([21, 4])[0] * 65535.0).round()
    };
    let range = DrawState::new().viewport(Viewport::new([0.0; 2], [43.0, 9.0]).depth_range(0.8, 0.4));
    assert_eq!(depth(range, whole_frame(0.5, ONE)), 0.6 * 65535.0);
    assert_eq!(depth(range, whole_frame(1.5, ONE)), 0.0);
    assert_eq!(depth(range.depth_clamp(true), whole_frame(1.5, ONE)), 0.4 * 65535.0);
    let biased = |constant, clamp, slope| depth(DrawState::new().depth_bias(constant, clamp, slope), ramp());
    assert_eq!(biased(10.0, 0.0, 0.0), 16384.0 + 10.0);
    assert_eq!(biased(0.0, 0.0, 43.0), 49151.0);
    assert_eq!(biased(0.0, 0.15, 43.0), 0.4 * 65535.0);
}

#[test]
fn depth_bounds_test_the_stored_depth() {
    let mut scene = Scene::new(SIZE).with_depth(BOTH, 1.0, 0.0);
    scene.draw(&tested(&SHOW, less(BOTH)), DrawState::new(), &ramp());
    let routine = tested(&SHOW, DepthStencil::new(BOTH).depth_bounds_test(true));
    let state = DrawState::new().depth_bounds(10.0 / 86.0, 30.0 / 86.0);
    assert_eq!(scene.count(&routine, state, &whole_frame(0.9, ONE)), 20 * 9);
}

#[test]
fn stencil_operations_follow_the_outcome_and_the_face() {
    let front = StencilTest::new(CompareOp::Less).on_fail(StencilOp::Invert);
    let front = front.on_depth_fail(StencilOp::IncrementAndClamp).on_pass(StencilOp::IncrementAndWrap);
    let back = StencilTest::new(CompareOp::Equal).on_fail(StencilOp::Replace);
    let back = back.on_depth_fail(StencilOp::DecrementAndClamp).on_pass(StencilOp::DecrementAndWrap);
    for format in [BOTH, Format::D32_SFLOAT_S8_UINT] {
        let routine = tested(&SHOW, less(format).stencil_test(front, back));
        let outcome = |stored: u8, in_front: bool, values: StencilValues| {
            let (mut scene, mut triangle) = (Scene::new(SIZE).with_depth(format, 0.25, stored.into()), ramp());
            let mut faces = [StencilValues::new(99), values];
            if in_front {
                triangle.reverse();
                faces.reverse();
            }
            scene.draw(&routine, DrawState::new().stencil(faces[0], faces[1]), &triangle);
            let ([depth, near], [_, far]) = (scene.stored([0, 0]), scene.stored([42, 8]));
            assert_eq!(depth < 0.2, scene.color.at([0, 0])[0] == 1.0);
            (depth < 0.2, near as u8, far as u8)
        };
        assert_eq!(outcome(255, true, StencilValues::new(3)), (true, 0, 255));
        assert_eq!(outcome(2, true, StencilValues::new(3)), (false, 0xfd, 0xfd));
        assert_eq!(outcome(0, false, StencilValues::new(0x30).compare_mask(0xf)), (true, 255, 0));
        assert_eq!(outcome(0x11, false, StencilValues::new(0x22).write_mask(0xf)), (false, 0x12, 0x12));
    }
}

#[test]
fn dropped_fragments_write_no_depth_unless_tests_are_early() {
    let depth_at_left = |declarations, body: &str, to_coverage| {
        let fragment =
            fragment_shader(declarations, &format!("bool left = gl_FragCoord.x < 20; color = value; {body}"));
        let state = pipeline(ColorTarget::new(FLOATS)).depth_stencil(less(BOTH)).alpha_to_coverage(to_coverage);
        let mut scene = Scene::new(SIZE).with_depth(BOTH, 1.0, 0.0);
        let passed = scene.count(&compile(&PASS_ON, &fragment, &state), DrawState::new(), &whole_frame(0.0, ONE));
        scene.color.assert_near(0.0, |[x, _]| [f64::from(x >= 20); 4]);
        assert_eq!(scene.stored([42, 0])[0], 0.0);
        (scene.stored([0, 0])[0], passed)
    };
    assert_eq!(depth_at_left("", "if (left) discard;", false), (1.0, 23 * 9));
    assert_eq!(depth_at_left("", "gl_SampleMask[0] = left ? 2 : 1;", false), (1.0, 23 * 9));
    assert_eq!(depth_at_left("", "if (left) color.a = 0.25;", true), (1.0, 23 * 9));
    assert_eq!(depth_at_left("", "gl_FragDepth = left ? 7 : -7;", false), (1.0, 23 * 9));
    assert_eq!(depth_at_left("layout(early_fragment_tests) in;", "if (left) discard;", false), (0.0, PIXELS));
}

#[test]
fn side_effects_happen_once_a_fragment_and_before_late_tests() {
    let invocations = |declarations: &str| {
        let declarations = format!("{declarations} layout(binding = 0) buffer Counter {{ uint count; }};");
        let routine = tested(&fragment_shader(&declarations, "color = vec4(atomicAdd(count, 1) + 1);"), less(BOTH));
        let mut count = [0_u32];
        let mut scene = Scene::new(SIZE).with_depth(BOTH, 0.2, 0.0);
        scene.bindings.bind(0, 0, Memory::new(bytemuck::cast_slice_mut(&mut count)));
        assert_eq!(scene.count(&routine, DrawState::new(), &ramp()), 17 * 9);
        assert!(scene.color.pixels().all(|[x, y]| (scene.color.at([x, y])[0] > 0.0) == (x < 17)));
        drop(scene);
        u64::from(count[0])
    };
    assert_eq!(invocations(""), PIXELS);
    assert_eq!(invocations("layout(early_fragment_tests) in;"), 17 * 9);
}

#[test]
fn a_subgroup_holds_only_real_quads() {
    let extension = "#extension GL_KHR_shader_subgroup_arithmetic : enable";
    let fragment = fragment_shader(extension, "color = vec4(subgroupAdd(1), gl_SubgroupSize, 0, 0);");
    for (size, options) in [4, 4, 4, 8, 32].into_iter().zip(each_backend_in_turn()) {
        let (state, options) = (pipeline(ColorTarget::new(FLOATS)), options.subgroup_size(size));
        let routine = GraphicsRoutine::compile(&PASS_ON, Some(&fragment), &state, &options).unwrap();
        let mut scene = Scene::new([4, 2]);
        scene.draw(&routine, DrawState::new(), &whole_frame(0.0, ONE));
        scene.color.assert_near(0.0, |_| [size.min(8).into(), size.into(), 0.0, 0.0]);
    }
}
