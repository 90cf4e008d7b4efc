//! A function of the lane IR, optimised and made callable.
#![allow(unsafe_code)]

use ulpine_ir::{Builder, Code, Entry, Function, Settings, Target, Unrolling};

use super::machine::Machine;
use super::perf_map;
use crate::compute::needs_own_batches;
#[cfg(feature = "testing")]
use crate::testing::Interpret;
use crate::{Error, Options, Result, Shader};

/// Callable code, which is freed when this is dropped.
#[derive(Debug)]
pub(crate) struct Kernel {
    body: Body,
    scratch_size: usize,
    pub(super) unrolling: Unrolling,
}

#[derive(Debug)]
enum Body {
    Machine(Code),
    #[cfg(feature = "testing")]
    Interpreted(Function),
}

impl Kernel {
    /// `name` is what a profiler shows.
    pub(crate) fn compile(name: &str, function: Function, options: &Options) -> Result<Self> {
        Self::compile_like(name, function, options, None)
    }

    /// The same, with the loops of a `model` unrolled where that can be done.
    pub(super) fn compile_like(
        name: &str,
        function: Function,
        options: &Options,
        model: Option<&Unrolling>,
    ) -> Result<Self> {
        if let Some(triple) = &options.triple {
            return Err(Error::argument(format!("code for {triple:?} can be listed, but not run")));
        }
        let (function, unrolling) = options.optimize(function, model);
        let scratch_size = function.scratch_size().next_multiple_of(64) as usize;
        #[cfg(feature = "testing")]
        if options.interpret.is_some() {
            return Ok(Self { body: Body::Interpreted(function), scratch_size, unrolling });
        }
        let code = Machine::new(options)?.compile(&function)?;
        if options.perf_map {
            // An entry point's name is the module's text, and must not start a line of its own in the map.
            perf_map::record(&format!("ulpine:{}", name.escape_debug()), code.entry as usize, code.size);
        }
        Ok(Self { body: Body::Machine(code), scratch_size, unrolling })
    }

    /// Its machine code, unless it is interpreted.
    pub(crate) fn entry(&self) -> Option<Entry> {
        match &self.body {
            Body::Machine(code) => Some(code.entry),
            #[cfg(feature = "testing")]
            Body::Interpreted(_) => None,
        }
    }

    pub(crate) fn scratch_size(&self) -> usize {
        self.scratch_size
    }

    pub(crate) fn stack_size(&self) -> usize {
        match &self.body {
            Body::Machine(code) => code.stack_size,
            #[cfg(feature = "testing")]
            Body::Interpreted(_) => 0,
        }
    }

    /// # Safety
    ///
    /// `scratch` must be [`scratch_size`](Self::scratch_size) bytes, aligned to 64, that nothing
    /// else uses, and the other arguments those that the function was built for.
    pub(crate) unsafe fn call(&self, scratch: *mut u8, a: u64, b: u64, c: u64) {
        // SAFETY: the caller vouches for the arguments, and `self` keeps the code mapped.
        unsafe {
            match &self.body {
                Body::Machine(code) => (code.entry)(scratch, a, b, c),
                #[cfg(feature = "testing")]
                Body::Interpreted(function) => ulpine_ir::interpret(function, scratch, a, b, c),
            }
        }
    }
}

impl Options {
    /// Starts a function for the chosen back end, with the lanes that suit it and `shader`.
    pub(crate) fn builder(&self, shader: Option<&Shader>) -> Result<Builder> {
        let size = self.subgroup_size;
        if !matches!(size, 4 | 8 | 16 | 32) {
            return Err(Error::argument(format!("the subgroup size {size} is not 4, 8, 16 or 32")));
        }
        let machine = Machine::new(self)?;
        let lanes = self.lanes.unwrap_or(machine.preferred_lanes(shader));
        let target = machine.target(match shader.map(Shader::interface) {
            Some(interface) if interface.uses.subgroups => size,
            // Further lanes would stand idle.
            Some(interface) if needs_own_batches(interface) => {
                lanes.min(interface.workgroup_size.iter().product::<u32>().next_power_of_two())
            }
            _ => lanes,
        });
        #[cfg(feature = "testing")]
        if self.interpret == Some(Interpret::Unoptimized) {
            return Ok(Builder::verbatim(target));
        }
        Ok(Builder::new(target))
    }

    /// `target`, with at most so many registers to a value.
    pub(crate) fn narrowed(&self, target: Target, registers: u32) -> Result<Target> {
        let machine = Machine::new(self)?;
        Ok(machine.target(target.lanes.min(registers * machine.target(1).lanes)))
    }

    pub(super) fn optimize(&self, function: Function, model: Option<&Unrolling>) -> (Function, Unrolling) {
        #[cfg(feature = "testing")]
        if self.interpret == Some(Interpret::Unoptimized) {
            return (ulpine_ir::lower_only(function), Unrolling::default());
        }
        ulpine_ir::optimize_like(function, Settings { drop_zeros: self.drop_zeros }, model)
    }
}
