//! Finds the pixels whose centres a triangle covers, in exact integer arithmetic.
//!
//! A centre on an edge belongs to the triangle for which that is a top or a left edge, so triangles
//! that share an edge cover each pixel along it exactly once. A narrow triangle is tested quad by
//! quad; a wide one is solved row by row, which finds its wholly covered blocks at no cost.

use std::hint::select_unpredictable;

use wide::i32x4;

use crate::draw::DrawState;
use crate::draw::abi::Span;
use crate::draw::each::{both, three};
use crate::draw::geometry::{SUBPIXELS, doubled_area};
use crate::draw::rect::{Rect, TILE};

/// The quads in a tile.
pub(super) const TILE_QUADS: usize = (TILE[0] * TILE[1] / 4) as usize;

/// From this many pixels of width on, spans repay the batches that are cut short before them.
const WIDE: i32 = 32;

/// An edge function within a tile fits in 32 bits if no side of the triangle is longer than this.
const SHORT_EDGE: u64 = 1024 * SUBPIXELS as u64;

/// A quad with a bit for each pixel that is covered, row by row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::draw) struct CoveredQuad {
    pub position: [i32; 2],
    pub coverage: u32,
}

impl CoveredQuad {
    /// Without the pixels that are outside `area`.
    pub fn within(self, area: Rect) -> Self {
        let [x, y] = self.position;
        let inside = (0..4).filter(|pixel| area.contains([x + pixel % 2, y + pixel / 2]));
        Self { coverage: inside.map(|pixel| self.coverage & 1 << pixel).sum(), ..self }
    }
}

/// The pixels of one triangle within one tile.
pub(super) struct Coverage {
    /// Has a spare place, so that adding a quad takes no branch.
    quads: [CoveredQuad; TILE_QUADS + 1],
    count: usize,
    spans: Vec<Span>,
}

/// The pixel (x, y) is inside if `steps[0] * x + steps[1] * y + constant` is not negative.
#[derive(Clone, Copy)]
struct Edge {
    steps: [i64; 2],
    constant: i64,
}

impl Edge {
    /// The edge of a clockwise triangle.
    #[inline]
    fn new(from: [i32; 2], to: [i32; 2]) -> Self {
        let steps = [i64::from(from[1] - to[1]), i64::from(to[0] - from[0])];
        let top_left = (steps[0] > 0) | ((steps[0] == 0) & (steps[1] > 0));
        let to_centre = both(|axis| steps[axis] * i64::from(SUBPIXELS / 2 - from[axis]));
        let constant = to_centre[0] + to_centre[1] - i64::from(!top_left);
        Self { steps, constant: constant >> DrawState::SUBPIXEL_BITS }
    }

    #[inline]
    fn at(&self, [x, y]: [i32; 2]) -> i64 {
        self.steps[0] * i64::from(x) + self.steps[1] * i64::from(y) + self.constant
    }

    /// Its least and its greatest value in an area.
    fn range(&self, area: Rect) -> [i64; 2] {
        both(|greatest| {
            let at_max = |axis: usize| (self.steps[axis] > 0) == (greatest == 1);
            self.at(both(|axis| if at_max(axis) { area.max[axis] - 1 } else { area.min[axis] }))
        })
    }

    /// What is inside of the pixels `start..end` of row `y`.
    fn cut(&self, y: i32, [start, end]: [i32; 2]) -> [i32; 2] {
        let (first, last) = (self.at([start, y]), self.at([end - 1, y]));
        match (first >= 0, last >= 0) {
            _ if start >= end => [start, end],
            (true, true) => [start, end],
            (true, false) => [start, start + 1 + (first / -self.steps[0]) as i32],
            (false, true) => [end - 1 - (last / self.steps[0]) as i32, end],
            (false, false) => [start, start],
        }
    }
}

impl Default for Coverage {
    fn default() -> Self {
        Self { quads: [CoveredQuad::default(); _], count: 0, spans: Vec::new() }
    }
}

