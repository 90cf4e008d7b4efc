//! One machine instruction, and the ways in which its operands may trade places.

use crate::machine::VReg;
use crate::opcode::{Opcode, Symmetry};
use crate::register::Reg;

/// The part that a register plays in an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The result. It is the first operand in assembly.
    Def,
    /// What the result's register must hold beforehand.
    Tied,
    /// The operands after the result, in the order of assembly.
    A,
    B,
    C,
    /// An AVX-512 write mask.
    Mask,
    /// The parts of the address.
    Base,
    Index,
}

impl Role {
    pub const ARGUMENTS: [Role; 3] = [Role::A, Role::B, Role::C];
    const INPUTS: [Role; 7] = [Role::Tied, Role::A, Role::B, Role::C, Role::Mask, Role::Base, Role::Index];
}

/// What an address counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Reg(VReg),
    /// The routine's stack buffer.
    Buffer,
    /// The constant pool. It takes no index.
    Pool,
}

/// `base + index * scale + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Address {
    pub base: Base,
    pub index: Option<VReg>,
    pub scale: u8,
    pub offset: i32,
}

impl Address {
    pub fn new(base: Base, offset: i32) -> Address {
        Address { base, index: None, scale: 1, offset }
    }

    pub fn indexed(self, index: VReg, scale: u8) -> Address {
        Address { index: Some(index), scale, ..self }
    }

    pub fn plus(self, bytes: usize) -> Address {
        Address { offset: self.offset + bytes as i32, ..self }
    }
}

/// An instruction. It is built by naming its operands in the order of assembly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inst {
    pub opcode: Opcode,
    /// Whether it works on 64-bit rather than 32-bit elements.
    pub wide: bool,
    /// Whether it stays even if nothing reads its result.
    pub has_effect: bool,
    /// Whether the lanes that the mask leaves out become zero.
    pub zeroing: bool,
    pub imm: i32,
    /// An operand that selection put in memory.
    pub memory: Option<(Role, Address)>,
    vregs: [Option<VReg>; 8],
    /// The allocator's choice. An operand that has none is read from its home in memory.
    regs: [Option<Reg>; 8],
}

impl Inst {
    pub fn new(opcode: Opcode) -> Inst {
        let (wide, has_effect, zeroing) = (false, false, false);
        let (vregs, regs) = ([None; 8], [None; 8]);
        Inst { opcode, wide, has_effect, zeroing, imm: 0, memory: None, vregs, regs }
    }

    pub fn unary(opcode: Opcode, wide: bool, a: VReg) -> Inst {
        Inst::new(opcode).wide(wide).arg(a)
    }

    pub fn binary(opcode: Opcode, wide: bool, a: VReg, b: VReg) -> Inst {
        Inst::unary(opcode, wide, a).arg(b)
    }

    pub fn wide(self, wide: bool) -> Inst {
        Inst { wide, ..self }
    }

    pub fn imm(self, imm: i32) -> Inst {
        Inst { imm, ..self }
    }

    pub fn effect(self) -> Inst {
        Inst { has_effect: true, ..self }
    }

    pub fn with(mut self, role: Role, vreg: VReg) -> Inst {
        self.vregs[role as usize] = Some(vreg);
        self.regs[role as usize] = vreg.fixed();
        self
    }

    /// Makes it overwrite a copy of `vreg`.
    pub fn onto(self, vreg: VReg) -> Inst {
        self.with(Role::Tied, vreg)
    }

    pub fn arg(self, vreg: VReg) -> Inst {
        self.with(self.next_argument(), vreg)
    }

    pub fn at(mut self, address: Address) -> Inst {
        self.memory = Some((self.next_argument(), address));
        if let Base::Reg(base) = address.base {
            self = self.with(Role::Base, base);
        }
        address.index.map_or(self, |index| self.with(Role::Index, index))
    }

    pub fn masked(self, mask: VReg) -> Inst {
        self.with(Role::Mask, mask)
    }

