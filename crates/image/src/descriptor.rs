//! An image as generated code reads it.
//!
//! Routines keep every coordinate within the sizes found here, whatever the shader believes the image to
//! be, and construction checks that all such texels lie inside the memory.

use crate::layout::LEVEL_SLOTS;
use crate::{Aspect, Format, ImageLayout, LayoutError, Swizzle};

/// The part of an [`ImageDescriptor`] that is compiled into a routine. It is a few bytes, cheap to compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImageState {
    pub(crate) format: Format,
    pub(crate) aspect: Aspect,
    pub(crate) swizzle: [Swizzle; 4],
    pub(crate) memory: Memory,
    pub(crate) mipmapped: bool,
    pub(crate) opaque: bool,
}

/// What the memory behind a descriptor allows. Each allows all before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Memory {
    Absent,
    Read,
    Write,
    /// Every texel is an aligned 32-bit word.
    Atomic,
}

/// One mip level. Routines read it as six words in this order.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(crate) struct Level {
    pub extent: [u32; 3],
    pub offset: u32,
    pub row_pitch: u32,
    pub slice_pitch: u32,
}

/// An [`ImageLayout`] together with its memory, which the host owns and keeps alive.
#[derive(Clone, Debug)]
#[repr(C)]
pub struct ImageDescriptor {
    /// The address that the levels' offsets count from.
    pub(crate) base: u64,
    pub(crate) state: ImageState,
    pub(crate) level_count: u32,
    pub(crate) layers: u32,
    pub(crate) samples: u32,
    /// The slots beyond the last level repeat it.
    pub(crate) levels: [Level; LEVEL_SLOTS],
}

impl ImageDescriptor {
    /// No image: reads and queries give zero, and writes do nothing.
    pub const NULL: Self = Self {
        base: 0,
        state: ImageState {
            format: Format::R8_UNORM,
            aspect: Aspect::Color,
            swizzle: [Swizzle::Zero; 4],
            memory: Memory::Absent,
            mipmapped: false,
            opaque: false,
        },
        level_count: 0,
        layers: 0,
        samples: 0,
        levels: [Level { extent: [0; 3], offset: 0, row_pitch: 0, slice_pitch: 0 }; LEVEL_SLOTS],
    };

    /// Describes the `len` bytes at `memory`. Unless `writable`, writes and atomics do nothing.
    pub fn new(layout: &ImageLayout, memory: *mut u8, len: usize, writable: bool) -> Result<Self, LayoutError> {
        if layout.format().is_compressed() {
            return Err(LayoutError::Inconsistent("a compressed image must be decoded before shaders read it"));
        }
        layout.check_memory(len)?;
        let start = layout.start();
        let base = (memory.expose_provenance() + start) as u64;
        let levels = std::array::from_fn(|slot| {
            let level = (slot as u32).min(layout.levels() - 1);
            let (extent, placement) = (layout.extent(level), layout.placement(level));
            // A pitch too large for 32 bits has a single row or slice, and is only multiplied by zero.
            Level {
                extent,
                offset: (placement.offset - start) as u32,
                row_pitch: placement.row_pitch as u32,
                slice_pitch: placement.slice_pitch as u32,
            }
        });
        let aligned = |level: &Level| (base as u32 | level.offset | level.row_pitch | level.slice_pitch) & 3 == 0;
        let memory = match writable {
            false => Memory::Read,
            true if layout.format().size() == 4 && levels.iter().all(aligned) => Memory::Atomic,
            true => Memory::Write,
        };
        let (format, aspect, swizzle) = (layout.format(), layout.aspect, layout.swizzle);
        let state =
            ImageState { format, aspect, swizzle, memory, mipmapped: layout.levels() > 1, opaque: layout.opaque };
        Ok(Self {
            base,
            state,
            level_count: layout.levels(),
            layers: layout.layers(),
            samples: layout.samples(),
            levels,
        })
    }
}
