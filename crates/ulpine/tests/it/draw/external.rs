//! A host that rasterises for itself.

use ulpine::draw::{Fragments, Quad};

use super::*;

#[test]
fn quads_from_the_hosts_threads_give_the_bits_of_a_draw() {
    let routine = plain(&PASS_ON, &fragment_shader("", "color = value + gl_PrimitiveID;"));
    let mut vertices = [whole_frame(0.0, [5.0; 4]), whole_frame(0.0, [1.0; 4])].concat();
    vertices[4] = [[9.0, -3.0, 0.0, 3.0], [0.3, 7.0, 1.0, -2.0]];
    let (mut ours, mut theirs) = (Scene::new([21, 11]), Scene::new([21, 11]));
    ours.draw(&routine, DrawState::new().scissor([0, 1], [99, 99]), &vertices);
    theirs.with_draw(&routine, DrawState::new(), &vertices, |draw, _| {
        let shaded = draw.shade_vertices(&[3, 4, 5, 0, 1, 2], 0).unwrap();
        assert_eq!(shaded.positions().nth(1), Some(vertices[4][0]));
        let band = |rows: std::ops::Range<u16>| {
            let row = |row| (0..12).map(move |column| Quad::new(column, row, if row == 0 { 0b1100 } else { 0b1111 }));
            let quads: Vec<_> = rows.flat_map(row).collect();
            let both = [Fragments::new([3, 4, 5], &quads), Fragments::new([0, 1, 2], &quads).primitive_id(1)];
            draw.shade_fragments(&shaded, &both).unwrap();
        };
        std::thread::scope(|scope| {
            scope.spawn(|| band(0..3));
            band(3..8);
        });
        let error = draw.shade_fragments(&shaded, &[Fragments::new([0, 1, 6], &[])]).unwrap_err();
        assert_eq!(error.to_string(), "of 6 vertices, none is number 6");
    });
    assert!(ours.color == theirs.color);
}
