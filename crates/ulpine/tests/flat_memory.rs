//! Dropping a routine frees all of it. This test measures the process, so it has one to itself.
#![cfg(target_os = "linux")]

use ulpine::{Backend, Bindings, ComputeRoutine, Dispatch, Memory, Module, Options};
use ulpine::{Specialization, Threads};
use ulpine_source::{Language, Source, Stage};

/// The bytes of all accessible mappings: the heap, stacks and code.
fn mapped_bytes() -> u64 {
    let size = |line: &str| {
        let (range, permissions) = line.split_once(' ')?;
        let (start, end) = range.split_once('-').filter(|_| !permissions.starts_with("---"))?;
        Some(u64::from_str_radix(end, 16).ok()? - u64::from_str_radix(start, 16).ok()?)
    };
    std::fs::read_to_string("/proc/self/maps").unwrap().lines().filter_map(size).sum()
}

#[test]
fn ten_thousand_rounds_leave_memory_flat() {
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
