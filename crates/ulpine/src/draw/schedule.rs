//! Spreads a draw over threads.
//!
//! A draw proceeds in waves, which bound its memory. In each, the threads first share the parts of the
//! geometry, and then the tiles. Each tile gets its triangles in order, whoever draws it.

use std::cell::Cell;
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

thread_local!(static PARTS: Cell<Vec<Part>> = const { Cell::new(Vec::new()) });

pub(super) fn run(draw: &Draw<'_>, assembly: &Assembly<'_>, threads: &Threads) -> Result<()> {
    let mut parts = PARTS.take();
    let (count, most) = (assembly.count(), MOST_PARTS.min(PARTS_PER_THREAD * threads.count()) as u64);
    let result = (0..count).step_by((most * Part::PRIMITIVES) as usize).try_for_each(|first| {
        let used = (count - first).div_ceil(Part::PRIMITIVES).min(most) as usize;
        parts.resize_with(used.max(parts.len()), Part::default);
        build(draw, assembly, first, &mut parts[..used], threads)?;
        rasterize(draw, &parts[..used], threads)
    });
    PARTS.set(parts);
    result
}

fn build(draw: &Draw<'_>, assembly: &Assembly<'_>, first: u64, parts: &mut [Part], threads: &Threads) -> Result<()> {
    share(threads, parts.iter_mut().enumerate(), |tasks| {
        Worker::with(|worker| {
            for (index, part) in tasks {
                draw.cancellation.check()?;
                let start = first + index as u64 * Part::PRIMITIVES;
                let end = assembly.count().min(start + Part::PRIMITIVES);
                part.build(draw, assembly, start..end, worker)?;
            }
            Ok(())
        })
    })
}

fn rasterize(draw: &Draw<'_>, parts: &[Part], threads: &Threads) -> Result<()> {
    let tiles = parts.iter().map(|part| part.bins.tiles()).fold(Rect::NOTHING, Rect::union);
    let [columns, rows] = tiles.size();
    let places = (0..columns * rows).map(|i| [tiles.min[0] + i % columns, tiles.min[1] + i / columns]);
    share(threads, places, |places| {
        Rasterizer::with(draw, |rasterizer| {
            for place in places {
                rasterizer.tile(parts, place)?;
            }
            Ok(())
        })
    })
}

/// Calls `work` on several threads, each with an iterator that takes from the same tasks.
fn share<T>(
    threads: &Threads,
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(&mut dyn Iterator<Item = T>) -> Result<()> + Sync,
) -> Result<()> {
    let (count, tasks, failure) = (tasks.len(), Mutex::new(tasks), OnceLock::new());
    threads.broadcast(count, |_| {
        let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        if let Err(error) = work(&mut std::iter::from_fn(next)) {
            failure.get_or_init(|| error);
        }
    });
    failure.into_inner().map_or(Ok(()), Err)
}
