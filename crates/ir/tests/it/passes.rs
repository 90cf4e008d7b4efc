//! The code that comes out of the pipeline. `cargo insta review` refreshes the snapshots.

use insta::assert_snapshot;
use ulpine_ir::{Access, Alu, Builder, Memory, Settings, Target, Type, Value, optimize};
use ulpine_math::Precision;

/// Optimises a function from a varying float `x` and a uniform float `u` to a float.
fn optimized(body: impl FnOnce(&mut Builder, Value, Value) -> Value) -> String {
    optimized_for(4, body)
}

fn optimized_for(lanes: u32, body: impl FnOnce(&mut Builder, Value, Value) -> Value) -> String {
    let mut b = Builder::new(Target::new(lanes));
    let (input, output, all) = (b.param(1), b.param(2), b.bool(true));
    let (x, u) = (b.read_runs(Type::F32, Access::mutable(4), &[input]), b.field(Type::F32, input, 16));
    let result = body(&mut b, x, u);
    b.write_runs(all, Access::mutable(4), &[output], result);
    optimize(b.finish(), Settings::default()).to_string()
}

/// `if condition { x = sqrt(...sqrt(x)) }`, through a variable.
fn roots_if(b: &mut Builder, condition: Value, x: Value, count: usize) -> Value {
    let result = b.var(Type::F32);
    b.set(result, x);
    b.when(condition, |b| {
        let root = (0..count).fold(x, |x, _| b.sqrt(x));
        b.set(result, root);
    });
    b.get(result)
}

/// `for (i = 0; i < turns; i++) x = step(x, i)`.
fn repeat(b: &mut Builder, turns: Value, x: Value, step: impl FnOnce(&mut Builder, Value, Value) -> Value) -> Value {
    let (carried, zero, one) = (b.var(Type::F32), b.u32(0), b.u32(1));
    b.set(carried, x);
    b.for_range(zero, turns, one, |b, i| {
        let x = b.get(carried);
        let next = step(b, x, i);
        b.set(carried, next);
    });
    b.get(carried)
}

#[test]
fn a_short_diverging_branch_becomes_a_select() {
    assert_snapshot!(optimized(|b, x, u| {
        let condition = b.flt(u, x);
        roots_if(b, condition, x, 1)
    }));
}

#[test]
fn a_long_diverging_branch_is_skipped_when_no_lane_takes_it() {
    assert_snapshot!(optimized(|b, x, u| {
        let condition = b.flt(u, x);
        roots_if(b, condition, x, 4)
    }));
}

#[test]
fn a_uniform_branch_stays_a_branch() {
    assert_snapshot!(optimized(|b, x, u| {
        let condition = b.feq(u, u);
        roots_if(b, condition, x, 1)
    }));
}

#[test]
fn a_diverging_loop_keeps_a_uniform_counter_and_hoists_what_does_not_change() {
    assert_snapshot!(optimized(|b, x, u| {
        let turns = b.f_to_i(x);
        repeat(b, turns, x, |b, x, _| {
            let factor = b.sqrt(u);
            b.fmul(x, factor)
        })
    }));
}

#[test]
fn unrolling_frees_an_array_from_memory() {
    assert_snapshot!(optimized(|b, x, u| {
        let (array, turns, zero) = (b.array(Type::F32, 8), b.u32(3), b.f32(0.0));
        for (index, value) in (0..).zip([x, u, x]) {
            let index = b.u32(index);
            b.set_element(array, index, value);
        }
        repeat(b, turns, zero, |b, sum, i| {
            let element = b.get_element(array, i);
            let square = b.fmul(element, element);
            b.fadd(sum, square)
        })
    }));
}

#[test]
fn exact_operations_are_left_alone() {
    assert_snapshot!(optimized(|b, x, u| b.exactly(|b| {
        let (product, zero) = (b.fmul(x, u), b.f32(0.0));
        let sum = b.fadd(product, x);
        b.fadd(sum, zero)
    })));
}

#[test]
fn an_array_of_constants_becomes_a_lookup() {
    assert_snapshot!(optimized(|b, x, _| {
        let array = b.array(Type::I32, 6);
        for (index, value) in (0..).zip([16, 12, 9, 5, 2, 1]) {
            let (index, value) = (b.u32(index), b.u32(value));
            b.set_element(array, index, value);
        }
        let index = b.bitcast(x);
        b.get_element(array, index)
    }));
}

#[test]
fn consecutive_elements_are_one_read_and_need_no_check_if_they_surely_fit() {
    assert_snapshot!(optimized(|b, _, u| {
        let (memory, bits) = (Memory { base: b.param(3), size: b.u32(1024) }, b.bitcast(u));
        let (start, lane) = (b.alu_imm(Alu::And, bits, 0x7f), b.lane_index());
        let index = b.iadd(start, lane);
        let offset = b.alu_imm(Alu::IMul, index, 4);
        b.load(Type::F32, Access::mutable(4), memory, offset)
    }));
}

/// Adds element `index` of 1,024 floats to `sum`.
fn add_element(b: &mut Builder, sum: Value, index: Value) -> Value {
    let (memory, offset) = (Memory { base: b.param(3), size: b.u32(4096) }, b.alu_imm(Alu::IMul, index, 4));
    let element = b.load(Type::F32, Access::mutable(4), memory, offset);
    b.fadd(sum, element)
}

#[test]
fn a_counter_with_a_constant_limit_needs_no_bounds_check() {
    let code = optimized(|b, x, _| {
        let turns = b.u32(1000);
        repeat(b, turns, x, add_element)
    });
    assert_eq!((code.matches("ult").count(), code.matches("select").count()), (1, 0), "{code}");
}

