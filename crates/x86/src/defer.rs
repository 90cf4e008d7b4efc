//! Moves the load of an index down to where it is used.
//!
//! The lane IR reads all the offsets of a sample's texels before the first texel, and they outnumber the general
//! registers.

use crate::inst::{Inst, Role};
use crate::machine::{PerVReg, Program, Step};
use crate::opcode::Opcode;

/// Keeps the search short.
const MOST_WAITING: usize = 64;

/// No load passes a label, a jump or anything that may write memory.
pub fn defer_loads(program: &mut Program) {
    let mut is_index = PerVReg::new(program, false);
    for step in &program.steps {
        if let Step::Inst(inst) = step {
            inst.vreg(Role::Index).into_iter().for_each(|index| is_index[index] = true);
        }
    }
    let is_deferred = |inst: &Inst| {
        let is_load = inst.opcode == Opcode::Mov && inst.memory.is_some() && inst.vreg(Role::Index).is_none();
        is_load && inst.def().is_some_and(|def| is_index[def])
    };
    let (mut waiting, mut steps) = (Vec::<Inst>::new(), Vec::with_capacity(program.steps.len()));
    for step in program.steps.drain(..) {
        match &step {
            Step::Inst(inst) if !inst.has_effect => {
                let is_read = |load: &mut Inst| inst.inputs().any(|(_, vreg)| Some(vreg) == load.def());
                steps.extend(waiting.extract_if(.., is_read).map(Step::Inst));
                if is_deferred(inst) && waiting.len() < MOST_WAITING {
                    waiting.push(*inst);
                    continue;
                }
            }
            _ => steps.extend(waiting.drain(..).map(Step::Inst)),
        }
        steps.push(step);
    }
    program.steps = steps;
}
