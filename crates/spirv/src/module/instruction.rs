//! One instruction of a module, and the reading of its operands.

use rspirv::spirv::Op;

use crate::Result;
use crate::error::{Position, invalid};

/// A SPIR-V id. 0 stands for none.
pub(crate) type Id = u32;

/// An instruction as a module stores it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub position: Position,
    pub result_type: Id,
    /// The words of the operands, which follow the result.
    pub start: u32,
    pub end: u32,
}

impl Record {
    pub fn view(self, words: &[u32]) -> Instruction<'_> {
        let Position { op, result, word } = self.position;
        let operands = &words[self.start as usize..self.end as usize];
        Instruction { op, result_type: self.result_type, result, operands, word }
    }
}

/// An instruction with its operands at hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction<'a> {
    pub op: Op,
    pub result_type: Id,
    pub result: Id,
    /// The words after the result.
    pub operands: &'a [u32],
    word: u32,
}

impl<'a> Instruction<'a> {
    pub fn position(&self) -> Position {
        Position { op: self.op, result: self.result, word: self.word }
    }

    /// The first `N` operands.
    pub fn first<const N: usize>(&self) -> Result<[u32; N]> {
        self.operands.first_chunk().copied().ok_or_else(|| invalid!("too few operands"))
    }

    /// The operands from number `start` on.
    pub fn rest(&self, start: usize) -> &'a [u32] {
        self.operands.get(start..).unwrap_or_default()
    }

    /// Runs `work`, and blames this instruction if it fails.
    pub fn blame<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| error.at(self.position()))
    }
}

/// Reads an operand that names a member of one of SPIR-V's enumerations.
pub(crate) fn enumerant<T>(word: u32, from_word: fn(u32) -> Option<T>) -> Result<T> {
    from_word(word).ok_or_else(|| invalid!("unknown enumerant {word}"))
}

/// The bits of a literal number of one or two words.
pub(crate) fn literal(words: &[u32]) -> u64 {
    words.iter().rev().fold(0, |bits, &word| bits << 32 | u64::from(word))
}

fn string_bytes(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).collect()
}

/// The literal string at the start of `words`, with control characters replaced, since it may end
/// up in a message.
pub(crate) fn string(words: &[u32]) -> String {
    String::from_utf8_lossy(&string_bytes(words)).replace(char::is_control, "\u{fffd}")
}

/// What follows the literal string at the start of `words`.
pub(super) fn after_string(words: &[u32]) -> &[u32] {
    words.get(string_bytes(words).len() / 4 + 1..).unwrap_or_default()
}

/// Whether `words` hold one well-formed string and nothing else.
pub(super) fn is_exact_string(words: &[u32]) -> bool {
    let bytes = string_bytes(words);
    bytes.len() / 4 + 1 == words.len() && str::from_utf8(&bytes).is_ok()
}
