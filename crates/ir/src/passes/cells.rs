//! Computes what follows from rounded values alone just once, in a batch whose lanes agree on them.
//!
//! Noise, tilings and Voronoi patterns hash the corners of the cell that a point lies in, and that is most of their
//! work. Neighbouring pixels mostly lie in one cell. So such code gets a uniform copy, which takes one register a
//! value, and a test chooses between the two. Both do the same operations, and give the same bits.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cost;
use super::rewrite::Rewriter;
use crate::analysis::{Regions, Uniformity};
use crate::{Alu, Function, Op, SideTable, Type, Value};

/// In units of [`cost`], what the uniform copy must save to pay for the branch, and for each input and each output.
const LEAST_SAVING: [usize; 3] = [32, 4, 2];

pub(super) fn run(function: &Function) -> Option<Function> {
    if function.target.registers_per_value == 1 || !function.iter().any(|(value, _)| rounds(function, value)) {
        return None;
    }
    let regions = Regions::new(function);
    let search = Search::new(function, &regions);
    let stretches = function.order.split(|&value| !function[value].op.is_pure());
    let mut cells: Vec<Cell> = stretches.flat_map(|stretch| search.cells(stretch)).collect();
    if cells.is_empty() {
        return None;
    }
    cells.sort_by_key(|cell| cell.position);

    let (mut rw, mut cells) = (Rewriter::new(function, &regions), cells.iter().peekable());
    let mut is_copied = SideTable::new(function, false);
    for (position, &value) in function.order.iter().enumerate() {
        while let Some(cell) = cells.next_if(|cell| cell.position == position) {
            cell.emit(&mut rw);
            cell.members.iter().for_each(|&member| is_copied[member] = true);
        }
        if !is_copied[value] {
            rw.copy(value);
        }
    }
    Some(rw.b.finish())
}

/// Whether a value is a float's whole part: as a float, or as an integer that saturates.
fn rounds(function: &Function, value: Value) -> bool {
    let inst = &function[value];
    match (inst.op, inst.ty) {
        (Op::Alu(Alu::Floor | Alu::Ceil | Alu::Trunc | Alu::RoundEven), Type::F32) => true,
        (Op::Alu(Alu::Select), Type::I32) => function[inst.args[2]].op == Op::Alu(Alu::FToI),
        _ => false,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Uniform,
    Rounded,
    /// It follows from rounded and uniform values.
    Derived,
    Other,
}

/// Derived instructions that hang together, in one stretch of pure code.
#[derive(Default)]
struct Cell {
    /// Where all inputs are there.
    position: usize,
    /// The values on which the lanes must agree.
    inputs: Vec<Value>,
    /// The uniform instructions that it needs from further down.
    borrowed: Vec<Value>,
    members: Vec<Value>,
    /// The members that other code needs, and only further down.
    outputs: Vec<Value>,
}

impl Cell {
    fn emit(&self, rw: &mut Rewriter) {
        self.borrowed.iter().for_each(|&value| rw.copy(value));
        let (own, all) = (rw.values(&self.inputs), rw.b.bool(true));
        let shared: Vec<Value> = own.iter().map(|&input| rw.b.first(input, all)).collect();
        let agree = own.iter().zip(&shared).fold(all, |agree, (&own, &shared)| {
            let [own, shared] = [own, shared].map(|value| rw.b.to_bits(value));
            let is_equal = rw.b.ieq(own, shared);
            rw.b.and(agree, is_equal)
        });
        let (agree, types) = (rw.b.all(agree), Vec::from_iter(self.outputs.iter().map(|&it| rw.old[it].ty)));
        let done = rw.b.begin_block(&types);
        let compute = |rw: &mut Rewriter, inputs: &[Value]| {
            rw.define_all(&self.inputs, inputs);
            self.members.iter().for_each(|&member| rw.copy(member));
            let outputs = rw.values(&self.outputs);
            rw.b.jump(done, &outputs);
        };
        rw.b.begin_if(agree);
        compute(rw, &shared);
        rw.b.end_if();
        compute(rw, &own);
        let results = rw.b.end_block();
        rw.define_all(&self.outputs, &results);
    }
}

struct Search<'f> {
    function: &'f Function,
    regions: &'f Regions,
    kinds: SideTable<Kind>,
    /// Of each rounded or derived value, in order.
    users: SideTable<Vec<Value>>,
}

