//! The second half of a pass: from triangles to texels, a tile at a time.
//!
//! One thread takes a tile from load to store, through all commands that touch it, in their order.

mod batches;
mod brush;
mod caller;
mod canvas;
mod cover;
mod edges;
mod horizon;
mod loose;
mod planes;
mod short_edges;
mod spans;
mod transfer;

use std::cell::Cell;

pub(crate) use loose::LooseQuad;

use crate::abi::{DEPTH_STENCIL, FragmentJob};
use crate::command::{Clear, Command};
use crate::geometry::{Corners, Part};
use crate::host::Flow;
use crate::{Draw, Frame, Rect, Runner, shared};
use brush::{Backlog, Brush};
use caller::Caller;
use canvas::Canvas;
use cover::{Cover, Turn};
use horizon::Horizon;

/// How many triangles ahead the vertices of one are asked for.
const LOOKAHEAD: usize = 8;

/// Some commands of a pass, with their geometry.
pub(crate) struct Wave<'a> {
    pub frame: &'a Frame<'a>,
    commands: &'a [Command<'a>],
    parts: &'a [Part],
    /// Whether the pass ends with it.
    ends: bool,
    /// The pixels that it may change lie within this.
    pub touched: Rect,
    /// The numbers of the parts that may hide earlier colours.
    opaque_parts: Vec<usize>,
}

impl<'a> Wave<'a> {
    pub fn new(frame: &'a Frame<'a>, commands: &'a [Command<'a>], parts: &'a [Part], ends: bool) -> Self {
        let resolves = ends && frame.attachments.iter().any(|target| target.resolve.is_some());
        let drawn = parts.iter().map(|part| part.bins.pixels()).fold(Rect::NOTHING, Rect::union);
        // A draw that reads its targets may carry a hidden colour elsewhere.
        let can_hide = parts.iter().all(|part| !part.reads_targets);
        let opaque_parts = (0..parts.len()).filter(|&number| can_hide && !parts[number].opaque.is_empty()).collect();
        Self { frame, commands, parts, ends, touched: if resolves { frame.area } else { drawn }, opaque_parts }
    }
}

/// A thread's memory for drawing tiles, kept from pass to pass.
#[derive(Default)]
pub(crate) struct Painter {
    canvas: Canvas,
    cover: Cover,
    horizon: Horizon,
    backlog: Backlog,
    job: FragmentJob,
    indices: Vec<usize>,
}

thread_local!(static PAINTER: Cell<Option<Box<Painter>>> = const { Cell::new(None) });

impl Painter {
    pub fn with<T>(frame: &Frame<'_>, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut painter = PAINTER.try_with(Cell::take).ok().flatten().unwrap_or_default();
        painter.canvas.stretch(frame);
        let result = work(&mut painter);
        _ = PAINTER.try_with(|kept| kept.set(Some(painter)));
        result
    }

    /// Draws a wave within the tile at `place`.
    pub fn tile(&mut self, wave: &Wave<'_>, place: [i32; 2], runner: &mut dyn Runner) -> Flow {
        let (frame, area) = (wave.frame, wave.touched.intersection(Rect::tile(place)));
        self.cover.survey(wave, area);
        let hidden_before = self.cover.everywhere;
        self.canvas.begin(hidden_before.map_or(0, |_| frame.colors()));
        self.horizon.reset(None);
        let mut indices = std::mem::take(&mut self.indices);
        for (number, part) in wave.parts.iter().enumerate() {
            part.bins.list(place, &mut indices);
            let list = part.triangles.list();
            for group in indices.chunk_by(|&a, &b| list[a].command == list[b].command) {
                let visible = &group[group.partition_point(|&index| Some(Turn::new(number, index)) < hidden_before)..];
                let draw = match &wave.commands[list[group[0]].command as usize] {
                    Command::Draw(draw) => draw,
                    Command::Clear(clear) => {
                        if !visible.is_empty() || clear.surface == DEPTH_STENCIL {
                            self.clear(frame, clear, area);
                        }
                        continue;
                    }
                };
                match (if draw.only_colors() { visible } else { group }, draw.pipeline.state.samples) {
                    ([], _) => {}
                    (group, 1) => self.draw::<1>(wave, draw, (number, group), area, runner)?,
                    (group, _) => self.draw::<4>(wave, draw, (number, group), area, runner)?,
                }
            }
        }
        self.indices = indices;
        self.canvas.store(frame, &[area], wave.ends, runner)?;
        runner.check()
    }

    fn clear(&mut self, frame: &Frame<'_>, clear: &Clear, area: Rect) {
        let Ok(target) = frame.attachment(clear.surface, true) else { return };
        let everywhere = self.canvas.clear(target, clear, area);
        if clear.surface == DEPTH_STENCIL && target.format.has_depth() && clear.bits[0] & 1 == 1 {
            let depth = || target.format.decode(&bytemuck::cast_slice(&clear.words)[..target.format.size()])[0] as f32;
            self.horizon.reset(everywhere.then(depth));
        }
    }

    /// Draws the triangles that have these indices in the part with this number.
    fn draw<const S: usize>(
        &mut self,
        wave: &Wave<'_>,
        draw: &Draw<'_>,
        (number, indices): (usize, &[usize]),
        area: Rect,
        runner: &mut dyn Runner,
    ) -> Flow {
        self.canvas.prepare(wave.frame, &draw.pipeline, area);
        let (Part { triangles, records, .. }, can_hide) = (&wave.parts[number], draw.only_colors());
        let (mut brush, list) = (self.brush::<S>(wave.frame, draw, runner), triangles.list());
        for (position, &index) in indices.iter().enumerate() {
            if let Some(&later) = indices.get(position + LOOKAHEAD) {
                shared::prefetch(records.from(list[later].records[0]).as_ptr());
                shared::prefetch(list.as_ptr().wrapping_add(later + LOOKAHEAD));
            }
            let (triangle, turn) = (&list[index], if can_hide { Turn::new(number, index) } else { Turn::LAST });
            let area = area.intersection(triangle.bounds());
            // In the first copy of the call the weights are constants.
            match triangles.piece(triangle) {
                None => brush.triangle(triangle, Corners::own(triangle, records), records, area, turn)?,
                Some(&piece) => brush.triangle(triangle, piece, records, area, turn)?,
            }
        }
        brush.flush()
    }

    fn brush<'a, const S: usize>(
        &'a mut self,
        frame: &'a Frame<'a>,
        draw: &'a Draw<'a>,
        runner: &'a mut dyn Runner,
    ) -> Brush<'a, S> {
        let Self { canvas, cover, horizon, backlog, job, .. } = self;
        horizon.prepare(&draw.pipeline);
        backlog.batches.clear();
        backlog.planes.clear();
        Brush { draw, caller: Caller::new(draw, frame, canvas, job, runner), backlog, horizon, cover }
    }
}
