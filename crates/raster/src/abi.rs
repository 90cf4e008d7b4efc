//! The memory that the rasteriser and the generated routines share.

use std::ops::Range;

use ulpine_image::Format;
use wide::{f32x4, u32x4};

use crate::rect::TILE;
use crate::state::PipelineState;

/// The most lanes that a routine has.
pub(crate) const MAX_LANES: usize = 64;

/// The most vertices that one call of the vertex routine shades.
pub(crate) const VERTEX_RUN: usize = 128;

/// One word for each vertex of a run. The last batch of lanes may reach beyond the run.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Row(pub [u32; VERTEX_RUN + MAX_LANES]);

/// The argument of the vertex routine.
#[repr(C)]
pub(crate) struct VertexJob {
    /// [`Row`]s of vertex indices, of instance indices, and of each word of each attribute.
    pub inputs: u64,
    /// [`Row`]s in the order of [`VertexLayout::rows`](crate::layout::VertexLayout::rows).
    pub outputs: u64,
    pub count: u32,
    pub base_vertex: u32,
    pub base_instance: u32,
    pub draw_index: u32,
    pub view_index: u32,
}

/// The input rows before those of the attributes.
pub(crate) const INDEX_ROWS: usize = 2;

/// What is interpolated over a triangle. A [`Varyings`] for every four inputs follows it.
///
/// Four quantities are linear on the screen. In the order of the arrays here, they are the weights
/// of the second and the third vertex, each times `q`; `q` itself, which is proportional to 1/w; and
/// depth.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Planes {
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
pub(crate) type Varyings = [f32x4; 3];

/// The side of a stamp: sixteen quads. Its mask has four bits for each, row by row.
pub(crate) const STAMP: i32 = 8;

/// The stamps in a tile.
pub(crate) const STAMPS: usize = (TILE[0] * TILE[1] / (STAMP * STAMP)) as usize;

/// The quads in a tile, and in one of its rows.
pub(crate) const QUADS: usize = 16 * STAMPS;
pub(crate) const ROW_QUADS: usize = TILE[0] as usize / 2;

/// One word of each pixel of a tile, quad after quad, so that a quad is a vector at any texel size.
/// The first spare quad takes the writes of those that only fill up a batch. The others keep planes from
/// competing for the same lines of the cache.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Plane(pub [u32x4; QUADS + 16]);

/// The number, within its tile, of the quad that has this pixel.
#[inline(always)]
pub(crate) fn quad_number([x, y]: [i32; 2]) -> usize {
    (y & (TILE[1] - 1)) as usize / 2 * ROW_QUADS + (x & (TILE[0] - 1)) as usize / 2
}

/// The same of its stamp.
#[inline(always)]
pub(crate) fn stamp_number([x, y]: [i32; 2]) -> usize {
    ((y & (TILE[1] - 1)) / STAMP * (TILE[0] / STAMP) + (x & (TILE[0] - 1)) / STAMP) as usize
}

/// How a tile holds a target: a [`Plane`] for each word of each sample. A multisampled colour target
/// has one more, which is zero in the pixels whose first sample stands for all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stack {
    pub words: usize,
    pub samples: usize,
    pub has_split_flags: bool,
}

impl Stack {
    pub fn new(format: Format, samples: u32) -> Self {
        let is_color = !format.has_depth() && !format.has_stencil();
        Self { words: format.size().div_ceil(4), samples: samples as usize, has_split_flags: is_color && samples > 1 }
    }

    /// The planes of a sample.
    pub fn of(self, sample: usize) -> Range<usize> {
        sample * self.words..(sample + 1) * self.words
    }

    pub fn split_flags(self) -> usize {
        self.samples * self.words
    }

    pub fn len(self) -> usize {
        self.split_flags() + usize::from(self.has_split_flags)
    }
}

/// The most bytes in a texel of a target.
pub(crate) const MAX_TEXEL: usize = 16;

