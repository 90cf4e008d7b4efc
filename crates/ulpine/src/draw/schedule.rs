//! Spreads a draw over threads.
//!
//! A draw proceeds in waves of primitives, which bound its memory. In each step the threads share the
//! tiles of one wave, and as those run out, the parts of the next wave's geometry.

use std::cell::Cell;
use std::ops::Range;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Draw;
use super::geometry::{Assembly, Part};
use super::raster::Rasterizer;
use super::rect::Rect;
use crate::run::Worker;
use crate::{Result, Threads};

/// The parts of a wave for each thread, which stay in its cache until they are rasterised.
const PARTS_PER_THREAD: usize = 8;
const MOST_PARTS: usize = 128;

thread_local!(static WAVES: Cell<[Vec<Part>; 2]> = const { Cell::new([Vec::new(), Vec::new()]) });

pub(super) fn run(draw: &Draw<'_>, assembly: &Assembly<'_>, threads: &Threads) -> Result<()> {
    let [mut built, mut next] = WAVES.take();
    let most = MOST_PARTS.min(PARTS_PER_THREAD * threads.count()) as u64;
    let (mut primitives, mut ready) = (0..assembly.count(), 0);
    while ready > 0 || !primitives.is_empty() {
        let count = (primitives.end - primitives.start).div_ceil(Part::PRIMITIVES).min(most) as usize;
        next.resize_with(count.max(next.len()), Part::default);
        let parts = next[..count].iter_mut().map(|part| {
            let start = primitives.start;
            primitives.start += Part::PRIMITIVES.min(primitives.end - start);
            (part, start..primitives.start)
        });
        step(draw, assembly, &built[..ready], parts, threads)?;
        (built, next, ready) = (next, built, count);
    }
    WAVES.set([built, next]);
    Ok(())
}

/// Rasterises `built`, and builds each of `parts` from its primitives.
fn step<'a>(
    draw: &Draw<'_>,
    assembly: &Assembly<'_>,
    built: &[Part],
    parts: impl ExactSizeIterator<Item = (&'a mut Part, Range<u64>)> + Send,
    threads: &Threads,
) -> Result<()> {
    let tiles = built.iter().map(|part| part.bins.tiles()).fold(Rect::NOTHING, Rect::union);
    let [columns, rows] = tiles.size();
    let places = (0..columns * rows).map(|i| [tiles.min[0] + i % columns, tiles.min[1] + i / columns]);
    let tasks = places.len() + parts.len();
    let (places, parts, failure) = (Mutex::new(places), Mutex::new(parts), OnceLock::new());
    let work = || {
        Worker::with(|worker| {
            Rasterizer::with(draw, worker, |rasterizer| {
                take_from(&places).try_for_each(|place| rasterizer.tile(built, place))
            })?;
            take_from(&parts).try_for_each(|(part, primitives)| part.build(draw, assembly, primitives, worker))
        })
    };
    threads.broadcast(tasks, |_| {
        if let Err(error) = work() {
            _ = failure.set(error);
        }
    });
    failure.into_inner().map_or_else(|| draw.cancellation.check(), Err)
}

fn take_from<I: Iterator>(queue: &Mutex<I>) -> impl Iterator<Item = I::Item> {
    std::iter::from_fn(|| queue.lock().unwrap_or_else(PoisonError::into_inner).next())
}
