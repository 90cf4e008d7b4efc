//! Which components of each sampled texel the shader never looks at, as in `texture(s, uv).rgb`.
//!
//! Sampling is a call, so dead code elimination cannot reach into it.

use rspirv::spirv::Op;
use rustc_hash::FxHashMap;

use super::calls::Functions;
use crate::Module;
use crate::module::instruction::Id;

const ALL: u8 = 0b1111;

/// For the result of each plain sample, a bit for each component that is unused.
pub(super) fn unused(module: &Module, functions: &Functions) -> FxHashMap<Id, u8> {
    let instructions = || functions.values().flat_map(|function| module.instructions(function.instructions.clone()));
    let samples =
        instructions().filter(|inst| matches!(inst.op, Op::ImageSampleImplicitLod | Op::ImageSampleExplicitLod));
    let mut unused: FxHashMap<Id, u8> = samples.map(|inst| (inst.result, ALL)).collect();
    if unused.is_empty() {
        return unused;
    }
    let bits = |indices: &[u32]| indices.iter().fold(0, |bits, index| bits | 1 << (index % 4));
    for inst in instructions() {
        // A literal that happens to equal an id only keeps a component needlessly.
        let (ids, used) = match (inst.op, inst.operands) {
            (Op::CompositeExtract, &[_, index]) => (&inst.operands[..1], bits(&[index])),
            (Op::VectorShuffle, [a, b, indices @ ..]) if a == b => (&inst.operands[..1], bits(indices)),
            _ => (inst.operands, ALL),
        };
        for id in ids {
            unused.entry(*id).and_modify(|unused| *unused &= !used);
        }
    }
    unused
}
