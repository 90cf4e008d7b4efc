//! Compiling and running compute shaders.

use ulpine::{ComputeRoutine, Dispatch};

use crate::bindings::UlpineBindings;
use crate::boundary::{In, Out, growable};
use crate::result::{UlpineResult, guard};
use crate::shader::{UlpineOptions, UlpineShader};
use crate::threads::{UlpineCancellation, UlpineThreads};

/// A compiled compute shader.
pub struct UlpineComputeRoutine(ComputeRoutine);

/// A compute routine with its bindings checked, and a grid of workgroups.
pub struct UlpineDispatch(Dispatch<'static>);

/// What a dispatch runs.
#[repr(C)]
pub struct UlpineDispatchInfo {
    /// The size of this structure.
    struct_size: usize,
    /// The routine.
    routine: In<UlpineComputeRoutine>,
    /// They must have all that the shader uses.
    bindings: In<UlpineBindings>,
    /// The number of workgroups along x, y and z.
    groups: [u32; 3],
    /// The first workgroup's id, as in `vkCmdDispatchBase`.
    base: [u32; 3],
    /// A flag that stops it, or null.
    cancellation: In<UlpineCancellation>,
}

growable!(UlpineDispatchInfo);

/// Compiles a compute shader. `options` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_compute_routine_create(
    shader: In<UlpineShader>,
    options: In<UlpineOptions>,
    routine: Out<*mut UlpineComputeRoutine>,
) -> UlpineResult {
    routine.create(|| Ok(UlpineComputeRoutine(ComputeRoutine::compile(&shader.get()?.shader, &options.options()?)?)))
}

/// Frees a routine's code.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_compute_routine_destroy(routine: Out<UlpineComputeRoutine>) {
    routine.destroy();
}

/// Prepares a dispatch. It borrows the routine and the bindings: neither change nor destroy them before it.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_dispatch_create(
    info: In<UlpineDispatchInfo>,
    dispatch: Out<*mut UlpineDispatch>,
) -> UlpineResult {
    dispatch.create(|| {
        let info = info.read()?;
        let dispatch = Dispatch::new(&info.routine.get()?.0, &info.bindings.get()?.0, info.groups)?;
        Ok(UlpineDispatch(dispatch.base(info.base)?.cancellation(&info.cancellation.or_never())))
    })
}

/// Runs every workgroup, and returns when all have ended. With null, it uses the calling thread alone.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_dispatch_run(dispatch: In<UlpineDispatch>, threads: In<UlpineThreads>) -> UlpineResult {
    guard(|| Ok(dispatch.get()?.0.run(&threads.or_caller())?))
}

/// Runs `count` workgroups from `first` on the calling thread. They are numbered with x varying fastest.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_dispatch_run_range(dispatch: In<UlpineDispatch>, first: u64, count: u64) -> UlpineResult {
    guard(|| Ok(dispatch.get()?.0.run_range(first..first.saturating_add(count))?))
}

/// Frees a dispatch.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_dispatch_destroy(dispatch: Out<UlpineDispatch>) {
    dispatch.destroy();
}
