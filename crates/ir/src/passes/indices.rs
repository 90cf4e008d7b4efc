//! Keeps each index as a uniform base plus a constant for each lane, and bounds loop counters.
//!
//! An invocation's id has that form, and so has most that is computed from it. With the two parts apart, the
//! arithmetic on the base is scalar, and `for (i = id; i < 1024; i += 64)` is a loop that no lane leaves
//! early. It runs before predication, and changes no result.

use rustc_hash::FxHashMap;

use super::rewrite::Rewriter;
use crate::analysis::{Regions, Uniformity};
use crate::{Alu, Function, Inst, Op, SideTable, Type, Value};

pub(super) fn run(function: &Function) -> Option<Function> {
    // Only memory accesses gain enough from it to pay for a copy.
    if !function.contains(|op| matches!(op, Op::Load(access) if !access.invariant) || matches!(op, Op::Store(_))) {
        return None;
    }
    let regions = Regions::new(function);
    let mut pass = Indices {
        uniformity: Uniformity::with_regions(function, &regions),
        rw: Rewriter::new(function, &regions),
        splits: SideTable::new(function, None),
        counter_zeros: FxHashMap::default(),
    };
    for (value, inst) in function.iter() {
        let region = regions.parent(value);
        match (inst.op, region) {
            (Op::Loop, _) if !regions.jumps(value).is_empty() => pass.begin_loop(value),
            (Op::End, Some(region)) if function[region].op == Op::Loop && !regions.jumps(region).is_empty() => {
                pass.end_loop(region);
            }
            (Op::End, Some(region)) if function[region].op == Op::If => {
                pass.rw.copy(value);
                pass.bound_counter(region);
            }
            _ => pass.separate(value, inst).unwrap_or_else(|| pass.rw.copy(value)),
        }
    }
    Some(pass.rw.b.finish())
}

/// `base + offsets + displacement`, in new values: a uniform one, a constant for each lane, and one for all.
#[derive(Clone, Copy)]
struct Split {
    base: Value,
    offsets: Value,
    displacement: Value,
}

struct Indices<'f> {
    rw: Rewriter<'f>,
    uniformity: Uniformity,
    splits: SideTable<Option<Split>>,
    /// For the new phis that carry a base: how many of its low bits are zero in every turn.
    counter_zeros: FxHashMap<Value, u32>,
}

