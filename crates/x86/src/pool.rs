//! The constants of a routine, which lie just before its code.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Default)]
pub struct Pool {
    bytes: Vec<u8>,
    offsets: FxHashMap<SmallVec<[u8; 16]>, u32>,
}

impl Pool {
    /// The size of a cache line, and of the widest vector.
    pub const ALIGNMENT: usize = 64;

    /// The offset of a copy of `bytes`, aligned to its size.
    pub fn intern(&mut self, bytes: &[u8]) -> u32 {
        *self.offsets.entry(bytes.into()).or_insert_with(|| {
            let alignment = bytes.len().next_power_of_two().min(Self::ALIGNMENT);
            let offset = self.bytes.len().next_multiple_of(alignment);
            self.bytes.resize(offset, 0);
            self.bytes.extend_from_slice(bytes);
            offset as u32
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}
