//! Reads and writes. Cranelift has no gather and no masked store, so those go lane by lane.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use ulpine_ir::{Access, Inst, Value};

use super::Lowering;
use super::values::{Registers, scalar_type, vector_type};

const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// The integer type of an element.
fn element_type(access: Access) -> clif::Type {
    clif::Type::int_with_byte_size(access.bytes.into()).expect("an element has 1, 2, 4 or 8 bytes")
}

impl Lowering<'_> {
    pub(super) fn read(&mut self, value: Value, access: Access, inst: &Inst) {
        let address = self.scalar(inst.args[0]);
        let scalar = self.load(scalar_type(inst.ty), access, address);
        self.define_from_scalar(value, scalar);
    }

    pub(super) fn write(&mut self, access: Access, inst: &Inst) {
        let [value, address] = inst.operands().map(|arg| self.scalar(arg));
        self.store(access, value, address);
    }

    pub(super) fn read_runs(&mut self, value: Value, access: Access, inst: &Inst) {
        let pieces = self.pieces(access, &inst.args);
        let registers: Registers = (pieces.chunks(pieces.len() * 4 / self.lanes))
            .map(|pieces| {
                let (address, offset) = pieces[0];
                match (access.bytes, pieces.get(1)) {
                    (4, None) => self.b.ins().load(vector_type(inst.ty), UNALIGNED, address, offset),
                    (4, Some(&second)) => {
                        let halves = [pieces[0], second]
                            .map(|(at, offset)| self.b.ins().load(types::I64, UNALIGNED, at, offset));
                        self.assemble(types::I64X2, &halves)
                    }
                    (2, _) => self.b.ins().uload16x4(UNALIGNED, address, offset),
                    _ => {
                        let word = self.b.ins().load(types::I32, UNALIGNED, address, offset);
                        let bytes = self.assemble(types::I32X4, &[word]);
                        let bytes = self.cast(types::I8X16, bytes);
                        let shorts = self.b.ins().uwiden_low(bytes);
                        self.b.ins().uwiden_low(shorts)
                    }
                }
            })
            .collect();
        self.define_from_vectors(value, &registers);
    }

    pub(super) fn write_runs(&mut self, access: Access, inst: &Inst) {
        let (mask, addresses) = (inst.args[1], &inst.args[2..]);
        let registers = self.vectors(inst.args[0], self.lanes);
        if self.function.constant(mask) == Some(1) {
            return self.write_all_lanes(access, &registers, addresses);
        }
        let [whole, partial, done] = [(); 3].map(|()| self.b.create_block());
        let all = self.all(mask);
        self.b.ins().brif(all, whole, &[], partial, &[]);

        self.b.switch_to_block(whole);
        self.write_all_lanes(access, &registers, addresses);
        self.b.ins().jump(done, &[]);

        self.b.switch_to_block(partial);
        let run = self.lanes / addresses.len();
        let starts: Registers = addresses.iter().map(|&address| self.scalar(address)).collect();
        let starts = self.spill(1, &starts);
        self.write_lane_by_lane(access, &registers, mask, done, |this, lane| {
            let which = this.b.ins().ushr_imm_u(lane, i64::from(run.ilog2()));
            let start = this.load_element(types::I64, starts, which);
            let within = this.b.ins().band_imm_u(lane, run as i64 - 1);
            let offset = this.b.ins().ishl_imm_u(within, i64::from(access.bytes.ilog2()));
            this.b.ins().iadd(start, offset)
        });
    }

    pub(super) fn gather(&mut self, value: Value, access: Access, inst: &Inst) {
        let (base, offsets) = (self.scalar(inst.args[0]), self.vectors(inst.args[1], self.lanes_for(value)));
        let registers = self.gather_registers(access, base, &offsets);
        self.define_from_vectors(value, &registers);
    }

    pub(super) fn gather_registers(&mut self, access: Access, base: clif::Value, offsets: &[clif::Value]) -> Registers {
        // Loading an offset back from the stack takes no vector unit, as extracting it would.
        let spilled = self.spill(0, offsets);
        let shape = if access.bytes == 8 { types::I64X2 } else { types::I32X4 };
        let width = shape.lane_count() as i32;
        (0..4 * offsets.len() as i32 / width)
            .map(|register| {
                let mut vector = None;
                for lane in 0..width {
                    let offset = self.b.ins().uload32(MemFlagsData::trusted(), spilled, 4 * (width * register + lane));
                    let address = self.b.ins().iadd(base, offset);
                    let word = self.load(shape.lane_type(), access, address);
                    vector = Some(match vector {
                        None => self.b.ins().scalar_to_vector(shape, word),
                        Some(vector) => self.b.ins().insertlane(vector, word, lane as u8),
                    });
                }
                vector.expect("a register has lanes")
            })
            .collect()
    }

    pub(super) fn scatter(&mut self, access: Access, inst: &Inst) {
        let [value, mask, base, offset] = inst.operands();
        let (registers, base, offsets) =
            (self.vectors(value, self.lanes), self.scalar(base), self.vectors(offset, self.lanes));
        let (offsets, done) = (self.spill(1, &offsets), self.b.create_block());
        self.write_lane_by_lane(access, &registers, mask, done, |this, lane| {
            let offset = this.load_element(types::I32, offsets, lane);
            let offset = this.b.ins().uextend(types::I64, offset);
            this.b.ins().iadd(base, offset)
        });
    }

    /// The address and offset of each part of some runs that lies within one register.
    fn pieces(&mut self, access: Access, addresses: &[Value]) -> Vec<(clif::Value, i32)> {
        let per_run = (self.lanes / addresses.len()).div_ceil(4) as i32;
        let offsets = (0..per_run).map(|piece| access.offset + piece * 4 * i32::from(access.bytes));
        addresses.iter().flat_map(|&address| std::iter::repeat(self.scalar(address)).zip(offsets.clone())).collect()
    }

    fn write_all_lanes(&mut self, access: Access, registers: &[clif::Value], addresses: &[Value]) {
        let pieces = self.pieces(access, addresses);
        let (per_register, size) = (pieces.len() / registers.len(), usize::from(access.bytes));
        for (index, (address, offset)) in pieces.into_iter().enumerate() {
            let mut data = registers[index / per_register];
            if size < 4 {
                data = self.shuffle_bytes(
                    data,
                    data,
                    std::array::from_fn(|byte| (byte / size % 4 * 4 + byte % size) as u8),
                );
            }
            if size < 4 || per_register == 2 {
                let parts = self.cast(if size == 1 { types::I32X4 } else { types::I64X2 }, data);
                data = self.b.ins().extractlane(parts, (index % per_register) as u8);
            }
            self.b.ins().store(UNALIGNED, data, address, offset);
        }
    }

    /// Loops over the lanes of a mask, writes each to `address(lane)`, and goes on at `done`.
    fn write_lane_by_lane(
        &mut self,
        access: Access,
        registers: &[clif::Value],
        mask: Value,
        done: clif::Block,
        address: impl Fn(&mut Self, clif::Value) -> clif::Value,
    ) {
        let (words, bits, body) = (self.spill(0, registers), self.ballot(mask), self.b.create_block());
        let left = self.b.append_block_param(body, types::I64);
        self.b.ins().brif(bits, body, &[bits.into()], done, &[]);

        self.b.switch_to_block(body);
        let lane = self.b.ins().ctz(left);
        let (word, address) = (self.load_element(types::I32, words, lane), address(self, lane));
        self.store(access, word, address);
        let below = self.b.ins().iadd_imm_s(left, -1);
        let rest = self.b.ins().band(left, below);
        self.b.ins().brif(rest, body, &[rest.into()], done, &[]);
        self.b.switch_to_block(done);
    }

    /// A vector whose first lanes are these.
    fn assemble(&mut self, ty: clif::Type, lanes: &[clif::Value]) -> clif::Value {
        let first = self.b.ins().scalar_to_vector(ty, lanes[0]);
        (1..).zip(&lanes[1..]).fold(first, |vector, (index, &lane)| self.b.ins().insertlane(vector, lane, index))
    }

    fn load(&mut self, ty: clif::Type, access: Access, address: clif::Value) -> clif::Value {
        match access.bytes {
            1 => self.b.ins().uload8(ty, UNALIGNED, address, access.offset),
            2 => self.b.ins().uload16(ty, UNALIGNED, address, access.offset),
            _ => self.b.ins().load(ty, UNALIGNED, address, access.offset),
        }
    }

    fn store(&mut self, access: Access, value: clif::Value, address: clif::Value) {
        let value = if access.bytes < 4 { self.b.ins().ireduce(element_type(access), value) } else { value };
        self.b.ins().store(UNALIGNED, value, address, access.offset);
    }
}
