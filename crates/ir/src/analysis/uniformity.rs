//! Which values are equal in all lanes, and which regions the lanes go through together.
//!
//! Everything is taken to be uniform until something that varies reaches it: through an operand, through
//! a jump's argument, or through control flow. A branch *diverges* if its condition varies. A block diverges
//! if a jump to it leaves a diverging region, as lanes then wait at its end while others still run; its phis
//! vary. A loop has one back edge, which all lanes that are still in it take together, so it never diverges.

use super::Regions;
use crate::{Function, Op, SideTable, Value};

/// The answers, for a function in which no value [escapes](Regions::escapes) its region.
pub struct Uniformity {
    varying: SideTable<bool>,
}

impl Uniformity {
    /// Analyses a function.
    pub fn new(function: &Function) -> Self {
        Self::with_regions(function, &Regions::new(function))
    }

    /// Analyses a function whose regions are at hand.
    pub fn with_regions(function: &Function, regions: &Regions) -> Self {
        let mut graph = Graph { first: SideTable::new(function, None), edges: Vec::new() };
        let mut pending = Vec::new();
        for (value, inst) in function.iter() {
            pending.extend(inst.args.iter().filter(|&&arg| matches!(function[arg].op, Op::Lanes(_))));
            match inst.op {
                Op::ReadRuns(_) | Op::Get(_) => pending.push(value),
                Op::Permute(_) if inst.args[0] != inst.args[1] => pending.push(value),
                Op::Active => regions.ancestors(value).for_each(|region| graph.add(region, value)),
                Op::First | Op::Any | Op::Ballot => {}
                Op::Block => regions.phis(value).iter().for_each(|&phi| graph.add(value, phi)),
                Op::Loop => graph.add_pairs(&inst.args, regions.phis(value)),
                Op::Jump(target) => {
                    graph.add_pairs(&inst.args, regions.phis(target));
                    for left in regions.ancestors(value).take_while(|&region| region != target) {
                        graph.add(left, target);
                    }
                }
                // A uniform address gives every lane that loads the same value.
                Op::Load(_) => inst.args[..3].iter().for_each(|&arg| graph.add(arg, value)),
                _ => inst.args.iter().for_each(|&arg| graph.add(arg, value)),
            }
        }
        let mut varying = SideTable::new(function, false);
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut varying[value], true) {
                pending.extend(graph.successors(value));
            }
        }
        Uniformity { varying }
    }

    /// Whether a value is equal in all lanes.
    pub fn is_uniform(&self, value: Value) -> bool {
        !self.varying[value]
    }

    /// Whether lanes can part at a branch, or wait for each other at the end of a block.
    pub fn diverges(&self, region: Value) -> bool {
        self.varying[region]
    }
}

/// "If this varies, so does that", as a linked list for each value.
struct Graph {
    first: SideTable<Option<u32>>,
    edges: Vec<(Value, Option<u32>)>,
}

impl Graph {
    fn add(&mut self, from: Value, to: Value) {
        let next = self.first[from].replace(self.edges.len() as u32);
        self.edges.push((to, next));
    }

    fn add_pairs(&mut self, from: &[Value], to: &[Value]) {
        from.iter().zip(to).for_each(|(&from, &to)| self.add(from, to));
    }

    fn successors(&self, value: Value) -> impl Iterator<Item = Value> + '_ {
        std::iter::successors(self.first[value], |&edge| self.edges[edge as usize].1)
            .map(|edge| self.edges[edge as usize].0)
    }
}
