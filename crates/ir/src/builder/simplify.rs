//! Constant folding and algebraic identities. Every rule here keeps every bit, NaN payloads aside.

use super::Builder;
use crate::eval::eval;
use crate::{Access, Alu, Inst, Op, Type, Value};

impl Builder {
    /// The result of an instruction whose operands are constants.
    pub(super) fn fold(&mut self, inst: &Inst) -> Option<Value> {
        let mut per_lane = false;
        for &arg in &inst.args {
            match self.function[arg].op {
                Op::Const(_) => {}
                Op::Lanes(_) => per_lane = true,
                _ => return None,
            }
        }
        let lanes = self.lanes() as usize;
        let arg = |index: usize, lane: usize| match inst.args.get(index).map(|&arg| self.function[arg].op) {
            Some(Op::Const(bits)) => bits,
            Some(Op::Lanes(table)) => self.function.table(table)[lane].into(),
            _ => 0,
        };
        let in_mask = |index| (0..lanes).filter(move |&lane| arg(index, lane) != 0);
        let result = |lane: usize| match inst.op {
            Op::Alu(alu) => Some(eval(alu, self.type_of(inst.args[alu.arity() - 1]), [0, 1, 2].map(|i| arg(i, lane)))),
            Op::Lookup(table) => self.function.table(table).get(arg(0, lane) as usize).map(|&word| word.into()),
            Op::Permute(table) => {
                let source = self.function.table(table)[lane] as usize;
                Some(arg(source / lanes, source % lanes))
            }
            Op::First => Some(arg(0, in_mask(1).next().unwrap_or(0))),
            Op::Any => Some(in_mask(0).next().is_some().into()),
            Op::Ballot => Some(in_mask(0).map(|lane| 1 << lane).sum()),
            _ => None,
        };
        if matches!(inst.op, Op::First | Op::Any | Op::Ballot) || !(per_lane || matches!(inst.op, Op::Permute(_))) {
            return Some(self.constant(inst.ty, result(0)?));
        }
        // Only integers and truth values have a constant for each lane.
        if !matches!(inst.ty, Type::I32 | Type::Bool) {
            return None;
        }
        let words: Vec<u32> = (0..lanes).map(|lane| result(lane).map(|bits| bits as u32)).collect::<Option<_>>()?;
        Some(self.per_lane(inst.ty, |lane| words[lane as usize]))
    }

    /// Puts constants on the right, and constant parts of an address into the access.
    pub(super) fn canonicalize(&self, inst: &mut Inst) {
        let rank = |value: Value| match self.function[value].op {
            Op::Const(_) => 2,
            Op::Lanes(_) => 1,
            _ => 0,
        };
        let (access, address) = match (&mut inst.op, inst.args.len()) {
            (Op::Alu(alu), _) if alu.commutes() => {
                let [a, b] = [inst.args[0], inst.args[1]];
                if (rank(a), a) > (rank(b), b) {
                    inst.args.swap(0, 1);
                }
                return;
            }
            (Op::Read(access) | Op::Gather(access), _) | (Op::ReadRuns(access), 1) => (access, 0),
            (Op::Write(access), _) => (access, 1),
            (Op::Scatter(access), _) | (Op::WriteRuns(access), 3) => (access, 2),
            _ => return,
        };
        if let Some((base, offset)) = self.with_constant(Alu::IAdd, inst.args[address])
            && (offset as i64).saturating_add(access.offset.into()).unsigned_abs() < 1 << 30
        {
            *access = Access::at(*access, offset as i32);
            inst.args[address] = base;
        }
    }

