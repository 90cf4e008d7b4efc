//! Rewrites of transcendental functions that change the rounding. None touches an exact instruction.
//!
//! - A power with a small constant exponent becomes multiplications. Price: half an ULP for each factor,
//!   which is less than `pow` may lose. An exponent that turns out so at run time gets the same products.
//! - The logarithm of a sum of two exponentials becomes `max + f(|a - b|)`. That cannot overflow.
//!
//! A constant base, and powers of one base, need no rule: their logarithm is folded or numbered.

use ulpine_math::Function::{Exp, Exp2, Log, Log2, Pow};
use ulpine_math::{Math, Precision};

use super::emitter::Emitter;
use crate::passes::rewrite::rewrite;
use crate::{Alu, Builder, Function, Inst, Op, Type, Value};

pub(in crate::passes) fn run(function: &Function) -> Option<Function> {
    let has_pattern = |inst: &Inst| match (inst.op, inst.exact) {
        (Op::Math(Pow, _), false) => true,
        (Op::Math(Log | Log2, _), false) => terms(function, inst.args[0]).is_some(),
        _ => false,
    };
    function.iter().any(|(_, inst)| has_pattern(inst)).then(|| {
        rewrite(function, |rw, _, inst| match (inst.op, inst.exact) {
            (Op::Math(Pow, precision), false) => {
                let [x, y] = rw.operands(inst);
                let [base, exponent] = [x, y].map(|value| rw.b.function().float_constant(value));
                let exponent = match (base, exponent) {
                    (None, None) => return Some(power_by_exponent(&mut rw.b, precision, x, y)),
                    // Folding must give what the same operands give at run time.
                    (Some(_), Some(exponent)) if exponent.abs() >= f64::from(1 << EXPONENT_BITS) => return None,
                    _ => exponent? as f32,
                };
                // Not exact, so that these are the very products that the shader could have written.
                Math::new(&mut Emitter { b: &mut rw.b, ranges: None }, precision).constant_power(x, exponent)
            }
            (Op::Math(which @ (Log | Log2), precision), false) => {
                let [sum] = rw.operands(inst);
                let terms = terms(rw.b.function(), sum)?;
                Some(log_of_sum(&mut rw.b, which == Log2, precision, terms))
            }
            _ => None,
        })
    })
}

/// The exponents below 2 to this power are multiplied out at run time.
const EXPONENT_BITS: u32 = 5;

/// `x^y`, with the products of [`Math::constant_power`] where `y` is a small multiple of ½, so that
/// `pow(10, 7)` is exact however it arrives. A branch keeps them from costing other exponents much.
fn power_by_exponent(b: &mut Builder, precision: Precision, x: Value, y: Value) -> Value {
    let general = b.math(Pow, precision, &[x, y]);
    b.exactly(|b| {
        let [zero, one, highest] = [0.0, 1.0, (2 << EXPONENT_BITS) as f32 - 1.0].map(|number| b.f32(number));
        let size = b.fabs(y);
        let halves = b.fadd(size, size);
        let bounded = b.fmin(halves, highest);
        let whole = b.trunc(bounded);
        let multiplied = |b: &mut Builder| {
            let bits = b.f_to_i(whole);
            let lacks = |b: &mut Builder, bit: u32| {
                let masked = b.alu_imm(Alu::And, bits, 1 << bit);
                b.alu_imm(Alu::IEq, masked, 0)
            };
            let (is_whole, magnitude) = (lacks(b, 0), b.fabs(x));
            let (mut square, mut power) = (b.select(is_whole, x, magnitude), one);
            for bit in 1..=EXPONENT_BITS {
                let (skipped, product) = (lacks(b, bit), b.fmul(power, square));
                (power, square) = (b.select(skipped, power, product), b.fmul(square, square));
            }
            let root = b.sqrt(magnitude);
            let with_root = b.fmul(power, root);
            let power = b.select(is_whole, power, with_root);
            let (is_negative, reciprocal) = (b.flt(y, zero), b.fdiv(one, power));
            vec![b.select(is_negative, reciprocal, power)]
        };
        let qualifies = b.feq(whole, halves);
        b.if_else(qualifies, &[Type::F32], multiplied, |_| vec![general])[0]
    })
}

