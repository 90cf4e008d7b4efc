//! Computes once, into a table, what an inner loop derives from its counter alone.
//!
//! A loop over sixteen spheres, twelve waves or the taps of a kernel works out the same positions, frequencies and
//! weights in every batch, and in every step of a ray. Where the number of turns has a known bound, that work moves
//! to a loop before the outermost one, and each turn reads its row of the table. Unlike unrolling, this adds
//! no code to the hot loop. It runs after hoisting, which has put all that is constant outside.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cost;
use super::rewrite::Rewriter;
use crate::analysis::{Regions, Uniformity};
use crate::eval::eval;
use crate::{Access, Alu, Function, Op, Type, Value};

const MOST_TURNS: usize = 257;
/// The tables are filled in every call, needed or not. This bounds that work, in units of [`cost`].
const BUDGET: usize = 1 << 14;

pub(super) fn run(function: &Function) -> Option<Function> {
    // What a routine calls has no scratch memory but its frame.
    if !function.cancellable {
        return None;
    }
    let regions = Regions::new(function);
    let uniformity = std::cell::LazyCell::new(|| Uniformity::with_regions(function, &regions));
    let (mut tables, mut budget) = (Vec::new(), BUDGET);
    for (inner, _) in function.iter().filter(|(_, inst)| inst.op == Op::Loop) {
        let loops = regions.ancestors(inner).filter(|&region| function[region].op == Op::Loop);
        let Some(outermost) = loops.last() else { continue };
        let search = Search { function, regions: &regions, uniformity: &uniformity, inner, outermost };
        tables.extend(search.table(&mut budget));
    }
    if tables.is_empty() {
        return None;
    }

    let mut rw = Rewriter::new(function, &regions);
    let column =
        |(index, table): (usize, &Table)| Vec::from_iter((0..).zip(&table.columns).map(|(at, &it)| (it, (index, at))));
    let columns: FxHashMap<Value, (usize, i32)> = tables.iter().enumerate().flat_map(column).collect();
    let table_of: FxHashMap<Value, usize> = tables.iter().enumerate().map(|(index, it)| (it.inner, index)).collect();
    // The address of each table, and then of its current row.
    let mut rows = Vec::new();
    for (value, inst) in function.iter() {
        while let Some(table) = tables.get(rows.len()).filter(|table| table.outermost == value) {
            rows.push(table.fill(&mut rw));
        }
        let closed = regions.parent(value).filter(|_| inst.op == Op::End).and_then(|region| table_of.get(&region));
        if let Some(&index) = table_of.get(&value) {
            let mut initial = rw.values(&inst.args);
            initial.push(rows[index]);
            let carried = rw.b.begin_loop(&initial);
            rw.define_all(regions.phis(value), &carried);
            rows[index] = carried[carried.len() - 1];
        } else if let Some(&index) = closed {
            let mut next = rw.values(&function[regions.jumps(tables[index].inner)[0]].args);
            next.push(rw.b.alu_imm(Alu::IAdd, rows[index], tables[index].row_bytes()));
            rw.b.end_loop(&next);
        } else if let Some(&(index, column)) = columns.get(&value) {
            // The table is complete before any row's address exists.
            let entry = rw.b.read(Type::F32, Access::invariant(4).at(4 * column), rows[index]);
            rw.define(value, entry);
        } else {
            rw.copy(value);
        }
    }
    Some(rw.b.finish())
}

struct Table {
    inner: Value,
    outermost: Value,
    turns: usize,
    /// The phis that follow from the turn alone, each with its first and its next value.
    counters: Vec<[Value; 3]>,
    /// The instructions that follow from those, in order.
    derived: Vec<Value>,
    /// The floats among them that the rest of the loop uses.
    columns: Vec<Value>,
}

impl Table {
    fn row_bytes(&self) -> i64 {
        4 * self.columns.len() as i64
    }

    /// Emits the loop that writes the table, and returns its address.
    fn fill(&self, rw: &mut Rewriter) -> Value {
        let bytes = self.row_bytes() * self.turns as i64;
        let start = rw.b.reserve_scratch(bytes as u64);
        let (end, done) = (rw.b.alu_imm(Alu::IAdd, start, bytes), rw.b.begin_block(&[]));
        let [phis, first, next] = [0, 1, 2].map(|part| Vec::from_iter(self.counters.iter().map(|it| it[part])));
        let mut initial = rw.values(&first);
        initial.push(start);
        let carried = rw.b.begin_loop(&initial);
        let row = carried[phis.len()];
        rw.define_all(&phis, &carried);
        self.derived.iter().for_each(|&value| rw.copy(value));
        for (column, &value) in (0..).zip(&self.columns) {
            let entry = rw.value(value);
            rw.b.write(Access::mutable(4).at(4 * column), row, entry);
        }
        let (mut next, next_row) = (rw.values(&next), rw.b.alu_imm(Alu::IAdd, row, self.row_bytes()));
        next.push(next_row);
        let is_full = rw.b.ieq(next_row, end);
        rw.b.jump_if(is_full, done, &[]);
        rw.b.end_loop(&next);
        rw.b.end_block();
        start
    }
}

struct Search<'f> {
    function: &'f Function,
    regions: &'f Regions,
    uniformity: &'f Uniformity,
    inner: Value,
    outermost: Value,
}

