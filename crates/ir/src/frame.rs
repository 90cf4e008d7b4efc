//! How vectors cross a call.

use crate::Type;

/// The layout of the start of scratch memory, where calls pass their vectors.
///
/// It is a list of rows, each with one 32-bit word for every lane. Row 0 is the mask of active lanes,
/// as 0 or all ones. The arguments follow, and the results overwrite them. A 64-bit value takes two
/// rows, its low half first.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The lanes of both caller and callee.
    pub lanes: u32,
}

impl Frame {
    /// The number of rows.
    pub const ROWS: u32 = 32;

    /// The byte at which a row starts.
    pub const fn row_offset(self, row: u32) -> u32 {
        row * self.lanes * 4
    }

    /// The size in bytes.
    pub const fn size(self) -> u32 {
        self.row_offset(Self::ROWS)
    }

    /// The rows that a value of this type takes.
    pub fn rows_of(ty: Type) -> u32 {
        if ty.is_wide() { 2 } else { 1 }
    }
}
