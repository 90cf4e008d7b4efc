//! Operations between lanes, and tables in registers.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use ulpine_ir::{Access, Alu, Inst, Op, Type, Value};

use super::Lowering;
use super::values::{Registers, scalar_type};

impl Lowering<'_> {
    pub(super) fn across_lanes(&mut self, value: Value, inst: &Inst) {
        let operand = inst.args[0];
        let scalar = match inst.op {
            Op::Any => self.any(operand),
            Op::Ballot => self.ballot(operand),
            Op::First => self.first(operand, inst.args[1]),
            op => {
                let lanes = self.lanes_for(value);
                let vectors = match op {
                    Op::Lookup(table) => self.lookup(self.function.table(table), operand, lanes),
                    Op::Permute(table) => self.permute(self.function.table(table), inst.operands()),
                    _ => self.shuffle(inst.operands(), lanes),
                };
                return self.define_from_vectors(value, &vectors);
            }
        };
        self.define_from_scalar(value, scalar);
    }

    fn any(&mut self, mask: Value) -> clif::Value {
        if self.is_scalar(mask) {
            return self.scalar(mask);
        }
        if let Some([opposite]) = self.function.operands_of(Alu::Not, mask) {
            let all = self.all(opposite);
            return self.b.ins().icmp_imm_u(clif::condcodes::IntCC::Equal, all, 0);
        }
        let registers = self.vectors(mask, self.lanes);
        let some = registers[1..].iter().fold(registers[0], |some, &register| self.b.ins().bor(some, register));
        self.b.ins().vany_true(some)
    }

    pub(super) fn all(&mut self, mask: Value) -> clif::Value {
        let registers = self.vectors(mask, self.lanes);
        let every = registers[1..].iter().fold(registers[0], |every, &register| self.b.ins().band(every, register));
        self.b.ins().vall_true(every)
    }

    pub(super) fn ballot(&mut self, mask: Value) -> clif::Value {
        let registers = self.vectors(mask, self.lanes);
        let none = self.b.ins().iconst(types::I64, 0);
        registers.iter().rev().fold(none, |higher, &register| {
            let bits = self.b.ins().vhigh_bits(types::I32, register);
            let (bits, higher) = (self.b.ins().uextend(types::I64, bits), self.b.ins().ishl_imm_u(higher, 4));
            self.b.ins().bor(higher, bits)
        })
    }

    fn first(&mut self, value: Value, mask: Value) -> clif::Value {
        let registers = self.vectors(value, self.lanes);
        let lane = match self.function[mask].op {
            Op::Const(_) => 0,
            Op::Lanes(table) => self.function.table(table).iter().position(|&set| set != 0).unwrap_or(0),
            _ => {
                let bits = self.ballot(mask);
                let lane = self.b.ins().ctz(bits);
                let lane = self.b.ins().band_imm_u(lane, self.lanes as i64 - 1);
                let words = self.spill(0, &registers);
                return self.load_element(scalar_type(self.function[value].ty), words, lane);
            }
        };
        self.b.ins().extractlane(registers[lane / 4], (lane % 4) as u8)
    }

    /// Element `index`, an `i64`, of an array on the stack.
    pub(super) fn load_element(&mut self, ty: clif::Type, array: clif::Value, index: clif::Value) -> clif::Value {
        let offset = self.b.ins().ishl_imm_u(index, i64::from(ty.bytes().ilog2()));
        let address = self.b.ins().iadd(array, offset);
        self.b.ins().load(ty, MemFlagsData::trusted(), address, 0)
    }

    fn shuffle(&mut self, [value, index]: [Value; 2], lanes: usize) -> Registers {
        let (registers, indices) = (self.vectors(value, self.lanes), self.vectors(index, lanes));
        let offsets: Registers = indices.iter().map(|&indices| self.b.ins().ishl_imm_u(indices, 2)).collect();
        let words = self.spill(1, &registers);
        self.gather_registers(Access::mutable(4), words, &offsets)
    }

    fn permute(&mut self, sources: &[u32], operands: [Value; 2]) -> Registers {
        let registers: Registers = operands.iter().flat_map(|&operand| self.vectors(operand, self.lanes)).collect();
        (sources.chunks(4))
            .map(|sources| {
                let from = [0, 1, 2, 3].map(|lane| registers[sources[lane] as usize / 4]);
                let word = [0, 1, 2, 3].map(|lane| sources[lane] as usize % 4);
                let (a, b) = (from[0], from.into_iter().find(|&register| register != from[0]).unwrap_or(from[0]));
                if from.iter().all(|&register| register == a || register == b) {
                    return self.shuffle_words(
                        a,
                        b,
                        [0, 1, 2, 3].map(|lane| word[lane] + 4 * usize::from(from[lane] != a)),
                    );
                }
                let [low, high] = [0, 2].map(|i| {
                    self.shuffle_words(from[i], from[i + 1], [word[i], word[i], 4 + word[i + 1], 4 + word[i + 1]])
                });
                self.shuffle_words(low, high, [0, 2, 4, 6])
            })
            .collect()
    }

    /// Picks four of the eight words of two registers.
    pub(super) fn shuffle_words(&mut self, a: clif::Value, b: clif::Value, words: [usize; 4]) -> clif::Value {
        if words == [0, 1, 2, 3] {
            return a;
        }
        self.shuffle_bytes(a, b, std::array::from_fn(|byte| (4 * words[byte / 4] + byte % 4) as u8))
    }

    pub(super) fn shuffle_bytes(&mut self, a: clif::Value, b: clif::Value, bytes: [u8; 16]) -> clif::Value {
        let [a, b] = [a, b].map(|register| self.cast(types::I8X16, register));
        let pattern = self.b.func.dfg.immediates.push(bytes[..].into());
        self.b.ins().shuffle(a, b, pattern)
    }

    /// Looks up the bytes of each entry with one byte shuffle (`pshufb`, `tbl`) for every 16 of the table.
    fn lookup(&mut self, table: &[u32], index: Value, lanes: usize) -> Registers {
        // Either way an index becomes the places of its entry's four bytes; a place beyond the table gives zero.
        let (bytes, factor, places): (Vec<u8>, _, _) = match table.iter().all(|&word| word < 256) {
            true => (table.iter().map(|&word| word as u8).collect(), None, 0x8080_8000),
            false => (table.iter().flat_map(|word| word.to_le_bytes()).collect(), Some(0x0404_0404), 0x0302_0100),
        };
        let (factor, places) =
            (factor.map(|factor| self.constant(Type::I32, [factor])), self.constant(Type::I32, [places]));
        (self.vectors(index, lanes).iter())
            .map(|&index| {
                let scaled = factor.map_or(index, |factor| self.b.ins().imul(index, factor));
                let places = self.b.ins().bor(scaled, places);
                let mut places = self.cast(types::I8X16, places);
                let mut found = None;
                for part in bytes.chunks(16) {
                    let part =
                        self.constant_bytes(types::I8X16, std::array::from_fn(|i| part.get(i).copied().unwrap_or(0)));
                    let here = self.b.ins().swizzle(part, places);
                    found = Some(found.map_or(here, |earlier| self.b.ins().bor(earlier, here)));
                    let sixteen = self.constant_bytes(types::I8X16, [16; 16]);
                    places = self.b.ins().isub(places, sixteen);
                }
                found.expect("a table has an entry")
            })
            .collect()
    }
}
