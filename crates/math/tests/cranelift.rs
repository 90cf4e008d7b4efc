//! The Cranelift adapter, on scalars and on vectors.

#![cfg(feature = "cranelift")]

use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Type, Value, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use ulpine_math::cranelift::Adapter;
use ulpine_math::{Function, Math, Packing, Precision};

/// Replaces the first of two operands by what `emit` makes of them. Returns whether it could fuse.
fn run<T>(
    ty: Type,
    precision: Precision,
    data: &mut [T; 2],
    emit: impl Fn(&Math<Adapter>, [Value; 2]) -> Value,
) -> bool {
    assert_eq!(size_of::<T>(), 16);
    let mut module = JITModule::new(JITBuilder::new(default_libcall_names()).unwrap());
    let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
    context.func.signature.params.push(AbiParam::new(types::I64));
    let mut b = FunctionBuilder::new(&mut context.func, &mut scratch);
    let entry = b.create_block();
    let address = b.append_block_param(entry, types::I64);
    b.switch_to_block(entry);
    let operands = [0, 16].map(|offset| b.ins().load(ty, MemFlagsData::new(), address, offset));
    let adapt = if ty.is_vector() { Adapter::vector } else { Adapter::scalar };
    let result = emit(&Math::new(&mut adapt(&mut b, module.isa()), precision), operands);
    b.ins().store(MemFlagsData::new(), result, address, 0);
    b.ins().return_(&[]);
    b.seal_all_blocks();
    b.finalize(module.target_config());

    let id = module.declare_anonymous_function(&context.func.signature).unwrap();
    module.define_function(id, &mut context).unwrap();
    module.finalize_definitions().unwrap();
    #[allow(unsafe_code)]
    // SAFETY: the function has this signature, and touches only the 32 bytes at its argument.
    let code: extern "C" fn(&mut [T; 2]) = unsafe { std::mem::transmute(module.get_finalized_function(id)) };
    code(data);
    module.isa().has_native_fma()
}

#[test]
fn every_function_gives_the_bits_that_it_evaluates_to() {
    let [xs, ys] = [[0.7f32, -3.0, 25.5, f32::INFINITY], [-2.5, 3.0, 0.0, 0.5]];
    for &function in Function::ALL {
        for (ty, precision) in
            [(types::F32, Precision::Full), (types::F32X4, Precision::Full), (types::F32X4, Precision::Relaxed)]
        {
            let (mut data, arity) = ([xs, ys], function.arity());
            let fma = run(ty, precision, &mut data, |math, operands| math.call(function, &operands[..arity]));
            for (lane, result) in data[0].into_iter().enumerate().take(ty.lane_count() as usize) {
                let expected = function.evaluate(precision, fma, &[xs[lane], ys[lane]][..arity]);
                let agree = result.to_bits() == expected.to_bits() || (result.is_nan() && expected.is_nan());
                assert!(agree, "{function:?} on {ty}, lane {lane}: {result}, not {expected}");
            }
        }
    }
}

#[test]
fn doubles_go_with_32_bit_exponents() {
    for (ty, expected) in [(types::F64, [8.0, -0.3]), (types::F64X2, [8.0, 1.5])] {
        let mut data = [[6.0, -0.3], [1.0, 3.0]];
        run(ty, Precision::Full, &mut data, |math, [x, y]| math.ldexp(y, math.frexp(x).1));
        assert_eq!(data[0], expected);
    }
}

#[test]
fn packing_rounds_to_the_nearest_code() {
    let mut data = [[0.0; 4], [-2.0f32, -0.5, 0.3, 1.0]];
    run(types::F32X4, Precision::Full, &mut data, |math, [x, y]| {
        math.unpack(Packing::Snorm4x8, math.pack(Packing::Snorm4x8, &[x, x, y, x]))[2]
    });
    assert_eq!(data[0], [-1.0, -64.0 / 127.0, 38.0 / 127.0, 1.0]);
}
