//! Images that a script cannot describe, in compute shaders.

use ulpine::draw::{Blit, ColorTarget, GraphicsRoutine, PipelineState};
use ulpine::{Bindings, Filter, Format, Image, ImageLayout, Memory, Sampler, Threads};

use crate::draw::fragment_shader;
use crate::support::{bytes, routines, run, words};

#[test]
fn every_sample_of_a_texel_can_be_fetched_written_and_updated() {
    let text = "layout(binding = 1) uniform usampler2DMSArray source;
        layout(binding = 2, r32ui) uniform uimage2DMSArray target;
        layout(local_size_x = 2, local_size_y = 4, local_size_z = 3) in;
        void main() {
            ivec3 id = ivec3(gl_LocalInvocationID), at = ivec3(id.x, 0, id.z);
            imageStore(target, at, id.y, 2 * texelFetch(source, at, id.y));
            imageAtomicAdd(target, at, id.y, imageLoad(target, at, id.y).r + 1);
            data[0] = 10 * textureSamples(source) + imageSamples(target);
        }";
    let layout = ImageLayout::new(Format::R32_UINT, [2, 1, 1], 3, 1).unwrap().with_samples(4).unwrap();
    for routine in routines(text) {
        let (source, mut target) = (bytes(0..24), bytes([0; 24]));
        let mut bindings = Bindings::new();
        bindings.bind(0, 1, (Image::new(&layout, Memory::read_only(&source)).unwrap(), Sampler::new()));
        bindings.bind(0, 2, Image::new(&layout, Memory::new(&mut target)).unwrap());
        assert_eq!(run(&routine, &bindings, [1; 3], 1), [44]);
        assert!(words(&target).into_iter().eq((0..24).map(|texel| 4 * texel + 1)));
    }
}

/// Only the first pair of states is called directly.
#[test]
fn one_routine_serves_images_and_samplers_of_any_state() {
    let text = "layout(binding = 1) uniform sampler2D source;
        void main() { data[0] = uint(round(255 * textureLod(source, vec2(0.5), 0).r)) + 1000 * textureSize(source, 0).x; }";
    let (nearest, linear) = (Sampler::new(), Sampler::new().filter(Filter::Linear, Filter::Linear));
    let cases = [
        (Format::R8_UNORM, 2, linear, 2020),
        (Format::R8_UNORM, 4, linear, 4040),
        (Format::R8_UNORM, 2, nearest, 2030),
        (Format::R8G8_UNORM, 2, linear, 2030),
    ];
    for routine in routines(text) {
        for (format, width, sampler, expected) in cases.into_iter().cycle().take(2 * cases.len()) {
            let layout = ImageLayout::new(format, [width, 1, 1], 1, 1).unwrap();
            let mut bindings = Bindings::new();
            bindings.bind(0, 1, (Image::new(&layout, Memory::read_only(&[10, 30, 50, 70])).unwrap(), sampler));
            assert_eq!(run(&routine, &bindings, [1; 3], 1), [expected], "{format} {sampler:?}");
        }
    }
}

#[test]
fn a_compressed_image_samples_as_its_decoded_texels_and_follows_a_refresh() {
    let text = "layout(binding = 1) uniform sampler2DArray image;
        layout(local_size_x = 64) in;
        void main() {
            uint id = gl_LocalInvocationIndex;
            vec4 color = textureLod(image, vec3(id % 8 / 7.3, id / 8 / 7.3, id % 2), id % 3);
            for (int i = 0; i < 4; i++) data[4 * id + i] = floatBitsToUint(color[i]);
        }";
    let routine = routines(text).last().unwrap();
    let sampler = Sampler::new().filter(Filter::Linear, Filter::Linear);
    let mut rng = fastrand::Rng::with_seed(1);
    for format in [Format::BC5_SNORM_BLOCK, Format::ETC2_R8G8B8A8_SRGB_BLOCK, Format::BC7_UNORM_BLOCK] {
        let layout = ImageLayout::new(format, [13, 6, 1], 2, 3).unwrap();
        let blocks: Vec<u8> = (0..layout.size()).map(|_| rng.u8(..)).collect();
        let (plain, mut bytes) = (layout.decoded(), vec![0; blocks.len()]);
        let mut texels = vec![0; plain.size()];
        for (level, index) in (0..3).flat_map(|level| (0..13 * 6 * 2).map(move |index| (level, index))) {
            let ([width, height, _], size) = (layout.extent(level), plain.format().size());
            let at @ [x, y, _] = [index % width, index / width % height, index / width / height % 2];
            let mut square = [0; 64];
            format.decode_block(&blocks[layout.offset(level, at)..], &mut square);
            let texel = &square[(y % 4 * 4 + x % 4) as usize * size..][..size];
            texels[plain.offset(level, at)..][..size].copy_from_slice(texel);
        }
        let memory = Memory::new(&mut bytes);
        let image = Image::new(&layout, memory).unwrap();
        memory.write(0, &blocks).unwrap();
        image.refresh(&Threads::all()).unwrap();
        let bind = |image| run(&routine, Bindings::new().bind(0, 1, (image, sampler)), [1; 3], 256);
        assert_eq!(bind(image), bind(Image::new(&plain, Memory::read_only(&texels)).unwrap()), "{format}");
    }
}

#[test]
fn decoding_a_region_touches_only_its_blocks() {
    let layout = ImageLayout::new(Format::ASTC_5x4_SRGB_BLOCK, [12, 9, 1], 2, 1).unwrap();
    let (blocks, plain) = (vec![0; layout.size()], layout.decoded());
    let mut texels = vec![0; plain.size()];
    let image = Image::new(&plain, Memory::new(&mut texels)).unwrap();
    image.decode_from(&layout, Memory::read_only(&blocks), 0, [6..11, 4..5, 1..2], &Threads::caller()).unwrap();
    assert!(
        image.decode_from(&layout, Memory::read_only(&blocks[1..]), 0, [0..1, 0..1, 0..1], &Threads::caller()).is_err()
    );
    for (index, texel) in words(&texels).into_iter().enumerate() {
        let inside = index % 12 >= 5 && (9 + 4..9 + 8).contains(&(index / 12));
        assert_eq!(texel, if inside { 0xffff_00ff } else { 0 }, "{index}");
    }
}

#[test]
fn a_compressed_image_is_a_source_but_no_target() {
    let (format, mut red_block, mut texel) = (Format::BC1_RGB_UNORM_BLOCK, bytes([0xf800, 0]), [0; 4]);
    let layout = |format| ImageLayout::new(format, [1; 3], 1, 1).unwrap();
    let compressed = Image::new(&layout(format), Memory::new(&mut red_block)).unwrap();
    let plain = Image::new(&layout(Format::R8G8B8A8_UNORM), Memory::new(&mut texel)).unwrap();
    Blit::new(&compressed, &plain).run(&Threads::caller()).unwrap();
    assert!(Blit::new(&plain, &compressed).run(&Threads::caller()).is_err());
    assert_eq!(texel, [0xff, 0, 0, 0xff]);

    let state = PipelineState::new().color(0, ColorTarget::new(format));
    let refusal = GraphicsRoutine::full_frame(&fragment_shader("", ""), &state, &Default::default()).unwrap_err();
    assert_eq!(refusal.to_string(), "BC1_RGB_UNORM_BLOCK is not a format for a colour target");
}
