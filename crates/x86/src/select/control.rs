//! Regions, jumps and calls, and conditions as flags.

use ulpine_ir::{Alu, Op, Value};

use super::{Parts, Selector};
use crate::inst::{Inst, Role};
use crate::machine::{Kind, Label, Step, VReg};
use crate::opcode::{Cond, Flag, Opcode};

impl Selector<'_> {
    pub(super) fn control(&mut self, value: Value) {
        let inst = &self.function[value];
        match inst.op {
            Op::Block => _ = self.open(value),
            Op::Loop => {
                let top = self.open(value);
                self.jump(value, &inst.args);
                self.program.steps.push(Step::Label(top));
            }
            Op::If => self.branch(value),
            Op::End => {
                let region = self.regions.parent(value).filter(|&r| self.function[r].op != Op::Loop);
                let label = region.and_then(|region| self.labels.remove(&region));
                self.program.steps.extend(label.map(Step::Label));
            }
            // It has been moved above the branch that it followed.
            Op::Jump(_) if matches!(self.program.steps.last(), Some(Step::Jump(..))) => {}
            Op::Jump(target) => self.jump(target, &inst.args),
            Op::Call => {
                let [callee, arguments @ ..] = inst.operands::<5>().map(|arg| self.scalar(arg));
                self.push(Inst::unary(Opcode::Mov, true, callee).with(Role::Def, VReg::RAX));
                self.program.steps.push(Step::Call(arguments));
            }
            other => unreachable!("{other:?} is not in the final form"),
        }
    }

    /// Makes the label of a block or loop, with the registers of its phis as parameters.
    fn open(&mut self, region: Value) -> Label {
        let mut parameters = Vec::new();
        for &phi in self.regions.phis(region) {
            if self.is_scalar(phi) {
                parameters.push(*self.forms[phi].scalar.insert(self.program.vreg(Kind::General)));
            } else {
                let kind = self.kind(phi);
                let parts: Parts = (0..self.part_count(phi)).map(|_| self.program.vreg(kind)).collect();
                parameters.extend_from_slice(&parts);
                self.forms[phi].parts = parts;
            }
        }
        let label = self.program.label(parameters);
        self.labels.insert(region, label);
        label
    }

    pub(super) fn phi(&mut self, phi: Value) {
        if let Some(scalar) = self.forms[phi].scalar {
            self.set_scalar(phi, scalar);
        }
    }

    fn jump(&mut self, region: Value, values: &[Value]) {
        let mut arguments = Vec::new();
        for (index, &value) in values.iter().enumerate() {
            let phi = self.regions.phis(region)[index];
            match self.is_scalar(phi) {
                true => arguments.push(self.scalar(value)),
                false => arguments.extend((0..self.part_count(phi)).map(|part| self.part(value, part))),
            }
        }
        self.program.steps.push(Step::Jump(self.labels[&region], arguments));
    }

    /// A branch whose other side is only a jump forward is turned round, so that the side with
    /// the work falls through to where they meet. The allocator favours that one.
    fn branch(&mut self, region: Value) {
        let cond = self.test(self.function[region].args[0]);
        let after = self.function.order().get(self.regions.end(region) + 1).map(|&v| &self.function[v]);
        match after.map(|inst| (inst.op, &inst.args)) {
            Some((Op::Jump(target), values)) if self.function[target].op == Op::Block => {
                self.only_if(!cond, |s| s.jump(target, values));
            }
            _ => {
                let skip = self.program.label(Vec::new());
                self.labels.insert(region, skip);
                self.program.steps.push(Step::Branch(!cond, skip));
            }
        }
    }

    /// Runs `leave`, which must end in a jump, if `cond` holds.
    pub(super) fn only_if(&mut self, cond: Cond, leave: impl FnOnce(&mut Self)) {
        let skip = self.program.label(Vec::new());
        self.program.steps.push(Step::Branch(!cond, skip));
        leave(self);
        self.program.steps.push(Step::Label(skip));
        self.recent.clear();
    }

    /// Sets the flags by a uniform truth value. The very next step must read them.
    pub(super) fn test(&mut self, condition: Value) -> Cond {
        let inst = &self.function[condition];
        let is_fresh = self.regions.position(condition) >= self.straight_since;
        match inst.op {
            Op::Alu(Alu::Not) => !self.test(inst.args[0]),
            Op::Any if is_fresh => self.any(inst.args[0]),
            // Comparing again costs less than keeping the outcome.
            Op::Alu(alu @ (Alu::IEq | Alu::SLt | Alu::ULt)) => {
                self.scalar_compare(inst.args[0], inst.args[1]);
                match alu {
                    Alu::IEq => Flag::Equal.set(),
                    Alu::SLt => Flag::Less.set(),
                    _ => Flag::Below.set(),
                }
            }
            Op::Alu(Alu::FEq | Alu::FNe | Alu::FLt | Alu::FLe) if is_fresh => self.any(condition),
            _ => {
                let scalar = self.scalar(condition);
                !self.is_zero(scalar, false)
            }
        }
    }

    pub(super) fn is_zero(&mut self, scalar: VReg, wide: bool) -> Cond {
        self.push(Inst::unary(Opcode::CmpImm, wide, scalar));
        Flag::Equal.set()
    }
}
