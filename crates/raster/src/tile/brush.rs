//! Draws the triangles that one draw has in one tile.
//!
//! Blocks that a triangle nearly fills go to the routine as spans; all other quads wait until they fill
//! batches together with those of other triangles.

use super::batches::Batches;
use super::caller::Caller;
use super::cover::{Cover, Turn};
use super::edges::{Edges, Overlap, mask_of, stamps};
use super::horizon::{Horizon, Slope};
use super::planes::{PlaneStore, planes};
use super::short_edges::ShortEdges;
use super::spans::{Spans, fill_with_blocks};
use crate::Draw;
use crate::abi::{STAMP, Span, stamp_number};
use crate::each::both;
use crate::geometry::{Corners, Records, Triangle};
use crate::host::Flow;
use crate::rect::Rect;

/// Spans cost a call of their own, which an area of fewer pixels does not repay.
const LEAST_FOR_SPANS: i32 = 256;

/// Up to this many pixels, a rectangle is drawn without a look at what hides each of its stamps.
const MOST_FOR_SPRITES: i32 = 64 * 64;

/// What waits to be shaded.
#[derive(Default)]
pub(super) struct Backlog {
    pub planes: PlaneStore,
    pub batches: Batches,
    pub spans: Vec<Span>,
}

/// For `S` samples a pixel.
pub(super) struct Brush<'a, const S: usize> {
    pub draw: &'a Draw<'a>,
    pub caller: Caller<'a>,
    pub backlog: &'a mut Backlog,
    pub horizon: &'a mut Horizon,
    pub cover: &'a Cover,
}

