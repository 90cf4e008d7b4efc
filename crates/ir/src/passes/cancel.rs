//! Makes each loop of a cancellable routine poll its flag before every further turn.
//!
//! Being the last copy of the function, this also merges the equal values that hoisting brought together.

use super::rewrite::Rewriter;
use crate::analysis::Regions;
use crate::{Access, Function, Op, Type};

pub(super) fn run(function: &Function) -> Option<Function> {
    let regions = Regions::new(function);
    let mut rw = Rewriter::new(function, &regions);
    let exit = rw.b.begin_block(&[]);
    for (value, inst) in function.iter() {
        if function.cancellable && matches!(inst.op, Op::Jump(target) if function[target].op == Op::Loop) {
            let address = rw.b.param(1);
            let flag = rw.b.read(Type::I32, Access::mutable(4), address);
            let cancelled = rw.b.join_words(Type::Bool, &[flag]);
            rw.b.jump_if(cancelled, exit, &[]);
        }
        rw.copy(value);
    }
    rw.b.end_block();
    Some(rw.b.finish())
}
