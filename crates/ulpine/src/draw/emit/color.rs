//! Merges a shader's colour with what a target holds: blending, logic operations and write masks.

use std::mem::offset_of;

use ulpine_image::texel;
use ulpine_ir::{Alu, Builder, Type, Value};

use crate::draw::abi::FragmentJob;
use crate::draw::{Blend, BlendFactor, BlendOp, ColorTarget, LogicOp};
use crate::{Format, Numeric};

type Color = [Value; 4];

const ALPHA: usize = 3;

/// How one target is written.
pub(super) struct Merge {
    format: Format,
    blend: Option<(Blend, Blend)>,
    logic_op: Option<LogicOp>,
    /// For each word, the bits that are written.
    written: Vec<u32>,
}

impl Merge {
    pub fn new(target: &ColorTarget, logic_op: Option<LogicOp>) -> Self {
        let (format, numeric) = (target.format, target.format.numeric());
        let has_bits = !matches!(numeric, Numeric::Sfloat | Numeric::Ufloat | Numeric::Srgb);
        Self {
            format,
            blend: target.blend.filter(|_| logic_op.is_none() && !numeric.is_integer()),
            logic_op: logic_op.filter(|_| has_bits),
            written: component_bits(format, target.write_mask),
        }
    }

    pub fn writes(&self) -> bool {
        self.written.iter().any(|&bits| bits != 0)
    }

    /// Whether the result depends on what is stored.
    pub fn reads(&self) -> bool {
        self.blend.is_some() || self.logic_op.is_some() || self.written.iter().any(|&bits| bits != !0)
    }

    /// The words to store, from the two sources of the shader. `stored` is given if it [reads](Self::reads).
    pub fn emit(&self, b: &mut Builder, job: Value, sources: [Color; 2], stored: Option<&[Value]>) -> Vec<Value> {
        let Some(stored) = stored else { return texel::encode(b, self.format, sources[0]) };
        let color = match self.blend {
            None => sources[0],
            Some((color, alpha)) => {
                let operands = Operands::new(b, job, self.format, sources, stored);
                std::array::from_fn(|i| operands.blend(b, if i == ALPHA { alpha } else { color }, i))
            }
        };
        let mut words = texel::encode(b, self.format, color);
        if let Some(op) = self.logic_op {
            words = words.into_iter().zip(stored).map(|(new, &old)| logic(b, op, new, old)).collect();
        }
        merge_bits(b, &self.written, &words, stored)
    }
}

/// For each word of a texel, the bits of the components in `mask`. If those are all that the format
/// has, its padding counts too, so that nothing need be kept.
pub(super) fn component_bits(format: Format, mask: u32) -> Vec<u32> {
    let present = (0..4).filter(|&component| format.bits()[component] > 0);
    let chosen = |&component: &usize| mask >> component & 1 == 1;
    if present.clone().all(|component| chosen(&component)) {
        return vec![!0; format.size().div_ceil(4)];
    }
    let mut words = vec![0; format.size().div_ceil(4)];
    for component in present.filter(chosen) {
        let (bits, offset) = (format.bits()[component], format.bit_offsets()[component]);
        words[offset as usize / 32] |= u32::MAX >> (32 - bits) << (offset % 32);
    }
    words
}

/// Takes `bits` from `new`, and the others from `old`.
pub(super) fn merge_bits(b: &mut Builder, bits: &[u32], new: &[Value], old: &[Value]) -> Vec<Value> {
    let merge = |(&bits, (&new, &old)): (&u32, (&Value, &Value))| {
        let (new, old) = (b.alu_imm(Alu::And, new, bits), b.alu_imm(Alu::And, old, !bits));
        b.or(new, old)
    };
    bits.iter().zip(new.iter().zip(old)).map(merge).collect()
}

/// The number of a logic operation is its truth table.
fn logic(b: &mut Builder, op: LogicOp, source: Value, destination: Value) -> Value {
    let (sources, destinations) = ([source, b.not(source)], [destination, b.not(destination)]);
    (0..4).filter(|row| op as usize >> row & 1 == 1).fold(b.u32(0), |result, row| {
        let term = b.and(sources[row / 2], destinations[row % 2]);
        b.or(result, term)
    })
}

