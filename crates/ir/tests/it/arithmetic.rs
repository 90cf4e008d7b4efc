//! The composed operations, folded on constants, against Rust's own.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use ulpine_ir::{Builder, Target, Type, Value};

fn fold<const N: usize>(ty: Type, args: [u64; N], operation: impl Fn(&mut Builder, [Value; N]) -> Value) -> u64 {
    let mut b = Builder::new(Target::new(4));
    let args = args.map(|bits| b.constant(ty, bits));
    let result = operation(&mut b, args);
    b.as_constant(result).expect("constants fold")
}

/// Numbers of every length, and the neighbours of powers of two.
fn bits() -> impl Strategy<Value = u64> {
    prop_oneof![
        (any::<i64>(), 0..64).prop_map(|(bits, shift)| (bits >> shift) as u64),
        (0..64u32, -2..=2i64).prop_map(|(shift, near)| (1u64 << shift).wrapping_add_signed(near)),
    ]
}

macro_rules! integer_properties {
    ($name:ident, $ty:expr, $unsigned:ty, $signed:ty) => {
        proptest! {
            #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
            #[test]
            fn $name(x in bits(), y in bits()) {
                let (ux, uy, sx, sy) = (x as $unsigned, y as $unsigned, x as $signed, y as $signed);
                let binary = |operation: fn(&mut Builder, Value, Value) -> Value| {
                    fold($ty, [x, y], |b, [x, y]| operation(b, x, y)) as $signed
                };
                let unary = |operation: &dyn Fn(&mut Builder, Value) -> Value| fold($ty, [x], |b, [x]| operation(b, x));
                let unless_zero = |result: &dyn Fn() -> $signed| if sy == 0 { -1 } else { result() };
                let modulo = || ((i128::from(sx) % i128::from(sy) + i128::from(sy)) % i128::from(sy)) as $signed;

                assert_eq!(binary(Builder::urem), unless_zero(&|| (ux % uy) as $signed));
                assert_eq!(binary(Builder::sdiv), unless_zero(&|| sx.wrapping_div(sy)));
                assert_eq!(binary(Builder::srem), unless_zero(&|| sx.wrapping_rem(sy)));
                assert_eq!(binary(Builder::smod), unless_zero(&modulo));
                assert_eq!(binary(|b, x, y| b.mul_high(false, x, y)), ((ux as u128 * uy as u128) >> $ty.bits()) as $signed);
                assert_eq!(binary(|b, x, y| b.mul_high(true, x, y)), ((sx as i128 * sy as i128) >> $ty.bits()) as $signed);
                assert_eq!(unary(&Builder::popcount) as u32, ux.count_ones());
                assert_eq!(unary(&Builder::bit_reverse) as $unsigned, ux.reverse_bits());
                assert_eq!(unary(&Builder::find_msb) as u32, ux.checked_ilog2().unwrap_or(u32::MAX));
                assert_eq!(unary(&Builder::find_lsb) as u32, if ux == 0 { u32::MAX } else { ux.trailing_zeros() });
                assert_eq!(unary(&|b, x| b.int_to_float(false, Type::F32, x)) as u32, (ux as f32).to_bits());
                assert_eq!(unary(&|b, x| b.int_to_float(true, Type::F32, x)) as u32, (sx as f32).to_bits());
                assert_eq!(unary(&|b, x| b.int_to_float(false, Type::F64, x)), (ux as f64).to_bits());
                assert_eq!(unary(&|b, x| b.int_to_float(true, Type::F64, x)), (sx as f64).to_bits());

                for double in [x as i64 as f64 * 1.25, x as f64, f64::from_bits(x), f64::NAN, f64::NEG_INFINITY] {
                    let single = double as f32;
                    let convert = |from, bits, signed| fold(from, [bits], |b, [x]| b.float_to_int(signed, $ty, x));
                    assert_eq!(convert(Type::F64, double.to_bits(), true) as $signed, double as $signed);
                    assert_eq!(convert(Type::F64, double.to_bits(), false) as $unsigned, double as $unsigned);
                    assert_eq!(convert(Type::F32, single.to_bits().into(), true) as $signed, single as $signed);
                    assert_eq!(convert(Type::F32, single.to_bits().into(), false) as $unsigned, single as $unsigned);
                }
            }
        }
    };
}

integer_properties!(integers_of_32_bits, Type::I32, u32, i32);
integer_properties!(integers_of_64_bits, Type::I64, u64, i64);

#[test]
fn a_double_is_rounded_to_a_half_only_once() {
    let just_above_a_tie = 1.0 + 2f64.powi(-11) + 2f64.powi(-40);
    let rounded = fold(Type::F64, [just_above_a_tie.to_bits()], |b, [x]| b.round_to_half(x));
    assert_eq!(f32::from_bits(rounded as u32), 1.0 + 2f32.powi(-10));
}
