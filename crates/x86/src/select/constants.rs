//! Constants, and the other values that have no position in the function.

use smallvec::SmallVec;
use ulpine_ir::{Op, Type, Value};

use super::Selector;
use crate::Isa;
use crate::inst::{Address, Base, Inst};
use crate::machine::{Kind, Program, VReg};
use crate::opcode::Opcode;

impl Selector<'_> {
    pub(super) fn leaf_part(&mut self, value: Value, part: usize) -> VReg {
        let (ty, first) = (self.ty(value), part * self.register_lanes());
        let constant = match self.function[value].op {
            Op::Const(bits) if ty == Type::Bool => self.mask_constant(|_| bits != 0),
            Op::Const(bits) => self.splat_constant(bits, ty.is_wide()),
            Op::Lanes(table) => {
                let words = &self.function.table(table)[first..];
                return match ty {
                    Type::Bool => self.mask_constant(|lane| words[lane] != 0),
                    _ => self.vector_constant(|lane| words[lane]),
                };
            }
            _ => {
                let scalar = self.leaf_scalar(value);
                return self.splat(scalar, ty);
            }
        };
        self.forms[value].parts.push(constant);
        constant
    }

    pub(super) fn leaf_scalar(&mut self, value: Value) -> VReg {
        match self.function[value].op {
            Op::Const(1) if self.ty(value) == Type::Bool => self.scalar_constant(u32::MAX.into()),
            Op::Const(bits) => self.scalar_constant(bits),
            Op::Helper(helper) => self.scalar_constant(helper.address()),
            Op::Param(index) => self.program.parameters(Program::ENTRY)[usize::from(index)],
            Op::Data(table) => {
                let offset = *self.tables.entry(table).or_insert_with(|| {
                    let bytes = self.function.table(table).iter().flat_map(|word| word.to_le_bytes());
                    self.program.pool.intern(&bytes.collect::<Vec<_>>())
                });
                let address = Address::new(Base::Pool, offset as i32);
                self.general(Inst::new(Opcode::Lea).wide(true).at(address))
            }
            other => unreachable!("{other:?} is not a uniform integer"),
        }
    }

    /// `value` as an instruction's 32-bit immediate, which a wide one extends by its sign.
    pub(super) fn immediate(&self, value: Value) -> Option<i32> {
        let bits = self.function.constant(value)?;
        match self.ty(value) {
            Type::Bool => Some(-(bits as i32)),
            Type::I64 => i32::try_from(bits as i64).ok(),
            _ => Some(bits as i32),
        }
    }

    pub(super) fn scalar_constant(&mut self, bits: u64) -> VReg {
        self.constant(Kind::General, &bits.to_le_bytes())
    }

    pub(super) fn splat_constant(&mut self, bits: u64, wide: bool) -> VReg {
        match self.splat_kind(wide) {
            Kind::Vector => self.vector_constant(|lane| (bits >> (32 * (lane & usize::from(wide)))) as u32),
            kind => self.constant(kind, &bits.to_le_bytes()[..kind.bytes(self.isa) as usize]),
        }
    }

    /// The sign bit of each element.
    pub(super) fn sign_constant(&mut self, wide: bool) -> VReg {
        self.splat_constant(if wide { 1 << 63 } else { 1 << 31 }, wide)
    }

    pub(super) fn vector_constant(&mut self, word: impl Fn(usize) -> u32) -> VReg {
        let bytes: SmallVec<[u8; 64]> = (0..self.register_lanes()).flat_map(|lane| word(lane).to_le_bytes()).collect();
        self.constant(Kind::Vector, &bytes)
    }

    pub(super) fn mask_constant(&mut self, holds: impl Fn(usize) -> bool) -> VReg {
        match self.isa {
            Isa::Avx2 => self.vector_constant(|lane| if holds(lane) { u32::MAX } else { 0 }),
            Isa::Avx512 => self.constant(Kind::Mask, &self.lane_bits(holds).to_le_bytes()),
        }
    }

    /// A bit for each lane of a register.
    pub(super) fn lane_bits(&self, holds: impl Fn(usize) -> bool) -> i32 {
        (0..self.register_lanes()).map(|lane| i32::from(holds(lane)) << lane).sum()
    }

    fn constant(&mut self, kind: Kind, bytes: &[u8]) -> VReg {
        let offset = self.program.pool.intern(bytes);
        *self.constants.entry((kind, offset)).or_insert_with(|| {
            let vreg = self.program.vreg(kind);
            self.program.values[vreg].constant = Some(offset);
            vreg
        })
    }
}
