//! Routines that are compiled again for the states of their images.

use ulpine::draw::{ColorTarget, Draw, DrawState, GraphicsRoutine, PipelineState, Targets};
use ulpine::testing::Interpret;
use ulpine::{
    AddressMode, Bindings, ComputeRoutine, Filter, Format, Image, ImageLayout, Memory, Options, Sampler, Threads,
};

use crate::draw::fragment_shader;
use crate::support::{backends, run, shader};

const SOURCE: &str = "layout(binding = 1) uniform sampler2D source;";

fn texels() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(5);
    // Without the top bits, every float is finite.
    std::iter::repeat_with(|| rng.u8(..64)).take(5 * 4 * 16).collect()
}

fn bind<'a>(format: Format, sampler: Sampler, texels: &'a [u8]) -> Bindings<'a> {
    let layout = ImageLayout::new(format, [5, 4, 1], 1, 1).unwrap();
    let mut bindings = Bindings::new();
    bindings.bind(0, 1, (Image::new(&layout, Memory::read_only(texels)).unwrap(), sampler));
    bindings
}

fn states() -> impl Iterator<Item = (Format, Sampler)> {
    let formats = [Format::R8G8B8A8_UNORM, Format::R8_SRGB, Format::R16G16B16A16_SFLOAT];
    let sampler = |filter, mode| Sampler::new().filter(filter, filter).address([mode; 3]);
    let samplers = [
        sampler(Filter::Nearest, AddressMode::ClampToBorder),
        sampler(Filter::Linear, AddressMode::ClampToEdge),
        sampler(Filter::Linear, AddressMode::Repeat),
    ];
    formats.into_iter().flat_map(move |format| samplers.map(|sampler| (format, sampler)))
}

/// The first routine, and one that is tailored before it runs.
fn both(text: &str, options: Options) -> [ComputeRoutine; 2] {
    let shader = shader(&format!("{SOURCE} {text}"));
    [options.clone(), options.tailor_at_once()].map(|options| ComputeRoutine::compile(&shader, &options).unwrap())
}

#[test]
fn each_state_has_its_own_code_up_to_a_limit_and_the_same_results() {
    let text = "layout(local_size_x = 40) in;
        void main() {
            uint id = gl_LocalInvocationIndex;
            vec4 sum = textureLod(source, vec2(0.3), 0);
            for (uint i = 0; i < id % 5; i++) {
                if (id % 3 != i) sum += textureLod(source, vec2(id, i) / 17 - 0.4, 0) - texelFetch(source, ivec2(i, id), 0);
            }
            for (int i = 0; i < 4; i++) data[4 * id + i] = floatBitsToUint(sum[i]);
        }";
    let texels = texels();
    // The interpreter stands in for AVX-512's width where the CPU lacks that.
    for options in backends().chain([Options::new().interpret(Interpret::Optimized).lanes(64)]) {
        let [first, tailored] = both(text, options);
        for (format, sampler) in states() {
            let bindings = bind(format, sampler, &texels);
            assert_eq!(
                run(&tailored, &bindings, [1; 3], 160),
                run(&first, &bindings, [1; 3], 160),
                "{format} {sampler:?}"
            );
        }
        assert_eq!((states().count(), tailored.times_tailored()), (9, 8));
    }
}

#[test]
fn a_component_that_the_format_lacks_is_no_constant() {
    let text =
        "void main() { data[0] = uint(isnan(textureLod(source, vec2(0.5), 0).g * (1 / uintBitsToFloat(data[1])))); }";
    let texels = texels();
    for routine in backends().flat_map(|options| both(text, options)) {
        assert_eq!(run(&routine, &bind(Format::R8_UNORM, Sampler::new(), &texels), [1; 3], 2), [1, 0]);
    }
}

/// The first routine unrolls this loop, and so drops the product with its first counter.
#[test]
fn both_routines_drop_the_same_zeros() {
    let text = "void main() {
        float sum = 0;
        for (int i = 0; i < 4; i++) sum += i * (textureLod(source, vec2(0.1 * i), 0).r / uintBitsToFloat(data[1]));
        data[0] = uint(isinf(sum));
    }";
    let bindings = bind(Format::R8_UNORM, Sampler::new().filter(Filter::Linear, Filter::Linear), &[9; 20]);
    for options in backends() {
        let routines = both(text, options);
        assert_eq!(routines.each_ref().map(|routine| run(routine, &bindings, [1; 3], 2)), [[1, 0]; 2]);
        assert_eq!(routines[1].times_tailored(), 1);
    }
}

#[test]
fn a_busy_routine_is_tailored_by_itself() {
    let [routine, _] = both("void main() { data[0] = uint(255 * textureLod(source, vec2(0), 0).r); }", Options::new());
    let bindings = bind(Format::R8_UNORM, Sampler::new(), &[77; 20]);
    for _ in 0..100_000 {
        assert_eq!(run(&routine, &bindings, [1000, 1, 1], 1), [77]);
        if routine.times_tailored() == 1 {
            return;
        }
    }
    panic!("it has never been tailored");
}

#[test]
fn a_picture_is_the_same_from_both_routines() {
    let body = "color = texture(source, 2 * value.xy - 0.5);
        if (color.r > 0.1) color += textureOffset(source, value.yx, ivec2(1, -1));
        if (value.x + value.y > 1.7) discard;";
    let shader = fragment_shader(SOURCE, body);
    let (texels, format) = (texels(), Format::R32G32B32A32_SFLOAT);
    let layout = ImageLayout::new(format, [37, 21, 1], 1, 1).unwrap();
    let state = PipelineState::new().color(0, ColorTarget::new(format));
    let picture = |options: &Options, bindings: &Bindings<'_>| {
        let (routine, mut pixels) =
            (GraphicsRoutine::full_frame(&shader, &state, options).unwrap(), vec![0; layout.size()]);
        let targets = Targets::new([37, 21]).color(0, &Image::new(&layout, Memory::new(&mut pixels)).unwrap());
        Draw::new(&routine, bindings, &targets, &DrawState::new()).unwrap().run(0..3, &Threads::all()).unwrap();
        pixels
    };
    let backends: Vec<_> = backends().collect();
    for (options, (format, sampler)) in backends.into_iter().cycle().zip(states()) {
        let bindings = bind(format, sampler, &texels);
        let first = picture(&options, &bindings);
        assert!(first.iter().any(|&byte| byte != 0));
        assert!(first == picture(&options.tailor_at_once(), &bindings), "{format} {sampler:?}");
    }
}
