//! The control-flow graph of a function, in reverse postorder and with its dominators found.

use std::collections::BTreeMap;
use std::ops::Range;

use rspirv::grammar::reflect::is_block_terminator;
use rspirv::spirv::Op;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::error::{ensure, invalid};
use crate::module::instruction::{Id, Instruction, literal};
use crate::{Module, Result, Scalar, limits};

/// A basic block. Other blocks are named by their index in [`Graph::blocks`].
#[derive(Clone, Default)]
pub(crate) struct Block {
    pub label: Id,
    /// The instructions between the label and the merge instruction or terminator.
    pub body: Range<usize>,
    pub terminator: usize,
    /// Without repetitions. A switch's default is first.
    pub successors: SmallVec<[usize; 2]>,
    pub merge: Option<usize>,
    continue_target: Option<usize>,
    /// Whether an edge leads back to it.
    pub is_loop: bool,
    /// Whether paths are declared to meet here, or do.
    pub is_follower: bool,
    /// The followers that it immediately dominates, in order.
    pub followers: SmallVec<[usize; 2]>,
}

impl Block {
    /// Successor number `n`, counting merge and continue blocks first.
    fn structural_successor(&self, n: usize) -> Option<usize> {
        let declared = self.merge.iter().chain(&self.continue_target);
        declared.chain(&self.successors).nth(n).copied()
    }
}

pub(crate) struct Graph<'a> {
    module: &'a Module,
    /// The reachable blocks in reverse postorder: only back edges lead to a lower index.
    pub blocks: Vec<Block>,
    by_label: FxHashMap<Id, usize>,
    /// By the labels at the ends of an edge: each phi's instruction index and its value.
    moves: FxHashMap<(Id, Id), Vec<(usize, Id)>>,
}

impl<'a> Graph<'a> {
    pub fn new(module: &'a Module, function: Range<usize>) -> Result<Self> {
        let (by_label, moves) = Default::default();
        let mut graph = Self { module, blocks: Vec::new(), by_label, moves };
        graph.split(function);
        ensure!(!graph.blocks.is_empty(), "a called function has no body");
        limits::BLOCKS.check(graph.blocks.len() as u64)?;
        graph.index_labels();
        for index in 0..graph.blocks.len() {
            graph.terminator(&graph.blocks[index]).blame(|| graph.connect(index))?;
        }
        graph.sort();
        graph.index_labels();
        graph.find_followers();
        Ok(graph)
    }

