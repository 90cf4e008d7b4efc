//! Removes what no effect and no branch depends on, cycles of phis included. Control flow stays: the
//! builder drops branches that have become empty, and a loop that never ends must not start to.

use crate::analysis::Regions;
use crate::{Function, Op, SideTable, Value};

pub(super) fn run(function: &mut Function) {
    let regions = Regions::new(function);
    let live = mark(function, &regions);
    for position in 0..function.order.len() {
        let value = function.order[position];
        let inst = &mut function.insts[value.index()];
        let region = match inst.op {
            Op::Loop => value,
            Op::Jump(target) => target,
            _ => continue,
        };
        let mut phis = regions.phis(region).iter();
        inst.args.retain(|_| phis.next().is_some_and(|&phi| live[phi]));
    }
    function.order.retain(|&value| live[value]);
}

fn mark(function: &Function, regions: &Regions) -> SideTable<bool> {
    let mut pending = Vec::new();
    let mut phi_slots = SideTable::new(function, None);
    for (value, inst) in function.iter() {
        if matches!(inst.op, Op::Block | Op::Loop) {
            (regions.phis(value).iter().enumerate()).for_each(|(index, &phi)| phi_slots[phi] = Some((value, index)));
        }
        if inst.op.is_control() || inst.op.writes() || matches!(inst.op, Op::Set(_) | Op::Var(_)) {
            pending.push(value);
        }
    }
    let mut live = SideTable::new(function, false);
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut live[value], true) {
            continue;
        }
        match (function[value].op, phi_slots[value]) {
            (Op::Loop | Op::Jump(_), _) => {}
            (_, Some((region, index))) => {
                let edges = regions.jumps(region).iter().chain([&region]);
                pending.extend(edges.filter_map(|&edge: &Value| function[edge].args.get(index)));
            }
            _ => pending.extend(&function[value].args),
        }
    }
    live
}
