//! Random expressions over the values in scope.

use rspirv::dr::Operand;
use rspirv::spirv::{GlslStd450Op as Glsl, Op};

use super::Generator;
use super::types::{Ty, Value};

impl Generator<'_> {
    /// A new expression at most `depth` operations deep.
    pub fn expression(&mut self, ty: Ty, depth: u32) -> Value {
        if depth == 0 {
            return self.leaf(ty);
        }
        let depth = depth - 1;
        match (self.rng.u32(..12), ty) {
            (0, _) => self.leaf(ty),
            (1, _) => {
                let from = self.any_type();
                let value = self.expression(from, depth);
                self.convert(value, ty)
            }
            (2, _) => {
                let operands = [Ty::Bool, ty, ty].map(|ty| self.expression(ty, depth));
                self.op(Op::Select, ty, &operands)
            }
            (3, _) if self.style.subgroups => {
                let value = self.expression(ty, depth);
                self.subgroup_operation(value)
            }
            (_, Ty::Bool) => self.logical(depth),
            (_, Ty::Int(_)) => self.integer(ty, depth),
            (_, Ty::Float(_)) => self.float(ty, depth),
        }
    }

    /// A condition that is as likely to be the same in all lanes as to split them, and is seldom constant.
    pub fn condition(&mut self) -> Value {
        if self.one_in(3) {
            return self.expression(Ty::Bool, 2);
        }
        let selector = self.small(4);
        let limit = self.rng.u32(1..4);
        let limit = self.uint(limit);
        let op = self.pick(&[Op::ULessThan, Op::IEqual, Op::INotEqual]);
        self.op(op, Ty::Bool, &[selector, limit])
    }

    /// An integer below `limit`: uniform, straight from the invocation's index, or anything.
    pub fn small(&mut self, limit: u32) -> Value {
        let value = match self.rng.u32(..4) {
            0 => self.uniform(),
            1 => self.invocation(),
            _ => self.expression(Ty::U32, 1),
        };
        self.op_uint(Op::UMod, value, limit)
    }

    pub fn comparison(&mut self, left: Value, right: Value) -> Value {
        use Op::*;
        let ops: &[Op] = match left.ty {
            Ty::Bool => &[LogicalEqual, LogicalNotEqual, LogicalAnd, LogicalOr],
            Ty::Int(_) => &[
                IEqual,
                INotEqual,
                ULessThan,
                SLessThan,
                ULessThanEqual,
                SLessThanEqual,
                UGreaterThan,
                SGreaterThan,
                UGreaterThanEqual,
                SGreaterThanEqual,
            ],
            Ty::Float(_) => &[
                FOrdEqual,
                FUnordEqual,
                FOrdNotEqual,
                FUnordNotEqual,
                FOrdLessThan,
                FUnordLessThan,
                FOrdGreaterThan,
                FUnordGreaterThan,
                FOrdLessThanEqual,
                FUnordLessThanEqual,
                FOrdGreaterThanEqual,
                FUnordGreaterThanEqual,
            ],
        };
        let op = self.pick(ops);
        self.op(op, Ty::Bool, &[left, right])
    }

    fn leaf(&mut self, ty: Ty) -> Value {
        let in_scope: Vec<Value> = self.scope.values.iter().filter(|value| value.ty == ty).copied().collect();
        let value = match self.rng.u32(..10) {
            0 | 1 => self.any_constant(ty),
            2 => self.load_buffer(ty),
            3 => self.load_element(),
            4..7 if !in_scope.is_empty() => self.pick(&in_scope),
            _ => self.load_variable(ty),
        };
        self.convert(value, ty)
    }

    fn logical(&mut self, depth: u32) -> Value {
        let ty = self.any_type();
        let left = self.expression(ty, depth);
        match ty {
            Ty::Bool if self.one_in(3) => self.op(Op::LogicalNot, ty, &[left]),
            Ty::Float(_) if self.one_in(6) => {
                let op = self.pick(&[Op::IsNan, Op::IsInf]);
                self.op(op, Ty::Bool, &[left])
            }
            _ => {
                let right = self.expression(ty, depth);
                self.comparison(left, right)
            }
        }
    }

    fn integer(&mut self, ty: Ty, depth: u32) -> Value {
        use Op::*;
        match self.rng.u32(..12) {
            0 => self.core(&[SNegate, Not], 1, ty, depth),
            1 => self.core(&[UDiv, SDiv, UMod, SRem, SMod], 2, ty, depth),
            2 | 3 => self.core(&[ShiftLeftLogical, ShiftRightLogical, ShiftRightArithmetic], 2, ty, depth),
            4 => self.extended(&[Glsl::UMin, Glsl::UMax, Glsl::SMin, Glsl::SMax], 2, ty, depth),
            5 => self.extended(&[Glsl::SAbs, Glsl::SSign], 1, ty, depth),
            6 if ty == Ty::U32 => match self.rng.u32(..4) {
                0 => self.core(&[BitCount, BitReverse], 1, ty, depth),
                1 => self.core(&[BitFieldSExtract, BitFieldUExtract], 3, ty, depth),
                2 => self.core(&[BitFieldInsert], 4, ty, depth),
                _ => self.extended(&[Glsl::FindILsb, Glsl::FindSMsb, Glsl::FindUMsb], 1, ty, depth),
            },
            _ => self.core(&[IAdd, IAdd, ISub, IMul, BitwiseAnd, BitwiseOr, BitwiseXor], 2, ty, depth),
        }
    }

    fn float(&mut self, ty: Ty, depth: u32) -> Value {
        use Glsl::*;
        let functions = [Exp, Exp2, Log, Log2, Sin, Cos, Tan, Asin, Acos, Atan, Tanh, InverseSqrt];
        match self.rng.u32(..18) {
            0 => self.core(&[Op::FNegate], 1, ty, depth),
            1 | 2 => self.core(&[Op::FDiv, Op::FDiv, Op::FDiv, Op::FRem, Op::FMod], 2, ty, depth),
            3 | 4 => self.extended(&[FAbs, FSign, Floor, Ceil, Trunc, RoundEven, Fract, Sqrt], 1, ty, depth),
            5 => {
                let (ops, arity) = self.pick(&[(&[FMin, FMax, NMin, NMax, Step][..], 2), (&[FClamp], 3)]);
                // Of two zeros the minimum is either. Adding +0 makes it that one.
                let operands = [self.extended(ops, arity, ty, depth), self.constant(ty, 0)];
                self.op(Op::FAdd, ty, &operands)
            }
            6 => self.extended(&[Fma, FMix, SmoothStep], 3, ty, depth),
            7 | 8 if ty != Ty::Float(64) => self.extended(&functions, 1, ty, depth),
            9 if ty != Ty::Float(64) => self.extended(&[Pow, Pow, Atan2], 2, ty, depth),
            10 if ty == Ty::Float(32) && self.one_in(4) => self.hash_of_cell(),
            _ => self.core(&[Op::FAdd, Op::FSub, Op::FMul], 2, ty, depth),
        }
    }

    /// Much work on whole numbers that the lanes of a batch may agree on, with other values mixed in here and there.
    fn hash_of_cell(&mut self) -> Value {
        let ty = Ty::Float(32);
        let mut values = vec![self.cell()];
        for _ in 0..self.rng.u32(6..16) {
            let other = match self.rng.u32(..16) {
                0 => self.leaf(ty),
                1 => self.cell(),
                2 | 3 => self.uniform(),
                4..8 => self.any_constant(ty),
                _ => self.pick(&values),
            };
            let operands = [self.pick(&values), self.convert(other, ty)];
            let (op, function) = (self.pick(&[Op::FAdd, Op::FMul]), self.pick(&[Glsl::Sin, Glsl::Fract, Glsl::Log2]));
            let combined = self.op(op, ty, &operands);
            values.push(self.call_extended(function, &[combined]));
        }
        values.into_iter().reduce(|sum, value| self.op(Op::FAdd, ty, &[sum, value])).expect("there is a cell")
    }

    fn cell(&mut self) -> Value {
        let (invocation, size) = (self.invocation(), self.pick(&[3, 20, 1000]));
        let number = self.op_uint(Op::UDiv, invocation, size);
        let number = self.convert(number, Ty::Float(32));
        self.call_extended(Glsl::Floor, &[number])
    }

    fn core(&mut self, ops: &[Op], arity: usize, ty: Ty, depth: u32) -> Value {
        let op = self.pick(ops);
        let operands = self.operands(arity, ty, depth);
        let result = self.op(op, ty, &operands);
        self.crowd(result, &operands);
        result
    }

    fn extended(&mut self, ops: &[Glsl], arity: usize, ty: Ty, depth: u32) -> Value {
        let op = self.pick(ops);
        let operands = self.operands(arity, ty, depth);
        let result = self.call_extended(op, &operands);
        self.crowd(result, &operands);
        result
    }

    pub fn call_extended(&mut self, op: Glsl, operands: &[Value]) -> Value {
        let op = vec![Operand::IdRef(self.glsl), Operand::LiteralExtInstInteger(op as u32)];
        self.op_with(Op::ExtInst, operands[0].ty, op, operands)
    }

    fn operands(&mut self, arity: usize, ty: Ty, depth: u32) -> Vec<Value> {
        (0..arity).map(|_| self.expression(ty, depth)).collect()
    }
}