    pub fn terminator(&self, block: &Block) -> Instruction<'a> {
        self.module.instruction(block.terminator)
    }

    /// The instruction indices of a block's phis.
    pub fn phis(&self, block: usize) -> impl Iterator<Item = usize> {
        self.blocks[block].body.clone().take_while(|&at| self.module.instruction(at).op == Op::Phi)
    }

    /// The phis of block `to` with their values on the edge from block `from`.
    pub fn moves(&self, from: usize, to: usize) -> impl Iterator<Item = (usize, Id)> {
        let edge = (self.blocks[from].label, self.blocks[to].label);
        self.moves.get(&edge).into_iter().flatten().copied()
    }

    /// The targets of a block's switch other than the default, each with its selector values.
    pub fn cases(&self, block: &Block) -> Result<BTreeMap<usize, Vec<u64>>> {
        let inst = self.terminator(block);
        let [selector, default] = inst.first()?;
        let declaration = self.module.type_declaration(selector)?;
        let words = Scalar::declared_by(declaration)?.bits().div_ceil(32) as usize;
        let mut cases = BTreeMap::<_, Vec<_>>::new();
        for case in inst.rest(2).chunks_exact(words + 1).filter(|case| case[words] != default) {
            cases.entry(self.find(case[words])?).or_default().push(literal(&case[..words]));
        }
        Ok(cases)
    }

    fn find(&self, label: Id) -> Result<usize> {
        let block = self.by_label.get(&label).copied();
        block.ok_or_else(|| invalid!("%{label} is not a block of this function"))
    }

    fn index_labels(&mut self) {
        self.by_label = self.blocks.iter().enumerate().map(|(i, block)| (block.label, i)).collect();
    }

    fn split(&mut self, function: Range<usize>) {
        let (mut label, mut start) = (0, 0);
        for (index, inst) in function.clone().zip(self.module.instructions(function)) {
            match inst.op {
                Op::Label => (label, start) = (inst.result, index + 1),
                Op::Phi => {
                    for &[value, parent] in inst.operands.as_chunks().0 {
                        self.moves.entry((parent, label)).or_default().push((index, value));
                    }
                }
                op if is_block_terminator(op) => {
                    let body = start..index;
                    self.blocks.push(Block { label, body, terminator: index, ..Block::default() });
                }
                _ => {}
            }
        }
    }

    fn connect(&mut self, index: usize) -> Result<()> {
        let mut block = self.blocks[index].clone();
        let inst = self.terminator(&block);
        let labels = match inst.op {
            Op::Branch => inst.operands,
            Op::BranchConditional => inst.operands.get(1..3).unwrap_or_default(),
            Op::Switch => inst.operands.get(1..2).unwrap_or_default(),
            _ => &[],
        };
        block.successors = labels.iter().map(|&label| self.find(label)).collect::<Result<_>>()?;
        block.successors.dedup();
        if inst.op == Op::Switch {
            block.successors.extend(self.cases(&block)?.into_keys());
        }
        let merge = self.module.instruction(block.terminator - 1);
        if matches!(merge.op, Op::SelectionMerge | Op::LoopMerge) {
            let [merge_block, second] = merge.first()?;
            block.body.end -= 1;
            block.merge = Some(self.find(merge_block)?);
            if merge.op == Op::LoopMerge {
                block.continue_target = Some(self.find(second)?);
            }
        }
        self.blocks[index] = block;
        Ok(())
    }

    /// Orders the blocks and drops the unreachable ones. A merge block is visited first, so that it
    /// comes after all of its construct.
    fn sort(&mut self) {
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        let mut path = vec![(0, 0)];
        seen[0] = true;
        while let Some((block, visited)) = path.pop() {
            let Some(next) = self.blocks[block].structural_successor(visited) else {
                order.push(block);
                continue;
            };
            path.push((block, visited + 1));
            if !std::mem::replace(&mut seen[next], true) {
                path.push((next, 0));
            }
        }
        order.reverse();
        let mut renamed = vec![0; self.blocks.len()];
        order.iter().enumerate().for_each(|(new, &old)| renamed[old] = new);
        self.blocks = order.iter().map(|&old| std::mem::take(&mut self.blocks[old])).collect();
        for Block { successors, merge, continue_target, .. } in &mut self.blocks {
            successors.iter_mut().chain(merge).chain(continue_target).for_each(|b| *b = renamed[*b]);
        }
    }

    /// In a reducible graph, back edges do not affect dominance, so one pass in order finds it.
    fn find_followers(&mut self) {
        let mut predecessors = vec![SmallVec::<[usize; 2]>::new(); self.blocks.len()];
        let mut dominators = vec![0; self.blocks.len()];
        for index in 0..self.blocks.len() {
            // Latest first, so that a long chain of predecessors is climbed only once.
            let latest_first = predecessors[index].iter().rev().copied();
            let dominator = latest_first.reduce(|a, b| common_dominator(&dominators, a, b));
            dominators[index] = dominator.unwrap_or(0);
            self.blocks[index].is_follower |= predecessors[index].len() > 1;
            if self.blocks[index].is_follower {
                self.blocks[dominators[index]].followers.push(index);
            }
            let Block { successors, merge, continue_target, .. } = self.blocks[index].clone();
            for declared in merge.into_iter().chain(continue_target).filter(|&to| to > index) {
                self.blocks[declared].is_follower = true;
                predecessors[declared].push(index);
            }
            for to in successors {
                if to > index {
                    predecessors[to].push(index);
                } else {
                    self.blocks[to].is_loop = true;
                }
            }
        }
    }
}

fn common_dominator(dominators: &[usize], mut a: usize, mut b: usize) -> usize {
    while a != b {
        (a, b) = (dominators[a.max(b)], a.min(b));
    }
    a
}