/// Where the samples of a pixel are, in sixteenths from its centre: Vulkan's standard locations.
pub(crate) const SAMPLE_OFFSETS: [[i32; 2]; 4] = [[-2, -6], [6, -2], [-6, 2], [2, 6]];

/// Two by two pixels of one triangle.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct PackedQuad {
    /// Of the top left pixel; both are even.
    pub position: [i32; 2],
    /// Four bits for each sample, one for each pixel. Zero if it only fills up a batch.
    pub coverage: u32,
    /// The offset of its [`Planes`] from [`FragmentJob::planes`].
    pub planes: u16,
    /// Its offset in a [`Plane`].
    pub place: u16,
}

/// A row of blocks, each the pixels of one batch of lanes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Span {
    pub start: i32,
    pub end: i32,
    pub y: i32,
    /// The offset in a [`Plane`] of the tile's first quad in this row.
    pub row: u32,
    /// The lanes that are covered in every block, with all their samples.
    pub mask: u64,
}

/// The index of the depth and stencil target among the surfaces, after the colour targets.
pub(crate) const DEPTH_STENCIL: usize = PipelineState::MAX_COLOR_TARGETS as usize;

/// The most targets in a frame.
pub(crate) const SURFACES: usize = DEPTH_STENCIL + 1;

/// The numbers of a draw's state that the fragment routine reads.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Constants {
    pub blend: [f32; 4],
    pub depth_clamp: [f32; 2],
    pub depth_bounds: [f32; 2],
    /// Reference, compare mask and write mask, of the front face and of the back.
    pub stencil: [[u32; 3]; 2],
    pub view_index: u32,
    pub layer: u32,
    /// Unless this is zero, each lane adds the samples that pass all tests to its word of `passed`.
    pub counting: u32,
}

/// The argument of the fragment routine.
///
/// If `quads` is zero, it draws the spans of one triangle. Otherwise each span counts
/// the bytes of whole batches of [`PackedQuad`]s.
#[repr(C)]
pub(crate) struct FragmentJob {
    pub spans: u64,
    pub spans_end: u64,
    pub quads: u64,
    pub planes: u64,
    /// The [`Stack`] of each target. A routine that shades one sample gets the planes of that.
    pub surfaces: [u64; SURFACES],
    pub sample: u32,
    pub constants: Constants,
    pub passed: [u32; MAX_LANES],
}

impl Default for FragmentJob {
    fn default() -> Self {
        let (surfaces, constants, passed) = ([0; _], Constants::default(), [0; _]);
        Self { spans: 0, spans_end: 0, quads: 0, planes: 0, surfaces, sample: 0, constants, passed }
    }
}

/// The argument of a routine that converts one row of an image.
#[derive(Default)]
#[repr(C)]
pub(crate) struct BlitJob {
    /// The starts of the source rows that are mixed, and their weights.
    pub rows: [u64; 4],
    pub weights: [f32; 4],
    /// The first texel to write, and how many there are.
    pub target: u64,
    pub count: u32,
    /// Texel `i` is taken from `start + i * step`, where the source's texels start at whole numbers.
    pub start: f32,
    pub step: f32,
    /// The source's last column.
    pub last: u32,
    /// So many texels at the start take the source's from `first` on, each once and in order.
    pub consecutive: u32,
    pub first: u32,
}

/// How the lanes of the fragment routine map to pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BatchShape {
    /// The quads that the lanes hold.
    pub quads: usize,
    /// The quads that are shaded: fewer if a subgroup is smaller than a batch.
    pub used_quads: usize,
}

impl BatchShape {
    /// The width and height of a block of a span, if the routine draws spans. A block is a run of
    /// a stamp's quads, since pixels that are close take the same way through a shader.
    pub fn block(self) -> Option<[i32; 2]> {
        let lanes = 4 * self.quads as i32;
        let width = (lanes / 2).min(STAMP);
        (self.used_quads == self.quads).then_some([width, lanes / width])
    }
}

/// The address of Rust's data, for a routine to read.
pub(crate) fn address_of<T>(pointer: *const T) -> u64 {
    pointer.expose_provenance() as u64
}
