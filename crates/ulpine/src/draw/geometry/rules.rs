//! What a draw's state means for its primitives: their bounds, clip planes, facing and depth bias.

use smallvec::SmallVec;
use wide::f64x4;

use super::clip::{self, Plane};
use super::projection::{Projection, outcode};
use super::{Corner, positions, slopes};
use crate::draw::rect::Rect;
use crate::draw::{CullMode, DrawState, FrontFace, Viewport};
use crate::{Format, Numeric};

/// What setup needs of a draw's state.
#[derive(Clone, Debug)]
pub(in crate::draw) struct Rules {
    pub(super) state: DrawState,
    pub(super) projection: Projection,
    /// The scissor within the frame, which bounds points and lines.
    pub(super) scissor: Rect,
    /// The viewport within that, which bounds triangles.
    pub(super) viewport: Rect,
    /// A primitive is invisible if all its vertices share one of these outcodes.
    pub(super) invisible: u32,
    /// A triangle must be clipped if a vertex has one of these.
    pub(super) must_clip: u32,
    depth_format: Option<Format>,
}

impl Rules {
    pub fn new(state: &DrawState, frame: Rect, depth_format: Option<Format>) -> Self {
        let whole = Viewport::new([0.0; 2], frame.size().map(|size| size as f32));
        let projection = Projection::new(state.viewport.unwrap_or(whole));
        let scissor = Rect::new(state.scissor.0, state.scissor.1).intersection(frame);
        let depth = if state.depth_clamp { 0 } else { outcode::DEPTH };
        Self {
            state: *state,
            projection,
            scissor,
            viewport: projection.pixels().intersection(scissor),
            invisible: outcode::SIDES | depth | outcode::DISTANCES,
            must_clip: outcode::FAR_OUT | depth,
            depth_format,
        }
    }

    /// For a host's rasteriser, which has decided for itself what is visible.
    pub fn without_culling(&self) -> Self {
        let everywhere = Rect { min: [0; 2], max: [u16::MAX.into(); 2] };
        let state = self.state.cull_mode(CullMode::None);
        Self { state, scissor: everywhere, viewport: everywhere, ..self.clone() }
    }

    pub(super) fn planes(&self, sides: [Plane; 4]) -> SmallVec<[Plane; 6]> {
        let depth = if self.state.depth_clamp { &[] } else { &clip::DEPTH_PLANES[..] };
        depth.iter().copied().chain(sides).collect()
    }

    /// Whether a polygon of this signed area faces the front, unless it is culled.
    #[inline]
    pub(super) fn facing(&self, area: i64) -> Option<bool> {
        let front = (area < 0) == (self.state.front_face == FrontFace::CounterClockwise);
        let face = if front { CullMode::Front } else { CullMode::Back };
        (self.state.cull_mode as u32 & face as u32 == 0).then_some(front)
    }

    pub(super) fn depth_bias(&self, corners: &[Corner; 3]) -> f32 {
        let (Some(bias), Some(format)) = (self.state.depth_bias, self.depth_format) else {
            return 0.0;
        };
        let depths = corners.map(|corner| corner.at.depth);
        let [along_x, along_y] = slopes(positions(corners), depths.map(|depth| f64x4::splat(depth.into())));
        let steepest = along_x.abs().max(along_y.abs()).to_array()[0] as f32;
        let step = match format.numeric() {
            Numeric::Sfloat => {
                let deepest = depths.into_iter().fold(0.0, |most, depth| depth.abs().max(most));
                f32::from_bits(deepest.to_bits() & f32::INFINITY.to_bits()) * f32::EPSILON
            }
            // One step of 24 bits can be lost in an `f32`; Vulkan allows two.
            _ => (1.0 / ((1 << format.bits()[0]) - 1) as f32).max(f32::EPSILON),
        };
        let slope = if steepest.is_finite() { steepest * bias.slope } else { 0.0 };
        match slope + step * bias.constant {
            offset if bias.clamp > 0.0 => offset.min(bias.clamp),
            offset if bias.clamp < 0.0 => offset.max(bias.clamp),
            offset => offset,
        }
    }
}
