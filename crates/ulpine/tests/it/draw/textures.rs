//! Image instructions that need quads, or images that a script cannot describe.

use ulpine::{CompareOp, Filter, Sampler};

use super::*;

/// Asserts what each expression gives in a row of four pixels, at `x` = 0 to 3. `image` is of the
/// GLSL type `kind`, and its texels hold 100 * level + 10 * (layer or depth) + column.
#[track_caller]
fn check(kind: &str, layout: ImageLayout, sampler: Sampler, cases: &[(&str, [f64; 4])]) {
    let mut bytes = vec![0; layout.size()];
    for level in 0..layout.levels() {
        let [width, height, depth] = layout.extent(level);
        for index in 0..width * height * depth * layout.layers() {
            let at = [index % width, index / width % height, index / width / height];
            let value = (100 * level + 10 * at[2] + at[0]) as f32;
            bytes[layout.offset(level, at)..][..4].copy_from_slice(&value.to_ne_bytes());
        }
    }
    let mut scene = Scene::new([4, 2]);
    scene.bindings.bind(0, 0, (Image::new(&layout, Memory::read_only(&bytes)).unwrap(), sampler));
    let attachment = if kind == "subpassInput" { ", input_attachment_index = 0" } else { "" };
    let declarations = format!(
        "#extension GL_ARB_sparse_texture2 : enable
        #extension GL_ARB_sparse_texture_clamp : enable
        layout(binding = 0{attachment}) uniform {kind} image;"
    );
    let expressions = (0..4).map(|n| format!("float({})", cases.get(n).map_or("0", |case| case.0)));
    let color = expressions.collect::<Vec<_>>().join(", ");
    let body = format!("vec2 at = gl_FragCoord.xy; float x = floor(at.x); vec4 texel; color = vec4({color});");
    scene.draw(&plain(&PASS_ON, &fragment_shader(&declarations, &body)), DrawState::new(), &whole_frame(0.0, [0.0; 4]));
    let expected = |[x, _]: [u32; 2]| [0, 1, 2, 3].map(|n| cases.get(n).map_or(0.0, |case| case.1[x as usize]));
    scene.color.assert_near(0.01, expected);
}

fn floats(extent: [u32; 3], layers: u32, levels: u32) -> ImageLayout {
    ImageLayout::new(Format::R32_SFLOAT, extent, layers, levels).unwrap()
}

#[test]
fn the_level_follows_derivatives_bias_and_minimum() {
    let cases = [
        ("texture(image, at / 4).r", [100.0, 101.0, 102.0, 103.0]),
        ("texture(image, at / 8, x).r", [0.0, 100.0, 200.0, 300.0]),
        ("textureClampARB(image, at / 4, x).r", [100.0, 101.0, 201.0, 300.0]),
        ("textureQueryLod(image, at / 2).y + textureSize(image, int(x)).x", [10.0, 6.0, 4.0, 3.0]),
    ];
    check("sampler2D", floats([8, 8, 1], 1, 4), Sampler::new(), &cases);
}

#[test]
fn sparse_instructions_find_every_texel_resident() {
    let fetch = "sparseTexelsResidentARB(sparseTexelFetchARB(image, ivec2(at), 1, texel)) ? texel.r : -1";
    check("sampler2D", floats([8, 8, 1], 1, 2), Sampler::new(), &[(fetch, [100.0, 101.0, 102.0, 103.0])]);
}

#[test]
fn references_are_compared_after_projection() {
    let cases = [
        ("texture(image, vec3(at / 4, 1.5))", [0.0, 0.0, 1.0, 1.0]),
        ("textureProj(image, vec4(at, 2, 4))", [0.0, 1.0, 1.0, 1.0]),
        ("dot(textureGather(image, vec2(0.5), x - 0.5), vec4(1))", [4.0, 4.0, 2.0, 0.0]),
    ];
    check("sampler2DShadow", floats([4, 4, 1], 1, 1), Sampler::new().compare(CompareOp::Less), &cases);
}

#[test]
fn every_shape_takes_its_coordinates_in_order() {
    let cube = [
        ("textureLod(image, vec4(x == 0, x == 1, -float(x > 1), x == 3), 0).r", [0.0, 20.0, 50.0, 110.0]),
        ("textureSize(image, 0).z", [2.0; 4]),
    ];
    check("samplerCubeArray", floats([1, 1, 1], 12, 1), Sampler::new(), &cube);
    let rows = [("textureLod(image, vec2(0.75, 3 - x), 0).r", [31.0, 21.0, 11.0, 1.0])];
    check("sampler1DArray", floats([2, 1, 1], 4, 1), Sampler::new(), &rows);
    let volume = [("textureLod(image, vec3(0.5, 0.5, 0.25 + x / 8), 0).r", [0.5, 3.0, 5.5, 8.0])];
    check("sampler3D", floats([2, 2, 2], 1, 1), Sampler::new().filter(Filter::Linear, Filter::Linear), &volume);
}

#[test]
fn an_input_attachment_is_read_at_the_fragment() {
    check("subpassInput", floats([4, 2, 1], 1, 1), Sampler::new(), &[("subpassLoad(image).r", [0.0, 1.0, 2.0, 3.0])]);
}
