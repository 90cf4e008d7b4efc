//! Constant permutations, each register by the cheapest shuffle that fits.

use smallvec::SmallVec;
use ulpine_ir::{Op, Value};

use super::{Parts, Selector};
use crate::Isa;
use crate::inst::{Inst, Role};
use crate::machine::VReg;
use crate::opcode::Opcode;

/// The register and lane that a lane takes, if it matters.
type Source = Option<(VReg, usize)>;
type Sources = SmallVec<[Source; 16]>;

impl Selector<'_> {
    pub(super) fn permute(&mut self, value: Value, table: &[u32]) {
        let (operands, lanes, width) = (&self.function[value].args, self.lanes(), self.register_lanes());
        self.set_parts(value, |s, part| {
            let source = |(lane, &source): (usize, &u32)| {
                let (operand, source) = (operands[source as usize / lanes], source as usize % lanes);
                let lane = if s.is_uniform(operand) { lane } else { source % width };
                Some((s.part(operand, source / width), lane))
            };
            let sources: Sources = table[part * width..][..width].iter().enumerate().map(source).collect();
            s.splat_from_memory(operands, &sources).unwrap_or_else(|| s.rearrange(&sources))
        });
    }

    /// A register whose lanes all take one element of a run that has just been read.
    fn splat_from_memory(&mut self, operands: &[Value], sources: &[Source]) -> Option<VReg> {
        let is_fresh_read = |&operand: &Value| {
            self.regions.position(operand) + 1 == self.at && matches!(self.function[operand].op, Op::ReadRuns(_))
        };
        let (register, lane) = sources[0].filter(|&first| sources.iter().all(|&other| other == Some(first)))?;
        let load = self.definition(register).filter(|load| load.opcode == Opcode::VMov)?;
        let run = load.address(Role::A).filter(|_| operands.iter().all(is_fresh_read))?;
        Some(self.define(self.splat_kind(false), Inst::new(Opcode::Splat).at(run.plus(4 * lane))))
    }

    /// A register whose lanes come from `sources`, of which at least one matters.
    pub(super) fn rearrange(&mut self, sources: &[Source]) -> VReg {
        let mut registers = Parts::new();
        for &(register, _) in sources.iter().flatten() {
            if !registers.contains(&register) {
                registers.push(register);
            }
        }
        let in_place = fits(sources, |lane, _, source| source == lane);
        let inst = match registers[..] {
            [only] if in_place => return only,
            [only] => shuffle_in_quads(sources, only, only)
                .unwrap_or_else(|| Inst::binary(Opcode::Permute, false, self.indices(sources, only), only)),
            [a, b] if !in_place && let Some(inst) = self.shuffle_two(sources, a, b) => inst,
            _ => {
                let group = &registers[..registers.len() / 2];
                let in_group = |source: &Source| source.is_some_and(|(from, _)| group.contains(&from));
                let [yes, no] = [true, false].map(|side| {
                    let some = sources.iter().map(|source| source.filter(|_| in_group(source) == side));
                    self.rearrange(&some.collect::<Sources>())
                });
                self.blend_by_constant(|lane| in_group(&sources[lane]), yes, no)
            }
        };
        self.vector(inst)
    }

    fn shuffle_two(&mut self, sources: &[Source], a: VReg, b: VReg) -> Option<Inst> {
        shuffle_in_quads(sources, a, b).or_else(|| match self.isa {
            Isa::Avx2 => shuffle_halves(sources, a, b),
            Isa::Avx512 => Some(Inst::binary(Opcode::PermuteTwo, false, self.indices(sources, a), b).onto(a)),
        })
    }

    /// The sources' lanes, counted on into a second register if they are not in `first`.
    fn indices(&mut self, sources: &[Source], first: VReg) -> VReg {
        let index = |(from, lane)| lane + if from == first { 0 } else { sources.len() };
        self.vector_constant(|lane| sources[lane].map_or(0, index) as u32)
    }
}

/// Whether `test(lane, register, source lane)` holds wherever it matters.
fn fits(sources: &[Source], test: impl Fn(usize, VReg, usize) -> bool) -> bool {
    sources.iter().enumerate().all(|(lane, source)| source.is_none_or(|(from, at)| test(lane, from, at)))
}

/// Every group of four lanes takes two of its own from `a` and then two from `b`, all alike.
fn shuffle_in_quads(sources: &[Source], a: VReg, b: VReg) -> Option<Inst> {
    let pick = |lane| sources[lane..].iter().step_by(4).flatten().next().map_or(0, |(_, at)| at % 4);
    let picks = [0, 1, 2, 3].map(pick);
    let imm = picks.iter().rev().fold(0, |imm, &pick| imm << 2 | pick as i32);
    fits(sources, |lane, from, at| from == [a, a, b, b][lane % 4] && at == lane / 4 * 4 + picks[lane % 4])
        .then(|| Inst::binary(Opcode::ShuffleInQuads, false, a, b).imm(imm))
}

/// Each half of an AVX2 register takes a half of `a` or `b`.
fn shuffle_halves(sources: &[Source], a: VReg, b: VReg) -> Option<Inst> {
    let half = |from, at| at / 4 + if from == a { 0 } else { 2 };
    let pick = |lanes: &[Source]| lanes.iter().flatten().next().map_or(0, |&(from, at)| half(from, at));
    let picks = [pick(&sources[..4]), pick(&sources[4..])];
    fits(sources, |lane, from, at| at % 4 == lane % 4 && half(from, at) == picks[lane / 4])
        .then(|| Inst::binary(Opcode::ShuffleHalves, false, a, b).imm((picks[1] << 4 | picks[0]) as i32))
}
