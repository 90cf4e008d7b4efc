//! What may be bound, what is refused, and the cache's keys.

use ulpine::{Bindings, Cache, ComputeRoutine, Descriptor, Dispatch, Error, ErrorKind, Filter};
use ulpine::{Format, Image, ImageLayout, Memory, Module, Options, Precision, Sampler};
use ulpine::{Specialization, Threads};

use crate::support::{bytes, module, routines, run, shader, words};

fn routine(text: &str) -> ComputeRoutine {
    ComputeRoutine::compile(&shader(text), &Options::new()).unwrap()
}

fn refusal(routine: &ComputeRoutine, bindings: &Bindings<'_>) -> Error {
    Dispatch::new(routine, bindings, [1; 3]).unwrap_err()
}

#[test]
fn a_missing_or_unfit_binding_is_named() {
    let routine = routine(
        "layout(set = 2, binding = 5) buffer Sink { uint word; } sink;
        void main() { sink.word = 1; }",
    );
    let unfit: [(Descriptor<'_>, _); 2] =
        [(Memory::read_only(&[0; 4]).into(), "read-only"), (Sampler::new().into(), "a sampler alone is bound")];
    let error = refusal(&routine, &Bindings::new());
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert!(error.to_string().contains("\"sink\" at 2:5, but nothing is bound"), "{error}");
    for (descriptor, reason) in unfit {
        let error = refusal(&routine, Bindings::new().bind(2, 5, descriptor)).to_string();
        assert!(error.contains("2:5") && error.contains(reason), "{error}");
    }
}

#[test]
fn push_constants_are_required_and_padded_with_zeros() {
    let text = "layout(push_constant) uniform Push { uint pushed[5]; };
        layout(local_size_x = 8) in;
        void main() { data[gl_LocalInvocationIndex] = pushed[gl_LocalInvocationIndex]; }";
    for routine in routines(text) {
        assert!(refusal(&routine, &Bindings::new()).to_string().contains("20 bytes of push"));
        let data = run(&routine, Bindings::new().push_constants(&bytes([7, 8, 9])), [1; 3], 5);
        assert_eq!(data, [7, 8, 9, 0, 0]);
    }
}

#[test]
fn two_bindings_may_alias() {
    let text = "layout(binding = 1) buffer Tail { uint tail[]; };
        void main() { tail[0] = 1; data[1] += 2; tail[0] *= 5; }";
    for routine in routines(text) {
        let mut data = [0; 8];
        let memory = Memory::new(&mut data);
        let mut bindings = Bindings::new();
        bindings.bind(0, 0, memory).bind(0, 1, memory.slice(4..).unwrap());
        Dispatch::new(&routine, &bindings, [1; 3]).unwrap().run(&Threads::caller()).unwrap();
        assert_eq!(words(&data), [0, 15]);
    }
}

#[test]
fn each_lane_may_take_another_buffer_of_an_array() {
    let text = "layout(binding = 1) readonly buffer Parts { uint words[]; } parts[];
        layout(local_size_x = 6) in;
        void main() {
            uint i = gl_LocalInvocationIndex;
            data[i] = parts[nonuniformEXT(i)].words[0] + 100 * parts[nonuniformEXT(i)].words.length();
        }";
    let (one, two) = (bytes([1]), bytes([2, 3]));
    let [one, two] = [&one, &two].map(|bytes| Descriptor::from(Memory::read_only(bytes)));
    let mut bindings = Bindings::new();
    bindings.bind_array(0, 1, [two.clone(), Descriptor::null(), one, two]);
    for routine in routines(text) {
        assert_eq!(run(&routine, &bindings, [1; 3], 6), [202, 0, 101, 202, 0, 0]);
    }
}

#[test]
fn one_instruction_samples_images_of_many_formats_with_many_samplers() {
    let text = "layout(binding = 1) uniform texture2D images[4];
        layout(binding = 2) uniform sampler samplers[2];
        layout(local_size_x = 8) in;
        void main() {
            uint i = gl_LocalInvocationIndex;
            float red = textureLod(nonuniformEXT(sampler2D(images[i / 2], samplers[i % 2])),
                                   vec2(0.625, 0.5), 0).r;
            data[i] = uint(100 * red + 0.5);
        }";
    let floats = bytes([4f32, 8.0].map(f32::to_bits));
    let texels: [(_, &[u8]); 3] =
        [(Format::R8_UNORM, &[0, 255]), (Format::R8G8_UNORM, &[255, 9, 0, 9]), (Format::R32_SFLOAT, &floats)];
    let images = texels.map(|(format, texels)| {
        let layout = ImageLayout::new(format, [2, 1, 1], 1, 1).unwrap();
        Image::new(&layout, Memory::read_only(texels)).unwrap()
    });
    let samplers = [Sampler::new(), Sampler::new().filter(Filter::Linear, Filter::Linear)];
    let mut bindings = Bindings::new();
    bindings.bind_array(0, 1, images).bind_array(0, 2, samplers);
    for routine in routines(text) {
        assert_eq!(run(&routine, &bindings, [1; 3], 8), [100, 75, 0, 25, 800, 700, 0, 0]);
    }
}

#[test]
#[allow(unsafe_code)]
fn device_addresses_run_only_when_allowed() {
    let text = "layout(buffer_reference) buffer Word { uint word; };
        layout(push_constant) uniform Push { Word pointer; };
        void main() { data[0] = pointer.word; }";
    let word = 42u32;
    let address = (&raw const word).expose_provenance() as u64;
    for routine in routines(text) {
        let mut bindings = Bindings::new();
        bindings.bind(0, 0, Descriptor::null()).push_constants(&address.to_ne_bytes());
        assert_eq!(refusal(&routine, &bindings).kind(), ErrorKind::Unsupported);
        // SAFETY: the shader only reads `word`.
        unsafe { bindings.allow_device_addresses() };
        assert_eq!(run(&routine, &bindings, [1; 3], 1), [42]);
    }
}

#[test]
fn the_cache_tells_routines_apart_by_contents_specialisation_and_options() {
    let text = "layout(constant_id = 0) const uint N = 1; void main() { data[0] = N; }";
    let cache = Cache::new(3);
    let get = |module: &Module, n: u32, options: &Options| {
        let shader = module.shader(None, None, &Specialization::new().set(0, n)).unwrap();
        let routine = cache.compute(&shader, options).unwrap();
        assert_eq!(run(&routine, &Bindings::new(), [1; 3], 1), [n]);
        routine
    };
    // Handles of one routine lend out the very same shader.
    let same = |a: &ComputeRoutine, b: &ComputeRoutine| std::ptr::eq(a.shader(), b.shader());
    let (module, twin, options) = (module(text), module(text), Options::new());
    let first = get(&module, 5, &options);
    assert!(same(&first, &get(&twin, 5, &options)));
    assert!(!same(&first, &get(&module, 6, &options)));
    assert!(!same(&first, &get(&module, 5, &options.clone().precision(Precision::High))));
    get(&module, 7, &options);
    assert!(!same(&first, &get(&module, 5, &options)), "the oldest should have been evicted");
}

#[test]
fn wrong_options_and_sizes_are_errors() {
    let shader = shader("void main() {}");
    let foreign = Options::new().target_triple("aarch64-unknown-linux-gnu");
    for options in [Options::new().subgroup_size(12), foreign] {
        let error = ComputeRoutine::compile(&shader, &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    }
    let routine = ComputeRoutine::compile(&shader, &Options::new()).unwrap();
    for groups in [[u32::MAX, 1, 1], [Dispatch::MAX_GROUPS; 3]] {
        assert!(Dispatch::new(&routine, &Bindings::new(), groups).is_err());
    }
    assert!(Threads::new(0).is_err());
}

#[test]
fn every_handle_crosses_threads() {
    fn shared<T: Send + Sync>(_: &T) {}
    let (routine, bindings) = (routine("void main() {}"), Bindings::new());
    let dispatch = Dispatch::new(&routine, &bindings, [2, 3, 4]).unwrap();
    shared(&(&routine, &bindings, &dispatch, Cache::new(1), Threads::caller(), Options::new()));
    assert_eq!(dispatch.workgroups(), 24);
}
