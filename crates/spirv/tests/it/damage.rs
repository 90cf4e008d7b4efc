//! Damages a module in ways that tend to get past the first checks. The fuzz target shares this file.

use std::ops::Range;

const HEADER_WORDS: usize = 5;
/// The opcodes of the core instructions lie below this.
const OPCODES: usize = 404;

/// The words of each instruction, as far as their counts make sense.
fn instructions(words: &[u32]) -> Vec<Range<usize>> {
    let at = |start: usize| {
        let end = start + (*words.get(start)? >> 16) as usize;
        (start < end && end <= words.len()).then_some(start..end)
    };
    std::iter::successors(at(HEADER_WORDS), |previous| at(previous.end)).collect()
}

/// Makes one change. `below(n)` must give a random number below `n`.
pub fn damage(bytes: &[u8], below: &mut impl FnMut(usize) -> usize) -> Vec<u8> {
    let mut words: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    let all = instructions(&words);
    if all.is_empty() {
        return bytes.to_vec();
    }
    let victim = all[below(all.len())].clone();
    let (first, offset) = (words[victim.start], below(victim.len()));
    let at = victim.start + offset;
    let alike: Vec<_> = all.iter().filter(|other| words[other.start] == first).collect();
    let (twin, other) = (alike[below(alike.len())].start, all[below(all.len())].clone());
    match below(8) {
        0 => words[at] ^= 1 << below(32),
        1 => words[at] = words[at].wrapping_add_signed(below(9) as i32 - 4),
        2 => words[at] = words[twin + offset],
        3 => words[at] = words[other.start + below(other.len())],
        4 => words[victim.start] = first & 0xffff_0000 | below(OPCODES) as u32,
        5 => words[victim.start] = first.wrapping_add_signed(below(9) as i32 - 4),
        6 => drop(words.drain(victim)),
        _ if other.start < victim.start => words[other.start..victim.end].rotate_right(victim.len()),
        _ => words[victim.start..other.end].rotate_left(victim.len()),
    }
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
