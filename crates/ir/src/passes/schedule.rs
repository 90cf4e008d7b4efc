//! Orders straight-line code so that few values are alive, and yet the CPU finds independent work nearby.
//!
//! With several registers to a value, the register file holds only four to sixteen values, so the order decides
//! how much is spilled. First each expression is put together depth first, just where it is needed, which takes
//! few registers but leaves chains that wait on themselves. Then later instructions are drawn forward into
//! those waits, as far as the registers allow. Accesses keep their order.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use crate::analysis::Uniformity;
use crate::{Alu, Function, Op, SideTable, Value};

/// How many ready instructions are looked at to fill a wait.
const WINDOW: usize = 16;

pub(super) fn run(function: &Function) -> Option<Function> {
    let uniformity = Uniformity::new(function);
    let mut numbers = SideTable::new(function, None);
    let mut order = Vec::with_capacity(function.order.len());
    let is_fixed = |&value: &Value| function[value].op.is_control() || matches!(function[value].op, Op::Phi | Op::Call);
    for stretch in function.order.split_inclusive(is_fixed) {
        let (movable, fixed) = stretch.split_at(stretch.len() - usize::from(stretch.last().is_some_and(is_fixed)));
        let graph = Graph::new(function, &uniformity, movable, &mut numbers);
        let nodes = graph.fill_waits(&graph.depth_first(), function.target.values_in_registers as i32);
        order.extend(nodes.into_iter().map(|node| movable[node]).chain(fixed.iter().copied()));
        movable.iter().for_each(|&value| numbers[value] = None);
    }
    Some(Function { order, ..function.clone() })
}

/// In instructions that could run meanwhile.
fn latency(op: Op) -> i32 {
    match op {
        Op::Alu(Alu::Bitcast) => 0,
        Op::Alu(Alu::FDiv | Alu::Sqrt) | Op::Gather(_) => 8,
        _ => 3,
    }
}

/// The dependences within one stretch of code. Nodes are numbered in its first order.
struct Graph {
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    /// The room that its value takes in the vector registers.
    weight: i32,
    latency: i32,
    /// The longest chain of latencies that leads to it.
    depth: i32,
    operands: SmallVec<[usize; 3]>,
    users: SmallVec<[usize; 4]>,
    previous_access: Option<usize>,
    next_access: Option<usize>,
}

impl Graph {
    fn new(
        function: &Function,
        uniformity: &Uniformity,
        code: &[Value],
        numbers: &mut SideTable<Option<usize>>,
    ) -> Self {
        let mut nodes: Vec<Node> = Vec::with_capacity(code.len());
        let mut last_access = None;
        for (number, &value) in code.iter().enumerate() {
            let inst = &function[value];
            let weight = if uniformity.is_uniform(value) { 0 } else { inst.ty.bits().div_ceil(32) as i32 };
            let mut node = Node { weight, latency: latency(inst.op), ..Node::default() };
            for operand in inst.args.iter().filter_map(|&arg| numbers[arg]) {
                if !node.operands.contains(&operand) {
                    node.operands.push(operand);
                    nodes[operand].users.push(number);
                    node.depth = node.depth.max(nodes[operand].depth);
                }
            }
            node.depth += node.latency;
            if !inst.op.is_pure() {
                node.previous_access = last_access.replace(number);
                node.previous_access.iter().for_each(|&previous| nodes[previous].next_access = Some(number));
            }
            numbers[value] = Some(number);
            nodes.push(node);
        }
        Graph { nodes }
    }

    /// The nodes that stay in their order, while all others wait for their user: those with other than one
    /// user, and those whose expression frees more registers than it takes.
    fn roots(&self) -> Vec<usize> {
        // What computing each waiting node, with all that waits for it, does to the registers in use.
        let mut waiting = vec![0; self.nodes.len()];
        let mut roots = Vec::new();
        for (number, node) in self.nodes.iter().enumerate() {
            let freed = |operand: &Node| if operand.users.last() == Some(&number) { operand.weight } else { 0 };
            let change = |&operand: &usize| waiting[operand] - freed(&self.nodes[operand]);
            let growth = node.weight + node.operands.iter().map(change).sum::<i32>();
            if node.users.len() != 1 || growth < 0 {
                roots.push(number);
            } else {
                waiting[number] = growth;
            }
        }
        roots
    }

    /// All nodes: each root, preceded by what it still lacks, the deepest operand first.
    fn depth_first(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.nodes.len());
        let mut done = vec![false; self.nodes.len()];
        let mut pending = self.roots();
        pending.reverse();
        while let Some(&top) = pending.last() {
            let node = &self.nodes[top];
            let missing = node.operands.iter().copied().filter(|&operand| !done[operand]);
            let deepest = missing.rev().max_by_key(|&operand| self.nodes[operand].depth);
            match deepest.or(node.previous_access.filter(|&access| !done[access])) {
                Some(next) => pending.push(next),
                None => {
                    pending.pop();
                    order.extend((!std::mem::replace(&mut done[top], true)).then_some(top));
                }
            }
        }
        order
    }

    /// Goes through `ranked`, but while its next node waits takes a later one that fits in the registers.
    fn fill_waits(&self, ranked: &[usize], registers: i32) -> Vec<usize> {
        let nodes = &self.nodes;
        let mut rank = vec![0; nodes.len()];
        ranked.iter().enumerate().for_each(|(position, &node)| rank[node] = position);
        let mut lacking: Vec<usize> =
            nodes.iter().map(|node| node.operands.len() + node.previous_access.iter().len()).collect();
        let mut uses_left: Vec<usize> = nodes.iter().map(|node| node.users.len()).collect();
        let mut ready: BTreeSet<usize> =
            (0..nodes.len()).filter(|&node| lacking[node] == 0).map(|node| rank[node]).collect();
        let mut available_at = vec![0; nodes.len()];
        let (mut now, mut alive, mut order) = (0, 0, Vec::with_capacity(nodes.len()));
        while let Some(first) = ready.first().map(|&position| ranked[position]) {
            let growth = |node: usize| {
                let freed = nodes[node].operands.iter().filter(|&&operand| uses_left[operand] == 1);
                nodes[node].weight * i32::from(uses_left[node] > 0)
                    - freed.map(|&operand| nodes[operand].weight).sum::<i32>()
            };
            let mut timely =
                ready.iter().take(WINDOW).map(|&position| ranked[position]).filter(|&node| available_at[node] <= now);
            let frees = timely.clone().find(|&node| growth(node) < 0);
            let fits = || timely.find(|&node| node == first || growth(node) <= 0.max(registers - alive));
            let chosen = frees.or_else(fits).unwrap_or(first);
            alive += growth(chosen);

            let node = &nodes[chosen];
            let started = now.max(available_at[chosen]);
            now = started + i32::from(node.weight > 0 && node.latency > 0);
            ready.remove(&rank[chosen]);
            order.push(chosen);
            node.operands.iter().for_each(|&operand| uses_left[operand] -= 1);
            for &next in node.users.iter().chain(&node.next_access) {
                available_at[next] = available_at[next].max(started + node.latency);
                lacking[next] -= 1;
                ready.extend((lacking[next] == 0).then_some(rank[next]));
            }
        }
        order
    }
}
