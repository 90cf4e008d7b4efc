//! Moves a pure instruction down to its uses if they may be skipped, as behind a branch or an early exit.
//! It never moves into a loop.

use crate::analysis::Regions;
use crate::{Function, Op, SideTable, Value};

pub(super) fn run(function: &Function) -> Option<Function> {
    let regions = Regions::new(function);
    // For each instruction, the last branch before it in its own region.
    let mut last_branch = SideTable::new(function, None);
    let mut latest = vec![None];
    for (value, inst) in function.iter() {
        last_branch[value] = latest[latest.len() - 1];
        if inst.op == Op::If && !ends_a_turn(function, &regions, value) {
            latest.pop();
            latest.push(Some(value));
        }
        if inst.op.opens_region() {
            latest.push(None);
        } else if inst.op == Op::End {
            latest.pop();
        }
    }

    // The last instruction that comes before, or is, every use so far; and the one that each is put before.
    let mut needed_by: SideTable<Option<Value>> = SideTable::new(function, None);
    let mut anchors = SideTable::new(function, 0);
    for (value, inst) in function.iter().rev() {
        let home = regions.parent(value);
        let anchor = needed_by[value].filter(|_| inst.op.is_pure()).map(|user| {
            let entered = regions.ancestors(user).take_while(|&region| Some(region) != home);
            entered.filter(|&region| function[region].op == Op::Loop).last().unwrap_or(user)
        });
        let may_be_skipped = |&anchor: &Value| {
            let steps =
                std::iter::once(anchor).chain(regions.ancestors(anchor).take_while(|&region| Some(region) != home));
            steps.into_iter().any(|step| {
                let behind_branch =
                    last_branch[step].is_some_and(|branch| regions.position(branch) > regions.position(value));
                behind_branch || (step != anchor && function[step].op == Op::If)
            })
        };
        let anchor = anchor.filter(may_be_skipped).unwrap_or(value);
        anchors[value] = regions.position(anchor);
        for &arg in inst.args.iter().filter(|&&arg| !function[arg].op.is_leaf()) {
            needed_by[arg] = Some(needed_by[arg].map_or(anchor, |other| before_both(&regions, anchor, other)));
        }
    }
    let mut order = function.order.clone();
    order.sort_by_key(|&value| anchors[value]);
    (order != function.order).then(|| Function { order, ..function.clone() })
}

/// Whether only a loop's back edge follows a branch, as it does the poll of the cancel flag. To sink behind such
/// a branch saves nothing but in the last turn, and keeps the operands alive through every turn.
fn ends_a_turn(function: &Function, regions: &Regions, branch: Value) -> bool {
    let next = function.order.get(regions.end(branch) + 1).map(|&next| function[next].op);
    matches!(next, Some(Op::Jump(target)) if function[target].op == Op::Loop)
}

/// The earlier of two instructions, or the outermost region around it that the later one is outside of.
fn before_both(regions: &Regions, a: Value, b: Value) -> Value {
    let (earlier, later) = if regions.position(a) < regions.position(b) { (a, b) } else { (b, a) };
    regions
        .ancestors(earlier)
        .take_while(|&region| regions.end(region) < regions.position(later))
        .last()
        .unwrap_or(earlier)
}
