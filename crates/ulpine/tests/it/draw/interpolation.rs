//! The values that a fragment shader is given.

use ulpine::draw::Topology;

use super::*;

const SIZE: [u32; 2] = [64, 32];

/// Covers the frame in perspective, with positions that need no rounding.
const SLANTED: [Vertex; 3] = [
    [[-1.0, -1.0, 0.25, 1.0], [1.0, 5.0, 0.0, 0.0]],
    [[12.0, -4.0, 3.0, 4.0], [2.0, 0.0, 0.0, 0.0]],
    [[-2.0, 6.0, 1.0, 2.0], [7.0, 3.0, 0.0, 0.0]],
];

/// Covers it too, but reaches behind the eye.
const THROUGH_THE_EYE: [Vertex; 3] = [
    [[-40.0, -9.0, 2.0, 4.0], [1.0, 5.0, 0.0, 0.0]],
    [[40.0, -9.0, 2.0, 4.0], [2.0, 0.0, 0.0, 0.0]],
    [[0.0, 8.0, -0.5, -1.0], [7.0, 3.0, 0.0, 0.0]],
];

/// The weights in clip space of the point that is seen at a place in the frame.
fn weights(triangle: &[Vertex; 3], place: [f64; 2]) -> [f64; 3] {
    let [x, y] = [0, 1].map(|axis| 2.0 * place[axis] / f64::from(SIZE[axis]) - 1.0);
    let off_ray = triangle.map(|[at, _]| at.map(f64::from)).map(|at| [at[0] - x * at[3], at[1] - y * at[3]]);
    let areas = [(1, 2), (2, 0), (0, 1)].map(|(a, b)| off_ray[a][0] * off_ray[b][1] - off_ray[a][1] * off_ray[b][0]);
    areas.map(|area| area / areas.iter().sum::<f64>())
}

fn mix(triangle: &[Vertex; 3], weights: [f64; 3], of: impl Fn(&Vertex) -> f32) -> f64 {
    triangle.iter().zip(weights).map(|(vertex, weight)| weight * f64::from(of(vertex))).sum()
}

fn centre(pixel: [u32; 2]) -> [f64; 2] {
    pixel.map(|at| f64::from(at) + 0.5)
}

#[test]
fn inputs_are_perspective_linear_or_flat() {
    let ports = |way| {
        format!("layout(location = 1) noperspective {way} float linear; layout(location = 2) flat {way} float first;")
    };
    let vertex = vertex_shader(&ports("out"), "linear = first = given.x;");
    let fragment = fragment_shader(&ports("in"), "color = vec4(value.xy, linear, first);");
    let routine = plain(&vertex, &fragment);
    for triangle in [SLANTED, THROUGH_THE_EYE] {
        let mut scene = Scene::new(SIZE);
        scene.draw(&routine, DrawState::new(), &triangle);
        scene.color.assert_near(1e-3, |pixel| {
            let mix = |of: fn(&Vertex) -> f32| mix(&triangle, weights(&triangle, centre(pixel)), of);
            let linear = mix(|[at, value]| value[0] * at[3]) / mix(|[at, _]| at[3]);
            [mix(|[_, value]| value[0]), mix(|[_, value]| value[1]), linear, 1.0]
        });
    }
}

#[test]
fn frag_coord_has_the_centre_depth_and_inverse_w() {
    let mut scene = Scene::new(SIZE);
    scene.draw(&plain(&PASS_ON, &fragment_shader("", "color = gl_FragCoord;")), DrawState::new(), &SLANTED);
    scene.color.assert_near(1e-6, |pixel| {
        let [z, w] = [2, 3].map(|i| mix(&SLANTED, weights(&SLANTED, centre(pixel)), |[at, _]| at[i]));
        [centre(pixel)[0], centre(pixel)[1], z / w, 1.0 / w]
    });
}

#[test]
fn inputs_can_be_taken_at_an_offset() {
    let body = "color = vec4(interpolateAtOffset(value, vec2(0.25, -0.375)).xy,
        interpolateAtCentroid(value).x, interpolateAtSample(value, 0).x);";
    let mut scene = Scene::new(SIZE);
    scene.draw(&plain(&PASS_ON, &fragment_shader("", body)), DrawState::new(), &SLANTED);
    scene.color.assert_near(1e-5, |pixel| {
        let [x, y] = centre(pixel);
        let at = |place, i: usize| mix(&SLANTED, weights(&SLANTED, place), |[_, value]| value[i]);
        [at([x + 0.25, y - 0.375], 0), at([x + 0.25, y - 0.375], 1), at([x, y], 0), at([x, y], 0)]
    });
}

