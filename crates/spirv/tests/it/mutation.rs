//! Damaged copies of our own shaders are refused or become well-formed IR, but never panic.

use std::fs;
use std::path::{Path, PathBuf};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rspirv::spirv::Op;

use crate::sources::assemble;
use crate::translate::optimize;

const HEADER_WORDS: usize = 5;

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    paths.sort();
    paths
}

/// The demo shaders, and the assembly in the language's test scripts.
fn seeds() -> Vec<Vec<u32>> {
    let mut modules: Vec<_> = files("shaders", "spv").iter().map(|path| fs::read(path).unwrap()).collect();
    for script in files("tests/language", "amber") {
        let text = fs::read_to_string(script).unwrap();
        let mut lines = text.lines().skip_while(|line| !line.contains("SPIRV-ASM")).skip(1).peekable();
        if lines.peek().is_some() {
            modules.push(assemble(&lines.take_while(|&line| line != "END").collect::<Vec<_>>().join("\n")));
        }
    }
    let words = |bytes: Vec<u8>| bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    modules.into_iter().map(words).collect()
}

#[derive(Clone, Debug)]
enum Damage {
    FlipBit(u32),
    /// Nearby ids often are of a similar kind, so this gets past the first checks.
    Nudge(i32),
    CopyFrom(Index),
    Opcode(u32),
}

fn damage() -> impl Strategy<Value = Damage> {
    prop_oneof![
        (0..32u32).prop_map(Damage::FlipBit),
        (-4..=4).prop_map(Damage::Nudge),
        any::<Index>().prop_map(Damage::CopyFrom),
        (0..=Op::PtrDiff as u32).prop_map(Damage::Opcode),
    ]
}

fn apply(words: &mut [u32], at: Index, damage: &Damage) {
    let at = HEADER_WORDS + at.index(words.len() - HEADER_WORDS);
    words[at] = match *damage {
        Damage::FlipBit(bit) => words[at] ^ 1 << bit,
        Damage::Nudge(step) => words[at].wrapping_add_signed(step),
        Damage::CopyFrom(other) => *other.get(words),
        Damage::Opcode(opcode) => words[at] & 0xffff_0000 | opcode,
    };
}

#[test]
fn damaged_modules_never_panic() {
    let seeds = seeds();
    let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let accepted = std::cell::Cell::new(0);
    let cases = (any::<Index>(), vec((any::<Index>(), damage()), 1..3));
    let outcome = TestRunner::new(config).run(&cases, |(seed, damages)| {
        let mut words = seed.get(&seeds).clone();
        damages.iter().for_each(|(at, damage)| apply(&mut words, *at, damage));
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        accepted.update(|count| count + u32::from(optimize(&bytes).is_ok()));
        Ok(())
    });
    outcome.unwrap();
    assert!(accepted.get() > 10, "too few damaged modules reach the passes");
}
