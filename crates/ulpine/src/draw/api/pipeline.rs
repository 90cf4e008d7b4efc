//! The state that is compiled into a [`GraphicsRoutine`](super::GraphicsRoutine).

use std::collections::BTreeMap;

use ulpine_spirv::{Scalar, Stage};

use super::{BlendFactor, BlendOp, LogicOp, StencilOp};
use crate::{CompareOp, Error, Format, Result, Shader};

/// The formats and the per-fragment operations that a routine is compiled for.
///
/// All other state is in [`DrawState`](super::DrawState), and can change without compiling.
///
/// ```
/// use ulpine::draw::{Blend, BlendFactor, BlendOp, ColorTarget, DepthStencil, PipelineState};
/// use ulpine::{CompareOp, Format};
///
/// let over = Blend::new(BlendFactor::SrcAlpha, BlendOp::Add, BlendFactor::OneMinusSrcAlpha);
/// let state = PipelineState::new()
///     .attribute(0, Format::R32G32B32_SFLOAT)
///     .color(0, ColorTarget::new(Format::B8G8R8A8_SRGB).blend(over, over))
///     .depth_stencil(DepthStencil::new(Format::D32_SFLOAT).depth_test(CompareOp::Less, true));
/// assert_ne!(state, PipelineState::new());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct PipelineState {
    pub(crate) attributes: BTreeMap<u32, Format>,
    pub(crate) colors: BTreeMap<u32, ColorTarget>,
    pub(crate) depth_stencil: Option<DepthStencil>,
    pub(crate) logic_op: Option<LogicOp>,
    pub(crate) alpha_to_coverage: bool,
    pub(crate) alpha_to_one: bool,
    pub(crate) sample_masked_out: bool,
}

impl PipelineState {
    /// The number of locations that can have a colour target.
    pub const MAX_COLOR_TARGETS: u32 = 8;

    /// No attributes and no targets.
    pub fn new() -> Self {
        Self::default()
    }

    /// A state that leaves none of the shader's work unused: attributes of four 32-bit components
    /// for a vertex shader, targets of four 8-bit components for a fragment shader.
    pub(crate) fn for_shader(shader: &Shader) -> Self {
        let interface = shader.interface();
        if interface.stage == Stage::Vertex {
            return interface.inputs.iter().fold(Self::new(), |state, input| {
                let formats = [Format::R32G32B32A32_UINT, Format::R32G32B32A32_SFLOAT];
                state.attribute(input.location, formats[usize::from(input.is_float())])
            });
        }
        interface.outputs.iter().fold(Self::new(), |state, output| {
            let format = match output.scalar {
                Scalar::Float(_) => Format::R8G8B8A8_UNORM,
                Scalar::Int(_) => Format::R8G8B8A8_SINT,
                _ => Format::R8G8B8A8_UINT,
            };
            state.color(output.location, ColorTarget::new(format))
        })
    }

    /// Feeds the vertex shader's input at `location` from memory of this format.
    /// An input without an attribute is zero.
    pub fn attribute(mut self, location: u32, format: Format) -> Self {
        self.attributes.insert(location, format);
        self
    }

    /// Sends the fragment shader's output at `location` to a target. An output without a target is
    /// dropped, and a target without an output keeps its contents.
    pub fn color(mut self, location: u32, target: ColorTarget) -> Self {
        self.colors.insert(location, target);
        self
    }

    /// Adds a depth and stencil target with its tests.
    pub fn depth_stencil(self, depth_stencil: DepthStencil) -> Self {
        Self { depth_stencil: Some(depth_stencil), ..self }
    }

    /// Replaces blending in all targets. Float and sRGB targets are then simply overwritten.
    pub fn logic_op(self, op: LogicOp) -> Self {
        Self { logic_op: Some(op), ..self }
    }

    /// Drops the fragments whose alpha at location 0 is below one half.
    pub fn alpha_to_coverage(self, alpha_to_coverage: bool) -> Self {
        Self { alpha_to_coverage, ..self }
    }

    /// Replaces the alpha of float outputs with 1.
    pub fn alpha_to_one(self, alpha_to_one: bool) -> Self {
        Self { alpha_to_one, ..self }
    }

