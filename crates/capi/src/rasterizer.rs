//! The two halves of a draw, for a host with a rasteriser and threads of its own.

use ulpine::draw::{Fragments, Quad, Vertices};

use crate::boundary::{In, Out, growable};
use crate::draw::UlpineDraw;
use crate::result::{Result, UlpineResult, guard};

/// What the vertex shader has made of some vertices, numbered in the order in which they were given.
pub struct UlpineVertices(Vertices<'static>);

/// Two by two pixels, of which the top left one is (2 * column, 2 * row).
#[repr(C)]
pub struct UlpineQuad {
    /// Half the x of its left pixels.
    column: u16,
    /// Half the y of its top pixels.
    row: u16,
    /// Bits 0 to 3 say which pixels are covered, row by row.
    coverage: u32,
}

/// The pixels that one primitive covers.
#[repr(C)]
pub struct UlpineFragments {
    /// The size of this structure.
    struct_size: usize,
    /// The numbers of its vertices, the provoking one first. For a point or a line, repeat the last.
    vertices: [u32; 3],
    /// The `PrimitiveId` built-in.
    primitive_id: u32,
    /// Its quads. Pixels outside the frame are ignored.
    quads: In<UlpineQuad>,
    /// The length of `quads`.
    quad_count: usize,
}

growable!(UlpineFragments);

/// Runs the vertex shader on the calling thread, for `count` vertex indices of one instance. The result
/// borrows the draw's routine.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_vertices_create(
    draw: In<UlpineDraw>,
    indices: In<u32>,
    count: usize,
    instance: u32,
    vertices: Out<*mut UlpineVertices>,
) -> UlpineResult {
    vertices.create(|| Ok(UlpineVertices(draw.get()?.0.shade_vertices(indices.slice(count)?, instance)?)))
}

/// Writes four floats for each vertex: its position in clip space.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_vertices_positions(vertices: In<UlpineVertices>, positions: Out<f32>) -> UlpineResult {
    guard(|| positions.set_all(vertices.get()?.0.positions().flatten()))
}

/// Frees shaded vertices.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_vertices_destroy(vertices: Out<UlpineVertices>) {
    vertices.destroy();
}

/// Interpolates, tests, shades and writes the fragments of `count` primitives, in order, on the calling
/// thread. The host has done the culling and the scissor test.
#[unsafe(no_mangle)]
pub extern "C" fn ulpine_draw_fragments(
    draw: In<UlpineDraw>,
    vertices: In<UlpineVertices>,
    primitives: In<UlpineFragments>,
    count: usize,
) -> UlpineResult {
    guard(|| {
        let primitives = primitives.read_array(count)?;
        let quads = primitives.iter().map(UlpineFragments::quads).collect::<Result<Vec<_>>>()?;
        let fragments: Vec<_> = (primitives.iter().zip(&quads))
            .map(|(primitive, quads)| Fragments::new(primitive.vertices, quads).primitive_id(primitive.primitive_id))
            .collect();
        Ok(draw.get()?.0.shade_fragments(&vertices.get()?.0, &fragments)?)
    })
}

impl UlpineFragments {
    fn quads(&self) -> Result<Vec<Quad>> {
        let quads = self.quads.slice(self.quad_count)?.iter();
        Ok(quads.map(|quad| Quad::new(quad.column, quad.row, quad.coverage as u8)).collect())
    }
}
