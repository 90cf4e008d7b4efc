//! A compute shader as callable code.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::shape::Shape;
use super::wrapper;
use crate::bind::overlap;
use crate::compile::{Kernel, Tailor};
use crate::host::Imports;
use crate::run::{on_own_stack, with_default_float_mode};
use crate::{Bindings, Options, Result, Shader};

/// A compiled compute shader, which any number of threads may [`Dispatch`](crate::Dispatch) at
/// once. Clones are cheap; dropping the last one frees the code.
#[derive(Clone, Debug)]
pub struct ComputeRoutine(Arc<Variants>);

/// Loads from a buffer that the shader does not write are merged and moved freely. That is wrong if it writes
/// the same memory through another binding, which only a dispatch shows.
#[derive(Debug)]
struct Variants {
    options: Options,
    usual: Compiled,
    overlapping: OnceLock<Compiled>,
}

#[derive(Debug)]
pub(super) struct Compiled {
    pub kernel: Kernel,
    pub shape: Shape,
    pub imports: Imports,
    pub tailor: Option<Box<Tailor>>,
}

impl ComputeRoutine {
    /// Compiles a shader of the compute stage.
    pub fn compile(shader: &Shader, options: &Options) -> Result<Self> {
        let options = usual_options(shader, options);
        let usual = Compiled::new(shader, &options)?;
        Ok(Self(Arc::new(Variants { options, usual, overlapping: OnceLock::new() })))
    }

    /// The shader that it was compiled from.
    pub fn shader(&self) -> &Shader {
        self.0.usual.imports.shader()
    }

    /// For how many sets of image states it has been compiled again.
    #[cfg(feature = "testing")]
    pub fn times_tailored(&self) -> usize {
        self.0.usual.tailor.as_ref().map_or(0, |tailor| tailor.count())
    }

    pub(super) fn for_bindings(&self, bindings: &Bindings<'_>) -> Result<&Compiled> {
        let Variants { options, usual, overlapping } = &*self.0;
        if !options.disjoint || !overlap::in_bindings(self.shader().interface(), bindings) {
            return Ok(usual);
        }
        if let Some(compiled) = overlapping.get() {
            return Ok(compiled);
        }
        let options = Options { disjoint: false, ..options.clone() };
        let compiled = on_own_stack(|| Compiled::new(self.shader(), &options))?;
        Ok(overlapping.get_or_init(|| compiled))
    }
}

/// The options of the code that most dispatches run.
pub(crate) fn usual_options(shader: &Shader, options: &Options) -> Options {
    Options { disjoint: !overlap::is_likely(shader.interface()), ..options.clone() }
}

impl Compiled {
    fn new(shader: &Shader, options: &Options) -> Result<Self> {
        let start = Instant::now();
        with_default_float_mode(|| {
            let (function, shape, imports) = wrapper::build(shader, options, &[])?;
            let kernel = Kernel::compile(&format!("compute:{}", shader.name()), function, options)?;
            let shader = shader.clone();
            let tailor = Tailor::new(options, start, move |options, known, _| {
                wrapper::build(&shader, options, known).map(|(function, _, imports)| (function, imports))
            });
            let tailor = tailor.filter(|_| !imports.pairs().is_empty());
            Ok(Self { kernel, shape, imports, tailor })
        })
    }
}