    /// A pixel has one sample, so all fragments are dropped unless bit 0 is set.
    pub fn sample_mask(self, mask: u32) -> Self {
        Self { sample_masked_out: mask & 1 == 0, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_color = |format: Format| !format.has_depth() && !format.has_stencil();
        let misused = |format: Format, role: &str| Err(Error::argument(format!("{format} is not a format for {role}")));
        if let Some(&format) = self.attributes.values().find(|&&format| !is_color(format)) {
            return misused(format, "a vertex attribute");
        }
        if let Some(target) = self.colors.values().find(|target| !is_color(target.format)) {
            return misused(target.format, "a colour target");
        }
        if let Some(target) = self.depth_stencil.filter(|target| is_color(target.format)) {
            return misused(target.format, "a depth and stencil target");
        }
        match self.colors.range(Self::MAX_COLOR_TARGETS..).next() {
            None => Ok(()),
            Some((location, _)) => Err(Error::unsupported(format!(
                "a colour target at location {location}: the last is {}",
                Self::MAX_COLOR_TARGETS - 1
            ))),
        }
    }
}

/// The format of a colour target, and how fragments are merged into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct ColorTarget {
    pub(crate) format: Format,
    pub(crate) blend: Option<(Blend, Blend)>,
    pub(crate) write_mask: u32,
}

impl ColorTarget {
    /// A target whose texels are overwritten.
    pub fn new(format: Format) -> Self {
        Self { format, blend: None, write_mask: 0b1111 }
    }

    /// Blends with what is stored. Integer formats ignore it.
    pub fn blend(self, color: Blend, alpha: Blend) -> Self {
        Self { blend: Some((color, alpha)), ..self }
    }

    /// Writes only some components: bits 0 to 3 stand for red, green, blue and alpha.
    pub fn write_mask(self, mask: u32) -> Self {
        Self { write_mask: mask & 0b1111, ..self }
    }
}

/// A blend equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Blend {
    pub(crate) source: BlendFactor,
    pub(crate) op: BlendOp,
    pub(crate) destination: BlendFactor,
}

impl Blend {
    /// The shader's output times `source`, combined with the stored value times `destination`.
    pub fn new(source: BlendFactor, op: BlendOp, destination: BlendFactor) -> Self {
        Self { source, op, destination }
    }
}

/// The format of a depth and stencil target, and its tests.
///
/// A test of an aspect that the format lacks always passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct DepthStencil {
    pub(crate) format: Format,
    pub(crate) depth_test: Option<CompareOp>,
    pub(crate) depth_write: bool,
    pub(crate) bounds_test: bool,
    pub(crate) stencil_test: Option<[StencilTest; 2]>,
}

impl DepthStencil {
    /// A target that is neither tested nor written.
    pub fn new(format: Format) -> Self {
        Self { format, depth_test: None, depth_write: false, bounds_test: false, stencil_test: None }
    }

    /// Keeps the fragments whose depth compares so with the stored one, and stores it if `write`.
    pub fn depth_test(self, compare: CompareOp, write: bool) -> Self {
        let present = self.format.has_depth();
        Self { depth_test: present.then_some(compare), depth_write: present && write, ..self }
    }

    /// Keeps the fragments where the stored depth is within the draw's
    /// [bounds](super::DrawState::depth_bounds).
    pub fn depth_bounds_test(self, enabled: bool) -> Self {
        Self { bounds_test: enabled && self.format.has_depth(), ..self }
    }

    /// Tests and updates stencil, with the draw's [values](super::DrawState::stencil).
    pub fn stencil_test(self, front: StencilTest, back: StencilTest) -> Self {
        Self { stencil_test: self.format.has_stencil().then_some([front, back]), ..self }
    }

    pub(crate) fn is_written(&self) -> bool {
        self.depth_write || self.stencil_test.into_iter().flatten().any(StencilTest::writes)
    }
}

/// The stencil test of one face.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct StencilTest {
    pub(crate) compare: CompareOp,
    pub(crate) fail: StencilOp,
    pub(crate) depth_fail: StencilOp,
    pub(crate) pass: StencilOp,
}

impl StencilTest {
    /// Compares the reference with the stored value, and leaves that as it is.
    pub fn new(compare: CompareOp) -> Self {
        let keep = StencilOp::Keep;
        Self { compare, fail: keep, depth_fail: keep, pass: keep }
    }

    /// What is stored when the stencil test fails.
    pub fn on_fail(self, fail: StencilOp) -> Self {
        Self { fail, ..self }
    }

    /// What is stored when it passes and the depth test fails.
    pub fn on_depth_fail(self, depth_fail: StencilOp) -> Self {
        Self { depth_fail, ..self }
    }

    /// What is stored when both pass.
    pub fn on_pass(self, pass: StencilOp) -> Self {
        Self { pass, ..self }
    }

    pub(crate) fn writes(self) -> bool {
        [self.fail, self.depth_fail, self.pass] != [StencilOp::Keep; 3]
    }
}
