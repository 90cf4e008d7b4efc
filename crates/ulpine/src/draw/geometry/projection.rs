//! From clip space to the screen, four vertices at a time.

use wide::{f32x4, u32x4};

use crate::draw::each::{both, four};
use crate::draw::rect::Rect;
use crate::draw::{DrawState, Viewport};

/// The steps in a pixel that positions are rounded to.
pub(in crate::draw) const SUBPIXELS: i32 = 1 << DrawState::SUBPIXEL_BITS;

/// Triangles are clipped this many pixels from the origin, so that edge functions fit in 64 bits.
/// Between here and the viewport, the rasteriser's bounds do the work of clipping.
pub(super) const GUARD_BAND: f32 = (1 << 17) as f32;

/// The bits of an outcode, each a way in which a vertex is not plainly visible.
pub(super) mod outcode {
    /// Four bits, for the sides of the view volume.
    pub const SIDES: u32 = 0b1111;
    /// Two bits, for the near and the far plane.
    pub const DEPTH: u32 = 0b11 << 4;
    /// Behind the eye, or half way to the guard band.
    pub const FAR_OUT: u32 = 1 << 6;
    /// The position is infinite or not a number.
    pub const INVALID: u32 = 1 << 7;
    /// The first of the bits for negative clip and cull distances.
    pub const DISTANCE: u32 = 1 << 16;
    /// All of those.
    pub const DISTANCES: u32 = !(DISTANCE - 1);
}

/// A vertex on the screen.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Projected {
    /// In [`SUBPIXELS`].
    pub position: [i32; 2],
    pub depth: f32,
    pub inverse_w: f32,
}

/// The viewport transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct Projection {
    pub scale: [f32; 3],
    pub offset: [f32; 3],
}

impl Projection {
    pub fn new(Viewport { origin, size, depth }: Viewport) -> Self {
        let half = size.map(|size| size / 2.0);
        Self {
            scale: [half[0], half[1], depth[1] - depth[0]],
            offset: [origin[0] + half[0], origin[1] + half[1], depth[0]],
        }
    }

    /// The pixels whose centres are in the viewport.
    pub fn pixels(&self) -> Rect {
        let edge = |side: f32| both(|axis| (self.offset[axis] + side * self.scale[axis].abs() - 0.5).ceil() as i32);
        Rect { min: edge(-1.0), max: edge(1.0) }
    }

    /// Takes x, y, z and w of four vertices. Gives each on the screen, and their outcodes.
    #[inline(always)]
    pub fn project(&self, [x, y, z, w]: [f32x4; 4]) -> ([Projected; 4], u32x4) {
        // Dividing, unlike multiplying by 1/w, puts x = w exactly on the viewport's edge.
        let map = |value: f32x4, axis: usize| value / w * self.scale[axis] + self.offset[axis];
        let screen = [map(x, 0), map(y, 1)];
        let near = |value: f32x4| value.abs().simd_lt(GUARD_BAND / 2.0);
        let conditions = [
            x.simd_lt(-w),
            x.simd_gt(w),
            y.simd_lt(-w),
            y.simd_gt(w),
            z.simd_lt(0.0),
            z.simd_gt(w),
            !(w.simd_gt(0.0) & near(screen[0]) & near(screen[1])),
            (x * 0.0 + y * 0.0 + z * 0.0 + w * 0.0).is_nan(),
        ];
        let mut codes = u32x4::ZERO;
        for (bit, holds) in conditions.iter().enumerate() {
            codes |= holds.to_bits() & u32x4::splat(1 << bit);
        }
        let [x, y] = both(|axis| (screen[axis] * SUBPIXELS as f32).fast_round_int().to_array());
        let (depth, inverse_w) = (map(z, 2).to_array(), (f32x4::ONE / w).to_array());
        let projected = four(|i| Projected { position: [x[i], y[i]], depth: depth[i], inverse_w: inverse_w[i] });
        (projected, codes)
    }

    /// A vertex that has been clipped. Gives nothing for one at the eye, which no plane removes.
    pub fn project_clipped(&self, position: [f32; 4]) -> Option<Projected> {
        let ([projected, ..], _) = self.project(position.map(f32x4::splat));
        let limit = 2 * GUARD_BAND as u32 * SUBPIXELS as u32;
        let in_range = projected.position.iter().all(|value| value.unsigned_abs() <= limit);
        (position[3] > 0.0 && in_range).then_some(projected)
    }
}