#[test]
fn a_loop_that_strides_from_each_lanes_index_does_not_diverge() {
    let code = optimized(|b, x, _| {
        let (sum, lane, limit, step) = (b.var(Type::F32), b.lane_index(), b.u32(1024), b.u32(4));
        b.set(sum, x);
        b.for_range(lane, limit, step, |b, index| {
            let before = b.get(sum);
            let after = add_element(b, before, index);
            b.set(sum, after);
        });
        b.get(sum)
    });
    assert!(code.contains("loop") && !code.contains("any"), "{code}");
}

#[test]
fn a_clamped_index_is_one_read_away_from_the_edges() {
    let code = optimized(|b, x, u| {
        let (start, lane) = (b.bitcast(u), b.lane_index());
        let index = b.iadd(start, lane);
        let clamped = b.alu_imm(Alu::UMin, index, 99);
        add_element(b, x, clamped)
    });
    assert_eq!(code.matches("read_runs").count(), 2, "{code}");
}

#[test]
fn the_components_of_consecutive_vectors_are_read_together() {
    let code = optimized(|b, x, u| {
        let (start, lane) = (b.bitcast(u), b.lane_index());
        let (memory, index) = (Memory { base: b.param(3), size: start }, b.iadd(start, lane));
        let offset = b.alu_imm(Alu::IMul, index, 8);
        let [first, second] = [0, 4].map(|at| b.load(Type::F32, Access::mutable(4).at(at), memory, offset));
        b.fma(first, second, x)
    });
    assert_eq!(code.matches("read_runs").count(), 3, "{code}");
}

#[test]
fn what_an_inner_loop_derives_from_its_counter_is_computed_before_the_outer_one() {
    let code = optimized(|b, x, u| {
        b.make_cancellable();
        let (steps, turns) = (b.f_to_i(u), b.u32(50));
        repeat(b, steps, x, |b, x, _| {
            repeat(b, turns, x, |b, x, i| {
                let number = b.i_to_f32(i);
                let scaled = b.fmul(number, u);
                let weight = b.sqrt(scaled);
                b.fma(x, weight, x)
            })
        })
    });
    let (filling, rest) = code.split_at(code.match_indices("loop").nth(1).unwrap().0);
    assert!(filling.contains("sqrt") && !rest.contains("sqrt") && rest.contains("fma"), "{code}");
}

/// Twelve roots of `cell + u`, each with a step between.
fn hash(b: &mut Builder, cell: Value, u: Value) -> Value {
    (0..12).fold(cell, |x, _| {
        let sum = b.fadd(x, u);
        b.sqrt(sum)
    })
}

#[test]
fn what_follows_from_a_floor_has_a_uniform_copy() {
    let roots = |lanes, rounds: bool| {
        let code = optimized_for(lanes, |b, x, u| {
            let cell = if rounds { b.floor(x) } else { x };
            let hash = hash(b, cell, u);
            b.fmul(hash, x)
        });
        (code.matches("first").count(), code.matches("sqrt").count())
    };
    assert_eq!([roots(16, true), roots(16, false), roots(4, true)], [(1, 24), (0, 12), (0, 12)]);
}

#[test]
fn a_running_minimum_needs_no_test_for_nan_if_it_starts_from_a_number() {
    let tests = |start: fn(&mut Builder, Value) -> Value| {
        let code = optimized(|b, x, u| {
            let (turns, start) = (b.f_to_i(u), start(b, x));
            repeat(b, turns, start, |b, least, i| {
                let number = b.i_to_f32(i);
                let distance = b.fsub(x, number);
                b.with_math(Precision::Full, |math| math.min(least, distance))
            })
        });
        code.matches("feq").count()
    };
    assert_eq!([tests(|b, _| b.f32(1e9)), tests(|b, _| b.f32(f32::NAN)), tests(|_, x| x)], [0, 1, 1]);
}

#[test]
fn a_uniform_float_that_changes_with_the_turn_alone_is_read_from_the_table() {
    let code = optimized(|b, x, u| {
        b.make_cancellable();
        let (steps, turns, amplitude) = (b.f_to_i(u), b.u32(50), b.var(Type::F32));
        repeat(b, steps, x, |b, x, _| {
            b.set(amplitude, u);
            repeat(b, turns, x, |b, x, _| {
                let before = b.get(amplitude);
                let after = b.fmul(before, u);
                b.set(amplitude, after);
                b.fma(x, before, x)
            })
        })
    });
    let (filling, rest) = code.split_at(code.match_indices("loop").nth(1).unwrap().0);
    assert!(filling.contains("fmul") && !rest.contains("fmul"), "{code}");
}

#[test]
fn a_loop_may_carry_uniform_floats_and_derive_nothing_from_them() {
    let code = optimized(|b, x, u| {
        b.make_cancellable();
        let steps = b.f_to_i(u);
        repeat(b, steps, x, |b, x, _| {
            let (done, zero) = (b.begin_block(&[Type::F32]), b.f32(0.0));
            let [x, first, second] = b.begin_loop(&[x, u, zero])[..] else { unreachable!() };
            let (next, has_arrived) = (b.fma(x, first, second), b.flt(x, zero));
            b.jump_if(has_arrived, done, &[x]);
            b.end_loop(&[next, second, first]);
            b.end_block()[0]
        })
    });
    assert_eq!(code.matches("loop").count(), 2, "{code}");
}
