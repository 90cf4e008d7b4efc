//! The memory that the rasteriser and the generated routines share.

use wide::f32x4;

use super::PipelineState;

/// The most lanes that a routine has.
pub(super) const MAX_LANES: usize = 64;

/// The most vertices that one call of the vertex routine shades.
pub(super) const VERTEX_RUN: usize = 128;

/// One word for each vertex of a run. The last batch of lanes may reach beyond the run.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Row(pub [u32; VERTEX_RUN + MAX_LANES]);

/// The argument of the vertex routine.
#[repr(C)]
pub(super) struct VertexJob {
    /// [`Row`]s of vertex indices, of instance indices, and of each word of each attribute.
    pub inputs: u64,
    /// [`Row`]s in the order of [`VertexLayout::rows`](super::layout::VertexLayout::rows).
    pub outputs: u64,
    pub count: u32,
    pub base_vertex: u32,
    pub base_instance: u32,
    pub draw_index: u32,
    pub view_index: u32,
}

/// The input rows before those of the attributes.
pub(super) const INDEX_ROWS: usize = 2;

/// What is interpolated over a triangle. A [`Varyings`] for every four inputs follows it.
///
/// Four quantities are linear on the screen. In the order of the arrays here, they are the weights
/// of the second and the third vertex, each times `q`; `q` itself, which is proportional to 1/w; and
/// depth.
#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
pub(super) struct Planes {
    /// The point that distances are measured from, less half a pixel.
    pub origin: [f32; 2],
    pub primitive_id: u32,
    pub front_facing: u32,
    pub at_origin: [f32; 4],
    /// The change from one pixel to the next, along x and along y.
    pub slopes: [[f32; 4]; 2],
    /// What the slopes of the weights lost in rounding. With it, an input that runs from 0 to 1
    /// over the frame is correctly rounded in every pixel.
    pub slope_errors: [[f32; 2]; 2],
    /// 1/w divided by `q`.
    pub scale: f32,
    /// The second and the third vertex's w times `scale`, which undo the perspective of the weights.
    pub linear_scales: [f32; 2],
    /// Zero if `q` is 1 everywhere.
    pub perspective: u32,
}

/// Four inputs at the first vertex, and what the second and the third vertex add to them.
pub(super) type Varyings = [f32x4; 3];

/// Two by two pixels of one triangle.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct PackedQuad {
    /// Of the top left pixel; both are even.
    pub position: [i32; 2],
    /// A bit for each pixel, row by row, and perhaps [`FILLER`].
    pub coverage: u32,
    /// The offset of its [`Planes`] from [`FragmentJob::planes`].
    pub planes: u32,
}

/// Marks the copy of a quad that fills up a batch. It may be drawn again, but must not be counted.
pub(super) const FILLER: u32 = 1 << 4;

/// A row of wholly covered blocks, each the pixels of one batch of lanes.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Span {
    pub start: i32,
    pub end: i32,
    pub y: i32,
}

/// Where the texel (x, y) of a target is: at `base + y * pitch + x * size`, wrapping.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Surface {
    pub base: u64,
    pub pitch: u64,
}

/// The index of the depth and stencil target among the surfaces, after the colour targets.
pub(super) const DEPTH_STENCIL: usize = PipelineState::MAX_COLOR_TARGETS as usize;

/// The argument of the fragment routine.
///
/// If `quads` is zero, it draws the spans of one triangle. Otherwise there is one span, which counts
/// the bytes of whole batches of [`PackedQuad`]s.
#[derive(Clone)]
#[repr(C)]
pub(super) struct FragmentJob {
    pub spans: u64,
    pub spans_end: u64,
    pub quads: u64,
    pub planes: u64,
    pub surfaces: [Surface; DEPTH_STENCIL + 1],
    pub blend_constants: [f32; 4],
    pub depth_clamp: [f32; 2],
    pub depth_bounds: [f32; 2],
    /// Reference, compare mask and write mask, of the front face and of the back.
    pub stencil: [[u32; 3]; 2],
    pub view_index: u32,
    /// Unless this is zero, each lane adds the fragments that pass all tests to its word of `passed`.
    pub counting: u32,
    pub passed: [u32; MAX_LANES],
}

/// How the lanes of the fragment routine map to pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct BatchShape {
    /// The quads that the lanes hold.
    pub quads: usize,
    /// The quads that are shaded: fewer if a subgroup is smaller than a batch.
    pub used_quads: usize,
}

impl BatchShape {
    /// The width and height of a block of a span, if the routine draws spans. Blocks are at most
    /// eight pixels wide, since pixels that are close take the same way through a shader.
    pub fn block(self) -> Option<[i32; 2]> {
        let lanes = 4 * self.quads as i32;
        let width = (lanes / 2).min(8);
        (self.used_quads == self.quads).then_some([width, lanes / width])
    }
}

/// The address of Rust's data, for a routine to read.
pub(super) fn address_of<T>(pointer: *const T) -> u64 {
    pointer.expose_provenance() as u64
}