impl Indices<'_> {
    fn split(&mut self, old: Value) -> Option<Split> {
        if self.rw.old[old].ty != Type::I32 {
            return None;
        }
        let (new, zero) = (self.rw.value(old), self.rw.b.u32(0));
        let nothing = Split { base: zero, offsets: zero, displacement: zero };
        self.splits[old].or(match self.rw.b.function()[new].op {
            Op::Const(_) => Some(Split { displacement: new, ..nothing }),
            Op::Lanes(_) => Some(Split { offsets: new, ..nothing }),
            _ => self.uniformity.is_uniform(old).then_some(Split { base: new, ..nothing }),
        })
    }

    /// The displacement is added last, where the memory pass finds it.
    fn define(&mut self, old: Value, split: Split) {
        let sum = self.rw.b.iadd(split.base, split.offsets);
        let sum = self.rw.b.iadd(sum, split.displacement);
        self.rw.define(old, sum);
        self.splits[old] = Some(split);
    }

    /// Takes the displacement into the base.
    fn merged(&mut self, split: Split) -> Split {
        Split { base: self.rw.b.iadd(split.base, split.displacement), displacement: self.rw.b.u32(0), ..split }
    }

    /// Applies an operation to the parts of its operands, if that gives the same.
    fn separate(&mut self, value: Value, inst: &Inst) -> Option<()> {
        let (Op::Alu(alu), &[a, b]) = (inst.op, &inst.args[..]) else { return None };
        let (mut left, mut right) = (self.split(a)?, self.split(b)?);
        if let Alu::IMul | Alu::Shl | Alu::And | Alu::UShr = alu {
            let by = self.rw.old.constant(b).map(|_| self.rw.value(b))?;
            right = Split { base: by, offsets: by, displacement: by };
        }
        match alu {
            Alu::IAdd | Alu::ISub | Alu::IMul | Alu::Shl => {}
            Alu::And | Alu::UShr => left = self.without_carry(left)?,
            Alu::ULt | Alu::SLt if self.uniformity.is_uniform(b) => {
                let (left, limit) = (self.without_carry(left)?, self.rw.value(b));
                let less = self.offsets_fit_below(left, limit).then(|| self.rw.b.alu(alu, &[left.base, limit]))?;
                self.rw.define(value, less);
                return Some(());
            }
            _ => return None,
        }
        let parts = [[left.base, right.base], [left.offsets, right.offsets], [left.displacement, right.displacement]];
        let [base, offsets, displacement] = parts.map(|operands| self.rw.b.alu(alu, &operands));
        self.define(value, Split { base, offsets, displacement });
        Some(())
    }

    /// The same value as a base and offsets that have no bit in common, if it can be shown to be.
    fn without_carry(&mut self, split: Split) -> Option<Split> {
        Some(self.merged(split)).filter(|&merged| self.offsets_fit_below(merged, merged.base))
    }

    /// Whether the offsets lie within the low bits that are zero in `value`, so that no sum with them carries.
    fn offsets_fit_below(&self, split: Split, value: Value) -> bool {
        let zeros = self.low_zeros(value, 6);
        let offsets = self.rw.b.lane_constants(split.offsets);
        offsets.is_some_and(|offsets| offsets.iter().all(|offset| offset.unbounded_shr(zeros.min(31)) == 0))
    }

    /// How many low bits of a new value are surely zero, looking `depth` operations deep.
    fn low_zeros(&self, value: Value, depth: u32) -> u32 {
        let function = self.rw.b.function();
        let inst = &function[value];
        let operand = |index: usize| self.low_zeros(inst.args[index], depth - 1);
        let count = || function.constant(inst.args[1]).map(|count| count as u32 % 32);
        match inst.op {
            Op::Const(bits) => (bits as u32).trailing_zeros(),
            Op::Phi => self.counter_zeros.get(&value).copied().unwrap_or(0),
            _ if depth == 0 => 0,
            Op::Alu(Alu::IAdd | Alu::ISub) => operand(0).min(operand(1)),
            Op::Alu(Alu::IMul) => operand(0) + operand(1),
            Op::Alu(Alu::And) => operand(0).max(operand(1)),
            Op::Alu(Alu::Shl) => operand(0) + count().unwrap_or(0),
            Op::Alu(Alu::UShr) => count().map_or(0, |count| operand(0).saturating_sub(count)),
            _ => 0,
        }
    }

    /// What each turn adds to phi number `index` of a loop, if that is uniform.
    fn step(&self, region: Value, index: usize) -> Option<Value> {
        let (old, regions) = (self.rw.old, self.rw.regions);
        let phi = regions.phis(region)[index];
        let [a, b] = old.operands_of(Alu::IAdd, old[*regions.jumps(region).first()?].args[index])?;
        (a == phi).then_some(b).or((b == phi).then_some(a)).filter(|&step| self.uniformity.is_uniform(step))
    }

    /// A counter that starts as a split value carries only its base.
    fn begin_loop(&mut self, region: Value) {
        let (old, phis) = (self.rw.old, self.rw.regions.phis(region));
        let mut initial = self.rw.values(&old[region].args);
        let mut counters = Vec::new();
        for (index, &phi) in phis.iter().enumerate() {
            if let Some(step) = self.step(region, index).filter(|_| !self.uniformity.is_uniform(phi))
                && let Some(start) = self.split(old[region].args[index])
            {
                let start = self.merged(start);
                initial[index] = start.base;
                counters.push((index, start, old.constant(step).map_or(0, u64::trailing_zeros)));
            }
        }
        let carried = self.rw.b.begin_loop(&initial);
        self.rw.define_all(phis, &carried);
        for (index, start, step_zeros) in counters {
            self.counter_zeros.insert(carried[index], step_zeros.min(self.low_zeros(start.base, 6)));
            self.define(phis[index], Split { base: carried[index], ..start });
        }
    }

    fn end_loop(&mut self, region: Value) {
        let (old, regions) = (self.rw.old, self.rw.regions);
        let next: Vec<Value> = (regions.phis(region).iter().zip(&old[regions.jumps(region)[0]].args))
            .map(|(&phi, &next)| match (self.splits[phi], self.splits[next]) {
                (Some(_), Some(next)) => self.merged(next).base,
                _ => self.rw.value(next),
            })
            .collect();
        self.rw.b.end_loop(&next);
    }

    /// After `if !(i < 16) { jump }` in the loop that counts `i`, writes `i & 15` for it. That changes nothing,
    /// but shows that `tile[i]` needs no check, wherever a later pass moves it.
    fn bound_counter(&mut self, branch: Value) -> Option<()> {
        let (old, regions) = (self.rw.old, self.rw.regions);
        let [stays] = old.operands_of(Alu::Not, old[branch].args[0])?;
        let [counter, limit] = old.operands_of(Alu::ULt, stays).or(old.operands_of(Alu::SLt, stays))?;
        let region = regions.parent(branch).filter(|&region| old[region].op == Op::Loop)?;
        let index = regions.phis(region).iter().position(|&phi| phi == counter && old[phi].ty == Type::I32)?;
        // Within these bounds the counter is never negative, whichever way it is compared.
        let small = |value| old.constant(value).filter(|&bits| bits < 1 << 30).map(|bits| bits as u32);
        let last =
            small(old[region].args[index]).and(small(self.step(region, index)?)).and(small(limit))?.checked_sub(1)?;
        let (alu, value) = (if (last + 1).is_power_of_two() { Alu::And } else { Alu::UMin }, self.rw.value(counter));
        let bounded = self.rw.b.alu_imm(alu, value, last);
        self.rw.define(counter, bounded);
        Some(())
    }
}
