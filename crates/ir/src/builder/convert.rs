//! Conversions that are composed of primitive ones.

use super::Builder;
use crate::{Alu, Type, Value};

const TWO_TO_32: f64 = 4_294_967_296.0;

impl Builder {
    /// The bits of a float as an integer; an integer as it is.
    pub fn to_bits(&mut self, value: Value) -> Value {
        if self.type_of(value).is_float() { self.bitcast(value) } else { value }
    }

    /// The same bits as another type of the same width.
    pub fn reinterpret(&mut self, ty: Type, value: Value) -> Value {
        if self.type_of(value) == ty { value } else { self.bitcast(value) }
    }

    /// A value as one or two `I32`, the low one first. True becomes all ones.
    pub fn split_words(&mut self, value: Value) -> Vec<Value> {
        let bits = self.to_bits(value);
        match self.type_of(bits) {
            Type::Bool => {
                let (ones, zero) = (self.i32(-1), self.i32(0));
                vec![self.select(bits, ones, zero)]
            }
            Type::I64 => match self.joined_words(bits) {
                Some(words) => words.to_vec(),
                None => {
                    let high = self.alu_imm(Alu::UShr, bits, 32);
                    vec![self.narrow(bits), self.narrow(high)]
                }
            },
            _ => vec![bits],
        }
    }

    /// The reverse of [`Builder::split_words`]. Any word but zero is true.
    pub fn join_words(&mut self, ty: Type, words: &[Value]) -> Value {
        let bits = match ty {
            Type::Bool => {
                let zero = self.u32(0);
                self.ine(words[0], zero)
            }
            Type::I64 | Type::F64 => {
                let [low, high] = [words[0], words[1]].map(|word| self.zext(word));
                let high = self.alu_imm(Alu::Shl, high, 32);
                self.or(low, high)
            }
            _ => words[0],
        };
        self.reinterpret(ty, bits)
    }

    /// The words of an `I64` that [`Builder::join_words`] made.
    fn joined_words(&self, value: Value) -> Option<[Value; 2]> {
        let f = &self.function;
        let [low, raised] = f.operands_of(Alu::Or, value)?;
        let [high, _] = f.operands_of(Alu::Shl, raised).filter(|&[_, count]| f.constant(count) == Some(32))?;
        let ([low], [high]) = (f.operands_of(Alu::ZExt, low)?, f.operands_of(Alu::ZExt, high)?);
        Some([low, high])
    }

    /// Rounds an `F32` or `F64` to the nearest 16-bit float, and returns that as `F32`.
    pub fn round_to_half(&mut self, value: Value) -> Value {
        let single = if self.type_of(value) == Type::F64 { self.demote_to_odd(value) } else { value };
        let half = self.to_half(single);
        self.from_half(half)
    }

    /// Demotes so that rounding once more, to fewer digits, gives what rounding the double would have.
    fn demote_to_odd(&mut self, double: Value) -> Value {
        let bits = self.bitcast(double);
        let odd = self.round_to_odd(bits, 29);
        let odd = self.bitcast(odd);
        self.demote(odd)
    }

    /// Clears the low `count` bits, and sets the next one if any of them was set.
    fn round_to_odd(&mut self, bits: Value, count: u32) -> Value {
        let mask = (1i64 << count) - 1;
        let dropped = self.alu_imm(Alu::And, bits, mask);
        let sticky = self.alu_imm(Alu::IAdd, dropped, mask);
        let odd = self.or(bits, sticky);
        self.alu_imm(Alu::And, odd, !mask)
    }

    /// The `F32` or `F64` nearest to an `I32` or `I64`.
    pub fn int_to_float(&mut self, signed: bool, ty: Type, value: Value) -> Value {
        match (self.type_of(value), signed, ty) {
            (Type::I32, true, Type::F32) => self.i_to_f32(value),
            (Type::I32, true, _) => self.i_to_f64(value),
            (Type::I32, false, _) => {
                let parts = [self.alu_imm(Alu::And, value, 0xffff), self.alu_imm(Alu::UShr, value, 16)];
                let [low, high] = parts.map(|part| self.int_to_float(true, ty, part));
                self.scale_and_add(high, 65536.0, low)
            }
            (_, _, Type::F64) => {
                let words = self.split_words(value);
                let (low, high) = (self.int_to_float(false, ty, words[0]), self.int_to_float(signed, ty, words[1]));
                self.scale_and_add(high, TWO_TO_32, low)
            }
            _ => {
                let short = self.with_53_digits(signed, value);
                let double = self.int_to_float(signed, Type::F64, short);
                self.demote(double)
            }
        }
    }

    /// Truncates an `F32` or `F64` to an `I32` or `I64`. It saturates, and NaN gives zero.
    pub fn float_to_int(&mut self, signed: bool, ty: Type, value: Value) -> Value {
        let float = self.type_of(value);
        let range = 2f64.powi(ty.bits() as i32 - i32::from(signed));
        let [low, high] = [if signed { -range } else { 0.0 }, range].map(|bound| self.float(float, bound));
        let mut raised = self.fmax(value, low);
        if signed {
            let (number, zero) = (self.feq(value, value), self.zero(float));
            raised = self.select(number, raised, zero);
        }
        let converted = match (ty, signed) {
            (Type::I32, true) => self.f_to_i(raised),
            (Type::I32, false) => self.truncate_to_u32(raised),
            _ => self.truncate_to_64_bits(raised),
        };
        let (overflows, highest) = (self.fle(high, value), self.constant(ty, ty.ones() >> u32::from(signed)));
        self.select(overflows, highest, converted)
    }

    /// `high * scale + low`, where the product is exact, so that it rounds once with or without fusing.
    fn scale_and_add(&mut self, high: Value, scale: f64, low: Value) -> Value {
        let scale = self.float(self.type_of(high), scale);
        self.mul_add(high, scale, low)
    }

    /// Folds the low bits of a large `I64` into one, so that a double holds it and it rounds alike to a single.
    fn with_53_digits(&mut self, signed: bool, value: Value) -> Value {
        let odd = self.round_to_odd(value, 11);
        let magnitude = if signed { self.iabs(value) } else { value };
        let fits = self.alu_imm(Alu::ULt, magnitude, 1i64 << 53);
        self.select(fits, value, odd)
    }

    /// For a float from 0 up to 2³².
    pub(crate) fn truncate_to_u32(&mut self, value: Value) -> Value {
        let half_range = self.float(self.type_of(value), TWO_TO_32 / 2.0);
        let small = self.flt(value, half_range);
        let excess = self.exactly(|b| b.fsub(value, half_range));
        let [direct, excess] = [value, excess].map(|float| self.f_to_i(float));
        let large = self.alu_imm(Alu::Xor, excess, i32::MIN);
        self.select(small, direct, large)
    }

    /// For a float from -2⁶³ up to 2⁶⁴.
    pub(crate) fn truncate_to_64_bits(&mut self, value: Value) -> Value {
        let double = if self.type_of(value) == Type::F32 { self.promote(value) } else { value };
        let magnitude = self.fabs(double);
        let scale = self.float(Type::F64, TWO_TO_32.recip());
        let high = self.fmul(magnitude, scale);
        let high = self.trunc(high);
        let low = self.scale_and_add(high, -TWO_TO_32, magnitude);
        let words = [low, high].map(|part| self.truncate_to_u32(part));
        let positive = self.join_words(Type::I64, &words);
        let (negative, zero) = (self.ineg(positive), self.zero(Type::F64));
        let below_zero = self.flt(double, zero);
        self.select(below_zero, negative, positive)
    }
}
