//! Uniform integers and truth values, in general registers.

use ulpine_ir::{Alu, Type, Value};

use super::Selector;
use crate::inst::{Address, Base, Inst};
use crate::machine::VReg;
use crate::opcode::{Cond, Flag, Opcode};

impl Selector<'_> {
    /// Work on the bits of a uniform float is done in both kinds of register, because a trip to
    /// a general register and back is slow. Only what is read stays.
    pub(super) fn uniform_integer(&mut self, alu: Alu, value: Value) {
        let scalar = self.scalar_alu(alu, value);
        self.set_scalar(value, scalar);
        let args = &self.function[value].args;
        if args.iter().chain([&value]).all(|&value| self.ty(value) == Type::I32)
            && args.iter().any(|&arg| self.forms[arg].is_vector_born)
        {
            self.forms[value].parts[0] = self.vector_alu(alu, value, 0);
            self.forms[value].is_vector_born = true;
        }
    }

    fn scalar_alu(&mut self, alu: Alu, value: Value) -> VReg {
        let (args, wide) = (&self.function[value].args, self.is_wide(value));
        let operands = |s: &mut Self, first: usize| [s.scalar(args[first]), s.scalar(args[first + 1])];
        match alu {
            Alu::IEq | Alu::SLt | Alu::ULt => self.truth_value(value),
            Alu::Select => {
                let arms = operands(self, 1);
                let cond = self.test(args[0]);
                self.choose(cond, wide, arms)
            }
            Alu::SMin | Alu::SMax | Alu::UMin | Alu::UMax => {
                let [a, b] = operands(self, 0);
                self.scalar_compare(args[0], args[1]);
                let flag = if matches!(alu, Alu::SMin | Alu::SMax) { Flag::Less } else { Flag::Below };
                let holds = matches!(alu, Alu::SMin | Alu::UMin);
                self.choose(Cond { flag, holds }, wide, [a, b])
            }
            Alu::UMulHi => {
                let [a, b] = operands(self, 0);
                let product = self.general(Inst::unary(Opcode::Mul, true, b).onto(a));
                self.general(Inst::new(Opcode::ShrImm).wide(true).onto(product).imm(32))
            }
            Alu::ZExt => self.scalar(args[0]),
            Alu::SExt | Alu::Narrow | Alu::Not => {
                let a = self.scalar(args[0]);
                self.general(match alu {
                    Alu::SExt => Inst::unary(Opcode::SignExtend, wide, a),
                    Alu::Narrow => Inst::unary(Opcode::Mov, wide, a),
                    _ => Inst::new(Opcode::Not).wide(wide).onto(a),
                })
            }
            _ => {
                let a = self.scalar(args[0]);
                let inst = self.immediate(args[1]).and_then(|imm| with_immediate(alu, a, imm));
                let inst = inst.unwrap_or_else(|| with_register(alu, a, self.scalar(args[1])));
                self.general(inst.wide(wide))
            }
        }
    }

    /// A comparison or an `any` as all ones or zero.
    pub(super) fn truth_value(&mut self, value: Value) -> VReg {
        let arms = [u32::MAX.into(), 0].map(|bits| self.scalar_constant(bits));
        let cond = self.test(value);
        self.choose(cond, false, arms)
    }

    pub(super) fn scalar_compare(&mut self, a: Value, b: Value) {
        let (wide, a) = (self.is_wide(a), self.scalar(a));
        let inst = match self.immediate(b) {
            Some(imm) => Inst::unary(Opcode::CmpImm, wide, a).imm(imm),
            None => Inst::binary(Opcode::Cmp, wide, a, self.scalar(b)),
        };
        self.push(inst);
    }

    fn choose(&mut self, cond: Cond, wide: bool, [yes, no]: [VReg; 2]) -> VReg {
        let (moved, kept) = if cond.holds { (yes, no) } else { (no, yes) };
        self.general(Inst::unary(cond.flag.conditional_move(), wide, moved).onto(kept))
    }
}

fn with_immediate(alu: Alu, a: VReg, imm: i32) -> Option<Inst> {
    let in_place = |opcode| Some(Inst::new(opcode).onto(a).imm(imm));
    match alu {
        Alu::IAdd => Some(Inst::new(Opcode::Lea).at(Address::new(Base::Reg(a), imm))),
        Alu::IMul => Some(Inst::new(Opcode::MulImm).arg(a).imm(imm)),
        Alu::And => in_place(Opcode::AndImm),
        Alu::Shl => in_place(Opcode::ShlImm),
        Alu::UShr => in_place(Opcode::ShrImm),
        Alu::SShr => in_place(Opcode::SarImm),
        _ => None,
    }
}

fn with_register(alu: Alu, a: VReg, b: VReg) -> Inst {
    let in_place = |opcode| Inst::new(opcode).onto(a).arg(b);
    let shift = |opcode| Inst::new(opcode).arg(a).arg(b);
    match alu {
        Alu::IAdd => in_place(Opcode::Add),
        Alu::ISub => in_place(Opcode::Sub),
        Alu::IMul => in_place(Opcode::Mul),
        Alu::And => in_place(Opcode::And),
        Alu::Or => in_place(Opcode::Or),
        Alu::Xor => in_place(Opcode::Xor),
        Alu::Shl => shift(Opcode::Shl),
        Alu::UShr => shift(Opcode::Shr),
        Alu::SShr => shift(Opcode::Sar),
        other => unreachable!("{other:?} is not in the final form"),
    }
}
