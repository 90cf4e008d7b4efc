//! Packs the quads of many triangles into full batches of lanes, keeping the order at each pixel.
//!
//! The lanes of a batch read and write the targets together, so no two of its quads may be in the
//! same place. Neighbouring triangles share quads all the time, and closing the batch then would
//! leave most lanes idle. Instead quads wait in layers: the first at each place in the first layer,
//! the second in the second. Within a layer the order does not matter.

use wide::u32x4;

use super::edges::{quads_in, stamps};
use crate::Rect;
use crate::abi::{BatchShape, MAX_LANES, PackedQuad, QUADS, ROW_QUADS, Span, address_of, quad_number};

/// Batches are drawn once there are this many quads, while their data is still in the cache.
const ENOUGH_QUADS: usize = 512;

const LAYERS: usize = 16;

/// Beyond those that are enough, a layer takes one more stamp, and what fills up its last batch.
const LAYER_QUADS: usize = ENOUGH_QUADS + 16 + MAX_LANES / 4;

/// What each quad of a stamp adds to the first, as a [`PackedQuad`].
const STEPS: [[u32; 4]; 16] = {
    let (mut steps, mut quad) = ([[0; 4]; 16], 0);
    while quad < 16 {
        let (column, row) = (quad as u32 % 4, quad as u32 / 4);
        steps[quad] = [2 * column, 2 * row, 0, (16 * (row * ROW_QUADS as u32 + column)) << 16];
        quad += 1;
    }
    steps
};

pub(super) struct Batches {
    /// Layer after layer, and then room to spread them out.
    quads: Vec<PackedQuad>,
    /// The quads in each layer, and in all.
    counts: [usize; LAYERS],
    total: usize,
    /// How many quads wait at each place.
    depths: [u8; QUADS],
    spans: Vec<Span>,
}

impl Default for Batches {
    fn default() -> Self {
        let quads = vec![PackedQuad::default(); LAYERS * LAYER_QUADS];
        Self { quads, counts: [0; _], total: 0, depths: [0; _], spans: Vec::new() }
    }
}

impl Batches {
    /// Whether they must be drawn before another stamp is added.
    #[inline]
    pub fn is_ripe(&self) -> bool {
        (self.total >= ENOUGH_QUADS) | (self.counts[LAYERS - 1] > 0)
    }

    /// Adds the quads that one triangle has in the stamp whose first pixel is `origin`.
    #[inline(always)]
    pub fn push<const S: usize>(&mut self, origin: [i32; 2], masks: [u64; S], planes: u16) {
        let (mut left, first) = (quads_in(masks.iter().fold(0, |all, mask| all | mask)), quad_number(origin));
        let start = PackedQuad { position: origin, coverage: 0, planes, place: 16 * first as u16 };
        let (start, quads, mut total) = (bytemuck::cast::<_, u32x4>(start), &mut self.quads[..], self.total);
        while left != 0 {
            let bit = left.trailing_zeros();
            left &= left - 1;
            let step = &STEPS[bit as usize / 4 % 16];
            let depth = &mut self.depths[(first + (step[3] >> 20) as usize) % QUADS];
            let layer = usize::from(*depth) % LAYERS;
            let quad = &mut quads[layer * LAYER_QUADS + self.counts[layer]];
            (*depth, self.counts[layer], total) = (*depth + 1, self.counts[layer] + 1, total + 1);
            *quad = bytemuck::cast(start + u32x4::from_array(*step));
            quad.coverage = masks.iter().rev().fold(0, |coverage, mask| coverage << 4 | (mask >> bit) as u32 & 0b1111);
        }
        self.total = total;
    }

    /// The mask of the rows of quads, in the stamp at `origin`, in which any quad waits.
    #[inline(always)]
    pub fn waiting(&self, origin: [i32; 2]) -> u64 {
        let (rows, first) = (self.depths.as_chunks::<4>().0, quad_number(origin) / 4);
        let is_taken = |row: usize| rows[(first + row * ROW_QUADS / 4) % rows.len()] != [0; 4];
        (0..4).fold(0, |mask, row| mask | (u64::from(is_taken(row)) * 0xffff) << (16 * row))
    }

    /// Whether any quad waits in the stamps that `area` touches.
    #[inline(always)]
    pub fn waits_in(&self, area: Rect) -> bool {
        self.total > 0 && stamps(area, 1).any(|y| stamps(area, 0).any(|x| self.waiting([x, y]) != 0))
    }

    /// Fills up the batches. Gives the address of the quads, and a span of their bytes for each layer.
    pub fn finish(&mut self, BatchShape { quads, used_quads }: BatchShape) -> (u64, &[Span]) {
        self.spans.clear();
        self.quads.truncate(LAYERS * LAYER_QUADS);
        for (layer, &count) in self.counts.iter().enumerate().take_while(|(_, count)| **count > 0) {
            let mut range = layer * LAYER_QUADS..layer * LAYER_QUADS + count.next_multiple_of(used_quads);
            // A filler has the inputs of a real quad, so that no loop in the shader runs on stale data.
            let filler = PackedQuad { coverage: 0, place: 16 * QUADS as u16, ..self.quads[range.start] };
            self.quads[range.start + count..range.end].fill(filler);
            if used_quads < quads {
                let start = self.quads.len();
                for first in range.step_by(used_quads) {
                    self.quads.extend_from_within(first..first + used_quads);
                    self.quads.extend((used_quads..quads).map(|_| filler));
                }
                range = start..self.quads.len();
            }
            let [start, end] = [range.start, range.end].map(|index| (index * size_of::<PackedQuad>()) as i32);
            self.spans.push(Span { start, end, ..Span::default() });
        }
        (address_of(self.quads.as_ptr()), &self.spans)
    }

    pub fn clear(&mut self) {
        if self.total > 0 {
            (self.counts, self.total) = ([0; _], 0);
            self.depths.fill(0);
        }
    }
}
