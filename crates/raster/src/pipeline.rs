//! Two shaders linked with their state, and what follows from that for the rasteriser.

use ulpine_image::{CompareOp, Format, Numeric};
use ulpine_spirv::{BuiltIn, Interface, ResourceKind, Sampling, Stage, Uses};

use crate::Error;
use crate::abi::{BatchShape, DEPTH_STENCIL};
use crate::layout::VertexLayout;
use crate::state::{ColorTarget, DepthStencil, PipelineState, StencilTest};

/// All that is known of a draw when it is compiled. Emit its routines before drawing with it.
#[derive(Clone, Debug)]
pub struct Pipeline {
    pub(crate) state: PipelineState,
    /// Those that the vertex shader reads, by location.
    pub(crate) attributes: Vec<(u32, Format)>,
    pub(crate) layout: VertexLayout,
    /// The lanes of the vertex routine. None if one triangle over the frame takes its place.
    pub(crate) vertex_lanes: Option<usize>,
    pub(crate) shape: BatchShape,
    /// Of the fragment shader.
    pub(crate) uses: Uses,
    pub(crate) reads_attachments: bool,
    pub(crate) reads_primitive_id: bool,
    /// Whether the fragment routine is called once for each of several samples.
    pub(crate) per_sample: bool,
    pub(crate) tests: Option<(DepthStencil, Timing)>,
    /// The surfaces that the fragment routine touches, that it changes, and that it replaces wherever a
    /// primitive is: a bit for each.
    pub(crate) used: u16,
    pub(crate) written: u16,
    pub(crate) replaced: u16,
    pub(crate) occlusion: Option<Occlusion>,
}

/// When depth and stencil are tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// Before the shader, and written then.
    Early,
    /// Before it, to skip what is hidden, and again with the writes once it has chosen its fragments.
    Twice,
    /// After it.
    Late,
}

/// A depth test that prefers the lesser of two depths times `sign`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occlusion {
    pub sign: f32,
    /// How far rounding to the format moves a depth at most.
    pub step: f32,
    /// Whether a fragment behind what is stored has no effect at all.
    pub skips_hidden: bool,
    /// Whether nothing stays behind a primitive where it covers.
    pub hides: bool,
}

impl Pipeline {
    /// Links the stages. Without a vertex shader, the vertices `0..3` cover the viewport.
    pub fn new(vertex: Option<&Interface>, fragment: Option<&Interface>, state: &PipelineState) -> Result<Self, Error> {
        state.check()?;
        let layout = VertexLayout::new(vertex, fragment.map_or(&[], |it| &it.inputs), fragment);
        Ok(Self::link(vertex, fragment, state.clone(), layout))
    }

    /// A vertex or fragment shader alone, in a state that leaves none of its work unused.
    pub fn alone(shader: &Interface) -> Self {
        let (state, some) = (PipelineState::for_shader(shader), Some(shader));
        match shader.stage {
            Stage::Vertex => Self::link(some, None, state, VertexLayout::new(some, &shader.outputs, None)),
            _ => Self::link(None, some, state, VertexLayout::new(None, &shader.inputs, some)),
        }
    }

    /// Where among the attributes that the vertex shader reads the one at `location` is.
    pub fn attribute_index(&self, location: u32) -> Option<usize> {
        self.attributes.iter().position(|&(at, _)| at == location)
    }

    /// Whether its state has a colour target at this location, or with none a depth and stencil target.
    pub fn has_target(&self, location: Option<u32>) -> bool {
        location.map_or(self.state.depth_stencil.is_some(), |location| self.state.colors.contains_key(&location))
    }

    /// Whether the vertex shader writes the `Layer` built-in.
    pub fn chooses_layer(&self) -> bool {
        self.layout.layer
    }

    /// The index, the format and the use of each target that the state names: true if it may be written.
    pub(crate) fn targets(&self) -> impl Iterator<Item = (usize, Format, bool)> {
        let colors = self.state.colors.iter().map(|(&location, target)| (location as usize, target.format, true));
        colors.chain(self.state.depth_stencil.map(|target| (DEPTH_STENCIL, target.format, target.is_written())))
    }

