//! Which pixels are drawn, and in which order.

use ulpine::CompareOp;
use ulpine::draw::{Blend, BlendFactor, BlendOp, CullMode, DepthStencil, FrontFace, PolygonMode, Topology, Viewport};

use super::*;

const ONE: [f32; 4] = [1.0; 4];

/// Counts how often each pixel is drawn.
static SUM: LazyLock<GraphicsRoutine> = LazyLock::new(|| {
    let sum = Blend::new(BlendFactor::One, BlendOp::Add, BlendFactor::One);
    let vertex = vertex_shader("", "gl_PointSize = given.w;");
    compile(&vertex, &SHOW, &pipeline(ColorTarget::new(FLOATS).blend(sum, sum)))
});

fn digits(state: DrawState, places: &[([f32; 2], f32)]) -> Vec<String> {
    let mut scene = Scene::new([8, 4]);
    let vertices: Vec<_> = places.iter().map(|&(at, value)| scene.vertex(at, 0.5, [value; 4])).collect();
    scene.draw(&SUM, state, &vertices);
    scene.color.digits()
}

/// A jittered mesh that reaches beyond the view on all sides, with a w for each vertex.
fn mesh(cells: u32, reach: f32) -> Vec<Vertex> {
    let vertex = |[column, row]: [u32; 2]| {
        let mut random = fastrand::Rng::with_seed((row * 1000 + column).into());
        let [x, y] = [column, row].map(|at| ((at as f32 + 0.3 * random.f32()) / cells as f32 - 0.5) * reach);
        let w = 0.5 + 4.0 * random.f32();
        [[x * w, y * w, 0.5 * w, w], ONE]
    };
    let cell = |x, y| [[x, y], [x + 1, y], [x, y + 1], [x + 1, y], [x, y + 1], [x + 1, y + 1]];
    (0..cells * cells).flat_map(|i| cell(i % cells, i / cells)).map(vertex).collect()
}

#[test]
fn a_mesh_covers_each_pixel_exactly_once() {
    for (cells, reach) in [(70, 2.2), (5, 3.0), (3, 20_000.0)] {
        let mut scene = Scene::new([171, 67]);
        scene.draw(&SUM, DrawState::new(), &mesh(cells, reach));
        scene.color.assert_near(0.0, |_| [1.0; 4]);
    }
}

#[test]
fn triangles_around_the_eye_leave_no_crack() {
    // An octahedron seen from inside: every ray meets one face, and most faces reach behind the eye.
    let axes = [[0.8, 0.3, -0.5], [-0.2, 0.9, 0.3], [0.5, -0.1, 0.8]];
    let corner = |axis: usize, negative: bool| {
        let [x, y, w] = axes[axis].map(|value: f32| if negative { -value } else { value });
        [[0.2 * x, 0.2 * y, 0.5 * w - 0.001, w], ONE]
    };
    let faces: Vec<_> = (0..8).flat_map(|face| [0, 1, 2].map(|axis| corner(axis, face >> axis & 1 == 1))).collect();
    for depth_clamp in [false, true] {
        let mut scene = Scene::new([150, 70]);
        scene.draw(&SUM, DrawState::new().depth_clamp(depth_clamp), &faces);
        scene.color.assert_near(0.0, |_| [1.0; 4]);
    }
}

#[test]
fn centres_on_top_and_left_edges_are_inside() {
    let upper = [([0.5, 0.5], 1.0), ([3.5, 0.5], 1.0), ([3.5, 3.5], 1.0)];
    let lower = [([0.5, 0.5], 2.0), ([0.5, 3.5], 2.0), ([3.5, 3.5], 2.0)];
    let picture = digits(DrawState::new(), &[upper, lower].concat());
    assert_eq!(picture, ["111.....", "211.....", "221.....", "........"]);
}

#[test]
fn culling_follows_the_winding_in_the_picture() {
    let clockwise = [([0.0, 0.0], 1.0), ([20.0, 0.0], 1.0), ([0.0, 20.0], 1.0)];
    let drawn = |state: DrawState| digits(state, &clockwise)[0].starts_with('1');
    let cull = |mode| DrawState::new().cull_mode(mode);
    assert!(drawn(cull(CullMode::Front)) && !drawn(cull(CullMode::Back)));
    assert!(!drawn(cull(CullMode::FrontAndBack)));
    assert!(drawn(cull(CullMode::Back).front_face(FrontFace::Clockwise)));
    assert!(drawn(cull(CullMode::Back).viewport(Viewport::new([0.0, 4.0], [8.0, -4.0]))));
    assert!(!drawn(DrawState::new().rasterizer_discard(true)));
}

#[test]
fn viewport_and_scissor_bound_a_triangle() {
    let large = [([-90.0, -9.0], 1.0), ([90.0, -9.0], 1.0), ([0.0, 90.0], 1.0)];
    let state = DrawState::new().viewport(Viewport::new([1.0, 1.0], [5.0, 9.0])).scissor([-3, 0], [8, 3]);
    assert_eq!(digits(state, &large), ["........", ".1111...", ".1111...", "........"]);
}

#[test]
fn points_are_squares_of_their_size() {
    let points = [([1.5, 0.5], 1.0), ([4.0, 2.0], 2.0), ([7.5, 3.5], 3.0), ([-0.5, 3.0], 4.0)];
    let picture = digits(DrawState::new().topology(Topology::PointList), &points);
    assert_eq!(picture, [".1......", "...22...", "...22.33", "......33"]);
}

