//! The first half of a draw: from indices to triangles on the screen, sorted into tiles.
//!
//! A draw is cut into parts of consecutive primitives, which threads work on independently. Points,
//! lines and clipped triangles all become plain triangles here, so the rasteriser knows one shape.

mod assembly;
mod bins;
mod clip;
mod fetch;
mod projection;
mod rules;
mod setup;
mod triangle;
mod vertices;

use std::ops::Range;

pub(super) use assembly::{Assembly, Indices, Primitive};
pub(super) use bins::Bins;
pub(super) use fetch::Attribute;
pub(super) use projection::SUBPIXELS;
pub(super) use rules::Rules;
pub(super) use setup::Setup;
pub(super) use triangle::{Corner, Triangle, Triangles, doubled_area, positions, slopes};
pub(super) use vertices::{ShadedVertices, VertexId};

use super::Draw;
use crate::Result;
use crate::run::Worker;
use assembly::Primitives;

/// Consecutive primitives of a draw. Its memory serves one draw after another.
#[derive(Default)]
pub(super) struct Part {
    primitives: Primitives,
    pub vertices: ShadedVertices,
    pub triangles: Triangles,
    pub bins: Bins,
}

impl Part {
    /// The most primitives in a part.
    pub const PRIMITIVES: u64 = 2048;

    pub fn build(
        &mut self,
        draw: &Draw<'_>,
        assembly: &Assembly<'_>,
        primitives: Range<u64>,
        worker: &mut Worker,
    ) -> Result<()> {
        self.primitives.assemble(assembly, primitives);
        self.vertices.shade(draw, self.primitives.vertices(), assembly.base_vertex(), worker)?;
        self.triangles.clear();
        if !draw.state.rasterizer_discard {
            let (rules, vertices) = (&draw.rules, &self.vertices);
            let mut setup = Setup { rules, vertices, triangles: &mut self.triangles };
            self.primitives.list().iter().for_each(|&primitive| setup.primitive(primitive));
        }
        self.bins.fill(self.triangles.list().iter().map(Triangle::bounds));
        Ok(())
    }
}
