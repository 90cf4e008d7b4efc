//! The mathematics of GLSL.std.450: which function of `ulpine_math`, or of the IR, each instruction is.
//!
//! Transcendental functions stay whole until constants and ranges are known. The rest is emitted here.

use rspirv::spirv::GlslStd450Op as Glsl;
use ulpine_ir::{Alu, Builder, Type, Value};
use ulpine_math::{Function, Packing, Precision};

use crate::Result;
use crate::error::unsupported;

/// The largest 16-bit float below 1.
const HALF_BELOW_ONE: f32 = 1.0 - 1.0 / 2048.0;

/// Emits `op` on checked operands, whose first is declared with `bits` bits.
pub(super) fn lower(
    b: &mut Builder,
    op: Glsl,
    operands: &[&[Value]],
    bits: u32,
    precision: Precision,
) -> Result<Vec<Value>> {
    // Only 32-bit floats can be relaxed. The 16-bit ones are computed in full and rounded once.
    let precision = if bits == 32 || precision == Precision::Accurate { precision } else { Precision::Full };
    if let Some(values) = on_vectors(b, op, operands, precision).or_else(|| packing(b, op, operands[0])) {
        return Ok(values);
    }
    let component = |i: usize| {
        let args: Vec<Value> = operands.iter().map(|operand| operand[i]).collect();
        let value = match b.type_of(args[0]).is_float() {
            true => on_floats(b, op, &args, bits, precision),
            false => on_integers(b, op, &args),
        };
        value.ok_or_else(|| unsupported!("GLSL.std.450 instruction {op:?}"))
    };
    (0..operands[0].len()).map(component).collect()
}

fn transcendental(op: Glsl) -> Option<Function> {
    macro_rules! same_names {
        ($($name:ident)*) => {
            match op {
                $(Glsl::$name => Some(Function::$name),)*
                _ => None,
            }
        };
    }
    same_names!(Exp Exp2 Log Log2 Pow InverseSqrt Sin Cos Tan Asin Acos Atan Atan2 Sinh Cosh Tanh Asinh Acosh Atanh)
}

fn on_floats(b: &mut Builder, op: Glsl, args: &[Value], bits: u32, precision: Precision) -> Option<Value> {
    if let Some(function) = transcendental(op).filter(|_| bits < 64) {
        return Some(b.math(function, precision, args));
    }
    Some(match (op, args) {
        (Glsl::Round | Glsl::RoundEven, &[x]) => b.round_even(x),
        (Glsl::Trunc, &[x]) => b.trunc(x),
        (Glsl::Floor, &[x]) => b.floor(x),
        (Glsl::Ceil, &[x]) => b.ceil(x),
        (Glsl::FAbs, &[x]) => b.fabs(x),
        (Glsl::Sqrt, &[x]) => b.sqrt(x),
        (Glsl::Fract, &[x]) if bits == 16 => {
            let (fraction, limit) = (b.with_math(precision, |math| math.fract(x)), b.f32(HALF_BELOW_ONE));
            b.fmin(limit, fraction)
        }
        // Vulkan rounds the factor to the operand's type, and Khronos's test suite checks the product's last bit.
        (Glsl::Radians | Glsl::Degrees, &[x]) if bits == 16 && precision != Precision::Accurate => {
            let factor = if op == Glsl::Radians { 1f32.to_radians() } else { 1f32.to_degrees() };
            let factor = b.f32(half::f16::from_f32(factor).to_f32());
            b.fmul(x, factor)
        }
        (Glsl::FMin | Glsl::NMin, &[x, y]) => extreme(b, Alu::FMin, x, y),
        (Glsl::FMax | Glsl::NMax, &[x, y]) => extreme(b, Alu::FMax, x, y),
        (Glsl::FClamp | Glsl::NClamp, &[x, low, high]) => {
            let raised = extreme(b, Alu::FMax, x, low);
            extreme(b, Alu::FMin, raised, high)
        }
        _ => b.with_math(precision, |math| match (op, args) {
            (Glsl::FSign, &[x]) => Some(math.sign(x)),
            (Glsl::Fract, &[x]) => Some(math.fract(x)),
            (Glsl::Radians, &[x]) => Some(math.radians(x)),
            (Glsl::Degrees, &[x]) => Some(math.degrees(x)),
            (Glsl::InverseSqrt, &[x]) => Some(math.inverse_sqrt(x)),
            (Glsl::Ldexp, &[x, exponent]) => Some(math.ldexp(x, exponent)),
            (Glsl::Step, &[edge, x]) => Some(math.step(edge, x)),
            (Glsl::SmoothStep, &[from, to, x]) => Some(math.smooth_step(from, to, x)),
            (Glsl::FMix, &[x, y, a]) => Some(math.mix(x, y, a)),
            (Glsl::Fma, &[x, y, z]) => Some(math.fma(x, y, z)),
            _ => None,
        })?,
    })
}

/// The minimum or the maximum, skipping a NaN. Where signed zeros must be kept, -0 is below +0.
fn extreme(b: &mut Builder, which: Alu, x: Value, y: Value) -> Value {
    let is_min = which == Alu::FMin;
    let result = b.with_math(Precision::Full, |math| if is_min { math.min(x, y) } else { math.max(x, y) });
    let cannot_be_zero = |value| b.function().float_constant(value).is_some_and(|constant| constant != 0.0);
    if !b.is_exact() || cannot_be_zero(x) || cannot_be_zero(y) {
        return result;
    }
    let bits = [x, y].map(|value| b.bitcast(value));
    let merged = b.alu(if is_min { Alu::Or } else { Alu::And }, &bits);
    let (merged, are_equal) = (b.bitcast(merged), b.feq(x, y));
    b.select(are_equal, merged, result)
}