#[test]
fn lines_are_widened_along_their_minor_axis() {
    let strip = [([0.0, 0.5], 1.0), ([4.0, 0.5], 1.0), ([12.0, 6.5], 1.0)];
    let picture = digits(DrawState::new().topology(Topology::LineStrip), &strip);
    assert_eq!(picture, ["11111...", ".....1..", "......1.", ".......1"]);
    let wide = DrawState::new().topology(Topology::LineList).line_width(3.0);
    let picture = digits(wide, &[([2.5, -7.0], 2.0), ([2.5, 3.0], 2.0)]);
    assert_eq!(picture, [".222....", ".222....", ".222....", "........"]);
}

#[test]
fn polygon_modes_draw_edges_or_vertices() {
    let triangle = [([0.5, 0.5], 1.0), ([7.5, 0.5], 1.0), ([7.5, 3.5], 1.0)];
    let mode = |mode| digits(DrawState::new().polygon_mode(mode), &triangle);
    assert_eq!(mode(PolygonMode::Point), ["1......1", "........", "........", ".......1"]);
    assert_eq!(mode(PolygonMode::Line), ["22111111", "..11...1", "....11.1", "......1."]);
}

#[test]
fn positions_that_are_not_numbers_draw_nothing() {
    let mut scene = Scene::new([8, 4]);
    for bad in [f32::NAN, f32::INFINITY] {
        for component in 0..4 {
            let mut triangle = whole_frame(0.5, ONE);
            triangle[1][0][component] = bad;
            scene.draw(&SUM, DrawState::new(), &triangle);
        }
    }
    scene.draw(&SUM, DrawState::new(), &[[[0.0; 4], ONE]; 3]);
    scene.color.assert_near(0.0, |_| [0.0; 4]);
}

#[test]
fn extreme_numbers_stay_inside_the_targets() {
    let numbers = [0.0, 1.0, -1.0, 0.3, 1e-42, -1e-20, 7e4, 1e20, -3e38, 3e38, f32::NAN, f32::INFINITY];
    let mut random = fastrand::Rng::with_seed(3);
    let mut pick = move || numbers[random.usize(..numbers.len())];
    let mut scene = Scene::new([9, 7]);
    for round in 0..300 {
        let vertices: Vec<Vertex> = (0..30).map(|_| [[(); 4].map(|()| pick()); 2]).collect();
        let mut state = DrawState::new().topology(Topology::from_vk(round % 6).unwrap()).line_width(pick());
        state = state.polygon_mode(PolygonMode::from_vk(round / 6 % 3).unwrap()).depth_clamp(round % 5 == 0);
        if round % 7 < 3 {
            state = state.viewport(Viewport::new([pick(), pick()], [pick(), pick()]));
        }
        scene.draw(&SUM, state, &vertices);
    }
    assert!(scene.color.pixels().any(|pixel| scene.color.at(pixel) != [0.0; 4]));
}

fn blended(options: &Options) -> GraphicsRoutine {
    let over = Blend::new(BlendFactor::SrcAlpha, BlendOp::Add, BlendFactor::OneMinusSrcAlpha);
    let depth = DepthStencil::new(Format::D32_SFLOAT).depth_test(CompareOp::Less, true);
    let state = pipeline(ColorTarget::new(FLOATS).blend(over, over)).depth_stencil(depth);
    GraphicsRoutine::compile(&PASS_ON, Some(&SHOW), &state, options).unwrap()
}

fn with_depth() -> Scene<'static> {
    Scene::new([141, 45]).with_depth(Format::D32_SFLOAT, 1.0, 0.0)
}

#[test]
fn one_draw_equals_a_draw_for_each_triangle() {
    let (routine, vertices) = (blended(&Options::new()), clutter(600));
    let (mut together, mut apart) = (with_depth(), with_depth());
    together.draw(&routine, DrawState::new(), &vertices);
    apart.with_draw(&routine, DrawState::new(), &vertices, |draw, threads| {
        (0..600).for_each(|index| draw.run(3 * index..3 * index + 3, threads).unwrap());
    });
    assert!(together.color != with_depth().color);
    assert!(together.color == apart.color && together.depth == apart.depth);
}

#[test]
fn the_picture_depends_on_neither_threads_lanes_nor_back_end() {
    let vertices = clutter(2500);
    let cases = [(1, 4), (3, 8), (2, 16), (4, 64), (1, 32), (2, 64)].into_iter().zip(each_backend_in_turn());
    let mut pictures = cases.map(|((threads, lanes), options)| {
        let mut scene = Scene { threads: Threads::new(threads).unwrap(), ..with_depth() };
        scene.draw(&blended(&options.lanes(lanes)), DrawState::new(), &vertices);
        (scene.color, scene.depth)
    });
    let first = pictures.next().unwrap();
    assert!(pictures.all(|other| other == first));
}

#[test]
fn order_holds_across_the_waves_of_a_long_draw() {
    let vertex = vertex_shader("", "value = vec4(gl_InstanceIndex); gl_Position.x += (gl_InstanceIndex & 3) / 2.0;");
    let routine = plain(&vertex, &SHOW);
    let mut scene = Scene { threads: Threads::new(2).unwrap(), ..Scene::new([4, 1]) };
    let triangle = [[0.0, 0.0], [1.0, 0.0], [0.5, 1.0]].map(|place| scene.vertex(place, 0.0, ONE));
    scene.with_draw(&routine, DrawState::new(), &triangle, |draw, threads| {
        draw.instances(0..35_000).run(0..3, threads).unwrap();
    });
    scene.color.assert_near(0.0, |[x, _]| [f64::from(34_996 + x); 4]);
}
