//! Packs the quads of many triangles into full batches of lanes, keeping the order at each pixel.
//!
//! The lanes of a batch read and write the targets together, so no two of its quads may be in the
//! same place. Neighbouring triangles share quads all the time, and closing the batch then would
//! leave most lanes idle. Instead several batches are open, and a quad goes into the first that
//! comes after the last quad in its place.
//!
//! Every quad of an open batch is there because the batch before has one in its place. So an open
//! batch is never fuller than the one before, and batches fill up in order.

use super::coverage::{CoveredQuad, TILE_QUADS};
use super::prefetch::Prefetcher;
use crate::draw::abi::{BatchShape, FILLER, PackedQuad};
use crate::draw::each::both;
use crate::draw::rect::TILE;

/// Batches are drawn once there are this many quads, while their data is still in the cache.
const ENOUGH_QUADS: usize = 512;

pub(super) struct Batches {
    shape: BatchShape,
    quads: Vec<PackedQuad>,
    /// The quads in each batch.
    counts: Vec<u8>,
    /// For each place in a tile, the number of the first batch that may take a quad there.
    /// Numbers count on through all draws, so that this is never cleared.
    earliest: Vec<u64>,
    /// The numbers of the first batch, the first that is not full, and the first that is empty.
    first: u64,
    open: u64,
    end: u64,
}

impl Default for Batches {
    fn default() -> Self {
        let shape = BatchShape { quads: 1, used_quads: 1 };
        let earliest = vec![0; TILE_QUADS];
        Self { shape, quads: vec![], counts: vec![], earliest, first: 0, open: 0, end: 0 }
    }
}

impl Batches {
    pub fn reset(&mut self, shape: BatchShape) {
        self.clear();
        self.shape = shape;
    }

    pub fn is_ripe(&self) -> bool {
        self.len() * self.shape.quads >= ENOUGH_QUADS
    }

    /// Adds the quads of one triangle.
    #[inline(always)]
    pub fn push(&mut self, quads: &[CoveredQuad], planes: u32, prefetcher: Prefetcher) {
        let most = self.len() + quads.len();
        if self.counts.len() < most {
            self.counts.resize(most, 0);
        }
        if self.quads.len() < most * self.shape.quads {
            self.quads.resize(most * self.shape.quads, PackedQuad::default());
        }
        let (mut open, mut end) = (self.open, self.end);
        for &CoveredQuad { position, coverage } in quads {
            prefetcher.quad(position);
            let [column, row] = both(|axis| (position[axis] & (TILE[axis] - 1)) as usize / 2);
            let earliest = &mut self.earliest[row * (TILE[0] as usize / 2) + column];
            let number = open.max(*earliest);
            *earliest = number + 1;
            end = end.max(number + 1);
            let batch = (number - self.first) as usize;
            let count = usize::from(self.counts[batch]);
            self.quads[batch * self.shape.quads + count] = PackedQuad { position, coverage, planes };
            self.counts[batch] += 1;
            open += u64::from(count + 1 == self.shape.used_quads);
        }
        (self.open, self.end) = (open, end);
    }

    /// Fills up the batches, and gives them in order.
    pub fn finish(&mut self) -> &[PackedQuad] {
        let BatchShape { quads, used_quads } = self.shape;
        let full = if used_quads == quads { (self.open - self.first) as usize } else { 0 };
        for index in full..self.len() {
            let batch = &mut self.quads[index * quads..][..quads];
            let filler = PackedQuad { coverage: batch[0].coverage | FILLER, ..batch[0] };
            batch[usize::from(self.counts[index])..].fill(filler);
        }
        &self.quads[..self.len() * quads]
    }

    pub fn clear(&mut self) {
        let len = self.len();
        self.counts[..len].fill(0);
        (self.first, self.open) = (self.end, self.end);
    }

    fn len(&self) -> usize {
        (self.end - self.first) as usize
    }
}
