//! Replaces diverging control flow by masks. Uniform branches stay branches.
//!
//! A variable holds the mask of running lanes, and [`Op::Active`] becomes its value; pure code simply runs in
//! all lanes. A jump to a diverging block *parks* its lanes: their arguments are blended into the block's
//! results, and control goes on at the end of the innermost diverging region, where other lanes wait. So lanes
//! reconverge at every block's end.
//!
//! Code is skipped when no lane runs if it is long, and always before a loop's next turn or a call. Short
//! regions are left without a branch, and the builder dissolves them into selects. The next SSA pass promotes
//! the variables made here.
//!
//! A loop's phis mean nothing in the lanes that have left it, so these keep their results there. A marching ray then
//! carries its distance once, not twice.

use rustc_hash::FxHashMap;

use super::cost;
use super::rewrite::Rewriter;
use crate::analysis::{Regions, Uniformity};
use crate::{Function, Inst, Label, Op, SideTable, Type, Value, Variable};

/// Code that costs less than this runs faster than a test of the mask and a branch that may be mispredicted.
const WORTH_SKIPPING: usize = 14;

pub(super) fn run(function: &Function) -> Option<Function> {
    let regions = Regions::new(function);
    let mut rw = Rewriter::new(function, &regions);
    let (mask, all) = (rw.b.var(Type::Bool), rw.b.bool(true));
    rw.b.set(mask, all);
    let costs = function.iter().scan(0, |sum, (_, inst)| Some(std::mem::replace(sum, *sum + cost(inst.op))));
    let mut pass = Predicate {
        uniformity: Uniformity::with_regions(function, &regions),
        cost_before: costs.collect(),
        leaks: leaking_regions(function, &regions),
        rw,
        mask,
        may_be_empty: false,
        may_be_empty_after: SideTable::new(function, false),
        diverging: Vec::new(),
        parked: FxHashMap::default(),
        lodged: FxHashMap::default(),
    };
    function.iter().for_each(|(value, inst)| pass.visit(value, inst));
    Some(pass.rw.b.finish())
}

/// The regions that some jump leaves for a block further out.
fn leaking_regions(function: &Function, regions: &Regions) -> SideTable<bool> {
    let mut leaks = SideTable::new(function, false);
    for (value, inst) in function.iter() {
        if let Op::Jump(target) = inst.op {
            regions.ancestors(value).take_while(|&region| region != target).for_each(|region| leaks[region] = true);
        }
    }
    leaks
}

struct Predicate<'f> {
    rw: Rewriter<'f>,
    uniformity: Uniformity,
    /// The cost of everything before each position.
    cost_before: Vec<usize>,
    leaks: SideTable<bool>,
    mask: Variable,
    /// Whether it is possible that no lane runs: here, and after the end of each region.
    may_be_empty: bool,
    may_be_empty_after: SideTable<bool>,
    /// The open regions at whose ends lanes wait, outermost first.
    diverging: Vec<Diverging>,
    parked: FxHashMap<Value, Parked>,
    /// The loop phis that hold a result of parked lanes.
    lodged: FxHashMap<Value, Variable>,
}

struct Diverging {
    region: Value,
    label: Label,
    /// The lanes that run after the region, unless that depends on what happens inside.
    resumed: Option<Value>,
}

/// The lanes that have jumped to a block so far, and what they brought.
struct Parked {
    lanes: Variable,
    results: Vec<Variable>,
}

