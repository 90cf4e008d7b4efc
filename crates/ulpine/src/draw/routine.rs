//! A pair of shaders and their state as callable code.

use std::sync::Arc;
use std::time::Instant;

use ulpine_ir::{Builder, Function, Value};
use ulpine_raster::{Inputs, Pipeline, Program, Stopped, Upright};
use ulpine_spirv::{BuiltIn, Point, Subpass};

use super::PipelineState;
use crate::compile::{Kernel, Tailor};
use crate::host::{self, Imports, Known};
use crate::run::with_default_float_mode;
use crate::{Options, Result, Shader, Stage, Varying};

/// Compiled vertex and fragment stages, like a `VkPipeline`. Any number of threads may
/// [`Draw`](super::Draw) with it at once. Clones are cheap; dropping the last one frees the code.
#[derive(Clone, Debug)]
pub struct GraphicsRoutine(pub(super) Arc<Compiled>);

#[derive(Debug)]
pub(super) struct Compiled {
    pub pipeline: Arc<Pipeline>,
    /// Of the vertex and of the fragment stage. There is none of the first if it draws the full frame.
    pub kernels: [Option<Kernel>; 2],
    /// Of the stages that have a shader.
    pub imports: [Option<Imports>; 2],
    /// Of the fragment stage.
    pub tailor: Option<Box<Tailor>>,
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

    /// Whether the vertex shader chooses the [layer](super::DrawState::layer) of each primitive.
    pub fn chooses_layer(&self) -> bool {
        self.0.pipeline.chooses_layer()
    }

    /// For how many cases its fragment stage has been compiled again.
    #[cfg(feature = "testing")]
    pub fn times_tailored(&self) -> usize {
        self.0.tailor.as_ref().map_or(0, |tailor| tailor.count())
    }

    fn new(
        vertex: Option<&Shader>,
        fragment: Option<&Shader>,
        state: &PipelineState,
        options: &Options,
    ) -> Result<Self> {
        vertex.map_or(Ok(()), |shader| shader.require_stage(Stage::Vertex))?;
        fragment.map_or(Ok(()), |shader| shader.require_stage(Stage::Fragment))?;
        let mut pipeline = Pipeline::new(vertex.map(Shader::interface), fragment.map(Shader::interface), state)?;
        let mut compile = |stage: &str, shader: Option<&Shader>| -> Result<_> {
            let (function, imports) = emit(&mut pipeline, shader, options, &[], None)?;
            let name = format!("{stage}:{}", shader.map_or("none", Shader::name));
            Ok((Some(Kernel::compile(&name, function, options)?), imports))
        };
        let (first, start, second) = with_default_float_mode(|| -> Result<_> {
            let first = if vertex.is_some() { compile("vertex", vertex)? } else { (None, None) };
            Ok((first, Instant::now(), compile("fragment", fragment)?))
        })?;
        let pipeline = Arc::new(pipeline);
        // A ray marcher spends its time where x and y have long been mixed.
        let can_gain = |it: &&Imports| !it.pairs().is_empty() || it.shader().front().longest_uneven_turn() == 0;
        let tailor = second.1.as_ref().filter(can_gain).and_then(|imports| {
            let (pipeline, shader) = (pipeline.clone(), imports.shader().clone());
            Tailor::new(options, start, move |options, known, upright| {
                emit_shader(Pipeline::clone(&pipeline), &shader, options, known, upright)
            })
        });
        let (kernels, imports) = ([first.0, second.0], [first.1, second.1]);
        Ok(Self(Arc::new(Compiled { pipeline, kernels, imports, tailor })))
    }
}

/// The routine of a vertex or fragment shader alone, in a state that leaves none of its work unused.
pub(crate) fn build_alone(shader: &Shader, options: &Options) -> Result<(Function, Imports)> {
    emit_shader(Pipeline::alone(shader.interface()), shader, options, &[], None)
}

fn emit_shader(
    mut pipeline: Pipeline,
    shader: &Shader,
    options: &Options,
    known: &Known,
    upright: Option<Upright>,
) -> Result<(Function, Imports)> {
    let (function, imports) = emit(&mut pipeline, Some(shader), options, known, upright)?;
    Ok((function, imports.expect("there is a shader")))
}

/// The routine of the shader's stage, or without a shader that of the fragment stage.
fn emit(
    pipeline: &mut Pipeline,
    shader: Option<&Shader>,
    options: &Options,
    known: &Known,
    upright: Option<Upright>,
) -> Result<(Function, Option<Imports>)> {
    let (b, size, mut outcome) = (options.builder(shader)?, options.subgroup_size, None);
    let function = match shader {
        None => pipeline.emit_fragment(b, size, None, upright),
        Some(shader) => {
            let program: &mut Program<'_> = &mut |b, inputs| {
                let (outputs, imports) = match host::emit(b, shader, options, known, &mut Fixed(inputs)) {
                    Ok((outputs, imports)) => (Ok(outputs), Ok(imports)),
                    Err(error) => (Err(Stopped), Err(error)),
                };
                outcome = Some(imports);
                outputs
            };
            match shader.stage() {
                Stage::Vertex => pipeline.emit_vertex(b, size, shader.interface(), program),
                _ => pipeline.emit_fragment(b, size, Some((shader.interface(), program)), upright),
            }
        }
    };
    let imports = outcome.transpose()?;
    Ok((function.expect("only the shader can fail"), imports))
}

/// The fixed functions as a shader's stage.
struct Fixed<'a>(&'a mut dyn Inputs);

impl host::Stage for Fixed<'_> {
    fn built_in(&mut self, b: &mut Builder, built_in: BuiltIn, component: u32) -> Value {
        self.0.built_in(b, built_in, component)
    }

    fn input(&mut self, b: &mut Builder, index: usize, input: &Varying) -> Value {
        self.0.input(b, index, input, None)
    }

    fn input_at(&mut self, b: &mut Builder, index: usize, input: &Varying, point: Point) -> Value {
        self.0.input(b, index, input, Some(point))
    }

    fn attachment(&mut self, b: &mut Builder, read: Subpass) -> Option<(Value, [Value; 4])> {
        self.0.attachment(b, read)
    }
}
