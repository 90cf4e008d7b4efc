//! `ulpine render`.

use std::io::Cursor;

use png::{BitDepth, ColorType};

use crate::support::{Folder, last_json, png};

fn fragment(declarations: &str, body: &str) -> Folder {
    let text = format!(
        "layout(location = 0) in vec2 uv; layout(location = 0) out vec4 colour;
        {declarations} void main() {{ {body} }}"
    );
    Folder::new().with_glsl("a.frag", &text)
}

#[test]
fn the_origin_is_top_left_in_both_kinds_of_file() {
    let folder = fragment("", "colour = vec4(uv, floor(gl_FragCoord.xy) / 255);");
    let output = folder.succeeds("render a.frag --size 4x2 -o a.rgba --json --repeat 2");
    assert!(last_json(&output)["run_ms"].is_f64());
    let row = |v, y| [[32, v, 0, y], [96, v, 1, y], [159, v, 2, y], [223, v, 3, y]];
    let expected = [row(64, 0), row(191, 1)].as_flattened().as_flattened().to_vec();
    assert_eq!(folder.read("a.rgba"), expected);

    folder.succeeds("render a.frag --size 4x2 -o a.PNG");
    let mut reader = png::Decoder::new(Cursor::new(folder.read("a.PNG"))).read_info().unwrap();
    let mut pixels = vec![0; 32];
    reader.next_frame(&mut pixels).unwrap();
    assert_eq!((reader.info().size(), pixels), ((4, 2), expected));
}

#[test]
fn a_texture_of_any_colour_type_has_mipmaps() {
    let declarations = "layout(binding = 0) uniform texture2D image;
        layout(binding = 1) uniform sampler linear;";
    let body = "colour = textureLod(sampler2D(image, linear), vec2(0.25, 0.5), floor(gl_FragCoord.x));";
    for (color, depth, data, expected) in [
        (ColorType::Grayscale, BitDepth::One, &[0x80][..], [[255; 4], [128, 128, 128, 255]]),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, &[2, 4, 6, 8], [[2, 2, 2, 4], [4, 4, 4, 6]]),
        (ColorType::Grayscale, BitDepth::Sixteen, &[2, 0, 4, 0], [[2, 2, 2, 255], [3, 3, 3, 255]]),
        (ColorType::Rgba, BitDepth::Eight, &[1, 2, 3, 4, 3, 4, 5, 6], [[1, 2, 3, 4], [2, 3, 4, 5]]),
    ] {
        let folder = fragment(declarations, body).with("t.png", png([2, 1], color, depth, data));
        folder.succeeds("render a.frag --size 2x1 --texture 0:0=t.png -o a.rgba");
        assert_eq!(folder.read("a.rgba"), expected.as_flattened(), "{color:?} {depth:?}");
    }
}

#[test]
fn mistakes_are_explained() {
    let folder = fragment("layout(binding = 3) uniform sampler2D s;", "colour = texture(s, uv);");
    folder.fails("render a.frag", 1, "--texture 0:3=FILE.png");
    folder.fails("render a.frag --texture 0:3=a.frag", 1, "a.frag: not a readable PNG");
    folder.fails("render a.frag --size 0x4", 2, "WxH");
    folder.fails("render a.frag -o a.jpg", 2, ".png or .rgba");
    folder.fails("run a.frag --groups 1", 1, "`ulpine render`");
}

#[test]
fn an_endless_shader_times_out() {
    let folder = fragment("", "colour = vec4(0); while (colour.x >= 0) colour.x += uv.x;");
    folder.fails("render a.frag --timeout 0.05", 1, "timed out");
}
