//! Graphics pipelines, which compile again where a command changes state that is part of their code.

use ash::vk::GraphicsPipelineLibraryFlagsEXT as Parts;
use ulpine::draw::{GraphicsRoutine, PipelineState};
use ulpine::{Cache, Options, Shader};

use super::state::{Fields, Formats, State};
use crate::compiler::Compiler;
use crate::error::{Error, Result};

/// How many routines a pipeline keeps beside its first.
const VARIANTS: usize = 64;

/// Some or all parts of a pipeline, not yet compiled.
#[derive(Clone, Default)]
pub struct Library {
    pub parts: Parts,
    pub state: State,
    /// The fields that commands set.
    pub dynamic: Fields,
    pub vertex: Option<Shader>,
    pub fragment: Option<Shader>,
}

impl Library {
    pub fn link(&mut self, other: &Self) {
        let fields = Fields::of_parts(other.parts);
        self.parts |= other.parts;
        self.state.take(fields, &other.state);
        self.dynamic = self.dynamic & !fields | other.dynamic & fields;
        self.vertex = other.vertex.clone().or(self.vertex.take());
        self.fragment = other.fragment.clone().or(self.fragment.take());
    }

    /// Whether no command can make it produce fragments.
    pub fn always_discards(&self) -> bool {
        self.state.rasterizer_discard && !self.dynamic.contains(ash::vk::DynamicState::RASTERIZER_DISCARD_ENABLE)
    }
}

pub struct GraphicsPipeline {
    state: State,
    dynamic: Fields,
    vertex: Shader,
    fragment: Option<Shader>,
    options: Options,
    /// For its own state. Compiling this at once is also what finds the faults of its shaders.
    first: (PipelineState, GraphicsRoutine),
    variants: Cache,
}

impl GraphicsPipeline {
    pub fn compile(library: Library, options: &Options, compiler: &mut Compiler) -> Result<Self> {
        let has_fragments = !library.always_discards();
        let Library { state, dynamic, vertex, fragment, .. } = library;
        let vertex = vertex.ok_or_else(|| Error::misuse("a pipeline has no vertex shader"))?;
        let fragment = fragment.filter(|_| has_fragments);
        let compiled = state.for_routine(&state.formats)?;
        let routine = compiler.graphics(&vertex, fragment.as_ref(), &compiled, options)?;
        let (first, variants) = ((compiled, routine), Cache::new(VARIANTS));
        Ok(Self { state, dynamic, vertex, fragment, options: options.clone(), first, variants })
    }

    /// Sets what is not left to commands.
    pub fn bind(&self, state: &mut State) {
        state.take(!self.dynamic, &self.state);
    }

    /// The code for a state that it has been bound to, and for attachments of these formats.
    pub fn routine(&self, state: &State, formats: &Formats) -> Result<GraphicsRoutine> {
        if (self.dynamic & Fields::COMPILED).is_empty() && *formats == self.state.formats {
            return Ok(self.first.1.clone());
        }
        let compiled = state.for_routine(formats)?;
        if compiled == self.first.0 {
            return Ok(self.first.1.clone());
        }
        Ok(self.variants.graphics(&self.vertex, self.fragment.as_ref(), &compiled, &self.options)?)
    }
}
