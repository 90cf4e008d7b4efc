//! `x + 0` becomes `x` and `x * 0` becomes 0, in instructions that are not [exact](crate::Inst::exact).
//!
//! Price: the sign of a zero, and the NaN from an infinity or a NaN. Beside `extremes`, no other pass changes a
//! result by what has folded. Constant vectors and matrices such as `(e, 0, 0)` leave many of these, and they hide
//! common subexpressions.

use super::rewrite::rewrite;
use crate::{Alu, Function, Inst, Op, Value};

pub(super) fn run(function: &Function) -> Option<Function> {
    let has_zero = |inst: &Inst| is_candidate(inst) && inst.args.iter().any(|&arg| is_zero(function, arg));
    function.iter().any(|(_, inst)| has_zero(inst)).then(|| {
        rewrite(function, |rw, _, inst| {
            let args = is_candidate(inst).then(|| rw.values(&inst.args))?;
            let zero = |value| is_zero(rw.b.function(), value);
            match (inst.op, &args[..]) {
                _ if args.iter().all(|&arg| rw.b.as_constant(arg).is_some()) => None,
                (Op::Alu(Alu::FMul), &[a, b]) => [a, b].into_iter().find(|&factor| zero(factor)),
                (Op::Alu(Alu::FAdd | Alu::FSub), &[a, b]) if zero(b) => Some(a),
                (Op::Alu(Alu::FAdd), &[a, b]) if zero(a) => Some(b),
                (_, &[a, b, c]) if zero(a) || zero(b) => Some(c),
                (_, &[a, b, c]) if zero(c) => Some(rw.b.fmul(a, b)),
                _ => None,
            }
        })
    })
}

fn is_candidate(inst: &Inst) -> bool {
    !inst.exact && matches!(inst.op, Op::Alu(Alu::FAdd | Alu::FSub | Alu::FMul | Alu::Fma))
}

fn is_zero(function: &Function, value: Value) -> bool {
    function.float_constant(value) == Some(0.0)
}