impl Predicate<'_> {
    fn visit(&mut self, value: Value, inst: &Inst) {
        let regions = self.rw.regions;
        match inst.op {
            Op::Active => {
                let running = self.rw.b.get(self.mask);
                self.rw.define(value, running);
            }
            Op::First if self.uniformity.is_uniform(inst.args[0]) => {
                let same_everywhere = self.rw.value(inst.args[0]);
                self.rw.define(value, same_everywhere);
            }
            Op::If if self.uniformity.diverges(value) => self.begin_branch(value, inst),
            Op::Block if self.uniformity.diverges(value) => self.begin_block(value),
            Op::Jump(target) if self.uniformity.diverges(target) => self.park(value, target),
            Op::Loop => {
                self.skip_if_empty();
                self.rw.copy(value);
                self.lodge_results(value);
            }
            Op::End => self.end(value, regions.parent(value).expect("an end closes a region")),
            op => {
                match op {
                    Op::If => self.may_be_empty_after[value] = self.may_be_empty,
                    Op::Jump(target) if self.rw.old[target].op == Op::Block => {
                        self.may_be_empty_after[target] |= self.may_be_empty;
                    }
                    Op::Jump(_) | Op::Call => self.skip_if_empty(),
                    _ => {}
                }
                self.rw.copy(value);
            }
        }
    }

    fn begin_branch(&mut self, branch: Value, inst: &Inst) {
        let [condition] = self.rw.operands(inst);
        let b = &mut self.rw.b;
        let running = b.get(self.mask);
        let (taken, others) = (b.and(running, condition), b.and_not(running, condition));
        self.diverging.push(Diverging { region: branch, label: b.begin_block(&[]), resumed: Some(others) });
        self.may_be_empty_after[branch] = true;
        self.resume(branch, taken, true);
    }

    fn begin_block(&mut self, block: Value) {
        let types = self.rw.phi_types(block);
        let b = &mut self.rw.b;
        let parked = Parked { lanes: b.var(Type::Bool), results: types.iter().map(|&ty| b.var(ty)).collect() };
        let (none, running) = (b.bool(false), b.get(self.mask));
        b.set(parked.lanes, none);
        self.parked.insert(block, parked);
        let resumed = (!self.leaks[block]).then_some(running);
        self.diverging.push(Diverging { region: block, label: b.begin_block(&[]), resumed });
        self.may_be_empty_after[block] = self.may_be_empty || self.leaks[block];
    }

    /// Finds the results of the block around a loop that some exit takes from a phi, or from its next value.
    fn lodge_results(&mut self, region: Value) {
        let (old, regions) = (self.rw.old, self.rw.regions);
        let Some(block) = regions.parent(region).filter(|block| self.parked.contains_key(block)) else { return };
        let exits = regions.jumps(block);
        let is_inside = |&exit: &Value| regions.position(exit) > regions.position(region);
        let Some((phis, next)) = self.rw.carried(region).filter(|_| exits.iter().all(is_inside)) else { return };
        // A blend would hide the shape of an index.
        let is_fit = |&(phi, _): &(Value, Value)| old[phi].ty.is_float() && !self.uniformity.is_uniform(phi);
        let mut free: Vec<_> = phis.into_iter().zip(next).filter(is_fit).collect();
        for (index, &result) in self.parked[&block].results.iter().enumerate() {
            let is_taken = |value: Value| exits.iter().any(|&exit| old[exit].args[index] == value);
            if let Some(at) = free.iter().position(|&(phi, next)| is_taken(phi) || is_taken(next)) {
                let (phi, _) = free.swap_remove(at);
                let carried = self.rw.value(phi);
                self.rw.b.set(result, carried);
                self.lodged.insert(phi, result);
            }
        }
    }

    fn end_loop(&mut self, region: Value) {
        self.rw.end_loop(region, |b, phi, next| {
            self.lodged.remove(&phi).map_or(next, |result| {
                let (running, kept) = (b.get(self.mask), b.get(result));
                b.select(running, next, kept)
            })
        });
    }

    fn park(&mut self, jump: Value, block: Value) {
        let (old, regions) = (self.rw.old, self.rw.regions);
        let repeats =
            regions.ancestors(jump).take_while(|&region| region != block).any(|region| old[region].op == Op::Loop);
        let nothing_to_keep = !repeats && regions.jumps(block)[0] == jump;
        let args = self.rw.values(&old[jump].args);
        let (b, parked) = (&mut self.rw.b, &self.parked[&block]);
        let (running, earlier) = (b.get(self.mask), b.get(parked.lanes));
        let lanes = b.or(earlier, running);
        b.set(parked.lanes, lanes);
        for (&result, arg) in parked.results.iter().zip(args) {
            let earlier = if nothing_to_keep { arg } else { b.get(result) };
            let blended = b.select(running, arg, earlier);
            b.set(result, blended);
        }
        b.jump(self.diverging.last().expect("the block itself diverges").label, &[]);
    }

    fn end(&mut self, end: Value, region: Value) {
        let Some(closed) = self.diverging.pop_if(|open| open.region == region) else {
            self.may_be_empty = self.may_be_empty_after[region];
            return if self.rw.old[region].op == Op::Loop { self.end_loop(region) } else { self.rw.copy(end) };
        };
        let b = &mut self.rw.b;
        b.end_block();
        let parked = self.parked.remove(&region);
        let results: Vec<Value> =
            parked.iter().flat_map(|parked| &parked.results).map(|&result| b.get(result)).collect();
        let lanes = closed.resumed.or(parked.map(|parked| b.get(parked.lanes))).expect("a branch knows its lanes");
        self.rw.define_all(self.rw.regions.phis(region), &results);
        self.resume(end, lanes, self.may_be_empty_after[region]);
    }

    /// Goes on with other lanes after the instruction `here`.
    fn resume(&mut self, here: Value, lanes: Value, may_be_empty: bool) {
        self.rw.b.set(self.mask, lanes);
        self.may_be_empty = may_be_empty;
        if let Some(open) = self.diverging.last() {
            let (from, to) = (self.rw.regions.position(here), self.rw.regions.end(open.region));
            if self.cost_before[to] - self.cost_before[from] >= WORTH_SKIPPING {
                self.skip_if_empty();
            }
        }
    }

    fn skip_if_empty(&mut self) {
        if let (true, Some(open)) = (std::mem::take(&mut self.may_be_empty), self.diverging.last()) {
            let b = &mut self.rw.b;
            let running = b.get(self.mask);
            let some = b.any(running);
            let none = b.not(some);
            b.jump_if(none, open.label, &[]);
        }
    }
}
