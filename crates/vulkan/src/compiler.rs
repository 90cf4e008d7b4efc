//! Where a new pipeline gets its code.

use ash::vk;
use ulpine::draw::{GraphicsRoutine, PipelineState};
use ulpine::{Cache, ComputeRoutine, Options, Shader};

use crate::error::Result;

pub struct Compiler<'a> {
    cache: Option<&'a Cache>,
    may_compile: bool,
    /// Whether the application's cache had the code.
    pub was_cached: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(cache: Option<&'a Cache>, may_compile: bool) -> Self {
        Self { cache, may_compile, was_cached: false }
    }

    pub fn compute(&mut self, shader: &Shader, options: &Options) -> Result<ComputeRoutine> {
        self.obtain(|cache| cache.find_compute(shader, options), |cache| cache.compute(shader, options))
    }

    pub fn graphics(
        &mut self,
        vertex: &Shader,
        fragment: Option<&Shader>,
        state: &PipelineState,
        options: &Options,
    ) -> Result<GraphicsRoutine> {
        self.obtain(
            |cache| cache.find_graphics(vertex, fragment, state, options),
            |cache| cache.graphics(vertex, fragment, state, options),
        )
    }

    fn obtain<T>(
        &mut self,
        find: impl FnOnce(&Cache) -> Option<T>,
        compile: impl FnOnce(&Cache) -> ulpine::Result<T>,
    ) -> Result<T> {
        let found = self.cache.and_then(find);
        self.was_cached = found.is_some();
        match found {
            Some(routine) => Ok(routine),
            None if self.may_compile => Ok(compile(self.cache.unwrap_or(&Cache::new(1)))?),
            None => Err(vk::Result::PIPELINE_COMPILE_REQUIRED.into()),
        }
    }
}
