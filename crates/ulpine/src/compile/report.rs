//! Compiles a shader for a person to look at.

use ulpine_ir::Function;

use super::machine::Machine;
use crate::host::Imports;
use crate::run::with_default_float_mode;
use crate::{Backend, Options, Precision, Result, Shader, Stage, compute, draw};

/// A form in which a shader's code can be printed. The text is for people, and may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Listing {
    /// The lane IR, optimised.
    Ir,
    /// Cranelift's IR. It makes [`Backend::Auto`] choose Cranelift.
    Clif,
    /// Machine instructions.
    Asm,
}

/// What compiling a shader came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The back end that was used.
    pub backend: Backend,
    /// The invocations that run together.
    pub lanes: u32,
    /// The instructions of the optimised lane IR.
    pub instructions: usize,
    /// Each extended instruction's name, a tier that it was lowered at, and how often.
    pub lowered: Vec<(&'static str, Precision, u32)>,
    /// The code, if a [`Listing`] was asked for.
    pub listing: Option<String>,
}

impl Shader {
    /// Compiles the shader to machine code, drops that, and tells what came of it.
    ///
    /// A vertex or fragment shader gets a pipeline state that uses all its inputs and outputs.
    pub fn inspect(&self, options: &Options, listing: Option<Listing>) -> Result<Report> {
        let options = &match (listing, options.backend) {
            (Some(Listing::Clif), Backend::Auto) => options.clone().backend(Backend::Cranelift),
            _ => options.clone(),
        };
        with_default_float_mode(|| {
            let machine = Machine::new(options)?;
            let (function, imports) = stage_function(self, options)?;
            let (function, _) = options.optimize(function, None);
            match options.triple {
                None => drop(machine.compile(&function)?),
                Some(_) => drop(machine.list(&function, Listing::Asm)?),
            }
            let tier = |precision| match precision {
                ulpine_math::Precision::Relaxed => Precision::Relaxed,
                ulpine_math::Precision::Accurate => Precision::Accurate,
                _ => Precision::High,
            };
            let lowered = imports.lowered().iter();
            Ok(Report {
                backend: machine.backend(),
                lanes: function.target().lanes,
                instructions: function.order().len(),
                lowered: lowered.map(|it| (it.name, tier(it.precision), it.count)).collect(),
                listing: listing.map(|form| machine.list(&function, form)).transpose()?,
            })
        })
    }
}

fn stage_function(shader: &Shader, options: &Options) -> Result<(Function, Imports)> {
    match shader.stage() {
        Stage::Compute => {
            compute::build(shader, &compute::usual_options(shader, options), &[]).map(|built| (built.0, built.2))
        }
        _ => draw::build_alone(shader, options),
    }
}
