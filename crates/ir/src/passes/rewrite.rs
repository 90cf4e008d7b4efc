//! The walker that passes share: it copies a function through a [`Builder`], and lets a pass replace
//! instructions on the way.

use std::ops::Range;

use crate::analysis::Regions;
use crate::function::Values;
use crate::{Builder, Function, Inst, Label, Op, SideTable, Type, Value};

/// Copies `old`. `replace` sees each instruction that is reached and is not control flow, with the builder
/// set to its exactness, and returns what stands for it, or `None` to have it copied.
pub(super) fn rewrite(
    old: &Function,
    mut replace: impl FnMut(&mut Rewriter, Value, &Inst) -> Option<Value>,
) -> Function {
    let regions = Regions::new(old);
    let mut rw = Rewriter::new(old, &regions);
    for (value, inst) in old.iter() {
        rw.b.set_exact(inst.exact);
        let offered = rw.b.is_reachable() && !inst.op.is_control() && inst.op != Op::Phi;
        match offered.then(|| replace(&mut rw, value, inst)).flatten() {
            Some(new) => rw.define(value, new),
            None => rw.copy(value),
        }
    }
    rw.b.finish()
}

/// The state of a copy. Passes that change control flow drive it themselves.
pub(super) struct Rewriter<'f> {
    pub old: &'f Function,
    pub regions: &'f Regions,
    pub b: Builder,
    values: SideTable<Option<Value>>,
    labels: SideTable<Option<Label>>,
}

impl<'f> Rewriter<'f> {
    pub fn new(old: &'f Function, regions: &'f Regions) -> Self {
        Rewriter {
            old,
            regions,
            b: Builder::replacing(old),
            values: SideTable::new(old, None),
            labels: SideTable::new(old, None),
        }
    }

    /// What stands for an old value in the new function.
    pub fn value(&mut self, old: Value) -> Value {
        self.values[old].unwrap_or_else(|| {
            let inst = &self.old[old];
            let new = match inst.op {
                Op::Var(length) => self.b.array(inst.ty, length).0,
                op if op.is_leaf() => self.b.emit(op, inst.ty, &[]),
                // Its definition was not reached.
                _ => return self.b.zero(inst.ty),
            };
            *self.values[old].insert(new)
        })
    }

    /// What stands for each of these old values.
    pub fn values(&mut self, old: &[Value]) -> Values {
        old.iter().map(|&value| self.value(value)).collect()
    }

    /// What stands for an instruction's operands.
    pub fn operands<const N: usize>(&mut self, inst: &Inst) -> [Value; N] {
        inst.operands().map(|arg| self.value(arg))
    }

    pub fn define(&mut self, old: Value, new: Value) {
        self.values[old] = Some(new);
    }

    pub fn define_all(&mut self, old: &[Value], new: &[Value]) {
        old.iter().zip(new).for_each(|(&old, &new)| self.define(old, new));
    }

    /// The new label of an old block that is open.
    pub fn label(&self, block: Value) -> Label {
        self.labels[block].expect("a jump goes to an open block")
    }

    /// Opens the block that stands for an old one.
    pub fn begin_block(&mut self, block: Value, types: &[Type]) {
        self.labels[block] = Some(self.b.begin_block(types));
    }

    pub fn phi_types(&self, region: Value) -> Vec<Type> {
        self.regions.phis(region).iter().map(|&phi| self.old[phi].ty).collect()
    }

    /// Copies the instructions at these positions.
    pub fn copy_range(&mut self, positions: Range<usize>) {
        self.old.order[positions].iter().for_each(|&value| self.copy(value));
    }

    /// Copies one instruction. Phis come with their regions.
    pub fn copy(&mut self, value: Value) {
        let inst = &self.old[value];
        let args = self.values(&inst.args);
        self.b.set_exact(inst.exact);
        let op = match inst.op {
            Op::Phi => return,
            Op::Block => return self.begin_block(value, &self.phi_types(value)),
            Op::If => return self.b.begin_if(args[0]),
            Op::Loop => return self.begin_loop(value, &args),
            Op::End => {
                return self.end(self.regions.parent(value).expect("an end closes a region"));
            }
            // The back edge is made when the loop is closed.
            Op::Jump(target) if self.old[target].op == Op::Loop => return,
            Op::Jump(target) => return self.b.jump(self.label(target), &args),
            Op::Var(length) => {
                let variable = self.b.array(inst.ty, length);
                return self.define(value, variable.0);
            }
            Op::Get(variable) => Op::Get(self.value(variable)),
            Op::Set(variable) => Op::Set(self.value(variable)),
            op => op,
        };
        let new = self.b.emit(op, inst.ty, &args);
        self.define(value, new);
    }

    /// Each phi of a loop that changes from turn to turn, with its next value. `None` if it never turns.
    pub fn carried(&self, region: Value) -> Option<(Values, Values)> {
        let back_edge = &self.old[*self.regions.jumps(region).first()?];
        let triples = self.regions.phis(region).iter().zip(&self.old[region].args).zip(&back_edge.args);
        Some(
            triples
                .filter(|&((phi, first), next)| next != phi && next != first)
                .map(|((&phi, _), &next)| (phi, next))
                .unzip(),
        )
    }

    fn begin_loop(&mut self, region: Value, initial: &[Value]) {
        self.define_all(self.regions.phis(region), initial);
        if let Some((phis, _)) = self.carried(region) {
            let initial = self.values(&phis);
            let new = self.b.begin_loop(&initial);
            self.define_all(&phis, &new);
        }
    }

    fn end(&mut self, region: Value) {
        match self.old[region].op {
            Op::If => self.b.end_if(),
            Op::Block => {
                let results = self.b.end_block();
                self.define_all(self.regions.phis(region), &results);
            }
            _ => self.end_loop(region, |_, _, next| next),
        }
    }

    /// Closes a loop. `adjust` is given each old phi that changes and its next value, and returns what to carry.
    pub fn end_loop(&mut self, region: Value, mut adjust: impl FnMut(&mut Builder, Value, Value) -> Value) {
        if let Some((phis, next)) = self.carried(region) {
            let next = self.values(&next);
            let next: Values = phis.iter().zip(next).map(|(&phi, next)| adjust(&mut self.b, phi, next)).collect();
            self.b.end_loop(&next);
        }
    }
}
