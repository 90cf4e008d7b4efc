//! Graphics state in ulpine's terms.

use ash::vk;
use ulpine::Format;
use ulpine::draw::{Blend, BlendFactor, BlendOp, ColorTarget, CullMode, DepthStencil, DrawState, FrontFace, LogicOp};
use ulpine::draw::{LineMode, PipelineState, PolygonMode, ProvokingVertex, StencilOp, StencilTest, StencilValues};
use ulpine::draw::{Topology, Viewport};

use super::state::{Formats, State};
use crate::error::{Result, convert};
use crate::resource::{self, compare_op};

impl State {
    pub fn for_draw(&self) -> Result<DrawState> {
        let vk::Viewport { x, y, width, height, min_depth, max_depth } = self.viewport;
        let vk::Rect2D { offset, extent } = self.scissor;
        let [constant, clamp, slope] = if self.depth_bias_enable { self.depth_bias } else { [0.0; 3] };
        let [front, back] = [0, 1].map(|face| {
            let values = StencilValues::new(self.references[face]);
            values.compare_mask(self.compare_masks[face]).write_mask(self.write_masks[face])
        });
        let is_bresenham = self.line_mode == vk::LineRasterizationModeKHR::BRESENHAM;
        Ok(DrawState::new()
            .topology(convert!(Topology, self.topology))
            .primitive_restart(self.primitive_restart)
            .viewport(Viewport::new([x, y], [width, height]).depth_range(min_depth, max_depth))
            .scissor([offset.x, offset.y], [extent.width, extent.height])
            .rasterizer_discard(self.rasterizer_discard)
            .depth_clamp(self.depth_clamp)
            .depth_clip(self.depth_clip.unwrap_or(!self.depth_clamp))
            .depth_from_minus_one(self.depth_from_minus_one)
            .provoking_vertex(convert!(ProvokingVertex, self.provoking_vertex))
            .line_mode(if is_bresenham { LineMode::Bresenham } else { LineMode::Rectangular })
            .polygon_mode(convert!(PolygonMode, self.polygon_mode))
            .cull_mode(convert!(CullMode, self.cull_mode))
            .front_face(convert!(FrontFace, self.front_face))
            .depth_bias(constant, clamp, slope)
            .line_width(self.line_width)
            .depth_bounds(self.depth_bounds[0], self.depth_bounds[1])
            .stencil(front, back)
            .blend_constants(self.blend_constants))
    }

    /// State that has no effect is left out, so that it causes no compile.
    pub fn for_routine(&self, formats: &Formats) -> Result<PipelineState> {
        let samples = self.samples.as_raw().max(1);
        let mut state = PipelineState::new()
            .samples(samples)
            .sample_shading(self.sample_shading * samples as f32 > 1.0)
            .sample_mask(self.sample_mask.unwrap_or(u32::MAX))
            .alpha_to_coverage(self.alpha_to_coverage)
            .alpha_to_one(self.alpha_to_one);
        for attribute in self.attributes.iter() {
            state = state.attribute(attribute.location, resource::format(attribute.format)?);
        }
        for (location, format) in formats.colors.iter().enumerate() {
            if let &Some(format) = format {
                state = state.color(location as u32, self.color_target(location, format)?);
            }
        }
        for &(index, location) in self.ordered_inputs.iter() {
            state = state.input_attachment(index, location);
        }
        if self.logic_op_enable {
            state = state.logic_op(convert!(LogicOp, self.logic_op));
        }
        Ok(match formats.depth.or(formats.stencil) {
            Some(format) => state.depth_stencil(self.depth_stencil(format, formats)?),
            None => state,
        })
    }

    fn color_target(&self, location: usize, format: Format) -> Result<ColorTarget> {
        let mask = if self.colors_disabled[location] { 0 } else { self.color_masks[location].as_raw() };
        let target = ColorTarget::new(format).write_mask(mask);
        if !self.blend_enables[location] {
            return Ok(target);
        }
        let equation = &self.blend_equations[location];
        Ok(target.blend(
            blend(equation.src_color_blend_factor, equation.color_blend_op, equation.dst_color_blend_factor)?,
            blend(equation.src_alpha_blend_factor, equation.alpha_blend_op, equation.dst_alpha_blend_factor)?,
        ))
    }

    /// An image may be attached for only one of its aspects.
    fn depth_stencil(&self, format: Format, attached: &Formats) -> Result<DepthStencil> {
        let mut target =
            DepthStencil::new(format).depth_bounds_test(self.depth_bounds_test && attached.depth.is_some());
        if self.depth_test && attached.depth.is_some() {
            target = target.depth_test(compare_op(self.depth_compare)?, self.depth_write);
        }
        if self.stencil_test && attached.stencil.is_some() {
            target = target.stencil_test(stencil_test(&self.stencil_ops[0])?, stencil_test(&self.stencil_ops[1])?);
        }
        Ok(target)
    }
}

fn blend(source: vk::BlendFactor, op: vk::BlendOp, destination: vk::BlendFactor) -> Result<Blend> {
    Ok(Blend::new(convert!(BlendFactor, source), convert!(BlendOp, op), convert!(BlendFactor, destination)))
}

fn stencil_test(face: &vk::StencilOpState) -> Result<StencilTest> {
    Ok(StencilTest::new(compare_op(face.compare_op)?)
        .on_fail(convert!(StencilOp, face.fail_op))
        .on_depth_fail(convert!(StencilOp, face.depth_fail_op))
        .on_pass(convert!(StencilOp, face.pass_op)))
}