impl Coverage {
    pub fn quads(&self) -> &[CoveredQuad] {
        &self.quads[..self.count]
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn is_empty(&self) -> bool {
        self.count + self.spans.len() == 0
    }

    /// Covers the triangle within `area`, which is not empty and lies in one tile and in the
    /// quads that bound the triangle. Spans are made of blocks of the given size, if any.
    #[inline(always)]
    pub fn cover(&mut self, [a, b, c]: [[i32; 2]; 3], area: Rect, block: Option<[i32; 2]>) {
        let (b, c) = select_unpredictable(doubled_area([a, b, c]) > 0, (b, c), (c, b));
        let edges = [Edge::new(a, b), Edge::new(b, c), Edge::new(c, a)];
        let [first, second, third] = three(|i| edges[i].steps[0].unsigned_abs() | edges[i].steps[1].unsigned_abs());
        self.spans.clear();
        self.count = 0;
        if area.size()[0] < WIDE && (first | second | third) < SHORT_EDGE {
            self.test_quads(&edges, area);
        } else {
            self.solve_rows(&edges, area, block);
        }
    }

    /// One loop over all quads, with no branch inside, is mispredicted only at its end.
    #[inline(always)]
    fn test_quads(&mut self, edges: &[Edge; 3], area: Rect) {
        let origin = both(|axis| area.min[axis] & !1);
        let [columns, rows] = both(|axis| (area.max[axis] + 1 - origin[axis]) >> 1);
        let steps = both(|axis| three(|i| i32x4::splat(edges[i].steps[axis] as i32)));
        let mut values = three(|i| {
            let right = steps[0][i] & i32x4::from_array([0, -1, 0, -1]);
            let below = steps[1][i] & i32x4::from_array([0, 0, -1, -1]);
            i32x4::splat(edges[i].at(origin) as i32) + right + below
        });
        let across = three(|i| steps[0][i] + steps[0][i]);
        let back_and_down = three(|i| {
            let [x, y] = edges[i].steps;
            i32x4::splat(2 * (y as i32 - columns * x as i32))
        });
        let ([mut x, mut y], mut count) = (origin, 0);
        for _ in 0..columns * rows {
            let coverage = (values[0] | values[1] | values[2]).to_bitmask() ^ 0b1111;
            self.quads[count] = CoveredQuad { position: [x, y], coverage };
            count += usize::from(coverage != 0);
            let at_end = x + 2 >= area.max[0];
            (x, y) = (select_unpredictable(at_end, origin[0], x + 2), y + 2 * i32::from(at_end));
            let at_end = i32x4::splat(-i32::from(at_end));
            values = three(|i| values[i] + across[i] + (back_and_down[i] & at_end));
        }
        self.count = count;
        if (area.min[0] | area.min[1] | area.max[0] | area.max[1]) & 1 == 1 {
            self.trim(area);
        }
    }

    #[cold]
    fn trim(&mut self, area: Rect) {
        for index in 0..std::mem::take(&mut self.count) {
            self.add(self.quads[index].within(area));
        }
    }

    fn add(&mut self, quad: CoveredQuad) {
        self.quads[self.count] = quad;
        self.count += usize::from(quad.coverage != 0);
    }

    #[inline(never)]
    fn solve_rows(&mut self, edges: &[Edge; 3], area: Rect, block: Option<[i32; 2]>) {
        if edges.iter().any(|edge| edge.range(area)[1] < 0) {
            return;
        }
        let mut rows = [[0; 2]; TILE[1] as usize];
        let row_of = |y: i32| (y % TILE[1]) as usize;
        rows[row_of(area.min[1])..=row_of(area.max[1] - 1)].fill([area.min[0], area.max[0]]);
        for edge in edges.iter().filter(|edge| edge.range(area)[0] < 0) {
            (area.min[1]..area.max[1]).for_each(|y| rows[row_of(y)] = edge.cut(y, rows[row_of(y)]));
        }
        let [width, height] = block.unwrap_or([0, 2]);
        for y in (area.min[1] & -height..area.max[1]).step_by(height as usize) {
            self.add_band(&rows[row_of(y)..][..height as usize], y, width);
        }
    }

    /// Adds rows as high as a block: the blocks that all of them cover, and the quads on either side.
    fn add_band(&mut self, rows: &[[i32; 2]], y: i32, block_width: i32) {
        let [start, end] = rows.iter().fold(rows[0], |all, row| [all[0].max(row[0]), all[1].min(row[1])]);
        let (start, end) = ((start + block_width - 1) & -block_width, end & -block_width);
        let mut sides = [[0, i32::MAX], [0, 0]];
        if start < end {
            self.spans.push(Span { start, end, y });
            if rows.iter().all(|&row| row == [start, end]) {
                return;
            }
            sides = [[0, start], [end, i32::MAX]];
        }
        for (&pair, y) in rows.as_chunks().0.iter().zip((y..).step_by(2)) {
            sides.into_iter().for_each(|side| self.add_row_pair(pair, y, side));
        }
    }

    /// Adds the quads that two rows have between two even columns.
    fn add_row_pair(&mut self, rows: [[i32; 2]; 2], y: i32, within: [i32; 2]) {
        let filled = rows.iter().filter(|row| row[0] < row[1]);
        let [start, end] = filled.fold([i32::MAX, 0], |any, row| [any[0].min(row[0]), any[1].max(row[1])]);
        let [starts, ends] = both(|side| {
            let [upper, lower] = both(|row| rows[row][side]);
            i32x4::from_array([upper, upper - 1, lower, lower - 1])
        });
        for x in (start.max(within[0]) & !1..end.min(within[1])).step_by(2) {
            let coverage = (!starts.simd_gt(x) & ends.simd_gt(x)).to_bitmask();
            self.add(CoveredQuad { position: [x, y], coverage });
        }
    }
}

#[cfg(test)]
mod tests;
