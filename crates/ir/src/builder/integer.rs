//! Integer operations that are composed of primitive ones. Unless noted they take `I32` and `I64`.

use super::Builder;
use crate::{Alu, Type, Value};

impl Builder {
    /// `-a`.
    pub fn ineg(&mut self, a: Value) -> Value {
        let zero = self.zero(self.type_of(a));
        self.isub(zero, a)
    }

    /// `a != b`.
    pub fn ine(&mut self, a: Value, b: Value) -> Value {
        let equal = self.ieq(a, b);
        self.not(equal)
    }

    /// The signed `a <= b`.
    pub fn sle(&mut self, a: Value, b: Value) -> Value {
        let greater = self.slt(b, a);
        self.not(greater)
    }

    /// The unsigned `a <= b`.
    pub fn ule(&mut self, a: Value, b: Value) -> Value {
        let greater = self.ult(b, a);
        self.not(greater)
    }

    /// `a & !b`, for truth values too.
    pub fn and_not(&mut self, a: Value, b: Value) -> Value {
        let opposite = self.not(b);
        self.and(a, opposite)
    }

    /// `SMin`, `SMax`, `UMin` or `UMax` at either width.
    pub fn min_max(&mut self, which: Alu, a: Value, b: Value) -> Value {
        if self.type_of(a) == Type::I32 {
            return self.alu(which, &[a, b]);
        }
        let less = if matches!(which, Alu::SMin | Alu::SMax) { self.slt(a, b) } else { self.ult(a, b) };
        if matches!(which, Alu::SMin | Alu::UMin) { self.select(less, a, b) } else { self.select(less, b, a) }
    }

    /// The magnitude; that of the lowest number is itself.
    pub fn iabs(&mut self, a: Value) -> Value {
        let negated = self.ineg(a);
        self.min_max(Alu::SMax, a, negated)
    }

    /// The unsigned remainder, all ones if `b` is zero.
    pub fn urem(&mut self, a: Value, b: Value) -> Value {
        if let Some(divisor) = self.as_constant(b).filter(|divisor| divisor.is_power_of_two()) {
            return self.alu_imm(Alu::And, a, (divisor - 1) as i64);
        }
        let quotient = self.udiv(a, b);
        self.remainder(a, b, quotient)
    }

    /// The signed quotient, rounded toward zero; all ones if `b` is zero. It wraps instead of trapping.
    pub fn sdiv(&mut self, a: Value, b: Value) -> Value {
        let magnitudes = [a, b].map(|value| self.iabs(value));
        let magnitude = self.alu(Alu::UDiv, &magnitudes);
        let signs = self.xor(a, b);
        let sign = self.sign_mask(signs);
        let flipped = self.xor(magnitude, sign);
        let quotient = self.isub(flipped, sign);
        self.ones_if_zero(b, quotient)
    }

    /// The remainder with the sign of `a`; all ones if `b` is zero.
    pub fn srem(&mut self, a: Value, b: Value) -> Value {
        let quotient = self.sdiv(a, b);
        self.remainder(a, b, quotient)
    }

    /// The remainder with the sign of `b`; all ones if `b` is zero.
    pub fn smod(&mut self, a: Value, b: Value) -> Value {
        let remainder = self.srem(a, b);
        let signs = self.xor(remainder, b);
        let differ = self.sign_mask(signs);
        let correction = self.and(differ, b);
        let corrected = self.iadd(remainder, correction);
        let divides = self.alu_imm(Alu::IEq, remainder, 0);
        self.select(divides, remainder, corrected)
    }

    /// The high half of the product.
    pub fn mul_high(&mut self, signed: bool, a: Value, b: Value) -> Value {
        let mut high = if self.type_of(a) == Type::I32 { self.umul_hi(a, b) } else { self.umul_hi_wide(a, b) };
        if signed {
            // Read as unsigned, a negative factor is too large by 2^width.
            for (factor, other) in [(a, b), (b, a)] {
                let negative = self.sign_mask(factor);
                let excess = self.and(negative, other);
                high = self.isub(high, excess);
            }
        }
        high
    }

