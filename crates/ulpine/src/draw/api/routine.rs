//! A pair of shaders and their state as callable code.

use std::sync::Arc;

use ulpine_ir::Function;

use super::PipelineState;
use crate::compile::Kernel;
use crate::draw::abi::BatchShape;
use crate::draw::emit::{FragmentStage, VertexStage};
use crate::draw::layout::VertexLayout;
use crate::host::Imports;
use crate::run::with_default_float_mode;
use crate::{Format, Options, Result, Shader, Stage};

/// Compiled vertex and fragment stages, like a `VkPipeline`. Any number of threads may
/// [`Draw`](super::Draw) with it at once. Clones are cheap; dropping the last one frees the code.
#[derive(Clone, Debug)]
pub struct GraphicsRoutine(pub(super) Arc<Compiled>);

#[derive(Debug)]
pub(in crate::draw) struct Compiled {
    pub state: PipelineState,
    /// Those that the vertex shader reads, by location.
    pub attributes: Vec<(u32, Format)>,
    pub layout: VertexLayout,
    /// None if it draws the full frame.
    pub vertex: Option<(Kernel, Imports)>,
    pub fragment: (Kernel, Option<Imports>),
    pub shape: BatchShape,
}

impl GraphicsRoutine {
    /// Compiles the stages for each other. Without a fragment shader, only depth and stencil are
    /// written. A fragment input that the vertex shader does not write is zero.
    pub fn compile(
        vertex: &Shader,
        fragment: Option<&Shader>,
        state: &PipelineState,
        options: &Options,
    ) -> Result<Self> {
        Self::new(Some(vertex), fragment, state, options)
    }

    /// Compiles a fragment shader that needs no vertex shader: the vertices `0..3` cover the viewport.
    ///
    /// Its input at location 0 is (u, v, 0, 1), where u and v run from 0 at the top left corner to 1
    /// at the bottom right one. All other inputs are zero, and so is depth.
    pub fn full_frame(fragment: &Shader, state: &PipelineState, options: &Options) -> Result<Self> {
        Self::new(None, Some(fragment), state, options)
    }

    fn new(
        vertex: Option<&Shader>,
        fragment: Option<&Shader>,
        state: &PipelineState,
        options: &Options,
    ) -> Result<Self> {
        vertex.map_or(Ok(()), |shader| shader.require_stage(Stage::Vertex))?;
        fragment.map_or(Ok(()), |shader| shader.require_stage(Stage::Fragment))?;
        state.check()?;
        let layout = VertexLayout::new(
            vertex.map(Shader::interface),
            fragment.map_or(&[], Shader::inputs),
            fragment.map(Shader::interface),
        );
        let attributes = vertex.map_or(vec![], |shader| attributes(shader, state));
        let compile = |stage: &str, shader: Option<&Shader>, function: Function| {
            Kernel::compile(&format!("{stage}:{}", shader.map_or("none", Shader::name)), function, options)
        };
        with_default_float_mode(|| {
            let vertex = vertex.map(|shader| -> Result<_> {
                let stage = VertexStage { shader, attributes: &attributes, layout: &layout, options };
                let (function, imports) = stage.emit()?;
                Ok((compile("vertex", vertex, function)?, imports))
            });
            let vertex = vertex.transpose()?;
            let stage = FragmentStage { shader: fragment, state, layout: &layout, options };
            let (function, shape, imports) = stage.emit()?;
            let (fragment, state) = ((compile("fragment", fragment, function)?, imports), state.clone());
            Ok(Self(Arc::new(Compiled { state, attributes, layout, vertex, fragment, shape })))
        })
    }
}

fn attributes(shader: &Shader, state: &PipelineState) -> Vec<(u32, Format)> {
    let is_read = |location| shader.inputs().iter().any(|input| input.location == location);
    let all = state.attributes.iter().map(|(&location, &format)| (location, format));
    all.filter(|&(location, _)| is_read(location)).collect()
}

/// The routine of a vertex or fragment shader alone, in a state that leaves none of its work unused.
pub(crate) fn build_alone(shader: &Shader, options: &Options) -> Result<(Function, Imports)> {
    let (state, interface) = (&PipelineState::for_shader(shader), Some(shader.interface()));
    if shader.stage() == Stage::Vertex {
        let layout = &VertexLayout::new(interface, shader.outputs(), None);
        return VertexStage { shader, attributes: &attributes(shader, state), layout, options }.emit();
    }
    let layout = &VertexLayout::new(None, shader.inputs(), interface);
    let (function, _, imports) = FragmentStage { shader: Some(shader), state, layout, options }.emit()?;
    Ok((function, imports.expect("there is a shader")))
}
