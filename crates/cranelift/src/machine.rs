//! The CPUs that code is made for, and listings of it.

use std::sync::OnceLock;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, Triple};
use ulpine_ir::{Function, Target};

use crate::Error;
use crate::lower::lower;

/// A CPU, with the extensions that may be used on it.
#[derive(Clone)]
pub struct Machine {
    pub(crate) isa: OwnedTargetIsa,
}

/// The text that [`Machine::list`] makes. Addresses in it are placeholders.
#[derive(Debug)]
pub struct Listing {
    /// Cranelift's IR.
    pub clif: String,
    /// The machine instructions.
    pub asm: String,
    /// Their length in bytes.
    pub size: usize,
}

impl Machine {
    /// The CPU that this process runs on.
    pub fn host() -> Result<Machine, Error> {
        static HOST: OnceLock<Result<Machine, String>> = OnceLock::new();
        let detect = || Machine::new(cranelift_native::builder()?);
        HOST.get_or_init(detect).clone().map_err(Error::Unsupported)
    }

    /// The CPUs of a target triple: the host if it is its own, or else any AArch64 or an x86-64-v3.
    pub fn for_triple(name: &str) -> Result<Machine, Error> {
        let unsupported = || Error::Unsupported(format!("the target {name:?} is not a triple for x86-64 or AArch64"));
        let triple: Triple = name.parse().map_err(|_| unsupported())?;
        if triple == Triple::host() {
            return Machine::host();
        }
        let mut builder = isa::lookup(triple.clone()).map_err(|_| unsupported())?;
        if triple.architecture == Architecture::X86_64 {
            builder.enable("haswell").map_err(Error::failed)?;
            builder.enable("has_avx").and_then(|()| builder.enable("has_avx2")).map_err(Error::failed)?;
        }
        Machine::new(builder).map_err(Error::Unsupported)
    }

    fn new(builder: isa::Builder) -> Result<Machine, String> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", verify),
            ("unwind_info", "false"),
            // A large frame must not step over the guard page of a fiber's stack.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(|error| error.to_string())?;
        }
        let machine = Machine { isa: builder.finish(settings::Flags::new(flags)).map_err(|error| error.to_string())? };
        match machine.isa.triple().architecture {
            Architecture::X86_64 if !machine.has("has_sse42") => {
                Err("this CPU lacks SSE4.2, which ulpine needs".into())
            }
            Architecture::X86_64 | Architecture::Aarch64(_) => Ok(machine),
            other => Err(format!("ulpine needs x86-64 or AArch64, not {other}")),
        }
    }

    /// What a function with so many lanes is to be built for.
    pub fn target(&self, lanes: u32) -> Target {
        let registers = if self.is_x86() { 16 } else { 32 };
        Target { fma: self.isa.has_native_fma(), values_in_registers: registers * 4 / lanes, ..Target::new(lanes) }
    }

    /// Compiles a function in final form, and returns the code as text.
    pub fn list(&self, function: &Function) -> Result<Listing, Error> {
        let mut context = lower(self, function, &|_| 0x1000_0000_0000);
        let clif = context.func.display().to_string();
        context.set_disasm(true);
        let code =
            context.compile(&*self.isa, &mut ControlPlane::default()).map_err(|error| Error::failed(error.inner))?;
        Ok(Listing { clif, asm: code.vcode.clone().unwrap_or_default(), size: code.code_buffer().len() })
    }

    pub(crate) fn is_x86(&self) -> bool {
        self.isa.triple().architecture == Architecture::X86_64
    }

    fn has(&self, extension: &str) -> bool {
        self.isa.isa_flags().iter().any(|flag| flag.name == extension && flag.as_bool() == Some(true))
    }
}