    /// A value that equals the instruction's and costs less.
    pub(super) fn simplify(&mut self, inst: &Inst) -> Option<Value> {
        match (inst.op, &inst.args[..]) {
            (Op::Alu(Alu::Select), &[condition, a, b]) => self.simplify_select(condition, a, b),
            (Op::Alu(alu), &[a]) => self.simplify_unary(alu, a),
            (Op::Alu(Alu::Fma), &[a, b, c]) => self.simplify_fma(a, b, c),
            (Op::Alu(alu), &[a, b]) if self.type_of(a).is_float() => self.simplify_float(alu, a, b),
            (Op::Alu(alu), &[a, b]) => match self.as_constant(b) {
                Some(bits) => self.simplify_with_constant(alu, a, bits),
                None => self.simplify_integer(alu, a, b),
            },
            (Op::Permute(table), &[a, b]) => self.simplify_permute(table, a, b),
            (Op::Shuffle, &[value, index]) => {
                let sources = self.lane_constants(index)?;
                Some(self.permute(value, |lane| sources[lane as usize]))
            }
            (Op::First, &[value, _]) => self.as_constant(value).map(|_| value),
            (Op::WriteRuns(_) | Op::Scatter(_), &[_, mask, ..]) | (Op::Store(_), &[_, _, _, mask, _]) => {
                (self.as_constant(mask) == Some(0)).then(|| self.zero(Type::Void))
            }
            _ => None,
        }
    }

    /// Splits `value` if it is `alu` of something and a constant.
    fn with_constant(&self, alu: Alu, value: Value) -> Option<(Value, u64)> {
        let [a, b] = self.function.operands_of(alu, value)?;
        Some((a, self.as_constant(b)?))
    }

    fn operand_of(&self, alu: Alu, value: Value) -> Option<Value> {
        self.function.operands_of(alu, value).map(|[operand]| operand)
    }

