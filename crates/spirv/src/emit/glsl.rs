//! The mathematics of GLSL.std.450.

use rspirv::spirv::GlslStd450Op;
use ulpine_ir::{Builder, Value};
use ulpine_math::Precision;

use crate::Result;
use crate::error::unsupported;

/// Emits `op` on checked operands, whose first is declared with `bits` bits.
pub(super) fn lower(
    _: &mut Builder,
    op: GlslStd450Op,
    _operands: &[&[Value]],
    _bits: u32,
    _: Precision,
) -> Result<Vec<Value>> {
    Err(unsupported!("GLSL.std.450 instruction {op:?}"))
}