fn on_integers(b: &mut Builder, op: Glsl, args: &[Value]) -> Option<Value> {
    let clamp = |b: &mut Builder, [min, max]: [Alu; 2], x, low, high| {
        let raised = b.min_max(max, x, low);
        b.min_max(min, raised, high)
    };
    Some(match (op, args) {
        (Glsl::SAbs, &[x]) => b.iabs(x),
        (Glsl::SSign, &[x]) => {
            let [low, high] = [u64::MAX, 1].map(|bits| b.constant(b.type_of(x), bits));
            clamp(b, [Alu::SMin, Alu::SMax], x, low, high)
        }
        (Glsl::SMin, &[x, y]) => b.min_max(Alu::SMin, x, y),
        (Glsl::SMax, &[x, y]) => b.min_max(Alu::SMax, x, y),
        (Glsl::UMin, &[x, y]) => b.min_max(Alu::UMin, x, y),
        (Glsl::UMax, &[x, y]) => b.min_max(Alu::UMax, x, y),
        (Glsl::SClamp, &[x, low, high]) => clamp(b, [Alu::SMin, Alu::SMax], x, low, high),
        (Glsl::UClamp, &[x, low, high]) => clamp(b, [Alu::UMin, Alu::UMax], x, low, high),
        (Glsl::FindILsb, &[x]) => b.find_lsb(x),
        (Glsl::FindUMsb, &[x]) => b.find_msb(x),
        (Glsl::FindSMsb, &[x]) => {
            let signs = b.alu_imm(Alu::SShr, x, 31);
            let unlike_sign = b.xor(x, signs);
            b.find_msb(unlike_sign)
        }
        _ => return None,
    })
}

/// The instructions that take a vector or a matrix whole, or that have two results.
fn on_vectors(b: &mut Builder, op: Glsl, operands: &[&[Value]], precision: Precision) -> Option<Vec<Value>> {
    let firsts_then_seconds = |(firsts, seconds): (Vec<Value>, Vec<Value>)| [firsts, seconds].concat();
    b.with_math(precision, |math| {
        Some(match (op, operands) {
            (Glsl::ModfStruct, [x]) => firsts_then_seconds(x.iter().map(|&x| math.modf(x)).unzip()),
            (Glsl::FrexpStruct, [x]) => firsts_then_seconds(x.iter().map(|&x| math.frexp(x)).unzip()),
            (Glsl::Length, [x]) => vec![math.length(x)],
            (Glsl::Distance, [x, y]) => vec![math.distance(x, y)],
            (Glsl::Normalize, [x]) => math.normalize(x),
            (Glsl::Cross, &[x, y]) => math.cross(x.try_into().ok()?, y.try_into().ok()?).to_vec(),
            (Glsl::FaceForward, [normal, incident, reference]) => math.face_forward(normal, incident, reference),
            (Glsl::Reflect, [incident, normal]) => math.reflect(incident, normal),
            (Glsl::Refract, [incident, normal, eta]) => math.refract(incident, normal, eta[0]),
            (Glsl::Determinant, [matrix]) => vec![math.determinant(matrix)],
            (Glsl::MatrixInverse, [matrix]) => math.inverse(matrix),
            _ => return None,
        })
    })
}

fn packing(b: &mut Builder, op: Glsl, x: &[Value]) -> Option<Vec<Value>> {
    let pack = |b: &mut Builder, packing| vec![b.with_math(Precision::Full, |math| math.pack(packing, x))];
    let unpack = |b: &mut Builder, packing| b.with_math(Precision::Full, |math| math.unpack(packing, x[0]));
    Some(match op {
        Glsl::PackUnorm4x8 => pack(b, Packing::Unorm4x8),
        Glsl::PackSnorm4x8 => pack(b, Packing::Snorm4x8),
        Glsl::PackUnorm2x16 => pack(b, Packing::Unorm2x16),
        Glsl::PackSnorm2x16 => pack(b, Packing::Snorm2x16),
        Glsl::UnpackUnorm4x8 => unpack(b, Packing::Unorm4x8),
        Glsl::UnpackSnorm4x8 => unpack(b, Packing::Snorm4x8),
        Glsl::UnpackUnorm2x16 => unpack(b, Packing::Unorm2x16),
        Glsl::UnpackSnorm2x16 => unpack(b, Packing::Snorm2x16),
        Glsl::PackHalf2x16 => {
            let [low, high] = [x[0], x[1]].map(|float| b.to_half(float));
            let high = b.alu_imm(Alu::Shl, high, 16);
            vec![b.or(low, high)]
        }
        Glsl::UnpackHalf2x16 => [x[0], b.alu_imm(Alu::UShr, x[0], 16)].map(|half| b.from_half(half)).to_vec(),
        Glsl::PackDouble2x32 => vec![b.join_words(Type::F64, x)],
        Glsl::UnpackDouble2x32 => b.split_words(x[0]),
        _ => return None,
    })
}