    pub fn zero_masked(self, mask: VReg) -> Inst {
        Inst { zeroing: true, ..self.masked(mask) }
    }

    /// The same operation in the lanes of `mask`, and `other` in the rest. One that overwrites an
    /// operand can do that only if `other` is among them.
    pub fn merged_into(mut self, other: VReg, mask: VReg) -> Option<Inst> {
        if self.vreg(Role::Tied).is_some() {
            let role = self.exchangeable().iter().find(|&&role| self.vreg(role) == Some(other))?;
            self.exchange(Role::Tied, *role);
        }
        Some(self.onto(other).masked(mask))
    }

    fn next_argument(&self) -> Role {
        let taken = |role| self.vreg(role).is_some() || self.address(role).is_some();
        Role::ARGUMENTS.into_iter().find(|&role| !taken(role)).unwrap_or(Role::C)
    }

    pub fn vreg(&self, role: Role) -> Option<VReg> {
        self.vregs[role as usize]
    }

    pub fn address(&self, role: Role) -> Option<Address> {
        self.memory.and_then(|(at, address)| (at == role).then_some(address))
    }

    pub fn reg(&self, role: Role) -> Option<Reg> {
        self.regs[role as usize]
    }

    pub fn assign(&mut self, role: Role, reg: Reg) {
        self.regs[role as usize] = Some(reg);
    }

    /// The result, if it is for the allocator to place.
    pub fn def(&self) -> Option<VReg> {
        self.vreg(Role::Def).filter(|vreg| vreg.fixed().is_none())
    }

    /// The operands that are for the allocator to place.
    pub fn inputs(&self) -> impl Iterator<Item = (Role, VReg)> + use<> {
        let vregs = self.vregs;
        Role::INPUTS
            .into_iter()
            .filter_map(move |role| vregs[role as usize].filter(|vreg| vreg.fixed().is_none()).map(|vreg| (role, vreg)))
    }

    /// The operand that may be read from memory in place of a register.
    pub fn foldable(&self) -> Option<Role> {
        let position = self.opcode.spec().memory_operand()?;
        let argument = position.checked_sub(self.vreg(Role::Def).is_some().into())?;
        self.memory.is_none().then_some(Role::ARGUMENTS[argument])
    }

    /// The operands that `exchange` may permute.
    pub fn exchangeable(&self) -> &'static [Role] {
        let merges = self.vreg(Role::Mask).is_some() && !self.zeroing;
        match self.opcode.spec().symmetry {
            Symmetry::None => &[],
            _ if self.memory.is_some() => &[],
            Symmetry::Commutes if self.vreg(Role::B).is_none() => &[Role::Tied, Role::A],
            Symmetry::Commutes => &[Role::A, Role::B],
            Symmetry::Fused | Symmetry::Table if merges => &[Role::A, Role::B],
            Symmetry::Fused | Symmetry::Table => &[Role::Tied, Role::A, Role::B],
        }
    }

    /// Swaps two operands without changing the result.
    pub fn exchange(&mut self, one: Role, other: Role) {
        self.vregs.swap(one as usize, other as usize);
        self.regs.swap(one as usize, other as usize);
        match self.opcode.spec().symmetry {
            Symmetry::None | Symmetry::Commutes => {}
            Symmetry::Fused => {
                let (signs, addend) = self.opcode.fused_parts();
                if addend == one || addend == other {
                    self.opcode = Opcode::fused(signs, if addend == one { other } else { one });
                }
            }
            Symmetry::Table => {
                // The row number has a bit for each operand, the tied one's highest.
                let bit = |role| 1 << (Role::B as usize - role as usize);
                let both = bit(one) ^ bit(other);
                let swapped = |row: i32| if (row & both).count_ones() == 1 { row ^ both } else { row };
                self.imm = (0..8).map(|row| (self.imm >> swapped(row) & 1) << row).sum();
            }
        }
    }
}
