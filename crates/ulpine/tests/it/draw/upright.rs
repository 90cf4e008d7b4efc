//! Routines that are tailored to triangles whose inputs follow the axes.

use ulpine::testing::Interpret;

use super::*;

/// Draws on each back end with the first routine and with a tailored one. Returns whether there was any.
#[track_caller]
fn is_tailored_and_the_same(vertex: &Shader, fragment: &Shader, vertices: &[Vertex]) -> bool {
    let tailored = |(options, lanes): (Options, u32)| {
        let [first, second] = [options.clone(), options.tailor_at_once()].map(|options| {
            let state = pipeline(ColorTarget::new(FLOATS));
            let routine = GraphicsRoutine::compile(vertex, Some(fragment), &state, &options.lanes(lanes)).unwrap();
            let mut scene = Scene::new([70, 41]);
            scene.draw(&routine, DrawState::new(), vertices);
            (scene.color, routine.times_tailored() > 0)
        });
        assert!(first.0.pixels().any(|pixel| first.0.at(pixel) != [0.0; 4]));
        assert!(first.0 == second.0, "with {lanes} lanes");
        second.1
    };
    // The interpreter stands in for AVX-512's width where the CPU lacks that.
    let widest = (Options::new().interpret(Interpret::Optimized), 64);
    let outcomes: Vec<bool> = each_backend_in_turn().zip([4, 8, 16, 32]).chain([widest]).map(tailored).collect();
    assert_eq!(outcomes, [outcomes[0]; 5]);
    outcomes[0]
}

/// The corners have bit 0 set on the right and bit 1 at the bottom.
fn rectangle(order: [usize; 6], value: impl Fn([f32; 2]) -> [f32; 4]) -> [Vertex; 6] {
    order.map(|corner| {
        let [x, y] = [corner % 2, corner / 2];
        [[[-0.93, 0.9][x], [-0.8, 0.97][y], 0.5, 1.0], value([x as f32, y as f32])]
    })
}

#[test]
fn a_rectangle_is_upright_in_any_order_of_its_vertices() {
    let shader = fragment_shader("", "color = sin(40 * value) + dFdx(value.y) + gl_FragCoord / 7;");
    for order in [[0, 1, 2, 2, 1, 3], [0, 1, 3, 3, 2, 0], [2, 1, 0, 1, 2, 3]] {
        let vertices = rectangle(order, |[x, y]| [0.3 * x + 0.1, 1.0 - y, 0.7, 0.1 * y]);
        assert!(is_tailored_and_the_same(&PASS_ON, &shader, &vertices), "{order:?}");
    }
}

/// Dropping a term that is zero could change these.
#[test]
fn signs_of_zeros_stay_and_so_do_inputs_that_follow_no_axis() {
    let vertices = rectangle([0, 1, 2, 2, 1, 3], |[x, y]| [-0.0, -1e-45 * y, x + y, -x]);
    assert!(is_tailored_and_the_same(&PASS_ON, &SHOW, &vertices));
}

#[test]
fn every_kind_of_interpolation_is_the_same() {
    let others =
        |way| format!("layout(location = 1) flat {way} float a; layout(location = 2) noperspective {way} vec2 b;");
    let vertex = vertex_shader(&others("out"), "a = given.x + given.y; b = given.yx;");
    let shader = fragment_shader(&others("in"), "color = vec4(a, b, interpolateAtOffset(value.x, vec2(0.25)));");
    let vertices = rectangle([1, 0, 3, 3, 0, 2], |[x, y]| [x, 3.0 * y, 0.0, 0.0]);
    assert!(is_tailored_and_the_same(&vertex, &shader, &vertices));
}

#[test]
fn perspective_and_slanted_sides_keep_the_first_routine() {
    let upright = whole_frame(0.5, [1.0; 4]);
    assert!(is_tailored_and_the_same(&PASS_ON, &SHOW, &upright));
    for changed in [upright[1][0].map(|at| 2.0 * at), [3.0, -1.5, 0.5, 1.0]] {
        assert!(!is_tailored_and_the_same(&PASS_ON, &SHOW, &[upright[0], [changed, [2.0; 4]], upright[2]]));
    }
}