impl<const S: usize> Brush<'_, S> {
    /// Draws the part of a triangle that is in `area`, which lies in the tile and in its bounds.
    #[inline(always)]
    pub fn triangle(
        &mut self,
        triangle: &Triangle,
        corners: Corners,
        records: &Records,
        area: Rect,
        turn: Turn,
    ) -> Flow {
        let origin = both(|axis| area.min[axis] & !1);
        let short = ShortEdges::<S>::new(corners.at, origin, self.draw.rules.sample_offsets());
        let Some(mut row) = short.filter(|_| !triangle.is_rectangle) else {
            self.large(triangle, &{ corners }, records, area, turn)?;
            return self.flush_if_ripe();
        };
        let (mut offset, mut edges, mut at) = (None, row, origin);
        loop {
            if let Some(masks) = within(edges.stamp(), mask_of(area, at)) {
                let offset = match offset {
                    Some(offset) => offset,
                    None => *offset.insert(self.set_up(triangle, &corners, records)),
                };
                self.quads(at, masks, offset)?;
            }
            if at[0] + STAMP < area.max[0] {
                edges.advance(0);
                at[0] += STAMP;
            } else if at[1] + STAMP < area.max[1] {
                row.advance(1);
                (edges, at) = (row, [origin[0], at[1] + STAMP]);
            } else {
                return self.flush_if_ripe();
            }
        }
    }

    #[inline(always)]
    pub fn flush_if_ripe(&mut self) -> Flow {
        if self.backlog.planes.is_ripe() { self.flush() } else { Ok(()) }
    }

    /// Adds a triangle's planes, and returns their offset.
    #[inline(always)]
    pub fn set_up(&mut self, triangle: &Triangle, corners: &Corners, records: &Records) -> u16 {
        let groups = self.draw.pipeline.layout.groups();
        self.backlog.planes.push(planes(triangle, corners, &self.draw.rules, groups > 0), triangle, records, groups)
    }

    /// Adds quads of the triangle whose planes are at `offset`.
    #[inline(always)]
    pub fn quads(&mut self, origin: [i32; 2], masks: [u64; S], offset: u16) -> Flow {
        self.backlog.batches.push(origin, masks, offset);
        if self.backlog.batches.is_ripe() { self.draw_quads() } else { Ok(()) }
    }

    /// Draws all that waits.
    pub fn flush(&mut self) -> Flow {
        self.draw_quads()?;
        self.backlog.planes.clear();
        Ok(())
    }

    #[inline(never)]
    fn draw_quads(&mut self) -> Flow {
        let Backlog { planes, batches, .. } = self.backlog;
        let (quads, layers) = batches.finish(self.draw.pipeline.shape);
        if !layers.is_empty() {
            self.caller.call(layers, quads, planes.address(), None)?;
        }
        batches.clear();
        Ok(())
    }

    #[inline(never)]
    fn large(&mut self, triangle: &Triangle, corners: &Corners, records: &Records, area: Rect, turn: Turn) -> Flow {
        let edges = Edges::<S>::of(triangle, corners, &self.draw.rules);
        let (pipeline, [width, height]) = (&self.draw.pipeline, area.size());
        let block = pipeline.shape.block().filter(|_| width * height >= LEAST_FOR_SPANS);
        if block.is_some() && edges.gauge([width, height]).at(area.min) == Overlap::Outside {
            return Ok(());
        }
        let (groups, gauge) = (pipeline.layout.groups(), edges.gauge([STAMP; 2]));
        let planes = planes(triangle, corners, &self.draw.rules, groups > 0);
        let offset = self.backlog.planes.push(planes, triangle, records, groups);
        self.backlog.spans.clear();
        if let Some(size) = block.filter(|_| triangle.is_rectangle && width * height <= MOST_FOR_SPRITES)
            && fill_with_blocks(area, size, &mut self.backlog.spans)
        {
            return self.draw_spans(offset, self.backlog.batches.waits_in(area));
        }
        let slope = block.and_then(|_| Slope::new(pipeline, &self.caller.job.constants, &planes, area));
        let mut spans = block.map(Spans::new);
        for y in stamps(area, 1) {
            for origin in stamps(area, 0).map(|x| [x, y]) {
                let (overlap, stamp) = (gauge.at(origin), stamp_number(origin));
                if overlap == Overlap::Outside || self.cover.hides(turn, stamp) {
                    continue;
                }
                let inside = mask_of(area, origin);
                let is_full = overlap == Overlap::Inside && inside == !0;
                if slope.as_ref().is_some_and(|slope| self.horizon.hides(slope, origin, stamp, is_full)) {
                    continue;
                }
                let masks = if overlap == Overlap::Inside { [!0; S] } else { edges.stamp(origin) };
                let Some(mut masks) = within(masks, inside) else { continue };
                if let Some(spans) = &mut spans {
                    let waiting = self.backlog.batches.waiting(origin);
                    if is_full {
                        spans.add_stamp(origin, waiting, &mut self.backlog.spans);
                        continue;
                    }
                    spans.take_blocks(origin, &mut masks, waiting, &mut self.backlog.spans);
                }
                self.quads(origin, masks, offset)?;
            }
        }
        let Some(mut spans) = spans else { return Ok(()) };
        spans.end_run(&mut self.backlog.spans);
        self.draw_spans(offset, spans.overtakes)
    }

    /// Draws those of the triangle whose planes are at `offset`, and first the waiting quads if it `overtakes` any.
    #[inline(always)]
    fn draw_spans(&mut self, offset: u16, overtakes: bool) -> Flow {
        if overtakes {
            self.draw_quads()?;
        }
        let Backlog { spans, planes, .. } = self.backlog;
        if spans.is_empty() {
            return Ok(());
        }
        let upright = planes.upright(offset, &self.draw.pipeline.layout.flat);
        self.caller.call(spans, 0, planes.address() + u64::from(offset), upright)
    }
}

/// The masks without what is not `inside`, if anything is left.
#[inline(always)]
fn within<const S: usize>(mut masks: [u64; S], inside: u64) -> Option<[u64; S]> {
    masks.iter_mut().for_each(|mask| *mask &= inside);
    (masks.iter().fold(0, |all, mask| all | mask) != 0).then_some(masks)
}
