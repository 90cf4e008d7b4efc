//! Where the scalars of a type lie in memory.
//!
//! Sizes saturate and offsets wrap. Neither can do harm, as every access is checked.

use std::sync::Arc;

use rspirv::spirv::{Decoration, StorageClass};

use super::types::{Kind, Member, POINTER_SCALARS, Type};
use crate::Scalar;
use crate::module::decorations::Decorations;
use crate::module::instruction::Id;

/// The part of a layout that a type's own decorations do not tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Ours to choose, so decorations are ignored and scalars lie as close as alignment allows.
    Packed,
    /// As decorated.
    Explicit,
    /// As decorated, within a member whose matrices have columns this many bytes apart.
    ColumnMajor(u32),
    /// As decorated, within a member whose matrices have rows this many bytes apart.
    RowMajor(u32),
}

/// The bytes that a type takes. An unsized array takes none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub alignment: u32,
    pub packed: u32,
    pub explicit: u32,
}

impl Extent {
    pub fn of(kind: &Kind) -> Self {
        let simple = |bytes, alignment| Self { alignment, packed: bytes, explicit: bytes };
        match (kind, kind.elements()) {
            (Kind::Scalar(scalar), _) => simple(scalar.bytes(), scalar.bytes()),
            (Kind::Pointer { class: StorageClass::PhysicalStorageBuffer, .. }, _) => simple(8, 8),
            (Kind::Pointer { .. }, _) => simple(4 * POINTER_SCALARS as u32, 4),
            (Kind::Struct(members), _) => Self::of_struct(members),
            (_, Some((element, length))) => Self {
                alignment: element.extent.alignment,
                packed: element.extent.packed.saturating_mul(length),
                explicit: stride(kind, Layout::Explicit).saturating_mul(length),
            },
            _ => simple(0, 1),
        }
    }

    fn of_struct(members: &[Member]) -> Self {
        let alignment = members.iter().map(|m| m.ty.extent.alignment).max().unwrap_or(1);
        let packed = members.last().map(|m| m.packed_offset.saturating_add(m.ty.extent.packed));
        let explicit = members.iter().map(|m| m.offset.saturating_add(m.ty.bytes(m.layout))).max();
        Self { alignment, packed: align(packed.unwrap_or(0), alignment), explicit: explicit.unwrap_or(0) }
    }
}

pub(crate) fn align(offset: u32, alignment: u32) -> u32 {
    offset.checked_next_multiple_of(alignment).unwrap_or(u32::MAX)
}

/// The bytes between the elements of a vector, matrix or array.
fn stride(kind: &Kind, layout: Layout) -> u32 {
    match (kind, layout) {
        (Kind::Vector(..), Layout::RowMajor(stride)) => stride,
        (Kind::Matrix(..), Layout::ColumnMajor(stride)) => stride,
        (Kind::Matrix(column, _), Layout::RowMajor(_)) => column.extent.alignment,
        (Kind::Array { stride: Some(stride), .. }, _) if layout != Layout::Packed => *stride,
        _ => kind.elements().map_or(0, |(element, _)| element.bytes(layout)),
    }
}

pub(super) fn place_members(id: Id, types: &[&Arc<Type>], d: &Decorations) -> Vec<Member> {
    let (mut first_scalar, mut first_leaf, mut end) = (0u32, 0u32, 0);
    let place = |(index, &ty): (u32, &&Arc<Type>)| {
        let is_matrix = matches!(ty.without_arrays().kind, Kind::Matrix(..));
        let layout = match d.get((id, index), Decoration::MatrixStride).filter(|_| is_matrix) {
            Some(stride) if d.has((id, index), Decoration::RowMajor) => Layout::RowMajor(stride),
            Some(stride) => Layout::ColumnMajor(stride),
            None => Layout::Explicit,
        };
        let packed_offset = align(end, ty.extent.alignment);
        let offset = d.get((id, index), Decoration::Offset).unwrap_or(packed_offset);
        let member = Member { ty: ty.clone(), first_scalar, first_leaf, packed_offset, offset, layout };
        end = packed_offset.saturating_add(ty.extent.packed);
        first_scalar = first_scalar.saturating_add(ty.scalars);
        first_leaf = first_leaf.saturating_add(ty.leaves);
        member
    };
    (0..).zip(types).map(place).collect()
}

impl Member {
    /// Its offset and its layout within a structure of the given layout.
    pub fn place(&self, outer: Layout) -> (u32, Layout) {
        match outer {
            Layout::Packed => (self.packed_offset, Layout::Packed),
            _ => (self.offset, self.layout),
        }
    }
}

impl Type {
    pub fn bytes(&self, layout: Layout) -> u32 {
        match (&self.kind, layout) {
            (_, Layout::Packed) => self.extent.packed,
            (Kind::Matrix(_, columns), Layout::ColumnMajor(stride)) => stride.saturating_mul(*columns),
            (Kind::Matrix(column, _), Layout::RowMajor(stride)) => stride.saturating_mul(column.scalars),
            _ => self.extent.explicit,
        }
    }

    /// The bytes between the elements of a vector, matrix or array, which share its layout.
    pub fn stride(&self, layout: Layout) -> u32 {
        stride(&self.kind, layout)
    }

    /// Visits each scalar of a value at `offset` with its own offset.
    pub fn walk(&self, layout: Layout, offset: u32, visit: &mut impl FnMut(Scalar, u32)) {
        if let Kind::Struct(members) = &self.kind {
            for member in members {
                let (within, layout) = member.place(layout);
                member.ty.walk(layout, offset.wrapping_add(within), visit);
            }
        } else if let Some((element, length)) = self.elements() {
            let stride = self.stride(layout);
            for index in 0..length {
                element.walk(layout, offset.wrapping_add(index.wrapping_mul(stride)), visit);
            }
        } else {
            for (index, &scalar) in (0..).zip(self.own_scalars()) {
                visit(scalar, offset.wrapping_add(index * scalar.bytes()));
            }
        }
    }
}
