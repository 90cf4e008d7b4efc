//! A minimum or maximum that skips a NaN takes three operations, or one if an operand is sure to be a number.
//!
//! That holds of a running minimum that starts from a constant, as in distance fields and Voronoi patterns. Price:
//! which of -0 and +0 wins. The proof looks through no arithmetic, so it cannot tell an inline sample from a call.

use super::rewrite::rewrite;
use crate::analysis::Regions;
use crate::{Alu, Function, Op, SideTable, Value};

pub(super) fn run(function: &Function) -> Option<Function> {
    if !function.iter().any(|(value, _)| skipping(function, value).is_some()) {
        return None;
    }
    let may_be_nan = may_be_nan(function);
    let shorter = |value| {
        let (alu, [x, y]) = skipping(function, value)?;
        [[x, y], [y, x]].into_iter().find(|&[_, last]| !may_be_nan[last]).map(|operands| (alu, operands))
    };
    function.iter().any(|(value, _)| shorter(value).is_some()).then(|| {
        rewrite(function, |rw, value, _| {
            let (alu, operands) = shorter(value)?;
            let operands = rw.values(&operands);
            Some(rw.b.alu(alu, &operands))
        })
    })
}

/// Takes `y == y ? min(x, y) : x` apart, or the same with a maximum.
fn skipping(function: &Function, value: Value) -> Option<(Alu, [Value; 2])> {
    let [is_number, picked, x] = function.operands_of(Alu::Select, value)?;
    let [y, same] = function.operands_of(Alu::FEq, is_number)?;
    let alu = [Alu::FMin, Alu::FMax].into_iter().find(|&alu| function.operands_of(alu, picked) == Some([x, y]))?;
    (y == same).then_some((alu, [x, y]))
}

/// Every float is taken for a number until a NaN turns out to reach it.
fn may_be_nan(function: &Function) -> SideTable<bool> {
    let (regions, mut heirs) = (Regions::new(function), SideTable::new(function, Vec::new()));
    let (mut pending, mut skips_one) = (Vec::new(), SideTable::new(function, false));
    for (value, inst) in function.iter() {
        let is_no_number = |&&arg: &&Value| function.float_constant(arg).is_some_and(f64::is_nan);
        pending.extend(inst.args.iter().filter(is_no_number));
        match inst.op {
            Op::Jump(_) | Op::Loop => {
                let region = if let Op::Jump(target) = inst.op { target } else { value };
                inst.args.iter().zip(regions.phis(region)).for_each(|(&arg, &phi)| heirs[arg].push(phi));
            }
            _ if !inst.ty.is_float() => {}
            Op::Phi => {}
            Op::Alu(Alu::FNeg | Alu::FAbs) => heirs[inst.args[0]].push(value),
            Op::Alu(Alu::FMin | Alu::FMax) => heirs[inst.args[1]].push(value),
            _ if let Some((_, operands)) = skipping(function, value) => {
                skips_one[value] = true;
                operands.into_iter().for_each(|operand| heirs[operand].push(value));
            }
            _ => pending.push(value),
        }
    }
    let mut may_be_nan = SideTable::new(function, false);
    while let Some(value) = pending.pop() {
        if !std::mem::take(&mut skips_one[value]) && !std::mem::replace(&mut may_be_nan[value], true) {
            pending.append(&mut heirs[value]);
        }
    }
    may_be_nan
}