    fn link(
        vertex: Option<&Interface>,
        shader: Option<&Interface>,
        state: PipelineState,
        layout: VertexLayout,
    ) -> Self {
        let is_read = |location| vertex.is_some_and(|it| it.inputs.iter().any(|input| input.location == location));
        let attributes = state.attributes.iter().map(|(&at, &format)| (at, format)).filter(|&(at, _)| is_read(at));
        let uses = shader.map(|shader| shader.uses).unwrap_or_default();
        let per_sample = state.samples > 1 && shader.is_some_and(|it| state.sample_shading || asks_for_samples(it));
        let chooses = uses.discard || writes(shader, BuiltIn::SampleMask) || state.alpha_to_coverage;
        let keeps_all = !chooses && layout.clip_distances == 0 && state.sample_mask.trailing_ones() >= state.samples;
        let tests = tests(shader, &state, chooses);

        let has_output = |location| shader.is_some_and(|it| it.outputs.iter().any(|out| out.location == location));
        let colors = |holds: &dyn Fn(&ColorTarget) -> bool| {
            let chosen = state.colors.iter().filter(|&(&location, target)| has_output(location) && holds(target));
            chosen.map(|(location, _)| 1 << location).sum::<u16>()
        };
        let written = colors(&|target| target.written_bits().iter().any(|&bits| bits != 0));
        let replaced = colors(&|target| !target.reads(state.logic_op));
        let depth = |holds: bool| u16::from(holds) << DEPTH_STENCIL;
        let fetched = state.fetched().fold(0, |all, (_, surface, _)| all | 1 << surface);
        let is_attachment = |kind| matches!(kind, ResourceKind::InputAttachment(_));
        Self {
            attributes: attributes.collect(),
            layout,
            vertex_lanes: None,
            shape: BatchShape { quads: 1, used_quads: 1 },
            uses,
            reads_attachments: shader.is_some_and(|it| it.resources.iter().any(|it| is_attachment(it.kind))),
            reads_primitive_id: shader.is_some_and(|it| it.built_in_inputs.contains(&BuiltIn::PrimitiveId)),
            per_sample,
            tests,
            used: written | depth(tests.is_some()) | fetched,
            written: written | depth(tests.is_some_and(|(target, _)| target.is_written())),
            replaced: if keeps_all && tests.is_none() && !per_sample && fetched == 0 { replaced } else { 0 },
            occlusion: tests.and_then(|(target, timing)| Occlusion::new(target, timing, keeps_all)),
            state,
        }
    }
}

impl Occlusion {
    fn new(target: DepthStencil, timing: Timing, keeps_all: bool) -> Option<Self> {
        let sign = match target.depth_test? {
            CompareOp::Less | CompareOp::LessOrEqual => 1.0,
            CompareOp::Greater | CompareOp::GreaterOrEqual => -1.0,
            _ => return None,
        };
        let skips_hidden = timing != Timing::Late && !writes_stencil(target);
        let alone = target.stencil_test.is_none() && !target.bounds_test;
        let step = if target.format.numeric() == Numeric::Sfloat { 0.0 } else { 1.0 / f32::from(u16::MAX) };
        Some(Self { sign, step, skips_hidden, hides: skips_hidden && alone && keeps_all && target.depth_write })
    }
}

fn writes(shader: Option<&Interface>, wanted: BuiltIn) -> bool {
    shader.is_some_and(|shader| shader.built_in_outputs.iter().any(|&(built_in, _)| built_in == wanted))
}

fn writes_stencil(target: DepthStencil) -> bool {
    target.stencil_test.into_iter().flatten().any(StencilTest::writes)
}

fn asks_for_samples(shader: &Interface) -> bool {
    shader.inputs.iter().any(|input| input.sampling == Sampling::Sample)
        || shader.built_in_inputs.iter().any(|it| matches!(it, BuiltIn::SampleId | BuiltIn::SamplePosition))
}

/// The tests, if there are any, and the earliest time for them that no one can tell from Vulkan's.
/// A shader `chooses` if it may drop samples.
fn tests(shader: Option<&Interface>, state: &PipelineState, chooses: bool) -> Option<(DepthStencil, Timing)> {
    let target =
        state.depth_stencil.filter(|it| it.depth_test.is_some() || it.bounds_test || it.stencil_test.is_some())?;
    let Some(interface) = shader else { return Some((target, Timing::Early)) };
    let replaces = writes(shader, BuiltIn::FragDepth) || writes(shader, BuiltIn::FragStencilRef);
    let looks = state.fetched().any(|(_, surface, _)| surface == DEPTH_STENCIL);
    let timing = match () {
        () if interface.early_fragment_tests => Timing::Early,
        () if interface.uses.side_effects || replaces || looks => Timing::Late,
        () if !chooses || !target.is_written() => Timing::Early,
        () if writes_stencil(target) => Timing::Late,
        () => Timing::Twice,
    };
    Some((target, timing))
}
