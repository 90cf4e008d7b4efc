//! A shader cannot keep its host's threads, nor change their floating-point mode.
#![allow(unsafe_code)]

use std::arch::asm;
use std::thread;

use ulpine::{Bindings, Cancellation, ComputeRoutine, Dispatch, ErrorKind, Memory, Threads};

use crate::support::{backends, routines, run, shader};

/// Cancels once the shader has set `data[0]`, so that the run is certainly under way.
fn cancel_midway(text: &str, groups: [u32; 3]) {
    for routine in routines(text) {
        let mut data = [0; 8];
        let (memory, cancellation) = (Memory::new(&mut data), Cancellation::new());
        let mut bindings = Bindings::new();
        bindings.bind(0, 0, memory);
        let dispatch = Dispatch::new(&routine, &bindings, groups).unwrap();
        let result = thread::scope(|scope| {
            let run = scope.spawn(|| dispatch.cancellation(&cancellation).run(&Threads::all()));
            let mut started = [0];
            while started == [0] && !run.is_finished() {
                thread::yield_now();
                memory.read(0, &mut started).unwrap();
            }
            cancellation.cancel();
            run.join().unwrap()
        });
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn an_endless_loop_is_cancelled() {
    cancel_midway("void main() { data[0] = 1; while (data[1] == 0) {} }", [100, 1, 1]);
}

#[test]
fn an_endless_loop_around_a_barrier_is_cancelled() {
    let text = "layout(local_size_x = 128) in;
        void main() { data[0] = 1; while (data[1] == 0) barrier(); }";
    cancel_midway(text, [100, 1, 1]);
}

#[test]
fn an_enormous_dispatch_is_cancelled() {
    cancel_midway("void main() { data[0] = 1; }", [Dispatch::MAX_GROUPS, 1 << 20, 1]);
    cancel_midway("void main() { data[0] = 1; }", [1, Dispatch::MAX_GROUPS, 1 << 20]);
}

#[cfg(target_arch = "x86_64")]
mod mode {
    /// Rounds toward zero and flushes subnormals.
    pub const UNUSUAL: u64 = 0xFFC0;

    pub fn replace(new: u64) -> u64 {
        let mut old = 0u64;
        // SAFETY: the test does no arithmetic of its own in the unusual mode.
        unsafe { super::asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &new) };
        old
    }
}

#[cfg(target_arch = "aarch64")]
mod mode {
    /// Rounds toward zero and flushes subnormals.
    pub const UNUSUAL: u64 = 0b111 << 22;

    pub fn replace(new: u64) -> u64 {
        let old;
        // SAFETY: the test does no arithmetic of its own in the unusual mode.
        unsafe { super::asm!("mrs {}, fpcr", "msr fpcr, {}", out(reg) old, in(reg) new) };
        old
    }
}

#[test]
fn the_hosts_float_mode_neither_matters_nor_changes() {
    let shader = shader(
        "void main() {
            float zero = float(data[0]), three = 3;
            data[0] = floatBitsToUint(1 / (zero + 3));
            data[1] = floatBitsToUint(1 / three);
            data[2] = floatBitsToUint(uintBitsToFloat(data[2] + 0x800000) * 0.5);
        }",
    );
    for options in backends() {
        let usual = mode::replace(mode::UNUSUAL);
        let routine = ComputeRoutine::compile(&shader, &options);
        let data = routine.map(|routine| run(&routine, &Bindings::new(), [1; 3], 3));
        assert_eq!(mode::replace(usual), mode::UNUSUAL);
        assert_eq!(data.unwrap(), [0x3EAA_AAAB, 0x3EAA_AAAB, 0x40_0000]);
    }
}
