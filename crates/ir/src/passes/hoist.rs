//! Moves each pure instruction out of all the loops that do not change its operands.
//!
//! A routine's outermost loop runs over its batches of pixels or invocations, so this is also what computes
//! once a call whatever is constant over a draw.

use crate::{Function, Op, SideTable, Value};

pub(super) fn run(function: &Function) -> Option<Function> {
    // The code so far of the function and of each open loop. A loop joins its parent when it closes, so
    // whatever is appended to the parent meanwhile comes to stand before it.
    let mut levels: Vec<Vec<Value>> = vec![Vec::new()];
    let mut level_of = SideTable::new(function, 0);
    let mut open = Vec::new();
    for (value, inst) in function.iter() {
        if inst.op == Op::Loop {
            levels.push(Vec::new());
        }
        let innermost = levels.len() - 1;
        let needed = inst.args.iter().map(|&arg| level_of[arg]).max().unwrap_or(0);
        level_of[value] = if inst.op.is_pure() { needed } else { innermost };
        levels[level_of[value]].push(value);
        open.extend(inst.op.opens_region().then_some(inst.op));
        if inst.op == Op::End && open.pop() == Some(Op::Loop) {
            let body = levels.remove(innermost);
            levels[innermost - 1].extend(body);
        }
    }
    let order = levels.remove(0);
    (order != function.order).then(|| Function { order, ..function.clone() })
}
