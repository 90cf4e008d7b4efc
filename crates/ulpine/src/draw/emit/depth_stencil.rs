//! The depth bounds, stencil and depth tests, and the writes that follow them.

use std::mem::offset_of;

use ulpine_image::texel;
use ulpine_ir::{Alu, Builder, Type, Value};

use super::batch::Pixels;
use super::color::{component_bits, merge_bits};
use super::texels::Texels;
use crate::draw::abi::{FragmentJob, Planes};
use crate::draw::{DepthStencil, StencilOp, StencilTest};
use crate::{Format, Numeric};

/// Clamps a fragment's depth to the range that the draw allows.
pub(super) fn clamp_depth(b: &mut Builder, job: Value, depth: Value) -> Value {
    let [low, high] = range(b, job, offset_of!(FragmentJob, depth_clamp));
    let raised = b.fmax(depth, low);
    b.fmin(raised, high)
}

fn range(b: &mut Builder, job: Value, field: usize) -> [Value; 2] {
    [0, 4].map(|at| b.field(Type::F32, job, field + at))
}

pub(super) fn front_facing(b: &mut Builder, pixels: &mut Pixels) -> Value {
    let front = pixels.plane(b, Type::I32, offset_of!(Planes, front_facing));
    b.alu_imm(Alu::IEq, front, 1)
}

/// The outcome of the tests, before anything is written.
pub(super) struct Tested {
    /// The lanes that have passed all tests.
    pub passed: Value,
    /// The lanes whose texels change from `stored` to `updated`.
    changed: Value,
    stored: Vec<Value>,
    updated: Vec<Value>,
}

impl Tested {
    /// Tests the fragments of `mask`, whose depth is clamped.
    pub fn new(
        b: &mut Builder,
        pixels: &mut Pixels,
        state: &DepthStencil,
        texels: Texels,
        mask: Value,
        depth: Value,
    ) -> Self {
        let (format, stored, zero) = (state.format, texels.load(b, pixels), b.u32(0));
        let [stored_depth, stored_stencil, ..] = texel::decode(b, format, &stored);
        let mut mask = mask;
        if state.bounds_test {
            let [low, high] = range(b, pixels.job(), offset_of!(FragmentJob, depth_bounds));
            for within in [b.fle(low, stored_depth), b.fle(stored_depth, high)] {
                mask = b.and(mask, within);
            }
        }
        let fragment = texel::encode(b, format, [depth, zero, zero, zero]);
        let depth_passes = match state.depth_test {
            Some(op) => {
                let [new, old] = [&fragment, &stored].map(|words| comparable_depth(b, format, words));
                texel::compare(b, op, new, old)
            }
            None => b.bool(true),
        };
        let mut passed = b.and(mask, depth_passes);
        let (mut updated, mut changed) = (stored.clone(), None);
        if let Some(faces) = state.stencil_test {
            let (passes, stencil) = stencil_test(b, pixels, faces, stored_stencil, depth_passes);
            passed = b.and(passed, passes);
            let words = texel::encode(b, format, [zero, stencil, zero, zero]);
            updated = merge_bits(b, &component_bits(format, 0b10), &words, &updated);
            changed = faces.into_iter().any(StencilTest::writes).then_some(mask);
        }
        if state.depth_write {
            let deeper = merge_bits(b, &component_bits(format, 0b01), &fragment, &updated);
            let only_passed = if changed.is_some() { passed } else { b.bool(true) };
            updated = deeper.into_iter().zip(updated).map(|(new, old)| b.select(only_passed, new, old)).collect();
        }
        Self { passed, changed: changed.unwrap_or(passed), stored, updated }
    }

    pub fn write(&self, b: &mut Builder, pixels: &mut Pixels, texels: Texels) {
        texels.store(b, pixels, self.changed, &self.updated, Some(&self.stored));
    }
}

/// Depth is compared as it is stored, so that a fragment equals itself when it is drawn again.
fn comparable_depth(b: &mut Builder, format: Format, words: &[Value]) -> Value {
    if format.numeric() == Numeric::Sfloat {
        return b.bitcast(words[0]);
    }
    b.alu_imm(Alu::And, words[0], (1u32 << format.bits()[0]) - 1)
}

/// Whether each lane passes, and the value that it is to store.
fn stencil_test(
    b: &mut Builder,
    pixels: &mut Pixels,
    faces: [StencilTest; 2],
    stored: Value,
    depth_passes: Value,
) -> (Value, Value) {
    let front = front_facing(b, pixels);
    let [reference, compare_mask, write_mask] = [0, 4, 8].map(|field| {
        let field = offset_of!(FragmentJob, stencil) + field;
        let faces = [0, size_of::<[u32; 3]>()].map(|face| b.field(Type::I32, pixels.job(), field + face));
        b.select(front, faces[0], faces[1])
    });
    let [left, right] = [reference, stored].map(|value| b.and(value, compare_mask));
    let [in_front, behind] = faces.map(|face| {
        let passes = texel::compare(b, face.compare, left, right);
        let [fail, depth_fail, pass] =
            [face.fail, face.depth_fail, face.pass].map(|op| apply(b, op, stored, reference));
        let after_depth = b.select(depth_passes, pass, depth_fail);
        [passes, b.select(passes, after_depth, fail)]
    });
    let [passes, value] = [0, 1].map(|part| b.select(front, in_front[part], behind[part]));
    let (written, kept) = (b.and(value, write_mask), b.and_not(stored, write_mask));
    (passes, b.or(written, kept))
}

/// The result may have more than eight bits.
fn apply(b: &mut Builder, op: StencilOp, stored: Value, reference: Value) -> Value {
    let (more, less) = (b.alu_imm(Alu::IAdd, stored, 1), b.alu_imm(Alu::IAdd, stored, -1));
    match op {
        StencilOp::Keep => stored,
        StencilOp::Zero => b.u32(0),
        StencilOp::Replace => reference,
        StencilOp::IncrementAndClamp => b.alu_imm(Alu::SMin, more, u8::MAX),
        StencilOp::DecrementAndClamp => b.alu_imm(Alu::SMax, less, 0),
        StencilOp::Invert => b.not(stored),
        StencilOp::IncrementAndWrap => more,
        StencilOp::DecrementAndWrap => less,
    }
}