    fn number_of(&self, value: Value) -> Option<f64> {
        let bits = self.as_constant(value)?;
        Some(if self.type_of(value) == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) })
    }

    /// The bits of an integer that are not known to be zero, looking `depth` operations deep.
    fn possible_bits(&self, value: Value, depth: u32) -> u64 {
        let inst = &self.function[value];
        let operand = |index: usize| self.possible_bits(inst.args[index], depth - 1);
        let count = inst.args.get(1).and_then(|&count| self.as_constant(count)).filter(|&count| count < 64);
        let possible = match (inst.op, count) {
            (Op::Const(bits), _) => bits,
            (Op::Load(access) | Op::Read(access) | Op::Gather(access), _) => u64::MAX >> (64 - 8 * access.bytes),
            _ if depth == 0 => u64::MAX,
            (Op::Alu(Alu::And), _) => operand(0) & operand(1),
            (Op::Alu(Alu::Or | Alu::Xor), _) => operand(0) | operand(1),
            (Op::Alu(Alu::Select), _) => operand(1) | operand(2),
            (Op::Alu(Alu::Shl), Some(count)) => operand(0) << count,
            (Op::Alu(Alu::UShr), Some(count)) => operand(0) >> count,
            (Op::Alu(Alu::ZExt), _) => operand(0),
            _ => u64::MAX,
        };
        possible & inst.ty.ones()
    }

    fn simplify_unary(&mut self, alu: Alu, a: Value) -> Option<Value> {
        use Alu::*;
        let operand = *self.function[a].args.first()?;
        let inner = match (alu, self.function[a].op) {
            (_, Op::Alu(inner)) => inner,
            // Reading it again as a float spares the move between register files.
            (Bitcast, Op::Read(access)) if access.invariant && access.bytes == 4 && self.type_of(a) == Type::I32 => {
                return Some(self.read(Type::F32, access, operand));
            }
            _ => return None,
        };
        match (alu, inner) {
            (Not, Not) | (FNeg, FNeg) | (Bitcast, Bitcast) | (Narrow, ZExt | SExt) | (Demote, Promote) => Some(operand),
            (FAbs, FNeg | FAbs) => Some(self.fabs(operand)),
            (Floor | Ceil | Trunc | RoundEven, Floor | Ceil | Trunc | RoundEven | IToF32 | IToF64) => Some(a),
            (FToI, Trunc) => Some(self.f_to_i(operand)),
            (ToHalf, FromHalf) => Some(self.alu_imm(And, operand, 0xffff)),
            _ => None,
        }
    }

    fn simplify_select(&mut self, condition: Value, a: Value, b: Value) -> Option<Value> {
        if let Some(known) = self.as_constant(condition) {
            return Some(if known != 0 { a } else { b });
        }
        if let Some(opposite) = self.operand_of(Alu::Not, condition) {
            return Some(self.select(opposite, b, a));
        }
        let arm = |value, index: usize| match self.function.operands_of::<3>(Alu::Select, value) {
            Some(inner) if inner[0] == condition => inner[index],
            _ => value,
        };
        match (arm(a, 1), arm(b, 2)) {
            (a, b) if a == b => Some(a),
            arms if arms != (a, b) => Some(self.select(condition, arms.0, arms.1)),
            _ if self.type_of(a) == Type::Bool => {
                let opposite = self.not(condition);
                Some(match (self.as_constant(a), self.as_constant(b)) {
                    (Some(1), _) => self.or(condition, b),
                    (_, Some(1)) => self.or(opposite, a),
                    _ => {
                        let (a, b) = (self.and(condition, a), self.and(opposite, b));
                        self.or(a, b)
                    }
                })
            }
            _ if let Some([other, same, rest]) = self.function.operands_of(Alu::Select, b)
                && same == a
                && [condition, other].iter().all(|&it| self.function[it].op != Op::Alu(Alu::Rarely)) =>
            {
                let either = self.or(condition, other);
                Some(self.select(either, a, rest))
            }
            _ if self.function.operands_of(Alu::FLt, condition) == Some([a, b]) => Some(self.fmin(a, b)),
            _ if self.function.operands_of(Alu::FLt, condition) == Some([b, a]) => Some(self.fmax(a, b)),
            _ => None,
        }
    }

    fn simplify_float(&mut self, alu: Alu, a: Value, b: Value) -> Option<Value> {
        let ty = self.type_of(a);
        let normal_power_of_two = |x: f64| x.to_bits() << 12 == 0 && (1e-37..1e37).contains(&x.abs());
        match (alu, self.number_of(b), self.operand_of(Alu::FNeg, b)) {
            (Alu::FMul | Alu::FDiv, Some(1.0), _) => Some(a),
            (Alu::FMul, Some(-1.0), _) => Some(self.fneg(a)),
            (Alu::FAdd | Alu::FSub, Some(zero @ 0.0), _) if zero.is_sign_negative() == (alu == Alu::FAdd) => Some(a),
            (Alu::FDiv, Some(divisor), _) if normal_power_of_two(divisor) => {
                let reciprocal = self.float(ty, divisor.recip());
                Some(self.fmul(a, reciprocal))
            }
            (Alu::FMul, Some(_), _) => {
                let (a, b) = (self.operand_of(Alu::FNeg, a)?, self.fneg(b));
                Some(self.fmul(a, b))
            }
            (Alu::FAdd, _, Some(b)) => Some(self.fsub(a, b)),
            (Alu::FSub, _, Some(b)) => Some(self.fadd(a, b)),
            (Alu::FAdd, ..) => self.operand_of(Alu::FNeg, a).map(|a| self.fsub(b, a)),
            (Alu::FMul, _, Some(b)) => self.operand_of(Alu::FNeg, a).map(|a| self.fmul(a, b)),
            (Alu::FMin | Alu::FMax, ..) if a == b => Some(a),
            _ => None,
        }
    }

    fn simplify_fma(&mut self, a: Value, b: Value, c: Value) -> Option<Value> {
        let is_converted = matches!(self.function[c].op, Op::Alu(Alu::IToF32 | Alu::IToF64));
        match (self.number_of(a), self.number_of(b)?) {
            (_, 1.0) => Some(self.fadd(c, a)),
            (_, -1.0) => Some(self.fsub(c, a)),
            // What is left of an unsigned conversion whose high half is known to be zero.
            (Some(x), y) if is_converted && (x == 0.0 || y == 0.0) && x * y == 0.0 => Some(c),
            _ => None,
        }
    }

    fn simplify_integer(&mut self, alu: Alu, a: Value, b: Value) -> Option<Value> {
        use Alu::*;
        let ty = self.type_of(a);
        let opposites = |a, b| self.operand_of(Not, a) == Some(b) || self.operand_of(Not, b) == Some(a);
        let absorbs =
            |outer, inner| self.function.operands_of::<2>(alu, outer).is_some_and(|args| args.contains(&inner));
        match alu {
            And | Or | SMin | SMax | UMin | UMax if a == b || absorbs(a, b) => Some(a),
            And | Or | SMin | SMax | UMin | UMax if absorbs(b, a) => Some(b),
            ISub | Xor if a == b => Some(self.zero(ty)),
            IEq | SLt | ULt if a == b => Some(self.bool(alu == IEq)),
            And if opposites(a, b) => Some(self.zero(ty)),
            Or | Xor if opposites(a, b) => Some(self.constant(ty, u64::MAX)),
            // The lanes that have taken a branch, and those that have not.
            Or if let (Some([x, y]), Some([z, w])) =
                (self.function.operands_of(And, a), self.function.operands_of(And, b)) =>
            {
                let splits = [[x, y, z, w], [x, y, w, z], [y, x, z, w], [y, x, w, z]];
                splits.into_iter().find(|&[x, y, z, w]| x == z && opposites(y, w)).map(|[whole, ..]| whole)
            }
            // Constants move outward, where they meet, and leave more sums to share.
            IAdd if ty == Type::I32 => {
                let split = |value, other| self.with_constant(IAdd, value).map(|(x, bits)| (x, other, bits));
                let (x, y, bits) = split(a, b).or(split(b, a))?;
                let sum = self.iadd(x, y);
                Some(self.alu_imm(IAdd, sum, bits as i64))
            }
            ISub => {
                self.function.operands_of(IAdd, a).and_then(|[x, y]| (y == b).then_some(x).or((x == b).then_some(y)))
            }
            _ => None,
        }
    }

    fn simplify_with_constant(&mut self, alu: Alu, a: Value, bits: u64) -> Option<Value> {
        use Alu::*;
        let ty = self.type_of(a);
        let width = u64::from(ty.bits());
        let possible = if matches!(alu, And | UShr) { self.possible_bits(a, 3) } else { u64::MAX };
        let imm = |b: &mut Self, alu, a, bits: u64| Some(b.alu_imm(alu, a, bits as i64));
        match (alu, bits) {
            (IAdd | Or | Xor | Shl | UShr | SShr | UMax, 0) | (IMul | UDiv, 1) => Some(a),
            (IMul | UMulHi | And | UMin, 0) => Some(self.zero(ty)),
            (ULt, 0) => Some(self.bool(false)),
            (And | UMin, _) if bits == ty.ones() => Some(a),
            (Or, _) if bits == ty.ones() => Some(self.constant(ty, bits)),
            (Xor, _) if bits == ty.ones() => Some(self.not(a)),
            (ISub, _) => imm(self, IAdd, a, bits.wrapping_neg()),
            (IMul, _) if bits.is_power_of_two() => imm(self, Shl, a, bits.ilog2().into()),
            (UDiv, _) if bits.is_power_of_two() => imm(self, UShr, a, bits.ilog2().into()),
            (Shl | UShr | SShr, _) if bits >= width => imm(self, alu, a, bits % width),
            (And, _) if possible & !bits == 0 => Some(a),
            (And, _) if possible & bits == 0 => Some(self.zero(ty)),
            (UShr, _) if possible >> bits == 0 => Some(self.zero(ty)),
            (IMul | Shl, _) if let Some((x, addend)) = self.with_constant(IAdd, a) => {
                let scaled = imm(self, alu, x, bits)?;
                imm(self, IAdd, scaled, eval(alu, ty, [addend, bits, 0]))
            }
            (IAdd | IMul | And | Or | Xor | SMin | SMax | UMin | UMax, _) => {
                let (x, inner) = self.with_constant(alu, a)?;
                imm(self, alu, x, eval(alu, ty, [inner, bits, 0]))
            }
            (Shl | UShr | SShr, _) => {
                let (x, inner) = self.with_constant(alu, a).filter(|(_, inner)| inner + bits < width)?;
                imm(self, alu, x, inner + bits)
            }
            // A truth value that was turned into a number and is tested again.
            (IEq, _) => {
                let [condition, x, y] = self.function.operands_of(Select, a)?;
                let [x, y] = [self.as_constant(x)?, self.as_constant(y)?].map(|arm| self.bool(arm == bits));
                Some(self.select(condition, x, y))
            }
            _ => None,
        }
    }
}
