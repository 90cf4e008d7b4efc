//! Lets each part of the lanes run a little behind the one before it.
//!
//! In lockstep all parts want the same execution unit at once, the divider above all, and they
//! reach their greatest need for registers together. Staggered, the demo shaders run 4% faster
//! with AVX2 and 7% with AVX-512, on Zen 5.

use crate::inst::Inst;
use crate::machine::{PerVReg, Program, Step};
use crate::register::Class;

/// By how many instructions a part is behind. Half or twice as many do nearly as well.
const LAG: usize = 32;

/// Reorders the instructions between labels, jumps and calls.
pub fn stagger(program: &mut Program) {
    let mut defined_at = PerVReg::new(program, 0);
    let (mut clock, mut latest, mut last_in_order) = (0, 0, 0);
    let mut just_loaded = None;
    let mut time_of = |step: &Step| {
        clock += 1;
        let Step::Inst(inst) = step else {
            clock = clock.max(latest);
            return clock;
        };
        let ready = inst.inputs().map(|(_, vreg)| defined_at[vreg]).fold(clock, usize::max);
        // A gather's elements would otherwise all wait in registers for their blends.
        let takes_a_load = inst.inputs().any(|(_, vreg)| Some(vreg) == just_loaded);
        just_loaded = inst.def().filter(|_| inst.memory.is_some());
        let time = match movable_part(program, inst) {
            Some(_) if takes_a_load => ready,
            Some(part) => ready.max(clock + LAG * part),
            None => {
                last_in_order = last_in_order.max(ready);
                last_in_order
            }
        };
        inst.def().into_iter().for_each(|def| defined_at[def] = time);
        latest = latest.max(time);
        time
    };
    let mut order: Vec<(usize, usize)> = program.steps.iter().map(&mut time_of).zip(0..).collect();
    order.sort_unstable();
    let take = |(_, at): (_, usize)| std::mem::replace(&mut program.steps[at], Step::Return);
    program.steps = order.into_iter().map(take).collect();
}

/// The part that `inst` belongs to, unless it must keep its order because it may touch memory,
/// the flags or `rax`.
fn movable_part(program: &Program, inst: &Inst) -> Option<usize> {
    let result = program.values[inst.def()?];
    (inst.memory.is_none() && result.kind.class() != Class::General).then_some(result.part.into())
}
