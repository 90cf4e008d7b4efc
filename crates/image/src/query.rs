//! Questions about an image's size. They depend on no state, so a shader answers them without a call.

use std::mem::offset_of;

use ulpine_ir::{Alu, Builder, Type, Value};

use crate::descriptor::{ImageDescriptor, Level};
use crate::layout::LEVEL_SLOTS;
use crate::{Access, Dim, Operation};

/// The results of `operation`, if it is such a question. `descriptor` is the address of an [`ImageDescriptor`].
pub fn query(b: &mut Builder, operation: Operation, descriptor: Value, arguments: &[Value]) -> Option<Vec<Value>> {
    let field = |b: &mut Builder, offset| b.field(Type::I32, descriptor, offset);
    match operation.access {
        Access::QueryLevels => Some(vec![field(b, offset_of!(ImageDescriptor, level_count))]),
        Access::QuerySamples => Some(vec![field(b, offset_of!(ImageDescriptor, samples))]),
        Access::QuerySize { .. } => {
            let level = arguments.first().copied().unwrap_or(b.u32(0));
            let record = level_offset(b, level);
            let size = |axis: usize| {
                let start = offset_of!(ImageDescriptor, levels) + offset_of!(Level, extent) + 4 * axis;
                b.gather(Type::I32, ulpine_ir::Access::invariant(4).at(start as i32), descriptor, record)
            };
            let mut sizes: Vec<Value> = (0..operation.dim.axes()).map(size).collect();
            if operation.arrayed {
                let layers = field(b, offset_of!(ImageDescriptor, layers));
                sizes.push(b.alu_imm(Alu::UDiv, layers, if operation.dim == Dim::Cube { 6 } else { 1 }));
            }
            Some(sizes)
        }
        _ => None,
    }
}

/// From the record of a descriptor's first level to that of the one with this index, or else of the last.
pub(crate) fn level_offset(b: &mut Builder, index: Value) -> Value {
    let slot = b.alu_imm(Alu::UMin, index, LEVEL_SLOTS as u32 - 1);
    b.alu_imm(Alu::IMul, slot, size_of::<Level>() as u32)
}
