//! Operations that look across lanes at run time, and lookups in small tables.

use ulpine_ir::{Access, Alu, Value};

use super::{Parts, Selector};
use crate::Isa;
use crate::inst::Inst;
use crate::machine::VReg;
use crate::opcode::{Cond, Flag, Opcode};

impl Selector<'_> {
    /// Sets the flags by whether `mask` holds in some lane.
    pub(super) fn any(&mut self, mask: Value) -> Cond {
        if let (Some([opposite]), Isa::Avx2) = (self.function.operands_of(Alu::Not, mask), self.isa)
            && self.can_absorb(mask)
        {
            return !self.all(opposite);
        }
        let mut parts = self.parts(mask);
        // The AVX-512 test ors its operands, where that of AVX2 ands them.
        let operands = if self.isa == Isa::Avx512 { 2 } else { 1 };
        while parts.len() > operands {
            parts = parts.chunks(2).map(|pair| self.mask_or(pair[0], pair[1])).collect();
        }
        self.push(Inst::binary(Opcode::MaskTest, false, parts[0], parts[parts.len() - 1]));
        !Flag::Equal.set()
    }

    /// Sets the flags by whether every lane of an AVX2 mask is set.
    pub(super) fn all(&mut self, mask: Value) -> Cond {
        let common = self.parts(mask).into_iter().reduce(|a, b| self.mask_and(a, b)).expect("a value has a part");
        let every_lane = self.mask_constant(|_| true);
        self.push(Inst::binary(Opcode::MaskTest, false, common, every_lane));
        Flag::Below.set()
    }

    pub(super) fn ballot(&mut self, mask: Value) -> VReg {
        let bits_of = |s: &mut Self, part| {
            let part = s.part(mask, part);
            s.general(Inst::unary(Opcode::MaskBits, false, part))
        };
        let lowest = bits_of(self, 0);
        (1..self.width_in_parts()).fold(lowest, |below, part| {
            let (bits, first_lane) = (bits_of(self, part), part * self.register_lanes());
            let bits = self.general(Inst::new(Opcode::ShlImm).wide(true).onto(bits).imm(first_lane as i32));
            self.general(Inst::unary(Opcode::Or, true, bits).onto(below))
        })
    }

    pub(super) fn first(&mut self, value: Value) {
        let [source, mask] = self.function[value].operands();
        if self.function.constant(mask).is_some() {
            let lowest = Inst::unary(Opcode::Splat, false, self.part(source, 0));
            return self.set_parts(value, |s, _| s.define(s.kind(value), lowest));
        }
        let (lanes, bits) = (self.spread(source, 0), self.ballot(mask));
        let lane = self.general(Inst::unary(Opcode::TrailingZeros, true, bits));
        // An empty mask has given 64.
        let lane = self.general(Inst::new(Opcode::AndImm).onto(lane).imm(63));
        self.read_at(value, Access::invariant(4), lanes.indexed(lane, 4));
    }

    pub(super) fn shuffle(&mut self, value: Value) {
        let [source, index] = self.function[value].operands();
        let table = self.parts(source);
        self.set_parts(value, |s, part| {
            let index = s.part(index, part);
            s.pick(&table, 0, index)
        });
    }

    pub(super) fn lookup(&mut self, value: Value, words: &[u32]) {
        let width = self.register_lanes();
        let is_packed = words.len() > 2 * width;
        let pack = |bytes: &[u32]| bytes.iter().rev().fold(0, |word, byte| word << 8 | byte);
        let words: Vec<u32> = words.chunks(if is_packed { 4 } else { 1 }).map(pack).collect();
        let table: Parts = (words.chunks(width))
            .map(|words| self.vector_constant(|lane| words.get(lane).copied().unwrap_or(0)))
            .collect();
        self.set_parts(value, |s, part| {
            let [index] = s.operand_parts(value, part);
            if is_packed { s.pick_byte(&table, index) } else { s.pick(&table, 0, index) }
        });
    }

    /// Gives each lane the word that it names, of a `table` whose first word has number `first`.
    fn pick(&mut self, table: &[VReg], first: usize, index: VReg) -> VReg {
        let inst = match *table {
            [only] => Inst::binary(Opcode::Permute, false, index, only),
            [a, b] if self.isa == Isa::Avx512 => Inst::binary(Opcode::PermuteTwo, false, index, b).onto(a),
            _ => {
                let (low, high) = table.split_at(table.len() / 2);
                let middle = first + low.len() * self.register_lanes();
                let (low, high) = (self.pick(low, first, index), self.pick(high, middle, index));
                let last_low = self.splat_constant(middle as u64 - 1, false);
                let is_high = self.compare(Alu::SLt, false, [last_low, index], true);
                self.blend(is_high, false, high, low)
            }
        };
        self.vector(inst)
    }

    fn pick_byte(&mut self, table: &[VReg], index: VReg) -> VReg {
        let [byte_offsets, low_byte] = [24, 0xff].map(|bits| self.splat_constant(bits, false));
        let word_index = self.vector(Inst::unary(Opcode::VShrImm, false, index).imm(2));
        let word = self.pick(table, 0, word_index);
        let bit = self.vector(Inst::unary(Opcode::VShlImm, false, index).imm(3));
        let bit = self.vector(Inst::binary(Opcode::VAnd, false, bit, byte_offsets));
        let shifted = self.vector(Inst::binary(Opcode::VShr, false, word, bit));
        self.vector(Inst::binary(Opcode::VAnd, false, shifted, low_byte))
    }
}
