//! Copies the bytes of attributes into rows, which the vertex routine decodes.
//!
//! A load and a store per word is faster than the processor's gathers, and costs no compile time.

use super::VertexId;
use crate::Memory;
use crate::draw::InputRate;
use crate::draw::abi::Row;

/// Where the values of an attribute are.
#[derive(Clone, Copy, Debug)]
pub(in crate::draw) struct Attribute<'a> {
    pub memory: Memory<'a>,
    pub stride: u32,
    pub rate: InputRate,
}

impl Attribute<'_> {
    /// Fills a row with each word of the attribute's `size` bytes. What is outside the memory is zero.
    pub(super) fn fetch(self, size: usize, vertices: &[VertexId], rows: &mut [Row]) {
        for (start, row) in (0..size).step_by(4).zip(rows) {
            match size - start {
                1 => self.fetch_word::<1>(start, vertices, row),
                2 => self.fetch_word::<2>(start, vertices, row),
                3 => self.fetch_word::<3>(start, vertices, row),
                _ => self.fetch_word::<4>(start, vertices, row),
            }
        }
    }

    fn fetch_word<const BYTES: usize>(self, start: usize, vertices: &[VertexId], row: &mut Row) {
        for (word, vertex) in row.0.iter_mut().zip(vertices) {
            let element = match self.rate {
                InputRate::Vertex => vertex.index,
                InputRate::Instance => vertex.instance,
            };
            *word = self.memory.word::<BYTES>(element as usize * self.stride as usize + start);
        }
    }
}
