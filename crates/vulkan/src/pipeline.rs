//! Pipelines: ulpine's routines, and Vulkan's fixed-function state in ulpine's terms.

use std::fmt::Debug;
use std::sync::Arc;

use ash::vk;
use ulpine::draw::{Blend, BlendFactor, BlendOp, ColorTarget, CullMode, DepthStencil, DrawState};
use ulpine::draw::{FrontFace, GraphicsRoutine, InputRate, PolygonMode, StencilOp, StencilTest};
use ulpine::draw::{StencilValues, Topology, Viewport};
use ulpine::{ComputeRoutine, Format};

use crate::error::{Error, Result};
use crate::resource::compare_op;

#[derive(Clone)]
pub enum Pipeline {
    Compute(ComputeRoutine),
    Graphics(Arc<GraphicsPipeline>),
}

pub struct GraphicsPipeline {
    pub routine: GraphicsRoutine,
    pub attributes: Vec<Attribute>,
    /// All but what `DynamicState` has.
    pub state: DrawState,
    pub depth_bias: bool,
    pub own_values: DynamicState,
    /// Which of its own values give way to the command buffer's.
    pub dynamic: Vec<vk::DynamicState>,
}

pub struct Attribute {
    pub location: u32,
    pub binding: u32,
    pub offset: u32,
    pub stride: u32,
    pub rate: InputRate,
}

/// The state that either a pipeline or a command sets. Stencil values are front, then back.
#[derive(Default)]
pub struct DynamicState {
    pub viewport: vk::Viewport,
    pub scissor: vk::Rect2D,
    pub line_width: f32,
    pub depth_bias: [f32; 3],
    pub blend_constants: [f32; 4],
    pub depth_bounds: [f32; 2],
    pub compare_masks: [u32; 2],
    pub write_masks: [u32; 2],
    pub references: [u32; 2],
}

impl GraphicsPipeline {
    pub fn draw_state(&self, commanded: &DynamicState) -> DrawState {
        use vk::DynamicState as Which;
        let source = |which| if self.dynamic.contains(&which) { commanded } else { &self.own_values };
        let vk::Viewport { x, y, width, height, min_depth, max_depth } = source(Which::VIEWPORT).viewport;
        let vk::Rect2D { offset, extent } = source(Which::SCISSOR).scissor;
        let [constant, clamp, slope] = if self.depth_bias { source(Which::DEPTH_BIAS).depth_bias } else { [0.0; 3] };
        let [min, max] = source(Which::DEPTH_BOUNDS).depth_bounds;
        let stencil = |face: usize| {
            StencilValues::new(source(Which::STENCIL_REFERENCE).references[face])
                .compare_mask(source(Which::STENCIL_COMPARE_MASK).compare_masks[face])
                .write_mask(source(Which::STENCIL_WRITE_MASK).write_masks[face])
        };
        self.state
            .viewport(Viewport::new([x, y], [width, height]).depth_range(min_depth, max_depth))
            .scissor([offset.x, offset.y], [extent.width, extent.height])
            .line_width(source(Which::LINE_WIDTH).line_width)
            .depth_bias(constant, clamp, slope)
            .blend_constants(source(Which::BLEND_CONSTANTS).blend_constants)
            .depth_bounds(min, max)
            .stencil(stencil(0), stencil(1))
    }
}

/// Converts one of Vulkan's enumerations, or names the value that ulpine lacks.
pub fn supported<T>(from_vk: fn(u32) -> Option<T>, number: i32, name: impl Debug) -> Result<T> {
    from_vk(number as u32).ok_or_else(|| Error::lacking(format!("{name:?}")))
}

macro_rules! convert {
    ($type:ident, $value:expr) => {
        supported($type::from_vk, $value.as_raw() as _, $value)?
    };
}

pub fn primitive_state(
    assembly: &vk::PipelineInputAssemblyStateCreateInfo,
    raster: &vk::PipelineRasterizationStateCreateInfo,
) -> Result<DrawState> {
    Ok(DrawState::new()
        .topology(convert!(Topology, assembly.topology))
        .primitive_restart(assembly.primitive_restart_enable != 0)
        .rasterizer_discard(raster.rasterizer_discard_enable != 0)
        .depth_clamp(raster.depth_clamp_enable != 0)
        .polygon_mode(convert!(PolygonMode, raster.polygon_mode))
        .cull_mode(convert!(CullMode, raster.cull_mode))
        .front_face(convert!(FrontFace, raster.front_face)))
}

pub fn attribute(
    given: &vk::VertexInputAttributeDescription,
    bindings: &[vk::VertexInputBindingDescription],
) -> Result<Attribute> {
    let vk::VertexInputAttributeDescription { location, binding, offset, .. } = *given;
    let buffer = bindings.iter().find(|buffer| buffer.binding == binding);
    let buffer = buffer.ok_or_else(|| Error::misuse(format!("vertex binding {binding} is not described")))?;
    Ok(Attribute { location, binding, offset, stride: buffer.stride, rate: convert!(InputRate, buffer.input_rate) })
}

pub fn color_target(format: Format, given: &vk::PipelineColorBlendAttachmentState) -> Result<ColorTarget> {
    let target = ColorTarget::new(format).write_mask(given.color_write_mask.as_raw());
    if given.blend_enable == 0 {
        return Ok(target);
    }
    Ok(target.blend(
        blend(given.src_color_blend_factor, given.color_blend_op, given.dst_color_blend_factor)?,
        blend(given.src_alpha_blend_factor, given.alpha_blend_op, given.dst_alpha_blend_factor)?,
    ))
}

fn blend(source: vk::BlendFactor, op: vk::BlendOp, destination: vk::BlendFactor) -> Result<Blend> {
    Ok(Blend::new(convert!(BlendFactor, source), convert!(BlendOp, op), convert!(BlendFactor, destination)))
}

pub fn depth_stencil(format: Format, given: &vk::PipelineDepthStencilStateCreateInfo) -> Result<DepthStencil> {
    let mut target = DepthStencil::new(format).depth_bounds_test(given.depth_bounds_test_enable != 0);
    if given.depth_test_enable != 0 {
        target = target.depth_test(compare_op(given.depth_compare_op)?, given.depth_write_enable != 0);
    }
    if given.stencil_test_enable != 0 {
        target = target.stencil_test(stencil_test(&given.front)?, stencil_test(&given.back)?);
    }
    Ok(target)
}

fn stencil_test(face: &vk::StencilOpState) -> Result<StencilTest> {
    Ok(StencilTest::new(compare_op(face.compare_op)?)
        .on_fail(convert!(StencilOp, face.fail_op))
        .on_depth_fail(convert!(StencilOp, face.depth_fail_op))
        .on_pass(convert!(StencilOp, face.pass_op)))
}
