//! The float rewrites that Vulkan allows although they change results. None touches an
//! [exact](crate::Inst::exact) instruction.
//!
//! They look only at the shape of expressions, never at uniformity or the back end, so that every machine
//! with fused multiply-add gets the same bits.

use super::rewrite::{Rewriter, rewrite};
use crate::{Alu, Function, Inst, Op, SideTable, Type, Value};

/// Dividing three components by one length is where a reciprocal starts to pay.
const SHARED_DIVISIONS: u32 = 3;

/// `x + 0` becomes `x` and `x * 0` becomes 0. Price: the sign of a zero, and the NaN from an infinity.
/// Constant vectors such as `(e, 0, 0)` leave many of these, and they hide common subexpressions.
pub(super) fn drop_zeros(function: &Function) -> Option<Function> {
    let is_zero =
        |f: &Function, value: Value| f.constant(value).is_some_and(|bits| bits & f[value].ty.ones() >> 1 == 0);
    let candidate = |inst: &Inst| inexact(inst, &[Alu::FAdd, Alu::FSub, Alu::FMul]);
    function.iter().any(|(_, inst)| candidate(inst) && inst.args.iter().any(|&arg| is_zero(function, arg))).then(|| {
        rewrite(function, |rw, _, inst| {
            let [a, b] = candidate(inst).then(|| rw.operands(inst))?;
            match (inst.op, is_zero(rw.b.function(), a), is_zero(rw.b.function(), b)) {
                _ if rw.b.as_constant(a).is_some() && rw.b.as_constant(b).is_some() => None,
                (Op::Alu(Alu::FMul), true, _) | (Op::Alu(Alu::FAdd | Alu::FSub), _, true) => Some(a),
                (Op::Alu(Alu::FMul), _, true) | (Op::Alu(Alu::FAdd), true, _) => Some(b),
                _ => None,
            }
        })
    })
}

/// Divisions by one value, or by a constant, become multiplications by its reciprocal. Price: 1.5 ULP
/// instead of 0.5.
pub(super) fn use_reciprocals(function: &Function) -> Option<Function> {
    let mut divisions = SideTable::new(function, 0);
    let is_division = |inst: &Inst| inexact(inst, &[Alu::FDiv]);
    function.iter().filter(|(_, inst)| is_division(inst)).for_each(|(_, inst)| divisions[inst.args[1]] += 1);
    let chosen = |inst: &Inst| {
        is_division(inst)
            && match function.constant(inst.args[1]) {
                Some(bits) => inst.ty == Type::F32 && is_rounded(f32::from_bits(bits as u32)),
                None => divisions[inst.args[1]] >= SHARED_DIVISIONS,
            }
    };
    function.iter().any(|(_, inst)| chosen(inst)).then(|| {
        rewrite(function, |rw, _, inst| {
            let [a, b] = chosen(inst).then(|| rw.operands(inst))?;
            let one = rw.b.float(inst.ty, 1.0);
            let reciprocal = rw.b.fdiv(one, b);
            Some(rw.b.fmul(a, reciprocal))
        })
    })
}

/// Whether a divisor, like π or 1.2, has lost digits already. From one like 255 or 2.5 people expect exact
/// quotients, so those stay divisions.
fn is_rounded(divisor: f32) -> bool {
    divisor.fract() != 0.0 && divisor.to_bits().trailing_zeros() < 12 && divisor * divisor.recip() == 1.0
}

/// Fuses a product into the sums that use it, if nothing else does. Price: one rounding fewer.
pub(super) fn fuse(function: &Function) -> Option<Function> {
    if !function.target.fma {
        return None;
    }
    let is_sum = |inst: &Inst| inexact(inst, &[Alu::FAdd, Alu::FSub]) && inst.args[0] != inst.args[1];
    let mut fusable = SideTable::new(function, false);
    for (value, inst) in function.iter() {
        fusable[value] = inexact(inst, &[Alu::FMul]);
        if !is_sum(inst) {
            inst.args.iter().for_each(|&arg| fusable[arg] = false);
        }
    }
    let uses = function.use_counts();
    Some(rewrite(function, |rw, _, inst| {
        // Of two products take the one that is then gone; else the second, so a running sum stays a chain.
        let sides = [1, 0].into_iter().filter(|&side| is_sum(inst) && fusable[inst.args[side]]);
        sides.min_by_key(|&side| uses[inst.args[side]]).map(|side| fused(rw, inst, side))
    }))
}

fn fused(rw: &mut Rewriter, sum: &Inst, side: usize) -> Value {
    let [mut a, mut b] = rw.operands(&rw.old[sum.args[side]]);
    let mut c = rw.value(sum.args[1 - side]);
    if sum.op == Op::Alu(Alu::FSub) {
        let free_to_negate = rw.b.as_constant(b).is_some();
        let negated = if side == 0 {
            &mut c
        } else if free_to_negate {
            &mut b
        } else {
            &mut a
        };
        *negated = rw.b.fneg(*negated);
    }
    rw.b.fma(a, b, c)
}

fn inexact(inst: &Inst, operations: &[Alu]) -> bool {
    !inst.exact && matches!(inst.op, Op::Alu(alu) if operations.contains(&alu))
}
