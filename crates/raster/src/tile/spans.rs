//! Finds the blocks that a triangle or a rectangle nearly fills, and joins them into spans.

use super::edges::{mask_of, offset_of_bit, quads_in};
use crate::abi::{STAMP, Span, quad_number};
use crate::each::both;
use crate::rect::{Rect, TILE};

/// Collects the spans of one triangle.
pub(super) struct Spans {
    /// Of a block.
    size: [i32; 2],
    /// Full stamps, side by side, that are no spans yet.
    run: Rect,
    /// Whether a span may have a pixel at which an earlier triangle waits.
    pub overtakes: bool,
}

impl Spans {
    pub fn new(size: [i32; 2]) -> Self {
        Self { size, run: Rect::NOTHING, overtakes: false }
    }

    #[inline(always)]
    pub fn add_stamp(&mut self, origin: [i32; 2], waiting: u64, list: &mut Vec<Span>) {
        if [self.run.max[0], self.run.min[1]] != origin {
            self.end_run(list);
            self.run.min = origin;
        }
        self.run.max = both(|axis| origin[axis] + STAMP);
        self.overtakes |= waiting != 0;
    }

    pub fn end_run(&mut self, list: &mut Vec<Span>) {
        let Rect { min: [start, mut y], max: [end, bottom] } = self.run;
        while y < bottom {
            list.push(span([start, y], end, !0));
            y += self.size[1];
        }
    }

    /// Moves the blocks of a stamp to the list that are [full enough](is_full_enough).
    #[inline(always)]
    pub fn take_blocks<const S: usize>(
        &self,
        origin: [i32; 2],
        masks: &mut [u64; S],
        waiting: u64,
        list: &mut Vec<Span>,
    ) {
        let lanes = (self.size[0] * self.size[1]).cast_unsigned();
        let (all, quads) = (u64::MAX >> (64 - lanes), quads_in(masks[0]));
        // The lanes of a span have all samples or none, and do not wait for others.
        let unfit = masks.iter().fold(waiting & masks[0], |unfit, mask| unfit | (mask ^ masks[0]));
        let mut bit = 0;
        while bit < 64 {
            if unfit >> bit & all == 0 && is_full_enough((quads >> bit & all).count_ones(), lanes) {
                let first = both(|axis| origin[axis] + offset_of_bit(bit)[axis]);
                list.push(span(first, first[0] + self.size[0], masks[0] >> bit & all));
                masks.iter_mut().for_each(|mask| *mask &= !(all << bit));
            }
            bit += lanes;
        }
    }
}

/// Lists blocks of this `size` for all of `area`, which lies in one tile, if they are [full enough](is_full_enough).
///
/// They start where the area does, rather than on the grid of stamps, so that few of them are partly empty.
#[inline(always)]
pub(super) fn fill_with_blocks(area: Rect, size: [i32; 2], list: &mut Vec<Span>) -> bool {
    let in_quads = both(|axis| (area.max[axis] + 1) / 2 - area.min[axis] / 2);
    let reach = both(|axis| (2 * in_quads[axis] + size[axis] - 1) & -size[axis]);
    if !is_full_enough((in_quads[0] * in_quads[1]).cast_unsigned(), (reach[0] * reach[1]).cast_unsigned()) {
        return false;
    }
    let tile_end = both(|axis| (area.min[axis] | (TILE[axis] - 1)) + 1);
    let [left, top] = both(|axis| (area.min[axis] & !1).min(tile_end[axis] - reach[axis]));
    let (second, last) = (left + size[0], left + reach[0] - size[0]);
    for y in (top..top + reach[1]).step_by(size[1] as usize) {
        for [start, end] in [[left, second], [second, last], [last.max(second), last + size[0]]] {
            if start < end {
                list.push(span([start, y], end, mask_of(area, [start, y])));
            }
        }
    }
    true
}

/// Packed quads cost about a third more than a block's.
#[inline(always)]
fn is_full_enough(quads: u32, lanes: u32) -> bool {
    16 * quads >= 3 * lanes
}

#[inline(always)]
fn span([start, y]: [i32; 2], end: i32, mask: u64) -> Span {
    Span { start, end, y, row: 16 * quad_number([0, y]) as u32, mask }
}
