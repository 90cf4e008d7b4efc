//! The float rewrites that Vulkan allows although they change results. None touches an
//! [exact](crate::Inst::exact) instruction.
//!
//! They look only at the shape of expressions, never at uniformity or the back end, so that every machine
//! with fused multiply-add gets the same bits.

use super::rewrite::{Rewriter, rewrite};
use crate::{Alu, Function, Inst, Op, SideTable, Value};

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

/// Divisions by one value become multiplications by its reciprocal. Price: 1.5 ULP instead of 0.5.
pub(super) fn share_reciprocals(function: &Function) -> Option<Function> {
    let mut divisions = SideTable::new(function, 0);
    let mut worthwhile = false;
    // A constant divisor is shared by unrelated code, which expects `255.0 / 255.0` to be 1.
    let candidate = |inst: &Inst| inexact(inst, &[Alu::FDiv]) && function.constant(inst.args[1]).is_none();
    for (_, inst) in function.iter().filter(|(_, inst)| candidate(inst)) {
        divisions[inst.args[1]] += 1;
        worthwhile |= divisions[inst.args[1]] >= SHARED_DIVISIONS;
    }
    worthwhile.then(|| {
        rewrite(function, |rw, _, inst| {
            let [a, b] = (candidate(inst) && divisions[inst.args[1]] >= SHARED_DIVISIONS).then(|| rw.operands(inst))?;
            let one = rw.b.float(inst.ty, 1.0);
            let reciprocal = rw.b.fdiv(one, b);
            Some(rw.b.fmul(a, reciprocal))
        })
    })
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