impl Search<'_> {
    fn body(&self) -> &[Value] {
        &self.function.order[self.regions.body(self.inner)]
    }

    /// Whether a value is one for all lanes throughout the outermost loop.
    fn is_given(&self, value: Value) -> bool {
        match self.function[value].op {
            Op::Lanes(_) => false,
            op if op.is_leaf() => true,
            _ => {
                self.regions.position(value) < self.regions.position(self.outermost)
                    && self.uniformity.is_uniform(value)
            }
        }
    }

    fn table(&self, budget: &mut usize) -> Option<Table> {
        let (f, back_edge) = (self.function, *self.regions.jumps(self.inner).first()?);
        let carried = self.regions.phis(self.inner).iter().zip(&f[self.inner].args).zip(&f[back_edge].args);
        let mut counters: Vec<_> = carried.map(|((&phi, &first), &next)| [phi, first, next]).collect();
        counters.retain(|&[phi, first, _]| self.is_given(first) && self.uniformity.is_uniform(phi));
        // A phi is taken to be a counter until its next value turns out to need something else.
        let (derived, known) = loop {
            let mut known: FxHashSet<Value> = counters.iter().map(|counter| counter[0]).collect();
            let mut derived = Vec::new();
            for &value in self.body() {
                let is_known = |arg: &Value| known.contains(arg) || self.is_given(*arg);
                if f[value].op.is_pure() && self.uniformity.is_uniform(value) && f[value].args.iter().all(is_known) {
                    known.insert(value);
                    derived.push(value);
                }
            }
            let before = counters.len();
            counters.retain(|&[.., next]| known.contains(&next) || self.is_given(next));
            if counters.len() == before {
                break (derived, known);
            }
        };
        let others = self.body().iter().filter(|&value| !known.contains(value) && *value != back_edge);
        let uses = others.flat_map(|&value| &f[value].args);
        let carried_by_others = f[back_edge].args.iter().zip(self.regions.phis(self.inner));
        let uses = uses.chain(carried_by_others.filter(|(_, phi)| !known.contains(phi)).map(|(next, _)| next));
        let mut columns: Vec<Value> =
            uses.filter(|&&it| known.contains(&it) && f[it].ty == Type::F32).copied().collect();
        columns.sort_unstable();
        columns.dedup();

        let is_arithmetic = |&&value: &&Value| f[value].ty == Type::F32 && matches!(f[value].op, Op::Alu(_));
        let saved: usize = derived.iter().filter(is_arithmetic).map(|&value| cost(f[value].op)).sum();
        // To carry a value round the loop costs as much as to read it.
        let carried = columns.iter().filter(|&&column| f[column].op == Op::Phi).count();
        if columns.is_empty() || saved + 3 * carried < 2 * columns.len() + 2 {
            return None;
        }
        let work = derived.len() + columns.len();
        let turns = self.turns(&counters, &derived, (*budget / work).min(MOST_TURNS))?;
        *budget -= turns * work;
        Some(Table { inner: self.inner, outermost: self.outermost, turns, counters, derived, columns })
    }

    /// The conditions on which the loop ends, of those that every turn tests.
    fn exits(&self) -> Vec<Value> {
        let (f, regions) = (self.function, self.regions);
        let (mut exits, mut skipped_until) = (Vec::new(), 0);
        for &value in self.body() {
            match (f[value].op, regions.parent(value)) {
                (Op::Jump(target), _) if regions.position(target) > regions.position(self.inner) => {
                    skipped_until = skipped_until.max(regions.end(target));
                }
                (Op::Jump(_), Some(branch)) if f[branch].op == Op::If && regions.position(branch) > skipped_until => {
                    let mut around = regions.ancestors(branch).take_while(|&region| region != self.inner);
                    exits.extend(around.all(|region| f[region].op == Op::Block).then_some(f[branch].args[0]));
                }
                _ => {}
            }
        }
        exits
    }

    /// How many turns the loop begins at most, found by running it on constants.
    fn turns(&self, counters: &[[Value; 3]], derived: &[Value], most: usize) -> Option<usize> {
        let (f, exits) = (self.function, self.exits());
        let mut bits = FxHashMap::<Value, Option<u64>>::default();
        let of = |bits: &FxHashMap<_, _>, value| f.constant(value).or_else(|| *bits.get(&value)?);
        let mut carried: Vec<_> = counters.iter().map(|&[_, first, _]| f.constant(first)).collect();
        // Only what leads to an exit matters.
        let mut needed: FxHashSet<Value> = exits.iter().copied().collect();
        for _ in 0..2 {
            let next = counters.iter().filter(|[phi, ..]| needed.contains(phi)).map(|&[.., next]| next);
            needed.extend(next.collect::<Vec<_>>());
            for value in derived.iter().rev() {
                needed.extend(needed.contains(value).then_some(&f[*value].args).into_iter().flatten());
            }
        }
        let steps: Vec<Value> = derived.iter().copied().filter(|value| needed.contains(value)).collect();
        (1..=most).find(|_| {
            bits.extend(counters.iter().map(|counter| counter[0]).zip(carried.iter().copied()));
            for &value in &steps {
                let (inst, mut args) = (&f[value], [0; 3]);
                let Op::Alu(alu) = inst.op else { continue };
                let all_known =
                    inst.args.iter().zip(&mut args).all(|(&arg, to)| of(&bits, arg).map(|it| *to = it).is_some());
                bits.insert(value, all_known.then(|| eval(alu, f[inst.args[alu.arity() - 1]].ty, args)));
            }
            carried = counters.iter().map(|&[.., next]| of(&bits, next)).collect();
            exits.iter().any(|&exit| of(&bits, exit) == Some(1))
        })
    }
}
