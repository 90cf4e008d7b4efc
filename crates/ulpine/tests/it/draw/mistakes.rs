//! What a wrong or endless draw comes to.

use ulpine::draw::{DepthStencil, IndexType};
use ulpine::{Cancellation, ErrorKind};

use super::*;

#[test]
fn a_state_that_cannot_be_drawn_is_named() {
    let message = |state| GraphicsRoutine::full_frame(&SHOW, &state, &Options::new()).unwrap_err().to_string();
    let color = |location, format| PipelineState::new().color(location, ColorTarget::new(format));
    assert_eq!(message(color(0, Format::D16_UNORM)), "D16_UNORM is not a format for a colour target");
    assert_eq!(message(color(8, FLOATS)), "a colour target at location 8: the last is 7");
    let depth = PipelineState::new().depth_stencil(DepthStencil::new(Format::R8_UNORM));
    assert_eq!(message(depth), "R8_UNORM is not a format for a depth and stencil target");
}

#[test]
fn targets_and_buffers_are_checked_before_anything_runs() {
    let (routine, bindings) = (plain(&PASS_ON, &SHOW), Bindings::new());
    let message = |targets: Targets<'_>| {
        let draw = Draw::new(&routine, &bindings, &targets, &DrawState::new());
        draw.and_then(|draw| draw.run(0..3, &Threads::caller())).unwrap_err().to_string()
    };
    let [mut right, mut wrong] = [FLOATS, Format::R8_UNORM].map(|format| Picture::new(format, [4, 4], [0.0; 4]));
    let frame = |width| Targets::new([width, 4]);
    assert_eq!(message(frame(4)), "colour target 0 has no image");
    assert_eq!(message(frame(5).color(0, &right.image())), "colour target 0 is 4x4, in a frame of 5x4");
    assert!(message(frame(4).color(0, &wrong.image())).ends_with("but its image is R8_UNORM"));
    let read_only = Image::new(&right.layout, Memory::read_only(&right.bytes)).unwrap();
    assert_eq!(message(frame(4).color(0, &read_only)), "colour target 0 is in read-only memory");
    assert!(message(frame(4).color(0, &right.image())).ends_with("at location 0 has no memory"));

    Scene::new([4, 4]).with_draw(&routine, DrawState::new(), &[], |draw, threads| {
        let error = draw.indices(Memory::read_only(&[0; 7]), IndexType::U16, 0).run(1..4, threads);
        assert_eq!(error.unwrap_err().to_string(), "the draw reads indices 1..4, but the index buffer has 3");
    });
}

#[test]
fn an_endless_loop_in_either_stage_can_be_cancelled() {
    let vertex = vertex_shader("", "while (value.x > 0) value.y += 1;");
    let routine = plain(&vertex, &fragment_shader("", "color = value; while (color.y > 0) color.z += 1;"));
    for value in [[1.0; 4], [0.0, 1.0, 0.0, 0.0]] {
        Scene::new([300, 40]).with_draw(&routine, DrawState::new(), &whole_frame(0.0, value), |draw, _| {
            let cancellation = Cancellation::new();
            let draw = draw.cancellation(&cancellation);
            std::thread::scope(|scope| {
                let run = scope.spawn(|| draw.run(0..3, &Threads::new(2).unwrap()));
                std::thread::sleep(std::time::Duration::from_millis(20));
                cancellation.cancel();
                assert_eq!(run.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
            });
        });
    }
}
