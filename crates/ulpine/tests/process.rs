//! What ulpine does to the process that it lives in. These tests measure or limit the process, so they take turns.
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, thread};

use ulpine::{Backend, Bindings, ComputeRoutine, Dispatch, ErrorKind, Format, Image, ImageLayout};
use ulpine::{Memory, Module, Options, Sampler, Specialization, Threads};
use ulpine_source::{Language, Source, Stage};

fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn routine(text: &str, backend: Backend) -> ComputeRoutine {
    let text = format!("#version 450\nlayout(binding = 0) volatile buffer Data {{ uint data[]; }};\n{text}");
    let module = Module::from_bytes(&Source::new(Language::Glsl(Stage::Compute), &text).compile().unwrap()).unwrap();
    let shader = module.shader(None, None, &Specialization::new()).unwrap();
    ComputeRoutine::compile(&shader, &Options::new().backend(backend)).unwrap()
}

/// Runs one workgroup with an image of one white texel in `format`, and returns the first word of the data.
fn run(routine: &ComputeRoutine, format: Format) -> ulpine::Result<u32> {
    let image = Image::new(&ImageLayout::new(format, [1; 3], 1, 1)?, Memory::read_only(&[0xFF; 8]))?;
    let (mut data, mut bindings) = ([0; 4], Bindings::new());
    bindings.bind(0, 0, Memory::new(&mut data)).bind(0, 1, (image, Sampler::new()));
    Dispatch::new(routine, &bindings, [1; 3])?.run(&Threads::caller())?;
    Ok(u32::from_ne_bytes(data))
}

const SAMPLES: &str = "layout(binding = 1) uniform sampler2D image;
    void main() { data[0] = uint(7 * textureLod(image, vec2(0.5), 0).r); }";

/// Runs `work` while the system refuses every new mapping, unless this is an emulator, which ignores the limit.
fn without_memory<T>(work: impl FnOnce() -> T) -> Option<T> {
    // The heap must have room, as a failure there aborts.
    drop(std::hint::black_box(Vec::from_iter((0..1024).map(|_| vec![1u8; 8 << 10]))));
    let mut usual = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the structures outlive the calls.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut usual);
        libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: 0, ..usual });
        let result = memmap2::MmapMut::map_anon(1).is_err().then(work);
        libc::setrlimit(libc::RLIMIT_AS, &usual);
        result
    }
}

#[test]
fn a_run_that_was_refused_memory_can_be_tried_again() {
    let _turn = turn();
    for backend in Backend::available() {
        let routine = routine(SAMPLES, backend);
        assert_eq!(run(&routine, Format::R8_UNORM), Ok(7));
        let Some(refused) = without_memory(|| run(&routine, Format::R16_UNORM)) else { return };
        assert_eq!(refused.unwrap_err().kind(), ErrorKind::OutOfResources, "{backend}");
        assert_eq!(run(&routine, Format::R16_UNORM), Ok(7));
    }
}

#[test]
fn a_run_that_compiles_needs_little_stack() {
    let _turn = turn();
    for backend in Backend::available() {
        let routine = routine(SAMPLES, backend);
        let small = thread::Builder::new().stack_size(64 << 10);
        assert_eq!(small.spawn(move || run(&routine, Format::R8G8_UNORM)).unwrap().join().unwrap(), Ok(7));
    }
}

#[test]
fn the_stacks_of_a_workgroup_take_few_mappings() {
    let _turn = turn();
    let mappings = || fs::read_to_string("/proc/self/maps").unwrap().lines().count();
    let routine =
        routine("layout(local_size_x = 1024) in; void main() { barrier(); data[0] = 1; }", Backend::Cranelift);
    let before = mappings();
    assert_eq!(run(&routine, Format::R8_UNORM), Ok(1));
    assert!(mappings() < before + 16);
}

#[test]
fn the_child_of_a_fork_has_threads() {
    let _turn = turn();
    // qemu cannot start a thread in the child of a process that has several.
    if without_memory(|| ()).is_none() {
        return;
    }
    // Neither workgroup ends until the other has begun, and they are too large to share a batch.
    let text = "layout(local_size_x = 64) in;
        void main() { atomicOr(data[0], 1u << gl_WorkGroupID.x); while (atomicOr(data[0], 0) != 3) {} }";
    let routine = routine(text, Backend::Auto);
    let threads = Threads::new(2).unwrap();
    let meet = || {
        let (mut data, mut bindings) = ([0; 8], Bindings::new());
        bindings.bind(0, 0, Memory::new(&mut data));
        Dispatch::new(&routine, &bindings, [2, 1, 1])?.run(&threads)
    };
    meet().unwrap();
    let mut status = -1;
    // SAFETY: no other thread is in ulpine, and the child ends without returning.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(60);
            libc::_exit(meet().is_err().into());
        }
        libc::waitpid(child, &mut status, 0);
    }
    assert_eq!(status, 0);
}

/// The bytes of all accessible mappings: the heap, stacks and code.
fn mapped_bytes() -> u64 {
    let size = |line: &str| {
        let (range, permissions) = line.split_once(' ')?;
        let (start, end) = range.split_once('-').filter(|_| !permissions.starts_with("---"))?;
        Some(u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?)
    };
    fs::read_to_string("/proc/self/maps").unwrap().lines().filter_map(size).sum()
}

#[test]
fn ten_thousand_rounds_leave_memory_flat() {
    let _turn = turn();
    let text = "#version 450
        layout(local_size_x = 32) in;
        layout(constant_id = 0) const uint ROUND = 0;
        layout(binding = 0) buffer Data { uint data; };
        void main() { data = ROUND; }";
    let spirv = Source::new(Language::Glsl(Stage::Compute), text).compile().unwrap();
    let backends: Vec<_> = Backend::available().collect();
    let round = |number: u32| {
        let module = Module::from_bytes(&spirv).unwrap();
        let shader = module.shader(None, None, &Specialization::new().set(0, number)).unwrap();
        let options = Options::new().backend(backends[number as usize % backends.len()]);
        let routine = ComputeRoutine::compile(&shader, &options).unwrap();
        let (mut data, mut bindings) = ([0; 4], Bindings::new());
        bindings.bind(0, 0, Memory::new(&mut data));
        Dispatch::new(&routine, &bindings, [1; 3]).unwrap().run(&Threads::caller()).unwrap();
        assert_eq!(data, number.to_ne_bytes());
    };
    (0..100).for_each(round);
    let before = mapped_bytes();
    (100..10_100).for_each(round);
    let growth = mapped_bytes().saturating_sub(before);
    assert!(growth < 256 << 10, "memory grew by {growth} bytes");
}