impl<'f> Search<'f> {
    fn new(function: &'f Function, regions: &'f Regions) -> Self {
        let uniformity = Uniformity::with_regions(function, regions);
        let (mut kinds, mut users) = (SideTable::new(function, Kind::Other), SideTable::new(function, Vec::new()));
        for (value, inst) in function.iter() {
            for &arg in &inst.args {
                if matches!(kinds[arg], Kind::Rounded | Kind::Derived) {
                    users[arg].push(value);
                } else if uniformity.is_uniform(arg) {
                    kinds[arg] = Kind::Uniform;
                }
            }
            let is_lanewise = matches!(inst.op, Op::Alu(_) | Op::Lookup(_));
            kinds[value] = match () {
                _ if uniformity.is_uniform(value) => Kind::Uniform,
                _ if is_lanewise && inst.args.iter().all(|&arg| kinds[arg] != Kind::Other) => Kind::Derived,
                _ if rounds(function, value) => Kind::Rounded,
                _ => Kind::Other,
            };
        }
        Search { function, regions, kinds, users }
    }

    /// The cells of a stretch that are worth a test.
    fn cells(&self, stretch: &[Value]) -> Vec<Cell> {
        let Some(&first) = stretch.first() else { return Vec::new() };
        let start = self.regions.position(first);
        let end = start + stretch.len();
        let is_member =
            |value: Value| self.kinds[value] == Kind::Derived && (start..end).contains(&self.regions.position(value));
        let (mut seen, mut cells) = (FxHashSet::default(), Vec::new());
        for &origin in stretch.iter().filter(|&&value| is_member(value)) {
            let (mut cell, mut pending) = (Cell { position: start, ..Cell::default() }, vec![origin]);
            while let Some(value) = pending.pop() {
                if self.kinds[value] == Kind::Uniform || !seen.insert(value) {
                    continue;
                }
                let users = &self.users[value];
                let [from, to] = [start, end].map(|at| users.partition_point(|&user| self.regions.position(user) < at));
                pending.extend(users[from..to].iter().filter(|&&user| is_member(user)));
                if is_member(value) {
                    cell.members.push(value);
                    pending.extend(&self.function[value].args);
                } else {
                    cell.inputs.push(value);
                    cell.position = cell.position.max(self.regions.position(value) + 1);
                }
            }
            cells.extend(self.completed(cell));
        }
        cells
    }

    /// Finds the outputs and what to borrow, unless there is too little to save.
    fn completed(&self, mut cell: Cell) -> Option<Cell> {
        let (f, position) = (self.function, |value: Value| self.regions.position(value));
        if cell.inputs.iter().any(|&input| f[input].ty.bits() != 32) {
            return None;
        }
        cell.members.sort_unstable_by_key(|&member| position(member));
        // What is needed before the last input is there must be computed in every lane anyway.
        let (mut is_early, mut saved) = (FxHashMap::<Value, bool>::default(), 0);
        for &member in cell.members.iter().rev() {
            let users = &self.users[member];
            let early = users.iter().any(|user| *is_early.get(user).unwrap_or(&(position(*user) < cell.position)));
            if !early {
                saved += cost(f[member].op);
                cell.outputs.extend(users.iter().any(|user| !is_early.contains_key(user)).then_some(member));
            }
            is_early.insert(member, early);
        }
        // A phi would part a hint from the selects that it is for.
        let has_hint = cell.outputs.iter().any(|&output| f[output].op == Op::Alu(Alu::Rarely));
        let [branch, input, output] = LEAST_SAVING;
        if has_hint || saved < branch + input * cell.inputs.len() + output * cell.outputs.len() {
            return None;
        }

        let operands = cell.members.iter().flat_map(|&member| &f[member].args);
        let mut pending: Vec<Value> = operands.filter(|&&arg| self.kinds[arg] == Kind::Uniform).copied().collect();
        let mut borrowed = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if position(value) >= cell.position && borrowed.insert(value) {
                if self.kinds[value] != Kind::Uniform || borrowed.len() > cell.members.len() {
                    return None;
                }
                pending.extend(&f[value].args);
            }
        }
        cell.borrowed.extend(borrowed);
        cell.borrowed.sort_unstable_by_key(|&value| position(value));
        Some(cell)
    }
}
