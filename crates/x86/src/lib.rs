//! The AVX2 and AVX-512 back end: the lane IR in its final form to x86-64 machine code.
//!
//! It decides nothing that changes a result. A routine goes through four stages:
//!
//! 1. `select` picks instructions over virtual registers. A varying value takes one vector
//!    register for every 8 or 16 lanes, and their instructions are interleaved. A uniform integer
//!    is kept in a general register, a uniform float in one vector register.
//! 2. `defer` moves the loads of indices to their uses, and `stagger` lets the registers of a value
//!    run a little behind each other.
//! 3. `allocate` assigns registers in one pass. Debug builds check the outcome symbolically.
//! 4. `emit` encodes the result with iced-x86.

mod allocate;
mod defer;
mod emit;
mod encode;
mod inst;
mod isa;
mod listing;
mod machine;
mod opcode;
mod pool;
mod register;
mod select;
mod stagger;

pub use isa::Isa;
use ulpine_ir::{Code, Function};

/// Why a function was not compiled.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The code could not run here.
    #[error("this machine cannot run {0} code")]
    Unavailable(Isa),
    /// The function has fewer lanes than one register.
    #[error("{0} needs at least {min} lanes", min = .0.lanes())]
    TooFewLanes(Isa),
    /// The system gave no executable memory.
    #[error("cannot map executable memory: {0}")]
    Memory(#[from] std::io::Error),
    /// A bug in the back end.
    #[error("internal error in the x86 back end: {0}")]
    Internal(String),
}

/// Compiles a function in the final form, for this machine to run.
pub fn compile(function: &Function, isa: Isa) -> Result<Code, Error> {
    if !isa.is_available() {
        return Err(Error::Unavailable(isa));
    }
    let image = generate(function, isa)?;
    Ok(Code::map(&image.bytes, image.entry, image.stack_bytes)?)
}

/// The code that [`compile`] makes, as assembly in Intel syntax. It works on any machine.
pub fn disassemble(function: &Function, isa: Isa) -> Result<String, Error> {
    Ok(listing::listing(&generate(function, isa)?))
}

fn generate(function: &Function, isa: Isa) -> Result<emit::Image, Error> {
    if function.target().lanes < isa.lanes() {
        return Err(Error::TooFewLanes(isa));
    }
    let mut program = select::select(function, isa);
    program.remove_dead_code();
    defer::defer_loads(&mut program);
    stagger::stagger(&mut program);
    let allocation = allocate::allocate(&mut program);
    if cfg!(debug_assertions) {
        allocate::check(&program, &allocation).map_err(Error::Internal)?;
    }
    emit::emit(&program, &allocation).map_err(|error| Error::Internal(error.to_string()))
}
