//! The two halves of a draw for a host that has a rasteriser, and threads, of its own.

use std::fmt;

use super::Draw;
use super::routine::Compiled;
use crate::draw::geometry::{Primitive, Setup, ShadedVertices, Triangles, VertexId, doubled_area, positions};
use crate::draw::raster::{CoveredQuad, Rasterizer};
use crate::run::Worker;
use crate::{Error, Result};

/// What the vertex shader has made of some vertices, numbered in the order in which they were given.
pub struct Vertices<'a> {
    routine: &'a Compiled,
    shaded: ShadedVertices,
    count: usize,
}

impl Vertices<'_> {
    /// The position of each in clip space.
    pub fn positions(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        (0..self.count as u32).map(|vertex| self.shaded.position(vertex))
    }
}

impl fmt::Debug for Vertices<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.positions()).finish()
    }
}

/// Two by two pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quad(CoveredQuad);

impl Quad {
    /// The quad whose top left pixel is (2 × `column`, 2 × `row`). Bits 0 to 3 of `coverage` stand for
    /// its pixels, row by row.
    pub fn new(column: u16, row: u16, coverage: u8) -> Self {
        Self(CoveredQuad { position: [column, row].map(|place| 2 * i32::from(place)), coverage: coverage.into() })
    }
}

/// The pixels that one primitive covers.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Fragments<'a> {
    primitive: Primitive,
    quads: &'a [Quad],
}

impl<'a> Fragments<'a> {
    /// Takes the numbers of a triangle's [`Vertices`], the provoking one first. If the draw's topology
    /// has points or lines, repeat the last.
    pub fn new(vertices: [u32; 3], quads: &'a [Quad]) -> Self {
        Self { primitive: Primitive { vertices, id: 0 }, quads }
    }

    /// Sets the `PrimitiveId` built-in.
    pub fn primitive_id(self, id: u32) -> Self {
        Self { primitive: Primitive { id, ..self.primitive }, ..self }
    }
}

impl<'a> Draw<'a> {
    /// Runs the vertex shader on the calling thread, for these vertex indices of one instance.
    pub fn shade_vertices(&self, indices: &[u32], instance: u32) -> Result<Vertices<'a>> {
        self.check_attributes()?;
        let ids: Vec<_> = indices.iter().map(|&index| VertexId { index, instance }).collect();
        let base = self.indices.map_or(0, |indices| indices.vertex_offset.cast_unsigned());
        let mut shaded = ShadedVertices::default();
        Worker::with(|worker| shaded.shade(self, &ids, base, worker))?;
        self.check_outcome()?;
        Ok(Vertices { routine: self.routine, shaded, count: indices.len() })
    }

    /// Interpolates, tests, shades and writes fragments on the calling thread, primitive after
    /// primitive. Give it many at once, since their quads share batches of lanes.
    ///
    /// The host has done the culling and the scissor test. Pixels outside the frame are ignored, and
    /// so are primitives with no area in the view volume. Threads should not draw one quad at once.
    pub fn shade_fragments(&self, vertices: &Vertices<'_>, fragments: &[Fragments<'_>]) -> Result<()> {
        if !std::ptr::eq(vertices.routine, self.routine) {
            return Err(Error::argument("the vertices were shaded by another routine"));
        }
        let mut numbers = fragments.iter().flat_map(|fragments| fragments.primitive.vertices);
        if let Some(number) = numbers.find(|&number| number as usize >= vertices.count) {
            return Err(Error::argument(format!("of {} vertices, none is number {number}", vertices.count)));
        }
        let (rules, shaded) = (&self.rules.without_culling(), &vertices.shaded);
        let mut pieces = Triangles::default();
        let shade = |rasterizer: &mut Rasterizer<'_>| {
            fragments.iter().try_for_each(|&Fragments { primitive, quads }| {
                pieces.clear();
                Setup { rules, vertices: shaded, triangles: &mut pieces }.primitive(primitive);
                // All pieces of a primitive lie in its planes, and the largest gives them best.
                let all = pieces.list().iter().map(|piece| (piece, pieces.corners(piece, shaded)));
                let largest = all.max_by_key(|(_, corners)| doubled_area(positions(corners)).abs());
                let Some((piece, corners)) = largest else { return Ok(()) };
                let quads = quads.iter().map(|quad| quad.0.within(self.frame.pixels)).filter(|quad| quad.coverage != 0);
                rasterizer.quads(piece, &corners, shaded, quads)
            })
        };
        Worker::with(|worker| Rasterizer::with(self, worker, shade))?;
        self.check_outcome()
    }
}
