//! Boxes of texels in an image or a buffer, as transfers see them.

use std::ops::Range;

use ash::vk::ImageAspectFlags as Aspects;
use ulpine::{Format, Memory};

use crate::error::Result;
use crate::memory;
use crate::resource::Stored;

/// A column, a row and a slice, or a number of each. A slice is a layer, or a plane of a 3D image.
pub type Triple = [u32; 3];

#[derive(Clone, Copy)]
pub struct Texels {
    /// From the first byte that counts of the first texel.
    memory: Memory<'static>,
    /// The bytes from one texel, row and slice to the next.
    pitches: [usize; 3],
    /// How many bytes of each texel count: those of the aspects.
    bytes: usize,
}

impl Texels {
    pub fn in_image((layout, memory): &Stored, level: u32, origin: Triple, aspects: Aspects) -> Result<Self> {
        let (placement, bytes) = (layout.placement(level), aspect_bytes(layout.format(), aspects));
        Ok(Self {
            memory: memory.slice(layout.offset(level, origin) + bytes.start..)?,
            pitches: [layout.format().size(), placement.row_pitch, placement.slice_pitch],
            bytes: bytes.len(),
        })
    }

    /// A buffer holds one aspect, and 24 bits of depth in four bytes. A slice has room for so many columns and rows.
    pub fn in_buffer(memory: Memory<'static>, format: Format, aspects: Aspects, [columns, rows]: [u32; 2]) -> Self {
        let bytes = aspect_bytes(format, aspects).len();
        let stride = if aspects == Aspects::DEPTH { bytes.next_power_of_two() } else { bytes };
        let row = stride * columns as usize;
        Self { memory, pitches: [stride, row, row * rows as usize], bytes }
    }

    /// The bytes from the start of a box to the end of its last texel.
    pub fn reach(&self, extent: Triple) -> usize {
        let last = extent.iter().zip(self.pitches).map(|(&count, pitch)| count.saturating_sub(1) as usize * pitch);
        last.sum::<usize>() + self.bytes
    }

    pub fn copy_to(&self, to: &Self, extent: Triple) -> Result {
        if self.has_gaps() || to.has_gaps() {
            return to.copy_rows(extent, |at| self.rest(at));
        }
        let length = self.run_length(extent).min(to.run_length(extent));
        starts(extent, length).try_for_each(|at| memory::copy(self.run(at, length)?, to.run(at, length)?))
    }

    pub fn fill(&self, extent: Triple, texel: &[u8]) -> Result {
        if self.has_gaps() {
            return self.copy_rows(extent, |_| Ok((Memory::read_only(texel), 0)));
        }
        let length = self.run_length(extent);
        starts(extent, length).try_for_each(|at| memory::fill(self.run(at, length)?, texel))
    }

    /// Whether another aspect lies between the texels of a row.
    fn has_gaps(&self) -> bool {
        self.pitches[0] != self.bytes
    }

    /// Writes each row texel by texel, from the memory and stride that `source` gives for its start.
    fn copy_rows<'a>(&self, extent: Triple, source: impl Fn(Triple) -> Result<(Memory<'a>, usize)>) -> Result {
        let width = extent[0] as usize;
        starts(extent, width).try_for_each(|at| memory::copy_pieces(source(at)?, self.rest(at)?, self.bytes, width))
    }

    /// How many texels at a time are contiguous: a row or a slice.
    fn run_length(&self, [width, height, _]: Triple) -> usize {
        let (width, height) = (width as usize, height as usize);
        if self.pitches[1] == self.bytes * width { width * height } else { width }
    }

    fn run(&self, position: Triple, texels: usize) -> Result<Memory<'static>> {
        Ok(self.rest(position)?.0.slice(..texels * self.bytes)?)
    }

    /// The memory from a texel on, and the stride along its row.
    fn rest(&self, position: Triple) -> Result<(Memory<'static>, usize)> {
        let start: usize = position.iter().zip(self.pitches).map(|(&i, pitch)| i as usize * pitch).sum();
        Ok((self.memory.slice(start..)?, self.pitches[0]))
    }
}

/// The position of every `step`th texel of a box.
fn starts([width, height, slices]: Triple, step: usize) -> impl Iterator<Item = Triple> {
    (0..slices).flat_map(move |z| (0..width * height).step_by(step.max(1)).map(move |i| [i % width, i / width, z]))
}

/// The bytes of a texel that belong to these aspects.
pub fn aspect_bytes(format: Format, aspects: Aspects) -> Range<usize> {
    let component = match aspects {
        Aspects::DEPTH if format.has_stencil() => 0,
        Aspects::STENCIL => 1,
        _ => return 0..format.size(),
    };
    let start = format.bit_offsets()[component] as usize / 8;
    start..start + format.bits()[component] as usize / 8
}
