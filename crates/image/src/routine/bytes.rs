//! Bilinear filtering of 8-bit components in integers, with two texels' products in one instruction.
//!
//! The four weights add up to exactly [`WHOLE`], and no sum is rounded. So an image of one colour gives that
//! colour, and between two neighbouring values there are as many shades as the weights have steps.

use ulpine_ir::{Alu, Builder, Value};

use super::footprint::Tap;
use super::ruler::FRACTION_BITS;
use super::sampling::Sampling;
use crate::format::Channel;
use crate::shorthand::Shorthand;
use crate::{Argument, Numeric};

/// A weight of 1. It fits a signed half, and with its factor 3 one multiplication normalises every code
/// correctly, which no float near 1/255 does.
const WHOLE: u32 = 3 << 13;
const STEP: u32 = WHOLE >> FRACTION_BITS;

pub(super) fn can_blend(sampling: &Sampling) -> bool {
    let is_byte = |channel: Channel| channel.numeric == Numeric::Unorm && channel.bits == 8;
    sampling.image.channels().into_iter().flatten().all(is_byte)
        && sampling.position.len() >= 2
        && sampling.is_plain()
        && !sampling.is_seamless_cube()
        && sampling.arguments.get(Argument::Reference).is_none()
}

/// `weights` count steps.
pub(super) fn blend(b: &mut Builder, sampling: &Sampling, taps: &[Tap], weights: &[Value]) -> [Value; 4] {
    let channels = sampling.image.channels();
    let border = sampling.border_word(b).expect("bytes are UNORM");
    let words: Vec<Value> = taps.iter().map(|tap| b.select(tap.missing, border, tap.words[0])).collect();
    let rows = row_weights(b, weights[0], weights[1]);
    std::array::from_fn(|component| {
        let Some(channel) = channels[component] else { return b.f32(if component == 3 { 1.0 } else { 0.0 }) };
        let plane = |words: &[Value]| {
            let [top, bottom] = [0, 1].map(|row| {
                let pair = side_by_side(b, words[2 * row], words[2 * row + 1], channel.offset);
                b.dot_halves(pair, rows[row])
            });
            let sum = b.iadd(top, bottom);
            b.i_to_f32(sum)
        };
        let planes: Vec<Value> = words.chunks(4).map(plane).collect();
        let sum = weights.get(2).map_or(planes[0], |&steps| {
            let steps = b.i_to_f32(steps);
            let weight = b.float_imm(Alu::FDiv, steps, (1 << FRACTION_BITS) as f32);
            b.lerp(planes[0], planes[1], weight)
        });
        b.float_imm(Alu::FMul, sum, ((255 * WHOLE) as f32).recip())
    })
}

/// For the top row and the bottom one: the left texel's weight in the low half, the right one's in the high.
fn row_weights(b: &mut Builder, across: Value, down: Value) -> [Value; 2] {
    let bottom_row = b.alu_imm(Alu::DotHalves, down, STEP);
    // Rounding this down keeps the other three at or above zero.
    let corner = b.dot_halves(across, bottom_row);
    let corner = b.alu_imm(Alu::UShr, corner, FRACTION_BITS);
    let (left, right) = (b.isub(bottom_row, corner), b.alu_imm(Alu::Shl, corner, 16));
    let bottom = b.or(left, right);
    let moved_right = b.alu_imm(Alu::IMul, across, (STEP << 16) - STEP);
    let columns = b.alu_imm(Alu::IAdd, moved_right, WHOLE);
    [b.isub(columns, bottom), bottom]
}

/// The byte at this bit of two words, each in a half. The two bytes of one half share the first steps.
fn side_by_side(b: &mut Builder, left: Value, right: Value, bit: u32) -> Value {
    let (low, high) = match bit {
        ..16 => (b.alu_imm(Alu::And, left, 0xffff), b.alu_imm(Alu::Shl, right, 16)),
        _ => (b.alu_imm(Alu::UShr, left, 16), b.alu_imm(Alu::And, right, 0xffff_0000u32)),
    };
    let halves = b.or(low, high);
    let lowered = b.alu_imm(Alu::UShr, halves, bit % 16);
    b.alu_imm(Alu::And, lowered, 0x00ff_00ff)
}