#[test]
fn the_full_frame_position_is_correctly_rounded() {
    let state = PipelineState::new().color(0, ColorTarget::new(FLOATS));
    let routine = GraphicsRoutine::full_frame(&SHOW, &state, &Options::new()).unwrap();
    let fused = has_fma();
    for size in [[1920, 3], [7, 1080], [16_383, 1], [1, 1]] {
        let mut scene = Scene::new(size);
        scene.draw(&routine, DrawState::new(), &whole_frame(0.0, [0.0; 4]));
        scene.color.assert_near(if fused { 0.0 } else { f32::EPSILON.into() }, |pixel| {
            let [u, v] = [0, 1].map(|axis| (pixel[axis] as f32 + 0.5) / size[axis] as f32);
            [u.into(), v.into(), 0.0, 1.0]
        });
    }
}

fn has_fma() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    true
}

#[test]
fn derivatives_hold_in_quads_that_are_partly_covered() {
    let fragment = fragment_shader("", "color = vec4(dFdx(value.x), dFdy(value.y), gl_HelperInvocation, 1);");
    let mut scene = Scene::new([8, 8]);
    let speck =
        [[3.0, 3.0], [4.25, 3.0], [3.0, 4.25]].map(|[x, y]| scene.vertex([x, y], 0.0, [2.0 * x, 3.0 * y, 0.0, 0.0]));
    scene.draw(&plain(&PASS_ON, &fragment), DrawState::new(), &speck);
    scene.color.assert_near(1e-5, |pixel| if pixel == [3, 3] { [2.0, 3.0, 0.0, 1.0] } else { [0.0; 4] });
}

#[test]
fn points_have_coordinates_and_lines_interpolate() {
    let vertex = vertex_shader("", "gl_PointSize = 4;");
    let routine = plain(&vertex, &fragment_shader("", "color = vec4(value.x, gl_PointCoord, gl_FrontFacing);"));
    let mut scene = Scene::new([4, 4]);
    scene.draw(&routine, DrawState::new().topology(Topology::PointList), &[[[0.0, 0.0, 1.0, 3.0], [9.0; 4]]]);
    scene.color.assert_near(1e-6, |pixel| [9.0, centre(pixel)[0] / 4.0, centre(pixel)[1] / 4.0, 1.0]);

    let mut scene = Scene::new([8, 1]);
    let line = [-8.0, 8.0].map(|x| scene.vertex([x, 0.5], 0.0, [x + 0.5; 4]));
    scene.draw(&routine, DrawState::new().topology(Topology::LineList), &line);
    assert_eq!(scene.color.digits(), ["12345678"]);
}

#[test]
fn distances_clip_fragments_and_cull_primitives() {
    let vertex =
        vertex_shader("", "gl_ClipDistance[0] = given.x; gl_ClipDistance[1] = given.y; gl_CullDistance[0] = given.z;");
    let routine = plain(&vertex, &fragment_shader("", "color = vec4(gl_ClipDistance[0] + 0.5);"));
    let picture = |cull: fn(f32) -> f32| {
        let mut scene = Scene::new([8, 2]);
        let corner = |[x, y]: [f32; 2]| scene.vertex([x, y], 0.0, [x - 2.0, 1.0 - y, cull(x), 0.0]);
        let triangle = [[0.0, 0.0], [16.0, 0.0], [0.0, 4.0]].map(corner);
        scene.draw(&routine, DrawState::new(), &triangle);
        scene.color.digits()
    };
    assert_eq!(picture(|x| x - 15.0), ["..123456", "........"]);
    assert_eq!(picture(|x| x - 17.0), ["........", "........"]);
}

#[test]
fn an_input_that_is_never_written_is_zero() {
    let fragment = fragment_shader("layout(location = 9) in vec2 absent;", "color = vec4(absent, value.zw);");
    let mut scene = Scene::new([4, 4]);
    scene.draw(&plain(&PASS_ON, &fragment), DrawState::new(), &whole_frame(0.0, [3.0; 4]));
    scene.color.assert_near(0.0, |_| [0.0, 0.0, 3.0, 3.0]);
}
