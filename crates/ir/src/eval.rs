//! The arithmetic of one lane, shared by constant folding and the interpreter.

use half::f16;

use crate::{Alu, Type};

/// The part of [`eval`] that is written alike for singles and doubles.
macro_rules! eval_float {
    ($float:ty, $fma:path, $alu:expr, $args:expr) => {{
        let [a, b, c] = $args.map(|bits| <$float>::from_bits(bits as _));
        let number = |x: $float| u64::from(x.to_bits());
        match $alu {
            Alu::FAdd => number(a + b),
            Alu::FSub => number(a - b),
            Alu::FMul => number(a * b),
            Alu::FDiv => number(a / b),
            // `mul_add` calls the C library, and MinGW's rounds twice.
            Alu::Fma => number($fma(a, b, c)),
            Alu::FMin => number(if a < b { a } else { b }),
            Alu::FMax => number(if a > b { a } else { b }),
            Alu::FNeg => number(-a),
            Alu::FAbs => number(a.abs()),
            Alu::Sqrt => number(a.sqrt()),
            Alu::Floor => number(a.floor()),
            Alu::Ceil => number(a.ceil()),
            Alu::Trunc => number(a.trunc()),
            Alu::RoundEven => number(a.round_ties_even()),
            Alu::FEq => u64::from(a == b),
            Alu::FNe => u64::from(a != b),
            Alu::FLt => u64::from(a < b),
            Alu::FLe => u64::from(a <= b),
            Alu::Promote => f64::from(a).to_bits(),
            Alu::Demote => u64::from((a as f32).to_bits()),
            Alu::FToI => u64::from(truncate(f64::from(a)) as u32),
            Alu::ToHalf => u64::from(f16::from_f32(a as f32).to_bits()),
            other => unreachable!("{other:?} takes no floats"),
        }
    }};
}

/// Applies `alu` to the zero-extended bits of operands of type `ty`. Surplus operands are ignored.
pub(crate) fn eval(alu: Alu, ty: Type, args: [u64; 3]) -> u64 {
    match (alu, ty) {
        (Alu::Select, _) => args[if args[0] != 0 { 1 } else { 2 }],
        (Alu::Bitcast | Alu::Rarely, _) => args[0],
        (_, Type::F32) => eval_float!(f32, libm::fmaf, alu, args),
        (_, Type::F64) => eval_float!(f64, libm::fma, alu, args),
        _ => eval_int(alu, ty, args[0], args[1]),
    }
}

/// Out of range this does as x86 does, so that code which relies on saturation shows up in tests.
fn truncate(x: f64) -> i32 {
    if x.abs() < 2_147_483_648.0 { x as i32 } else { i32::MIN }
}

/// Reads zero-extended bits of type `ty` as a signed number.
pub(crate) fn signed(ty: Type, bits: u64) -> i64 {
    let spare = 64 - ty.bits();
    (bits << spare) as i64 >> spare
}

fn eval_int(alu: Alu, ty: Type, a: u64, b: u64) -> u64 {
    let (sa, sb) = (signed(ty, a), signed(ty, b));
    let count = b % u64::from(ty.bits());
    let wrapped = match alu {
        Alu::IAdd => a.wrapping_add(b),
        Alu::ISub => a.wrapping_sub(b),
        Alu::IMul => a.wrapping_mul(b),
        Alu::UMulHi => (a * b) >> 32,
        Alu::DotHalves => {
            let product = |shift: u32| i64::from((a >> shift) as i16) * i64::from((b >> shift) as i16);
            (product(0) + product(16)) as u64
        }
        Alu::UDiv => a.checked_div(b).unwrap_or(u64::MAX),
        Alu::SMin => sa.min(sb) as u64,
        Alu::SMax => sa.max(sb) as u64,
        Alu::UMin => a.min(b),
        Alu::UMax => a.max(b),
        Alu::And => a & b,
        Alu::Or => a | b,
        Alu::Xor => a ^ b,
        Alu::Not => !a,
        Alu::Shl => a << count,
        Alu::UShr => a >> count,
        Alu::SShr => (sa >> count) as u64,
        Alu::IEq => u64::from(a == b),
        Alu::SLt => u64::from(sa < sb),
        Alu::ULt => u64::from(a < b),
        Alu::ZExt => a,
        Alu::Narrow => u64::from(a as u32),
        Alu::IToF32 => u64::from((sa as f32).to_bits()),
        Alu::FromHalf => u64::from(f16::from_bits(a as u16).to_f32().to_bits()),
        Alu::SExt => return sa as u64,
        Alu::IToF64 => return (sa as f64).to_bits(),
        other => unreachable!("{other:?} takes no integers"),
    };
    wrapped & ty.ones()
}
