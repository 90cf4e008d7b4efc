//! Finds the triangles that may touch a tile, in their order.
//!
//! Each column and each row of tiles has a bit for each triangle, and a tile's triangles are those
//! with both bits set. Unlike a list for each tile, this takes little memory even when every
//! triangle covers the whole frame.

use crate::Result;
use crate::draw::rect::Rect;

/// Which triangles of a part touch which tiles.
pub(in crate::draw) struct Bins {
    tiles: Rect,
    /// The words that hold one bit for each triangle.
    words: usize,
    /// The bits of the columns, and of the rows.
    bits: [Vec<u64>; 2],
}

impl Default for Bins {
    fn default() -> Self {
        Self { tiles: Rect::NOTHING, words: 0, bits: Default::default() }
    }
}

impl Bins {
    /// The places of the tiles that have any triangle lie within this.
    pub fn tiles(&self) -> Rect {
        self.tiles
    }

    /// Takes the pixel bounds of the triangles.
    pub(super) fn fill(&mut self, bounds: impl ExactSizeIterator<Item = Rect> + Clone) {
        self.words = bounds.len().div_ceil(64);
        self.tiles = bounds.clone().reduce(Rect::union).map_or(Rect::NOTHING, Rect::tiles);
        for (bits, lines) in self.bits.iter_mut().zip(self.tiles.size()) {
            bits.clear();
            bits.resize(lines as usize * self.words, 0);
        }
        for (triangle, tiles) in bounds.map(Rect::tiles).enumerate() {
            for (axis, bits) in self.bits.iter_mut().enumerate() {
                for line in tiles.min[axis]..tiles.max[axis] {
                    let line = (line - self.tiles.min[axis]) as usize;
                    bits[line * self.words + triangle / 64] |= 1 << (triangle % 64);
                }
            }
        }
    }

    /// Calls `visit` with the index of each triangle whose bounds touch the tile at `place`.
    #[inline]
    pub fn try_for_each(&self, place: [i32; 2], mut visit: impl FnMut(usize) -> Result<()>) -> Result<()> {
        if !self.tiles.contains(place) {
            return Ok(());
        }
        let line = |axis: usize| {
            let line = (place[axis] - self.tiles.min[axis]) as usize;
            &self.bits[axis][line * self.words..][..self.words]
        };
        for (word, (column, row)) in line(0).iter().zip(line(1)).enumerate() {
            let mut bits = column & row;
            while bits != 0 {
                visit(64 * word + bits.trailing_zeros() as usize)?;
                bits &= bits - 1;
            }
        }
        Ok(())
    }
}
