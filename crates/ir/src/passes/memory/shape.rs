//! What is known of an integer without running the code: how its lanes relate, and how large it can be.

use std::rc::Rc;

use crate::analysis::{Regions, Uniformity};
use crate::eval::eval;
use crate::{Alu, Function, Inst, Op, SideTable, Type, Value};

/// Runs of fewer lanes are not worth an access of their own.
pub(super) const SHORTEST_RUN: usize = 4;
/// Under a smaller mask, most batches of consecutive indices would wrap around.
const SMALLEST_WRAP: u64 = 63;

/// In each run of `run` lanes, a value is its first lane plus known steps.
#[derive(Clone, PartialEq)]
pub(super) struct Shape {
    pub run: usize,
    /// Only differences within a run mean anything.
    offsets: Rc<[u32]>,
    /// It is only likely, and must be checked when the code runs.
    pub guessed: bool,
}

impl Shape {
    /// How far a lane is from the first of its run.
    pub fn step(&self, lane: usize) -> u32 {
        self.offsets[lane].wrapping_sub(self.offsets[lane - lane % self.run])
    }

    /// The longest run in which all lanes are equal.
    pub fn flat_run(&self) -> usize {
        let changes = (1..self.offsets.len()).filter(|&lane| self.offsets[lane] != self.offsets[lane - 1]);
        changes.map(|lane| 1 << lane.trailing_zeros()).fold(self.run, usize::min)
    }
}

/// The facts about all `I32` values of a function.
pub(super) struct Shapes<'f> {
    function: &'f Function,
    uniformity: &'f Uniformity,
    flat: Shape,
    shapes: SideTable<Option<Shape>>,
    maxima: SideTable<u32>,
}

impl<'f> Shapes<'f> {
    pub fn new(function: &'f Function, regions: &Regions, uniformity: &'f Uniformity) -> Self {
        let lanes = function.target.lanes as usize;
        let flat = Shape { run: lanes, offsets: vec![0; lanes].into(), guessed: false };
        let (shapes, maxima) = (SideTable::new(function, None), SideTable::new(function, u32::MAX));
        let mut facts = Shapes { function, uniformity, flat, shapes, maxima };
        for (value, inst) in function.iter() {
            if inst.op == Op::Loop {
                facts.find_counters(value, regions);
            } else if inst.ty == Type::I32 && inst.op != Op::Phi {
                facts.maxima[value] = facts.derive_maximum(inst).unwrap_or(u32::MAX);
                facts.shapes[value] = facts.derive_shape(value).filter(|shape| shape.run >= SHORTEST_RUN);
            }
        }
        facts
    }

    pub fn shape(&self, value: Value) -> Option<Shape> {
        match self.function[value].op {
            Op::Lanes(table) => Some(Shape { offsets: self.function.table(table).into(), ..self.flat }),
            _ if self.uniformity.is_uniform(value) => Some(self.flat.clone()),
            _ => self.shapes[value].clone(),
        }
    }

    /// No lane exceeds this, unsigned.
    pub fn maximum(&self, value: Value) -> u32 {
        match self.function[value].op {
            Op::Const(bits) => bits as u32,
            Op::Lanes(table) => self.function.table(table).iter().copied().fold(0, u32::max),
            _ => self.maxima[value],
        }
    }

    /// A phi that grows by a uniform amount keeps the shape that it starts with.
    fn find_counters(&mut self, region: Value, regions: &Regions) {
        let Some(&back_edge) = regions.jumps(region).first() else { return };
        for (index, &phi) in regions.phis(region).iter().enumerate() {
            if let Some([a, b]) = self.function.operands_of(Alu::IAdd, self.function[back_edge].args[index])
                && ((a == phi && self.uniformity.is_uniform(b)) || (b == phi && self.uniformity.is_uniform(a)))
            {
                self.shapes[phi] = self.shape(self.function[region].args[index]);
            }
        }
    }

    fn derive_shape(&self, value: Value) -> Option<Shape> {
        let inst = &self.function[value];
        let (Op::Alu(alu), &[a, b]) = (inst.op, &inst.args[..]) else { return None };
        if self.uniformity.is_uniform(value) {
            return None;
        }
        let (left, right) = (self.shape(a)?, self.shape(b)?);
        let apply = |a: u32, b: u32| eval(alu, Type::I32, [a.into(), b.into(), 0]) as u32;
        let (flat_run, guessed) = (left.flat_run().min(right.flat_run()), left.guessed || right.guessed);
        let (run, offsets) = match (alu, self.function.constant(b)) {
            (Alu::IAdd | Alu::ISub, _) => (
                left.run.min(right.run),
                left.offsets.iter().zip(&*right.offsets).map(|(&a, &b)| apply(a, b)).collect(),
            ),
            (Alu::IMul | Alu::Shl, Some(by)) => (left.run, left.offsets.iter().map(|&a| apply(a, by as u32)).collect()),
            _ if flat_run >= SHORTEST_RUN => (flat_run, self.flat.offsets.clone()),
            // Clamping or wrapping an index changes nothing, except at an edge.
            (Alu::SMin | Alu::SMax | Alu::UMin | Alu::UMax, _) => {
                let (index, edge) = if left.flat_run() < right.flat_run() { (left, right) } else { (right, left) };
                return Some(Shape { run: index.run.min(edge.flat_run()), guessed: true, ..index });
            }
            (Alu::And, Some(mask @ SMALLEST_WRAP..)) if (mask + 1).is_power_of_two() => {
                return Some(Shape { guessed: true, ..left });
            }
            _ => return None,
        };
        Some(Shape { run, offsets, guessed })
    }

    fn derive_maximum(&self, inst: &Inst) -> Option<u32> {
        let operand = |index: usize| self.maximum(inst.args[index]);
        let count = || self.function.constant(inst.args[1]);
        match inst.op {
            Op::Alu(Alu::IAdd) => operand(0).checked_add(operand(1)),
            Op::Alu(Alu::IMul) => operand(0).checked_mul(operand(1)),
            Op::Alu(Alu::Shl) => operand(0).checked_mul(1 << count()?),
            Op::Alu(Alu::UShr) => Some(operand(0) >> count().unwrap_or(0)),
            Op::Alu(Alu::And | Alu::UMin) => Some(operand(0).min(operand(1))),
            Op::Alu(Alu::Select) => Some(operand(1).max(operand(2))),
            Op::Lookup(table) => self.function.table(table).iter().copied().max(),
            Op::Load(access) => u32::MAX.checked_shr(32 - 8 * u32::from(access.bytes)),
            _ => None,
        }
    }
}