    /// The number of set bits, as `I32`.
    pub fn popcount(&mut self, a: Value) -> Value {
        if self.type_of(a) == Type::I64 {
            let counts: Vec<Value> = self.split_words(a).into_iter().map(|word| self.popcount(word)).collect();
            return self.iadd(counts[0], counts[1]);
        }
        let per_byte =
            [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f)].into_iter().fold(a, |sums, (width, mask)| {
                let halves = self.alternate_fields(sums, width, mask);
                self.alu(Alu::IAdd, &halves)
            });
        let total = self.alu_imm(Alu::IMul, per_byte, 0x0101_0101);
        self.alu_imm(Alu::UShr, total, 24)
    }

    /// The bits in reverse order.
    pub fn bit_reverse(&mut self, a: Value) -> Value {
        (0..self.type_of(a).bits().ilog2()).fold(a, |bits, step| {
            let width = 1 << step;
            let [even, odd] = self.alternate_fields(bits, width, u64::MAX / ((1 << width) + 1));
            let raised = self.alu_imm(Alu::Shl, even, width);
            self.or(raised, odd)
        })
    }

    /// The position of the highest set bit as `I32`, or -1.
    pub fn find_msb(&mut self, a: Value) -> Value {
        if self.type_of(a) == Type::I64 {
            let words = self.split_words(a);
            let [low, high] = [words[0], words[1]].map(|word| self.find_msb(word));
            let high = self.alu_imm(Alu::Or, high, 32);
            return self.smax(low, high);
        }
        // With no two neighbouring bits set, rounding to a float cannot reach the next exponent.
        let below = self.alu_imm(Alu::UShr, a, 1);
        let sparse = self.and_not(a, below);
        let float = self.i_to_f32(sparse);
        let bits = self.bitcast(float);
        let sign_and_exponent = self.alu_imm(Alu::UShr, bits, 23);
        let position = self.alu_imm(Alu::ISub, sign_and_exponent, 127);
        let position = self.alu_imm(Alu::SMin, position, 31);
        self.alu_imm(Alu::SMax, position, -1)
    }

    /// The position of the lowest set bit as `I32`, or -1.
    pub fn find_lsb(&mut self, a: Value) -> Value {
        let negated = self.ineg(a);
        let lowest = self.and(a, negated);
        self.find_msb(lowest)
    }

    /// Extends the sign of the low `bits` bits over the whole value.
    pub fn sign_extend(&mut self, a: Value, bits: u32) -> Value {
        let spare = self.type_of(a).bits() - bits;
        let raised = self.alu_imm(Alu::Shl, a, spare);
        self.alu_imm(Alu::SShr, raised, spare)
    }

    /// All ones if `a` is negative, or else zero.
    fn sign_mask(&mut self, a: Value) -> Value {
        self.alu_imm(Alu::SShr, a, self.type_of(a).bits() - 1)
    }

    fn remainder(&mut self, a: Value, b: Value, quotient: Value) -> Value {
        let multiple = self.imul(quotient, b);
        let remainder = self.isub(a, multiple);
        self.ones_if_zero(b, remainder)
    }

    pub(crate) fn ones_if_zero(&mut self, divisor: Value, result: Value) -> Value {
        let by_zero = self.alu_imm(Alu::IEq, divisor, 0);
        let ones = self.constant(self.type_of(result), u64::MAX);
        self.select(by_zero, ones, result)
    }

    /// The even and the odd fields of `width` bits, both moved to where `mask` has the even ones.
    fn alternate_fields(&mut self, a: Value, width: u32, mask: u64) -> [Value; 2] {
        let lowered = self.alu_imm(Alu::UShr, a, width);
        [a, lowered].map(|fields| self.alu_imm(Alu::And, fields, mask as i64))
    }

    /// Long multiplication with digits of 32 bits.
    fn umul_hi_wide(&mut self, a: Value, b: Value) -> Value {
        let digits = |b: &mut Self, value| b.alternate_fields(value, 32, u32::MAX.into());
        let ([a0, a1], [b0, b1]) = (digits(self, a), digits(self, b));
        let step = |b: &mut Self, x, y, carry| {
            let product = b.imul(x, y);
            b.iadd(product, carry)
        };
        let lowest = self.imul(a0, b0);
        let [_, carry] = digits(self, lowest);
        let first = step(self, a1, b0, carry);
        let [middle, first_carry] = digits(self, first);
        let second = step(self, a0, b1, middle);
        let [_, second_carry] = digits(self, second);
        let carry = self.iadd(first_carry, second_carry);
        step(self, a1, b1, carry)
    }
}
