//! Disassembles an image, with the constants that it reads in comments.

use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, FastFormatter, Instruction, Mnemonic};

use crate::emit::Image;

pub fn listing(image: &Image) -> String {
    let code = &image.bytes[image.entry..];
    let mut formatter = FastFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_use_hex_prefix(true);
    options.set_uppercase_hex(false);
    options.set_use_pseudo_ops(true);
    let mut text = String::new();
    for instruction in Decoder::with_ip(64, code, image.entry as u64, DecoderOptions::NONE) {
        _ = write!(text, "{:6x}:  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        if let Some(constant) = describe_constant(image, &instruction) {
            _ = write!(text, "  ; {constant}");
        }
        text.push('\n');
    }
    text
}

/// The words that the instruction reads from the pool; just one if all are equal.
fn describe_constant(image: &Image, instruction: &Instruction) -> Option<String> {
    if !instruction.is_ip_rel_memory_operand() || instruction.mnemonic() == Mnemonic::Lea {
        return None;
    }
    let size = instruction.memory_size().size().max(4);
    let bytes = image.bytes.get(instruction.ip_rel_memory_address() as usize..)?.get(..size)?;
    let words: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let float = f32::from_bits(words[0]);
    Some(match words.iter().all(|&word| word == words[0]) {
        true if float.is_normal() => format!("{:#x} = {float:?}", words[0]),
        true => format!("{:#x}", words[0]),
        false => format!("{words:x?}"),
    })
}