/// `factor · base^exponent`, or just the factor. The numbers are positive and finite.
#[derive(Clone, Copy)]
struct Term {
    factor: f32,
    power: Option<(Base, Value)>,
}

#[derive(Clone, Copy)]
enum Base {
    E,
    Constant(f32),
}

/// The two terms of `value`, if it is a sum of them, or a constant multiple of one.
fn terms(f: &Function, value: Value) -> Option<[Term; 2]> {
    let (factor, sum) = split_factor(f, value);
    let [a, b] = inexact_operands(f, Alu::FAdd, sum)?;
    Some([term(f, factor, a)?, term(f, factor, b)?])
}

fn term(f: &Function, outer_factor: f32, value: Value) -> Option<Term> {
    let (factor, rest) = split_factor(f, value);
    let inst = &f[rest];
    let (factor, power) = match (inst.op, inst.exact) {
        (Op::Math(Exp, _), false) => (factor, Some((Base::E, inst.args[0]))),
        (Op::Math(Exp2, _), false) => (factor, Some((Base::Constant(2.0), inst.args[0]))),
        (Op::Math(Pow, _), false) => {
            let base = positive_constant(f, inst.args[0]).filter(|&base| base != 1.0)?;
            (factor, Some((Base::Constant(base), inst.args[1])))
        }
        _ => (factor * positive_constant(f, rest)?, None),
    };
    Some(Term { factor: outer_factor * factor, power }).filter(|term| term.factor.is_normal())
}

/// `value` as a positive constant times the rest.
fn split_factor(f: &Function, value: Value) -> (f32, Value) {
    let value = unrounded(f, value);
    let by_constant = |alu| {
        let [rest, constant] = inexact_operands(f, alu, value)?;
        Some((positive_constant(f, constant)?, unrounded(f, rest)))
    };
    let quotient = || by_constant(Alu::FDiv).map(|(divisor, rest)| (divisor.recip(), rest));
    by_constant(Alu::FMul).or_else(quotient).unwrap_or((1.0, value))
}

/// What a 16-bit float was before it was rounded to one; any other value as it is.
fn unrounded(f: &Function, value: Value) -> Value {
    let half = f.operands_of(Alu::FromHalf, value);
    half.and_then(|[half]| f.operands_of(Alu::ToHalf, half)).map_or(value, |[single]| single)
}

fn inexact_operands(f: &Function, alu: Alu, value: Value) -> Option<[Value; 2]> {
    f.operands_of(alu, value).filter(|_| !f[value].exact)
}

fn positive_constant(f: &Function, value: Value) -> Option<f32> {
    f.float_constant(value).map(|x| x as f32).filter(|x| x.is_normal() && *x > 0.0)
}

/// Writes each term as a power of the logarithm's own base, and adds those.
fn log_of_sum(b: &mut Builder, is_binary: bool, precision: Precision, terms: [Term; 2]) -> Value {
    // Our own logarithm, because the host's may differ from one machine to the next.
    let log = |x: f32| f64::from(if is_binary { Log2 } else { Log }.evaluate(Precision::Full, true, &[x]));
    let [x, y] = terms.map(|term| {
        let offset = b.float(Type::F32, log(term.factor));
        let Some((base, exponent)) = term.power else { return offset };
        let slope = match base {
            Base::E if is_binary => std::f64::consts::LOG2_E,
            Base::E => 1.0,
            Base::Constant(base) => log(base),
        };
        let slope = b.float(Type::F32, slope);
        let scaled = b.fmul(exponent, slope);
        if term.factor == 1.0 { scaled } else { b.fadd(scaled, offset) }
    });
    b.with_math(precision, |math| if is_binary { math.log2_add_exp2(x, y) } else { math.log_add_exp(x, y) })
}
