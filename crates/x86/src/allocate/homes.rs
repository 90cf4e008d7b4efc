//! Where values live when they are not in a register.
//!
//! A label's parameter and its arguments form a family where their lifetimes do not overlap.
//! A family shares one stack slot, so passing a spilled value round a loop costs nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::liveness::{Interval, Liveness, Position};
use crate::machine::{PerVReg, Program, Step, VReg};

pub struct Families {
    /// Towards the family's head, which stands for all its members.
    parent: PerVReg<Option<VReg>>,
    /// For each head, when the slot is in use.
    span: PerVReg<Interval>,
}

impl Families {
    pub fn new(program: &Program, liveness: &Liveness) -> Families {
        let mut families = Families { parent: PerVReg::new(program, None), span: liveness.intervals.clone() };
        let mut labels: Vec<_> = liveness.labels.iter().filter(|(_, j)| !j.is_empty()).collect();
        // Inner regions first, or the outer family's span would cover them.
        labels.sort_by_key(|(at, jumps)| jumps.last().max(Some(at)));
        for (at, jumps) in &labels {
            for (index, &parameter) in parameters_at(program, *at).iter().enumerate() {
                let arguments = jumps.iter().filter_map(|&at| match &program.steps[at as usize] {
                    Step::Jump(_, arguments) => Some(arguments[index]),
                    _ => None,
                });
                families.unite(program, parameter, arguments);
            }
        }
        for vreg in program.vregs() {
            families.parent[vreg] = Some(families.find(vreg));
        }
        // A parameter's slot is written at the jumps, which may lie outside its lifetime.
        for (at, jumps) in labels {
            let written = Interval { start: jumps[0], end: jumps[jumps.len() - 1] };
            for &parameter in parameters_at(program, *at) {
                let head = families.head(parameter);
                families.span[head] = families.span[head].hull(written);
            }
        }
        families
    }

    pub fn head(&self, vreg: VReg) -> VReg {
        self.parent[vreg].unwrap_or(vreg)
    }

    fn find(&mut self, mut vreg: VReg) -> VReg {
        while self.head(vreg) != vreg {
            let above = self.head(self.head(vreg));
            self.parent[vreg] = Some(above);
            vreg = above;
        }
        vreg
    }

    /// Joins to `parameter` the arguments that fit before or after its family.
    fn unite(&mut self, program: &Program, parameter: VReg, arguments: impl DoubleEndedIterator<Item = VReg>) {
        let head = self.find(parameter);
        for argument in arguments.rev() {
            let (other, value) = (self.find(argument), program.values[argument]);
            let (ours, theirs) = (self.span[head], self.span[other]);
            let apart = theirs.end <= ours.start && theirs.start < ours.start
                || ours.end <= theirs.start && ours.start < theirs.start;
            if apart && value.constant.is_none() && value.kind == program.kind(parameter) {
                self.parent[other] = Some(head);
                self.span[head] = ours.hull(theirs);
            }
        }
    }

    /// Makes the slot of `vreg` its own from the first step to the last.
    pub fn reserve(&mut self, vreg: VReg) {
        self.span[vreg] = Interval { start: 0, end: Position::MAX };
    }

    /// Gives each of the `heads` an offset in the frame, above the program's buffer, and returns
    /// them with the frame's size. Families whose spans are apart share a slot.
    pub fn lay_out(&self, program: &Program, mut heads: Vec<VReg>) -> (PerVReg<u32>, u32) {
        let bytes = |vreg| program.kind(vreg).bytes(program.isa);
        // Small slots come first, because short displacements reach less far for them.
        heads.sort_by_key(|&head| (bytes(head), self.span[head].start));
        let mut offsets = PerVReg::new(program, 0);
        let mut top = program.buffer_bytes;
        for group in heads.chunk_by(|&a, &b| bytes(a) == bytes(b)) {
            let size = bytes(group[0]);
            top = top.next_multiple_of(size);
            let mut taken = BinaryHeap::<Reverse<(Position, u32)>>::new();
            for &head in group {
                let span = self.span[head];
                offsets[head] = match taken.peek() {
                    Some(&Reverse((end, offset))) if end < span.start => {
                        taken.pop();
                        offset
                    }
                    _ => {
                        top += size;
                        top - size
                    }
                };
                taken.push(Reverse((span.end, offsets[head])));
            }
        }
        for vreg in program.vregs() {
            offsets[vreg] = offsets[self.head(vreg)];
        }
        (offsets, top)
    }
}

fn parameters_at(program: &Program, at: Position) -> &[VReg] {
    match program.steps[at as usize] {
        Step::Label(label) => program.parameters(label),
        _ => &[],
    }
}
