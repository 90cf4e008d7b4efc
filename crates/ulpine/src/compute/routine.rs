//! A compute shader as callable code.

use std::sync::Arc;

use super::shape::Shape;
use super::wrapper;
use crate::compile::Kernel;
use crate::host::Imports;
use crate::run::with_default_float_mode;
use crate::{Options, Result, Shader};

/// A compiled compute shader, which any number of threads may [`Dispatch`](crate::Dispatch) at
/// once. Clones are cheap; dropping the last one frees the code.
#[derive(Clone, Debug)]
pub struct ComputeRoutine(pub(super) Arc<Compiled>);

#[derive(Debug)]
pub(super) struct Compiled {
    pub kernel: Kernel,
    pub shape: Shape,
    pub imports: Imports,
}

impl ComputeRoutine {
    /// Compiles a shader of the compute stage.
    pub fn compile(shader: &Shader, options: &Options) -> Result<Self> {
        with_default_float_mode(|| {
            let (function, shape, imports) = wrapper::build(shader, options)?;
            let name = format!("compute:{}", shader.name());
            let kernel = Kernel::compile(&name, function, options)?;
            Ok(Self(Arc::new(Compiled { kernel, shape, imports })))
        })
    }

    /// The shader that it was compiled from.
    pub fn shader(&self) -> &Shader {
        self.0.imports.shader()
    }
}
