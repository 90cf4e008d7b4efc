//! Writes to memory: one element, runs of elements, and scatters.

use ulpine_ir::{Access, Value};

use super::Selector;
use crate::Isa;
use crate::inst::{Address, Inst};
use crate::machine::{Kind, Step, VReg};
use crate::opcode::Opcode;

impl Selector<'_> {
    pub(super) fn write(&mut self, [value, pointer]: [Value; 2], access: Access) {
        let address = self.address(pointer, access);
        if self.is_scalar(value) {
            let scalar = self.scalar(value);
            self.store_scalar(address, access, scalar);
        } else {
            let store = Inst::new(Opcode::FromVector).wide(self.is_wide(value)).at(address);
            let splat = self.part(value, 0);
            self.push(store.arg(splat).effect());
        }
    }

    fn store_scalar(&mut self, address: Address, access: Access, scalar: VReg) {
        let opcode = match access.bytes {
            1 => Opcode::Store8,
            2 => Opcode::Store16,
            _ => Opcode::Store,
        };
        self.push(Inst::new(opcode).wide(access.bytes == 8).at(address).arg(scalar).effect());
    }

    pub(super) fn write_runs(&mut self, args: &[Value], access: Access) {
        let (value, mask, pointers) = (args[0], args[1], &args[2..]);
        match self.isa {
            Isa::Avx512 => self.write_masked_runs(value, mask, pointers, access),
            Isa::Avx2 if access.bytes < 4 => {
                let start = self.based(pointers[0], access);
                self.write_each_lane(value, mask, access, |_, lane| start.indexed(lane, access.bytes));
            }
            Isa::Avx2 if self.function.constant(mask) == Some(1) => self.write_whole_runs(value, pointers, access),
            // Before Zen 4, AMD's masked stores are microcoded, so they are kept for masks that need them.
            Isa::Avx2 => {
                let (done, all) = (self.program.label(Vec::new()), self.all(mask));
                self.only_if(all, |s| {
                    s.write_whole_runs(value, pointers, access);
                    s.program.steps.push(Step::Jump(done, Vec::new()));
                });
                self.write_masked_runs(value, mask, pointers, access);
                self.program.steps.extend([Step::Jump(done, Vec::new()), Step::Label(done)]);
            }
        }
    }

    /// Writes every lane of an AVX2 value, by stores as long as the runs.
    fn write_whole_runs(&mut self, value: Value, pointers: &[Value], access: Access) {
        let width = self.register_lanes();
        let run = width.min(self.lanes() / pointers.len());
        for lane in (0..self.lanes()).step_by(run) {
            let store = match run {
                2 if lane % 4 == 0 => Inst::new(Opcode::FromVector).wide(true),
                2 => Inst::new(Opcode::StoreHighPair),
                4 => Inst::new(Opcode::StoreQuad),
                _ => Inst::new(Opcode::VStore),
            };
            let (vector, address) = (self.half(value, lane / 4), self.address_in_runs(pointers, access, lane));
            self.push(store.at(address).arg(vector).effect());
        }
    }

    /// A run shorter than a register is written by a store of the whole register, moved back and
    /// masked so that only the run's lanes touch memory.
    fn write_masked_runs(&mut self, value: Value, mask: Value, pointers: &[Value], access: Access) {
        let width = self.register_lanes();
        let run = width.min(self.lanes() / pointers.len());
        for lane in (0..self.lanes()).step_by(run) {
            let (part, skipped) = (lane / width, lane % width);
            let enabled = (self.function.constant(mask) != Some(1)).then(|| self.part(mask, part));
            let in_run = (run < width).then(|| self.mask_constant(|lane| lane / run == skipped / run));
            let mask = [enabled, in_run].into_iter().flatten().reduce(|a, b| self.mask_and(a, b));
            let mut address = self.address_in_runs(pointers, access, lane);
            address.offset -= 4 * skipped as i32;
            let vector = self.part(value, part);
            self.store_vector(address, access, vector, mask);
        }
    }

    fn store_vector(&mut self, address: Address, access: Access, vector: VReg, mask: Option<VReg>) {
        let opcode = match access.bytes {
            1 => Opcode::To8,
            2 => Opcode::To16,
            _ => Opcode::VStore,
        };
        let store = |opcode| Inst::new(opcode).at(address).effect();
        self.push(match (mask, self.isa) {
            (None, _) => store(opcode).arg(vector),
            (Some(mask), Isa::Avx2) => store(Opcode::VStoreMasked).arg(mask).arg(vector),
            (Some(mask), Isa::Avx512) => store(opcode).arg(vector).masked(mask),
        });
    }

    pub(super) fn scatter(&mut self, [value, mask, base, offset]: [Value; 4], access: Access) {
        let base = self.based(base, access);
        if access.bytes < 4 || self.isa == Isa::Avx2 {
            let offsets = self.spread(offset, 1);
            return self.write_each_lane(value, mask, access, |s, lane| {
                base.indexed(s.general(Inst::new(Opcode::Mov).at(offsets.indexed(lane, 4))), 1)
            });
        }
        for part in 0..self.width_in_parts() {
            let [value, mask, offset] = [value, mask, offset].map(|operand| self.part(operand, part));
            let mask = self.expendable(mask);
            self.push(Inst::new(Opcode::Scatter).at(base.indexed(offset, 1)).arg(value).masked(mask).effect());
        }
    }

    /// A loop over the lanes in `mask`, for writes that no instruction does.
    fn write_each_lane(
        &mut self,
        value: Value,
        mask: Value,
        access: Access,
        address_of: impl FnOnce(&mut Self, VReg) -> Address,
    ) {
        let (words, all) = (self.spread(value, 0), self.ballot(mask));
        let left = self.program.vreg(Kind::General);
        let (top, done) = (self.program.label(vec![left]), self.program.label(Vec::new()));
        self.program.steps.extend([Step::Jump(top, vec![all]), Step::Label(top)]);
        let finished = self.is_zero(left, true);
        self.only_if(finished, |s| s.program.steps.push(Step::Jump(done, Vec::new())));

        let lane = self.general(Inst::unary(Opcode::TrailingZeros, true, left));
        let word = self.general(Inst::new(Opcode::Mov).at(words.indexed(lane, 4)));
        let address = address_of(self, lane);
        self.store_scalar(address, access, word);
        let rest = self.general(Inst::unary(Opcode::ClearLowest, true, left));
        self.program.steps.extend([Step::Jump(top, vec![rest]), Step::Label(done)]);
    }
}
