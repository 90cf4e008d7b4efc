//! Spells one instruction for the encoder.

use iced_x86::{Instruction, OpKind, Register};

use crate::Isa;
use crate::opcode::{Opcode, Slot, Width};
use crate::register::{Class, Reg};

/// An operand after allocation.
#[derive(Clone, Copy)]
pub enum Operand {
    Reg(Reg),
    Memory(Memory),
    Imm(i32),
}

/// An address. With `RIP` as its base, the offset counts from the start of the pool.
#[derive(Clone, Copy)]
pub struct Memory {
    pub base: Register,
    pub index: Option<(Reg, u8)>,
    pub offset: i32,
    /// Whether one element stands for a whole vector.
    pub splat: bool,
}

impl Memory {
    pub fn new(base: Register, offset: i32) -> Memory {
        Memory { base, index: None, offset, splat: false }
    }
}

/// The name of a whole general register.
pub fn general(reg: Reg) -> Register {
    Register::RAX + reg.number()
}

pub fn mask(reg: Reg) -> Register {
    Register::K0 + reg.number()
}

fn register(reg: Reg, width: Width, isa: Isa, wide: bool) -> Register {
    let first = match (reg.class(), width, isa) {
        (Class::Mask, ..) => return mask(reg),
        // The encoder's list has the four high bytes in between.
        (Class::General, Width::Byte, _) if reg.number() >= 4 => Register::AH,
        (Class::General, Width::Byte, _) => Register::AL,
        (Class::General, Width::Word, _) => Register::AX,
        (Class::General, Width::Dword, _) => Register::EAX,
        (Class::General, Width::Int, _) if !wide => Register::EAX,
        (Class::General, ..) => Register::RAX,
        (Class::Vector, Width::Full, Isa::Avx512) => Register::ZMM0,
        (Class::Vector, Width::Full, Isa::Avx2) | (_, Width::Half, Isa::Avx512) => Register::YMM0,
        (Class::Vector, ..) => Register::XMM0,
    };
    first + reg.number()
}

/// The instruction with these operands, in the order of assembly.
pub fn spell(isa: Isa, opcode: Opcode, wide: bool, operands: impl IntoIterator<Item = Operand>) -> Instruction {
    let spec = opcode.spec();
    let mut instruction = Instruction::default();
    instruction.set_code(spec.code(isa, wide));
    for (position, (&slot, operand)) in (0..).zip(spec.slots.iter().zip(operands)) {
        let width = match slot {
            Slot::Plain(width) | Slot::Memory(width) | Slot::Broadcast(width) => width,
            Slot::Imm8 | Slot::Imm32 => Width::Dword,
        };
        match operand {
            Operand::Reg(reg) => instruction.set_op_register(position, register(reg, width, isa, wide)),
            Operand::Memory(memory) => {
                instruction.set_op_kind(position, OpKind::Memory);
                instruction.set_memory_base(memory.base);
                if let Some((index, scale)) = memory.index {
                    // A gather of 64-bit elements has half a register of offsets.
                    let width = if width == Width::Half { width } else { Width::Full };
                    instruction.set_memory_index(register(index, width, isa, true));
                    instruction.set_memory_index_scale(scale.into());
                }
                instruction.set_memory_displacement64(i64::from(memory.offset) as u64);
                // A size of 1 lets the encoder take the shortest displacement that fits.
                instruction.set_memory_displ_size((memory.offset != 0).into());
                instruction.set_is_broadcast(memory.splat && matches!(slot, Slot::Broadcast(_)));
            }
            Operand::Imm(imm) => {
                let kind = match slot {
                    Slot::Imm8 => OpKind::Immediate8,
                    _ if wide => OpKind::Immediate32to64,
                    _ => OpKind::Immediate32,
                };
                instruction.set_op_kind(position, kind);
                instruction.set_immediate_i32(position, imm);
            }
        }
    }
    instruction
}
