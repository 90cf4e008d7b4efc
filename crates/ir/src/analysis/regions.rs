//! Where each instruction stands, and how regions, jumps and phis belong together.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::function::Values;
use crate::{Function, Op, SideTable, Value};

/// The structure of a function. A region is named by the instruction that opens it.
pub struct Regions {
    position: SideTable<u32>,
    parent: SideTable<Option<Value>>,
    regions: FxHashMap<Value, Region>,
}

#[derive(Default)]
struct Region {
    end: usize,
    jumps: Values,
    phis: Values,
}

impl Regions {
    /// Analyses a function.
    pub fn new(function: &Function) -> Self {
        let mut position = SideTable::new(function, 0);
        let mut parent = SideTable::new(function, None);
        let mut regions = FxHashMap::<Value, Region>::default();
        let (mut open, mut owner_of_phis) = (None, None);
        for (at, (value, inst)) in function.iter().enumerate() {
            position[value] = at as u32;
            parent[value] = open;
            match (inst.op, open, owner_of_phis) {
                (Op::Block | Op::Loop | Op::If, ..) => (open, owner_of_phis) = (Some(value), Some(value)),
                (Op::End, Some(region), _) => {
                    regions.entry(region).or_default().end = at;
                    (open, owner_of_phis) = (parent[region], open);
                }
                (Op::Jump(target), ..) => regions.entry(target).or_default().jumps.push(value),
                (Op::Phi, _, Some(region)) => regions.entry(region).or_default().phis.push(value),
                _ => {}
            }
        }
        Regions { position, parent, regions }
    }

    /// An instruction's index in [`Function::order`]; 0 for a leaf.
    pub fn position(&self, value: Value) -> usize {
        self.position[value] as usize
    }

    /// The innermost region around an instruction. That of an end is the region that it closes.
    pub fn parent(&self, value: Value) -> Option<Value> {
        self.parent[value]
    }

    /// The regions around an instruction, innermost first.
    pub fn ancestors(&self, value: Value) -> impl Iterator<Item = Value> + '_ {
        std::iter::successors(self.parent(value), |&region| self.parent(region))
    }

    /// The position of a region's end.
    pub fn end(&self, region: Value) -> usize {
        self.regions[&region].end
    }

    /// The positions between a region's opening and its end.
    pub fn body(&self, region: Value) -> Range<usize> {
        self.position(region) + 1..self.end(region)
    }

    /// The jumps to a block or loop, in order. A loop has at most one.
    pub fn jumps(&self, region: Value) -> &[Value] {
        &self.regions[&region].jumps
    }

    /// The phis of a block or loop, in the order of the jumps' arguments.
    pub fn phis(&self, region: Value) -> &[Value] {
        &self.regions[&region].phis
    }

    /// Whether the region that `value` is defined in has ended before `position`.
    pub fn escapes(&self, value: Value, position: usize) -> bool {
        self.parent(value).is_some_and(|region| self.end(region) < position)
    }

    /// Marks the values that are used after their region has ended.
    pub fn escaping(&self, function: &Function) -> SideTable<bool> {
        let mut escaping = SideTable::new(function, false);
        for (position, (_, inst)) in function.iter().enumerate() {
            for &arg in &inst.args {
                escaping[arg] |= self.escapes(arg, position);
            }
        }
        escaping
    }
}