/// Everything that a blend equation can name.
struct Operands {
    sources: [Color; 2],
    destination: Color,
    constant: Color,
    /// The least value of a fixed-point format, to whose range all terms are clamped.
    lowest: Option<f32>,
}

impl Operands {
    fn new(b: &mut Builder, job: Value, format: Format, sources: [Color; 2], stored: &[Value]) -> Self {
        let lowest = match format.numeric() {
            Numeric::Unorm | Numeric::Srgb => Some(0.0),
            Numeric::Snorm => Some(-1.0),
            _ => None,
        };
        let constants = offset_of!(FragmentJob, blend_constants);
        let constant = std::array::from_fn(|i| b.field(Type::F32, job, constants + 4 * i));
        let [first, second, constant] = [sources[0], sources[1], constant].map(|color: Color| {
            color.map(|value| {
                let value = b.reinterpret(Type::F32, value);
                lowest.map_or(value, |lowest| clamp(b, value, lowest))
            })
        });
        Self { sources: [first, second], destination: texel::decode(b, format, stored), constant, lowest }
    }

    fn blend(&self, b: &mut Builder, blend: Blend, i: usize) -> Value {
        let (source, destination) = (self.sources[0][i], self.destination[i]);
        let terms = [(source, blend.source), (destination, blend.destination)];
        // A factor of zero removes even an infinity or a NaN.
        let [weighted_source, weighted_destination] = terms.map(|(value, factor)| {
            let weight = self.factor(b, factor, i);
            if factor == BlendFactor::Zero { weight } else { b.fmul(value, weight) }
        });
        match blend.op {
            BlendOp::Add => b.fadd(weighted_source, weighted_destination),
            BlendOp::Subtract => b.fsub(weighted_source, weighted_destination),
            BlendOp::ReverseSubtract => b.fsub(weighted_destination, weighted_source),
            BlendOp::Min => b.fmin(source, destination),
            BlendOp::Max => b.fmax(source, destination),
        }
    }

    fn factor(&self, b: &mut Builder, factor: BlendFactor, i: usize) -> Value {
        use BlendFactor::*;
        let Self { sources: [first, second], destination, constant, .. } = self;
        match factor {
            Zero => b.f32(0.0),
            One => b.f32(1.0),
            SrcColor => first[i],
            SrcAlpha => first[ALPHA],
            Src1Color => second[i],
            Src1Alpha => second[ALPHA],
            DstColor => destination[i],
            DstAlpha => destination[ALPHA],
            ConstantColor => constant[i],
            ConstantAlpha => constant[ALPHA],
            OneMinusSrcColor => self.one_minus(b, first[i]),
            OneMinusSrcAlpha => self.one_minus(b, first[ALPHA]),
            OneMinusSrc1Color => self.one_minus(b, second[i]),
            OneMinusSrc1Alpha => self.one_minus(b, second[ALPHA]),
            OneMinusDstColor => self.one_minus(b, destination[i]),
            OneMinusDstAlpha => self.one_minus(b, destination[ALPHA]),
            OneMinusConstantColor => self.one_minus(b, constant[i]),
            OneMinusConstantAlpha => self.one_minus(b, constant[ALPHA]),
            SrcAlphaSaturate if i == ALPHA => b.f32(1.0),
            SrcAlphaSaturate => {
                let room = self.one_minus(b, destination[ALPHA]);
                b.fmin(first[ALPHA], room)
            }
        }
    }

    fn one_minus(&self, b: &mut Builder, value: Value) -> Value {
        let one = b.f32(1.0);
        let rest = b.fsub(one, value);
        if self.lowest.is_some_and(|lowest| lowest < 0.0) { b.fmin(rest, one) } else { rest }
    }
}

fn clamp(b: &mut Builder, value: Value, lowest: f32) -> Value {
    let (lowest, one) = (b.f32(lowest), b.f32(1.0));
    let raised = b.fmax(value, lowest);
    b.fmin(raised, one)
}
