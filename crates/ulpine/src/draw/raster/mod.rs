//! The second half of a draw: from triangles to calls of the fragment routine, a tile at a time.
//!
//! One thread draws all triangles of a tile, in their order. Wholly covered blocks go to the routine
//! as spans; all other quads wait until they fill batches together with those of other triangles.

mod batches;
mod caller;
mod coverage;
mod planes;
mod prefetch;
mod staging;

use std::cell::Cell;

pub(super) use coverage::CoveredQuad;

use super::Draw;
use super::abi::{Span, address_of};
use super::geometry::{Corner, Part, ShadedVertices, Triangle, positions};
use super::rect::Rect;
use crate::Result;
use crate::run::Worker;
use batches::Batches;
use caller::Caller;
use coverage::Coverage;
use planes::PlaneStore;
use prefetch::Prefetcher;
use staging::Staging;

/// Waiting quads are drawn before their planes outgrow the first-level cache.
const MOST_PLANE_BYTES: usize = 24 << 10;

/// A thread's memory for rasterising, kept from draw to draw.
#[derive(Default)]
struct Buffers {
    coverage: Coverage,
    planes: PlaneStore,
    batches: Batches,
    staging: Staging,
}

thread_local!(static BUFFERS: Cell<Option<Box<Buffers>>> = const { Cell::new(None) });

/// Draws fragments on one thread.
pub(super) struct Rasterizer<'a> {
    draw: &'a Draw<'a>,
    caller: Caller<'a>,
    buffers: &'a mut Buffers,
    prefetcher: Prefetcher,
}

impl Rasterizer<'_> {
    /// Lends a rasteriser to `work`, and then draws what it has left waiting.
    pub fn with(
        draw: &Draw<'_>,
        worker: &mut Worker,
        work: impl FnOnce(&mut Rasterizer<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut buffers = BUFFERS.take().unwrap_or_default();
        buffers.batches.reset(draw.routine.shape);
        let mut rasterizer = Rasterizer {
            draw,
            caller: Caller::new(draw, worker),
            buffers: &mut buffers,
            prefetcher: Prefetcher::new(&draw.frame),
        };
        let result = work(&mut rasterizer).and_then(|()| rasterizer.flush());
        rasterizer.caller.report_passed();
        buffers.planes.clear();
        BUFFERS.set(Some(buffers));
        result
    }

    /// Draws the triangles of `parts` within the tile at `place`.
    pub fn tile(&mut self, parts: &[Part], place: [i32; 2]) -> Result<()> {
        let (inside, edges) = staging::split(Rect::tile(place), self.draw.frame.pixels);
        self.area(parts, place, inside)?;
        self.flush()?;
        for edge in edges.into_iter().filter(|edge| !edge.is_empty()) {
            self.staged(edge, |this| this.area(parts, place, edge))?;
        }
        self.caller.report_passed();
        Ok(())
    }

    /// Draws a quad that a host has rasterised. It lies in the frame.
    pub fn quads(
        &mut self,
        triangle: &Triangle,
        corners: &[Corner; 3],
        vertices: &ShadedVertices,
        quads: impl Iterator<Item = CoveredQuad>,
    ) -> Result<()> {
        let mut planes = 0;
        for (index, quad) in quads.enumerate() {
            let area = Rect::new(quad.position, [2; 2]).intersection(self.draw.frame.pixels);
            let mut add = |this: &mut Self| {
                if index == 0 || this.buffers.planes.bytes() == 0 {
                    planes = this.buffers.planes.push(triangle, corners, vertices);
                }
                this.buffers.batches.push(&[quad], planes, this.prefetcher);
                this.flush_if_ripe()
            };
            if area.size() == [2; 2] { add(self) } else { self.staged(area, add) }?;
        }
        Ok(())
    }

    fn area(&mut self, parts: &[Part], place: [i32; 2], area: Rect) -> Result<()> {
        for part in parts {
            part.bins.try_for_each(place, |index| self.triangle(part, index, area))?;
        }
        Ok(())
    }

    #[inline]
    fn triangle(&mut self, part: &Part, index: usize, area: Rect) -> Result<()> {
        let triangle = &part.triangles.list()[index];
        let area = area.intersection(triangle.bounds());
        if area.is_empty() {
            return Ok(());
        }
        let corners = part.triangles.corners(triangle, &part.vertices);
        self.buffers.coverage.cover(positions(&corners), area, self.draw.routine.shape.block());
        if self.buffers.coverage.is_empty() {
            return Ok(());
        }
        let has_spans = !self.buffers.coverage.spans().is_empty();
        if has_spans {
            self.flush()?;
        }
        let Buffers { coverage, planes, batches, .. } = self.buffers;
        let offset = planes.push(triangle, &corners, &part.vertices);
        batches.push(coverage.quads(), offset, self.prefetcher);
        if has_spans {
            self.caller.call(coverage.spans(), 0, planes.address() + u64::from(offset))?;
        }
        self.flush_if_ripe()
    }

    fn staged(&mut self, area: Rect, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.flush()?;
        self.buffers.staging.enter(&self.draw.frame, area, &mut self.caller.job)?;
        work(self)?;
        self.flush()?;
        self.buffers.staging.leave(&self.draw.frame, area, &mut self.caller.job)
    }

    #[inline]
    fn flush_if_ripe(&mut self) -> Result<()> {
        let ripe = self.buffers.batches.is_ripe() || self.buffers.planes.bytes() > MOST_PLANE_BYTES;
        if ripe { self.flush() } else { Ok(()) }
    }

    /// Draws the quads that are waiting.
    fn flush(&mut self) -> Result<()> {
        let Buffers { planes, batches, .. } = self.buffers;
        let quads = batches.finish();
        if !quads.is_empty() {
            let all = [Span { start: 0, end: size_of_val(quads) as i32, y: 0 }];
            self.caller.call(&all, address_of(quads.as_ptr()), planes.address())?;
        }
        batches.clear();
        planes.clear();
        Ok(())
    }
}
