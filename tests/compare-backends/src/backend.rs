//! The back ends behind one face.

use ulpine_cranelift::Machine;
use ulpine_ir::{Code, Function, Target};
use ulpine_x86::Isa;

/// A back end.
#[derive(Clone, Copy, Debug)]
pub enum Backend {
    /// Cranelift, for this CPU.
    Cranelift,
    /// Our own, for an instruction set.
    X86(Isa),
}

/// Every back end that can run here, with every number of lanes that it is used with.
pub fn machines() -> impl Iterator<Item = (Backend, u32)> {
    let wide = Isa::ALL.into_iter().filter(|isa| isa.is_available()).map(Backend::X86);
    wide.chain([Backend::Cranelift]).flat_map(|backend| {
        let counts = [1, 2, 4, 8].map(|registers| registers * backend.lanes());
        counts.into_iter().filter(|&lanes| lanes <= Target::MAX_LANES).map(move |lanes| (backend, lanes))
    })
}

impl Backend {
    /// It need not be able to run here, and can still be [disassembled](Self::disassemble).
    pub const WIDEST: Self = Self::X86(Isa::Avx512);

    /// The lanes of one register.
    pub fn lanes(self) -> u32 {
        match self {
            Backend::Cranelift => 4,
            Backend::X86(isa) => isa.lanes(),
        }
    }

    /// What to build a function for.
    pub fn target(self, lanes: u32) -> Target {
        match self {
            Backend::Cranelift => Machine::host().unwrap().target(lanes),
            Backend::X86(isa) => isa.target(lanes),
        }
    }

    /// Machine code for a function in the final form.
    pub fn compile(self, function: &Function) -> Result<Code, String> {
        match self {
            Backend::Cranelift => ulpine_cranelift::compile(function).map_err(|error| error.to_string()),
            Backend::X86(isa) => ulpine_x86::compile(function, isa).map_err(|error| error.to_string()),
        }
    }

    /// That code as text.
    pub fn disassemble(self, function: &Function) -> String {
        match self {
            Backend::Cranelift => Machine::host().unwrap().list(function).unwrap().asm,
            Backend::X86(isa) => ulpine_x86::disassemble(function, isa).unwrap(),
        }
    }
}
